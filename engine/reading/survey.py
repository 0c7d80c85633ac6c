"""A first look at the files: which tables they hold, and what those offer."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.reading.columns.channels import offered_channels
from engine.reading.columns.fields import Contents, contents_of
from engine.reading.files.sources import Source, is_workbook
from engine.reading.files.workbook import sheet_sources
from engine.reading.grid.series import TOO_COARSE
from engine.reading.notes import Notes, counted
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.faults import LEAVE_GAPS
from engine.reading.tables.cells import Kind, kind_of
from engine.reading.tables.opening import open_table
from engine.reading.tables.positions import Positions, read_positions
from engine.reading.times.stamps import CLOCK, parse_stamps
from engine.reading.times.time_columns import find_time_columns
from engine.runtime import progress

_DATA_FILE = re.compile(r"\.(csv|tsv|dat|xlsx?|parquet|gz)$", re.IGNORECASE)
_PREVIEW_ROWS = 8
_KEPT_SAMPLE_ROWS = 20


@dataclass(frozen=True)
class Preview:
    """The first rows of the first table, and the names of all series that could be the main one."""

    file: str
    headers: list[str]
    rows: list[list[str]]
    time_headers: list[str]
    series: list[str]


def survey(
    sources: Sequence[Source], options: ReadOptions, folder: Path, notes: Notes, show: Callable[[Preview], None]
) -> tuple[list[Contents], Positions | None]:
    """Return the tables in some plain files, and the positions if one of the files holds those."""
    found: list[Contents] = []
    positions, passed_over = None, []
    for source in progress.steps(sources, "Looking at the files"):
        for sheet in sheet_sources(source, options.sheet, folder) if is_workbook(source) else [source]:
            if placed := read_positions(sheet):
                positions = placed
                continue
            try:
                table = open_table(sheet, options, folder)
                contents = _whole(contents_of(table, find_time_columns(table, options.first_time is not None)), options)
                found.append(_without_slips(contents, options, notes))
            except InputError as error:
                if not sheet.optional or isinstance(error, Question):
                    raise
                passed_over.append((sheet.name, error))
                continue
            table.optional = sheet.optional
            if len(found) > 1:
                table.put_away(folder)
                found[-1] = _lightened(found[-1], found[-2])
    if not found:
        raise (
            passed_over[0][1] if passed_over else InputError("There is only a file of positions. Add the measurements.")
        )
    usable = [each for each in found if not each.table.optional or _is_fine_series(each)] or found
    show(_preview(usable))
    for name, cause in passed_over[:20]:
        (notes.warnings if _DATA_FILE.search(name) else notes.repairs).append(f"Passed over: {cause}")
    left = [each for each in found if not any(each is kept for kept in usable)]
    notes.warnings += [f"Passed over: {each.table.name} has no times of day." for each in left[:10]]
    if all(_is_daily(each) for each in usable):
        raise InputError(f"{usable[0].table.name} has dates but no times of day: daily totals at best. {TOO_COARSE}")
    return usable, positions


def _lightened(contents: Contents, before: Contents) -> Contents:
    """Return a table that shares what it can with the one before it: there may be thousands of them."""
    table = contents.table
    del table.sample[_KEPT_SAMPLE_ROWS:]
    if (table.headers, contents.fields) != (before.table.headers, before.fields):
        return contents
    times = set(contents.times.parts.values())
    table.headers = before.table.headers
    table.sample = [
        [cell if c in times else "" for c, cell in enumerate(row[: max(times, default=0) + 1])] for row in table.sample
    ]
    return dataclasses.replace(contents, fields=before.fields)


def _whole(contents: Contents, options: ReadOptions) -> Contents:
    """Return a table's contents, unless only a part of the table would be understood."""
    table, parts = contents.table, contents.times.parts
    odd = [cells for cells in map(table.cells, range(min(len(table.headers), 8))) if kind_of(cells[-1]) is Kind.TIME]
    minutes = [each for each in contents.fields if re.fullmatch(r"(column |min\w* ?|m|:)?\d+", each.header.lower())]
    if (
        len(minutes) == 60
        and odd
        and not any(re.search(r"\d:(?!00)\d\d", cell) for cells in odd for cell in cells if parts)
    ):
        raise InputError(
            f"{table.name} has a row for each hour and a column for each minute, a layout that is not read. "
            "Export it with a time and a value in each row."
        )
    if odd and not parts and options.first_time is None:
        raise Question(
            f"{table.name} has times such as {odd[0][-1][:40]!r}, in a spelling that is not read. Write them as "
            "2024-06-21 12:00. Or, if no row is missing: when does it start, and what is its step in seconds?",
            "first_time",
        )
    return contents


def _without_slips(contents: Contents, options: ReadOptions, notes: Notes) -> Contents:
    """Give the rows with a garbled or empty key to the table's only series. Among several, they are bad cells."""
    alone = len({each.key for each in contents.fields}) == 1
    for slip in sorted(contents.slips, key=lambda each: bool(each.resembles))[:10]:
        place = contents.table.place(slip.line, contents.keys[0] if len(contents.keys) == 1 else None)
        if slip.resembles:
            notes.remarks.append(
                f"{place}: {slip.key[:40]!r}, the name in only {counted(slip.rows, 'row')}, is read as a series of its "
                f"own. If it means {slip.resembles[:40]!r}, correct it."
            )
            continue
        fault = f"{place}: {repr(slip.key[:40]) if slip.key else 'an empty cell'} names none of the table's series."
        if not alone and options.bad_cells == "stop":
            raise Question(f"{fault} Correct it or delete the row.", "bad_cells", LEAVE_GAPS)
        fate = f"Read as {contents.fields[0].key}, the only one" if alone else "Left as gaps"
        notes.repairs.append(f"{fault} {fate}: {counted(slip.rows, 'row')}.")
    return dataclasses.replace(contents, keys=[]) if alone and contents.slips else contents


def _is_fine_series(contents: Contents) -> bool:
    return contents.times.dated and not _is_daily(contents)


def _is_daily(contents: Contents) -> bool:
    parts, table = contents.times.parts, contents.table
    if "stamp" not in parts:
        return False
    cells = table.cells(parts["stamp"])
    flags = [parse_stamps(pa.array(cells, pa.string()), order).flags for order in ("dmy", "mdy")]
    return not (np.concatenate(flags) & CLOCK).any()


def _preview(contents: Sequence[Contents]) -> Preview:
    table, times = contents[0].table, contents[0].times
    headers = [header.name for header in table.headers]
    rows = [[cell[:60] for cell in row[: len(headers)]] for row in table.sample[:_PREVIEW_ROWS]]
    series = [channel.name for channel in offered_channels(contents)]
    return Preview(table.name, headers, rows, [headers[column] for column in sorted(times.parts.values())], series)
