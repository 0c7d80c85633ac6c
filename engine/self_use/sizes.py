"""Curves over PV size, the size that pays best, and the map over PV and battery size."""

import math
from dataclasses import dataclass

import numpy as np

from engine.money.prices import Prices
from engine.self_use.case import SelfUseCase
from engine.self_use.flows import Flows
from engine.self_use.money import Money, appraise
from engine.self_use.premises import RiseLimit
from engine.self_use.sweep import joined
from engine.units import DAYS_PER_YEAR, Floats

CURVE_SIZES = 40
_MAP_SIZES, _MAP_BATTERIES = 20, 10
_REFINING_SIZES = 16
# Of the largest battery on the map.
_FEW_BATTERIES = (0.125, 0.25, 0.5, 1)
# The search stops when its step is below this share of the best size.
_FINE_ENOUGH = 0.005
_MOST_ROUNDS = 8
# The search for a pair starts on so many PV sizes and batteries, and then looks in ever smaller steps around the best.
_FIRST_PAIRS = (8, 6)
_PAIR_ROUNDS, _NARROWING = 6, 0.5


@dataclass(frozen=True)
class Best:
    """The PV size with the highest net present value. `at_edge` says that a larger one might pay better still."""

    pv_kw: float
    npv: float
    at_edge: bool


@dataclass(frozen=True)
class Pair:
    """The PV size and battery with the highest net present value. `at_edge` says that one is the largest tried."""

    pv_kw: float
    battery_kwh: float
    npv: float
    irr_pct: float
    at_edge: bool


@dataclass(frozen=True)
class Curve:
    """Yearly books and money for each PV size under one limit."""

    limit: RiseLimit
    pv_kw: Floats
    yearly: Flows
    money: Money

    def part(self, sizes: slice) -> "Curve":
        """Return the curve over some of its sizes."""
        return Curve(self.limit, self.pv_kw[sizes], self.yearly.at(sizes), self.money.part(sizes))


@dataclass(frozen=True)
class SizeMap:
    """Yearly books and net present value, with a row for each battery and a column for each PV size."""

    pv_kw: Floats
    battery_kwh: Floats
    yearly: Flows
    npv: Floats


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * power >= value * (1 - 1e-9))


def _even_steps(top: float, count: int) -> Floats:
    return np.array([float(f"{top * step / count:.4g}") for step in range(1, count)] + [top])


def largest_kw(case: SelfUseCase) -> float:
    """Return where the sizes end: past the chosen size, and past the one that yields twice the consumption.

    With a largest size they end there, or at the chosen size if that is larger still.
    """
    if case.options.largest_kw:
        return max(case.options.largest_kw, case.pv_kw)
    coverage = case.coverage
    matching_kw = case.premises.rated_kw * coverage.load_kwh * case.load_scale / coverage.day_kwh.sum()
    return _round_up(max(1.25 * case.pv_kw, 2 * matching_kw))


def curve_sizes(case: SelfUseCase) -> Floats:
    """Return the PV sizes of the curves."""
    return _even_steps(largest_kw(case), CURVE_SIZES)


def curves(case: SelfUseCase, prices: Prices, pv_kw: Floats, limits: tuple[RiseLimit, ...]) -> list[Curve]:
    """Return a curve over some sizes for each limit, with the chosen battery."""
    systems = case.systems(pv_kw)
    return [
        Curve(limit, systems.pv_kw, yearly, appraise(yearly, case.bill_without_pv, systems, case.options, prices))
        for limit, yearly in zip(limits, case.yearly(systems, limits), strict=True)
    ]


def best_size(case: SelfUseCase, prices: Prices, curve: Curve) -> Best:
    """Return the size that pays best, by narrowing in on the highest point of a curve over `curve_sizes`."""
    top = float(curve.pv_kw[-1])
    for _ in range(_MOST_ROUNDS):
        best, step = float(curve.pv_kw[curve.money.npv.argmax()]), float(curve.pv_kw[1] - curve.pv_kw[0])
        if step <= _FINE_ENOUGH * best or step < _smallest_step(case):
            break
        closer = np.linspace(max(best - step, 0), min(best + step, top), _REFINING_SIZES)
        (curve,) = curves(case, prices, closer, (curve.limit,))
    index = curve.money.npv.argmax()
    return Best(float(curve.pv_kw[index]), float(curve.money.npv[index]), bool(curve.pv_kw[index] >= top))


def _smallest_step(case: SelfUseCase) -> float:
    """Return a size too small to matter: a hundredth of the mean load."""
    return case.coverage.load_kwh * case.load_scale / case.coverage.hours / 100


def _largest_battery_kwh(case: SelfUseCase) -> float:
    """Return where the batteries end: past the chosen one, and at about a day's consumption."""
    daily_kwh = case.coverage.load_kwh * case.load_scale * case.coverage.per_year / DAYS_PER_YEAR
    return _round_up(max(daily_kwh, case.options.battery_kwh))


def _grid(case: SelfUseCase, prices: Prices, pv_kw: Floats, battery_kwh: Floats) -> tuple[Flows, Money]:
    """Return the books and money of each battery with each PV size in turn, under the chosen limit."""
    systems = case.systems(pv_kw, battery_kwh[:, None])
    (yearly,) = case.yearly(systems, (case.limit,))
    return yearly, appraise(yearly, case.bill_without_pv, systems, case.options, prices)


def size_map(case: SelfUseCase, prices: Prices) -> SizeMap:
    """Return the map under the chosen limit."""
    case = case.attainable
    sizes = _even_steps(largest_kw(case), _MAP_SIZES)
    batteries = np.append(0, _even_steps(_largest_battery_kwh(case), _MAP_BATTERIES))
    # The row without a battery is asked for apart, so that it comes from every sample like the curves.
    parts = [_grid(case, prices, sizes, each) for each in (batteries[:1], batteries[1:])]
    shape = (batteries.size, sizes.size)
    books = joined([yearly for yearly, _ in parts]).map(lambda kwh: kwh.reshape(shape))
    return SizeMap(sizes, batteries, books, np.hstack([money.npv for _, money in parts]).reshape(shape))


def few_batteries(case: SelfUseCase, prices: Prices) -> tuple[Floats, Flows, Money]:
    """Return some batteries from none up, the chosen one among them, and their books and money at the chosen PV."""
    case, own, top = case.attainable, case.options.battery_kwh, _largest_battery_kwh(case)
    batteries = np.unique([0, own, *(float(f"{share * top:.2g}") for share in _FEW_BATTERIES)])
    size = np.array([case.pv_kw])
    yearly = joined([_grid(case, prices, size, each)[0] for each in (batteries[:1], batteries[1:])])
    systems = case.systems(size, batteries[:, None])
    return batteries, yearly, appraise(yearly, case.bill_without_pv, systems, case.options, prices)


def best_pair(case: SelfUseCase, prices: Prices) -> Pair:
    """Return the PV size and the battery that pay best together. The battery may be none."""
    bare = case.attainable.changed(battery_kwh=0)
    alone = best_size(bare, prices, curves(bare, prices, curve_sizes(bare), (case.limit,))[0])
    stored = _best_with_battery(case.attainable, prices)
    # The searches stop short of the very top, where the chosen system may stand.
    pairs = [_pair(bare, prices, alone.pv_kw), stored, _pair(case.attainable, prices, case.pv_kw)]
    return max(pairs, key=lambda pair: pair.npv)


def _pair(case: SelfUseCase, prices: Prices, pv_kw: float) -> Pair:
    money = curves(case, prices, np.array([pv_kw]), (case.limit,))[0].money
    at_edge = pv_kw >= largest_kw(case) or case.options.battery_kwh >= _largest_battery_kwh(case)
    return Pair(pv_kw, case.options.battery_kwh, float(money.npv[0]), float(money.irr_pct[0]), at_edge)


def _best_with_battery(case: SelfUseCase, prices: Prices) -> Pair:
    """Narrow in on the best of the systems with a battery, whose fixed cost sets them apart from those without."""
    tops = np.array([largest_kw(case), _largest_battery_kwh(case)])
    sizes, batteries = (_even_steps(top, count) for top, count in zip(tops, _FIRST_PAIRS, strict=True))
    steps = tops / _FIRST_PAIRS
    for _ in range(_PAIR_ROUNDS):
        money = _grid(case, prices, sizes, batteries)[1]
        index = int(money.npv.argmax())
        best = np.array([sizes[index % sizes.size], batteries[index // sizes.size]])
        steps = steps * _NARROWING
        around = np.minimum(best[:, None] + np.outer(steps, range(-2, 3)), tops[:, None])
        sizes, batteries = (np.unique(each[each > 0]) for each in around)
    irr_pct = float(money.part(slice(index, index + 1)).irr_pct[0])
    return Pair(float(best[0]), float(best[1]), float(money.npv[index]), irr_pct, bool((best >= tops).any()))
