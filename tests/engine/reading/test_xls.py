"""Workbooks of Excel 97 to 2003, made up here record by record (MS-XLS, in a compound file by MS-CFB)."""

import struct

import pytest

from engine.errors import InputError
from tests.engine.reading.samples import values_of

FREE, LAST = 0xFFFFFFFF, 0xFFFFFFFE


def record(kind, layout="", *values):
    content = struct.pack(f"<{layout}", *values)
    return struct.pack("<HH", kind, len(content)) + content


def label(row, column, text):
    return record(0x204, f"4HB{len(text)}s", row, column, 0, len(text), 0, text.encode())


def number(row, column, value):
    return record(0x203, "3Hd", row, column, 0, value)


def run(row, column, *values):
    cells = (part for value in values for part in (0, value << 2 | 2))
    return record(0xBD, f"2H{'HI' * len(values)}H", row, column, *cells, column + len(values) - 1)


def xls(cells):
    def opening(sheet_at):
        return record(0x809, "2H12x", 0x600, 5) + record(0x85, "IHBB1s", sheet_at, 0, 1, 0, b"A") + record(0x0A)

    sheet = record(0x809, "2H12x", 0x600, 16) + record(0x200, "2I2H2x", 0, 65_536, 0, 256) + cells + record(0x0A)
    stream = opening(len(opening(0))) + sheet
    small, count = len(stream) < 4096, -(-len(stream) // 512)

    def entry(name, kind, child, first, length):
        spelled = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3I36xII4x", spelled, len(spelled), kind, 1, FREE, FREE, child, first, length)

    def table(following):
        return struct.pack(f"<{len(following)}I", *following).ljust(512, b"\xff")

    # After the table of sectors, the directory and the table of small pieces, the stream's sectors run backwards.
    first = count + 2
    head = struct.pack("<16x5H10x8I", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, LAST, 0) + table([0])[:436]
    directory = entry("Root Entry", 5, 1, *((first, 512 * count) if small else (LAST, 0)))
    directory += entry("Workbook", 2, FREE, 0 if small else first, len(stream))
    sectors = [
        table([0xFFFFFFFD, LAST, LAST, LAST, *range(3, first)]),
        directory.ljust(512, b"\0"),
        table([*range(1, -(-len(stream) // 64)), LAST] if small else []),
        *(stream[512 * each :][:512].ljust(512, b"\0") for each in reversed(range(count))),
    ]
    return b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + head + b"".join(sectors)


def load(hours):
    rows = (
        label(hour + 1, 0, f"2024-06-{hour // 24 + 1:02} {hour % 24:02}:00") + run(hour + 1, 1, hour % 7 + 1, 230)
        for hour in range(hours)
    )
    return label(0, 0, "Time") + label(0, 1, "Load (kW)") + label(0, 2, "U (V)") + b"".join(rows)


@pytest.mark.parametrize("hours", [24, 240])
@pytest.mark.parametrize(
    "stray",
    [b"", label(65_535, 255, "note"), number(65_535, 255, 1.5), run(65_535, 254, 1, 2)],
    ids=["only its size", "text", "number", "numbers"],
)
def test_a_stray_cell_in_the_last_corner(read, hours, stray):
    assert values_of(read(xls(load(hours) + stray))) == [hour % 7 + 1 for hour in range(hours)]


def test_cells_all_over_the_sheet_are_too_many(read):
    with pytest.raises(InputError, match="too large a workbook"):
        read(xls(b"".join(number(255 * step, step, 1) for step in range(256))))


@pytest.mark.parametrize("size", [8, 100, 600, 1100, 2100])
def test_a_cut_file_is_damaged(read, size):
    with pytest.raises(InputError, match="damaged"):
        read(xls(load(240))[:size])
