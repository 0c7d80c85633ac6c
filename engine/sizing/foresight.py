"""What seeing ahead is worth: a perfect forecast as the bound, and a nowcast of a stated skill."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

from engine.battery.design import Design
from engine.errors import InputError
from engine.ramps.forecasts import horizon_steps
from engine.ramps.nowcast import Skill
from engine.runtime import progress
from engine.sizing.answer import Answer, best_batteries, finalists_with, solve
from engine.sizing.evaluation import evaluate
from engine.sizing.option import Option
from engine.sizing.pricing import choose, price
from engine.sizing.question import Question
from engine.sizing.tuning import Forecast

# Horizons, as shares of the time that a fall from rated power to zero takes at the limit.
_ALONE = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.25)
_WITH_BATTERY = (0.1, 0.3)
_MAPPED = (0.2, 0.5, 1.0)
MAPPED_HIT_PCT = (60.0, 80.0, 90.0, 100.0)
_LONGEST_S = 7200.0


@dataclass(frozen=True)
class Foresight:
    """A perfect forecast alone, by its horizon in seconds.

    From `break_even_s` on it complies, and costs no more than the recommendation.
    """

    alone: dict[float, Option]
    break_even_s: float | None


@dataclass(frozen=True)
class NowcastValue:
    """The best design with a nowcast, the best without, and the yearly price below which the nowcast pays.

    That price is negative where even a free nowcast does not pay, and NaN where either design fails the rule.
    """

    with_nowcast: Option
    without: Option
    break_even_price: float


def foresight(answer: Answer) -> Foresight:
    """Return the perfect forecast's figures over its horizon, under the question's own rule and costs."""
    question = answer.question
    require_use_for_forecast(question)
    with progress.part(0, 0.6):
        alone = _alone(question, _horizons(question, _ALONE))
    with progress.part(0.6, 1):
        break_even_s = _break_even_s(question, alone, answer.recommended.cost) if answer.has_recommendation else None
    return Foresight(dict(sorted(alone.items())), break_even_s)


def perfect_with_battery(question: Question) -> dict[float, Option | None]:
    """Return the best battery under a perfect forecast at a few horizons, or None where none pays."""
    require_use_for_forecast(question)
    found = {}
    for horizon_s in progress.steps(_horizons(question, _WITH_BATTERY)):
        curve = best_batteries(question, Forecast(horizon_s))
        found[horizon_s] = None if curve.at_edge and not question.options.sizes else curve.optimum
    return found


def nowcast_value(answer: Answer, skill: Skill, horizon_s: float) -> NowcastValue:
    """Return what a nowcast is worth, beside an answer's best design without one."""
    question = answer.question
    require_use_for_forecast(question)
    with_nowcast = choose(finalists_with(question, Forecast(horizon_s, skill)))
    if answer.recommended.design.skill == skill and answer.recommended.design.horizon_s == horizon_s:
        with_nowcast = answer.recommended
    blind = dataclasses.replace(answer, finalists=[each for each in answer.finalists if not each.design.skill])
    return NowcastValue(with_nowcast, blind.recommended, _break_even_price(question, with_nowcast, blind.recommended))


def nowcast_map(question: Question, skill: Skill) -> dict[tuple[float, float], float]:
    """Return the break-even price for some hit rates and horizons, at the skill's false alarms and margin.

    All of it is sized at the coarsest step, so it is good to about two digits.
    """
    require_use_for_forecast(question)
    question = question.changed(options={"nowcast_price": None}).coarsest
    answer = solve(question, drawn=False)
    horizons_s = sorted({_rounded_horizon_s(question, share) for share in _MAPPED})
    cells = [(hit_pct, horizon_s) for horizon_s in horizons_s for hit_pct in MAPPED_HIT_PCT]
    return {
        (hit_pct, horizon_s): nowcast_value(
            answer, dataclasses.replace(skill, hit_pct=hit_pct), horizon_s
        ).break_even_price
        for hit_pct, horizon_s in progress.steps(cells, "Trying other nowcasts")
    }


def require_use_for_forecast(question: Question) -> None:
    """Refuse a question that no forecast can help with."""
    if question.terms.down_kw_s == math.inf:
        raise InputError("A forecast helps only with falls, and this rule leaves them free.")
    if not question.can_use_forecast:
        raise InputError("This controller already knows each block's mean. Choose another to weigh a forecast.")


def _break_even_price(question: Question, with_nowcast: Option, without: Option) -> float:
    if not (with_nowcast.complies and without.complies):
        return math.nan
    # The cost that ranks designs is linear in the nowcast's price, so two prices give the one at which they tie.
    step = question.rated_kw
    free, dearer = (
        price(question.changed(options={"nowcast_price": each}), [with_nowcast.outcome])[0] for each in (0.0, step)
    )
    if not dearer.cost > free.cost:
        return math.nan
    return step * (without.cost - free.cost) / (dearer.cost - free.cost)


def _rounded_horizon_s(question: Question, share: float) -> float:
    full_fall_s = question.rated_kw / question.terms.down_kw_s
    return min(float(f"{share * full_fall_s:.2g}"), _LONGEST_S)


def _horizons(question: Question, shares: Sequence[float]) -> list[float]:
    horizons_s = [question.options.horizon_s, *(_rounded_horizon_s(question, share) for share in shares)]
    return sorted({_whole_steps(question, each) for each in horizons_s})


def _whole_steps(question: Question, horizon_s: float) -> float:
    return round(horizon_steps(horizon_s, question.power.step_s) * question.power.step_s, 6)


def _alone(question: Question, horizons_s: list[float]) -> dict[float, Option]:
    designs = [Design.plain("perfect", question.terms, each) for each in horizons_s]
    return dict(zip(horizons_s, evaluate(question, designs), strict=True))


def _break_even_s(question: Question, alone: dict[float, Option], level: float) -> float | None:
    """Narrow the last crossing to 2 %, or to one step. What is tried on the way is added to `alone`."""
    while True:
        losing = max((each for each, o in alone.items() if not (o.complies and o.cost <= level)), default=0.0)
        winning = min((each for each in alone if each > losing), default=None)
        if winning is None:
            return None
        thirds = {_whole_steps(question, losing + (winning - losing) * share) for share in (1 / 3, 2 / 3)} - set(alone)
        if not thirds or winning - losing <= 0.02 * winning:
            return winning
        alone |= _alone(question, sorted(thirds))
