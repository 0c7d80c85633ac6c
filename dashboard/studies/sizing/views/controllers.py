"""The tabs on how the battery is run: the controllers side by side, and the specification for a vendor."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.rule import method
from dashboard.shared.view import Block, Cell, Chart, Link, Notice, Row, Table, TableColumn, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures import day as figures
from dashboard.studies.sizing.specification import DOES, specification
from dashboard.studies.sizing.views.shared import case_of, sized, view_of
from engine.battery.controllers import CONTROLLERS, ControllerName, contenders
from engine.battery.traces import day_trace
from engine.ramps.baselines import Baseline
from engine.runtime import progress
from engine.sizing.alternatives import by_controller
from engine.sizing.case import Case
from engine.sizing.curve import Curve
from engine.sizing.traces import worst_day
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import SECONDS_PER_HOUR


def side_by_side(study: Study) -> View:
    """Return each controller's best battery, and their outputs on one cloudy hour."""
    sizing = sized(study, 0.2)
    # `epri` sees only block means, so the others start again from the record itself.
    case = case_of(study.replace({"battery.controller": None})) if _has_finer_steps(study) else sizing.asked
    with progress.part(0.2, 0.8):
        curves = by_controller(case)
    names, rows = list(curves), [_row(name, curve) for name, curve in curves.items()]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    left_out = [CONTROLLERS[name].label for name in names if name not in contenders(case.rule, case.rated_kw)]
    table = Table(
        id="controllers",
        title="The best battery under each controller",
        columns=[TableColumn(label=label, format=code) for label, code in columns],
        rows=[[row.get(column) for column in columns] for row in rows],
        highlight=names.index(sizing.chosen.controller or "standard"),
        note=f"{words.ranked_by(case)} decides. Compliance: {method(case.rule)}."
        + (f" Not in the search for the best under this rule: {', '.join(left_out)}." if left_out else ""),
    )
    does = Table(
        id="controller-laws",
        title="What each does",
        columns=[TableColumn(label="Controller"), TableColumn(label="In a sentence")],
        rows=[[each.label, DOES[name]] for name, each in CONTROLLERS.items()],
    )
    links: list[Block] = [Link(label="Use the best of all", changes={"battery.controller": "best"})]
    with progress.part(0.8, 1):
        hour = cloudy_hour(case, curves)
    return view_of(sizing, table, None if study.battery.controller == "best" else Row(blocks=links), hour, does)


def _has_finer_steps(study: Study) -> bool:
    return study.battery.controller == "epri" and study_power(study).step_s <= min(60, study.rule.window_s)


def _row(name: ControllerName, curve: Curve) -> dict[tuple[str, str], Cell]:
    """Return a controller's cells, by their column's heading and format."""
    case, best, unit = curve.case, curve.optimum, f"{curve.case.prices.currency}/kWh"
    row: dict[tuple[str, str], Cell] = {("Controller", ""): CONTROLLERS[name].label}
    if best is None:
        return row | {("Capacity", ""): "none complies" if curve.compliance_required else "not defined"}
    of_blocks = name == "epri"  # its steps are blocks, so VLCOE and worst minute would not compare with the others'
    row["Capacity", ""] = formats.energy(best.battery_kwh) + " (edge of the range)" * curve.at_edge
    row["Power", ""] = formats.power(best.battery_kw)
    row["Price", ""] = words.price(case, best)
    row[f"Lifetime cost ({unit})", ".4f"] = best.lcoe
    if not curve.compliance_required:
        row[f"VLCOE ({unit})", ".4f"] = None if of_blocks else best.vlcoe
    row["Curtailed (%)", ".2f"] = best.curtailed_pct
    row |= {(label, ""): text for label, text in words.compliances(case, best).items()}
    row["Worst minute (%)", ".1f"] = None if of_blocks else 100 * best.worst_minute_kw / case.rated_kw
    return row


def cloudy_hour(case: Case, curves: dict[ControllerName, Curve]) -> Chart | None:
    """Return the outputs of some controllers' best batteries, in the wildest hour of the worst day."""
    shown = {
        name: (curve.case, curve.optimum.battery)
        for name, curve in curves.items()
        if curve.optimum and curve.optimum.battery
    }
    if not shown:
        return None
    date, size = worst_day(case, Baseline("none")), max(round(SECONDS_PER_HOUR / case.power.step_s), 2)
    free = day_trace(case.power, case.terms, Baseline("none"), date)
    swings = np.cumsum(np.append(0, np.abs(np.nan_to_num(free.change_kw))))
    first = int(np.argmax(swings[size:] - swings[:-size])) if swings.size > size else 0
    outputs = {
        name: (own.power, day_trace(own.power, own.terms, battery, date)) for name, (own, battery) in shown.items()
    }
    return Chart(
        id="controller-outputs",
        title=f"One cloudy hour, on {formats.date(date)}",
        reading="Each controller's output with its own best battery, against the power that the sun gives.",
        method="controllers",
        figure=figures.outputs(case, free.part(first, first + size), outputs),
        height=380,
    )


def for_a_vendor(study: Study) -> View:
    """Return the recommended battery's specification."""
    sizing = sized(study)
    if sizing.better_without_battery or sizing.optimum is None:
        reason = "The answer needs no battery" if sizing.better_without_battery else "No battery is recommended"
        return view_of(sizing, Notice(text=f"{reason}, so there is nothing to specify."))
    table = Table(
        id="specification",
        title=f"Battery specification: {words.size(sizing.chosen)}",
        columns=[TableColumn(label="Item"), TableColumn(label="Requirement")],
        rows=[list(line) for line in specification(sizing)],
        note="Capacity fade is not simulated: ask for the usable energy and the power to hold throughout the life.",
    )
    ideal = sizing.asked.battery.max_c_rate is None
    warning = (
        f"These are ideal cells, at {formats.number(sizing.chosen.c_rate)} C. Enter a real C-rate before you send this."
    )
    return view_of(sizing, Notice(text=warning, level="warning") if ideal else None, table)
