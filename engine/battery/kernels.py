"""The sweep of `LANES` designs through a record, and the trace of one.

A record is taken in short stretches without a gap. The controller runs first, and its outputs are then scored, which
most stretches do not need: only a battery that falls short can break a limit.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from engine.battery import control, counting, lanes
from engine.battery.control import ETA, EXCESS_DOWN, EXCESS_UP, FLOOR, LAG, OUT, STORED, Bounds, Cells, Pace, Seen
from engine.battery.counting import (
    AGE,
    COUNTED,
    MIDNIGHT,
    QUIET,
    ROUNDING,
    SINCE_SHORT,
    STRETCH,
    Scoring,
    State,
)
from engine.battery.lanes import Lanes, any_above, high, if_above, load, low, magnitude, spread, store, times_plus
from engine.runtime.compiled import inlined, variant
from engine.units import Floats, Ints

# Rows of a day's totals.
DELIVERED, CURTAILED, CHARGED, STORED_AT_END, PEAK, WORST_FALL, WORST_RISE, SHORT, SHORT_OF_POWER = range(9)
MEASURED_DOWN, STEPS_DOWN, PUBLISHED_DOWN, BALANCING_DOWN, STEPS_UP, PUBLISHED_UP, BALANCING_UP = range(9, 16)
TOTAL_ROWS = 16
_LOOK_EVERY = 8


@inlined
def _add(totals: Floats, row: int, value: Lanes) -> None:
    store(totals, row, load(totals, row) + value)


@inlined
def _bounds(
    kind: int, cells: Cells, pace: Pace, state: State, seen: Seen, stored: Lanes, previous: Lanes, power: float,
    forecast: float,
) -> Bounds:  # fmt: skip
    lowest, highest = control.bounds(kind, pace, state.memory, seen, previous)
    if kind == control.CEILING:
        ceiling = control.own_ceiling(cells, pace, state.table, stored, power, state.clocks[COUNTED])
        highest = control.under(ceiling, lowest, highest)
    if kind != control.STANDARD and forecast < math.inf:
        highest = control.under_forecast(cells, pace, stored, forecast, lowest, highest)
    return lowest, highest


@inlined
def _steer(
    kind: int, power: Floats, forecast: Floats, pace: Pace, scoring: Scoring, state: State, age: int, totals: Floats
) -> int:
    """Run the whole controller until the batteries could coast, and return the number of steps taken."""
    table, ring, mask = state.table, state.ring, len(state.ring) - 1
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    curtailed, charged, peak = load(totals, CURTAILED), load(totals, CHARGED), load(totals, PEAK)
    taken, seen = power.size, control.recalled(state.memory)
    fell_short = forecast.size > 0  # a forecast's ceiling can break a limit too
    may_coast = kind != control.WINDOW and not forecast.size
    margin = scoring.tolerance
    if kind != control.WINDOW and pace.fall < math.inf:
        margin += scoring.fall - pace.fall
    for t in range(power.size):
        now, before, previous = power[t], stored, out
        allowed = forecast[t] if kind != control.STANDARD and forecast.size else math.inf
        if kind == control.WINDOW:
            seen = control.after(state.memory, seen, previous)
        lowest, highest = _bounds(kind, cells, pace, state, seen, stored, previous, now, allowed)
        flow, out, stored = control.step(cells, stored, lowest, highest, now)
        store(ring, (age + t) & mask, out)
        if kind == control.CEILING and scoring.feedback:
            counting.feed_back(state, age + t, scoring, now, previous - out)
        curtailed += flow + now - out
        charged, peak = charged - low(flow, 0.0), high(peak, magnitude(flow))
        if any_above(lowest - now, flow):
            short, fell_short = if_above(lowest - out, margin, 1.0), True
            _add(totals, SHORT, short)
            _add(totals, SHORT_OF_POWER, if_above(before * cells.eta, cells.most_out, short))
        elif may_coast and (t + 1) % _LOOK_EVERY == 0:
            steered = magnitude(flow - times_plus(before, cells.pull, cells.offset))
            if not any_above(steered + (flow + now - out), 0.0):
                taken = t + 1
                break
    if fell_short:
        state.clocks[SINCE_SHORT] = 0
    if kind == control.WINDOW:
        control.remember(state.memory, seen)
    store(table, STORED, stored)
    store(table, OUT, out)
    store(totals, CURTAILED, curtailed)
    store(totals, CHARGED, charged)
    store(totals, PEAK, peak)
    return taken


@inlined
def _coast(kind: int, power: Floats, pace: Pace, scoring: Scoring, state: State, age: int, totals: Floats) -> int:
    """Go on from a step on which no limit held any battery, until one might. Return the number of steps taken.

    Each battery only drifts towards its SOC set point. That flow shrinks and keeps its sign, so it meets none of the
    battery's own limits and sets no peak, and a third of the controller's operations give the same result.
    """
    table, ring, mask = state.table, state.ring, len(state.ring) - 1
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    if any_above(cells.pull, load(table, ETA)):  # the drift would overshoot
        return 0
    floor = above_floor = spread(0.0)
    if kind == control.CEILING:
        floor, above_floor = load(table, FLOOR), control.least_above_floor(cells, pace, table, stored)
    flow, charged, taken = times_plus(stored, cells.pull, cells.offset), load(totals, CHARGED), 0
    charging, gentle = if_above(0.0, flow, -1.0), low(pace.rise, pace.fall)
    loss = charging * cells.eta - (1.0 + charging) * cells.inverse_eta
    for t in range(power.size):
        wanted = flow + power[t]
        if not power[t] > 0 or any_above(magnitude(wanted - out), low(gentle, wanted)):
            break
        if kind == control.CEILING:
            recovered = control.recovered_floor(table, floor, power[t])
            if any_above(wanted, recovered + above_floor):
                break
            floor = recovered
        out, stored, charged = wanted, times_plus(flow, loss, stored), times_plus(flow, charging, charged)
        flow, taken = times_plus(stored, cells.pull, cells.offset), t + 1
        store(ring, (age + t) & mask, out)
        if kind == control.CEILING and scoring.feedback:
            counting.feed_back(state, age + t, scoring, power[t], spread(0.0))
    store(table, STORED, stored)
    store(table, OUT, out)
    store(table, FLOOR, floor)
    store(totals, CHARGED, charged)
    return taken


@inlined
def _add_up(ring: Floats, first: int, stop: int, minute: int, totals: Floats) -> None:
    """Add up some outputs of a segment, and find their steepest changes over a minute."""
    mask, delivered = len(ring) - 1, load(totals, DELIVERED)
    fall, lowest = load(totals, WORST_FALL), 0.0 - load(totals, WORST_RISE)
    for n in range(first, min(stop, minute)):
        delivered += load(ring, n & mask)
    for n in range(max(first, minute), stop):
        out = load(ring, n & mask)
        drop = load(ring, (n - minute) & mask) - out
        delivered, fall, lowest = delivered + out, high(fall, drop), low(lowest, drop)
    store(totals, DELIVERED, delivered)
    store(totals, WORST_FALL, fall)
    store(totals, WORST_RISE, 0.0 - lowest)


@inlined
def _count_falls(state: State, first: int, stop: int, scoring: Scoring, totals: Floats) -> None:
    """Count the outputs that break a limit by the operator's measure."""
    ring, mask, count, lag = state.ring, len(state.ring) - 1, spread(0.0), scoring.lags[0]
    if scoring.lags.size == 1 and scoring.measure == counting.DIFFERENCE:  # the usual rule, in a tighter loop
        fall = scoring.falls[0]
        for n in range(max(first, lag), stop):
            count += if_above(load(ring, (n - lag) & mask) - load(ring, n & mask), fall, 1.0)
    else:
        for n in range(first, stop):
            count += counting.violations_at(state, n, scoring)
    _add(totals, MEASURED_DOWN, count)


@inlined
def _has_steep_step(ring: Floats, first: int, stop: int, scoring: Scoring) -> bool:
    mask, gentle = len(ring) - 1, low(scoring.rise, scoring.fall)
    for n in range(first, stop):
        if any_above(magnitude(load(ring, n & mask) - load(ring, (n - 1) & mask)), gentle):
            return True
    return False


@inlined
def _score_steps(rises_too: bool, state: State, first: int, stop: int, scoring: Scoring, totals: Floats) -> None:
    """Score some outputs from step to step. `LAG` is how far the follower of the balancing definition is above them."""
    table, ring, mask, tolerance = state.table, state.ring, len(state.ring) - 1, scoring.tolerance
    lag, excess_down, excess_up = load(table, LAG), load(table, EXCESS_DOWN), load(table, EXCESS_UP)
    downs, published_down, balancing_down = spread(0.0), spread(0.0), spread(0.0)
    ups, published_up, balancing_up = spread(0.0), spread(0.0), spread(0.0)
    for n in range(first, stop):
        drop = load(ring, (n - 1) & mask) - load(ring, n & mask)
        over, lag_before = drop - scoring.fall, lag
        excess_down, lag = if_above(over, tolerance, excess_down + over), lag + over
        lag = if_above(lag, tolerance * ROUNDING, lag)
        downs, published_down = downs + if_above(over, tolerance, 1.0), published_down + excess_down
        balancing_down += lag
        if rises_too:
            over = (0.0 - scoring.rise) - drop
            excess_up, lead = if_above(over, tolerance, excess_up + over), over - lag_before
            lead = if_above(lead, tolerance * ROUNDING, lead)
            ups, published_up = ups + if_above(over, tolerance, 1.0), published_up + excess_up
            lag, balancing_up = lag - lead, balancing_up + lead
    store(table, LAG, lag)
    store(table, EXCESS_DOWN, excess_down)
    store(table, EXCESS_UP, excess_up)
    for row, value in enumerate((downs, published_down, balancing_down, ups, published_up, balancing_up)):
        _add(totals, STEPS_DOWN + row, value)


@inlined
def _begin(kind: int, pace: Pace, state: State, power: float, forecast: float) -> Lanes:
    """Start a segment, and return its first output."""
    out = control.begin(kind, control.cells_of(state.table), pace, state.table, state.memory, power, forecast)
    store(state.table, OUT, out)
    store(state.ring, 0, out)
    state.available[0] = power
    for row in range(LAG, EXCESS_UP + 1):
        store(state.table, row, spread(0.0))
    return out


@inlined
def _stretch(
    kind: int, power: Floats, forecast: Floats, pace: Pace, scoring: Scoring, state: State, totals: Floats,
    counts: bool,
) -> None:  # fmt: skip
    """Take some samples without a gap."""
    table, clocks, first, t = state.table, state.clocks, state.clocks[AGE], 0
    if first == 0:
        out = _begin(kind, pace, state, power[0], forecast[0] if forecast.size else math.inf)
        _add(totals, CURTAILED, power[0] - out)
        t = 1
    while t < power.size:
        t += _steer(kind, power[t:], forecast[t:], pace, scoring, state, first + t, totals)
        if kind != control.WINDOW and t < power.size:
            t += _coast(kind, power[t:], pace, scoring, state, first + t, totals)
    stop, since_short = first + power.size, clocks[SINCE_SHORT]
    _add_up(state.ring, first, stop, scoring.minute, totals)
    if counts and since_short < len(state.ring):
        _count_falls(state, first, stop, scoring, totals)
    if scoring.energies and (
        since_short == 0
        or any_above(magnitude(load(table, LAG)), 0.0)
        or (kind == control.WINDOW and _has_steep_step(state.ring, max(first, 1), stop, scoring))
    ):
        _score_steps(kind == control.WINDOW, state, max(first, 1), stop, scoring, totals)
    clocks[AGE], clocks[SINCE_SHORT] = stop, since_short + power.size


@inlined
def _survey(values: Floats) -> tuple[int, int]:
    """Return how many of some values are gaps, and how many are zero."""
    gaps = zeros = 0
    for t in range(values.size):
        gaps, zeros = gaps + (values[t] != values[t]), zeros + (values[t] == 0)
    return gaps, zeros


@inlined
def _day(
    kind: int, power: Floats, forecast: Floats, pace: Pace, scoring: Scoring, state: State, totals: Floats,
    outputs: Floats, first_sample: int,
) -> None:  # fmt: skip
    table, clocks, lo = state.table, state.clocks, 0
    while lo < power.size:
        hi = min(lo + STRETCH, power.size)
        gaps, zeros = _survey(power[lo:hi])
        if gaps < hi - lo and gaps:  # end where the gap begins or ends
            hi = lo + 1
            while math.isnan(power[hi]) == math.isnan(power[lo]):
                hi += 1
        # At night, once nothing has moved for as long as anything is remembered, nothing will.
        dark = zeros == hi - lo and not gaps and not any_above(load(table, OUT) + magnitude(load(table, LAG)), 0.0)
        if math.isnan(power[lo]):
            clocks[AGE] = clocks[QUIET] = 0
        elif not (dark and clocks[QUIET] >= len(state.ring) - STRETCH):
            clocks[QUIET] = clocks[QUIET] + hi - lo if dark else 0
            clocks[MIDNIGHT] = clocks[AGE] - lo - first_sample
            _stretch(kind, power[lo:hi], forecast[lo:hi], pace, scoring, state, totals, not outputs.size)
            for t in range(lo, hi if outputs.size else lo):
                store(outputs, t, load(state.ring, (clocks[AGE] - hi + t) & (len(state.ring) - 1)))
        lo = hi
    store(totals, STORED_AT_END, load(table, STORED))


@cache
def sweep_days(kind: int) -> Callable[..., None]:
    """Return the sweep for one kind of controller. Each is compiled on its own, without the others' code."""

    def run(
        power: Floats, forecast: Floats, edges: Ints, calendar: Ints, pace: Pace, scoring: Scoring, state: State,
        totals: Floats, outputs: Floats,
    ) -> None:  # fmt: skip
        """Take the days between `edges`, and fill their zeroed totals: [day, row, design].

        `forecast` is the ceiling that a forecast gives, or empty. Unless the zeroed `outputs` are empty, they take
        every output, and the caller counts their violations.
        """
        own: Any = np.int64(kind)  # not a constant to numba, so that all kinds share their compiled pieces
        for day in range(edges.size - 1):
            lo, hi = edges[day], edges[day + 1]
            if calendar[day, 0]:
                counting.begin_period(state)
            first_sample = calendar[day, 1]
            _day(own, power[lo:hi], forecast[lo:hi], pace, scoring, state, totals[day], outputs[lo:hi], first_sample)

    return variant(run, kind, uses=(control, counting, lanes), _nrt=False)


def _trace_days(
    kind: int, power: Floats, forecast: Floats, edges: Ints, calendar: Ints, pace: Pace, scoring: Scoring, state: State,
    rows: Floats,
) -> None:  # fmt: skip
    """Fill three rows with the first design's output, its battery's power (discharging is positive) and its energy."""
    table, clocks, ring = state.table, state.clocks, state.ring
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    for day in range(edges.size - 1):
        if calendar[day, 0]:
            counting.begin_period(state)
        for t in range(edges[day], edges[day + 1]):
            now, age, flow = power[t], clocks[AGE], spread(0.0)
            allowed = forecast[t] if forecast.size else math.inf
            clocks[QUIET] = clocks[QUIET] + 1 if now == 0 and lanes.first(out) == 0 else 0
            if math.isnan(now):
                out, clocks[AGE] = spread(now), 0
            elif age == 0:
                store(table, STORED, stored)
                out, clocks[AGE] = _begin(kind, pace, state, now, allowed), 1
            elif clocks[QUIET] <= len(ring):  # after that, nothing moves until dawn
                previous, seen = out, control.recalled(state.memory)
                if kind == control.WINDOW:
                    seen = control.after(state.memory, seen, previous)
                    control.remember(state.memory, seen)
                lowest, highest = _bounds(kind, cells, pace, state, seen, stored, previous, now, allowed)
                flow, out, stored = control.step(cells, stored, lowest, highest, now)
                if kind == control.CEILING and scoring.feedback:
                    clocks[MIDNIGHT] = age - (t - edges[day]) - calendar[day, 1]
                    store(ring, age & (len(ring) - 1), out)
                    counting.feed_back(state, age, scoring, now, previous - out)
                clocks[AGE] = age + 1
            rows[0, t], rows[1, t], rows[2, t] = lanes.first(out), lanes.first(flow), lanes.first(stored)
    store(table, STORED, stored)
    store(table, OUT, out)


trace_days = variant(_trace_days, uses=(control, counting, lanes), _nrt=False)
