"""Daylight saving: where a zone's clocks change, whether stamps show those changes, and the way from a clock to UTC."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.reading.rows.spool import Piece, Spool, Times
from engine.reading.times.stamps import NS_PER_HOUR
from engine.series.zones import zone
from engine.units import NS_PER_DAY, NS_PER_SECOND, Ints

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_MANY_TIMES = 200  # pandas reads a zone's whole history at each call


@dataclass(frozen=True)
class Change:
    """A clock change, with the offsets from UTC before and after it. The clock skips or repeats `low` up to `high`."""

    utc_ns: int
    before_ns: int
    after_ns: int

    @property
    def low(self) -> int:
        return self.utc_ns + min(self.before_ns, self.after_ns)

    @property
    def high(self) -> int:
        return self.utc_ns + max(self.before_ns, self.after_ns)

    @property
    def repeats(self) -> bool:
        return self.after_ns < self.before_ns


def offsets_ns(tz: dt.tzinfo, utc_ns: Ints) -> Ints:
    """Return a zone's offset from UTC at some times."""
    if utc_ns.size < _MANY_TIMES:
        moments = (_EPOCH + dt.timedelta(0, seconds) for seconds in (utc_ns // NS_PER_SECOND).tolist())
        return np.array([moment.astimezone(tz).utcoffset() for moment in moments], "m8[ns]").view(np.int64)
    return pd.DatetimeIndex(utc_ns.view("M8[ns]"), tz="UTC").tz_convert(tz).tz_localize(None).asi8 - utc_ns


def standard_offset_ns(name: str) -> int:
    """Return a zone's offset from UTC in its winter."""
    return int(offsets_ns(zone(name), np.array(["2024-01-01", "2024-07-01"], "M8[ns]").view(np.int64)).min())


def changes_between(tz: dt.tzinfo, low: int, high: int) -> tuple[int, Sequence[Change]]:
    """Return a zone's offset at the start of a period, and its changes within a day or so of the period."""
    return _changes_on(tz, range(low // NS_PER_DAY - 2, high // NS_PER_DAY + 3))


@lru_cache(maxsize=256)  # each answer to a question has the files read again
def _changes_on(tz: dt.tzinfo, day_numbers: range) -> tuple[int, Sequence[Change]]:
    days = np.arange(day_numbers.start, day_numbers.stop) * NS_PER_DAY
    offsets = offsets_ns(tz, days)
    changes = []
    for day in np.flatnonzero(np.diff(offsets)):
        quarters = days[day] + np.arange(97) * (NS_PER_HOUR // 4)
        at = quarters[np.argmax(offsets_ns(tz, quarters) != offsets[day])]
        changes.append(Change(int(at), int(offsets[day]), int(offsets[day + 1])))
    return int(offsets[0]), tuple(changes)


def _span(parts: Sequence[Times]) -> tuple[int, int]:
    return min(times.low for times in parts), max(times.high for times in parts)


def _between(parts: Sequence[Times], spool: Spool, low: int, high: int) -> list[Ints]:
    """Return the stamps of each part from `low` through `high`."""
    stamps = (
        times.read(spool) if times.high >= low and times.low <= high else np.empty(0, np.int64) for times in parts
    )
    return [each[(each >= low) & (each <= high)] for each in stamps]


def _valued_between(pieces: Sequence[Piece], spool: Spool, low: int, high: int) -> Ints:
    """Return the stamps from `low` through `high` that have a value. A skipped hour may keep an empty row."""
    found = [np.empty(0, np.int64)]
    for piece in pieces:
        if piece.times.high >= low and piece.times.low <= high:
            stamps = piece.times.read(spool)
            found.append(stamps[(stamps >= low) & (stamps <= high) & ~np.isnan(piece.raw(spool))])
    return np.concatenate(found)


def zones_shown(pieces: Sequence[Piece], spool: Spool, names: Sequence[str]) -> list[str]:
    """Return those of some zones whose clock changes a series' stamps show best, and none if they show no change."""
    parts, scores, reach = [piece.times for piece in pieces], {}, 3 * NS_PER_HOUR
    for name in names:
        repeats, skips = [0], [0]
        for change in changes_between(zone(name), *_span(parts))[1]:
            low, high = change.low - reach, change.high + reach
            stamps = np.concatenate(_between(parts, spool, low, high))
            verdict = _verdict(change, stamps)
            if verdict < 0:
                filled = _valued_between(pieces, spool, low, high)
                verdict = _verdict(change, filled) or verdict
            (repeats if change.repeats else skips).append(verdict)
        # An hour that comes twice is sure, while the one that is skipped may have been filled in.
        denied = min(skips) < 0 and not any(repeats)
        scores[name] = 0 if denied else sum(repeats) + sum(max(verdict, 0) for verdict in skips)
    return [name for name, score in scores.items() if score == max(scores.values()) > 0]


def rows_in_skipped_hours(pieces: Sequence[Piece], spool: Spool, tz: dt.tzinfo) -> int:
    """Return how many values have a time that a zone's clocks never show."""
    changes = changes_between(tz, *_span([piece.times for piece in pieces]))[1]
    return sum(_valued_between(pieces, spool, c.low + 1, c.high - 1).size for c in changes if not c.repeats)


def _verdict(change: Change, stamps: Ints) -> int:
    """Return 2 if stamps show a change, 1 if they do as ends of intervals, -1 if they deny it, and 0 otherwise."""
    distinct, counts = np.unique(stamps, return_counts=True)
    if len(distinct) < 3 or (step := np.median(np.diff(distinct))) > NS_PER_HOUR * 1.5:
        return 0
    as_starts = (distinct >= change.low) & (distinct < change.high)
    as_ends = (distinct > change.low) & (distinct <= change.high)
    for score, inside in ((2, as_starts), (1, as_ends)):
        if change.repeats:
            if inside.any() and not inside.all() and counts[inside].min() >= 2 * counts[~inside].max():
                return score
        elif not inside.any():
            after = np.searchsorted(distinct, change.low, "right" if score == 1 else "left")
            if (
                0 < after < len(distinct)
                and distinct[after] - distinct[after - 1] <= change.high - change.low + 1.5 * step
            ):
                return score
    return -1 if not change.repeats and as_starts.any() and as_ends.any() else 0


def to_utc(parts: Sequence[Times], spool: Spool, tz: dt.tzinfo) -> bool:
    """Turn a clock's stamps into UTC. Return whether they pass twice through an hour."""
    first_offset, changes = changes_between(tz, *_span(parts))
    second_pass = {change: _second_passes(parts, spool, change) for change in changes if change.repeats}
    edges = np.array([change.high for change in changes], np.int64)
    offsets = np.array([first_offset, *(change.after_ns for change in changes)])
    for index, times in enumerate(parts):
        near = [change for change in changes if times.high >= change.low and times.low <= change.high]
        if not near:
            times.shift(-int(offsets[np.searchsorted(edges, times.low)]))
            continue
        wall = times.read(spool)
        offset = offsets[np.searchsorted(edges, wall, "right")]
        for change in near:
            if change.repeats:
                inside = (wall >= change.low) & (wall <= change.high)
                offset[inside] = np.where(second_pass[change][index], change.after_ns, change.before_ns)
        times.replace(spool, wall - offset)
    return any(np.concatenate(passes)[:-1].any() for passes in second_pass.values())


def _second_passes(parts: Sequence[Times], spool: Spool, change: Change) -> list[np.ndarray]:
    """Return, for each part's stamps in a repeated hour (both ends included), whether the clock had been set back."""
    by_part = _between(parts, spool, change.low, change.high)
    wall = np.concatenate(by_part)
    newest_first = parts[0].read(spool, 0, 1)[0] > parts[-1].read(spool, parts[-1].count - 1)[0] and (
        len(wall) < 2 or wall[0] >= wall[-1]
    )
    second = _second_pass(wall[::-1], change.high)[::-1] if newest_first else _second_pass(wall, change.high)
    return np.split(second, np.cumsum([len(each) for each in by_part])[:-1])


def _second_pass(wall: Ints, high: int) -> np.ndarray:
    set_back = np.flatnonzero(np.diff(wall) < 0)
    if len(set_back) == 1:
        return np.arange(len(wall)) > set_back[0]
    # Sorted by the clock, or hourly, or exported twice: every other row with one stamp is from the second pass.
    order = np.argsort(wall, kind="stable")
    rank = np.empty(len(wall), np.int64)
    rank[order] = np.arange(len(wall)) - np.searchsorted(wall[order], wall[order])
    closing = wall == high
    # The stamp that closes the hour belongs to both passes only where stamps end their intervals.
    ends = rank[closing].max(initial=0) > rank[wall == wall.min(initial=high)].max(initial=0) or (
        rank[closing].max(initial=0) > 0 and len(set_back) == 0
    )
    return (rank % 2 == 1) | (closing & (not ends))
