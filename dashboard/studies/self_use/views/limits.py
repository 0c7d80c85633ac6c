"""What a ramp limit changes: over the whole record, and on a calm and a variable day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.coarse import coarse_notice
from dashboard.shared.view import Block, Cell, Chart, Notice, Row, Table, TableColumn, Text, View
from dashboard.studies.self_use.figures import flows as self_use_flows
from dashboard.studies.self_use.figures.sizes import Panel, against_size, limit_name
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.views.building import working_on
from engine.self_use.case import SelfUseCase
from engine.self_use.days import checked_day, pick_days
from engine.self_use.flows import Flows, share_pct
from engine.self_use.premises import NO_LIMIT, RiseLimit
from engine.self_use.sizes import curve_sizes
from engine.self_use.sweep import sweep
from engine.self_use.trace import Trace, traces
from engine.study.model import Study
from engine.study.self_use import has_two_meters
from engine.units import SECONDS_PER_MINUTE

_CHANGES = {"pv_kwh": "PV energy", "direct_kwh": "Direct use", "scr_pct": "SCR", "ssr_pct": "SSR"}
_READINGS = {
    "pv_kwh": "What the limiter curtails.",
    "direct_kwh": "Small systems lose most, since all their power had a use.",
    "scr_pct": "A limit raises SCR only because it curtails PV energy.",
    "ssr_pct": "What the site loses in independence from the grid.",
}
_METHOD = "the-two-limiters"


def whole_record(study: Study, case: SelfUseCase) -> View:
    """Return the changes against PV size, and both limiters at the chosen size."""
    if shared.hides_ramps(case):
        return _too_coarse(study, case)
    case = case.attainable
    if len(case.limits) == 1:
        return shared.view_of(case, Notice(text="There is no limit to compare. Enter some under Ramp limit."))
    sizes = curve_sizes(case)
    swept = sweep(case.premises, case.limits, case.systems(sizes))
    charts: list[Block] = [
        Chart(
            id=f"change-in-{name.partition('_')[0]}",
            title=f"Change in {label if name != 'direct_kwh' else label.lower()}",
            reading=_READINGS[name],
            method=_METHOD,
            figure=against_size(sizes, case, [_change(case.limits, swept, name, "Against no limit")]),
            height=260,
        )
        for name, label in _CHANGES.items()
    ]
    return shared.view_of(case, Row(blocks=charts[:2]), Row(blocks=charts[2:]), _both_limiters(case))


def _too_coarse(study: Study, case: SelfUseCase) -> View:
    pv = case.premises.pv
    consequence = "What a ramp limit curtails cannot be told from it."
    if has_two_meters(study):
        text = f"The PV data has a value every {formats.duration(pv.step_s)}. {consequence}"
        return shared.view_of(case, Notice(title="The data is too coarse", text=text, level="warning"))
    return shared.view_of(case, coarse_notice(pv, SECONDS_PER_MINUTE, consequence))


def _change(limits: Sequence[RiseLimit], swept: Sequence[Flows], name: str, title: str) -> Panel:
    """Return a quantity's change as a share of its value with no limit, which comes first."""
    free = getattr(swept[0], name)
    # Rounding keeps the last bits of two equal sums from being drawn as a change.
    changes = [np.round(share_pct(getattr(flows, name) - free, free), 6) for flows in swept]
    return Panel(f"{title} (%)", dict(zip(limits, changes, strict=True)))


def _both_limiters(case: SelfUseCase) -> Table:
    limits = [
        NO_LIMIT,
        *(RiseLimit(each.pct_min, kind) for each in case.limits[1:] for kind in ("enforced", "published")),
    ]
    swept = [flows.at(0) for flows in case.yearly(case.systems(), tuple(limits))]
    scale = formats.scale(swept[0].available_kwh / 100, "Wh")
    rows: list[list[Cell]] = []
    for limit, flows in zip(limits, swept, strict=True):
        energies = np.array([flows.pv_kwh, flows.trimmed_kwh, flows.direct_kwh]) / scale.divisor
        kind = "–" if limit == NO_LIMIT else limit.limiter.capitalize()
        rows.append([limit_name(limit, case.limit), kind, *shared.cells([*energies, flows.scr_pct, flows.ssr_pct])])
    yearly = [TableColumn(label=f"{name} ({scale.unit}/year)") for name in ("PV energy", "Curtailed", "Direct use")]
    rates = [TableColumn(label=f"{name} (%)", format=".2f") for name in ("SCR", "SSR")]
    return Table(
        id="limiters",
        title=f"Both limiters, for {shared.system_words(case)}",
        columns=[TableColumn(label="Limit"), TableColumn(label="Limiter"), *yearly, *rates],
        rows=rows,
        note="The published limiter trims each rise for one step only: it understates the loss, above all on seconds.",
        highlight=limits.index(case.limit),
    )


def two_days(study: Study, case: SelfUseCase) -> View:
    """Return the paper's comparison of a calm and a variable day, on shared scales and without a battery."""
    if shared.hides_ramps(case):
        return _too_coarse(study, case)
    sizes, darr, days = curve_sizes(case), shared.study_darr(study), _days(study, case)
    swept = [sweep(case.premises.on(date), case.limits, case.systems(sizes, 0)) for date in days.values()]
    rates = [[_rate(case.limits, each, name) for name in ("scr", "ssr")] for each in swept]
    changes = _on_shared_scales(
        [[_change(case.limits, each, name, label) for name, label in _CHANGES.items()] for each in swept]
    )
    rows = [Row(blocks=_outlines(case, days, darr))]
    for name, title, reading, panels, height in (
        ("rates", "SCR and SSR", "A limit raises SCR only because it curtails PV energy.", rates, 380),
        ("changes", "changes", "Each change is a share of the value with no limit.", changes, 560),
    ):
        figures = [against_size(sizes, case, each) for each in panels]
        charts: list[Block] = [
            Chart(
                id=f"{kind}-day-{name}",
                title=f"{kind.capitalize()} day: {title}",
                reading=reading,
                method=_METHOD,
                figure=figure,
                height=height,
            )
            for kind, figure in zip(days, figures, strict=True)
        ]
        rows.append(Row(blocks=charts))
    intro = Text(
        text="The daily aggregate ramp rate (DARR) adds up a day's one-minute changes in irradiance. "
        "Unless you choose, the calm day is the sunny one with the lowest, and the variable day has the highest. "
        f"The {study.use.limiter} limiter is used, and no battery."
    )
    return shared.view_of(case, intro, *rows)


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every sample of PV and load on the two days."""
    with working_on(study) as (study, case):
        found = {kind: _unlimited(case, date) for kind, date in _days(study, case).items()}
    for kind, trace in found.items():
        flows, step_h = trace.flows, trace.step_h
        powers = {"available_kw": flows.available_kwh / step_h, "load_kw": flows.load_kwh / step_h}
        yield pd.DataFrame({"time": trace.times, "day": kind, **powers})


def _days(study: Study, case: SelfUseCase) -> dict[str, dt.date]:
    pair = pick_days(case, shared.study_darr(study))
    days = {"calm": pair.calm, "variable": pair.variable}
    for kind, date in days.items():
        checked_day(case, date, f"use.{kind}_day")
    return days


def _unlimited(case: SelfUseCase, date: dt.date) -> Trace:
    return next(traces(case.premises.on(date), NO_LIMIT, case.systems(battery_kwh=0)))


def _rate(limits: Sequence[RiseLimit], swept: Sequence[Flows], name: str) -> Panel:
    values = {limit: getattr(flows, f"{name}_pct") for limit, flows in zip(limits, swept, strict=True)}
    return Panel(f"{name.upper()} (%)", values, (0, 104))


def _on_shared_scales(sides: list[list[Panel]]) -> list[list[Panel]]:
    spans = []
    for pair in zip(*sides, strict=True):
        values = np.nan_to_num(np.hstack([0, *(each for panel in pair for each in panel.values.values())]))
        margin = 0.08 * np.ptp(values) or 1
        spans.append((values.min() - margin, values.max() + margin))
    return [[replace(panel, span=span) for panel, span in zip(side, spans, strict=True)] for side in sides]


def _outlines(case: SelfUseCase, days: dict[str, dt.date], darr: np.ndarray) -> list[Block]:
    found, step_h = {kind: _unlimited(case, date) for kind, date in days.items()}, case.premises.step_h
    powers = {kind: (each.flows.available_kwh / step_h, each.flows.load_kwh / step_h) for kind, each in found.items()}
    top_kw = float(max(np.nanmax(pair) for pair in powers.values())) or 1.0
    return [
        Chart(
            id=f"{kind}-day",
            title=f"{kind.capitalize()} day: {formats.date(date)}",
            reading=f"DARR {formats.number(darr[case.premises.pv.dates.index(date)])}, "
            f"with {shared.kw_words(case.pv_kw)} of PV.",
            method="calm-and-variable-days",
            figure=self_use_flows.day_outline(found[kind].times, *powers[kind], top_kw),
            height=230,
            download="two-days",
        )
        for kind, date in days.items()
    ]
