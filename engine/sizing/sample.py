"""A few days that stand for a long record, so that a first answer needs only those.

Days are ranked by how far their one-minute falls outrun the limit, as one sensor sees them: the plant's own power costs
more, and is then needed for the chosen days alone.
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache as cache_in_memory
from functools import lru_cache

import numpy as np

from engine.battery.battery import Battery
from engine.battery.sweep import simulate
from engine.plant.power import PlantPower
from engine.ramps.baselines import BaselineRuns
from engine.ramps.rule import Terms
from engine.ramps.totals import Totals
from engine.runtime import cache, progress
from engine.runtime.cache import cached
from engine.runtime.compiled import kernel
from engine.series.record import Record, in_passing
from engine.series.resample import minute_means
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, STC_IRRADIANCE_W_M2, Floats, Ints

DAYS = 24
# Days that stand for themselves alone, by each of three ways of being the worst.
_WORST_EACH = 4
# The share of the strata that is spread evenly over the days; the rest follows the falls, where the costs are.
_EVEN_SHARE = 0.3
_MOST_TOTALS = 600  # of one sample, in memory: about 3 MB
# Rows that describe a day. From `_BEYOND` on, each holds the energy of its falls beyond one of `_DEPTHS`.
_DEEPEST, _LONGEST, _MINUTES, _ENERGY, _EXCESS, _STEEP_MINUTES, _BEYOND = range(7)
_DEPTHS = np.arange(13) * 0.05  # shares of the rating
_BALANCING_ROUNDS = 4


@dataclass(frozen=True)
class Choice:
    """The chosen `days`, and for each day of the record the place among them of the one that stands for it.

    A day without data has the place -1. `energy_ratio` is the record's energy over that of its stand-ins.
    """

    days: Ints
    stand_in: Ints
    hours_by_day: Floats
    energy_ratio: float


@dataclass(frozen=True)
class Sample:
    """A choice of days, and their power as one record in which each day starts after a gap.

    Its batteries take less time to run than to fetch from the cache, so `totals` holds them in memory.
    """

    choice: Choice
    power: Record
    totals: dict[Battery, Totals]

    def run(self, batteries: Sequence[Battery], riders: BaselineRuns | None) -> list[Totals]:
        """Return each battery's totals for every day of the whole record."""
        found = {each: self.totals.get(each) for each in batteries}
        new = simulate(self.power, [each for each, totals in found.items() if totals is None], riders)
        if len(self.totals) > _MOST_TOTALS:
            self.totals.clear()
        self.totals.update(new)
        return [self.spread(found[each] or new[each]) for each in batteries]

    def spread(self, totals: Totals) -> Totals:
        """Return totals for every day of the whole record, from those of the sample."""
        stand_in = self.choice.stand_in
        days = Totals(totals.values[:, stand_in] * (stand_in >= 0))
        # Days were chosen for their ramps, so what they lack of the record's energy passes as on a calm day.
        days["delivered"][:] += (self.choice.energy_ratio - 1) * (days["delivered"] + days["curtailed"])
        return days


def sample_of(power: Record, terms: Terms, with_worst: bool) -> Sample:
    """Return the days that stand for a record. `with_worst` adds those on which a strict requirement hangs."""
    sensor = (power.sensor if isinstance(power, PlantPower) else None) or power
    unit = terms.rated_kw if sensor.quantity == "power" else STC_IRRADIANCE_W_M2
    falls = terms.down_kw_s < math.inf
    limit = (terms.down_kw_s if falls else terms.up_kw_s) * SECONDS_PER_MINUTE / terms.rated_kw
    choice = _choose(sensor, power.start_ns + power.day_edges * power.step_ns, unit, limit, falls, with_worst)
    joined = _joined(power, choice.days)
    return Sample(choice, joined, _totals_of(joined.cache_key))


@lru_cache(maxsize=8)
def _totals_of(_sample_key: str) -> dict[Battery, Totals]:
    return {}


@cached
def _choose(sensor: Record, edges_ns: Ints, unit: float, limit: float, falls: bool, with_worst: bool) -> Choice:
    minutes = minute_means(sensor)
    edges = (edges_ns - minutes.start_ns) // minutes.step_ns
    values = np.maximum(minutes.read(int(edges[0]), int(edges[-1])), 0) / unit
    rows = _describe(values, edges - edges[0], limit * minutes.step_s / SECONDS_PER_MINUTE, 1.0 if falls else -1.0)
    known = np.flatnonzero(rows[_MINUTES])
    worst = [
        known[np.argsort(-rows[row, known], kind="stable")[:_WORST_EACH]]
        for row in (_DEEPEST, _LONGEST, _STEEP_MINUTES)
    ]
    alone = np.unique(worst) if with_worst else known[:0]
    shares = rows[_MINUTES:] / np.maximum(rows[_MINUTES:].sum(axis=1, keepdims=True), 1e-12)
    wildness = shares[_BEYOND - _MINUTES :].sum(axis=0)
    strata = [*alone[:, None], *_strata(np.setdiff1d(known, alone), wildness, DAYS - alone.size // 2)]
    stand_in, days = np.full(edges.size - 1, -1), _balanced(strata, shares)
    for place, members in enumerate(strata):
        stand_in[members] = place
    stood_for = rows[_ENERGY, days] @ [len(members) for members in strata] if days else 0.0
    ratio = float(rows[_ENERGY].sum() / stood_for) if stood_for else 1.0
    return Choice(np.array(days or [0]), stand_in, rows[_MINUTES] * minutes.step_s / SECONDS_PER_HOUR, ratio)


def _strata(days: Ints, wildness: Floats, count: int) -> list[Ints]:
    if days.size <= count:
        return list(days[:, None])
    days = days[np.argsort(wildness[days], kind="stable")]
    weights = _EVEN_SHARE / days.size + (1 - _EVEN_SHARE) * wildness[days] / (wildness[days].sum() or math.inf)
    shares = (np.cumsum(weights) - weights / 2) / weights.sum()
    return np.split(days, np.flatnonzero(np.diff((shares * count).astype(int))) + 1)


def _balanced(strata: list[Ints], shares: Floats) -> list[int]:
    """Return a day of each stratum, such that together they come nearest to the record's sum of every row."""
    days, sizes = [int(members[members.size // 2]) for members in strata], [members.size for members in strata]
    for _ in range(_BALANCING_ROUNDS):
        for place, members in enumerate(strata):
            others = shares[:, days] @ sizes - shares[:, days[place]] * sizes[place] - shares.sum(axis=1)
            days[place] = int(
                members[np.argmin(((others[:, None] + shares[:, members] * sizes[place]) ** 2).sum(axis=0))]
            )
    return days


@kernel
def _describe(values: Floats, edges: Ints, limit: float, sign: float) -> Floats:
    rows = np.zeros((_BEYOND + _DEPTHS.size, edges.size - 1))
    for day in range(edges.size - 1):
        previous, lag, owed = math.nan, 0.0, 0.0
        for now in values[edges[day] : edges[day + 1]]:
            over = sign * (previous - now) - limit
            # How far an output at the limit would lie from the power, and the energy that it has taken so far.
            lag = lag + over if lag + over > 0 else 0.0
            owed, previous = owed + lag if lag else 0.0, now
            if not math.isnan(now):
                rows[_MINUTES, day] += 1
                rows[_ENERGY, day] += now
                rows[_EXCESS, day] += over if over > 0 else 0.0
                rows[_STEEP_MINUTES, day] += over > 0
                rows[_DEEPEST, day], rows[_LONGEST, day] = max(rows[_DEEPEST, day], lag), max(rows[_LONGEST, day], owed)
                for level in range(_DEPTHS.size if lag else 0):
                    rows[_BEYOND + level, day] += max(lag - _DEPTHS[level], 0.0)
    return rows


def _joined(power: Record, days: Ints) -> Record:
    day_ns = 24 * SECONDS_PER_HOUR * 10**9
    grid = {"start_ns": 0, "length": -(-days.size * day_ns // power.step_ns), "tz": "UTC", "site": None}
    edges = dataclasses.replace(power, **grid).day_edges  # type: ignore[arg-type]

    @cache_in_memory
    def whole() -> np.ndarray:
        return cache.remember(cache.key_of(power, "days", days), gathered, shared=False)

    def gathered() -> np.ndarray:
        values = np.full(edges[-1], math.nan, np.float32)
        with in_passing():
            for place, day in enumerate(progress.steps(days.tolist(), "Preparing a sample of days")):
                lo, hi = map(int, power.day_edges[day : day + 2])
                size = min(int(edges[place + 1] - edges[place]) - 1, hi - lo)
                values[edges[place] : edges[place] + size] = power.read(lo, lo + size)
        return values

    return power.derive(("days", days), lambda lo, hi: whole()[lo:hi].astype(np.float64), **grid)
