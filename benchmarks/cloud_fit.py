"""Fit the cloud model's tables to measured minutes, and write them to engine/sky.

1. Intervals are generated with random textures, to learn which texture makes dips of which depth, number and steepness.
2. That gives each measured interval its texture.
3. Two networks learn how those textures are spread, given what the intervals' means alone show.
4. Two factors for each step take out what bias is left in the falls and the violations.

The fine table learns from the fine steps alone. The coarse one learns from all steps, without the features of unrest.
"""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from benchmarks import measurements
from benchmarks.cloud_marks import need_and_violations, plant_powers
from benchmarks.cloud_sites import Station, means_of, stations
from benchmarks.network_fit import fit_network
from benchmarks.timing import empty_home
from engine.sky import texture
from engine.sky.backdrop import OWN, Backdrop
from engine.sky.climates import COARSE_FILE, FINE_FILE, LONGEST_FINE_S, Climate, CloudTable, CloudTables
from engine.sky.fill import fill
from engine.sky.network import Network
from engine.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, Floats

# Each step, with its weight and the most weeks of a site that are used at it.
STEPS_S = {120: (0.5, 8), 300: (1, 12), 900: (1, 20), 3600: (4, 60), 10_800: (0.5, 60)}
_DAMPING = 0.02
# Within a few minutes the pace can hardly trade the need against the violations. There the need counts this much more.
_NEED_WEIGHT = 3
_LATITUDE_BLUR = 0.3
_TICK_S = 4
# No seed of the fit is one that is scored.
_SEED = 1000


@dataclass(frozen=True)
class Week:
    """Up to a week of a site's means at one step, and a row of measured minutes for each."""

    backdrop: Backdrop
    minutes: Floats

    @property
    def usable(self) -> np.ndarray:
        """Return which intervals have daylight and no gap."""
        return (self.backdrop.height[OWN] > texture.LOW_SUN) & (self.backdrop.means[OWN] > 0)

    def generated(self, textures: Floats, seed: int) -> Floats:
        """Return the minutes that the cloud model makes of these textures."""
        ticks = fill(self.backdrop, textures, Climate.speed, seed, _TICK_S)
        per_minute = 60 // _TICK_S
        return (ticks.reshape(-1, per_minute) @ np.full(per_minute, 1 / per_minute)).reshape(self.minutes.shape)

    def dips(self, minutes: Floats) -> Floats:
        """Return a row for each usable interval: how deep, how many and how steep the dips in these minutes are."""
        veil = self.generated(np.zeros((len(minutes) + 2, 3)), 0)
        rest = np.nan_to_num(minutes - veil).ravel()
        clear = self.backdrop.clear_means[OWN][self.usable, None]

        def rows(values: Floats) -> Floats:
            return values.reshape(minutes.shape)[self.usable] / clear

        found = [rows(rest).max(axis=1), -rows(rest).min(axis=1), rows(rest).std(axis=1)]
        for before, after in ((1, 0), (2, -1), (5, -5)):
            change = np.abs(rows(np.roll(rest, after) - np.roll(rest, before)))
            found += [change.mean(axis=1), np.sqrt((change**2).mean(axis=1)), change.max(axis=1)]
        index = np.minimum(self.backdrop.index[OWN][self.usable], 1.3)
        return np.column_stack([*np.sqrt(np.maximum(found, 0)), *np.log(np.maximum(found, 0) + 0.01), index])


@dataclass(frozen=True)
class Intervals:
    """A row for each of some measured intervals of one step."""

    step_s: int
    features: Floats
    textures: Floats  # the root of the contrast, and the logarithms of the strengths
    weights: Floats


@dataclass(frozen=True)
class Examples:
    """A site's measured intervals, and its weeks at each step."""

    station: Station
    intervals: list[Intervals]
    weeks: dict[int, list[Week]]


def weeks_of(station: Station, step_s: int, with_site: bool = True) -> list[Week]:
    """Return a site's weeks, or some from all seasons. Without the site, the clear sky is found as it is for power."""
    spans = []
    for record in station.records:
        minutes = means_of(record if with_site else dataclasses.replace(record, site=None), 60)
        coarse = means_of(minutes, step_s)
        length = 7 * SECONDS_PER_DAY // step_s
        spans += [(minutes, coarse, lo, min(lo + length, coarse.length)) for lo in range(0, coarse.length, length)]
    count = step_s // 60
    weeks = []
    for place in np.unique(np.linspace(0, len(spans) - 1, STEPS_S[step_s][1]).round().astype(int)):
        minutes, coarse, lo, hi = spans[place]
        weeks.append(Week(Backdrop.of(coarse, lo, hi), minutes.read(lo * count, hi * count).reshape(-1, count)))
    return weeks


def texture_reader(weeks: list[Week]) -> Network:
    """Return the network that finds an interval's texture from its dips. It sees no measured minute."""
    least, most = _as_learned(np.array([texture.LEAST, texture.MOST]))
    dips, made = [], []
    for seed, week in enumerate(weeks, _SEED):
        learned = least + (most - least) * ndtr(texture.draws_for(week.backdrop, seed))
        textures = np.column_stack([learned[:, 0] ** 2, np.exp(learned[:, 1:])])
        dips.append(week.dips(week.generated(textures, seed)))
        made.append(learned[1:-1][week.usable])
    targets = np.concatenate(made)
    return fit_network(np.concatenate(dips), targets, np.ones(len(targets)), 0.5, units=24, decay=1e-5, rounds=4000)


def _as_learned(textures: Floats) -> Floats:
    return np.column_stack([np.sqrt(textures[:, 0]), np.log(textures[:, 1:])])


def examples_of(sites: list[Station]) -> list[Examples]:
    """Return each site's measured intervals at all steps, with and without its coordinates."""
    weeks = [{step_s: weeks_of(site, step_s) for step_s in STEPS_S} for site in sites]
    readers = {step_s: texture_reader([week for own in weeks for week in own[step_s]]) for step_s in STEPS_S}
    return [Examples(site, list(_labelled(site, own, readers)), own) for site, own in zip(sites, weeks, strict=True)]


def _labelled(site: Station, weeks: dict[int, list[Week]], readers: dict[int, Network]) -> Iterator[Intervals]:
    for step_s, (weight, _) in STEPS_S.items():
        for share, own in ((1, weeks[step_s]), (0.5, weeks_of(site, step_s, with_site=False))):
            features = np.concatenate([texture.features(week.backdrop)[1:-1][week.usable] for week in own])
            textures = np.concatenate([readers[step_s](week.dips(week.minutes)) for week in own])
            # Ramps are in watts, so the hours of high sun matter most.
            heights = np.concatenate([week.backdrop.height[OWN][week.usable] for week in own])
            yield Intervals(step_s, features, textures, heights / heights.sum() * site.weight * weight * share)


def fit(sites: list[Examples], steps_s: Iterable[int] = STEPS_S) -> CloudTables:
    """Return the tables that fit these sites. Only `steps_s` get their two factors, which take the most time."""
    parts = [part for site in sites for part in site.intervals]
    fine = _learned([part for part in parts if part.step_s <= LONGEST_FINE_S])
    return CloudTables(
        corrected(fine, sites, [step_s for step_s in steps_s if step_s <= LONGEST_FINE_S]),
        corrected(_learned(parts), sites, steps_s),
    )


def _learned(parts: list[Intervals]) -> CloudTable:
    """Return the table for these intervals, from the features that all of them have."""
    shared = min(part.features.shape[1] for part in parts)
    features = np.concatenate([part.features[:, -shared:] for part in parts])
    # The last feature marks high latitudes. It rests on two sites that disagree, and blurred it counts for less.
    features[:, -1] += np.random.default_rng(_SEED).normal(0, _LATITUDE_BLUR, len(features))
    textures = np.concatenate([part.textures for part in parts])
    weights = np.concatenate([part.weights for part in parts])
    root, logs = textures[:, :1], textures[:, 1:]
    roots = np.repeat(root, texture.SCORES.size, axis=1)
    contrast = fit_network(features, roots, weights, ndtr(texture.SCORES), units=16, decay=1e-4, rounds=6000)
    # A faint cloud's strengths can hardly be told, and hardly matter.
    weights = weights * (root[:, 0] ** 2 + 0.02)
    with_root = np.column_stack([features, root])
    strengths = fit_network(with_root, logs, weights, 0.5, units=8, decay=1e-3, rounds=2000)
    misses = logs - strengths(with_root)
    strengths.output[-1] += np.average(misses, axis=0, weights=weights)
    scatter = np.linalg.cholesky(np.cov(misses.T, aweights=weights)).T
    return CloudTable(contrast, strengths, scatter, np.array([[SECONDS_PER_HOUR, 1.0, 1.0]]))


def corrected(table: CloudTable, sites: list[Examples], steps_s: Iterable[int]) -> CloudTable:
    """Return the table with those factors for some steps that leave the typical site without bias."""
    rows = [[step_s, *_factors(table, sites, step_s)] for step_s in sorted(steps_s)]
    return dataclasses.replace(table, corrections=np.array(rows)) if rows else table


def _factors(table: CloudTable, sites: list[Examples], step_s: int) -> Floats:
    """Return the factors on depth and pace, by two damped Gauss–Newton steps on their logarithms."""
    measured = [_marks(site.weeks[step_s], [week.minutes for week in site.weeks[step_s]]) for site in sites]
    weights = [site.station.weight for site in sites]
    importance = np.array([_NEED_WEIGHT if step_s < LONGEST_FINE_S else 1, 1])

    def bias(logs: Floats) -> Floats:
        trial = Climate(dataclasses.replace(table, corrections=np.array([[step_s, *np.exp(logs)]])))
        errors = np.array([_generated_marks(site.weeks[step_s], trial) for site in sites]) - measured
        # One unusual site should not move all the others.
        lowest, highest = np.quantile(errors, (0.2, 0.8), axis=0)
        return importance * np.average(np.clip(errors, lowest, highest), axis=0, weights=weights)

    logs = np.zeros(2)
    now = bias(logs)
    slopes = np.column_stack([(now - bias(-nudge)) / nudge.sum() for nudge in np.diag([0.15, 0.3])])
    inverse = np.linalg.solve(slopes.T @ slopes + _DAMPING * np.eye(2), slopes.T)
    logs -= inverse @ now
    return np.exp(logs - inverse @ bias(logs))


def _generated_marks(weeks: list[Week], climate: Climate) -> Floats:
    """Return the marks of generated minutes. A short record takes the mean of several seeds."""
    found = []
    for seed in range(_SEED, _SEED + math.ceil(12 / len(weeks))):
        minutes = [week.generated(texture.texture_of(week.backdrop, climate, seed), seed) for week in weeks]
        found.append(_marks(weeks, minutes))
    return np.mean(found, axis=0)


def _marks(weeks: list[Week], minutes: list[Floats]) -> Floats:
    """Return the logarithms of the need and the violations, as means over months and over a small and a large plant."""
    whole = [own + 0 * week.backdrop.means[OWN, None] for week, own in zip(weeks, minutes, strict=True)]
    found = []
    for month in np.array_split(np.arange(len(weeks)), math.ceil(len(weeks) / 5)):
        ghi = np.concatenate([np.append(whole[place], np.nan) for place in month])
        days = ghi.size * 60 / SECONDS_PER_DAY
        found += [need_and_violations(power, 60, days) for power in plant_powers(ghi, 60)]
    return np.log(found).mean(axis=0)


def main() -> None:
    """Write the tables that fit all ten sites."""
    with empty_home():
        tables = fit(examples_of(stations(measurements.data_folder())))
    FINE_FILE.write_text(tables.fine.to_json(), "utf-8")
    COARSE_FILE.write_text(tables.coarse.to_json(), "utf-8")
    print(f"Wrote {FINE_FILE} and {COARSE_FILE}. Score them with `python -m benchmarks.synthetic`.")


if __name__ == "__main__":
    main()
