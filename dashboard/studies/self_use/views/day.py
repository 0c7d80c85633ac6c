"""One day of the chosen system, sample by sample."""

import dataclasses
import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.view import Block, Chart, Figure, KeyNumber, KeyNumbers, Link, Row, View
from dashboard.studies.self_use.figures import flows as figures
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.views.building import working_on
from engine.self_use.case import SelfUseCase
from engine.self_use.days import day_trace, pick_days
from engine.self_use.flows import Flows
from engine.self_use.trace import Trace
from engine.study.model import Study
from engine.units import Floats

_POWERS = ("available", "load", "direct", "export", "import", "curtailed")


def build(study: Study, case: SelfUseCase) -> View:
    """Return the day's totals and its chart."""
    date, trace = _chosen(study, case)
    total = trace.flows.map(np.nansum)
    curtailed = f"{formats.energy(total.curtailed_kwh)} curtailed" * bool(shared.may_curtail(case, total.curtailed_kwh))
    numbers = {
        "Available PV": (formats.energy(total.available_kwh), curtailed),
        "Load": (formats.energy(total.load_kwh), _load_note(case, total)),
        "Direct use": (formats.energy(total.direct_kwh), f"{formats.energy(total.export_kwh)} exported"),
        "SCR": (formats.percent(total.scr_pct), "of this day's PV energy"),
        "SSR": (formats.percent(total.ssr_pct), "of this day's load"),
    }
    chart = Chart(
        id="day",
        title=f"{formats.date(date)}, {shared.limit_words(case)}",
        reading="Above, what becomes of the available PV power; below, what serves the load."
        + " The ideal dispatch is a bound, and is drawn in quarter hours." * case.systems().is_ideal,
        hint="Drag to zoom in.",
        method="the-energy-books",
        figure=_figure(study, case, trace, slice(None)),
        height=460 + 100 * bool(case.options.battery_kwh) + 100 * bool(_prices(case, trace)),
        zoom="day",
        download="day",
    )
    items = [KeyNumber(label=label, value=value, note=note) for label, (value, note) in numbers.items()]
    return shared.view_of(case, Row(blocks=_neighbours(case, date)), KeyNumbers(items=items), chart)


def zoom(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the day's figure between two clock times."""
    with working_on(study) as (study, case):
        _, trace = _chosen(study, case)
    if start is None or end is None:
        return _figure(study, case, trace, slice(None))
    clock = trace.times.tz_localize(None)
    inside = np.flatnonzero((clock >= pd.Timestamp(start) - pd.Timedelta(hours=trace.step_h)) & (clock <= end))
    return _figure(study, case, trace, slice(inside[0], inside[-1] + 1) if inside.size else slice(None))


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every sample of the day."""
    with working_on(study) as (study, case):
        _, trace = _chosen(study, case)
    flows, step_h = trace.flows, trace.step_h
    columns = {f"{name}_kw": getattr(flows, f"{name}_kwh") / step_h for name in _POWERS}
    if case.options.battery_kwh:
        columns["into_battery_kw"] = (flows.caught_kwh + flows.charged_kwh + flows.grid_kwh) / step_h
        columns |= {"from_battery_kw": flows.battery_kwh / step_h, "stored_kwh": trace.held_kwh}
        columns |= {"grid_to_battery_kw": flows.grid_kwh / step_h} if case.options.dispatch != "surplus" else {}
    columns |= {name.lower().replace(" ", "_"): values for name, values in _prices(case, trace).items()}
    yield pd.DataFrame({"time": trace.times, **columns})


def _chosen(study: Study, case: SelfUseCase) -> tuple[dt.date, Trace]:
    date = study.use.day or pick_days(case, shared.study_darr(study)).variable
    trace = day_trace(case, date)
    if _prices(case, trace):
        # Drawn on the weather's standard time, a period from 17:00 would start at 16:00 in summer.
        trace = dataclasses.replace(trace, times=case.clock.shown(trace.times))
    return date, trace


def _load_note(case: SelfUseCase, total: Flows) -> str:
    parts = [f"{formats.energy(total.direct_kwh)} PV"]
    if case.options.battery_kwh:
        parts.append(f"{formats.energy(total.battery_kwh)} battery")
    parts.append(f"{formats.energy(max(total.import_kwh - total.grid_kwh, 0))} grid")
    if total.grid_kwh > 0:
        return f"{', '.join(parts)}; {formats.energy(total.grid_kwh)} more imported to charge"
    return ", ".join(parts)


def _prices(case: SelfUseCase, trace: Trace) -> dict[str, Floats]:
    """Return both prices at each sample, if either ever changes."""
    tariff = case.terms.tariff
    if tariff is None or not (np.ptp(tariff.buy) or np.ptp(tariff.sell)):
        return {}
    slots = trace.slots - tariff.first_slot
    return {"Import price": tariff.buy[slots], "Export price": tariff.sell[slots]}


def _figure(study: Study, case: SelfUseCase, trace: Trace, part: slice) -> Figure:
    held = trace.held_kwh[part] if case.options.battery_kwh else None
    prices = {name: values[part] for name, values in _prices(case, trace).items()}
    return figures.day(trace.times[part], trace.flows.at(part), trace.step_h, held, prices, study.prices.currency)


def _neighbours(case: SelfUseCase, date: dt.date) -> list[Block]:
    covered = [day for day, hours in zip(case.premises.pv.dates, case.coverage.day_hours, strict=True) if hours]
    index = covered.index(date)
    steps = {"Previous day": index - 1, "Next day": index + 1}
    return [
        Link(label=label, changes={"use.day": str(covered[to])})
        for label, to in steps.items()
        if 0 <= to < len(covered)
    ]
