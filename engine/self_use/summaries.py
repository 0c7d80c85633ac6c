"""What one pass over the records leaves behind, so that sizes and prices can change without another.

Both limiters scale with rated power, so a summary made for one PV size and one yearly consumption serves all.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from engine.money.clock import SLOT_NS
from engine.runtime import cache, progress
from engine.runtime.compiled import on_all_cores
from engine.self_use import kernels
from engine.self_use.premises import Inverter, Piece, Premises, RiseLimit
from engine.units import NS_PER_SECOND, SECONDS_PER_MINUTE, Floats, Ints

MONTHS = 12
# A little over a year of minutes. A battery is run on no more steps than this while the user waits.
MOST_STEPS = 600_000
# Steps are kept, and held in memory, for this many days at a time. Every quarter hour has one at least.
_SPAN_DAYS = 4 * 366


@dataclass(frozen=True)
class Bins:
    """Samples merged by their ratio of load to PV. Direct use for any size is the sum of the smaller of the two."""

    available_kwh: float
    pv_kwh: Floats
    load_kwh: Floats


@dataclass(frozen=True)
class Binned:
    """Bins for the whole and, if asked for, for each month of the year; and each day's hours that both cover."""

    whole: Bins
    months: list[Bins]
    day_hours: Floats
    day_kwh: Floats  # available
    peak_kw: float


@dataclass(frozen=True)
class Steps:
    """Rows of available, limited and load energy and hours, in time order. Day `i` is `edges[i]` to `edges[i + 1]`."""

    rows: Floats
    edges: Ints
    slots: Ints  # the quarter hour in which each row starts

    def days(self, first: int, stop: int) -> "Steps":
        """Return some of the days."""
        lo, hi = self.edges[first], self.edges[stop]
        return Steps(self.rows[lo:hi], self.edges[first : stop + 1] - lo, self.slots[lo:hi])


def merged(premises: Premises, piece: Piece, limited: Floats, block: int) -> Steps:
    """Return a piece as steps of `block` samples."""
    first, last = premises.slots(piece.offset + np.array([0, piece.load.size]))
    ends_ns = np.arange(first + 1, last + 2) * SLOT_NS
    slot_edges = -((premises.pv.start_ns - ends_ns) // premises.step_ns) - piece.offset
    power = (piece.available, limited, piece.load)
    rows, counts, slots = kernels.merge_steps(power, piece.edges, slot_edges, block, premises.step_h)
    return Steps(rows.copy(), np.append(0, np.cumsum(counts)), slots + first)


class _Collector(Protocol):
    def add(self, piece: Piece, limited: Floats) -> None: ...

    def result(self) -> Any: ...


class _BinCollector:
    def __init__(self, premises: Premises, by_month: bool) -> None:
        self._step_h = premises.step_h
        self._group_of_day = np.array([date.month - 1 if by_month else 0 for date in premises.pv.dates])
        self._bins = np.zeros((MONTHS if by_month else 1, kernels.BINS, 2))
        self._days: list[Floats] = []

    def add(self, piece: Piece, limited: Floats) -> None:
        groups = self._group_of_day[piece.first_day :][: piece.edges.size - 1]
        self._days.append(kernels.add_to_bins(piece.available, limited, piece.load, piece.edges, groups, self._bins))

    def result(self) -> Binned:
        samples, sums, peaks = np.concatenate(self._days).T
        available = np.bincount(self._group_of_day, sums, len(self._bins)) * self._step_h
        whole = self._filled(available.sum(), self._bins.sum(axis=0))
        months = list(map(self._filled, available, self._bins)) if len(self._bins) == MONTHS else []
        return Binned(whole, months, samples * self._step_h, sums * self._step_h, peaks.max())

    def _filled(self, available_kwh: float, bins: Floats) -> Bins:
        return Bins(available_kwh, *(bins[bins[:, 0] + bins[:, 1] > 0] * self._step_h).T)


class _StepCollector:
    def __init__(self, premises: Premises) -> None:
        self._premises, self._block = premises, block_samples(premises)
        self._parts: list[Steps] = []

    def add(self, piece: Piece, limited: Floats) -> None:
        self._parts.append(merged(self._premises, piece, limited, self._block))

    def result(self) -> Steps:
        parts = ((each.rows, np.diff(each.edges), each.slots) for each in self._parts)
        rows, counts, slots = map(np.concatenate, zip(*parts, strict=True))
        return Steps(rows, np.append(0, np.cumsum(counts)), slots)


def block_samples(premises: Premises) -> int:
    """Return how many samples make one step for the battery: 1 unless the record is longer than a year of minutes."""
    if premises.samples_a_row:
        return premises.samples_a_row
    needed = math.ceil(premises.samples / MOST_STEPS)
    minute = max(round(SECONDS_PER_MINUTE * NS_PER_SECOND / premises.step_ns), 1)
    if needed > minute:
        return math.ceil(needed / minute) * minute
    return next(block for block in range(needed, minute + 1) if minute % block == 0)


def most_rows(premises: Premises) -> int:
    """Return about how many steps for the battery a record gives. None runs from one slot into the next."""
    slots = premises.samples * premises.step_ns // SLOT_NS
    return min(premises.samples, max(premises.samples // block_samples(premises), slots))


def bins_for(premises: Premises, limits: Sequence[RiseLimit], by_month: bool = False) -> list[Binned]:
    """Return the bins for each limit: for the whole record, and with `by_month` for each month too."""
    # Where a second reading would keep the user waiting, the months are made at once.
    by_month = by_month or premises.samples > MOST_STEPS
    return _collect(premises, limits, ("bins", by_month), lambda: _BinCollector(premises, by_month))


def steps_for(premises: Premises, limits: Sequence[RiseLimit]) -> list[Steps]:
    """Return the steps for each limit."""
    return _collect(premises, limits, "steps", lambda: _StepCollector(premises))


def spans(premises: Premises) -> list[Premises]:
    """Return the premises in spans of whole days, each short enough for its steps to be held in memory."""
    dates = premises.pv.dates
    if len(dates) <= _SPAN_DAYS:
        return [premises]
    starts = [None, *dates[_SPAN_DAYS::_SPAN_DAYS], None]
    block = block_samples(premises)
    return [replace(premises, pv=premises.pv.between(*ends), samples_a_row=block) for ends in pairwise(starts)]


def steps_in_order(premises: Premises, limit: RiseLimit) -> Iterator[Steps]:
    """Yield the steps of each span."""
    for span in progress.steps(spans(premises)):
        yield steps_for(span, [limit])[0]


def _collect(premises: Premises, limits: Sequence[RiseLimit], kind: Any, start: Callable[[], _Collector]) -> list[Any]:
    """Return a summary for each limit. Each is cached on its own, and all that are missing share one reading."""
    base = cache.key_of(__name__, kind, premises)
    keys = {limit: cache.key_of(base, limit) for limit in limits}
    with cache.one_at_a_time(base):
        found = {limit: cache.load(key) for limit, key in keys.items()}
        missing = {limit: (Inverter(premises, limit), start()) for limit in keys if found[limit] is None}
        if missing:
            _feed(premises, list(missing.values()))
        for limit, (_, collector) in missing.items():
            found[limit] = collector.result()
            cache.save(keys[limit], found[limit])
    return [found[limit] for limit in limits]


def _feed(premises: Premises, takers: Sequence[tuple[Inverter, _Collector]]) -> None:
    """Give every piece to each limit's collector, while the next piece is being read."""

    def take(piece: Piece) -> None:
        on_all_cores(lambda taker: taker[1].add(piece, taker[0].output(piece)), takers)

    with ThreadPoolExecutor(1) as feeder:
        taking = feeder.submit(lambda: None)
        for piece in premises.pieces("Limiting PV and matching it with the load"):
            taking.result()
            taking = feeder.submit(take, piece)
        taking.result()
