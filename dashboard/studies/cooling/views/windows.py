"""The tab in which a window is picked by clicking."""

import numpy as np
from numpy.typing import ArrayLike

from dashboard.shared import formats
from dashboard.shared.figures import extremes
from dashboard.shared.view import Chart, Link, View
from dashboard.studies.cooling.figures import schedule as figures
from dashboard.studies.cooling.views.setup import study_conditions, view_of
from engine.cooling import variability
from engine.cooling.window import first_sample
from engine.series.record import Record
from engine.study.model import Study


def build(study: Study) -> View:
    """Return the window's day, and each day's most variable window. It works even if the window has a gap."""
    conditions, minutes = study_conditions(study), study.cooling.minutes
    record = conditions.irradiance
    first = first_sample(record, study.cooling)
    chosen = record.times([first, first + variability.window_samples(record, minutes)])
    found = variability.candidates(record, minutes)

    day = int(np.searchsorted(record.day_edges, first, side="right")) - 1
    lo, hi = record.day_edges[day : day + 2]
    values = record.read(lo, hi)
    drawn = extremes(values)
    nearest = np.maximum(np.searchsorted(found.starts, lo + drawn, side="right") - 1, 0)
    one_day = Chart(
        id="window-day",
        title=f"Irradiance on {formats.short_date(chosen[0])}",
        reading="The window is shaded.",
        hint="Click the curve to start it there.",
        method="the-cooling-window",
        figure=figures.day_irradiance(
            record.times(lo + drawn), values[drawn], _starts(record, found.starts[nearest]), chosen
        ),
        height=300,
        click="cooling.start",
    )
    best = variability.daily_best(record, found)
    starts = found.starts[best]
    all_days = Chart(
        id="window-days",
        title="Each day's most variable window",
        reading="How fast the irradiance changes in it, on average.",
        hint="Click a day to go there.",
        method="the-cooling-window",
        figure=figures.daily_variability(
            record.times(starts), found.change_per_s[best], _starts(record, starts), chosen
        ),
        height=260,
        click="cooling.start",
    )
    back = Link(label="Go to the most variable window", changes={"cooling.start": None})
    return view_of(conditions, one_day, all_days if len(best) > 1 else None, back if study.cooling.start else None)


def _starts(record: Record, samples: ArrayLike) -> list[str]:
    return list(record.times(samples).strftime("%Y-%m-%d %H:%M:%S"))
