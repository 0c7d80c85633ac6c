"""A table of any origin, as the rest of the reader sees it."""

import dataclasses
import secrets
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import feather

from engine.errors import InputError
from engine.reading import limits
from engine.series.record import Site
from engine.units import Ints

SAMPLE_ROWS = 500


@dataclass(frozen=True)
class Header:
    """A column's name, the cell under it in a row of units, and all that the header rows say of it."""

    name: str
    unit: str = ""
    context: str = ""


@dataclass(frozen=True)
class Hints:
    """What a table's format or title lines say."""

    format: str = ""
    site: Site | None = None
    tz: str | None = None
    stamps: str | None = None
    unit: str = ""
    subject: str = ""  # words such as "Consommation" that stand for a column which is only called "value"
    typical_year: bool = False
    legend: dict[str, str] = field(default_factory=dict)  # what the title says of a column, by its name
    offset_h: float = 0.0  # how long after its stamp each value was taken
    price_unit: str = ""
    currency: str = ""
    titled_prices: bool = False  # the line that gives `price_unit` calls the table prices


@dataclass(frozen=True)
class Batch:
    """Some rows. `lines` holds their numbers in the file, and `widths` their cell counts where those are not usual."""

    columns: dict[int, pa.Array]
    lines: Ints
    widths: Ints | None = None


Loader = Callable[[], Batch]


@dataclass
class Table(ABC):
    """Columns with headers. `sample` holds the first rows as text. An `optional` table need not hold data."""

    name: str
    headers: list[Header]
    sample: list[list[str]]
    hints: Hints = field(default_factory=Hints)
    optional: bool = False
    size: int = 1  # about the bytes to read, to share out a progress bar

    @abstractmethod
    def loaders(
        self, texts: Sequence[int], numbers: Sequence[int] = (), decimal: str | None = None
    ) -> Iterator[tuple[float, Loader]]:
        """Yield the share read so far, and a function that any thread may call for the next batch of these columns.

        Columns in `numbers` come as numbers where that is quick, and as text otherwise.
        """

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        """Yield all rows of some columns."""
        return (load() for _, load in self.loaders(columns))

    def cells(self, column: int) -> list[str]:
        """Return one column of the sample."""
        return [row[column] if column < len(row) else "" for row in self.sample]

    def put_away(self, folder: Path) -> None:  # noqa: B027 (most tables are on disk already)
        """Move any rows that are held in memory to a file in a folder."""

    def place(self, line: int, column: int | None = None) -> str:
        """Return where a row or cell is, to open a message."""
        where = f"Row {line:,} of {self.name}"
        return where if column is None else f"{where}, column {self.headers[column].name!r}"


@dataclass
class TypedTable(Table):
    """A table whose columns have types of their own. `read` yields the columns with these numbers, in batches."""

    read: Callable[[Sequence[int]], Iterable[pa.RecordBatch]] = field(default=lambda columns: ())
    length: int = 0
    _held: pa.Table | None = None

    @classmethod
    def of(cls, name: str, data: pa.Table, hints: Hints, units: Sequence[str] = ()) -> "TypedTable":
        """Return a table that is held in memory."""
        units = units or [""] * data.num_columns
        headers = distinct_headers(map(Header, data.column_names, units))
        return cls(
            name, headers, sample_of(data), hints, size=data.nbytes, length=data.num_rows,
            read=lambda columns: data.select(list(columns)).to_batches(100_000), _held=data,
        )  # fmt: skip

    def put_away(self, folder: Path) -> None:
        if self._held is not None:
            path = folder / f"table-{secrets.token_hex(8)}"
            feather.write_feather(self._held, path)
            self._held = None
            self.read = lambda columns: feather.read_table(path).select(list(columns)).to_batches(100_000)

    def loaders(
        self, texts: Sequence[int], numbers: Sequence[int] = (), decimal: str | None = None
    ) -> Iterator[tuple[float, Loader]]:
        wanted = sorted({*texts, *numbers})
        done = 0
        for rows in self.read(wanted):
            lines = np.arange(done + 1, done + 1 + rows.num_rows)
            done += rows.num_rows
            yield done / max(self.length, done, 1), partial(Batch, dict(zip(wanted, rows.columns, strict=True)), lines)


def as_text(array: pa.Array) -> pa.Array:
    """Return any column as text, with empty cells for nulls and for types that have no spelling."""
    try:
        return array.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        return pa.array([""] * len(array), pa.string())


def sample_of(data: pa.Table | pa.RecordBatch) -> list[list[str]]:
    """Return the first rows of typed data as text."""
    columns = [as_text(column).to_pylist() for column in data.slice(0, SAMPLE_ROWS).columns]
    return [list(row) for row in zip(*columns, strict=True)]


def distinct_headers(headers: Iterable[Header]) -> list[Header]:
    """Return the headers with a printable name each that no other has."""
    seen: Counter[str] = Counter()
    result = []
    for number, header in enumerate(headers, start=1):
        if number > limits.MOST_COLUMNS:
            raise InputError(f"The table has more than the {limits.MOST_COLUMNS:,} columns that are allowed.")
        name = " ".join("".join(c if c.isprintable() else " " for c in header.name[:200]).split()) or f"column {number}"
        seen[name] += 1
        while seen[name] > 1:
            name = f"{name} #{seen[name]}"
            seen[name] += 1
        result.append(dataclasses.replace(header, name=name, context=header.context[:400] or f"{name} {header.unit}"))
    return result
