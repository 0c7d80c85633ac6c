"""The answer to a sizing question: designs are proposed, simulated and priced, and one is recommended."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from engine.battery.design import PLAIN_STRATEGIES
from engine.runtime import cache, progress
from engine.runtime.lazy import cached_property
from engine.sizing import ladders
from engine.sizing.curve import Curve
from engine.sizing.evaluation import checked, evaluate
from engine.sizing.option import Option, Outcome
from engine.sizing.pricing import cheapest, choose, price
from engine.sizing.question import Question
from engine.sizing.search import search
from engine.sizing.tuning import NO_FORECAST, Forecast


@dataclass(frozen=True)
class Answer:
    """Priced designs, of which one is `recommended`. Reading an attribute never starts a search.

    `baselines` are the paper's strategies without a battery. `curve` holds the batteries that are run like the best
    one. `finalists` are the best of their kind among the rest: without a battery, under other controllers, of whole
    containers, and with a nowcast.
    """

    question: Question
    baselines: dict[str, Option]
    curve: Curve
    finalists: list[Option]

    @cached_property
    def recommended(self) -> Option:
        """Return the one recommendation: the cheapest design that complies. Its `battery_kwh` may be zero.

        If the question lists containers, a battery is a whole number of one. Mind `has_recommendation`.
        """
        options = [*self.baselines.values(), *self._by_capacity([*self.curve.batteries, *self.finalists])]
        return choose(self.on_offer(options))

    def on_offer(self, options: list[Option]) -> list[Option]:
        """Return the options that can be bought: if the question lists containers, no battery but those."""
        if not self.question.options.listed_containers():
            return options
        return [each for each in options if each.design.quote or not each.battery]

    @property
    def has_recommendation(self) -> bool:
        """Return False if no design complies, or none has a cost. `recommended` is then only the nearest miss."""
        return self.recommended.complies and not math.isnan(self.recommended.cost)

    @property
    def needs_battery(self) -> bool:
        """Return whether the recommendation has a battery."""
        return self.recommended.battery_kwh > 0

    @property
    def best_without_battery(self) -> Option:
        """Return the cheapest design without a battery that complies, or the one that comes nearest."""
        return choose([each for each in self.options if not each.battery])

    @property
    def optimum(self) -> Option | None:
        """Return the best battery of any capacity, even where going without one is better. Mind `at_edge`."""
        return self.curve.optimum

    @property
    def at_edge(self) -> bool:
        """Return whether `optimum` is the smallest or largest battery tried, and so no true optimum."""
        return self.curve.at_edge

    @property
    def options(self) -> list[Option]:
        """Return the designs without a battery, the curve's batteries, and then any with containers or a nowcast."""
        without = [each for each in self.finalists if not each.battery]
        # A fixed controller without a battery is worth a row only where it is the best way to do without.
        best = cheapest([each for each in [*self.baselines.values(), *without] if not each.is_bound])
        without = [each for each in without if each is best or each.controller == "adaptive" or each.design.skill]
        others = [each for each in self.finalists if each.battery and (each.design.quote or each.design.skill)]
        return [*self.baselines.values(), *without, *self.curve.batteries, *others]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each of `options`. The parts of its costs are columns such as "yearly_cost.total"."""
        return pd.json_normalize([option.row() for option in self.options])

    def repriced(self, **prices: float) -> "Answer":
        """Return the answer at other prices, among the designs that are already simulated."""
        question = self.question.changed(prices=prices)
        return dataclasses.replace(
            self._with(lambda options: price(question, [each.outcome for each in options])), question=question
        )

    def _with(self, change: Callable[[list[Option]], list[Option]]) -> "Answer":
        changed = iter(change([*self.baselines.values(), *self.curve.batteries, *self.finalists]))
        baselines = {name: next(changed) for name in self.baselines}
        return Answer(self.question, baselines, Curve([next(changed) for _ in self.curve.batteries]), list(changed))

    @staticmethod
    def _by_capacity(options: list[Option]) -> list[Option]:
        return sorted(options, key=lambda each: each.battery_kwh)


def solve(question: Question, *, drawn: bool = True) -> Answer:
    """Return the answer to a question. Unless it is to be `drawn`, its curve holds only what the search needed."""

    def outcomes() -> list[list[Outcome]]:
        answer = _searched(question, drawn)
        parts = (answer.baselines.values(), answer.curve.batteries, answer.finalists)
        return [[option.outcome for option in part] for part in parts]

    kept = cache.remember(cache.key_of("answer", question, drawn), outcomes)
    baselines, batteries, finalists = (price(question, part) for part in kept)
    return Answer(question, dict(zip(PLAIN_STRATEGIES, baselines, strict=True)), Curve(batteries), finalists)


def _searched(question: Question, drawn: bool) -> Answer:
    with progress.part(0, 0.6):
        found = search(question)
    with progress.part(0.6, 0.7):
        finalists = found.finalists + _with_extras(question)
    with progress.part(0.7, 0.95):
        plain = [question.plain(strategy) for strategy in PLAIN_STRATEGIES]
        likely = None if question.is_estimate else choose(finalists).design
        options = evaluate(question, plain + (found.to_draw if drawn else []), to_check=likely)
    curve = Curve.of(found.batteries + options[len(plain) :])
    on_curve = {each.design for each in curve.batteries}
    finalists = [each for each in finalists if each.design not in on_curve]
    answer = Answer(question, dict(zip(PLAIN_STRATEGIES, options, strict=False)), curve, finalists)
    with progress.part(0.95, 1):
        return answer if question.is_estimate else _with_checked_winner(answer)


def first_answer(question: Question) -> Answer | None:
    """Return an estimate of a long record's answer, where one comes much sooner than the answer itself.

    It is the answer on coarser means. Where those would change what the cost means, it is the best of the round sizes.
    """
    options = question.options
    if options.sizes or not question.is_long:
        return None
    if question.estimate:
        return solve(question.estimate)
    is_tuned = question.battery.controller in ("best", "adaptive") or options.size_power
    if is_tuned or question.requires_compliance or options.containers or options.nowcast_price is not None:
        return None
    ladder = ladders.ladder_of(question)
    sizes = ladders.round_sizes(*ladder.plausible, sparse=True)
    plain = [question.plain(strategy) for strategy in PLAIN_STRATEGIES]
    priced = evaluate(question, plain + [question.design(ladder.hardware(size).kwh) for size in sizes])
    baselines: dict[str, Option] = dict(zip(PLAIN_STRATEGIES, priced, strict=False))
    answer = Answer(dataclasses.replace(question, is_estimate=True), baselines, Curve(priced[len(plain) :]), [])
    return None if answer.needs_battery and answer.at_edge else answer


def best_batteries(question: Question, forecast: Forecast = NO_FORECAST, *, drawn: bool = False) -> Curve:
    """Return the curve through the best battery, with no look at doing without one."""
    found = search(question, forecast=forecast, without_battery=False)
    return Curve.of(found.batteries + (evaluate(question, found.to_draw) if drawn else []))


def finalists_with(question: Question, forecast: Forecast) -> list[Option]:
    """Return the best designs of what can be bought, with a forecast: whole containers if any are listed."""
    containers = [ladders.whole_numbers_of(each, question.rated_kw) for each in question.options.listed_containers()]
    return search(question, containers, forecast, without_battery=forecast != NO_FORECAST).finalists


def _with_extras(question: Question) -> list[Option]:
    """Return the finalists of whole containers, and those with a nowcast once it has a skill and a price."""
    options = question.options
    finalists = []
    if options.listed_containers():
        finalists += finalists_with(question, NO_FORECAST)
    if options.skill and options.nowcast_price is not None and question.can_use_forecast:
        finalists += finalists_with(question, Forecast(options.horizon_s, options.skill))
    return finalists


def _with_checked_winner(answer: Answer) -> Answer:
    """Count the winner's violations again, and choose again if that count differs."""
    done = set()
    while (winner := answer.recommended).design not in done:
        done.add(winner.design)
        answer = _replaced(answer, winner, checked(answer.question, winner))
    return answer


def _replaced(answer: Answer, old: Option, new: Option) -> Answer:
    return answer._with(lambda options: [new if each is old else each for each in options])
