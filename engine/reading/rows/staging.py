"""The one pass over a table: its rows are parsed on all cores, checked, and written to the spool."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.reading.columns.channels import Channel, identity
from engine.reading.columns.fields import Contents, Field
from engine.reading.columns.keys import row_keys
from engine.reading.notes import Notes
from engine.reading.options import ReadOptions
from engine.reading.rows.faults import Faults, Parsed
from engine.reading.rows.spool import Piece, Spool, Times
from engine.reading.tables.numbers import Mask, decimal_mark, to_numbers
from engine.reading.tables.table import Loader
from engine.reading.times.row_times import Calendar, row_times
from engine.reading.times.stamps import NO_OFFSET, NO_YEAR
from engine.runtime import progress
from engine.runtime.compiled import thread_count
from engine.units import NS_PER_SECOND, Floats, Ints

_MOST_THREADS = 4
_MOST_OFFSETS = 4


@dataclass
class Run:
    """The rows of one table, or of one of its keys, in the file's order.

    Stamps are in UTC if the run has `offsets` (each change as its time and the new offset in seconds), and otherwise
    as the clock showed them.
    """

    contents: Contents
    times: list[Times] = field(default_factory=list)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    offsets: list[tuple[int, int]] = field(default_factory=list)
    no_year: bool = False


@dataclass(frozen=True)
class Staging:
    """What the pass needs beside the table. `channels` has the wanted series by identity, `main` among them."""

    spool: Spool
    channels: Mapping[str, Channel]
    main: tuple[str, ...]
    calendar: Calendar
    options: ReadOptions
    notes: Notes

    def stage(self, contents: Contents) -> list[Run]:
        """Write the wanted series of a table to the spool."""
        table, times = contents.table, contents.times
        fields = [each for each in contents.fields if identity(each) in self.channels]
        fields.sort(key=lambda each: identity(each) not in self.main)
        units = {each.column: each.meaning.unit for each in reversed(fields)}
        values = list(dict.fromkeys(each.column for each in fields))
        quality = [each for each in contents.quality if not set(each.of).isdisjoint(values)]
        texts = [*times.text_columns, *contents.keys, *(each.column for each in quality)]
        numbers = [*values, *times.number_columns]
        decimal = self.options.decimal or decimal_mark(table, values, times.number_columns)

        def parse(load: Loader) -> Parsed:
            batch = load()
            columns = {column: to_numbers(batch.columns[column], decimal, unit) for column, unit in units.items()}
            marked = {each: each.bad_rows(batch.columns[each.column]) for each in quality}
            for each, bad in marked.items():
                if bad.any():
                    columns |= {c: _as_gaps(*columns[c], bad) for c in each.of if c in columns}
            return Parsed(batch, row_times(batch, times, self.calendar, decimal), columns, marked)

        faults = Faults(contents, {each.column for each in fields if identity(each) in self.main}, self.options)
        by_key: dict[str | None, list[Field]] = {}
        for each in fields:
            by_key.setdefault(each.key, []).append(each)
        runs = {key: Run(contents) for key in by_key}
        for parsed in _in_parallel(parse, table.loaders(texts, numbers, decimal)):
            sound = faults.sound_rows(parsed)
            for key, rows in _rows_by_key(parsed, contents, sound, list(by_key)):
                self._keep(runs[key], by_key[key], parsed, rows)
                faults.count_marked(parsed, rows)
        faults.report(self.notes)
        return [run for run in runs.values() if run.times]

    def _keep(self, run: Run, fields: list[Field], parsed: Parsed, rows: Ints | slice) -> None:
        stamps = parsed.times.stamps
        wall, offsets = stamps.wall_ns[rows], stamps.offset_s[rows]
        if not len(wall):
            return
        absolute = bool(run.offsets) if run.times else offsets[0] != NO_OFFSET
        if (strays := (offsets != NO_OFFSET) != absolute).any():
            place = run.contents.table.place(parsed.batch.lines[rows][strays.argmax()])
            raise InputError(f"{place}: some timestamps have an offset from UTC and some have none. Write them alike.")
        if absolute:
            wall = wall - offsets * NS_PER_SECOND
            _note_offsets(run, wall, offsets)
        run.no_year = run.no_year or bool(stamps.flags[rows][0] & NO_YEAR)
        run.times.append(Times.keep(self.spool, wall))
        for each in fields:
            channel = self.channels[identity(each)]
            own = each.meaning.unit
            unit = channel.meaning.unit if channel.unit_told or own is None or own.dimension == "other" else own
            assert unit is not None
            at = self.spool.write(parsed.columns[each.column][0][rows])
            run.pieces.setdefault(identity(each), []).append(Piece(run.times[-1], at, unit.scale, unit.offset))


def _as_gaps(values: Floats, unreadable: Mask | None, bad: Mask) -> tuple[Floats, Mask | None]:
    """Return a column without its bad rows, whatever their cells hold."""
    return np.where(bad, np.nan, values), None if unreadable is None else unreadable & ~bad


def _note_offsets(run: Run, utc_ns: Ints, offsets: Ints) -> None:
    changes = np.flatnonzero(offsets[1:] != offsets[:-1])[:100] + 1
    for row in (0, *changes):
        if not run.offsets or (run.offsets[-1][1] != offsets[row] and len(run.offsets) < 200):
            run.offsets.append((int(utc_ns[row]), int(offsets[row])))
    if len({offset for _, offset in run.offsets}) > _MOST_OFFSETS:
        raise InputError(
            f"The timestamps of {run.contents.table.name} end in many different offsets from UTC. "
            "If each is a span, such as 10:00-10:15, keep only its start."
        )


def _rows_by_key(
    parsed: Parsed, contents: Contents, sound: Ints | slice, keys: list[str | None]
) -> Iterator[tuple[str | None, Ints | slice]]:
    if not contents.keys:
        yield keys[0], sound
        return
    rows = np.arange(len(parsed.batch.lines))[sound]
    codes = pc.index_in(row_keys(parsed.batch, contents.keys), pa.array(keys)).fill_null(-1).to_numpy()[sound]
    for code in np.unique(codes[codes >= 0]):
        yield keys[code], rows[codes == code]


def _in_parallel(parse: Callable[[Loader], Parsed], loaders: Iterator[tuple[float, Loader]]) -> Iterator[Parsed]:
    """Yield the parsed batches in order, with only a few of them in memory."""
    threads = min(thread_count(), _MOST_THREADS)
    waiting: deque[Future[Parsed]] = deque()
    with ThreadPoolExecutor(threads, thread_name_prefix="reader") as pool:
        for share, load in loaders:
            waiting.append(pool.submit(parse, load))
            if len(waiting) > threads:
                yield waiting.popleft().result()
            progress.report(share)
        while waiting:
            yield waiting.popleft().result()
