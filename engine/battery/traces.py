"""What one design does from step to step."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.battery import epri, kernels, state
from engine.battery.controllers import works_on_blocks
from engine.battery.design import Design
from engine.errors import InputError
from engine.ramps.baselines import Limiter
from engine.ramps.forecasts import with_surroundings
from engine.ramps.measures import Marks, Meter
from engine.ramps.rule import RuleTerms
from engine.runtime import cache
from engine.runtime.cache import cached
from engine.runtime.compiled import Call, stream
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_HOUR, Floats

# Where a design's state at the start of each chunk would take more than this, a day is traced from the record's start.
_MOST_KEPT_BYTES = 8 * 2**20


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

    def short_of_power(self, battery: Design) -> NDArray[np.bool_]:
        """Return where the battery runs at its power limit with energy to spare."""
        return (np.abs(self.battery_kw) >= battery.power_kw) & (self.stored_kwh > 1e-12 * battery.capacity_kwh)


class Follower:
    """One design's steps over a record's consecutive chunks."""

    def __init__(self, design: Design, power: Record) -> None:
        self._design = design
        self._power = power
        self._limiter = design.baseline and Limiter(design.baseline, design.terms, power.step_s)
        self._state = state.starting_state([design], power)
        self._calendar = state.calendar_of([design], power)
        self._last_block = np.array([math.nan, design.usable_kwh * design.rest_share])

    def feed(self, chunk: Chunk) -> Floats:
        """Return three rows: the output, the battery's power (discharging is positive), and the kWh then stored."""
        return self.steps(chunk, self.ahead(chunk))

    def ahead(self, chunk: Chunk) -> Floats:
        """Return what `steps` needs beside the chunk. Only this reads the record."""
        if self._limiter:
            return with_surroundings(self._power, chunk, self._limiter.steps)
        return state.forecast_of(self._design, self._power, chunk)

    def steps(self, chunk: Chunk, ahead: Floats) -> Floats:
        """Return the rows of `feed`."""
        design, power = self._design, self._power
        if works_on_blocks(design.controller):
            return epri.run_blocks(chunk.values, epri.settings_of(design, power.step_s), self._last_block)
        if limiter := self._limiter:
            rows = np.zeros((3, chunk.values.size))
            rows[0] = limiter.feed(ahead, limiter.steps)
            return rows
        rows = np.empty((3, chunk.values.size))
        calendar = self._calendar[chunk.first_day :]
        rule = state.pace_of(design, power.step_s), state.scoring_of([design], power)
        kernels.trace_days(state.kind_of(design), chunk.values, ahead, chunk.edges, calendar, *rule, self._state, rows)
        rows[2] *= power.step_s / SECONDS_PER_HOUR
        return rows

    def saved(self) -> Floats:
        """Return a copy of all that carries over to the next chunk."""
        return np.concatenate([each.ravel() for each in self._carried()], dtype=np.float64)

    def restore(self, saved: Floats) -> None:
        """Go on from where `saved` was called."""
        for own in self._carried():
            own[:], saved = saved[: own.size].reshape(own.shape), saved[own.size :]

    def _carried(self) -> list[Any]:
        return [self._limiter.previous] if self._limiter else [*self._state, self._last_block]


@dataclass(frozen=True)
class Followed:
    """One design followed through a record, and judged as a plant's export is.

    It holds the rises and the falls that violate on each day, and the widest swing of the stored energy within one.
    `starts` is what the design carries into each chunk, by its first day.
    """

    rises: Floats
    falls: Floats
    deepest_day_kwh: float
    starts: dict[int, Floats]


class Following:
    """A design on its way through a record, in a pass that a sweep may share."""

    def __init__(self, power: Record, design: Design) -> None:
        self._key = _followed_key(power, design)
        self._follower = Follower(design, power)
        self._meter = Meter(design.terms, power)
        self._counts: list[tuple[Floats, Floats]] = []
        self._starts: dict[int, Floats] = {}
        self._deepest_kwh = 0.0

    @property
    def waiting(self) -> bool:
        """Return whether a pass is needed."""
        return cache.load(self._key) is None

    def calls(self, chunk: Chunk) -> list[Call]:
        """Return the call that takes the design through the record's next chunk."""
        return [partial(self._feed, chunk, self._follower.ahead(chunk))]

    def finish(self) -> Followed:
        """Keep the result, once the call for the last chunk has been made."""
        rises, falls = np.concatenate(self._counts, axis=1)
        found = Followed(rises, falls, float(self._deepest_kwh), self._starts)
        cache.save(self._key, found)
        return found

    def _feed(self, chunk: Chunk, ahead: Floats) -> None:
        start = self._follower.saved()
        if len(self._starts) * start.nbytes < _MOST_KEPT_BYTES:
            self._starts[chunk.first_day] = start
        out, _, stored = self._follower.steps(chunk, ahead)
        self._counts.append(self._meter.count(chunk, out))
        days = chunk.edges[:-1]
        swings_kwh = np.maximum.reduceat(stored, days) - np.minimum.reduceat(stored, days)
        self._deepest_kwh = max(self._deepest_kwh, swings_kwh.max())


def follow(power: Record, design: Design) -> Followed:
    """Run a design through a record on its own, and count its violations with the code that checks a plant."""
    key = _followed_key(power, design)
    with cache.one_at_a_time(key):
        if found := cache.load(key):
            return found
        following = Following(power, design)
        stream(map(following.calls, power.chunks("Checking the design step by step")))
        return following.finish()


def _followed_key(power: Record, design: Design) -> str:
    return cache.key_of("followed", power, design)


def traces(power: Record, terms: RuleTerms, design: Design, from_day: int = 0) -> Iterator[tuple[Chunk, Trace]]:
    """Yield the record's trace, a chunk at a time, judged by these terms. It begins at or before `from_day`."""
    follower = Follower(design, power)
    meter = Meter(terms, power)
    first_day = 0
    if from_day:
        starts = follow(power, design).starts
        first_day = max(day for day in starts if day <= from_day)
        follower.restore(starts[first_day])
    previous = math.nan
    for chunk in power.chunks("Following the record step by step", first_day=first_day):
        out, flow, stored = follower.feed(chunk)
        change = np.diff(out, prepend=previous)
        previous = out[-1]
        yield chunk, Trace(chunk.offset, chunk.values, out, change, flow, stored, meter.judge(chunk, out).broken)


@cached
def day_trace(power: Record, terms: RuleTerms, design: Design, date: dt.date) -> Trace:
    """Return one local day, with the charge and the budget that the earlier days have left."""
    if date not in power.dates:
        raise InputError(
            f"The record has no {date}. It runs from {power.dates[0]} to {power.dates[-1]}.", field="sizing.day"
        )
    day = power.dates.index(date)
    # The day before gives the first windows their past.
    pieces = traces(power, terms, design, from_day=max(day - 1, 0))
    chunk, trace = next(pair for pair in pieces if day < pair[0].first_day + pair[0].edges.size - 1)
    return trace.part(*map(int, chunk.edges[day - chunk.first_day :][:2]))
