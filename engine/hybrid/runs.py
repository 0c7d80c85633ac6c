"""Designs run through a record step by step, `LANES` at a time: their totals for each day, or one's every step."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from engine.battery import control
from engine.battery.lanes import LANES
from engine.errors import InputError
from engine.hybrid import kernels
from engine.hybrid.case import HybridCase, HybridDesign
from engine.ramps.measures import Counting, Marks, Meter
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.runtime.compiled import Call, stream
from engine.series.passes import bounded_pass
from engine.series.record import Chunk
from engine.units import Floats

# How quickly the charge returns to the plan after a cloud.
RECOVERY_S = 900.0
# Energy is no help against a cloud while the battery sells at full power. From this reserve on it keeps as much power
# free as the PV gives, and below it in proportion.
FULL_COVER_PCT = 10.0
# The exports of all lanes over this many samples stay in the processor's cache until they are judged.
_CHUNK_SAMPLES = 90_000
_NS_A_SAMPLE = 80
# For the power, a few chunks ahead, and the meter. Each design adds its export.
_BYTES_A_SAMPLE = 48
_NO_TRACE = np.empty((2, 0))


@dataclass(frozen=True)
class Days:
    """What a design did on each day. Energies are in kWh, and `rows` are those of `kernels`."""

    rows: Floats
    violations: Floats
    counted: Floats


@dataclass(frozen=True)
class Steps:
    """Consecutive steps from sample `offset`. `battery_kw` is positive while discharging, and a gap is NaN."""

    offset: int
    available_kw: Floats
    delivered_kw: Floats
    battery_kw: Floats
    stored_kwh: Floats
    price: Floats
    broken: Marks


class _Follower:
    """Up to `LANES` designs over a record's consecutive chunks. They start empty. The last fills the spare lanes."""

    def __init__(self, case: HybridCase, designs: Sequence[HybridDesign]) -> None:
        self._case = case
        self._count = len(designs)
        self.state = kernels.State(np.zeros((control.TABLE_ROWS, LANES)), np.zeros((kernels.OWN_ROWS, LANES)))
        self.plan = np.zeros((case.intervals.price.size, kernels.PLAN_ROWS, LANES))
        self.totals = np.zeros((len(case.power.dates), kernels.TOTAL_ROWS, LANES))
        for lane, design in enumerate(designs):
            progress.report()
            self._set(slice(lane, None), design)

    def _set(self, lanes: slice, design: HybridDesign) -> None:
        case, step_s = self._case, self._case.power.step_s
        table, own = (rows[:, lanes] for rows in self.state)
        table[control.USABLE] = case.usable_kwh(design) / case.step_h
        table[control.POWER] = design.battery_kw
        table[control.REST] = own[kernels.LEVEL] = table[control.USABLE] * design.reserve_pct / 100
        table[control.PULL] = step_s / max(RECOVERY_S, step_s)
        table[control.ETA] = case.eta
        table[control.INVERSE_ETA] = 1 / case.eta
        table[control.OUT] = math.nan
        own[kernels.RISE] = case.terms.up_kw_s * step_s if design.keeps_rule else math.inf
        own[kernels.FALL] = case.terms.down_kw_s * step_s if design.keeps_rule else math.inf
        own[kernels.HELD] = min(design.reserve_pct / FULL_COVER_PCT, 1.0)
        change = case.planned_changes(design)
        battery_kw = np.where(change > 0, -change / case.eta, -change * case.eta)
        buys = (case.intervals.price < 0) | (case.hourly_mean_kw + battery_kw < -case.terms.rounding_kw)
        self.plan[:, kernels.POWER, lanes] = battery_kw[:, None]
        self.plan[:, kernels.CHANGE, lanes] = change[:, None]
        self.plan[:, kernels.IMPORT, lanes] = buys[:, None] * case.connection.import_kw

    def resume(self, day: int, days: Days) -> None:
        """Take up the state in which an earlier run of the one design began a day."""
        case, done = self._case, slice(self._case.intervals.day_starts[day])
        self.state.table[control.STORED] = days.rows[kernels.STORED_AT_END, day - 1] / case.step_h
        self.state.table[control.OUT] = days.rows[kernels.OUT_AT_END, day - 1]
        self.state.own[kernels.LEVEL] += case.sums[kernels.STEPS, done] @ self.plan[done, kernels.CHANGE, 0]

    def feed(self, chunk: Chunk, trace: Floats = _NO_TRACE) -> Floats:
        """Return each design's export over the next chunk."""
        intervals = self._case.intervals
        own = intervals.within(chunk)
        edges = intervals.edges[intervals.within(chunk, with_end=True)] - chunk.offset
        day = chunk.first_day + np.searchsorted(chunk.edges, edges[:-1], "right") - 1
        stretch = kernels.Stretch(chunk.values, edges, intervals.price[own], day, self.plan[own])
        outputs = np.empty((self._count, chunk.values.size))
        kernels.follow(stretch, self._case.connection, self.state, self.totals, outputs, trace)
        return outputs


def simulate(case: HybridCase, designs: Sequence[HybridDesign]) -> list[Days]:
    """Return what each design does on each day."""
    case.rule.require_fine_enough(case.power.step_s)
    groups = [tuple(designs[first : first + LANES]) for first in range(0, len(designs), LANES)]
    with bounded_pass(
        case.power,
        f"Running {len(designs)} batteries through this record",
        bytes_per_sample=_BYTES_A_SAMPLE + 8 * min(len(designs), LANES),
        ns_per_sample=len(groups) * _NS_A_SAMPLE,
    ):
        return [days for group in progress.steps(groups) for days in _simulate(case, group)]


@cached
def _simulate(case: HybridCase, designs: tuple[HybridDesign, ...]) -> list[Days]:
    power, follower = case.available, _Follower(case, designs)
    meters = [Meter(case.terms, power) for _ in designs]
    counting = Counting(power, case.terms)
    violations = np.zeros((len(designs), len(power.dates)))

    def judge(chunk: Chunk, exports: Floats) -> None:
        days = slice(chunk.first_day, chunk.first_day + chunk.edges.size - 1)
        for meter, export, own in zip(meters, exports, violations, strict=True):
            own[days] = sum(meter.count(chunk, export))

    def turns() -> Iterator[list[Call]]:
        for chunk in power.chunks("Running the battery step by step", _CHUNK_SAMPLES):
            yield [partial(judge, chunk, follower.feed(chunk)), *counting.calls(chunk)]

    stream(turns())
    rows = follower.totals.transpose(2, 1, 0).copy()
    rows[:, : kernels.OUT_AT_END] *= case.step_h
    return [Days(rows[lane], violations[lane], counting.by_day()) for lane in range(len(designs))]


def all_steps(case: HybridCase, design: HybridDesign) -> Iterator[Steps]:
    """Yield every step of the record, a chunk at a time."""
    follower, meter = _Follower(case, [design]), Meter(case.terms, case.available)
    for chunk in case.available.chunks("Following the record step by step", _CHUNK_SAMPLES):
        yield _steps(case, follower, meter, chunk)


def day_steps(case: HybridCase, design: HybridDesign, days: Days, date: dt.date) -> Steps:
    """Return the steps of one local day of a run."""
    power = case.available
    if date not in power.dates:
        raise InputError(
            f"The record has no {date}. It runs from {power.dates[0]} to {power.dates[-1]}.", field="hybrid.day"
        )
    follower, meter = _Follower(case, [design]), Meter(case.terms, power)
    # The day before gives the meter its past.
    last = power.dates.index(date)
    first = max(last - 1, 0)
    if first:
        follower.resume(first, days)
    for day in range(first, last + 1):
        lo, hi = power.day_edges[day : day + 2].tolist()
        steps = _steps(case, follower, meter, Chunk(lo, power.read(lo, hi), day, np.array([0, hi - lo])))
    return steps


def _steps(case: HybridCase, follower: _Follower, meter: Meter, chunk: Chunk) -> Steps:
    trace = np.empty((2, chunk.values.size))
    export = follower.feed(chunk, trace)[0]
    trace[:, np.isnan(chunk.values)] = math.nan
    intervals = case.intervals
    lengths = np.diff(intervals.edges[intervals.within(chunk, with_end=True)])
    price = np.repeat(intervals.price[intervals.within(chunk)], lengths)
    broken = meter.measure(chunk, export)[1]
    return Steps(chunk.offset, chunk.values, export, trace[0], trace[1] * case.step_h, price, broken)


def state_of_charge_pct(case: HybridCase, steps: Steps) -> Floats:
    """Return the state of charge after each step, in % of nameplate capacity."""
    return case.battery.soc_min_pct + 100 * steps.stored_kwh / case.design.battery_kwh


def steps_table(case: HybridCase, steps: Steps) -> pd.DataFrame:
    """Return a table with a row for each step. A gap is a row without powers."""
    table = {
        "time": case.power.times(steps.offset + np.arange(steps.price.size)),
        "available_kw": steps.available_kw,
        "delivered_kw": steps.delivered_kw + 0.0,
        "violation": np.select([steps.broken > 0, steps.broken < 0], ["up", "down"], ""),
        "battery_discharge_kw": steps.battery_kw + 0.0,
        "state_of_charge_pct": state_of_charge_pct(case, steps).round(6) + 0.0,
        "price_per_kwh": steps.price,
    }
    return pd.DataFrame(table | ({"data": "synthetic"} if case.power.synthetic else {}))
