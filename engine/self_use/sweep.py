"""The energy books of many systems at once, from cached summaries."""

import dataclasses
from collections.abc import Sequence
from functools import partial

import numpy as np

from engine.runtime import progress
from engine.runtime.cache import cached
from engine.runtime.compiled import on_all_cores, thread_count
from engine.self_use.flows import Flows, Systems
from engine.self_use.ideal import ideal_books
from engine.self_use.premises import NO_LIMIT, Premises, RiseLimit
from engine.self_use.running import LANES, Running, at_flat_prices, planner_for
from engine.self_use.summaries import (
    MONTHS,
    MOST_STEPS,
    Bins,
    bins_for,
    block_samples,
    spans,
    steps_for,
    steps_in_order,
)
from engine.self_use.terms import PLAIN
from engine.units import NS_PER_SECOND

# The steps of one limit take up to 24 MB.
_LIMITS_AT_ONCE = 3


def sweep(premises: Premises, limits: Sequence[RiseLimit], systems: Systems) -> list[Flows]:
    """Return the books of all systems under each limit.

    Without a battery or a tariff every sample counts. Otherwise a long record is averaged after limiting: see
    `averaging`.
    """
    if needs_no_order(systems):
        return [_from_bins(binned.whole, premises, systems) for binned in bins_for(premises, limits)]
    if systems.is_ideal:
        each = [systems.part(slice(index, index + 1)) for index in range(systems.pv_kw.size)]
        return [joined([ideal_by_slot(premises, limit, one).map(np.sum) for one in each]) for limit in limits]
    return [at_flat_prices(flows, systems.terms) for flows in _in_order(premises, tuple(limits), _unpriced(systems))]


def needs_no_order(systems: Systems) -> bool:
    """Return whether the books are the same in whatever order the samples come."""
    return systems.terms.tariff is None and not systems.battery_kwh.any()


def _unpriced(systems: Systems) -> Systems:
    """Return the systems without flat prices, so that a change of those finds the books in the cache."""
    return systems if systems.terms.tariff else dataclasses.replace(systems, terms=PLAIN)


@cached
def _in_order(premises: Premises, limits: tuple[RiseLimit, ...], systems: Systems) -> list[Flows]:
    count = systems.pv_kw.size
    width = -(-count // (thread_count() * LANES)) * LANES
    shares = [systems.part(slice(first, first + width)) for first in range(0, count, width)]
    if premises.samples > MOST_STEPS and len(limits) > 1:
        with progress.part(0, 0.5):
            _read_once(premises, limits)
    return [_run(premises, limit, systems, shares) for limit in progress.steps(limits)]


@cached
def _read_once(premises: Premises, limits: tuple[RiseLimit, ...]) -> None:
    """Put the steps of several limits in the cache, from as few readings of the record as memory allows."""
    for span in progress.steps(spans(premises)):
        for first in range(0, len(limits), _LIMITS_AT_ONCE):
            steps_for(span, limits[first : first + _LIMITS_AT_ONCE])


def _run(premises: Premises, limit: RiseLimit, systems: Systems, shares: list[Systems]) -> Flows:
    """Return the books of some systems, each share of which is run on a core of its own."""
    planner = planner_for(premises, limit, systems)
    runs = [Running(share, premises.rated_kw, planner) for share in shares]
    books = []
    for piece in runs[0].pieces(steps_in_order(premises, limit)):
        books.append(joined(on_all_cores(partial(Running.through, steps=piece), runs)))
    return summed(books)


@cached
def ideal_by_slot(premises: Premises, limit: RiseLimit, system: Systems) -> Flows:
    """Return the books of one system under the ideal dispatch, for each slot of its tariff."""
    return ideal_books(steps_in_order(premises, limit), premises.rated_kw, system)


def by_day(premises: Premises, limit: RiseLimit, system: Systems) -> Flows:
    """Return one system's books for each day of the PV record."""
    if not (system.is_ideal and (tariff := system.terms.tariff)):
        return at_flat_prices(_by_day(premises, limit, _unpriced(system)), system.terms)
    starts = premises.slots(premises.day_edges[1:-1]) - tariff.first_slot
    day = np.searchsorted(starts, np.arange(tariff.buy.size), "right")
    return ideal_by_slot(premises, limit, system).map(lambda values: np.bincount(day, values, starts.size + 1))


@cached
def _by_day(premises: Premises, limit: RiseLimit, system: Systems) -> Flows:
    running = Running.on(premises, limit, system)
    books = []
    for piece in running.pieces(steps_in_order(premises, limit)):
        books.append(joined([running.through(piece.days(day, day + 1)) for day in range(piece.edges.size - 1)]))
    return joined(books)


def by_month(premises: Premises, limit: RiseLimit, system: Systems) -> Flows:
    """Return one system's books for January to December, summed over the years. They add up to those of `sweep`."""
    if needs_no_order(system):
        (binned,) = bins_for(premises, [limit], by_month=True)
        return joined([_from_bins(bins, premises, system) for bins in binned.months])
    months = [date.month - 1 for date in premises.pv.dates]
    return by_day(premises, limit, system).map(lambda daily: np.bincount(months, daily, MONTHS))


def joined(parts: Sequence[Flows]) -> Flows:
    """Return several books as one, side by side."""
    return Flows(*(np.hstack([getattr(part, field.name) for part in parts]) for field in dataclasses.fields(Flows)))


def summed(parts: Sequence[Flows]) -> Flows:
    """Return the books of the same systems over several periods as one."""
    return Flows(*(sum(getattr(part, field.name) for part in parts) for field in dataclasses.fields(Flows)))


@dataclasses.dataclass(frozen=True)
class Averaging:
    """The step on which systems are run in order, and the most by which it raises SSR without a battery or a limit."""

    step_s: float
    ssr_points: float


def averaging(premises: Premises, systems: Systems) -> Averaging | None:
    """Return what `sweep` gives up for these PV sizes under a battery or a tariff, or None if it uses every sample."""
    block = block_samples(premises)
    if block == 1:
        return None
    bare = Systems.of(np.unique(systems.pv_kw), load_scale=systems.load_scale)
    return Averaging(block * premises.step_ns / NS_PER_SECOND, _averaging_points(premises, bare))


@cached
def _averaging_points(premises: Premises, bare: Systems) -> float:
    averaged = _run(premises, NO_LIMIT, bare, [bare])
    (exact,) = sweep(premises, [NO_LIMIT], bare)
    return float(np.max(np.abs(averaged.ssr_pct - exact.ssr_pct)))


def _from_bins(bins: Bins, premises: Premises, systems: Systems) -> Flows:
    scale, load = systems.pv_kw / premises.rated_kw, bins.load_kwh * systems.load_scale
    direct = np.minimum(np.outer(scale, bins.pv_kwh), load).sum(axis=1)
    none = np.zeros(scale.size)
    flows = Flows(scale * bins.available_kwh, scale * bins.pv_kwh.sum(), none + load.sum(), direct, *[none] * 4)
    return at_flat_prices(flows, systems.terms)
