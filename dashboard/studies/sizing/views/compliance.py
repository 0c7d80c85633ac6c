"""The tab on compliance: in each period, and what each level of it costs."""

import numpy as np

from dashboard.shared.designs import words
from dashboard.shared.designs.periods import shown_period
from dashboard.shared.designs.views import answered, coarse_note, coarsely, design_cells, table_of, view_of
from dashboard.shared.rule import method
from dashboard.shared.view import Block, Chart, Link, Notice, Row, Text, View
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.figures import rule as figures
from engine.runtime import progress
from engine.sizing.alternatives import by_requirement, guaranteed
from engine.sizing.answer import Answer
from engine.sizing.evaluation import compliance_by_period
from engine.study.model import Study

_TO_GUARANTEE = Link(label="Size for any weather", changes={"battery.controller": "guarantee"})
_EXAMPLES: list[Block] = [
    Link(label="Require 98.5 %", changes={"rule.compliance_pct": "98.5"}),
    Link(label="Size for no violation", changes={"rule.compliance_pct": "100"}),
]


def first(study: Study) -> View:
    """Return what needs no further search."""
    answer = answered(study)
    return view_of(answer.question, *_own(answer))


def with_other_requirements(study: Study) -> View:
    """Return the compliance in each period, the least cost of each requirement, and that of a guarantee."""
    answer = answered(study, 0.1)
    question = answer.question
    blocks = _own(answer)
    if question.coverage.to_year > 0 and question.coverage.highest_kw:
        with progress.part(0.1, 0.9):
            blocks += _requirements(answer)
        with progress.part(0.9, 1):
            sure = guaranteed(coarsely(answer))
        if sure:
            text = uncertainty.guaranteed_compliance(question, sure)
            blocks.append(Notice(title="Guaranteed compliance", text=text, links=[_TO_GUARANTEE]))
    return view_of(question, *blocks)


def _own(answer: Answer) -> list[Block | None]:
    question = answer.question
    text = f"Compliance is the share of producing time within the limit, by {method(question.rule)}."
    if question.terms.measure == "step":
        text += " Step to step, a cliff counts as one bad step, so almost any battery looks compliant."
    examples = None if question.requires_compliance else Row(blocks=_EXAMPLES)
    return [Text(text=text), examples, _by_period(answer)]


def _by_period(answer: Answer) -> Chart | None:
    question = answer.question
    period = shown_period(question)
    if period == question.rule.period and len(question.periods.starts) == 1:  # one point is no chart
        period = "day"
    shares_pct = {}
    for option in (answer.recommended, answer.baselines["none"]):
        starts, shares_pct[words.name(option)] = compliance_by_period(question, option.design, period)
    if all(np.isnan(each).all() for each in shares_pct.values()):
        return None
    return Chart(
        id="compliance-by-period",
        title=f"Compliance in each {period}",
        reading=f"A {period} with less than an hour of production is not judged.",
        method="compliance",
        figure=figures.by_period(question, period, starts, shares_pct),
        height=300,
    )


def _requirements(answer: Answer) -> list[Block]:
    required_pct = answer.question.rule.compliance_pct
    question = answer.question.at_compliance(required_pct or 0.0)
    found = by_requirement(answer)
    reading = "Each bar is the cheapest design for that requirement."
    if required_pct is None:
        reading += " A requirement takes the place of the penalties on violation energy."
    chart = Chart(
        id="compliance",
        title="Least yearly cost against the required compliance",
        reading=reading,
        hint="Click one to require it.",
        method="compliance",
        figure=figures.by_requirement(answer.question, found),
        click="rule.compliance_pct",
        height=320,
    )
    rows = [
        {"Required": figures.level_name(level), **design_cells(question, option), "Control": words.control(option)}
        for level, option in found.items()
    ]
    own = list(found).index(required_pct) if required_pct in found else None
    title = "The cheapest design for each requirement"
    return [chart, table_of("requirements", title, rows, highlight=own, note=coarse_note(answer.question))]
