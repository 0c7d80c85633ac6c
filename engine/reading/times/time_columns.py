"""Which columns of a table hold the time, and in what form."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from engine.reading.tables.cells import Kind, kind_of, parse_number
from engine.reading.tables.table import Table
from engine.reading.times.stamps import CLOCK, DATE, NO_OFFSET, NS_PER_HOUR, ORDERS, Stamps, parse_stamps
from engine.reading.words import vocabulary
from engine.reading.words.vocabulary import plain
from engine.reading.words.zone_names import ABBREVIATIONS, zone_in
from engine.units import NS_PER_DAY, NS_PER_SECOND, Floats

TEXT_PARTS = ("stamp", "date", "clock", "suffix")
HOUR_SPAN = r"^ *(\d\d?) *[-–] *(\d\d?) *$"  # "00 - 01", which stands for its start
_EPOCH_UNITS_NS = (NS_PER_SECOND, 1_000_000, 1000, 1)
_ELAPSED_UNITS_NS = {
    r"\b(ms|milliseconds?)\b": 1_000_000,
    r"\b(s|secs?|seconds?)\b": NS_PER_SECOND,
    r"\b(min|minutes?)\b": 60 * NS_PER_SECOND,
    r"\b(h|hrs?|hours?)\b": 3600 * NS_PER_SECOND,
}
_SUFFIX = re.compile(rf"[ap]\.?m\.?|z|(utc|gmt)?[-+]\d\d:?\d\d|{'|'.join(ABBREVIATIONS)}", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    """The column for each part of the time; a row's time is the sum of its parts.

    `unit_ns` is the unit of an "epoch" or "elapsed" part, a "period" of the day or an "interval" of the hour.
    `spare` columns hold times that are not needed.
    With `spans`, what follows the minus in "10:00-11:00" is no offset. With `on_change`, rows mark changes of value.
    """

    parts: dict[str, int] = field(default_factory=dict)
    unit_ns: int = 0
    ends: bool = False
    spare: tuple[int, ...] = ()
    spans: bool = False
    on_change: bool = False

    @property
    def counted_part(self) -> str:
        """Return the part that numbers a day's hours or periods from 1, if there is one."""
        hourly = "hour" in self.parts and self.ends and "minute" not in self.parts
        return "period" if "period" in self.parts else "hour" if hourly else ""

    @property
    def dated(self) -> bool:
        """Return whether the columns give the day."""
        return not self.parts.keys().isdisjoint({"stamp", "date", "day", "day_of_year", "epoch", "serial"})

    @property
    def text_columns(self) -> list[int]:
        """Return the columns to read as text."""
        return [column for part, column in self.parts.items() if part in TEXT_PARTS]

    @property
    def number_columns(self) -> list[int]:
        """Return the columns to read as numbers."""
        return [column for part, column in self.parts.items() if part not in TEXT_PARTS]

    def zone(self, table: Table) -> str | None:
        """Return the zone that the columns' headers name."""
        headers = [table.headers[column] for column in self.parts.values()]
        texts = [f"{header.context} {table.hints.legend.get(header.name, '')}" for header in headers]
        texts += [cell for column in self.text_columns for cell in table.cells(column)[:1] if re.search("[a-z]/", cell)]
        return next(filter(None, map(zone_in, texts)), None)


def find_time_columns(table: Table, start_told: bool = False) -> TimeColumns:
    """Return the columns that hold the time. A table without stamps has none.

    Unless the start is told, a day without a month is one of the year.
    """
    names = [plain(header.name) for header in table.headers]
    numbers = {column: values for column in range(min(len(names), 60)) if (values := _numbers(table, column)).size}
    texts = {column: stamps for column in range(len(names)) if (stamps := _stamps(table, column, numbers, names))}
    found = (
        _from_texts(texts, numbers, names) or _from_parts(numbers, names, start_told) or _from_number(numbers, names)
    )
    parts, unit_ns = found or ({}, 0)
    clocks = [column for column in texts if not (texts[column].flags & DATE).any()]
    if clocks and parts.keys().isdisjoint({"stamp", "clock", "epoch", "hour", "hhmm", "hhmmss"}):
        parts["clock"] = _best(clocks, texts, names)
    last = parts.get("clock", parts.get("stamp"))
    if last is not None and last + 1 < len(names) and all(map(_SUFFIX.fullmatch, table.cells(last + 1)[:50])):
        parts["suffix"] = last + 1
    hours = numbers.get(parts.get("hour", -1), np.zeros(1))
    from_one = hours.min() == 1 and (hours.max() in (24, 25) or "interval" in parts)
    ends = from_one or any(_ends(names[column]) for column in parts.values())
    named = (c for c in numbers if any(p.search(names[c]) for p in vocabulary.TIME_PARTS.values()))
    spare = (*texts, *(c for c in named if len(names[c].split()) < 3))
    offsets = np.unique(texts[last].offset_s) if last in texts else np.empty(0)
    spans = np.count_nonzero((offsets > NO_OFFSET) & (offsets <= 0)) > 2
    on_change = any(vocabulary.ON_CHANGE.search(names[column]) for column in parts.values())
    return TimeColumns(parts, unit_ns, bool(ends), spare, bool(spans), on_change)


def _ends(name: str) -> bool:
    return bool(vocabulary.ENDS_INTERVAL.search(name)) and not vocabulary.STARTS_INTERVAL.search(name)


def _numbers(table: Table, column: int) -> Floats:
    """Return the numbers in a column of the sample, or none if it is not a column of numbers."""
    cells = table.cells(column)
    spans = [match for cell in cells if (match := re.fullmatch(HOUR_SPAN, cell))]
    if len({span[0] for span in spans}) > 2 and all((int(span[2]) - int(span[1])) % 24 == 1 for span in spans):
        cells = [re.sub(HOUR_SPAN, r"\1", cell) for cell in cells]
    if not any(kind_of(cell) is Kind.NUMBER for cell in cells[:5]):
        return np.empty(0)
    parsed = (parse_number(cell, None) or parse_number(cell, "comma") for cell in cells)
    values = np.array([each[0] for each in parsed if each], np.float64)
    values = values[np.isfinite(values)]
    return values if len(values) > len(cells) / 2 else np.empty(0)


def _stamps(table: Table, column: int, numbers: dict[int, Floats], names: list[str]) -> Stamps | None:
    """Return the readable stamps in a column of the sample, if it is a column of stamps."""
    cells = table.cells(column)
    if column in numbers:
        compact = all(re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", cell) for cell in cells[:3])
        if not (compact and (_may_be_time(column, names) or 1 < len(set(cells)) < len(cells) / 10)):
            return None
    else:
        timelike = any(kind_of(cell) is Kind.TIME and not _SUFFIX.fullmatch(cell) for cell in cells[:5])
        if not timelike and not (vocabulary.TIME_NAME.search(names[column]) and re.search(r"\d", "".join(cells[:5]))):
            return None
    text = pa.array(cells, pa.string())
    stamps = max((parse_stamps(text, order) for order in ORDERS), key=lambda each: np.count_nonzero(each.flags))
    good = stamps.flags > 0
    enough = good.mean() >= (0.98 if column in numbers else 0.5)
    return Stamps(stamps.wall_ns[good], stamps.offset_s[good], stamps.flags[good]) if enough else None


def _may_be_time(column: int, names: list[str]) -> bool:
    return bool(vocabulary.TIME_NAME.search(names[column])) or (column == 0 and len(names) > 1)


def _best(columns: list[int], texts: dict[int, Stamps], names: list[str]) -> int:
    """Return the column that serves best: one that advances, knows its offset from UTC and starts its interval."""

    def merit(column: int) -> tuple[bool, ...]:
        stamps = texts[column]
        absolute = stamps.offset_s[0] != NO_OFFSET or re.search("utc|gmt", names[column])
        return bool(np.ptp(stamps.wall_ns)), bool(absolute), not _ends(names[column])

    return max(columns, key=merit)


def _from_texts(
    texts: dict[int, Stamps], numbers: dict[int, Floats], names: list[str]
) -> tuple[dict[str, int], int] | None:
    dated = [column for column, stamps in texts.items() if (stamps.flags & DATE).any()]
    clocks = [column for column in texts if column not in dated]
    full = [column for column in dated if (texts[column].wall_ns % NS_PER_DAY).any()]
    dates = [column for column in dated if column not in full]
    if full and (np.ptp(texts[best := _best(full, texts, names)].wall_ns) or not (dates and clocks)):
        return {"stamp": best}, 0
    if not dates:
        return None
    date = min(dates, key=lambda column: _ends(names[column]))
    if clocks:
        return {"date": date, "clock": _best(clocks, texts, names)}, 0
    clock, unit_ns = _numeric_clock({c: values for c, values in numbers.items() if c != date}, names)
    if clock and not (np.diff(texts[date].wall_ns).all() and (texts[date].flags & CLOCK).any()):
        return {"date": date, **clock}, unit_ns
    return {"stamp": date}, 0


def _named_parts(numbers: dict[int, Floats], names: list[str]) -> dict[str, int]:
    parts: dict[str, int] = {}
    for column in numbers:
        part = next((part for part, pattern in vocabulary.TIME_PARTS.items() if pattern.search(names[column])), None)
        if names[column] in ("mm", "mm 2"):
            part = "minute" if "hour" in parts else "month"
        if part:
            parts.setdefault(part, column)
    return parts


def _numeric_clock(numbers: dict[int, Floats], names: list[str]) -> tuple[dict[str, int], int]:
    named = _named_parts(numbers, names)
    if "hour" in named and "minute" in named:
        return {part: named[part] for part in ("hour", "minute", "second") if part in named}, 0
    if found := _hour_and_interval(numbers, names):
        return found
    column = named.get("hour", named.get("clock"))
    if column is None:
        counts = ((c, _periods_a_day(values, names[c])) for c, values in numbers.items() if c not in named.values())
        column, count = next((pair for pair in counts if pair[1]), (-1, 0))
        if count > 24 or (count and re.search("period|interval|slot", names[column])):
            return ({"period": column}, NS_PER_DAY // count) if numbers[column].min() else ({}, 0)
        return {"hour": column} if count else {}, 0
    values = numbers[column]
    if numbers[column].min() == 1 and (count := _periods_a_day(values, "")) > 24:
        return {"period": column}, NS_PER_DAY // count
    if (values % 1).any():
        return {"day_fraction" if values.max() <= 1 and "hour" not in named else "hour": column}, 0
    if values.max() > 2400 or "ss" in names[column]:
        return {"hhmmss": column}, 0
    return {"hhmm" if values.max() > 25 or "hhmm" in names[column] else "hour": column}, 0


def _hour_and_interval(numbers: dict[int, Floats], names: list[str]) -> tuple[dict[str, int], int] | None:
    """Return the columns of a market that numbers the hours of the day, and the intervals of each hour from 1."""
    whole = {column: values for column, values in numbers.items() if not (values % 1).any()}
    hours = (c for c, values in whole.items() if re.search(r"hour|\b(hr|he)\b", names[c]) and values.max() <= 25)
    hour = next((c for c in hours if "quarter" not in names[c]), None)
    for column, values in whole.items():
        named = re.search("interval|quarter|period", names[column])
        if hour is not None and hour != column and named and values.min() == 1 and values.max() in (2, 4, 6, 12):
            return {"hour": hour, "interval": column}, NS_PER_HOUR // int(values.max())
    return None


def _periods_a_day(values: Floats, name: str) -> int:
    """Return how many periods a column counts through each day, whatever it is called, or 0 if it does not."""
    steps = np.abs(np.diff(values))
    counts = bool(steps.any()) and (steps[steps > 0] == 1).mean() > 0.9 and not (values % 1).any()
    if values.min() not in (0, 1) or not (counts or re.search("period|interval|slot", name)):
        return 0
    length = values.max() - values.min() + 1
    return next((count for count in (24, 48, 96, 144, 288) if length in (count, count + count // 24)), 0)


def _from_parts(numbers: dict[int, Floats], names: list[str], start_told: bool) -> tuple[dict[str, int], int] | None:
    named = _named_parts(numbers, names)
    if not named and names[0] == "column 1":
        named = _unnamed_parts(numbers)
        if named:
            return named, 0
    if "day" in named and "month" not in named:
        first = numbers[named["day"]][0]
        if "year" in named or (not start_told and (first == 1 or 31 < first <= 366)):
            named["day_of_year"] = named.pop("day")
    day = ("month", "day") if "month" in named and "day" in named else ("day_of_year",)
    if day[0] not in named:
        return None
    clock, unit_ns = _numeric_clock(numbers, names)
    return {part: named[part] for part in ("year", *day) if part in named} | clock, unit_ns


def _unnamed_parts(numbers: dict[int, Floats]) -> dict[str, int]:
    """Return the leading columns of a table without names if they run from the year down to the hour or further."""
    parts = {}
    ranges = {
        "year": (1950, 2100),
        "month": (1, 12),
        "day": (1, 31),
        "hour": (0, 24),
        "minute": (0, 59),
        "second": (0, 59),
    }
    for column, (part, (low, high)) in enumerate(ranges.items()):
        values = numbers.get(column)
        if (
            values is None
            or column + 1 not in numbers
            or (values % 1).any()
            or values.min() < low
            or values.max() > high
        ):
            break
        # A further part is all zeros, or tells apart rows that the part before it does not.
        if part in ("minute", "second") and values.any() and np.diff(numbers[column - 1]).all():
            break
        parts[part] = column
    return parts if "hour" in parts else {}


def _from_number(numbers: dict[int, Floats], names: list[str]) -> tuple[dict[str, int], int] | None:
    for column in (column for column in numbers if _may_be_time(column, names)):
        values, name = numbers[column], names[column]
        named = bool(vocabulary.TIME_NAME.search(name))
        changes = np.diff(values)
        if not named and not ((changes > 0).mean() > 0.9 if changes.size else False):
            continue
        middle = float(np.median(values))
        for unit_ns in _EPOCH_UNITS_NS:
            if 3e17 < middle * unit_ns < 4.2e18:
                return {"epoch": column}, unit_ns
        if (
            20_000 < middle < 75_000
            and re.search("dat|serial|day|fecha|dia|jour|tag|giorno", name)
            and not (values % 1).any()
        ):
            clock, unit_ns = _numeric_clock({c: v for c, v in numbers.items() if c != column}, names)
            return {"serial": column, **clock}, unit_ns
        units_ns = [unit_ns for pattern, unit_ns in _ELAPSED_UNITS_NS.items() if re.search(pattern, name)]
        if 20_000 < middle < 75_000 and not units_ns and changes.size and 0 < np.median(np.abs(changes)) < 0.26:
            return {"serial": column}, 0
        if units_ns and (named or len(name.split()) == 1) and (changes >= 0).all():
            return {"elapsed": column}, units_ns[0]
    return None
