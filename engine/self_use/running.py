"""Batteries under way: they are handed the steps in time order, a stretch at a time, and keep their charge between."""

import dataclasses
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from engine.runtime import progress
from engine.runtime.cache import cached
from engine.self_use.dispatch_kernels import Orders, SharedValues, run_under_terms, trace_under_terms
from engine.self_use.flows import Flows, Systems
from engine.self_use.kernels import run_batteries
from engine.self_use.planning import Planner, slots_a_period, surplus_orders
from engine.self_use.premises import Premises, RiseLimit
from engine.self_use.summaries import Steps, steps_in_order
from engine.self_use.terms import GridTerms
from engine.units import Floats, Ints

# Systems are run in whole vector registers; a remainder would be run one by one and take longer than padding.
LANES = 8
# Orders are made for about a month at a time, which keeps them to a few megabytes.
_SLOTS_AT_ONCE = 3000
# Work can be cancelled, and other visitors get the threads, after this many rows or this many days of planning.
_ROWS_A_PIECE = 150_000
_PLANNED_DAYS_A_PIECE = 30


def lanes_of(systems: Systems, rated_kw: float) -> Floats:
    """Return a column for each system: its factor on PV, capacity, power and export limit."""
    count = systems.pv_kw.size
    lanes = np.zeros((4, count if count == 1 else -(-count // LANES) * LANES))
    limits_kw = systems.terms.export_limits_kw(systems.pv_kw)
    lanes[:, :count] = systems.pv_kw / rated_kw, systems.battery_kwh, systems.battery_kw, limits_kw
    return lanes


def site_of(systems: Systems) -> SharedValues:
    """Return what all the systems share, as the kernels take it."""
    return float(systems.load_scale), systems.one_way, float(systems.terms.import_kw)


def at_flat_prices(flows: Flows, terms: GridTerms) -> Flows:
    """Return books with the money of plain terms filled in. Those under a tariff have theirs already."""
    if terms.tariff is not None:
        return flows
    money = {
        "import_cost": flows.import_kwh * terms.import_price,
        "export_income": flows.export_kwh * terms.export_price,
    }
    return dataclasses.replace(flows, **money)


def planner_for(premises: Premises, limit: RiseLimit, systems: Systems) -> Planner | None:
    """Return the planner of systems that follow the prices, or None if they only store the surplus."""
    terms, tariff = systems.terms, systems.terms.tariff
    if tariff is None or terms.dispatch == "surplus" or not systems.battery_kwh.any():
        return None
    past = _period_sums(premises, limit, tariff.first_slot, tariff.buy.size, slots_a_period(tariff))
    return Planner(terms, tariff, past * [1, systems.load_scale, 1], premises.rated_kw, systems.one_way)


@cached
def _period_sums(premises: Premises, limit: RiseLimit, first_slot: int, slots: int, per: int) -> Floats:
    sums = np.zeros((slots // per, 3))
    for steps in steps_in_order(premises, limit):
        np.add.at(sums, (steps.slots - first_slot) // per, steps.rows[:, 1:])
    return sums


class Running:
    """Some systems, which start with empty batteries."""

    def __init__(self, systems: Systems, rated_kw: float, planner: Planner | None = None) -> None:
        self._systems, self._planner, tariff = systems, planner, systems.terms.tariff
        self._lanes = lanes_of(systems, rated_kw)
        self._state = np.zeros((3, self._lanes.shape[1]))
        self._site = site_of(systems)
        self._planned: Orders | None = None
        self._prices = np.zeros((1, 4)) if tariff is None else tariff.rows

    @classmethod
    def on(cls, premises: Premises, limit: RiseLimit, systems: Systems) -> "Running":
        """Return the systems on these premises, with a planner if they need one."""
        return cls(systems, premises.rated_kw, planner_for(premises, limit, systems))

    @property
    def stored_kwh(self) -> float:
        """Return what the first battery holds."""
        return float(self._state[0, 0])

    def pieces(self, parts: Iterable[Steps]) -> Iterator[Steps]:
        """Yield steps in stretches of whole days that each take well under a second, reporting progress."""
        for steps in parts:
            yield from progress.steps(self._cut(steps), "Running the batteries")

    def _cut(self, steps: Steps) -> list[Steps]:
        days = steps.edges.size - 1
        at_once = max(_ROWS_A_PIECE // np.diff(steps.edges).max(initial=1), 1)
        if self._planner is not None:
            at_once = min(at_once, _PLANNED_DAYS_A_PIECE)
        return [steps.days(first, min(first + at_once, days)) for first in range(0, days, at_once)]

    def through(self, steps: Steps) -> Flows:
        """Return each system's books over the next steps."""
        rows, count, systems = read_only(steps.rows), self._systems.pv_kw.size, self._systems
        if systems.terms.tariff is None:
            before = self._state[0].copy()
            moved = run_batteries(rows, self._lanes, systems.load_scale, systems.one_way, self._state[0])
            totals = np.vstack([moved, self._state[0] - before])
        else:
            totals, slots = np.zeros((12, self._lanes.shape[1])), self._slots(steps)
            cuts = np.searchsorted(slots, np.arange(0, len(self._prices) + _SLOTS_AT_ONCE, _SLOTS_AT_ONCE))
            for part in (slice(lo, hi) for lo, hi in pairwise(cuts) if lo < hi):
                plan = self._orders(slots[part])
                totals += run_under_terms(
                    rows[part], slots[part], self._lanes, self._site, self._prices, plan, self._state
                )
        scale = self._lanes[0, :count]
        available, limited, load = (rows[:, column].sum() for column in range(3))
        flows = Flows(scale * available, scale * limited, np.full(count, load * systems.load_scale), *totals[:, :count])
        return at_flat_prices(flows, systems.terms)

    def traced(self, steps: Steps) -> tuple[Flows, Floats]:
        """Return the first system's energy books for each of the next steps, and what it holds after each."""
        rows, slots, before = read_only(steps.rows), self._slots(steps), self.stored_kwh
        plan = self._orders(slots)
        moved = trace_under_terms(rows, slots, self._lanes, self._site, self._prices, plan, self._state)
        direct, caught, charged, grid, given, _, thrown, held = moved
        scale, stopped = self._lanes[0, 0], self._prices[slots, 1] < 0
        site = rows[:, 0] * scale, rows[:, 1] * scale, rows[:, 2] * self._systems.load_scale
        gain = np.diff(held, prepend=before)
        return Flows(*site, direct, caught, charged, given, gain, grid, thrown * ~stopped, thrown * stopped), held

    def _slots(self, steps: Steps) -> Ints:
        tariff = self._systems.terms.tariff
        return np.zeros_like(steps.slots) if tariff is None else steps.slots - tariff.first_slot

    def _orders(self, slots: Ints) -> Orders:
        if self._planner is None or not slots.size:
            return surplus_orders(self._lanes.shape[1])
        first, last = int(slots[0]), int(slots[-1])
        if self._planned is None or last >= self._planned[1] + len(self._planned[0]) * self._planned[2]:
            # One system is often run a day at a time, and a day lies in two plans.
            ahead = first + _SLOTS_AT_ONCE if self._lanes.shape[1] == 1 else last
            self._planned = self._planner.orders(self._lanes, first, max(last, ahead))
        return self._planned


def read_only(rows: Floats) -> Floats:
    """Return a view that cannot be written to, so that one compiled form serves fresh and cached rows alike."""
    rows = rows.view()
    rows.flags.writeable = False
    return rows
