"""The time of each row, from the columns that hold its parts."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.reading.tables.numbers import to_numbers
from engine.reading.tables.table import Batch, as_text
from engine.reading.times.clock_changes import offsets_ns
from engine.reading.times.stamps import (
    CLOCK,
    COMMON_YEAR,
    DATE,
    FIRST_YEAR,
    LAST_YEAR,
    NO_OFFSET,
    NO_YEAR,
    NS_PER_DAY,
    NS_PER_HOUR,
    ORDERS,
    Stamps,
    parse_stamps,
)
from engine.reading.times.time_columns import HOUR_SPAN, TEXT_PARTS, TimeColumns
from engine.series.zones import zone
from engine.units import NS_PER_SECOND, Floats, Ints

_SERIAL_OF_1970 = 25_569
_LATEST_NS = 5.6e18  # in the year 2147
# The most of each part of the time of day, and its unit in seconds.
_CLOCK_PARTS = {"hour": (24, 3600), "minute": (60, 60), "second": (60.999, 1), "day_fraction": (1, 86_400)}


@dataclass(frozen=True)
class Calendar:
    """How to read dates that do not speak for themselves.

    Hours that are counted from midnight are placed in the zone `tz`, if its `counted_days` have 23 or 25 of them.
    """

    order: str = "dmy"
    year: int = COMMON_YEAR
    tz: str | None = None
    counted_days: tuple[int, ...] = ()


@dataclass(frozen=True)
class RowTimes:
    """Stamps, and for each row the first column whose cell is unreadable, or -1."""

    stamps: Stamps
    fault: Ints


def row_times(batch: Batch, columns: TimeColumns, calendar: Calendar, decimal: str | None) -> RowTimes:
    """Return the times of a batch's rows."""
    count, parts = len(batch.lines), columns.parts
    wall, offsets = np.zeros(count, np.int64), np.full(count, NO_OFFSET)
    flags, fault = np.zeros(count, np.uint8), np.full(count, -1)
    for part in ("clock", "date", "stamp"):
        if part in parts:
            stamps = _text_part(batch, parts, part, calendar)
            if columns.spans:
                stamps.offset_s[:] = NO_OFFSET
            wanted = stamps.flags & (CLOCK if part == "clock" else DATE)
            fault[wanted == 0] = parts[part]
            if part == "stamp":
                return RowTimes(stamps, fault)
            wall += stamps.wall_ns - (stamps.wall_ns % NS_PER_DAY if part == "date" else 0)
            offsets, flags = np.maximum(offsets, stamps.offset_s), flags | stamps.flags
    numbers = {part: time_numbers(batch.columns[c], decimal) for part, c in parts.items() if part not in TEXT_PARTS}
    counted = np.zeros(count if columns.counted_part or "interval" in parts else 0, np.int64)
    with np.errstate(invalid="ignore", over="ignore"):
        for part in reversed(numbers):
            share, good = _number_part(part, numbers, columns.unit_ns, calendar.year)
            if part == "interval" and columns.ends:
                share += columns.unit_ns - NS_PER_HOUR  # the hour's number is that of its end
            if part == columns.counted_part:
                good |= (numbers[part] == 25) & (calendar.tz is not None)
            if part in (columns.counted_part, "interval"):
                counted += np.where(good, share, 0)
            wall += np.where(good, share, 0)
            fault[~good] = parts[part]
    if columns.counted_part and calendar.tz:
        wall, offsets = _in_zone(wall - counted, counted, columns.ends, calendar)
    if "epoch" in parts:
        offsets[:] = 0
    if "year" not in parts and not parts.keys().isdisjoint({"day", "day_of_year"}):
        flags |= NO_YEAR
    return RowTimes(Stamps(wall, offsets, flags), fault)


def times_in_any_order(batch: Batch, columns: TimeColumns, decimal: str | None) -> RowTimes:
    """Return the times before the order of day and month is settled, which does not change the time of day."""
    readings = (row_times(batch, columns, Calendar(order), decimal) for order in ORDERS)
    return min(readings, key=lambda each: np.count_nonzero(each.fault >= 0))


def time_numbers(cells: pa.Array, decimal: str | None) -> Floats:
    """Return the numbers in a column of the time. A program may write these with another decimal mark than values."""
    numbers, bad = to_numbers(cells, decimal)
    if bad is None:
        return numbers
    cells = pc.replace_substring_regex(as_text(cells), HOUR_SPAN, r"\1")
    return np.where(bad, to_numbers(cells, "point" if decimal == "comma" else "comma")[0], numbers)


def _in_zone(midnights: Ints, counted: Ints, ends: bool, calendar: Calendar) -> tuple[Ints, Ints]:
    """Return the clock's time and its offset, for times that are counted from midnights."""
    tz = zone(calendar.tz or "UTC")
    utc = midnights + counted - offsets_ns(tz, midnights - NS_PER_DAY // 2)
    # On other days the numbers are what the clock shows, and skip an hour in spring.
    by_clock = midnights + counted - offsets_ns(tz, utc - ends)
    utc = np.where(np.isin(midnights // NS_PER_DAY, calendar.counted_days), utc, by_clock)
    offsets = offsets_ns(tz, utc)
    return utc + offsets, offsets // NS_PER_SECOND


def _text_part(batch: Batch, parts: dict[str, int], part: str, calendar: Calendar) -> Stamps:
    cells = batch.columns[parts[part]]
    if pa.types.is_timestamp(cells.type):
        return _typed_stamps(cells)
    if "suffix" in parts and part != "date":
        cells = pc.binary_join_element_wise(as_text(cells), as_text(batch.columns[parts["suffix"]]), " ")
    return parse_stamps(cells, calendar.order, calendar.year)


def _typed_stamps(cells: pa.Array) -> Stamps:
    unit_ns = {"s": NS_PER_SECOND, "ms": 1_000_000, "us": 1000, "ns": 1}[cells.type.unit]
    ticks = cells.cast(pa.int64()).fill_null(-(2**62)).to_numpy()
    good = (ticks > -2.2e18 / unit_ns) & (ticks < _LATEST_NS / unit_ns)
    times_ns, offsets = np.where(good, ticks, 0) * unit_ns, np.full(len(cells), NO_OFFSET)
    if cells.type.tz:
        # The ticks are UTC, but the column's zone says where its days begin.
        ahead_ns = offsets_ns(zone(cells.type.tz), times_ns)
        times_ns, offsets = times_ns + ahead_ns, ahead_ns // NS_PER_SECOND
    return Stamps(times_ns, offsets, (good * (DATE | CLOCK)).astype(np.uint8))


def _number_part(part: str, numbers: dict[str, Floats], unit_ns: int, year: int) -> tuple[Ints, np.ndarray]:
    """Return what a numeric part adds to the time, and in which rows it is sound."""
    values = numbers[part]
    if part in _CLOCK_PARTS:
        most, unit_s = _CLOCK_PARTS[part]
        # Decimal hours and fractions of a day are written with a few digits, and mean whole seconds.
        exact = _nanoseconds(values * unit_s, NS_PER_SECOND, 1000 if part == "second" else 1_000_000)
        return exact, (values >= 0) & (values <= most)
    if part in ("hhmm", "hhmmss"):
        digits = values * (100 if part == "hhmm" else 1)
        hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
        good = (digits >= 0) & (digits <= 240_000) & (minutes < 60) & (seconds < 60)
        return _nanoseconds(hours * 3600 + minutes * 60 + seconds, NS_PER_SECOND), good
    if part == "serial":
        return _nanoseconds(values - _SERIAL_OF_1970, NS_PER_DAY, 1_000_000), (values > 366) & (values < 90_000)
    if part == "period":
        return _nanoseconds(values - 1, unit_ns), (values >= 1) & (values <= NS_PER_DAY / unit_ns * 25 / 24)
    if part == "interval":
        return _nanoseconds(values - 1, unit_ns), (values >= 1) & (values <= NS_PER_HOUR / unit_ns)
    if part in ("epoch", "elapsed"):
        return _nanoseconds(values, unit_ns), (values >= 0) & (
            values * unit_ns < _LATEST_NS / (1 + 3 * (part != "epoch"))
        )
    return _calendar_part(part, numbers, year)


def _calendar_part(part: str, numbers: dict[str, Floats], year: int) -> tuple[Ints, np.ndarray]:
    """Return the date as the share of the day; the year and the month are only checked."""
    values = numbers[part]
    years = numbers.get("year", np.full(len(values), float(year)))
    years = np.where(years < 100, years + np.where(years < 70, 2000, 1900), years)
    months = numbers["month"] if "month" in numbers else np.ones(len(values))
    sound = {"year": (years >= FIRST_YEAR) & (years <= LAST_YEAR), "month": (months >= 1) & (months <= 12)}
    if part in sound:
        return np.zeros(len(values), np.int64), sound[part] & (values % 1 == 0)
    month = np.where(sound["year"] & sound["month"], (years - 1970) * 12 + months - 1, 0).astype(np.int64)
    start, end = (
        (month + more).astype("M8[M]").astype("M8[D]").astype(np.int64) for more in (0, 1 if part == "day" else 12)
    )
    return _nanoseconds(start + values - 1, NS_PER_DAY, 1_000_000), (values >= 1) & (start + values - 1 < end)


def _nanoseconds(values: Floats, unit_ns: int, grain_ns: int = 1000) -> Ints:
    """Convert to whole multiples of `grain_ns`, which sheds the noise of floating point."""
    return np.round(values * (unit_ns / grain_ns)).astype(np.int64) * grain_ns
