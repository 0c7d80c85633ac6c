"""Designs on their way through a record together, and the totals that they gather for each day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.battery import kernels, state
from engine.battery.control import REST
from engine.battery.design import Design
from engine.battery.lanes import LANES
from engine.battery.traces import Follower
from engine.ramps.baselines import Judge
from engine.ramps.measures import Meter
from engine.ramps.scoring import StepLimits
from engine.ramps.totals import Totals
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_HOUR, Floats


def needs_every_output(design: Design) -> bool:
    """Return whether the sweep's kernel only approximates the rule's measure, in ties and in uneven blocks."""
    return design.terms.measure in ("range", "means")


@dataclass(frozen=True)
class Detail:
    """What a pass must give. Without `exact_counts` the kernel counts for every measure, which is quicker."""

    exact_counts: bool = True
    violation_energies: bool = True


class Group:
    """Up to `LANES` designs with the same kind of controller, terms, forecast and period of feedback."""

    def __init__(self, designs: Sequence[Design], power: Record, detail: Detail) -> None:
        self.designs = designs
        self._step_h = power.step_s / SECONDS_PER_HOUR
        self._kind = state.kind_of(designs[0])
        self._calendar = state.calendar_of(designs, power)
        self._pace = state.pace_of(designs[0], power.step_s)
        self._scoring = state.scoring_of(designs, power, detail.violation_energies)
        self._state = state.starting_state(designs, power)
        self._days = state.zero_rows(len(power.dates), kernels.TOTAL_ROWS)
        self._meters = [
            Meter(each.terms, power) for each in designs if detail.exact_counts and needs_every_output(each)
        ]

    def feed(self, chunk: Chunk, forecast: Floats) -> None:
        """Advance through the record's next chunk."""
        outputs = np.zeros((chunk.values.size if self._meters else 0, LANES))
        own = slice(chunk.first_day, chunk.first_day + chunk.edges.size - 1)
        days = self._days[own]
        run = kernels.sweep_days(self._kind)
        run(
            chunk.values,
            forecast,
            chunk.edges,
            self._calendar[own],
            self._pace,
            self._scoring,
            self._state,
            days,
            outputs,
        )
        for lane, meter in enumerate(self._meters):
            # Adding nothing but NaN marks the gaps.
            days[:, kernels.MEASURED_DOWN, lane] = sum(meter.count(chunk, outputs[:, lane] + 0 * chunk.values))

    def totals(self, counted: Floats) -> Iterator[tuple[Design, Totals]]:
        """Yield each design with its totals for each day, given the samples that count on each."""
        for lane, design in enumerate(self.designs):
            rows = self._days[:, :, lane].T
            kwh = rows * self._step_h
            totals = Totals.of(
                len(self._days),
                **_books(
                    design,
                    kwh[kernels.CHARGED],
                    self._state.table[REST, lane] * self._step_h,
                    kwh[kernels.STORED_AT_END],
                ),
                **{name: kwh[row] for name, row in _ENERGIES.items()},
                **{name: rows[row] for name, row in _OTHERS.items()},
                counted=counted,
            )
            yield design, totals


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


def _books(design: Design, charged_kwh: Floats, first_kwh: float, stored_at_end_kwh: Floats) -> dict[str, Floats]:
    eta = math.sqrt(design.round_trip)
    change = np.diff(stored_at_end_kwh, prepend=first_kwh)
    discharged = (charged_kwh * eta - change) * eta
    losses = charged_kwh * (1 - eta) + discharged * (1 / eta - 1)
    return {"discharged": discharged, "losses": losses, "stored_change": change}


class BlockGroup:
    """Designs under `epri`. A record of block means is short, so each is followed and judged on its own."""

    def __init__(self, designs: Sequence[Design], power: Record) -> None:
        self.designs = designs
        self._step_h = power.step_s / SECONDS_PER_HOUR
        self._limits = StepLimits.under(designs[0].terms, power.step_s)
        self._runs = {each: (Follower(each, power), Judge(each.terms, power), list[dict]()) for each in designs}
        self._previous = dict.fromkeys(designs, math.nan)

    def feed(self, chunk: Chunk, _forecast: Floats) -> None:
        """Advance through the record's next chunk."""
        starts, limits = chunk.edges[:-1], self._limits
        for design, (follower, judge, pieces) in self._runs.items():
            out, flow, stored = follower.feed(chunk)
            change, self._previous[design] = np.diff(out, prepend=self._previous[design]), out[-1]
            short = (change > limits.rise + limits.tolerance) | (-change > limits.fall + limits.tolerance)
            sums = {
                "curtailed": np.nan_to_num(chunk.values + flow - out) * self._step_h,
                "charged": np.maximum(-flow, 0) * self._step_h,
                "short": 1.0 * short,
                "short_of_power": 1.0 * (short & (np.abs(flow) >= design.power_kw)),
            }
            rows = judge.feed(chunk, out) | {name: np.add.reduceat(values, starts) for name, values in sums.items()}
            peaks = np.maximum.reduceat(np.abs(flow), starts)
            pieces.append(rows | {"peak_battery": peaks, "stored": stored[chunk.edges[1:] - 1]})

    def totals(self, counted: Floats) -> Iterator[tuple[Design, Totals]]:
        """Yield each design with its totals for each day."""
        for design, (_, _, pieces) in self._runs.items():
            rows = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
            books = _books(design, rows.pop("charged"), design.usable_kwh * design.rest_share, rows.pop("stored"))
            yield design, Totals.of(counted.size, **rows, **books, counted=counted)
