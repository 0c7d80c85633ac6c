"""The controllers side by side, each with a picture of what it does."""

from collections.abc import Mapping

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Block, Cell, Chart, Link, Row
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures import day as figures
from dashboard.studies.sizing.specification import DOES
from dashboard.studies.sizing.views.shared import coarse_note, coarsely, design_cells, table_of
from engine.battery.controllers import CONTROLLERS, contenders, working_record
from engine.battery.design import Design
from engine.battery.traces import day_trace
from engine.runtime import progress
from engine.sizing.alternatives import by_controller
from engine.sizing.answer import Answer
from engine.sizing.question import Question
from engine.sizing.traces import worst_day
from engine.units import SECONDS_PER_HOUR

_USE_BEST = Link(label="Use the best of all", changes={"battery.controller": "best"})


def side_by_side(answer: Answer) -> list[Block]:
    """Return the recommendation beside each controller's best battery, and their outputs in one cloudy hour."""
    question = answer.question
    best = answer.recommended
    with progress.part(0, 0.8):
        found = by_controller(coarsely(answer))
    rows: list[dict[str, Cell]] = []
    shown = {}
    if answer.has_recommendation:
        rows.append({"Controller": words.control(best), **design_cells(question, best)})
        shown[f"{words.control(best)} (recommended)"] = best.design
    for name, option in found.items():
        if option is best:
            continue
        row: dict[str, Cell] = {"Controller": CONTROLLERS[name].label}
        if option is None:
            row["Battery"] = "none complies"
        elif answer.has_recommendation and not best.battery and option.cost >= best.cost:
            row["Battery"] = "none pays"
        else:
            row |= design_cells(question, option)
            shown[CONTROLLERS[name].label] = option.design
        rows.append(row)
    note = coarse_note(question)
    if left_out := [
        CONTROLLERS[name].label for name in found if name not in contenders(question.rule, question.rated_kw)
    ]:
        note += f" Not in the search for the best under this rule: {'; '.join(left_out)}."
    title = "The recommendation, and the best battery under each other controller"
    blocks: list[Block] = [
        table_of("controllers", title, rows, highlight=0 if answer.has_recommendation else None, note=note.strip())
    ]
    if question.battery.controller != "best":
        blocks.append(Row(blocks=[_USE_BEST]))
    if shown:
        with progress.part(0.8, 1):
            blocks.append(cloudy_hour(question.estimate or question, shown, "controller-outputs"))
    does = [{"Controller": each.label, "In a sentence": DOES[name]} for name, each in CONTROLLERS.items()]
    return [*blocks, table_of("controller-laws", "What each controller does", does)]


def cloudy_hour(question: Question, designs: Mapping[str, Design], name: str) -> Chart:
    """Return a panel for each design, with its output in the most variable hour of the worst day."""
    date = worst_day(question, question.plain("none"))
    size = max(round(SECONDS_PER_HOUR / question.power.step_s), 2)
    free = day_trace(question.power, question.terms, question.plain("none"), date)
    swings = np.cumsum(np.append(0, np.abs(np.nan_to_num(free.change_kw))))
    first = int(np.argmax(swings[size:] - swings[:-size])) if swings.size > size else 0
    outputs = {}
    for label, design in progress.steps(list(designs.items())):
        power = question.power
        if design.controller != question.battery.controller:
            power = working_record(design.controller, power, question.rule)
        outputs[label] = power, day_trace(power, question.terms, design, date)
    return Chart(
        id=name,
        title=f"One cloudy hour, on {formats.date(date)}",
        reading="The blue line is the plant's output. The thin orange line is the PV power that was available.",
        method="controllers",
        figure=figures.outputs(question, free.part(first, first + size), outputs),
        height=120 + 125 * len(designs),
    )
