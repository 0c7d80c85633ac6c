"""Delimited text, read a block at a time: by pyarrow where the block is tidy, and line by line where it is not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pyarrow as pa
from pyarrow import csv

from engine.reading.files.sources import Source
from engine.reading.files.text import text_blocks
from engine.reading.tables.cells import MISSING_MARKS, SPACES
from engine.reading.tables.layout import Layout, split_rows
from engine.reading.tables.table import Batch, Loader, Table
from engine.units import Ints


@dataclass
class TextTable(Table):
    """A table in a text file."""

    source: Source = field(kw_only=True)
    encoding: str = field(kw_only=True)
    layout: Layout = field(kw_only=True)

    def loaders(
        self, texts: Sequence[int], numbers: Sequence[int] = (), decimal: str | None = None
    ) -> Iterator[tuple[float, Loader]]:
        line, done = 0, 0
        for block in text_blocks(self.source, self.encoding):
            done += len(block)
            count = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            skipped = min(max(self.layout.first_line - line, 0), count)
            if skipped < count:
                block = block.split(b"\n", skipped)[-1] if skipped else block
                lines = range(line + skipped + 1, line + count + 1)
                yield min(done / self.size, 1), partial(self._load, block, lines, texts, numbers, decimal)
            line += count

    def _load(
        self, block: bytes, lines: range, texts: Sequence[int], numbers: Sequence[int], decimal: str | None
    ) -> Batch:
        separator = self.layout.separator
        if separator == SPACES:
            block = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t\r]+", b" ", block))
        text_types = dict.fromkeys([*numbers, *texts], pa.string())
        number_types = text_types | dict.fromkeys(set(numbers) - set(texts), pa.float64())
        # Cells beyond the named columns must be looked at: they may be the decimals of a number.
        if self.layout.width <= len(self.headers):
            for types in (number_types, text_types):
                if (batch := self._load_tidy(block, lines, types, decimal)) is not None:
                    return batch
        return self._load_untidy(block, lines, list(text_types))

    def _load_tidy(
        self, block: bytes, lines: range, types: dict[int, pa.DataType], decimal: str | None
    ) -> Batch | None:
        try:
            data = csv.read_csv(
                pa.py_buffer(block),
                csv.ReadOptions(
                    use_threads=False, block_size=len(block) + 1, column_names=list(map(str, range(self.layout.width)))
                ),
                csv.ParseOptions(delimiter=self.layout.separator),
                csv.ConvertOptions(
                    check_utf8=False,
                    column_types={str(column): kind for column, kind in types.items()},
                    null_values=MISSING_MARKS,
                    decimal_point="," if decimal == "comma" else ".",
                    include_columns=list(map(str, types)),
                ),
            )
        except pa.ArrowException:
            return None
        numbered = np.arange(lines.start, lines.stop)
        if data.num_rows != len(lines):
            numbered = numbered[_filled_lines(block)]
        if data.num_rows != len(numbered):  # a stray quote has swallowed some lines
            return None
        return Batch({column: data[str(column)].combine_chunks() for column in types}, numbered)

    def _load_untidy(self, block: bytes, lines: range, wanted: Sequence[int]) -> Batch:
        columns: dict[int, list[str]] = {column: [] for column in wanted}
        numbered, widths = [], []
        for row in split_rows(block.decode().split("\n"), self.layout.separator):
            cells = row.cells
            while len(cells) > len(self.headers) and not cells[-1]:
                cells.pop()
            numbered.append(lines[row.line])
            widths.append(len(cells))
            for column, values in columns.items():
                values.append(cells[column] if column < len(cells) else "")
        arrays = {column: pa.array(values, pa.string()) for column, values in columns.items()}
        return Batch(arrays, np.array(numbered, np.int64), np.array(widths, np.int64))


def _filled_lines(block: bytes) -> Ints:
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    lengths = np.diff(ends, prepend=-1) - 1
    return np.flatnonzero(lengths > (data[ends - 1] == ord("\r")))
