"""The sweep of `LANES` batteries through a record, and the trace of one.

A record is taken in short stretches without a gap. The controller runs first, and its outputs are then scored, which
most stretches do not need: only a battery that falls short can break a limit.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.battery import control, lanes
from engine.battery.control import ETA, EXCESS_DOWN, EXCESS_UP, LAG, OUT, STORED, Pace
from engine.battery.lanes import Lanes, any_above, high, if_above, load, low, magnitude, spread, store, times_plus
from engine.runtime.compiled import inlined, variant
from engine.units import Floats, Ints

# Rows of a day's totals.
DELIVERED, CURTAILED, CHARGED, STORED_AT_END, PEAK, WORST_FALL, WORST_RISE, SHORT, SHORT_OF_POWER = range(9)
MEASURED_DOWN, STEPS_DOWN, PUBLISHED_DOWN, BALANCING_DOWN, STEPS_UP, PUBLISHED_UP, BALANCING_UP = range(9, 16)
TOTAL_ROWS = 16
# Counts that carry from call to call: the samples of this segment, since a battery fell short, and of deep night.
_AGE, _SINCE_SHORT, _QUIET = range(3)
CLOCKS = 3
# Few enough for their outputs to stay in the processor's fastest cache.
STRETCH = 192
_LOOK_EVERY = 8
_ROUNDING = 1e-7  # as a share of the tolerance


class Scoring(NamedTuple):
    """The changes that pass in a step, and the falls that pass over each of `lags` steps, in kW."""

    rise: float
    fall: float
    tolerance: float
    minute: int
    lags: Ints
    falls: Floats


class State(NamedTuple):
    """What carries from call to call. Output `n` of a segment is in row `n` of `ring`, whose length is a power of 2."""

    table: Floats
    memory: Floats
    ring: Floats
    clocks: Ints


@inlined
def _add(totals: Floats, row: int, value: Lanes) -> None:
    store(totals, row, load(totals, row) + value)


@inlined
def _steer(
    kind: int, power: Floats, ceiling: Floats, pace: Pace, margin: float, state: State, age: int, totals: Floats
) -> int:
    """Run the whole controller until the batteries could coast, and return the number of steps taken."""
    table, ring, mask = state.table, state.ring, len(state.ring) - 1
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    curtailed, charged, peak = load(totals, CURTAILED), load(totals, CHARGED), load(totals, PEAK)
    taken, fell_short = power.size, False
    for t in range(power.size):
        now, before, allowed = power[t], stored, ceiling[t] if kind == control.FORECAST else math.inf
        lowest, highest = control.bounds(kind, cells, pace, state.memory, stored, out, now, allowed)
        flow, out, stored = control.step(cells, stored, lowest, highest, now)
        store(ring, (age + t) & mask, out)
        curtailed += flow + now - out
        charged, peak = charged - low(flow, 0.0), high(peak, magnitude(flow))
        if any_above(lowest - now, flow):
            short, fell_short = if_above(lowest - out, margin, 1.0), True
            _add(totals, SHORT, short)
            _add(totals, SHORT_OF_POWER, if_above(before * cells.eta, cells.most_out, short))
        elif (
            kind == control.STANDARD
            and (t + 1) % _LOOK_EVERY == 0
            and not any_above(magnitude(flow - times_plus(before, cells.pull, cells.offset)), 0.0)
        ):
            taken = t + 1
            break
    if fell_short:
        state.clocks[_SINCE_SHORT] = 0
    store(table, STORED, stored)
    store(table, OUT, out)
    store(totals, CURTAILED, curtailed)
    store(totals, CHARGED, charged)
    store(totals, PEAK, peak)
    return taken


@inlined
def _coast(power: Floats, pace: Pace, state: State, age: int, totals: Floats) -> int:
    """Go on from a step on which no limit held any battery, until one might. Return the number of steps taken.

    Each battery only drifts towards its resting charge. That flow shrinks and keeps its sign, so it meets none of the
    battery's own limits and sets no peak, and a third of the controller's operations give the same result.
    """
    table, ring, mask = state.table, state.ring, len(state.ring) - 1
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    if any_above(cells.pull, load(table, ETA)):  # the drift would overshoot
        return 0
    flow, charged, taken = times_plus(stored, cells.pull, cells.offset), load(totals, CHARGED), 0
    charging, gentle = if_above(0.0, flow, -1.0), low(pace.rise, pace.fall)
    loss = charging * cells.eta - (1.0 + charging) * cells.inverse_eta
    for t in range(power.size):
        wanted = flow + power[t]
        if not power[t] > 0 or any_above(magnitude(wanted - out), low(gentle, wanted)):
            break
        out, stored, charged = wanted, times_plus(flow, loss, stored), times_plus(flow, charging, charged)
        flow, taken = times_plus(stored, cells.pull, cells.offset), t + 1
        store(ring, (age + t) & mask, out)
    store(table, STORED, stored)
    store(table, OUT, out)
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
def _count_falls(ring: Floats, first: int, stop: int, scoring: Scoring, totals: Floats) -> None:
    """Count the outputs that lie too far below one a window earlier. No controller here can rise too far in one."""
    mask, count, lag, fall = len(ring) - 1, spread(0.0), scoring.lags[0], scoring.falls[0]
    if scoring.lags.size == 1:
        for n in range(max(first, lag), stop):
            count += if_above(load(ring, (n - lag) & mask) - load(ring, n & mask), fall, 1.0)
    else:
        for n in range(first, stop):
            out, broken = load(ring, n & mask), spread(0.0)
            for limit in range(scoring.lags.size):
                if n >= scoring.lags[limit]:
                    drop = load(ring, (n - scoring.lags[limit]) & mask) - out
                    broken = high(broken, if_above(drop, scoring.falls[limit], 1.0))
            count += broken
    _add(totals, MEASURED_DOWN, count)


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
        lag = if_above(lag, tolerance * _ROUNDING, lag)
        downs, published_down = downs + if_above(over, tolerance, 1.0), published_down + excess_down
        balancing_down += lag
        if rises_too:
            over = (0.0 - scoring.rise) - drop
            excess_up, lead = if_above(over, tolerance, excess_up + over), over - lag_before
            lead = if_above(lead, tolerance * _ROUNDING, lead)
            ups, published_up = ups + if_above(over, tolerance, 1.0), published_up + excess_up
            lag, balancing_up = lag - lead, balancing_up + lead
    store(table, LAG, lag)
    store(table, EXCESS_DOWN, excess_down)
    store(table, EXCESS_UP, excess_up)
    for row, value in enumerate((downs, published_down, balancing_down, ups, published_up, balancing_up)):
        _add(totals, STEPS_DOWN + row, value)


@inlined
def _stretch(
    kind: int, power: Floats, ceiling: Floats, pace: Pace, scoring: Scoring, state: State, totals: Floats
) -> None:
    """Take some samples without a gap."""
    table, clocks, first, t = state.table, state.clocks, state.clocks[_AGE], 0
    if first == 0:
        allowed = ceiling[0] if kind == control.FORECAST else math.inf
        out = control.begin(kind, control.cells_of(table), pace, state.memory, load(table, STORED), power[0], allowed)
        store(table, OUT, out)
        store(state.ring, 0, out)
        for row in (LAG, EXCESS_DOWN, EXCESS_UP):
            store(table, row, spread(0.0))
        _add(totals, CURTAILED, power[0] - out)
        t = 1
    margin = scoring.tolerance + (scoring.fall - pace.fall if kind != control.WINDOW and pace.fall < math.inf else 0.0)
    while t < power.size:
        t += _steer(kind, power[t:], ceiling[t:], pace, margin, state, first + t, totals)
        if kind == control.STANDARD and t < power.size:
            t += _coast(power[t:], pace, state, first + t, totals)
    stop, since_short = first + power.size, 0 if kind == control.WINDOW else clocks[_SINCE_SHORT]
    _add_up(state.ring, first, stop, scoring.minute, totals)
    if since_short < len(state.ring):
        _count_falls(state.ring, first, stop, scoring, totals)
    if since_short == 0 or any_above(load(table, LAG), 0.0):
        _score_steps(kind == control.WINDOW, state, max(first, 1), stop, scoring, totals)
    clocks[_AGE], clocks[_SINCE_SHORT] = stop, since_short + power.size


@inlined
def _survey(values: Floats) -> tuple[int, int]:
    """Return how many of some values are gaps, and how many are zero."""
    gaps = zeros = 0
    for t in range(values.size):
        gaps, zeros = gaps + (values[t] != values[t]), zeros + (values[t] == 0)
    return gaps, zeros


@inlined
def _day(
    kind: int, power: Floats, ceiling: Floats, pace: Pace, scoring: Scoring, state: State, totals: Floats,
    outputs: Floats,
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
            clocks[_AGE] = clocks[_QUIET] = 0
        elif not (dark and clocks[_QUIET] >= len(state.ring)):
            clocks[_QUIET] = clocks[_QUIET] + hi - lo if dark else 0
            _stretch(kind, power[lo:hi], ceiling[lo:hi], pace, scoring, state, totals)
            for t in range(lo, hi if outputs.size else lo):
                store(outputs, t, load(state.ring, (clocks[_AGE] - hi + t) & (len(state.ring) - 1)))
        lo = hi
    store(totals, STORED_AT_END, load(table, STORED))


@cache
def sweep_days(kind: int) -> Callable[..., None]:
    """Return the sweep for one kind of controller. Each is compiled on its own, without the others' code."""

    def run(
        power: Floats, ceiling: Floats, edges: Ints, pace: Pace, scoring: Scoring, state: State, totals: Floats,
        outputs: Floats,
    ) -> None:  # fmt: skip
        """Take the days between `edges`, and fill their zeroed totals: [day, row, battery].

        `ceiling` is what a forecast allows, and the zeroed `outputs` take every output; either may be empty.
        """
        for day in range(edges.size - 1):
            lo, hi = edges[day], edges[day + 1]
            _day(kind, power[lo:hi], ceiling[lo:hi], pace, scoring, state, totals[day], outputs[lo:hi])

    return variant(run, kind, uses=(control, lanes), _nrt=False)


def _trace_steps(kind: int, power: Floats, ceiling: Floats, pace: Pace, state: State) -> Floats:
    """Return the first battery's output, its power (discharging is positive) and its stored energy, as three rows."""
    rows, table, scratch = np.empty((3, power.size)), state.table, state.ring
    cells, stored, out = control.cells_of(table), load(table, STORED), load(table, OUT)
    begun = state.clocks[_AGE] > 0
    for t in range(power.size):
        now, allowed, flow = power[t], ceiling[t] if ceiling.size else math.inf, spread(0.0)
        if math.isnan(now):
            out, begun = spread(now), False
        elif not begun:
            out, begun = control.begin(kind, cells, pace, state.memory, stored, now, allowed), True
        else:
            lowest, highest = control.bounds(kind, cells, pace, state.memory, stored, out, now, allowed)
            flow, out, stored = control.step(cells, stored, lowest, highest, now)
        store(scratch, 0, out)
        store(scratch, 1, flow)
        store(scratch, 2, stored)
        rows[0, t], rows[1, t], rows[2, t] = scratch[0, 0], scratch[1, 0], scratch[2, 0]
    store(table, STORED, stored)
    store(table, OUT, out)
    state.clocks[_AGE] = begun
    return rows


trace_steps = variant(_trace_steps, uses=(control, lanes))
