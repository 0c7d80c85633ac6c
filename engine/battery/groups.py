"""Batteries on their way through a record together, and the totals that they gather for each day."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.battery import kernels
from engine.battery.battery import NO_CEILING, Battery, Follower, starting_state
from engine.battery.control import REST
from engine.battery.lanes import LANES
from engine.ramps.baselines import Judge
from engine.ramps.measures import Meter, steps_per_minute
from engine.ramps.scoring import StepLimits
from engine.ramps.totals import Totals
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_HOUR, Floats


def needs_every_output(battery: Battery) -> bool:
    """Return whether the rule's measure is one that the sweep's kernel cannot count by itself."""
    return battery.terms.measure in ("range", "means")


class Group:
    """Up to `LANES` batteries with the same controller, terms and forecast."""

    def __init__(self, batteries: Sequence[Battery], power: Record) -> None:
        first, step_s = batteries[0], power.step_s
        self._batteries, self._step_h = batteries, step_s / SECONDS_PER_HOUR
        self._run, self._pace = kernels.sweep_days(first.kind), first.pace(step_s)
        self._state = starting_state(batteries, step_s)
        self._days = np.zeros((len(power.dates), kernels.TOTAL_ROWS, LANES))
        self._meters = [Meter(each.terms, power) for each in batteries if needs_every_output(each)]
        steps, limits = StepLimits.under(first.terms, step_s), first.terms.scored(step_s)
        lags = np.array([limit.steps(step_s) for limit in limits])
        falls = np.array([limit.down_kw_s for limit in limits]) * lags * step_s + steps.tolerance
        self._scoring = kernels.Scoring(steps.rise, steps.fall, steps.tolerance, steps_per_minute(step_s), lags, falls)

    def feed(self, chunk: Chunk, ceiling: Floats = NO_CEILING) -> None:
        """Advance through the record's next chunk."""
        outputs = np.zeros((chunk.values.size if self._meters else 0, LANES))
        days = self._days[chunk.first_day : chunk.first_day + chunk.edges.size - 1]
        self._run(chunk.values, ceiling, chunk.edges, self._pace, self._scoring, self._state, days, outputs)
        for lane, meter in enumerate(self._meters):
            # Adding nothing but NaN marks the gaps.
            days[:, kernels.MEASURED_DOWN, lane] = sum(meter.count(chunk, outputs[:, lane] + 0 * chunk.values))

    def totals(self, counted: Floats) -> Iterator[tuple[Battery, Totals]]:
        """Yield each battery with its totals for each day, given the samples that count on each."""
        for lane, battery in enumerate(self._batteries):
            rows = self._days[:, :, lane].T
            kwh = rows * self._step_h
            totals = Totals.of(
                len(self._days),
                **_books(
                    battery,
                    kwh[kernels.CHARGED],
                    self._state.table[REST, lane] * self._step_h,
                    kwh[kernels.STORED_AT_END],
                ),
                **{name: kwh[row] for name, row in _ENERGIES.items()},
                **{name: rows[row] for name, row in _OTHERS.items()},
                counted=counted,
            )
            yield battery, totals


_ENERGIES = {
    "delivered": kernels.DELIVERED,
    "curtailed": kernels.CURTAILED,
    "published_up": kernels.PUBLISHED_UP,
    "published_down": kernels.PUBLISHED_DOWN,
    "balancing_up": kernels.BALANCING_UP,
    "balancing_down": kernels.BALANCING_DOWN,
}
_OTHERS = {
    "steps_up": kernels.STEPS_UP,
    "steps_down": kernels.STEPS_DOWN,
    "short": kernels.SHORT,
    "short_of_power": kernels.SHORT_OF_POWER,
    "measured_down": kernels.MEASURED_DOWN,
    "peak_battery": kernels.PEAK,
    "worst_rise": kernels.WORST_RISE,
    "worst_fall": kernels.WORST_FALL,
}


def _books(battery: Battery, charged_kwh: Floats, first_kwh: float, stored_at_end_kwh: Floats) -> dict[str, Floats]:
    eta = math.sqrt(battery.round_trip)
    change = np.diff(stored_at_end_kwh, prepend=first_kwh)
    discharged = (charged_kwh * eta - change) * eta
    losses = charged_kwh * (1 - eta) + discharged * (1 / eta - 1)
    return {"discharged": discharged, "losses": losses, "stored_change": change}


class BlockGroup:
    """Batteries under `epri`. A record of block means is short, so each is followed and judged on its own."""

    def __init__(self, batteries: Sequence[Battery], power: Record) -> None:
        self._step_h = power.step_s / SECONDS_PER_HOUR
        self._limits = StepLimits.under(batteries[0].terms, power.step_s)
        self._runs = {each: (Follower(each, power), Judge(each.terms, power), list[dict]()) for each in batteries}
        self._previous = dict.fromkeys(batteries, math.nan)

    def feed(self, chunk: Chunk, _ceiling: Floats = NO_CEILING) -> None:
        """Advance through the record's next chunk."""
        starts, limits = chunk.edges[:-1], self._limits
        for battery, (follower, judge, pieces) in self._runs.items():
            out, flow, stored = follower.feed(chunk)
            change, self._previous[battery] = np.diff(out, prepend=self._previous[battery]), out[-1]
            short = (change > limits.rise + limits.tolerance) | (-change > limits.fall + limits.tolerance)
            sums = {
                "curtailed": np.nan_to_num(chunk.values + flow - out) * self._step_h,
                "charged": np.maximum(-flow, 0) * self._step_h,
                "short": 1.0 * short,
                "short_of_power": 1.0 * (short & (np.abs(flow) >= battery.power_kw)),
            }
            rows = judge.feed(chunk, out) | {name: np.add.reduceat(values, starts) for name, values in sums.items()}
            peaks = np.maximum.reduceat(np.abs(flow), starts)
            pieces.append(rows | {"peak_battery": peaks, "stored": stored[chunk.edges[1:] - 1]})

    def totals(self, counted: Floats) -> Iterator[tuple[Battery, Totals]]:
        """Yield each battery with its totals for each day."""
        for battery, (_, _, pieces) in self._runs.items():
            rows = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
            books = _books(battery, rows.pop("charged"), battery.usable_kwh * battery.rest_share, rows.pop("stored"))
            yield battery, Totals.of(counted.size, **rows, **books, counted=counted)
