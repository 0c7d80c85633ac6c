"""The tab that a vendor is sent: the recommended design's specification, and the duty of its battery."""

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.specification import control_rows, figures_of
from dashboard.shared.designs.views import answered, table_of, view_of
from dashboard.shared.view import Chart, Notice, Table, Text, View
from dashboard.studies.sizing.figures import battery as figures
from engine.battery.cycles import cycles_by_depth
from engine.runtime import progress
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.study.model import Study


def for_a_vendor(study: Study) -> View:
    """Return the recommended design's figures, its control law, and its battery's cycles."""
    answer = answered(study, 0.7)
    question = answer.question
    best = answer.recommended
    if not answer.has_recommendation:
        return view_of(question, Notice(text="No design is recommended, so there is nothing to specify."))
    tables = specification_tables(question, best)
    if not best.battery:
        return view_of(question, *tables)
    ideal = None
    if question.battery.max_c_rate is None and not best.design.quote:
        text = f"These are ideal cells, at {formats.number(best.c_rate)} C."
        ideal = Notice(text=text, hint="Enter a real C-rate before you send this.", level="warning")
    with progress.part(0.7, 1):
        return view_of(question, ideal, *tables, _cycles(question, best), _early_wear(question, best))


def specification_tables(question: Question, best: Option) -> list[Table]:
    """Return what is to be bought, and how it is to be run. Neither names a price."""
    rows = [{"Item": each.item, "Requirement": each.value, "Note": each.remark} for each in figures_of(question, best)]
    return [
        table_of("specification", f"Specification: {words.size(best)}", rows),
        table_of("control-law", "For the plant controller", control_rows(question, best)),
    ]


def _cycles(question: Question, best: Option) -> Chart | None:
    if not question.coverage.to_year > 0:
        return None
    return Chart(
        id="cycles",
        title="Cycles by depth",
        reading="Rainflow count of the state of charge, scaled to a year. Cycles shallower than 1 % are left out.",
        method="ageing",
        figure=figures.cycles(cycles_by_depth(question.power, best.design) * question.coverage.to_year),
        height=240,
    )


def _early_wear(question: Question, best: Option) -> Text | None:
    cells = question.battery
    if cells.ageing or not best.cycles_per_year * best.life_years > cells.cycle_life:
        return None
    return Text(
        text=f"Cells that last {formats.count(cells.cycle_life)} cycles would wear out in "
        f"{words.years(cells.cycle_life / best.cycles_per_year)} at this pace, sooner than the fixed schedule replaces "
        "them.",
        hint="Switch ageing on to price that.",
    )
