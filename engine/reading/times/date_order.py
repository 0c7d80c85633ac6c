"""Whether 01/02/07 starts with the day, the month or the year. All the dates in the files decide it together."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from engine.reading.notes import Notes
from engine.reading.options import Question, ReadOptions
from engine.reading.tables.table import Table, as_text
from engine.reading.times.counted_days import with_counted_days
from engine.reading.times.row_times import Calendar, row_times
from engine.reading.times.stamps import (
    ANY_ORDER,
    COMMON_YEAR,
    DATE,
    LEAP_YEAR,
    NO_YEAR,
    NS_PER_DAY,
    ORDERS,
    SHORT_YEAR,
    parse_stamps,
)
from engine.reading.times.time_columns import TimeColumns
from engine.runtime import progress

_ORDER_IN_HEADER = {"dmy": r"\b(dd?|tt|jj)\W?mm?\W?[yja]", "mdy": r"\bmm?\W?dd?\W?y", "ymd": r"\by+\W?mm?\W?d"}
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# Two months of dates leave no doubt, and the rest of a large file need not be read twice.
_ENOUGH_DAYS = 62


@dataclass
class _Reading:
    """The dates as one order reads them."""

    days: set[int] = field(default_factory=set)
    faults: int = 0
    example: int = 0

    @property
    def runs(self) -> int:
        return sum(day + 1 in self.days for day in self.days)


def find_calendar(tables: Sequence[tuple[Table, TimeColumns]], options: ReadOptions, notes: Notes) -> Calendar:
    """Return how to read the tables' dates, or ask."""
    doubtful = [(table, column) for table, times in tables if (column := _doubtful_column(table, times)) is not None]
    order = options.date_order or (_order(doubtful, notes) if doubtful else "dmy")
    calendar = Calendar(order, LEAP_YEAR if any(_has_leap_day(*pair, order) for pair in tables) else COMMON_YEAR)
    return with_counted_days(calendar, tables, options.tz, notes)


def _doubtful_column(table: Table, times: TimeColumns) -> int | None:
    column = times.parts.get("stamp", times.parts.get("date"))
    if column is None:
        return None
    cells = pa.array(table.cells(column), pa.string())
    doubts = ((parse_stamps(cells, order).flags & ANY_ORDER).any() for order in ORDERS)
    return column if any(doubts) else None


def _order(doubtful: Sequence[tuple[Table, int]], notes: Notes) -> str:
    table, column = doubtful[0]
    example = table.cells(column)[0]
    readings = _survey(doubtful)
    fewest = min(reading.faults for reading in readings.values())
    fitting = {order: reading for order, reading in readings.items() if reading.faults == fewest}
    said = [order for order in fitting if re.search(_ORDER_IN_HEADER[order], table.headers[column].context.lower())]
    if said or len(fitting) == 1:
        return (said or list(fitting))[0]
    longest = max(reading.runs for reading in fitting.values())
    best = [order for order, reading in fitting.items() if reading.runs == longest or longest < len(reading.days) / 4]
    # A short year stands first only where dashes, as in ISO 8601, or the run of the days say so.
    if len(best) > 1 and "ymd" in best and not re.match(r"\W*\d\d-\d\d-", example):
        best.remove("ymd")
    if len({(frozenset(fitting[order].days), fitting[order].example) for order in best}) > 1:
        dates = {order: dt.date(1970, 1, 1) + dt.timedelta(fitting[order].example) for order in best}
        choices = {order: f"{date.day} {date:%B %Y} ({_WORDS[order]})" for order, date in dates.items()}
        message = f"The dates in {table.name} can be read in more than one order. Is {example!r} "
        raise Question(f"{message}{' or '.join(choices.values())}?", "date_order", choices)
    if longest:
        notes.remarks.append(f"Dates are read {_WORDS[best[0]]}: only then do the days follow one another.")
    elif parse_stamps(pa.array([example]), best[0]).flags[0] & SHORT_YEAR:
        notes.remarks.append(f"The year in {example!r} is taken to stand last.")
    return best[0]


def _survey(doubtful: Sequence[tuple[Table, int]]) -> dict[str, _Reading]:
    readings = {order: _Reading() for order in ORDERS}
    for table, column in doubtful:
        for batch in table.batches([column]):
            progress.report()
            cells = as_text(batch.columns[column])
            for order, reading in readings.items():
                stamps = parse_stamps(cells, order, LEAP_YEAR)
                days = stamps.wall_ns[stamps.flags & DATE > 0] // NS_PER_DAY
                # Without a year there are only two orders.
                reading.faults += len(cells) - len(days) + int(order == "ymd" and (stamps.flags & NO_YEAR).any())
                if days.size:
                    reading.example = reading.example if reading.days else int(days[0])
                    reading.days.update(days[np.diff(days, prepend=days[0] - 1) != 0].tolist())
            least, runner_up = sorted(reading.faults for reading in readings.values())[:2]
            if runner_up > least + 1000 or max(reading.runs for reading in readings.values()) >= _ENOUGH_DAYS:
                return readings
    return readings


def _has_leap_day(table: Table, times: TimeColumns, order: str) -> bool:
    """Return whether a table without years has rows that only a leap year has."""
    if "year" in times.parts or not times.dated:
        return False
    if (column := times.parts.get("stamp", times.parts.get("date"))) is not None:
        flags = parse_stamps(pa.array(table.cells(column), pa.string()), order, LEAP_YEAR).flags
        if (flags & DATE).any() and not (flags & NO_YEAR).any():
            return False
    for batch in table.batches(list(times.parts.values())):
        common, leap = (row_times(batch, times, Calendar(order, year), None) for year in (COMMON_YEAR, LEAP_YEAR))
        if not (common.stamps.flags & NO_YEAR).any():
            return False
        if (common.fault > leap.fault).any():
            return True
    return False
