"""Fit the cloud model's constants: to all four sites, and with each of them left out.

Sizing a battery at each trial would take hours. The fit looks instead at what decides one: the power that it would take
to bring each fall down at the limit, in the worst half hour, two hours and eight hours of a month. Beside that stand
the depth of the falls over one to ten minutes, the violations and, where seconds were measured, their energy.
"""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import measurements
from benchmarks.timing import empty_home
from engine.plant.parameters import Plant
from engine.plant.smoothing import smooth_over_area
from engine.runtime.compiled import kernel
from engine.runtime.lazy import cached_property
from engine.series.record import Record
from engine.sky.climates import FITTED, Climate
from engine.sky.synthetic import Backdrop, fill
from engine.units import NS_PER_SECOND, Floats

LIMIT_PU_S = 0.1 / 60
_SIDES_M = Plant(rated_kw=50_000, dc_kw=65_000).sides_m()
# Where each constant is held without evidence, and its step in the fit. No site has a say in these.
_NEUTRAL = {"broken": (0, 0.5), "by_index": (0, 3), "by_height": (0, 1), "by_sunniness": (0, 3),
            "passage_s": (8, 1), "sharpness": (4, 0.5)}  # fmt: skip
_PULL, _DAMPING = 1e-4, 2e-4


def means_of(record: Record, step_s: int) -> Record:
    """Return the means over intervals that are counted from the record's start."""
    count = round(step_s / record.step_s)
    size, end = 2**18 // count * count, record.length // count * count
    pieces = (record.read(lo, min(lo + size, end)) for lo in range(0, end, size))
    means = np.concatenate([piece.reshape(-1, count).mean(axis=1) for piece in pieces])
    return record.derive(
        ("means", count), lambda lo, hi: means[lo:hi].copy(), step_ns=step_s * NS_PER_SECOND, length=means.size
    )


@kernel
def _shortfall(power: Floats, fall: float) -> Floats:
    """Return the power that a battery must add so that the output never falls by more than `fall` a step."""
    out, level = np.zeros(power.size), 0.0
    for t in range(power.size):
        if power[t] >= 0:
            level = max(power[t], level - fall)
            out[t] = level - power[t]
        else:
            level = 0.0
    return out


@kernel
def _published(power: Floats, allowed: float) -> float:
    """Return the sizing paper's violation energy, in steps of the rating. It tells how long steep ramps run on."""
    total = excess = way = 0.0
    for t in range(1, power.size):
        change = power[t] - power[t - 1]
        if abs(change) > allowed:
            excess = excess * (way * change > 0) + abs(change) - allowed
            total += excess
            way = change
        else:
            way = 0.0
    return total


def _worst(values: Floats, counts: list[int]) -> list[float]:
    ranked = np.sort(values[values > 0])[::-1]
    return [float(ranked[:count].sum()) / count for count in counts]


def marks(power: Floats, step_s: float, days: float) -> list[float]:
    """Return the logarithms of what is compared, for one period's power as a share of the rating."""
    minute = round(60 / step_s)
    counts = [math.ceil(minutes * minute * days / 30) for minutes in (30, 120, 480)]
    needs = _worst(_shortfall(power, LIMIT_PU_S * step_s), counts)
    falls = [_worst(power[: -lag * minute] - power[lag * minute :], counts[1:2])[0] for lag in (1, 3, 10)]
    violations = np.count_nonzero(np.abs(np.diff(power)) > LIMIT_PU_S * step_s) / minute / days
    energy = []
    if step_s == 1:
        falls += [_worst(power[:-lag] - power[lag:], counts[:1])[0] for lag in (1, 4, 15)]
        energy = [math.log(_published(power, LIMIT_PU_S) / days + 5)]
    # The offsets keep months that need no battery from ruling the fit.
    return [*np.log(np.add(needs, 0.08)), *0.6 * np.log(np.add(falls, 0.1)), 0.6 * math.log(violations + 5), *energy]


@dataclass(frozen=True)
class Station:
    """A site's measured records, and its weight in the fit."""

    name: str
    records: list[Record]
    weight: float

    @cached_property
    def _backdrops(self) -> list[Backdrop]:
        tick_s = 1 if self.records[0].step_s == 1 else 10
        return [Backdrop.of(hours, 0, hours.length, tick_s) for hours in (means_of(r, 3600) for r in self.records)]

    @cached_property
    def _measured(self) -> Floats:
        return self._marks(
            [record.read(0, record.length // n * n) for record in self.records for n in [round(3600 / record.step_s)]]
        )

    def errors(self, climate: Climate) -> Floats:
        """Return modelled less measured marks, by period and plant. Short records take the mean of several seeds."""
        step_s, found = self.records[0].step_s, []
        for seed in range(100, 103 if step_s == 1 else 101):
            light = [fill(backdrop, climate, seed) for backdrop in self._backdrops]
            found.append(
                self._marks([each if step_s == 1 else each.reshape(-1, 6) @ np.full(6, 1 / 6) for each in light])
            )
        return np.mean(found, axis=0) - self._measured

    def _marks(self, lights: list[Floats]) -> Floats:
        step_s = self.records[0].step_s
        light = np.concatenate(lights)
        smooth = smooth_over_area(
            Record("", lambda lo, hi: light[lo:hi], 0, round(step_s * NS_PER_SECOND), light.size, "ghi"), _SIDES_M, 10
        ).read()
        periods = 1 if step_s == 1 else 12
        days = sum(len(record.dates) for record in self.records) / periods
        plants = [np.array_split(power, periods) for power in (light / 1000, np.minimum(smooth * 1.12 / 1000, 1))]
        return np.array([[marks(power, step_s, days) for power in pair] for pair in zip(*plants, strict=True)])


def stations(folder: Path) -> list[Station]:
    """Return the four sites. A few days weigh less than a year, though only they show the seconds."""
    return [
        Station("Copenhagen", [measurements.dtu(folder)], 1.0),
        Station("Albuquerque", [measurements.albuquerque(folder)], 1.0),
        Station("Oahu", [measurements.oahu(folder)], 0.4),
        Station("Varennes", measurements.varennes(folder), 0.2),
    ]


def fit(sites: list[Station], rounds: int = 3) -> Climate:
    """Return the climate of least squared error, by damped Gauss–Newton steps from the constants in use."""
    neutral, step = np.array(list(_NEUTRAL.values())).T

    def climate(steps: Floats) -> Climate:
        values = (float(f"{value:.3g}") for value in neutral + steps * step)
        return dataclasses.replace(FITTED, **dict(zip(_NEUTRAL, values, strict=True)))

    def errors(steps: Floats) -> Floats:
        found = [(site.errors(climate(steps)), site.weight) for site in sites]
        return np.concatenate([each.ravel() * math.sqrt(weight / len(each)) for each, weight in found])

    steps, unit = (np.array([getattr(FITTED, name) for name in _NEUTRAL]) - neutral) / step, np.eye(step.size)
    for _ in range(rounds):
        now = errors(steps)
        slopes = np.column_stack([2 * (errors(steps + nudge / 2) - now) for nudge in unit])
        steps -= np.linalg.solve(slopes.T @ slopes + (_PULL + _DAMPING) * unit, slopes.T @ now + _PULL * steps)
    return climate(steps)


def main() -> None:
    """Print the constants that fit all four sites."""
    with empty_home():
        print(fit(stations(measurements.data_folder())))


if __name__ == "__main__":
    main()
