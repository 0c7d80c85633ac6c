"""Every day's DARR beside the other indices of variability."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared.figures import axis
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, Row, Table, TableColumn, View
from dashboard.studies.days.figures.classes import index_figure
from dashboard.studies.days.views.common import coarse_warning
from engine.days.classes import KINDS, NO_DATA, DayClasses
from engine.study.days import classified
from engine.study.model import Study

_METHOD = "other-indices-of-variability"


def build(study: Study) -> View:
    """Return the tab."""
    record, classes = classified(study)
    days = _days(classes)
    codes = {"DARR": ".2f", "Daylight missing (%)": ".1f", "Clear-sky index": ".2f"}
    table = Table(
        id="days",
        title="All days",
        note="Relative DARR and the variability index are 1 on a clear day of any season. Both need the site.",
        hint="Click a row to see its day.",
        columns=[TableColumn(label=label, format=codes.get(label, "")) for label in days],
        rows=days.astype(object).where(days.notna(), None).to_numpy().tolist(),
        click="days.day",
        keys=days["Date"].tolist(),
    )
    charts = _charts(classes)
    rows = [Row(blocks=charts[first : first + 2]) for first in range(0, len(charts), 2)]
    return View(blocks=[*coarse_warning(record), table, *rows], origin=origin_of(record))


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield the table of days."""
    yield _days(classified(study)[1])


def _days(classes: DayClasses) -> pd.DataFrame:
    measures = classes.measures
    days = pd.DataFrame(
        {
            "Date": [date.isoformat() for date in measures.dates],
            "DARR": measures.darr,
            "Category": [KINDS[kind] for kind in classes.own_kind],
            "Complete": np.where(classes.complete, "yes", "no"),
            "Daylight missing (%)": measures.missing_pct,
            "Clear-sky index": measures.clear_sky_index,
            "Relative DARR": measures.relative_darr,
            "Variability index": measures.variability_index,
            "Variability score": measures.variability_score,
        }
    )
    if classes.understated:
        days["Warning"] = "DARR understated: coarse data"
    return days[classes.kind != NO_DATA]


def _charts(classes: DayClasses) -> list[Block]:
    measures = classes.measures
    by_date = ([date.isoformat() for date in measures.dates], axis("Date", type="date"))
    by_darr = (measures.darr, axis("DARR (p.u.)", rangemode="tozero"))
    charts = (
        ("darr", "DARR", "p.u.", measures.darr, by_date, "Short, dim winter days score low whatever their clouds."),
        ("relative-darr", "Relative DARR", "clear sky = 1", measures.relative_darr, by_date,
         "DARR over that of the same day's clear sky, so that winter and summer compare."),
        ("variability-index", "Variability index", "clear sky = 1", measures.variability_index, by_darr,
         "The length of the day's curve over that of its clear sky, against DARR."),
        ("variability-score", "Variability score", "0 to 10,000", measures.variability_score, by_darr,
         "High where large ramps are also frequent, against DARR."),
    )  # fmt: skip
    return [
        Chart(
            id=name,
            title=title,
            reading=reading,
            method=_METHOD,
            figure=index_figure(classes, x, values, x_axis, f"{title} ({unit})"),
            height=340,
            click="days.day",
        )
        for name, title, unit, values, (x, x_axis), reading in charts
        if np.isfinite(values).any()
    ]
