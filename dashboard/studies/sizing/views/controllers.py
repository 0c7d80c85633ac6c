"""The controllers side by side, each with a picture of what it does."""

from dashboard.shared.designs import words
from dashboard.shared.designs.hour import cloudy_hour
from dashboard.shared.designs.specification import DOES
from dashboard.shared.designs.views import coarse_note, design_cells, table_of
from dashboard.shared.view import Block, Cell, Link, Row
from engine.battery.controllers import CONTROLLERS, contenders
from engine.runtime import progress
from engine.sizing.alternatives import by_controller
from engine.sizing.answer import Answer

_USE_BEST = Link(label="Use the best of all", changes={"battery.controller": "best"})


def side_by_side(answer: Answer) -> list[Block]:
    """Return the recommendation beside each controller's best battery, and their outputs in one cloudy hour."""
    question = answer.question
    best = answer.recommended
    with progress.part(0, 0.8):
        found = by_controller(answer, coarse=True)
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
