"""The sizing page's first screen. It runs one search."""

import math

from dashboard.shared import formats
from dashboard.shared.designs import periods, words
from dashboard.shared.designs.columns import UNPIN, designs_table, edit_pinned_link, pin_link
from dashboard.shared.designs.hidden_ramps import hidden_ramps
from dashboard.shared.designs.views import answered, view_of
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.view import Block, Chart, Link, Notice, Row, View
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.figures import capacity as figures
from dashboard.studies.sizing.headline import headline, key_numbers
from dashboard.studies.sizing.views.limits import TO_ORDINARY
from engine.errors import InputError
from engine.runtime import progress
from engine.sizing.alternatives import ORDINARY_C_RATE
from engine.sizing.answer import Answer, first_answer
from engine.sizing.evaluation import under_other_weather
from engine.sizing.polynomial import at_limits
from engine.sizing.question import MARGIN_SHARE
from engine.sizing.sensitivity import price_sensitivities
from engine.study.comparison import compare_study
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.study.references import DESIGNS
from engine.study.sizing import sizing_question, weather_ranges

_ALL_DAYS = Link(label="Use all days", changes={"data.start": None, "data.end": None})
_SENSITIVITY = Link(label="See all", changes={"tab": "firmness"})
_PENDING = "Trying this design under other clouds…"
_CHART_HEIGHT = 300
# A price is named only if a wrong guess of it would waste this share of what the rule costs.
_NOTABLE_REGRET_PCT = 5


def estimate(study: Study) -> View | None:
    """Return a first answer, if the record is long."""
    answer = first_answer(sizing_question(study))
    return _view(study, answer, _PENDING) if answer else None


def exact(study: Study) -> View | None:
    """Return the answer before its uncertainty, if that is a wait of its own."""
    return _view(study, answered(study), _PENDING) if sizing_question(study).is_long else None


def settled(study: Study) -> View:
    """Return the sentence, the key numbers, the cost chart, and at most two notices."""
    answer = answered(study, 0.6)
    with progress.part(0.6, 0.8):
        others = {} if words.by_money(answer.question) else other_limits(answer)
    with progress.part(0.8, 1):
        return _view(study, answer, largest_uncertainty(study, answer), others)


def _view(study: Study, answer: Answer, uncertain: str, others: dict[str, Answer] | None = None) -> View:
    """What is added later stands below the chart, so that nothing moves."""
    question = answer.question
    if not question.coverage.highest_kw:
        return view_of(question, headline(answer))
    # An estimate's own step is no fault of the data.
    found = hidden_ramps(sizing_question(study), study_source(study))
    found += filter(None, [roof_prices(study) or ideal_cells(answer)])
    found += filter(None, [periods.part_decides(answer), periods.short_month(answer)])
    if not answer.has_recommendation:
        return view_of(question, headline(answer), *found[:1], _chart(answer, {}), _joined(found[1:]))
    pins = [] if question.is_estimate else _pins(study, answer)
    below = _joined([*found[1:], _uncertainty_notice(study, answer, uncertain)])
    return view_of(
        question, headline(answer), *found[:1], key_numbers(answer), _chart(answer, others or {}), below, *pins
    )


def _pins(study: Study, answer: Answer) -> list[Block]:
    """Return the link to Compare designs, or for a link that holds a pinned study, the two as columns."""
    if not study.sizing.pinned:
        return [Row(blocks=[pin_link(study, answer.recommended)])]
    both = study.replace({DESIGNS: None})
    try:
        table = designs_table(compare_study(both, stressed=False).designs, "pinned")
        return [table, Row(blocks=[edit_pinned_link(both), UNPIN])]
    except InputError as error:
        return [Notice(title="The pinned result cannot be shown.", text=str(error), level="warning", links=[UNPIN])]


def _joined(notices: list[Notice]) -> Notice | None:
    if not notices:
        return None
    first, *rest = notices
    text = " ".join([first.text, *(each.line for each in rest)])
    return first.model_copy(update={"text": text, "links": [link for each in notices for link in each.links]})


def ideal_cells(answer: Answer) -> Notice | None:
    """Return a warning if the recommended battery needs more power than ordinary cells give."""
    best = answer.recommended
    if answer.question.battery.max_c_rate is not None or best.design.quote or not best.c_rate > ORDINARY_C_RATE:
        return None
    return Notice(
        title=f"Ordinary cells cannot deliver {formats.number(best.c_rate)} C.",
        text="This assumes ideal cells, as the paper does. A battery that can be bought is larger.",
        level="warning",
        links=[TO_ORDINARY, Link(label="Why answers differ", changes={"tab": "definitions"})],
    )


def largest_uncertainty(study: Study, answer: Answer) -> str:
    """Return the roughest weather's effect on the recommended design, and the price that matters most, if one does."""
    question = answer.question
    if not answer.has_recommendation:
        return ""
    design = answer.recommended.design
    rougher = {
        uncertainty.weather_name(each, 1): under_other_weather(each.questions[1], design)
        for each in progress.steps(weather_ranges(study), "Trying rougher clouds")
    }
    sentences = []
    if rougher:
        name = max(rougher, key=lambda each: (rougher[each].passed is False, rougher[each].yearly_cost.total))
        sentences.append(uncertainty.held_fixed(question, name, rougher[name]))
    swings = [each for each in price_sensitivities(answer) if each.regret_pct >= _NOTABLE_REGRET_PCT]
    if swings:
        # Under a required compliance, passing matters more than any price.
        place = len(sentences) if question.requires_compliance else 0
        sentences.insert(place, uncertainty.price_effect(question, swings[0]))
    return " ".join(sentences) or "No price that was tried makes another design much cheaper."


def _uncertainty_notice(study: Study, answer: Answer, text: str) -> Notice:
    question = answer.question
    best = answer.recommended
    links = [_SENSITIVITY]
    margin_points = MARGIN_SHARE * (100 - (question.rule.compliance_pct or 100))
    if question.options.margin_points is None and best.margin_points < margin_points:
        text = f"It only just passes. {text}"
        links.insert(0, Link(label="Keep a margin", changes={"sizing.margin_points": f"{margin_points:.3g}"}))
    if short := uncertainty.short_record(question):
        text = f"{short} {text}"
        if study.data.start or study.data.end:
            links.insert(0, _ALL_DAYS)
    return Notice(title="Uncertainty:", text=text, links=links)


def other_limits(answer: Answer) -> dict[str, Answer]:
    """Return the answers at the limits that the planner wants to compare with, by their names."""
    answers = at_limits(answer.question, answer.question.options.compare_limits)
    return {f"{formats.short(limit)} %/min": each for limit, each in answers.items()}


def _chart(answer: Answer, others: dict[str, Answer]) -> Chart:
    if math.isnan(answer.curve.batteries[-1].vlcoe):
        return violations_chart(answer, "vlcoe")
    return yearly_chart(answer) if words.by_money(answer.question) else vlcoe_chart(answer, others)


def yearly_chart(answer: Answer) -> Chart:
    """Return the yearly cost in its parts."""
    reading = "Lower is cheaper. The first bar is the best way without a battery."
    if answer.question.requires_compliance:
        reading += " Hatched bars fail when run like the best battery."
    if answer.recommended.design.quote:
        reading += " Bars without a product are batteries of any size, at the study's prices."
    return Chart(
        id="yearly-cost",
        title="Yearly cost of the rule against battery capacity",
        reading=reading,
        method="vlcoe",
        figure=figures.yearly_cost(answer),
        height=_CHART_HEIGHT,
    )


def vlcoe_chart(answer: Answer, others: dict[str, Answer]) -> Chart:
    """Return the paper's curve."""
    figure = figures.vlcoe_curve(answer, others)
    reading = "Lower is cheaper. Level lines need no battery; nobody can buy a perfect forecast."
    if words.by_money(answer.question):
        reading = "The paper's measure, with its penalties on violation energy. It does not choose the design here."
    top = figure["layout"]["yaxis"]["range"][1]
    above = [each for each in answer.baselines.values() if each.vlcoe > top]
    if above:
        named = ", ".join(f"{words.name(each).lower()} {formats.number(each.vlcoe)}" for each in above)
        reading += f" Off the scale: {named}."
    title = "Violation levelised cost (VLCOE) against capacity"
    return Chart(id="vlcoe", title=title, reading=reading, method="vlcoe", figure=figure, height=_CHART_HEIGHT)


def violations_chart(answer: Answer, name: str) -> Chart:
    """Return the violations that remain with each battery."""
    return Chart(
        id=name,
        title="Violations against battery capacity",
        reading=f"Counted by: {words.counted_by(answer.question)}.",
        method="violation-energy",
        figure=figures.violation_count(answer),
        height=_CHART_HEIGHT,
    )
