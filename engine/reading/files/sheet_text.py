"""A program that writes a workbook's sheets as text. It runs apart from the server, and with capped memory.

    sheet_text.py WORKBOOK OUTPUT_PREFIX MOST_CELLS MOST_BYTES [SHEET]

It prints the names of all sheets and of those that it wrote, as JSON. The library that loads a sheet takes memory for
every cell up to the farthest one, and aborts when there is none, so long empty stretches are closed up before it looks.
This file imports nothing of the engine, to start quickly.
"""

import datetime as dt
import io
import json
import re
import struct
import sys
import zipfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

TOO_LARGE = 3  # the exit status
# Shorter empty stretches stay, so that messages name the rows and columns that the user sees.
_KEPT_EMPTY_ROWS, _KEPT_EMPTY_COLUMNS = 1000, 20
_FILLED_CELL = re.compile(rb'(c (?:[^>]*? )?r=")([A-Z]{1,3})(\d{1,9})(?="[^>/]*>)')
XLS_START = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# The kinds of record in xls. A run holds several numbers of one row.
_XLS_END, _XLS_PASSWORD, _XLS_SIZE, _XLS_RUN = 0x0A, 0x2F, 0x200, 0xBD
_XLS_CELLS = {_XLS_RUN, 0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)

Sheets = Iterator[tuple[str, Iterable[Sequence[object]] | None]]  # each name, with the rows if they are wanted


def main(workbook: str, prefix: str, most_cells: str, most_bytes: str, wanted: str | None = None) -> None:
    """Write the wanted sheet, or each visible one, to a file whose name is the prefix and a number."""
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (int(most_bytes), int(most_bytes)))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    path, entries = Path(workbook), []
    with path.open("rb") as file:
        is_xls = file.read(len(XLS_START)) == XLS_START
    if is_xls:
        path = _xls_closed_up(path, Path(f"{prefix}copy"), int(most_cells))
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            entries = archive.namelist()
    if "xl/workbook.xml" in entries:
        path = _closed_up(path, Path(f"{prefix}copy"), int(most_cells))
    sheets = _ods_sheets(path, wanted, int(most_cells)) if "content.xml" in entries else _sheets(path, wanted)
    names, written = [], list[str]()
    for name, rows in sheets:
        names.append(name)
        if rows is not None:
            with Path(f"{prefix}{len(written)}").open("w", encoding="utf-8", errors="replace", newline="\n") as text:
                text.writelines(map(_line, rows))
            written.append(name)
    print(json.dumps([names, written]))


def _is_wanted(name: str, visible: bool, wanted: str | None) -> bool:
    return visible if wanted is None else name.casefold() == wanted.casefold()


def _sheets(path: Path, wanted: str | None) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for about in book.sheets_metadata:
            if _is_wanted(about.name, about.visible == SheetVisibleEnum.Visible, wanted):
                sheet = book.get_sheet_by_name(about.name)
                yield about.name, sheet.iter_rows() if sheet.height else ()
            else:
                yield about.name, None


def _places(filled: Iterable[int], most_empty: int) -> dict[int, int]:
    """Return a new place for each filled row or column, with one empty one in the place of a long stretch."""
    places, last, place = {}, -1, -1
    for each in sorted(filled):
        place += each - last if each - last <= most_empty + 1 else 2
        places[each], last = place, each
    return places


def _moves(
    rows: Iterable[int], columns: Iterable[int], most_cells: int
) -> tuple[dict[int, int], dict[int, int]] | None:
    """Return the new places of a sheet's filled rows and columns, or None if all stay. Stop if they are too many."""
    places = _places(rows, _KEPT_EMPTY_ROWS), _places(columns, _KEPT_EMPTY_COLUMNS)
    height, width = (max(each.values(), default=0) + 1 for each in places)
    if height * width > most_cells:
        sys.exit(TOO_LARGE)
    return places if any(old != new for each in places for old, new in each.items()) else None


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield a part of an archive in blocks that end between two tags."""
    rest = b""
    with archive.open(name) as part:
        while block := part.read(2**20):
            whole, mark, rest = (rest + block).rpartition(b">")
            yield whole + mark
    yield rest


def _closed_up(path: Path, copy: Path, most_cells: int) -> Path:
    """Return an xlsx workbook, or a copy in which no cell lies far from the others."""
    moves = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not (name.startswith("xl/worksheets/") and name.endswith(".xml")):
                continue
            numbers, letters = set[bytes](), set[bytes]()
            for block in _blocks(archive, name):
                cells = _FILLED_CELL.findall(block)
                letters.update(cell[1] for cell in cells)
                numbers.update(cell[2] for cell in cells)
            indices = {each: sum((c - 64) * 26**i for i, c in enumerate(each[::-1])) - 1 for each in letters}
            if places := _moves((int(each) - 1 for each in numbers), indices.values(), most_cells):
                rows, columns = places
                moves[name] = ({each: _letters(columns[index]) for each, index in indices.items()}, rows)
        if not moves:
            return path
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
            for name in dict.fromkeys(archive.namelist()):
                with out.open(name, "w") as part:
                    for block in _blocks(archive, name):
                        part.write(_moved(block, *moves[name]) if name in moves else block)
    return copy


def _moved(block: bytes, columns: dict[bytes, bytes], rows: dict[int, int]) -> bytes:
    return _FILLED_CELL.sub(lambda cell: b"%s%s%d" % (cell[1], columns[cell[2]], rows[int(cell[3]) - 1] + 1), block)


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([65 + column % 26])


def _xls_closed_up(path: Path, copy: Path, most_cells: int) -> Path:
    """Return a copy of an xls workbook in which no cell lies far from the others."""
    content = bytearray(path.read_bytes())
    try:
        spans = _xls_spans(content)
        stream = bytearray().join(content[span] for span in spans)
        for records in _xls_sheets(stream):
            _close_up_records(stream, records, most_cells)
    except (struct.error, LookupError, ValueError):  # the library says whether it is damaged
        return path
    rest = io.BytesIO(stream)
    for span in spans:
        content[span] = rest.read(len(content[span]))
    copy.write_bytes(content)
    return copy


def _xls_spans(content: bytearray) -> list[slice]:
    """Return where the pieces of the workbook lie in a compound file, which is a small file system (MS-CFB)."""
    size = 1 << min(content[30], 12)
    directory, _, least_large, small_table, _, next_list, lists = struct.unpack_from("<7I", content, 48)

    def sector(number: int) -> slice:
        return slice((number + 1) * size, (number + 2) * size)

    def numbers(spans: Iterable[slice]) -> list[int]:
        return [number for span in spans for (number,) in struct.iter_unpack("<I", content[span])]

    def chain(number: int, following: list[int]) -> list[int]:
        found = list[int]()
        while number < len(following) and len(found) < len(content) // 64:
            found.append(number)
            number = following[number]
        return found

    table_sectors = numbers([slice(76, 512)])
    for _ in range(min(lists, len(content) // size)):
        *more, next_list = numbers([sector(next_list)])
        table_sectors += more
    table = numbers(map(sector, table_sectors))
    listing = b"".join(content[sector(each)] for each in chain(directory, table))
    entries = [
        (name.decode("utf-16-le").split("\0")[0], *at) for name, *at in struct.iter_unpack("<64s52xII4x", listing)
    ]
    streams = {name: (first, length) for name, first, length in reversed(entries)}
    first, length = streams.get("Workbook") or streams["Book"]
    if length >= least_large:
        return [sector(each) for each in chain(first, table)]
    # Small streams share the sectors of the first entry, in pieces of 64 bytes.
    shared = map(sector, chain(entries[0][1], table))
    pieces = [slice(at, at + 64) for span in shared for at in range(span.start, span.stop, 64)]
    return [pieces[each] for each in chain(first, numbers(map(sector, chain(small_table, table))))]


def _xls_sheets(stream: bytearray) -> Iterator[Sequence[int]]:
    """Yield where the records of each sheet's filled cells start (MS-XLS), and blank the size that it claims.

    The library takes memory for that size, which a cell that is only formatted can stretch.
    """
    at, records = 0, array("L")
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _XLS_PASSWORD:
            return
        if kind in _XLS_CELLS:
            records.append(at)
        elif kind == _XLS_SIZE and at + 4 + length <= len(stream):
            stream[at + 4 : at + 4 + length] = bytes(length)
        elif kind == _XLS_END:
            yield records
            records = array("L")
        at += 4 + length


def _close_up_records(stream: bytearray, records: Iterable[int], most_cells: int) -> None:
    """Move the cells of an xls sheet together."""

    def cells() -> Iterator[tuple[int, int, int, int]]:
        for at in records:
            kind, length, row, column = struct.unpack_from("<4H", stream, at)
            yield at, row, column, length // 6 - 1 if kind == _XLS_RUN else 1

    filled = {column + more for _, _, column, count in cells() for more in range(count)}
    if not (places := _moves({row for _, row, _, _ in cells()}, filled, most_cells)):
        return
    rows, columns = places
    for at, row, column, count in cells():
        struct.pack_into("<HH", stream, at + 4, rows[row], columns[column])
        if count > 1:  # a run ends with its last column
            struct.pack_into("<H", stream, at + 8 + 6 * count, columns[column] + count - 1)


def _ods_sheets(path: Path, wanted: str | None, most_cells: int) -> Sheets:
    """Yield the sheets of an OpenDocument file. It counts its empty cells, which the library would write out."""
    hidden: set[str | None] = set()
    rows: dict[int, list[tuple[int, str]]] = {}
    number = cells = 0
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                filled, repeats = list(_ods_cells(element, most_cells)), _repeats(element, "rows")
                if (cells := cells + len(filled) * repeats) > most_cells:
                    sys.exit(TOO_LARGE)
                rows.update((number + more, filled) for more in range(repeats if filled else 0))
                number += repeats
                element.clear()
            elif element.tag.endswith("}style") and any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden.add(element.get(element.tag.removesuffix("style") + "name"))
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                chosen = _is_wanted(name, element.get(f"{_TABLE}style-name", "") not in hidden, wanted)
                yield name, _dense(rows, most_cells) if chosen else None
                rows, number, cells = {}, 0, 0
                element.clear()


def _repeats(element: ElementTree.Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _ods_cells(row: ElementTree.Element, most_cells: int) -> Iterator[tuple[int, str]]:
    column = count = 0
    for cell in row:
        repeats, text = _repeats(cell, "columns"), _ods_text(cell)
        if (count := count + repeats * bool(text)) > most_cells / 100:
            sys.exit(TOO_LARGE)
        yield from ((column + more, text) for more in range(repeats if text else 0))
        column += repeats


def _ods_text(cell: ElementTree.Element) -> str:
    if (number := cell.get(f"{_OFFICE}value")) is not None:
        return _cell_text(float(number))
    if date := cell.get(f"{_OFFICE}date-value"):
        return date.replace("T", " ")
    if span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", "")):
        return _cell_text(dt.timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3])))
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    return " ".join("".join(each.itertext()) for each in cell.findall(f"{_TEXT}p"))


def _dense(rows: dict[int, list[tuple[int, str]]], most_cells: int) -> Iterator[list[str]]:
    filled = {column for row in rows.values() for column, _ in row}
    columns, lines = _places(filled, _KEPT_EMPTY_COLUMNS), _places(rows, _KEPT_EMPTY_ROWS)
    first, width = min(columns.values(), default=0), max(columns.values(), default=0) + 1
    if max(lines.values(), default=0) * width > most_cells:
        sys.exit(TOO_LARGE)
    done = 0
    for number, line in lines.items():
        yield from [[""] * (width - first)] * (line - done)
        cells = [""] * width
        for column, text in rows[number]:
            cells[columns[column]] = text
        yield cells[first:]
        done = line + 1


def _line(row: Sequence[object]) -> str:
    # A single column may be a CSV file that was opened with the wrong separator.
    return "\t".join(_cell_text(cell) if len(row) > 1 or not isinstance(cell, str) else cell for cell in row) + "\n"


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, dt.datetime) and cell.year <= 1900:  # a time of day, or 24:00
        return "24:00:00" if cell.time() == dt.time() and cell.day == 1 else str(cell.time())
    return " ".join(str(cell).replace('"', "'").split())


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except MemoryError:
        sys.exit(TOO_LARGE)
