"""Dates for rows that have none, and one calendar year for the months of a typical year."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.reading import limits
from engine.reading.notes import Notes
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.spool import Spool
from engine.reading.rows.staging import Run
from engine.reading.times.stamps import COMMON_YEAR, FIRST_YEAR, LAST_YEAR, LEAP_YEAR
from engine.reading.times.time_columns import TimeColumns
from engine.reading.times.typed import typed_time
from engine.series.zones import zone
from engine.units import NS_PER_DAY, NS_PER_SECOND, Ints

_MOST_TYPICAL_ROWS = 366 * 1440
_EPOCH = dt.date(1970, 1, 1)


def ask_for_dates(name: str, times: TimeColumns, options: ReadOptions) -> None:
    """Ask for what a table without dates needs."""
    if times.parts and options.first_time is None:
        raise Question(f"{name} has times but no date. When does it start?", "first_time")
    if not times.parts and (options.first_time is None or options.step_s is None):
        raise Question(
            f"No timestamps were found in {name}. When does it start, and what is its step in seconds?",
            "first_time" if options.first_time is None else "step_s",
        )


def date_rows(runs: Sequence[Run], options: ReadOptions, spool: Spool) -> None:
    """Give times to the rows of tables without dates, counting on from the user's first time through all of them."""
    first = _first_time(options.first_time or "")
    start_ns = first.tz_localize(None).value
    if first.tzinfo is None and options.tz:
        first = first.tz_localize(zone(options.tz), ambiguous=True, nonexistent="shift_forward")
    day_ns, last_clock, rows = start_ns - start_ns % NS_PER_DAY, None, 0
    for run in runs:
        parts = run.contents.times.parts
        counted = not parts or "elapsed" in parts
        origin = run.times[0].read(spool, 0, 1)[0]
        for times in run.times:
            stamps = times.read(spool)
            if not parts:
                step_ns = round((options.step_s or 0) * NS_PER_SECOND)
                if (rows + len(stamps)) * step_ns > limits.MOST_YEARS * 366 * NS_PER_DAY:
                    raise InputError(f"At that step the rows span more than {limits.MOST_YEARS} years.", field="step_s")
                stamps = first.value + (rows + np.arange(len(stamps))) * step_ns
                rows += len(stamps)
            elif counted:
                stamps = first.value + stamps - origin
            else:
                midnights = np.cumsum(
                    np.diff(stamps, prepend=stamps[0] if last_clock is None else last_clock) < -NS_PER_DAY / 2
                )
                last_clock, stamps = stamps[-1], day_ns + np.minimum(midnights, 20_000) * NS_PER_DAY + stamps
                day_ns += int(min(midnights[-1], 20_000)) * NS_PER_DAY
            times.replace(spool, stamps)
        if counted and first.tzinfo is not None:
            run.offsets = [(first.value, round(first.utcoffset().total_seconds()))]


def _first_time(text: str) -> pd.Timestamp:
    time = typed_time(text)
    if time is None or not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise Question(f"{text[:40]!r} is not a time such as 2024-06-21T06:00.", "first_time")
    return pd.Timestamp(time).as_unit("ns")


def close_days(run: Run, spool: Spool) -> bool:
    """Move each 00:00 that stands at the end of its date's rows to the next day. Return whether there was one."""
    moved = False
    for index, times in enumerate(run.times):
        around = run.times[max(index - 1, 0) : index + 2]
        if times.increasing and all(a.high < b.low for a, b in pairwise(around)):
            continue
        before = [each.read(spool, each.count - 1) for each in run.times[max(index - 1, 0) : index]]
        after = [each.read(spool, 0, 1) for each in run.times[index + 1 : index + 2]]
        stamps = np.concatenate([*before, times.read(spool), *after])
        # Rows with one stamp move together, and the first and the last have only one neighbour to go by.
        starts = np.flatnonzero(np.diff(stamps, prepend=stamps[0] - 1))
        distinct = stamps[starts]
        beside = np.pad(distinct, 1, mode="reflect")
        ahead = distinct + NS_PER_DAY - np.array([beside[:-2], beside[2:]])
        closes = (distinct % NS_PER_DAY == 0) & (ahead.max(axis=0) > 0) & (ahead.max(axis=0) <= NS_PER_DAY // 4)
        closes[1:-1] &= ahead.min(axis=0)[1:-1] < 0
        if closes.any():
            stamps += np.repeat(closes, np.diff(starts, append=len(stamps))) * NS_PER_DAY
            times.replace(spool, stamps[len(before) : len(before) + times.count])
            moved = True
    return moved


def join_typical_year(run: Run, spool: Spool, notes: Notes) -> bool:
    """If a run's months come from different years, move them into one. Return whether it is a typical year."""
    if run.no_year:
        year = pd.Timestamp(run.times[0].low).year
        notes.remarks.append(f"The data has no year, so it is placed in {year}.")
        if "day_of_year" in run.contents.times.parts and run.times[-1].high <= pd.Timestamp(year, 2, 1).value:
            notes.warnings.append(
                "The days are numbered without a month, and are read as days of the year, from 1 January. "
                "If they belong to another month, give the first time."
            )
        return True
    span = max(times.high for times in run.times) - min(times.low for times in run.times)
    if span < 300 * NS_PER_DAY or sum(times.count for times in run.times) > _MOST_TYPICAL_ROWS:
        return run.contents.table.hints.typical_year
    stamps = np.concatenate([times.read(spool) for times in run.times])
    for year in (COMMON_YEAR, LEAP_YEAR):
        if (joined := _in_one_year(stamps, year)) is not None:
            ends = np.cumsum([times.count for times in run.times])
            for times, part in zip(run.times, np.split(joined, ends[:-1]), strict=True):
                times.replace(spool, part)
            notes.remarks.append(
                f"This is a typical year: its months come from different years and are placed in {year}."
            )
            return True
    return run.contents.table.hints.typical_year


def _in_one_year(stamps: Ints, year: int) -> Ints | None:
    """Return the stamps with each stretch moved to `year`, if that makes one unbroken series of them."""
    gaps = np.diff(stamps)
    breaks = np.flatnonzero(np.abs(gaps) >= NS_PER_DAY) + 1
    if not 0 < len(breaks) <= 13 or len(stamps) < 48 or np.abs(gaps).max() < 300 * NS_PER_DAY:
        return None
    joined = stamps.copy()
    for lo, hi in pairwise([0, *breaks, len(stamps)]):
        date = _EPOCH + dt.timedelta(int(stamps[lo] // NS_PER_DAY))
        if (date.month, date.day, year) == (2, 29, COMMON_YEAR):
            return None
        joined[lo:hi] += (date.replace(year=year) - date).days * NS_PER_DAY
    gaps = np.diff(joined)
    return joined if gaps.min() > 0 and gaps.max() < NS_PER_DAY and joined[-1] - joined[0] <= 366 * NS_PER_DAY else None
