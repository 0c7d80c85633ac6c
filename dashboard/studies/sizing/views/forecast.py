"""The tab on what seeing ahead is worth, followed by the controllers."""

import math

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered, coarsely, design_cells, require_costs, table_of, view_of
from dashboard.shared.view import Block, Chart, Link, Notice, Text, View
from dashboard.studies.sizing.figures import forecast as figures
from dashboard.studies.sizing.views import controllers
from engine.errors import InputError
from engine.ramps.nowcast import Skill, count_alarms
from engine.runtime import progress
from engine.sizing.answer import Answer, solve
from engine.sizing.foresight import (
    Foresight,
    NowcastValue,
    foresight,
    nowcast_map,
    nowcast_value,
    require_use_for_forecast,
)
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.sizing import sizing_question

_METHOD = "forecast-against-storage"
WHAT_IF = "This is a what-if on the stated skill: no real nowcast was compared."
_EXAMPLE = Link(
    label="Try 90 % hits and 20 % false alarms",
    changes={"sizing.nowcast_hit_pct": "90", "sizing.nowcast_false_pct": "20"},
)


def estimate(study: Study) -> View | None:
    """Return the tab's first answer, from the coarsest step."""
    question = sizing_question(study)
    if not (question.estimate and question.can_use_forecast):
        return None
    question = question.coarsest
    answer = solve(require_costs(question), drawn=False)
    if skill := question.options.skill:
        return view_of(question, *_nowcast(answer, skill))
    return view_of(question, _invitation(), _bound(answer))


def with_controllers(study: Study) -> View:
    """Return a nowcast beside the recommendation, the price below which it pays, its bound, and the controllers."""
    answer = answered(study, 0.1)
    require_costs(answer.question)
    with progress.part(0.1, 0.6):
        blocks = _forecasts(answer)
    with progress.part(0.6, 1):
        return view_of(answer.question, *blocks, *controllers.side_by_side(answer))


def _forecasts(answer: Answer) -> list[Block]:
    question = answer.question
    try:
        require_use_for_forecast(question)
    except InputError as reason:
        return [Text(text=str(reason))]
    skill = question.options.skill
    if skill is None:
        return [_invitation(), _bound(coarsely(answer))]
    with progress.part(0, 0.3):
        blocks = _nowcast(answer, skill)
    with progress.part(0.3, 0.9):
        prices = Chart(
            id="nowcast-map",
            title="The yearly price below which a nowcast pays",
            reading="At your false alarms and margin. Below zero, even a free nowcast does not pay.",
            method=_METHOD,
            figure=figures.nowcast_prices(question, nowcast_map(question, skill)),
            height=280,
        )
    with progress.part(0.9, 1):
        return [*blocks, prices, _bound(coarsely(answer))]


def _invitation() -> Notice:
    hint = "Enter a nowcast's hit rate above, to see the yearly price below which it pays."
    return Notice(
        title="Would a sky camera be cheaper?", text="This study has no nowcast.", hint=hint, links=[_EXAMPLE]
    )


def _nowcast(answer: Answer, skill: Skill) -> list[Block]:
    question = answer.question
    horizon_s = question.options.horizon_s
    value = nowcast_value(answer, skill, horizon_s)
    designs = {"With the nowcast": value.with_nowcast, "Without": value.without}
    rows = [
        {"Design": name, **design_cells(question, each), "Control": words.control(each)}
        for name, each in designs.items()
    ]
    alarms = count_alarms(question.power, question.terms, horizon_s, skill)
    note = (
        f"On this record it announces {formats.percent(alarms.hit_pct)} of {formats.plural(alarms.drops, 'drop')}, "
        f"and {formats.percent(alarms.false_pct)} of its alarms are false."
    )
    if question.options.nowcast_price is None:
        note += " It is counted as free here, and enters the recommendation once it has a price."
    own = int(answer.recommended.design.skill is None) if answer.has_recommendation else None
    table = table_of("nowcast", "The best design with the nowcast and without", rows, note=note, highlight=own)
    return [Notice(title=nowcast_verdict(question, value), text=WHAT_IF), table]


def nowcast_verdict(question: Question, value: NowcastValue) -> str:
    """Return the yearly price below which a nowcast pays, or why there is none."""
    if not value.with_nowcast.complies:
        return "No design that was tried complies with this nowcast."
    if math.isnan(value.break_even_price):
        return "There is no design without this nowcast to compare it with."
    if value.break_even_price <= 0:
        return "This nowcast does not pay, even if it is free."
    return f"This nowcast pays if it costs less than {words.money(question, value.break_even_price)} a year."


def bound_verdict(found: Foresight) -> str:
    """Return the horizon from which a perfect forecast alone does as well as the recommendation."""
    if found.break_even_s is None:
        longest = formats.duration(max(found.alone))
        return f"A perfect forecast alone does not beat the recommendation at any horizon up to {longest}."
    return f"A perfect forecast alone beats the recommendation from a horizon of {formats.short(found.break_even_s)} s."


def _bound(answer: Answer) -> Chart:
    found = foresight(answer)
    return Chart(
        id="forecast",
        title="A perfect forecast with no battery, over its horizon",
        reading=f"{bound_verdict(found)} It is free and never wrong, so read it as a bound.",
        method=_METHOD,
        figure=figures.perfect(answer, found),
        height=280,
    )
