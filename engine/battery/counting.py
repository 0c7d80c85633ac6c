"""How the kernels count violations, for `LANES` outputs at once: for a day's totals, and for a budget's feedback.

Only falls are counted, since no controller here lets output rise too fast. Block means are taken over whole steps.
"""

from typing import NamedTuple

from engine.battery.control import SPENT
from engine.battery.lanes import Lanes, any_above, high, if_above, if_at_least, load, low, spread, store
from engine.runtime.compiled import inlined
from engine.units import Floats, Ints

DIFFERENCE, RANGE, MEANS = range(3)
# Counts that carry from call to call. The samples: of this segment; since a battery fell short; of deep night; since
# an output fell faster than the limit; and that count towards this period's compliance. MIDNIGHT is the age at which
# the day began.
AGE, SINCE_SHORT, QUIET, SINCE_STEEP, COUNTED, MIDNIGHT = range(6)
CLOCKS = 6
# Few enough samples for their outputs to stay in the processor's fastest cache.
STRETCH = 192
ROUNDING = 1e-7  # as a share of the tolerance


class Scoring(NamedTuple):
    """The changes that pass in a step, and the falls that pass over each of `lags` steps, in kW.

    Without `energies`, nothing is scored from step to step.
    """

    rise: float
    fall: float
    tolerance: float
    minute: int
    lags: Ints
    falls: Floats
    measure: int
    producing_kw: float
    feedback: bool
    energies: bool


class State(NamedTuple):
    """What carries from call to call.

    Output `n` of a segment is in row `n` of `ring`, whose length is a power of 2. Under feedback, `available` holds the
    PV power in the same way.
    """

    table: Floats
    memory: Floats
    ring: Floats
    available: Floats
    clocks: Ints


@inlined
def _fall_in_range(ring: Floats, n: int, lag: int) -> Lanes:
    """Return the highest less the lowest output of a window where the lowest is the later one, and else zero."""
    mask = len(ring) - 1
    highest = lowest = load(ring, (n - lag) & mask)
    falling = spread(0.0)
    for each in range(n - lag + 1, n + 1):
        out = load(ring, each & mask)
        falling = if_above(highest, out, high(falling, if_at_least(lowest, out, 1.0)))
        highest = high(highest, out)
        lowest = low(lowest, out)
    return (highest - lowest) * falling


@inlined
def _blocks_broken(state: State, n: int, scoring: Scoring, limit: int) -> Lanes:
    """Return 1 where a limit's block broke it, of those blocks that ended within the main limit's block."""
    ring, lag, broken = state.ring, scoring.lags[limit], spread(0.0)
    last = n - (n + 1 - state.clocks[MIDNIGHT]) % lag
    while last > n - scoring.lags[0] and last + 1 >= 2 * lag:
        fall = spread(0.0)
        for each in range(last - lag + 1, last + 1):
            fall += load(ring, (each - lag) & (len(ring) - 1)) - load(ring, each & (len(ring) - 1))
        broken = high(broken, if_above(fall, scoring.falls[limit] * lag, 1.0))
        last -= lag
    return broken


@inlined
def _ends_a_block(state: State, n: int, scoring: Scoring) -> bool:
    return (n + 1 - state.clocks[MIDNIGHT]) % scoring.lags[0] == 0


@inlined
def violations_at(state: State, n: int, scoring: Scoring) -> Lanes:
    """Return 1 where output `n` of a segment breaks any limit. A block is judged at its last sample."""
    ring, mask, broken = state.ring, len(state.ring) - 1, spread(0.0)
    if scoring.measure == MEANS and not _ends_a_block(state, n, scoring):
        return broken
    for limit in range(scoring.lags.size):
        lag = scoring.lags[limit]
        if scoring.measure == MEANS:
            broken = high(broken, _blocks_broken(state, n, scoring, limit))
        elif n >= lag:
            fall = load(ring, (n - lag) & mask) - load(ring, n & mask)
            if scoring.measure == RANGE:
                fall = _fall_in_range(ring, n, lag)
            broken = high(broken, if_above(fall, scoring.falls[limit], 1.0))
    return broken


@inlined
def _is_counted(state: State, n: int, scoring: Scoring) -> bool:
    available, mask, lag = state.available, len(state.available) - 1, scoring.lags[0]
    if scoring.measure != MEANS:
        return n >= lag and max(available[n & mask], available[(n - lag) & mask]) > scoring.producing_kw
    if n + 1 < 2 * lag or not _ends_a_block(state, n, scoring):
        return False
    later = earlier = 0.0
    for each in range(n - lag + 1, n + 1):
        later += available[each & mask]
        earlier += available[(each - lag) & mask]
    return max(later, earlier) > scoring.producing_kw * lag


@inlined
def feed_back(state: State, n: int, scoring: Scoring, power: float, fall: Lanes) -> None:
    """Add output `n`, which lies `fall` below the one before, to the period's counts."""
    clocks = state.clocks
    state.available[n & (len(state.available) - 1)] = power
    clocks[COUNTED] += _is_counted(state, n, scoring)
    clocks[SINCE_STEEP] += 1
    if any_above(fall, scoring.fall + scoring.tolerance * ROUNDING):
        clocks[SINCE_STEEP] = 0
    # Without a steep step in it, no window can hold a violation.
    if clocks[SINCE_STEEP] < len(state.ring) - STRETCH:
        store(state.table, SPENT, load(state.table, SPENT) + violations_at(state, n, scoring))


@inlined
def begin_period(state: State) -> None:
    """Start a budget's counts afresh."""
    state.clocks[COUNTED] = 0
    store(state.table, SPENT, spread(0.0))
