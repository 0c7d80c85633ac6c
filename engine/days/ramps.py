"""The ramps that each kind of day brings."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.days.classes import NO_DATA
from engine.days.darr import one_per_unit
from engine.days.distributions import RampStatistics, RampTally, daytime_changes
from engine.ramps.rule import RampRule
from engine.runtime.cache import cached
from engine.series.passes import bounded_pass
from engine.series.record import Record
from engine.series.resample import block_means
from engine.units import SECONDS_PER_MINUTE, Floats, Ints

_HISTOGRAM_BINS = 61  # odd, so that no change at all lies in the middle of a bin


@dataclass(frozen=True)
class KindRamps:
    """Daytime ramps between means of `step_s`, in p.u. The dictionaries' keys are places in `KINDS`.

    A limit is infinite where the rule leaves that direction free.
    """

    step_s: float
    rise_limit_pu: float
    fall_limit_pu: float
    overall: RampStatistics
    by_kind: dict[int, RampStatistics]
    edges_pu: Floats
    histograms: dict[int, Ints]


def ramp_steps_s(record: Record, rule: RampRule | None = None) -> list[float]:
    """Return the intervals to report: a minute, a second and the rule's windows, as far as the record's step allows."""
    windows_s = [rule.window_s, *(each.window_s for each in rule.further())] if rule else []
    return sorted({max(record.step_s, step_s) for step_s in (SECONDS_PER_MINUTE, 1.0, *windows_s)}, reverse=True)


def allowed_pu(rule: RampRule, rated_kw: float, step_s: float) -> tuple[float, float]:
    """Return the rise and the fall allowed in an interval: by the limits with that window, or the tightest rate."""
    limits = rule.terms(rated_kw).scored(step_s)
    own = [limit for limit in limits if math.isclose(limit.window_s, step_s, rel_tol=1e-6)] or limits
    return min(x.up_kw_s for x in own) * step_s / rated_kw, min(x.down_kw_s for x in own) * step_s / rated_kw


@cached
def ramps_by_kind(record: Record, kinds: Ints, step_s: float, rule: RampRule, rated_kw: float) -> KindRamps:
    """Return the ramp distributions of a record whose days are of these `kinds`, as `classify_days` gives them."""
    means, per_unit = block_means(record, step_s), one_per_unit(record, rated_kw)
    rise, fall = allowed_pu(rule, rated_kw, means.step_s)
    overall = RampTally(rise, fall)
    tallies = {int(kind): RampTally(rise, fall) for kind in np.unique(kinds[kinds != NO_DATA])}
    with bounded_pass(means, "Counting ramps", bytes_per_sample=32, ns_per_sample=20):
        for chunk in means.chunks("Counting ramps"):
            for kind, (lo, hi) in zip(kinds[chunk.first_day :], pairwise(chunk.edges), strict=False):
                if kind != NO_DATA:
                    changes = daytime_changes(chunk.values[lo:hi], per_unit)
                    tallies[kind].add(changes)
                    overall.add(changes)
    reach = 1.001 * overall.largest_pu or min(rise, fall)
    edges = np.linspace(-reach, reach, _HISTOGRAM_BINS + 1)
    by_kind = {kind: tally.statistics() for kind, tally in tallies.items()}
    histograms = {kind: tally.histogram(edges) for kind, tally in tallies.items()}
    return KindRamps(means.step_s, rise, fall, overall.statistics(), by_kind, edges, histograms)
