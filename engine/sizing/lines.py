"""Where a cheaper battery could still lie, among the sizes tried under one setting.

The cost is taken to be roughly convex in the size. Only results steer the choice, so a search is repeatable.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.sizing.option import Option

_GROWING = (1, 2, 4)


class Trial(NamedTuple):
    """One size that was tried. `cost` is what it adds to the plant's own, and infinite where that is not defined."""

    size: int
    cost: float
    complies: bool
    worst_period_pct: float
    option: Option | None = None

    @property
    def counts(self) -> bool:
        """Return whether this could be the answer."""
        return self.complies and self.cost < math.inf


def sizes_to_try(line: Sequence[Trial], best: Trial | None, bar: float, parts: int) -> Iterator[int]:
    """Yield sizes that might cost less than `bar`. The line is in order of size; `best` may lie on another.

    The gap in which a line starts to comply is cut into `parts` if the best lies beside it.
    """
    if len(line) < 2 or any(each.cost == math.inf or math.isnan(each.worst_period_pct) for each in line):
        return
    for at, (left, right) in enumerate(pairwise(line)):
        if (left.complies or right.complies) and _least_between(line, at) < bar:
            pieces = 2
            if best is left or best is right:
                pieces = 4 if left.complies and right.complies else parts
            yield from (round(left.size + (right.size - left.size) * n / pieces) for n in range(1, pieces))

    first, second = line[:2]
    if first is best or (first.complies and first.cost - 2 * (second.cost - first.cost) < bar):
        yield from (first.size - (second.size - first.size) * n for n in _GROWING)
    before, last = line[-2:]
    if last is best or _may_gain_above(before, last, bar):
        yield from (last.size + (last.size - before.size) * n for n in _GROWING)


def _may_gain_above(before: Trial, last: Trial, bar: float) -> bool:
    if not last.complies and last.cost < bar:
        return True
    return last.cost < before.cost and last.cost - 4 * (before.cost - last.cost) < bar


def _least_between(line: Sequence[Trial], at: int) -> float:
    """Return the least that a convex cost can be between two neighbours, from its slopes on either side of them."""
    left, right = line[at], line[at + 1]
    width = right.size - left.size
    from_left = from_right = -math.inf
    if at > 0:
        from_left = left.cost + min(_slope(line[at - 1], left), 0) * width
    if at + 2 < len(line):
        from_right = right.cost - max(_slope(right, line[at + 2]), 0) * width
    return min(left.cost, right.cost, max(from_left, from_right))


def _slope(left: Trial, right: Trial) -> float:
    return (right.cost - left.cost) / (right.size - left.size)
