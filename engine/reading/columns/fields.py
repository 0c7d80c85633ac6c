"""The series that a table offers: one for each column of numbers, or for each name in a column of sensor names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.reading import limits
from engine.reading.columns.keys import Slip, key_columns, series_in
from engine.reading.columns.meanings import Meaning, is_price, meaning_of
from engine.reading.columns.quality import QualityColumn, quality_columns
from engine.reading.tables.cells import Kind, kind_of, parse_number
from engine.reading.tables.table import Table
from engine.reading.times.time_columns import TimeColumns
from engine.reading.words import vocabulary
from engine.reading.words.units import MONEY, WORK, Unit, parse_unit, stated_unit, unit_in_name, with_cents
from engine.reading.words.vocabulary import plain


@dataclass(frozen=True)
class Field:
    """A series in a table: a column, in the rows whose key is `key` if the table has keys."""

    name: str
    header: str
    column: int
    key: str | None
    meaning: Meaning


@dataclass(frozen=True)
class Contents:
    """A table with its times and series. `keys` are the columns that say which series a row belongs to.

    Without keys, every row belongs to every series.
    """

    table: Table
    times: TimeColumns
    fields: list[Field]
    keys: list[int]
    slips: list[Slip]
    quality: list[QualityColumn]


def contents_of(table: Table, times: TimeColumns) -> Contents:
    """Return what a table offers."""
    names = [plain(header.name) for header in table.headers]
    others = [c for c in range(len(names)) if c not in times.parts.values() and c not in times.spare]
    kinds = {column: _kind(table.cells(column)) for column in others}
    unit_column = next((c for c in others if kinds[c] is Kind.WORDS and _holds_units(table, c, names[c])), None)
    keys = key_columns(table, times, {c: kind for c, kind in kinds.items() if c != unit_column}, names)
    candidates = {c: kind for c, kind in kinds.items() if c not in keys and c != unit_column and kind is not Kind.WORDS}
    columns = _value_columns(table, candidates, names, described_by_rows=bool(keys) or unit_column is not None)
    if not columns:
        raise InputError(f"{table.name} has no column of numbers beside its times.")
    units, slips = series_in(table, times, keys, unit_column) if keys or unit_column is not None else ({None: ""}, [])
    if len(units) * len(columns) > limits.MOST_COLUMNS:
        raise InputError(f"{table.name} holds more than the {limits.MOST_COLUMNS:,} series that are allowed.")
    fields = []
    for key, unit_text in units.items():
        for column in columns:
            header = table.headers[column].name
            name = header if key is None or len(units) == 1 else key if len(columns) == 1 else f"{key}: {header}"
            unit = _unit(table, column) or parse_unit(unit_text) or unit_in_name(key or "")
            meaning = _meaning(table, header, key, unit, alone=len(columns) == 1)
            fields.append(Field(name, header, column, key, meaning))
    quality = quality_columns(table, [c for c in others if c not in keys], columns)
    return Contents(table, times, fields, keys, slips, quality)


def _meaning(table: Table, header: str, key: str | None, unit: Unit | None, alone: bool) -> Meaning:
    """Return what a series measures. The title fills in what its own name and unit leave open."""
    hints, name = table.hints, header if key is None else f"{key} {header}"
    legend = hints.legend.get(header, "")
    unit = unit or stated_unit(legend)
    # Under a title that gives only a unit of prices, the columns may be named for their areas.
    says_nothing = not (hints.unit or legend) and meaning_of(name, None) == Meaning()
    if unit in (None, MONEY) and (is_price(name, unit) or (says_nothing and hints.titled_prices)):
        unit = parse_unit(hints.price_unit) or unit
    meaning = meaning_of(name, unit)
    if legend and meaning.quantity is None and not meaning.unusable:
        meaning = meaning_of(name := f"{name} {legend}", unit)
    if unit is None and not meaning.unusable and (common := parse_unit(hints.unit)):
        is_light = common.dimension in ("irradiance", "irradiation")
        fitting = ("ghi", "poa") if is_light else ("power",)
        if alone or meaning.quantity in fitting or (meaning.quantity is None and not hints.format):
            meaning = meaning_of(name, unit := common)
    if meaning.role is None and not meaning.unusable and hints.subject:
        meaning = meaning_of(f"{header} {hints.subject}", unit)
    return meaning


def _value_columns(table: Table, kinds: Mapping[int, Kind], names: list[str], described_by_rows: bool) -> list[int]:
    """Return the columns that hold measurements, and not row numbers, ids or nothing."""
    measured = [c for c in kinds if not vocabulary.IDENTIFIER.search(names[c]) and not _counts_rows(table, c)]
    if described_by_rows and (values := [c for c in measured if vocabulary.VALUE.search(names[c])]):
        return values
    # A column that is empty at first may be a sensor that starts later, if it has a name.
    named = [c for c in measured if not described_by_rows and table.headers[c].name != f"column {c + 1}"]
    return [c for c in measured if kinds[c] is Kind.NUMBER or c in named] or measured or list(kinds)


def _holds_units(table: Table, column: int, name: str) -> bool:
    units = (parse_unit(cell) for cell in set(table.cells(column)) - {""})
    return bool(vocabulary.UNIT_COLUMN.search(name)) or all(
        unit and unit.dimension in WORK and len(unit.name) > 1 for unit in units
    )


def _counts_rows(table: Table, column: int) -> bool:
    cells = table.cells(column)
    counts = len(cells) > 2 and any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    return counts and meaning_of(table.headers[column].name, _unit(table, column)).quantity is None


def _kind(cells: Sequence[str]) -> Kind:
    kinds = [kind for cell in cells[:: max(len(cells) // 40, 1)] if (kind := kind_of(cell)) is not Kind.EMPTY]
    if not kinds:
        return Kind.EMPTY
    return Kind.NUMBER if kinds.count(Kind.NUMBER) >= len(kinds) / 3 else Kind.WORDS


def _unit(table: Table, column: int) -> Unit | None:
    header = table.headers[column]
    parsed = (parse_number(cell, "point") or parse_number(cell, "comma") for cell in table.cells(column)[:20])
    in_cells = next((each[1] for each in parsed if each and each[1]), None)
    units = [each for each in (parse_unit(header.unit), unit_in_name(header.name), in_cells) if each]
    # A currency alone, under the name or in the cells, adds to the unit of a price and does not replace it.
    if (price := next((each for each in units if each.dimension != "other"), None)) and price.dimension == "price":
        return with_cents(price, f"{header.context} {in_cells.name if in_cells else ''}")
    return units[0] if units else None
