"""A pinned result beside the present one."""

from typing import Any

from dashboard.shared import formats
from dashboard.shared.rule import method
from dashboard.shared.view import Block, Cell, Link, Notice, Row, Table, TableColumn
from dashboard.studies.sizing import words
from dashboard.studies.sizing.views.shared import sized
from engine.errors import InputError
from engine.parameters import as_text
from engine.sizing.answer import Sizing
from engine.study.model import Study

Result = tuple[Study, Sizing]
_SIZING_SECTIONS = ("data.", "plant.", "rule.", "battery.", "prices.", "sizing.")
_ONLY_SHOWN = ("pinned", "day", "strategy", "inspect_kwh", "fit_limits", "compare_limits")


def _inputs(study: Study) -> dict[str, Any]:
    values = study.values()
    return {
        n: v for n, v in values.items() if n.startswith(_SIZING_SECTIONS) and n.partition(".")[2] not in _ONLY_SHOWN
    }


def pin_links(study: Study) -> Row:
    """Return the buttons that pin this result and drop the pinned one."""
    query = Study.from_values(_inputs(study)).to_query()
    links: list[Block] = []
    if query != study.sizing.pinned:
        links.append(Link(label="Pin this result to compare", changes={"sizing.pinned": query}))
    if study.sizing.pinned:
        links.append(Link(label="Unpin", changes={"sizing.pinned": None}))
    return Row(blocks=links)


def pinned_sizing(study: Study) -> tuple[Result | None, Notice | None]:
    """Return the pinned study with its answer, or why there is none."""
    if not study.sizing.pinned:
        return None, None
    try:
        pinned = Study.from_query(study.sizing.pinned)
        return (pinned, sized(pinned)), None
    except InputError as error:
        return None, Notice(title="The pinned result cannot be shown.", text=str(error), level="warning")


def comparison(pinned: Result, present: Result) -> Table:
    """Return the inputs that differ, and the two answers."""
    before, after = _inputs(pinned[0]), _inputs(present[0])
    changed = [name for name in before if before[name] != after[name]]
    rows: list[list[Cell]] = [[_label(name), _input(pinned, name), _input(present, name)] for name in changed]
    old, new = _figures(pinned[1]), _figures(present[1])
    return Table(
        id="pinned",
        title="Pinned and present, side by side",
        columns=[TableColumn(label=label) for label in ("Input or result", "Pinned", "Present")],
        rows=rows + [[label, old[label], new[label]] for label in old],
        highlight=len(rows),
        note="" if changed else "Pinned. Now change an input to compare.",
    )


def _label(full_name: str) -> str:
    section, name = Study.section_of(full_name)
    return section.parameter(name).label


def _input(result: Result, full_name: str) -> str:
    study, sizing = result
    section, name = Study.section_of(full_name)
    declared, value = section.parameter(name), study.values()[full_name]
    if full_name == "data.dataset":
        return sizing.case.power.name
    if value is None or value == ():
        return declared.blank
    if isinstance(value, bool):
        return "yes" if value else "no"
    return declared.choices.get(value) or f"{as_text(value)} {study.unit_of(full_name)}".strip()


def _figures(sizing: Sizing) -> dict[str, str]:
    case, best = sizing.case, sizing.chosen
    note = "" if sizing.optimum and not sizing.at_edge else " (not an optimum)"
    note += " (going without is cheaper)" if sizing.better_without_battery else ""
    return {
        "Battery": words.size(best) + note,
        "Controller": str(best.controller),
        "What it has to do": words.demands(case, best),
        "Battery price, installed": formats.money(best.battery_price, case.prices.currency),
        "VLCOE": words.vlcoe(case, best.vlcoe),
        "Lifetime cost": words.vlcoe(case, best.lcoe),
        "Compliance": f"{words.compliance(case, best.compliance_pct)} ({method(case.rule)})",
        "Data": "synthetic" if case.power.synthetic else "measured",
    }
