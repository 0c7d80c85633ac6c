"""From a plain file to the table in it."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa

from engine.errors import InputError
from engine.reading.files.sources import Source
from engine.reading.files.text import encoding_of, head_lines
from engine.reading.options import ReadOptions
from engine.reading.tables.day_rows import as_time_rows
from engine.reading.tables.formats import named_format_table
from engine.reading.tables.layout import find_layout
from engine.reading.tables.table import (
    SAMPLE_ROWS,
    Header,
    Hints,
    Table,
    TypedTable,
    distinct_headers,
    sample_of,
)
from engine.reading.tables.text_table import TextTable
from engine.reading.tables.titles import hints_from_titles


def open_table(source: Source, options: ReadOptions, folder: Path) -> Table:
    """Return the table in a text or Parquet file."""
    if source.head(4) == b"PAR1":
        return _parquet_table(source)
    encoding = encoding_of(source)
    lines = head_lines(source, encoding)
    if table := named_format_table(source, encoding, lines, folder):
        return table
    layout = find_layout(lines, source.name, options.decimal)
    text_table = TextTable(
        source.name, layout.headers, layout.sample[:SAMPLE_ROWS], hints_from_titles(layout.titles),
        size=max(source.path.stat().st_size, 1), source=source, encoding=encoding,
        layout=dataclasses.replace(layout, headers=[], titles=[], sample=[]),
    )  # fmt: skip
    return as_time_rows(text_table)


def _parquet_table(source: Source) -> Table:
    from pyarrow import parquet

    def read(columns: Sequence[int] | None, rows: int = 0) -> Iterator[pa.RecordBatch]:
        try:
            with parquet.ParquetFile(source.path, pre_buffer=False, buffer_size=2**20) as file:
                names = [file.schema_arrow.names[column] for column in columns] if columns is not None else None
                size = rows or max(400_000 // len(names or [""]), 1000)
                for batch in file.iter_batches(size, columns=names, use_threads=False):
                    batch.validate(full=True)
                    yield batch.select(names) if names else batch
        except (pa.ArrowException, OSError, ValueError, KeyError):
            raise InputError(f"{source.name} is a damaged or incomplete Parquet file. Export it again.") from None

    first = next(read(None, SAMPLE_ROWS), None)
    if first is None or not first.num_rows:
        raise InputError(f"{source.name} holds no rows.")
    return TypedTable(
        source.name, distinct_headers(map(Header, first.schema.names)), sample_of(first), Hints("Parquet"),
        size=source.path.stat().st_size, read=read, length=parquet.read_metadata(source.path).num_rows,
    )  # fmt: skip
