"""Hours or periods that are counted from midnight, so that the days when clocks change have 23 and 25 hours."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from engine.reading.notes import Notes
from engine.reading.tables.table import Table
from engine.reading.times.clock_changes import changes_between, standard_offset_ns
from engine.reading.times.row_times import Calendar, row_times, time_numbers
from engine.reading.times.stamps import NS_PER_HOUR
from engine.reading.times.time_columns import TimeColumns
from engine.series.zones import CHANGING_ZONES, zone
from engine.units import NS_PER_DAY


def with_counted_days(
    calendar: Calendar, tables: Sequence[tuple[Table, TimeColumns]], told: str | None, notes: Notes
) -> Calendar:
    """Return the calendar with the days that are an hour long or short, and a zone whose clocks change on them."""
    lengths: dict[int, float] = {}
    said = told
    for table, times in tables:
        if times.counted_part and times.dated:
            said = said or times.zone(table) or table.hints.tz
            _note_lengths(table, times, calendar, lengths)
    if not (odd := {day: length for day, length in lengths.items() if abs(length - NS_PER_DAY) == NS_PER_HOUR}):
        return calendar
    named = [said] if said and (told or "/" in said) else []
    shown = {name: _days_shown(name, odd) for name in named or CHANGING_ZONES}
    best = [name for name, days in shown.items() if len(days) == max(map(len, shown.values())) > 0]
    if not best:
        return calendar
    name = min(best, key=lambda each: abs(standard_offset_ns(each) - standard_offset_ns(said or best[0])))
    notes.zone_guessed = len(best) > 1 and not said
    notes.remarks.append("The hours are counted from midnight, with 23 or 25 on the days when clocks change.")
    return dataclasses.replace(calendar, tz=name, counted_days=shown[name])


def _note_lengths(table: Table, times: TimeColumns, calendar: Calendar, lengths: dict[int, float]) -> None:
    """Add how long each day is, by the highest number that it has."""
    column = times.parts[times.counted_part]
    dates = TimeColumns({part: each for part, each in times.parts.items() if each != column and part != "interval"})
    unit_ns = times.unit_ns if times.counted_part == "period" else NS_PER_HOUR
    for batch in table.batches(list(times.parts.values())):
        found, numbers = row_times(batch, dates, calendar, None), time_numbers(batch.columns[column], None)
        good = (found.fault < 0) & (numbers > 0)
        days, rows = np.unique(found.stamps.wall_ns[good] // NS_PER_DAY, return_inverse=True)
        highest = np.zeros(len(days))
        np.maximum.at(highest, rows, numbers[good] * unit_ns)
        lengths |= {day: max(lengths.get(day, 0), n) for day, n in zip(days.tolist(), highest.tolist(), strict=True)}


def _days_shown(name: str, odd: dict[int, float]) -> tuple[int, ...]:
    changes = changes_between(zone(name), min(odd) * NS_PER_DAY, max(odd) * NS_PER_DAY)[1]
    days = {change.low // NS_PER_DAY: NS_PER_DAY + change.before_ns - change.after_ns for change in changes}
    return tuple(day for day, length in days.items() if odd.get(day) == length)
