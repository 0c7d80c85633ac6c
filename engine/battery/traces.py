"""What a strategy does from step to step."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.battery.battery import Battery, Follower
from engine.errors import InputError
from engine.ramps.baselines import Baseline, Limiter
from engine.ramps.forecasts import with_surroundings
from engine.ramps.measures import Marks, Meter
from engine.ramps.rule import Terms
from engine.runtime.cache import cached
from engine.series.record import Chunk, Record
from engine.units import Floats

Control = Battery | Baseline


@dataclass(frozen=True)
class Trace:
    """Consecutive steps from sample `offset` of a record. Without a battery its two series are zero.

    `battery_kw` is positive while discharging. `stored_kwh` is the usable energy left after the step. `change_kw` is
    the output's change from the step before, and NaN at the start of a segment. `broken` is 1 or -1 where a rise or a
    fall violates.
    """

    offset: int
    available_kw: Floats
    delivered_kw: Floats
    change_kw: Floats
    battery_kw: Floats
    stored_kwh: Floats
    broken: Marks

    def part(self, lo: int, hi: int) -> "Trace":
        """Return the steps from `lo` up to `hi`, counted from this trace's first."""
        return Trace(self.offset + lo, *(values[lo:hi] for values in list(vars(self).values())[1:]))

    def short_of_power(self, battery: Battery) -> NDArray[np.bool_]:
        """Return where the battery runs at its power limit with energy to spare."""
        return (np.abs(self.battery_kw) >= battery.power_kw) & (self.stored_kwh > 1e-12 * battery.capacity_kwh)


def traces(power: Record, terms: Terms, control: Control) -> Iterator[tuple[Chunk, Trace]]:
    """Yield the whole record's trace, a chunk at a time, judged by these terms."""
    previous, meter = math.nan, Meter(terms, power)
    state = Follower(control, power) if isinstance(control, Battery) else Limiter(control, terms, power.step_s)
    for chunk in power.chunks("Following the record step by step"):
        if isinstance(state, Limiter):
            out = state.feed(with_surroundings(power, chunk, state.steps), state.steps)
            flow = stored = np.zeros(out.size)
        else:
            out, flow, stored = state.feed(chunk)
        change, previous = np.diff(out, prepend=previous), out[-1]
        yield chunk, Trace(chunk.offset, chunk.values, out, change, flow, stored, meter.judge(chunk, out).broken)


@cached
def day_trace(power: Record, terms: Terms, control: Control, date: dt.date) -> Trace:
    """Return one local day. The record is run from its start, because stored energy carries over."""
    if date not in power.dates:
        raise InputError(
            f"The record has no {date}. It runs from {power.dates[0]} to {power.dates[-1]}.", field="sizing.day"
        )
    day = power.dates.index(date)
    chunk, trace = next(
        pair for pair in traces(power, terms, control) if day < pair[0].first_day + pair[0].edges.size - 1
    )
    return trace.part(*map(int, chunk.edges[day - chunk.first_day :][:2]))
