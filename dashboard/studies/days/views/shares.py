"""The share of days in each category: by month, and beside other datasets and the paper's sites."""

import calendar
from dataclasses import dataclass

import numpy as np

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, Notice, Row, Table, TableColumn, View
from dashboard.studies.days import words
from dashboard.studies.days.figures.classes import shares_figure
from dashboard.studies.days.views.common import COUNT_INCOMPLETE, coarse_warning
from engine.days import published
from engine.days.classes import CALM, CLEAR, INCOMPLETE, OVERCAST, DayClasses, classify_days, shares_pct
from engine.days.parameters import PUBLISHED_THRESHOLDS
from engine.errors import InputError, Remedy
from engine.plant.parameters import Plant
from engine.plant.power import peak_of
from engine.series.record import Record
from engine.study.days import classified
from engine.study.inputs import study_record
from engine.study.model import Study
from engine.units import Floats, Ints

_LONGEST_NAME = 20
_PAPER = "The paper's sites are from Table III of van Haaren, Morjaria and Fthenakis (2014), in whole per cent."


@dataclass(frozen=True)
class _Bar:
    name: str
    days: int
    shares_pct: Floats
    splits_calm: bool = True  # whether its calm days are told apart as clear and overcast

    @classmethod
    def of(cls, name: str, counts: Ints) -> "_Bar":
        return cls(name, int(counts[:INCOMPLETE].sum()), shares_pct(counts), not counts[CALM])

    def share_pct(self, kind: int) -> float | None:
        """Return one kind's share, or None where it is not known."""
        if not self.days or (kind in (CLEAR, OVERCAST) and not self.splits_calm):
            return None
        if kind == CALM:
            return float(self.shares_pct[[CLEAR, OVERCAST, CALM]].sum())
        return float(self.shares_pct[kind])


def build(study: Study) -> View:
    """Return the tab."""
    record, classes = classified(study)
    others = _others(study)
    months = [_Bar.of(calendar.month_abbr[month], counts) for month, counts in classes.counts_by_month().items()]
    sites = [_Bar.of("This study", classes.counts())]
    sites += [_Bar.of(_name(place, other), found.counts()) for place, (other, found) in enumerate(others, start=1)]
    blocks = coarse_warning(record) + [notice for pair in others for notice in _caveats(*pair)]
    if reason := _why_not_published(study, record, classes):
        blocks.append(Notice(text=f"The paper's sites are not shown: {reason}"))
    else:
        sites += [
            _Bar(f"{site.name}, {site.year}", site.days, np.insert(np.array(site.shares_pct, float), CALM, 0))
            for site in published.SITES
        ]
    if not classes.counted.any():
        blocks.append(Notice(text="This study has no complete day, and so no shares.", links=[COUNT_INCOMPLETE]))
    height = 110 + 24 * max(len(months), len(sites), 3)
    pooled = "Several years are pooled." * (len({(date.year, date.month) for date in record.dates}) > len(months))
    charts = [_chart("months", "Shares by month", "Month", pooled, months, height)]
    if len(sites) > 1:
        remark = "" if reason else "The paper's 2011 is about half a year."
        charts.append(_chart("sites", "Beside other sites", "Site", remark, sites, height))
    if drawn := [chart for chart in charts if chart]:
        blocks.append(Row(blocks=list(drawn)))
    blocks.append(_table([sites[0], *months, *sites[1:]], with_paper=not reason))
    return View(blocks=blocks, origin=origin_of(record, *(other for other, _ in others)))


def _others(study: Study) -> list[tuple[Record, DayClasses]]:
    """Return each compared dataset whole, at its own site. A record of power is rated at its peak."""
    found = []
    for field in ("days.compare_1", "days.compare_2", "days.compare_3"):
        if (dataset := study.values()[field]) is None:
            continue
        try:
            clouds = {"data.variability": study.data.variability, "data.seed": study.data.seed}
            record = study_record(Study.from_values({"data.dataset": dataset, **clouds}))
            plant = Plant(rated_kw=max(peak_of(record), 0.1)) if record.quantity == "power" else None
            found.append((record, classify_days(record, study.days, plant)))
        except InputError as error:
            remedy = Remedy("Leave it out of the comparison", {field: None})
            raise InputError(f"A compared dataset cannot be used. {error}", field=field, remedy=remedy) from None
    return found


def _name(place: int, record: Record) -> str:
    name = record.name if len(record.name) <= _LONGEST_NAME else f"{record.name[: _LONGEST_NAME - 1]}…"
    return f"{place}. {name}{' (synthetic)' if record.synthetic else ''}"


def _caveats(record: Record, classes: DayClasses) -> list[Block]:
    notices: list[Block] = []
    if classes.understated:
        text = f"{record.name} has a value every {formats.duration(record.step_s)}. {words.UNDERSTATED}"
        notices.append(Notice(text=text, level="warning"))
    if record.quantity == "power":
        notices.append(Notice(text=f"{record.name} is power, rated at its peak. It is smoother than one sensor."))
    if not classes.counted.any():
        notices.append(Notice(text=f"{record.name} has no complete day.", links=[COUNT_INCOMPLETE]))
    return notices


def _why_not_published(study: Study, record: Record, classes: DayClasses) -> str:
    if record.quantity == "power":
        return "they were classed by one irradiance sensor, and a plant's power is smoother than that."
    if classes.understated:
        return "they were classed by one-minute means."
    if study.days.thresholds != PUBLISHED_THRESHOLDS:
        return "they were classed by the thresholds 3, 13, 23 and 33."
    return ""


def _chart(name: str, title: str, row_title: str, remark: str, bars: list[_Bar], height: int) -> Chart | None:
    shares = {bar.name: bar.shares_pct for bar in bars if bar.days}
    if not shares:
        return None
    reading = f"From calm to highly variable. {remark}".strip()
    figure = shares_figure(shares, row_title)
    return Chart(id=name, title=title, reading=reading, method="shares-of-days", figure=figure, height=height)


def _table(bars: list[_Bar], with_paper: bool) -> Table:
    kinds = np.flatnonzero(np.nan_to_num([bar.shares_pct for bar in bars]).any(axis=0))
    columns = [TableColumn(label=f"{words.KIND_LABELS[kind]} (%)", format=".1f") for kind in kinds]
    notes = []
    if CALM in kinds and (CLEAR in kinds or OVERCAST in kinds):
        notes.append("Category 1 includes its clear and overcast days, which only data with a site can tell apart.")
    if with_paper:
        notes.append(_PAPER)
    return Table(
        id="shares",
        title="Shares of days",
        note=" ".join(notes),
        columns=[TableColumn(label="Record or month"), TableColumn(label="Days counted"), *columns],
        rows=[[bar.name, bar.days, *map(bar.share_pct, kinds.tolist())] for bar in bars],
        highlight=0,
    )
