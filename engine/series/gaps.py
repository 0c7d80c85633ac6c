"""Short gaps, such as a logger leaves when it skips a row: how many ramps they hide, and how to bridge them."""

from dataclasses import dataclass

import numpy as np

from engine.runtime.cache import cached
from engine.series.record import Record
from engine.units import SECONDS_PER_HOUR, Floats

# A cloud can come and go unseen within a longer gap, so a straight line would say little of it.
_SHORT_S = 120
# A longer gap is taken for a night, or for a part of the day that was never measured.
LONGEST_GAP_S = 4 * SECONDS_PER_HOUR
# Below this share of the highest value of the days around, a sample is dark.
_DARK = 0.01


@dataclass(frozen=True)
class HiddenSteps:
    """The share of the daylight steps that touch a gap, and of those that touch one of at most `short_s`."""

    all_pct: float
    short_pct: float
    short_s: float


@cached
def hidden_steps(record: Record) -> HiddenSteps:
    """Return how many steps show no ramp because a sample is missing. One missing sample hides two steps."""
    short_s = min(max(_SHORT_S, 2 * record.step_s), LONGEST_GAP_S)
    seen = hidden = short = 0
    for chunk in record.chunks():
        values, missing = chunk.values, np.isnan(chunk.values)
        lit = values > _DARK * np.fmax.reduce(values, initial=0)
        seen += int(np.count_nonzero(lit[:-1] & ~missing[1:]))
        starts, ends = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
        inner = (starts > 0) & (ends < values.size)
        starts, ends = starts[inner], ends[inner]
        lengths = (ends - starts)[lit[starts - 1] | lit[ends]]
        hidden += int(np.sum(lengths[lengths * record.step_s <= LONGEST_GAP_S] + 1))
        short += int(np.sum(lengths[lengths * record.step_s <= short_s] + 1))
    steps = max(seen + hidden, 1)
    return HiddenSteps(float(100 * hidden / steps), float(100 * short / steps), short_s)


def bridge_gaps(record: Record, longest_s: float) -> Record:
    """Return the record with a straight line across each gap of at most `longest_s`. Longer gaps stay."""
    longest = int(longest_s / record.step_s + 1e-9)  # or rounding would lose a step of 0.1 s
    if not longest:
        return record

    def source(lo: int, hi: int) -> Floats:
        values = record.read(lo - longest, hi + longest)
        known = np.flatnonzero(~np.isnan(values))
        if 0 < known.size < values.size:
            missing = np.flatnonzero(np.isnan(values[known[0] : known[-1]])) + known[0]
            after = np.searchsorted(known, missing)
            short = missing[known[after] - known[after - 1] <= longest + 1]
            values[short] = np.interp(short, known, values[known])
        return values[longest:-longest]

    note = f"Gaps of up to {longest * record.step_s:,g} s are bridged with straight lines."
    bridged = record.derive(("bridged", longest), source, notes=(*record.notes, note))
    if (parts := record.parts) is None or parts.ghi.key != record.key:
        return bridged
    dhi, dni = (part and bridge_gaps(part, longest_s) for part in (parts.dhi, parts.dni))
    return bridged.with_parts(dhi=dhi, dni=dni)
