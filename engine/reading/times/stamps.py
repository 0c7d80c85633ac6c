"""Dates and times of day in any usual spelling, parsed by one compiled loop.

The libraries' parsers each want one fixed format, refuse 24:00 or accept 30 February, and are too slow for a year of
seconds unless it is ISO 8601. Here a cell is a run of numbers and words; its separators matter only in the time of day.
"""

# In the kernels, numpy's integer types pick the machine type of what are plain integers to the reader.
# mypy: disable-error-code="assignment, arg-type"

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from engine.reading.tables.table import as_text
from engine.reading.words.stamp_words import AM, HASH_FACTOR, HASH_MASK, PM, ZONE, word_table
from engine.runtime.compiled import kernel
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_HOUR, Ints

Bytes = NDArray[np.uint8]

# What a cell was found to hold. An unreadable one has no flag.
DATE, CLOCK, NO_YEAR, SHORT_YEAR, ANY_ORDER = 1, 2, 4, 8, 16
NO_OFFSET = -(10**6)
NS_PER_HOUR = SECONDS_PER_HOUR * NS_PER_SECOND
FIRST_YEAR, LAST_YEAR = 1900, 2150
COMMON_YEAR, LEAP_YEAR = 2021, 2020  # stand in for a year that the data does not have
ORDERS = ("dmy", "mdy", "ymd")

_BAD = -(10**9)
_COLON, _POINT, _COMMA, _PLUS, _MINUS, _SPACE, _H, _OPEN, _SQUARE, _SLASH, _A = b":.,+- h([/a"


@dataclass(frozen=True)
class Stamps:
    """What clocks showed, in nanoseconds since 1970 or since midnight, with any offset from UTC in seconds."""

    wall_ns: Ints
    offset_s: Ints
    flags: Bytes


def parse_stamps(cells: pa.Array, order: str = "dmy", year: int = COMMON_YEAR) -> Stamps:
    """Return the stamps in a column of text. `order` and `year` serve where a date does not show them."""
    text = cells if cells.type == pa.string() and not cells.null_count else as_text(cells)
    count = len(text)
    stamps = Stamps(np.zeros(count, np.int64), np.full(count, NO_OFFSET, np.int64), np.zeros(count, np.uint8))
    if count and (data := text.buffers()[2]) is not None:
        edges = np.frombuffer(text.buffers()[1], np.int32)[text.offset : text.offset + count + 1]
        octets = np.frombuffer(data, np.uint8)
        # Read-only or not would otherwise be two signatures to compile.
        edges.flags.writeable = octets.flags.writeable = False
        out = (stamps.wall_ns, stamps.offset_s, stamps.flags)
        _parse_all(octets, edges, ORDERS.index(order), year, word_table(), np.zeros((2, 3), np.int64), out)
    return stamps


@kernel
def _parse_all(
    data: Bytes,
    edges: Ints,
    order: int,
    year: int,
    words: tuple[Ints, Ints],
    parts: Ints,
    out: tuple[Ints, Ints, Bytes],
) -> None:
    walls, offsets, flags = out
    seconds_at = -1
    for row in range(len(edges) - 1):
        lo, hi = np.int64(edges[row]), np.int64(edges[row + 1])
        if seconds_at >= 0 and hi - lo == lo - edges[row - 1]:
            # Most stamps of a fine record differ from the one before only in their seconds.
            at, before = lo + seconds_at, lo + seconds_at - (hi - lo)
            tens, ones = np.int64(data[at]) - 48, np.int64(data[at + 1]) - 48
            differing = 0
            for i in range(np.uint64(lo), np.uint64(hi)):
                differing += data[i] != data[i - np.uint64(hi - lo)]
            differing -= np.int64(data[at] != data[before]) + np.int64(data[at + 1] != data[before + 1])
            if differing == 0 and 0 <= tens < 6 and 0 <= ones <= 9:
                change = 10 * (tens + 48 - np.int64(data[before])) + ones + 48 - np.int64(data[before + 1])
                walls[row] = walls[row - 1] + change * NS_PER_SECOND
                offsets[row], flags[row] = offsets[row - 1], flags[row - 1]
                continue
        walls[row], offsets[row], flags[row], seconds_at = _parse_one(data, lo, hi, order, year, words, parts)


@kernel
def _parse_one(
    data: Bytes, lo: int, hi: int, order: int, year: int, words: tuple[Ints, Ints], parts: Ints
) -> tuple[int, int, int, int]:
    """Return a cell's time, offset and flags, and where its seconds stand. `parts` takes the date's numbers."""
    failed = (0, NO_OFFSET, 0, -1)
    count = month = meridiem = np.int64(0)  # a literal 0 would have the callees compiled twice
    clock, offset, seconds_at, i = -1, NO_OFFSET, -1, lo
    while i < hi:
        byte = data[i]
        if 48 <= byte <= 57:
            value, end = _number(data, i, hi)
            digits = end - i
            after = data[end] if end + 1 < hi else 0
            opens_clock = digits <= 2 and (after == _COLON or (after | 32 == _H and 48 <= data[end + 1] <= 57))
            if clock >= 0 and (_has_colon(data, i, hi) if count + (month > 0) == 3 else count == 0 and opens_clock):
                # The second half of "from … to …". In "12:00 a 13:00", the a is no a.m.
                meridiem *= not (data[i - 2] == _A and data[i - 3] == _SPACE)
                break
            if count == 0 and digits in (8, 10, 12, 14):
                value, end = _number(data, i, i + 8)
                parts[0, 0], parts[0, 1], parts[0, 2] = value // 10_000, value // 100 % 100, value % 100
                parts[1, 0], parts[1, 1], parts[1, 2], count = 4, 2, 2, 3
            elif clock < 0 and (opens_clock or count + (month > 0) == 3):
                clock, seconds_at, end = _clock(data, i, hi)
                if clock < 0:
                    return failed
            elif count + (month > 0) < 3 and digits <= 4:
                parts[0, count], parts[1, count] = value, digits
                count += 1
            else:
                return failed
            i = end
        elif _is_letter(data[i]):
            meaning, i = _word(data, i, hi, words)
            if meaning == _BAD and clock >= 0 and count + (month > 0) in (0, 3) and 65 <= byte <= 90:
                break  # the name of a zone or of a season
            if meaning == _BAD:
                return failed
            month = meaning if 1 <= meaning <= 12 else month
            meridiem = meaning if meaning in (AM, PM) else meridiem
            offset = meaning - ZONE if meaning > PM and offset == NO_OFFSET else offset
        elif clock >= 0 and byte in (_OPEN, _SQUARE):
            break
        elif clock >= 0 and byte in (_PLUS, _MINUS) and (count + (month > 0) == 3 or count == 0):
            if byte == _MINUS and (i + 1 == hi or data[i + 1] == _SPACE or (count == 0 and seconds_at < 0)):
                break  # the second half of "00:00 - 00:15"
            if byte == _MINUS and _is_second_time(data, i + 1, hi):
                break
            offset, i = _offset(data, i, hi)
            if offset == _BAD:
                return failed
        else:
            i += 1
    if meridiem:
        if not 0 <= clock < 13 * 3600 * NS_PER_SECOND:
            return failed
        clock = clock % (NS_PER_DAY // 2) + (NS_PER_DAY // 2 if meridiem == PM else 0)
    days, flags = _date(parts, count, month, order, year) if count or month else (0, 0)
    if days == _BAD or (flags == 0 and clock < 0):
        return failed
    return days * NS_PER_DAY + max(clock, 0), offset, flags | (CLOCK if clock >= 0 else 0), max(seconds_at - lo, -1)


@kernel
def _is_letter(byte: int) -> bool:
    return 97 <= byte | 32 <= 122 or byte >= 128


@kernel
def _has_colon(data: Bytes, i: int, hi: int) -> bool:
    while i < hi and data[i] != _COLON:
        i += 1
    return i < hi


@kernel
def _is_second_time(data: Bytes, i: int, hi: int) -> bool:
    """Return whether what follows a minus is the end of a span, since no offset looks like it."""
    value, end = _number(data, i, hi)
    return end + 1 < hi and (data[end] in (_POINT, _MINUS, _SLASH) or (data[end] == _COLON and 12 < value <= 24))


@kernel
def _number(data: Bytes, i: int, hi: int) -> tuple[int, int]:
    value = 0
    while i < hi and 48 <= data[i] <= 57:
        value = value % 10**17 * 10 + (np.int64(data[i]) - 48)
        i += 1
    return value, i


@kernel
def _word(data: Bytes, i: int, hi: int, words: tuple[Ints, Ints]) -> tuple[int, int]:
    hashes, meanings = words
    value = 0
    while i < hi and _is_letter(data[i]):
        value = (value * HASH_FACTOR + np.int64(data[i] | 32 if data[i] < 128 else data[i])) & HASH_MASK
        i += 1
    slot = value % len(hashes)
    while hashes[slot] not in (0, value):
        slot = (slot + 1) % len(hashes)
    return meanings[slot] if hashes[slot] else _BAD, i


@kernel
def _clock(data: Bytes, start: int, hi: int) -> tuple[int, int, int]:
    """Return the time of day that starts here (or -1), where its two digits of seconds stand (or -1), and its end."""
    hour, i = _number(data, start, hi)
    minute = second = fraction = 0
    seconds_at, digits = -1, i - start
    if digits == 4:
        hour, minute = hour // 100, hour % 100
    elif digits == 6:
        hour, minute, second, seconds_at = hour // 10_000, hour // 100 % 100, hour % 100, i - 2
    elif digits > 2:
        return -1, -1, i
    elif i + 1 < hi and data[i] in (_COLON, _POINT, _MINUS, _H, _H - 32) and 48 <= data[i + 1] <= 57:
        separator = data[i]
        minute, i = _number(data, i + 1, hi)
        if i + 1 < hi and data[i] == separator and 48 <= data[i + 1] <= 57:
            second, end = _number(data, i + 1, hi)
            seconds_at, i = (i + 1 if end - i == 3 else -1), end
    if seconds_at >= 0 and i + 1 < hi and data[i] in (_POINT, _COMMA, _COLON) and 48 <= data[i + 1] <= 57:
        fraction, end = _number(data, i + 1, min(hi, i + 10))
        fraction *= 10 ** (i + 10 - end)
        i = _number(data, end, hi)[1]
    if minute > 59 or second > 60 or hour > 24 or (hour == 24 and minute + second + fraction > 0):
        return -1, -1, i
    return ((hour * 60 + minute) * 60 + second) * NS_PER_SECOND + fraction, seconds_at if hour < 24 else -1, i


@kernel
def _offset(data: Bytes, start: int, hi: int) -> tuple[int, int]:
    hours, i = _number(data, start + 1, hi)
    digits, minutes = i - start - 1, 0
    if digits > 2:
        hours, minutes = hours // 100, hours % 100
    elif i < hi and data[i] == _COLON:
        minutes, i = _number(data, i + 1, hi)
    if not 0 < digits <= 4 or hours > 14 or minutes > 59:
        return _BAD, i
    return (hours * 3600 + minutes * 60) * (-1 if data[start] == _MINUS else 1), i


@kernel
def _date(parts: Ints, count: int, month: int, order: int, year: int) -> tuple[int, int]:
    """Return the days since 1970 of a date's numbers and named month, and its flags."""
    first, second, third = parts[0, 0], parts[0, 1], parts[0, 2]
    flags, year_digits = DATE, 4
    if count + (month > 0) == 2 and parts[1, 0] <= 2 and (month > 0 or parts[1, 1] <= 2):
        flags |= NO_YEAR if month else NO_YEAR | ANY_ORDER
        day, month = (first, month) if month else (first, second) if order == 0 else (second, first)
    elif count + (month > 0) != 3:
        return _BAD, 0
    elif parts[1, 0] == 4 or (order == 2 and parts[1, count - 1] == 2):
        flags |= 0 if parts[1, 0] == 4 else ANY_ORDER
        year, year_digits = first, parts[1, 0]
        day, month = (second, month) if month else (third, second)
    else:
        flags |= 0 if month else ANY_ORDER
        year, year_digits = parts[0, count - 1], parts[1, count - 1]
        day, month = (first, month) if month else (first, second) if order == 0 else (second, first)
        if order == 2 and flags & ANY_ORDER:
            return _BAD, 0
    if year_digits == 2:
        year, flags = year + (2000 if year < 70 else 1900), flags | SHORT_YEAR
    if not (FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12 and day >= 1):
        return _BAD, 0
    days = _month_start(year, month) + day - 1
    return days if days < _month_start(year + month // 12, month % 12 + 1) else _BAD, flags


@kernel
def _month_start(year: int, month: int) -> int:
    # Years are counted from March, which puts the leap day last.
    year -= month <= 2
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * ((month + 9) % 12) + 2) // 5 - 719_468
