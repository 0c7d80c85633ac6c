"""The batteries that a search chooses from, numbered from small to large.

They are scaled to the plant and never depend on a price, so after a change of price most are in the cache.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.battery.design import Quote
from engine.sizing.containers import Container
from engine.sizing.question import Question

# Round capacities of one decade, in kWh for each 10 kW of plant. The sparse ones include the paper's Table 3.
_ROUND = (1, 1.2, 1.4, 1.7, 2, 2.3, 2.6, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10)
_SPARSE = (1, 1.4, 2, 3, 4, 5, 7)
_LOWEST_DECADE, _DECADES = -3, 6
# A size counts steps of about 1 %: from 0.36 seconds to 90 hours of rated power.
SIZES_A_ROUND = 16
DECADE = SIZES_A_ROUND * (len(_ROUND) - 1)
LARGEST = _DECADES * DECADE - SIZES_A_ROUND
_MOST_CONTAINERS = 100_000


@dataclass(frozen=True)
class Hardware:
    """A battery to buy. Without `kw`, its power follows from the question's cells."""

    kwh: float
    kw: float | None = None
    quote: Quote | None = None


@dataclass(frozen=True)
class Ladder:
    """Batteries by size, from 0 to `last`.

    A first look covers the `plausible` sizes. A ladder that `is_list` is short, and all of it is tried. Where
    `sizes_power`, the C-rate is searched too.
    """

    hardware: Callable[[int], Hardware]
    last: int
    plausible: tuple[int, int]
    is_list: bool = False
    sizes_power: bool = False
    is_geometric: bool = False

    def spread(self, count: int) -> list[int]:
        """Return some sizes that span the plausible ones."""
        if self.is_list:
            return list(range(self.last + 1))
        low, high = self.plausible
        shares = [(n + 1) / count for n in range(count)]
        if self.is_geometric:
            return [round(low + (high - low) * share) for share in shares]
        return sorted({round((low + 1) * ((high + 1) / (low + 1)) ** share) - 1 for share in [0, *shares]})

    def near(self, size: int, steps_pct: Sequence[int]) -> list[int]:
        """Return the sizes that lie about so many percent from one."""
        if self.is_list:
            return list(range(self.last + 1))
        if self.is_geometric:
            sizes = [size + step for step in steps_pct]
        else:
            sizes = [size + int(math.copysign(math.ceil(abs(step) * (size + 1) / 100), step)) for step in steps_pct]
        return sorted({min(max(each, 0), self.last) for each in sizes})


def capacity_kwh(rated_kw: float, size: int) -> float:
    """Return the capacity of a size."""
    decade = size // DECADE + _LOWEST_DECADE
    place, part = divmod(size % DECADE, SIZES_A_ROUND)
    value = _ROUND[place] + (_ROUND[place + 1] - _ROUND[place]) * part / SIZES_A_ROUND
    return float(f"{float(f'{value:.3g}') * 10.0**decade * rated_kw / 10:.6g}")


def size_of(kwh_per_10_kw: float) -> int:
    """Return the size of a power of ten."""
    return (round(math.log10(kwh_per_10_kw)) - _LOWEST_DECADE) * DECADE


def round_sizes(low: int, high: int, *, sparse: bool = False) -> list[int]:
    """Return the sizes from `low` to `high` whose capacities are round numbers."""
    first = math.ceil(max(low, 0) / SIZES_A_ROUND) * SIZES_A_ROUND
    sizes = range(first, min(high, LARGEST) + 1, SIZES_A_ROUND)
    return [size for size in sizes if not sparse or _ROUND[size % DECADE // SIZES_A_ROUND] in _SPARSE]


def ladder_of(question: Question) -> Ladder:
    """Return the capacities that a question lists, or else all capacities."""
    sizes_power = question.options.size_power
    if question.options.sizes:
        return listed([Hardware(kwh) for kwh in sorted(set(question.options.sizes))], sizes_power)
    # Cells of limited power are of no use at the smallest sizes, so those are tried only if the curve leads there.
    is_ideal = question.battery.max_c_rate is None and not sizes_power
    plausible = (size_of(0.01) if is_ideal else size_of(0.1) - DECADE // 4, size_of(10))
    return Ladder(
        lambda size: Hardware(capacity_kwh(question.rated_kw, size)),
        LARGEST,
        plausible,
        sizes_power=sizes_power,
        is_geometric=True,
    )


def listed(batteries: Sequence[Hardware], sizes_power: bool = False) -> Ladder:
    """Return a ladder of just these batteries."""
    return Ladder(batteries.__getitem__, len(batteries) - 1, (0, 0), is_list=True, sizes_power=sizes_power)


def whole_numbers_of(container: Container, rated_kw: float) -> Ladder:
    """Return a ladder of one container, two, and so on."""

    def hardware(size: int) -> Hardware:
        count = size + 1
        return Hardware(
            count * container.kwh, count * container.kw, Quote(count * container.price, container.name, count)
        )

    def size_for(kwh: float, kw: float) -> int:
        return min(math.ceil(max(kwh / container.kwh, kw / container.kw)), _MOST_CONTAINERS)

    largest = size_for(capacity_kwh(rated_kw, LARGEST), 2 * rated_kw)
    return Ladder(hardware, largest, (size_for(rated_kw / 200, 0) - 1, size_for(rated_kw / 2, rated_kw)))


NO_BATTERY = listed([Hardware(0.0, 0.0)])
