"""Which batteries to try next, for one controller.

Batteries lie on lines of one C-rate. Along each line, gaps are narrowed only while they could hide a cheaper battery
than the best so far; then lines are added beside the best one. The choice depends on the results alone.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.battery.lanes import LANES
from engine.sizing import lattice
from engine.sizing.case import Case, Option

Point = tuple[int, int]  # a rate and a size of `lattice`
# A smooth minimum is narrowed to this many steps of about 1 %, and the edge of compliance to one.
STRIDE = 4
# A gap is left alone unless it could gain this share of the cost.
_WORTH = 2e-4
# A curve is bumpy where a battery this near to the best costs this share more than its neighbours suggest.
_BUMPS_WITHIN, _BUMPY = 4 * lattice.RUNG, 1e-3


class Tried(NamedTuple):
    """A battery on its line. An undefined cost is infinite."""

    size: int
    cost: float
    complies: bool
    option: Option


class Narrowing:
    """What has been tried under one controller."""

    def __init__(self, case: Case, controller: str) -> None:
        self.case, self.controller = case, controller
        self.lines: dict[int, dict[int, Tried]] = {}
        self._sizes = sorted(set(case.options.sizes))
        # Where no violation is allowed, the cost has a corner, which takes a finer step to find.
        self._rate_stride = 1 if case.rule.compliance_pct == 100 else 2

    def c_rate(self, rate: int) -> float | None:
        """Return the C-rate of a line: the case's own, unless power is sized."""
        highest = self.case.battery.max_c_rate
        return lattice.c_rate(highest, rate) if self.case.options.size_power else highest

    def size_kwh_kw(self, point: Point) -> tuple[float, float | None]:
        """Return the capacity and the power limit at a point."""
        kwh = self._sizes[point[1]] if self._sizes else lattice.capacity_kwh(self.case.rated_kw, point[1])
        c_rate = self.c_rate(point[0])
        return kwh, c_rate and c_rate * kwh

    def add(self, point: Point, option: Option) -> None:
        """Take in a result."""
        cost = self.case.cost(option)
        tried = Tried(point[1], math.inf if math.isnan(cost) else cost, self.case.complies(option), option)
        self.lines.setdefault(point[0], {})[point[1]] = tried

    def untried(self, points: Iterable[Point]) -> list[Point]:
        """Return those of some points that exist and are new."""
        top = len(self._sizes) - 1 if self._sizes else lattice.LARGEST
        inside = dict.fromkeys((rate, min(max(size, 0), top)) for rate, size in points if 0 <= rate <= lattice.SLOWEST)
        return [(rate, size) for rate, size in inside if size not in self.lines.get(rate, {})]

    def best(self, rate: int | None = None) -> tuple[int, Tried] | None:
        """Return the cheapest battery that complies, of one line or of all, with its rate. Ties go to less power."""
        rates = self.lines if rate is None else [rate]
        found = [(r, x) for r in rates for x in self.lines[r].values() if x.complies and x.cost < math.inf]
        return min(found, key=lambda pair: (pair[1].cost, -pair[0], pair[1].size), default=None)

    def is_enclosed(self) -> bool:
        """Return whether there is a best battery, with others tried close on both sides of it."""
        if not (best := self.best()):
            return False
        apart = [size - best[1].size for size in self.lines[best[0]]]
        return any(0 < each <= 2 * STRIDE for each in apart) and any(0 < -each <= 2 * STRIDE for each in apart)

    def opening(self, thorough: bool) -> list[Point]:
        """Return a first look over all that is plausible: `thorough` where a battery costs little time."""
        case, rates = self.case, [0]
        if case.options.size_power:
            top = math.log2(case.battery.max_c_rate or lattice.UNLIMITED_C_RATE)
            first = max(round(top - 6), 0) * lattice.HALVING
            rates = [first + n * lattice.HALVING for n in ((0, 1) if top <= 2 else (0, 2, 4, 6))]
        if self._sizes:
            return self.untried((rate, size) for rate in rates for size in range(len(self._sizes)))
        # Cells of limited power are of no use at the smallest sizes, so those are tried only if the curve leads there.
        low = lattice.size_of(0.01 if case.battery.max_c_rate is None and len(rates) == 1 else 0.1)
        high = lattice.size_of(10)
        if thorough and len(rates) == 1:
            return [(0, size) for size in lattice.rungs(low, high - 1)]
        stride = (high - low) // (8 if len(rates) > 1 else 16)
        return [(rate, size) for rate in rates for size in range(low + stride, high + 1, stride)]

    def around(self, rate: int, size: int, leading: bool) -> list[Point]:
        """Return the points that confirm a battery which another record, such as a sample, has shown to be best."""
        size = round(size / STRIDE) * STRIDE
        reach = (-3, -1, 1, 3) if not leading else range(-3, 5) if self.case.options.size_power else range(-7, 9)
        points = [(rate, size + n * STRIDE) for n in reach]
        if self.case.options.size_power:
            for side in (-self._rate_stride, self._rate_stride):
                points += self._new_line(rate + side, size + _along_equal_power(side))
        return self.untried(points)

    def wanted(self) -> list[Point]:
        """Return what to try next, or nothing if the best is found.

        Lanes that would run empty take the sizes next to those wanted, which often saves a pass over the record.
        """
        points = self._needed()
        if self._sizes or not points:
            return points
        stride = STRIDE if all(size % STRIDE == 0 for _, size in points) else 1
        beside = ((rate, size + n * stride) for n in (-1, 1, -2, 2, -3, 3, -4, 4) for rate, size in points)
        return self.untried([*points, *beside])[: len(points) + -len(points) % LANES]

    def _needed(self) -> list[Point]:
        best = self.best()
        if not self._sizes:
            bar = best[1].cost * (1 - _WORTH) if best else math.inf
            lines = ((rate, sorted(line.values())) for rate, line in self.lines.items())
            points = [(r, size) for r, line in lines for size in self._along(line, bar, best and best[1])]
            if points := self.untried(points):
                return points
        if best and self.case.options.size_power and (points := self.untried(self._across(*best))):
            return points
        if not best or self._sizes or self.case.estimate:
            return []
        return self.untried((best[0], size) for size in _among_bumps(sorted(self.lines[best[0]].values()), best[1]))

    def _along(self, line: Sequence[Tried], bar: float, best: Tried | None) -> Iterator[int]:
        last = line[-1]
        unmet = best is None and not last.complies and not math.isnan(last.option.compliance_pct)
        if unmet or (best and self.case.least_cost(last.option) < bar and not _has_minimum_inside(line)):
            yield from _beyond(line[::-1], 1)
        for at, here in enumerate(line):
            left, right = line[at - 1] if at else None, line[at + 1] if here is not last else None
            lower = (x for x in (left, right) if x and x.complies and (x.cost, x.size) < (here.cost, here.size))
            if not here.complies or here.cost == math.inf or any(lower):
                continue
            if left is None and (here is best or right is None or 2 * here.cost - right.cost < bar):
                yield from _beyond(line, -1)
            for near, far in ((left, right), (right, left)):
                if near:
                    yield from _between(here, near, far, bar, here is best)

    def _across(self, rate: int, best: Tried) -> Iterator[Point]:
        rates = sorted(self.lines)
        at = rates.index(rate)
        for side in (-1, 1):
            if 0 <= at + side < len(rates):
                other, beside = rates[at + side], self.best(rates[at + side])
                new = _dividing(rate, other, self._rate_stride, 2)
                far_size = beside[1].size if beside else best.size + _along_equal_power(other - rate)
                sizes = [round(best.size + (far_size - best.size) * (r - rate) / (other - rate)) for r in new]
            else:
                reach = abs(rates[at - side] - rate) if len(rates) > 1 else self._rate_stride
                new = sorted({max(rate + side * reach * n, 0) for n in (1, 3)} - {rate})
                sizes = [best.size + _along_equal_power(r - rate) for r in new]
            for each, size in zip(new, sizes, strict=True):
                yield from self._new_line(each, size)

    def _new_line(self, rate: int, size: int) -> list[Point]:
        if self._sizes:
            return [(rate, each) for each in range(len(self._sizes))]
        return [(rate, (round(size / STRIDE) + n) * STRIDE) for n in (-3, -1, 1, 3)]


def _along_equal_power(rates: int) -> int:
    """Return the change of size that makes up for most of the power that slower cells lose."""
    return round(0.7 * rates * lattice.DECADE * math.log10(2) / lattice.HALVING)


def _among_bumps(line: Sequence[Tried], best: Tried) -> Iterator[int]:
    """Yield every size that a bump could make the best. Few violations make the cost jagged, and far from convex."""
    close = [each for each in line if each.complies and abs(each.size - best.size) <= _BUMPS_WITHIN]
    chords = (
        (b, np.interp(b.size, [a.size, c.size], [a.cost, c.cost]))
        for a, b, c in zip(close, close[1:], close[2:], strict=False)
    )
    bump = max((middle.cost - chord for middle, chord in chords), default=0.0)
    for one, other in pairwise(close if bump > _BUMPY * best.cost else []):
        if min(one.cost, other.cost) < best.cost + bump:
            yield from range(one.size + 1, other.size)


def _has_minimum_inside(line: Sequence[Tried]) -> bool:
    """Return whether the cost rises towards the largest battery, which complies, after it has fallen."""
    rises = line[-1].complies and len(line) > 1 and line[-2].complies and line[-2].cost <= line[-1].cost
    return rises and any(not a.complies or a.cost > b.cost for a, b in pairwise(line))


def _beyond(from_end: Sequence[Tried], side: int) -> list[int]:
    """Return sizes past an end of a line, in growing steps."""
    end = from_end[0].size
    gap = min(max(abs(from_end[1].size - end) if len(from_end) > 1 else 0, STRIDE), 4 * lattice.RUNG)
    return [round((end + side * gap * n) / STRIDE) * STRIDE for n in (1, 2, 4, 7)]


def _between(here: Tried, near: Tried, far: Tried | None, bar: float, is_best: bool) -> list[int]:
    """Return sizes between a lowest point and one of its neighbours, if a better battery could lie there."""
    if not near.complies and near.cost < here.cost:
        return _dividing(here.size, near.size, 1, 8 if is_best else 4) if is_best or near.cost < bar else []
    # If the cost is convex, it falls on this side no faster than it rises on the other.
    slope = (far.cost - here.cost) / abs(far.size - here.size) if far else math.inf
    gain = slope * abs(near.size - here.size)
    if slope >= 0 and (is_best or here.cost - gain < bar):
        # A corner, as where wear starts to shorten the life, can hide more within one stride than a smooth minimum.
        is_corner = is_best and gain > _BUMPY * here.cost and abs(near.size - here.size) <= STRIDE
        return _dividing(here.size, near.size, 1 if is_corner else STRIDE, 4)
    return []


def _dividing(one: int, other: int, stride: int, parts: int) -> list[int]:
    """Return the multiples of `stride` that cut a gap most nearly into equal parts."""
    low, high = sorted((one, other))
    cuts = np.round(np.linspace(low, high, parts + 1)[1:-1] / stride).astype(int) * stride
    return [int(cut) for cut in np.unique(cuts) if low < cut < high]
