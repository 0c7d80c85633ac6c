"""The tab that lays the designs side by side."""

import math
from collections.abc import Sequence

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered, view_of
from dashboard.shared.rule import method, rule_text
from dashboard.shared.view import Cell, Chart, Row, Table, TableColumn, Text, View
from dashboard.studies.sizing.figures import capacity as figures
from dashboard.studies.sizing.views.answer import other_limits, violations_chart, vlcoe_chart, yearly_chart
from engine.sizing.answer import Answer
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.sizing.summary import main_options
from engine.study.model import Study

Column = tuple[TableColumn, Sequence[Cell]]
# So many columns of money fit a terminal.
_NARROW = 6


def side_by_side(study: Study) -> View:
    """Return the main designs over a year, what a larger battery buys, and the rule that it all rests on."""
    answer = answered(study)
    question = answer.question
    curtailment = Chart(
        id="curtailment",
        title="Curtailment against battery capacity",
        reading="PV energy that the controller holds back, or that the battery cannot take.",
        method="battery-controller",
        figure=figures.curtailment(answer),
        height=300,
    )
    costs = None
    if not math.isnan(answer.curve.batteries[-1].vlcoe):
        costs = vlcoe_chart(answer, other_limits(answer)) if words.by_money(question) else yearly_chart(answer)
    basis = [rule_text(question.rule, question.rated_kw), words.price_parts(question, answer.recommended)]
    basis += [*words.price_caveats(answer), *words.simulation_caveats(question)]
    return view_of(
        question,
        options_table(answer),
        Text(title="The rule and the assumptions", text=" ".join(filter(None, basis))),
        costs,
        Row(blocks=[curtailment, violations_chart(answer, "violation-count")]),
    )


def options_table(answer: Answer, narrow: bool = False) -> Table:
    """Return the main designs for a year, or over the record if that is too short to stand for one."""
    question = answer.question
    shown = main_options(answer)
    has_year = not math.isnan(question.coverage.to_year)
    columns: list[Column] = [(TableColumn(label="Option"), [words.name(each) for each in shown])]
    note = f"Violations counted by: {method(question.rule, 'step')}."
    if words.by_money(question) and has_year:
        columns += _money_columns(question, shown)[: _NARROW if narrow else None]
        note = f"Nobody can buy a perfect forecast. Compliance by: {method(question.rule)}."
    else:
        columns += _paper_columns(question, shown, question.coverage.to_year if has_year else 1.0)
        note += f" Violation energy by the {question.options.definition} definition."
    if question.battery.power_kw is not None:
        note += f" No battery here has more than {formats.power(question.battery.power_kw)}, however large."
    return Table(
        id="options-year" if has_year else "options-record",
        title="Each option over a year" if has_year else "Each option over the record",
        columns=[heading for heading, _ in columns],
        rows=[list(row) for row in zip(*(values for _, values in columns), strict=True)],
        note=note,
        highlight=shown.index(answer.recommended) if answer.has_recommendation else None,
    )


def _money_columns(question: Question, shown: list[Option]) -> list[Column]:
    columns: dict[str, Sequence[Cell]] = {
        "Yearly cost": [words.money(question, each.yearly_cost.total) for each in shown],
        words.judged(question): [words.compliance(question, each.worst_period_pct) for each in shown],
        "Verdict": [_verdict(each) for each in shown],
        "Curtailed": [formats.percent(each.curtailed_pct) for each in shown],
        "Power": [formats.power(each.battery_kw) if each.battery else None for each in shown],
        "Price": [words.money(question, each.battery_price) if each.battery else None for each in shown],
        "Cost, of revenue": [formats.percent(each.yearly_cost.pct_of_revenue) for each in shown],
        "LCOE": [words.per_energy(question, each.lcoe) for each in shown],
        "Minutes in violation": [formats.count(each.violation_minutes_per_year) for each in shown],
        "Worst minute": [words.worst_minute(question, each) for each in shown],
    }
    if not question.requires_compliance:
        del columns["Verdict"]
    return [(TableColumn(label=label), cells) for label, cells in columns.items()]


def _verdict(option: Option) -> str:
    if option.complies:
        return "passes"
    return "lacks the margin" if option.passed else "fails"


def _paper_columns(question: Question, shown: list[Option], factor: float) -> list[Column]:
    """Return the columns of the paper's Table 3, with what each battery has to do."""
    power = formats.scale(question.rated_kw)
    peaks = [each.peak_battery_kw / power.divisor if each.battery else None for each in shown]
    return [
        _energies("Delivered", [each.delivered_kwh * factor for each in shown], 4),
        _energies("Curtailed", [each.curtailed_kwh * factor for each in shown], 3),
        (TableColumn(label="Violations up"), [round(each.violations_up * factor) for each in shown]),
        (TableColumn(label="Violations down"), [round(each.violations_down * factor) for each in shown]),
        _energies("Energy up", [each.violation_up_kwh * factor for each in shown], 4),
        _energies("Energy down", [each.violation_down_kwh * factor for each in shown], 4),
        (TableColumn(label=f"Peak ({power.unit})"), peaks),
        (TableColumn(label="C-rate"), [each.c_rate if each.battery else None for each in shown]),
        (TableColumn(label="Worst minute"), [words.worst_minute(question, each) for each in shown]),
        (TableColumn(label=f"VLCOE ({question.prices.currency}/kWh)", format=".4f"), [each.vlcoe for each in shown]),
    ]


def _energies(label: str, values_kwh: list[float], digits: int) -> Column:
    """Return a column whose largest value shows so many digits, and the others as many decimals."""
    scale = formats.scale(max(*values_kwh, 1.0) / 10, "Wh")
    values = [max(value, 0.0) / scale.divisor for value in values_kwh]
    decimals = max(digits - len(str(int(max(values)))), 0)
    return TableColumn(label=f"{label} ({scale.unit})", format=f",.{decimals}f"), values
