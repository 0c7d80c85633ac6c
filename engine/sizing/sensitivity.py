"""How far an answer moves with the prices, and with the luck of the days that the record happens to hold."""

import math
from dataclasses import dataclass

import numpy as np

from engine.money.prices import Prices
from engine.ramps.compliance import compliance_pct
from engine.ramps.totals import Totals
from engine.runtime import progress
from engine.sizing.answer import Answer
from engine.sizing.evaluation import at_end_of_life, days_of
from engine.sizing.option import Option
from engine.sizing.pricing import complies, costs_of, price
from engine.sizing.question import Question
from engine.units import DAYS_PER_YEAR, SECONDS_PER_HOUR, Floats

SWING = 0.3
RESAMPLES = 1000
CONFIDENCE_PCT = 90
_SWUNG = (
    "pv_per_kw", "battery_per_kwh", "battery_per_kw", "battery_install", "penalty_down", "penalty_up",
    "energy_price", "fine_per_minute", "upkeep_pct", "discount_pct",
)  # fmt: skip
# No rule that we know of names a penalty. The paper's is some 35 times the price of energy, which is the least that an
# operator would charge. One that the user has entered is better known.
_PAPER_OVER_ENERGY, _OWN_FACTOR = 35, 3


@dataclass(frozen=True)
class Swing:
    """What would be recommended at both ends of one price's range. The price is named as in `Prices`.

    `regret_pct` is what matters to the decision: how much more the recommended design would then cost than the best
    one, at the worse end, in % of what the rule adds with the recommended design.
    """

    name: str
    values: tuple[float, float]
    low: Option
    high: Option
    regret_pct: float


@dataclass(frozen=True)
class Interval:
    """Where the middle `CONFIDENCE_PCT` of resampled answers and of their VLCOE fall, and how often each size won.

    What is drawn again is days, or whole periods if a design's feedback ties the days of a period together.
    """

    capacity_kwh: tuple[float, float]
    vlcoe: tuple[float, float]
    wins_pct: dict[float, float]
    draws_periods: bool = False


def tornado(answer: Answer) -> list[Swing]:
    """Return each price's swing by `SWING`, if it moves the cost: the widest first. Nothing is simulated."""
    prices = answer.question.prices
    swings = []
    for name in _SWUNG:
        if value := getattr(prices, name):
            highest = min(value * (1 + SWING), prices.parameter(name).high or math.inf)
            swings.append(_swing(answer, name, {name: value * (1 - SWING)}, {name: highest}))
    moving = [each for each in swings if abs(each.high.cost - each.low.cost) > 0]
    return sorted(moving, key=lambda each: -abs(each.high.cost - each.low.cost))


def penalty_range(question: Question) -> tuple[dict[str, float], dict[str, float]] | None:
    """Return both penalties at either end of their plausible range, unless they play no part."""
    down, up = question.prices.penalty_down, question.prices.penalty_up
    if question.requires_compliance or not down:
        return None
    most = (question.prices.parameter("penalty_down").high or down) / max(down, up)
    factors = (1 / _OWN_FACTOR, min(_OWN_FACTOR, most))
    if down == Prices().penalty_down:
        factors = (1 / _PAPER_OVER_ENERGY, 1)
    low, high = ({"penalty_down": down * factor, "penalty_up": up * factor} for factor in factors)
    return low, high


def price_sensitivities(answer: Answer) -> list[Swing]:
    """Return the prices that change what is bought, the one that matters most first. Nothing is simulated."""
    swings = [each for each in tornado(answer) if not each.name.startswith("penalty")]
    if penalties := penalty_range(answer.question):
        swings.append(_swing(answer, "penalty_down", *penalties))
    changing = [each for each in swings if each.low.design != each.high.design]
    return sorted(changing, key=lambda each: -each.regret_pct)


def _swing(answer: Answer, name: str, *ends: dict[str, float]) -> Swing:
    low, high = (answer.repriced(**prices) for prices in ends)
    regrets = [0.0]
    for end in (low, high):
        (kept,) = price(end.question, [answer.recommended.outcome])
        if kept.added_cost > 0:
            regrets.append(100 * (kept.cost - end.recommended.cost) / kept.added_cost)
    return Swing(name, (ends[0][name], ends[1][name]), low.recommended, high.recommended, max(regrets))


def resample(answer: Answer, seed: int = 0) -> Interval | None:
    """Draw the record's days again with replacement, and choose among the answer's designs each time.

    One day gives no interval. Where the recommendation has a budget, whole periods are drawn, and one gives none.
    Otherwise the designs with a budget are left out, since their days cannot be taken apart.
    """
    question = answer.question
    if not answer.has_recommendation or math.isnan(answer.recommended.vlcoe):
        return None
    options = answer.on_offer([each for each in answer.options if not each.is_bound])
    draws_periods = answer.recommended.design.budget is not None
    if not draws_periods:
        options = [each for each in options if not each.design.budget]
    uses = _uses(question, draws_periods, seed)
    if uses is None:
        return None
    with np.errstate(divide="ignore"):
        to_year = DAYS_PER_YEAR / (question.coverage.weight_by_day @ uses)
    vlcoe, rank = np.empty((2, len(options), RESAMPLES))
    for row, option in enumerate(progress.steps(options, "Resampling the days")):
        costs = costs_of(question, [option.design], days_of(question, option.design).summed(uses), to_year)
        vlcoe[row] = costs.parts.vlcoe
        rank[row] = costs.cost
        if question.requires_compliance:
            worst_pct = _worst_pct(question, days_of(question, at_end_of_life(question, option.design)), uses)
            rank[row] = np.where(complies(question, option.design, worst_pct), costs.cost, math.inf)
    rank[np.isnan(rank)] = math.inf

    capacities = np.array([option.battery_kwh for option in options])
    # Where no design passes, the need is at least the largest battery.
    winners = np.where(np.isfinite(rank).any(axis=0), rank.argmin(axis=0), capacities.argmax())
    ends = [(100 - CONFIDENCE_PCT) / 2, (100 + CONFIDENCE_PCT) / 2]
    smallest, largest = np.percentile(capacities[winners], ends, method="nearest").tolist()
    lowest, highest = np.nanpercentile(vlcoe[winners, np.arange(RESAMPLES)], ends).tolist()
    won, counts = np.unique(capacities[winners], return_counts=True)
    wins_pct = dict(zip(won.tolist(), (100 * counts / RESAMPLES).tolist(), strict=True))
    return Interval((smallest, largest), (lowest, highest), wins_pct, draws_periods)


def _uses(question: Question, draws_periods: bool, seed: int) -> Floats | None:
    """Return how often each day is drawn, with a column for each resample."""
    hours = question.coverage.hours_by_day
    firsts = question.periods.first_days if draws_periods else np.arange(hours.size)
    has_data = np.add.reduceat(hours, firsts) > 0
    count = int(has_data.sum())
    if count < 2:
        return None
    uses = np.random.default_rng(seed).multinomial(count, has_data / count, RESAMPLES).T
    return np.repeat(uses, np.diff(firsts, append=hours.size), axis=0).astype(np.float64)


def _worst_pct(question: Question, days: Totals, uses: Floats) -> Floats:
    """Return the compliance of the worst period in each draw. A drawn day stays in its own period."""
    violations = question.periods.sums(days.violations[:, None] * uses)
    counted = question.periods.sums(days["counted"][:, None] * uses)
    judged = counted * question.sample_s >= SECONDS_PER_HOUR
    worst = np.where(judged, compliance_pct(violations, counted), np.inf).min(axis=0)
    return np.where(judged.any(axis=0), worst, compliance_pct(violations.sum(axis=0), counted.sum(axis=0)))
