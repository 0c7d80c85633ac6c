"""How far the battery moves over the plausible range of each input that nobody knows well."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from engine.money.prices import Prices
from engine.plant.power import PlantPower
from engine.runtime import progress
from engine.sizing.answer import Sizing, solve
from engine.sizing.case import Case
from engine.sizing.firmness import repriced, swung_values

PENALTY = "prices.penalty_down"
# No rule that we know of names a penalty. The paper's is some 35 times the price of energy, which is the least that an
# operator would charge. One that the user has entered is better known.
_PAPER_OVER_ENERGY, _OWN_FACTOR = 35, 3


@dataclass(frozen=True)
class Doubt:
    """An input, by its name in a study, with the two ends of its range and the question at each."""

    name: str
    values: tuple[float, float] | tuple[str, str]
    cases: tuple[Case, Case]


@dataclass(frozen=True)
class Spread:
    """The answers at both ends of a doubt."""

    doubt: Doubt
    answers: tuple[Sizing, Sizing]

    @property
    def kwh(self) -> tuple[float, float]:
        """Return the capacities to buy, with zero for no battery."""
        low, high = map(bought_kwh, self.answers)
        return low, high

    @property
    def share(self) -> float:
        """Return how much of the larger battery is in doubt."""
        return 1 - min(self.kwh) / max(self.kwh) if max(self.kwh) else 0.0


def bought_kwh(sizing: Sizing) -> float:
    """Return the capacity that an answer recommends, or zero."""
    return sizing.chosen.battery_kwh if sizing.needs_battery else 0.0


def penalty_doubts(case: Case) -> list[Doubt]:
    """Return the doubt about the penalty, unless penalties play no part. That for rises keeps its ratio."""
    down, up = case.prices.penalty_down, case.prices.penalty_up
    if case.rule.compliance_pct is not None or not down:
        return []
    most = (case.prices.parameter("penalty_down").high or down) / max(down, up)
    published = down == Prices().penalty_down
    factors = (1 / _PAPER_OVER_ENERGY, 1) if published else (1 / _OWN_FACTOR, min(_OWN_FACTOR, most))
    low, high = (case.changed(prices={"penalty_down": down * by, "penalty_up": up * by}) for by in factors)
    return [Doubt(PENALTY, (low.prices.penalty_down, high.prices.penalty_down), (low, high))]


def spreads(sizing: Sizing, weather: Sequence[Doubt]) -> list[Spread]:
    """Return the answers over each doubt, the largest first. `weather` holds those that change the plant's power."""
    searched = [*penalty_doubts(sizing.asked), *weather]
    found = [_searched(sizing, doubt) for doubt in progress.steps(searched, "Trying other inputs")]
    return sorted([*found, *_other_prices(sizing)], key=lambda each: -each.share)


def largest_doubt(sizing: Sizing, weather: Sequence[Doubt]) -> Spread | None:
    """Return the doubt that moves the battery most, if any does.

    On a long record the doubts are ranked on a sample of days, and only the winner runs on all of them.
    """
    best, estimate = None, sizing.asked.is_long and not sizing.asked.options.sizes
    with progress.part(0, 0.5):
        for doubt in progress.steps([*penalty_doubts(sizing.asked), *weather]):
            spread = _estimated(sizing, doubt) if estimate else _searched(sizing, doubt)
            best = spread if best is None or spread.share > best.share else best
            # Nothing can be more in doubt than whether to buy a battery at all.
            if best.share == 1:
                break
    with progress.part(0.5, 1):
        exact = [_searched(sizing, best.doubt) if estimate else best] if best and best.share else []
    largest = max([*exact, *_other_prices(sizing)], key=lambda each: each.share, default=None)
    return largest if largest and largest.share else None


def _searched(sizing: Sizing, doubt: Doubt) -> Spread:
    low, high = (sizing if case == sizing.asked else solve(case, drawn=False) for case in progress.steps(doubt.cases))
    return Spread(doubt, (low, high))


def _estimated(sizing: Sizing, doubt: Doubt) -> Spread:
    def on_the_same_days(case: Case) -> Case:
        # Choosing days anew would take the whole record under other clouds.
        if isinstance(case.power, PlantPower) and isinstance(sizing.asked.power, PlantPower):
            case = dataclasses.replace(case, power=dataclasses.replace(case.power, sensor=sizing.asked.power.sensor))
        return case.estimated()

    low, high = (solve(on_the_same_days(case), drawn=False) for case in progress.steps(doubt.cases))
    return Spread(doubt, (low, high))


def _other_prices(sizing: Sizing) -> list[Spread]:
    """Return the spreads of the battery's price, and of others that move it. They need no simulation."""
    found = []
    for name, values in swung_values(sizing.case).items():
        if not name.startswith("penalty"):
            low, high = (repriced(sizing, name, value) for value in values)
            found.append(Spread(Doubt(f"prices.{name}", values, (low.asked, high.asked)), (low, high)))
    return [each for each in found if each.share or each.doubt.name == "prices.battery_per_kwh"]
