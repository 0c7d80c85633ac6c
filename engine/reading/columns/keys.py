"""Tables with a row for each series and time: the columns that name a row's series, and the slips in those names."""

import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.reading import limits
from engine.reading.tables.cells import Kind
from engine.reading.tables.table import SAMPLE_ROWS, Batch, Table, as_text
from engine.reading.times.row_times import times_in_any_order
from engine.reading.times.time_columns import TimeColumns
from engine.reading.words import measures, vocabulary
from engine.reading.words.units import Unit, parse_unit, unit_in_name
from engine.runtime import progress
from engine.units import Ints

_MOST_SEARCHED_BYTES = 64 * 2**20
_MOST_SLIPPED_ROWS = 3  # with one and the same garbled key
_JITTER = 0.2  # of a step
_ALIKE = 0.6  # the share of their letters that two keys have in common


@dataclass(frozen=True)
class Slip:
    """A key that is garbled or empty, with its first row and the number of its rows.

    With `resembles`, only its likeness to that key speaks for a slip, and it stays a series of its own.
    """

    key: str
    line: int
    rows: int
    resembles: str | None = None


def row_keys(batch: Batch, keys: Sequence[int], between: str = " ") -> pa.Array:
    """Return the key of each row."""
    return pc.binary_join_element_wise(*(pc.utf8_trim_whitespace(as_text(batch.columns[c])) for c in keys), between)


def key_columns(table: Table, times: TimeColumns, kinds: dict[int, Kind], names: list[str]) -> list[int]:
    """Return the columns that tell apart several rows with one stamp, or that are named as such columns are."""
    if not times.parts:
        return []
    named = [column for column in kinds if vocabulary.SERIES_KEY.search(names[column])]
    labels = [
        c for c, kind in kinds.items() if kind is Kind.WORDS or c in named or vocabulary.IDENTIFIER.search(names[c])
    ]
    stamps = list(zip(*map(table.cells, times.parts.values()), strict=True))
    cells = {column: table.cells(column) for column in labels}
    keys = [c for c in named if kinds[c] is Kind.WORDS or names[c].endswith(("id", "customer"))]

    def distinct(columns: list[int]) -> int:
        return len(set(zip(stamps, *(cells[column] for column in columns), strict=True)))

    if labels and not keys and len(stamps) >= SAMPLE_ROWS and table.size <= _MOST_SEARCHED_BYTES:
        # Series may follow one another in blocks, which shows only where the first stamps come again.
        first = pa.array(["|".join(stamp) for stamp in stamps])
        stamps, cells = [], {column: [] for column in labels}
        for batch in table.batches([*times.parts.values(), *labels]):
            progress.report()
            joined = row_keys(batch, list(times.parts.values()), "|")
            again = pc.is_in(joined, first) if len(stamps) < 40 * SAMPLE_ROWS else pa.repeat(False, len(joined))
            stamps += [(stamp,) for stamp in joined.filter(again).to_pylist()]
            for column, found in cells.items():
                found += as_text(batch.columns[column]).filter(again).to_pylist()
    for column in labels:
        repeats = len(set(cells[column])) <= len(stamps) / 2 or column in named
        if repeats and distinct([*keys, column]) >= 1.5 * distinct(keys):
            keys.append(column)
    return keys


def series_in(
    table: Table, times: TimeColumns, keys: list[int], unit_column: int | None
) -> tuple[dict[str | None, str], list[Slip]]:
    """Return the unit that the rows give for the key of each series, and the keys that are only slips."""
    units: dict[str | None, str] = {}
    rows: Counter[str | None] = Counter()
    wanted = keys if unit_column is None else [*keys, unit_column]
    headers = {table.headers[column].name for column in wanted}
    for batch in table.batches(wanted):
        progress.report()
        nothing = pa.nulls(len(batch.lines), pa.string())
        pairs = pa.table({
            "key": row_keys(batch, keys) if keys else nothing,
            "unit": nothing if unit_column is None else as_text(batch.columns[unit_column]),
        })  # fmt: skip
        for pair in pairs.group_by(["key", "unit"], use_threads=False).aggregate([([], "count_all")]).to_pylist():
            key, unit = pair["key"], (pair["unit"] or "").strip()
            if key in headers or unit in headers:  # a repeated header, or a footer
                continue
            rows[key] += pair["count_all"]
            known = units.setdefault(key, unit)
            if parse_unit(known) and parse_unit(unit) and parse_unit(known) != parse_unit(unit):
                raise InputError(f"{table.name} mixes {known} and {unit} in one series. Convert them to one unit.")
            units[key] = known if parse_unit(known) else unit
        if len(units) > limits.MOST_COLUMNS:
            return units, []
    suspects = _suspect_keys(table, times, keys, units, rows) if keys else {}
    false_keys = {key for key, slip in suspects.items() if not (slip and slip.resembles)}
    # A rare series must not come first, for the first of its kind becomes the main one.
    rare = max(rows.values(), default=0) / 50
    ordered = sorted((key for key in units if key not in false_keys), key=lambda key: rows[key] < rare)
    series = {key: units[key] for key in ordered if key != "" or len(ordered) == 1}
    return series or {None: ""}, [slip for slip in suspects.values() if slip]


def _suspect_keys(
    table: Table, times: TimeColumns, keys: list[int], units: Mapping[str | None, str], rows: Counter[str | None]
) -> dict[str, Slip | None]:
    """Return the empty or rare keys that may name no series. One without a slip stands only in rows without a time.

    A rare key may be a sensor that seldom reports, so it is a slip only if its rows are the ones that a series lacks.
    A log of changes has no such holes to go by.
    """
    most = max((count for key, count in rows.items() if key), default=0)
    common = [key for key, count in rows.items() if key and count > min(_MOST_SLIPPED_ROWS, most / 5)]
    odd = [key or "" for key in rows if key not in common]
    if not (odd and common):
        return {}
    senses = {key: _sense(key, units[key]) for key in (*odd, *common)}
    timed, lacked, first_line = Counter[str](), Counter[str](), dict[str, int]()
    alike = {key: name for key in odd for name in difflib.get_close_matches(key, common, 1, _ALIKE)}
    first_row: dict[str, int] = {}
    for batch in table.batches([*keys, *times.parts.values()]):
        progress.report()
        codes = pc.index_in(row_keys(batch, keys), pa.array([*common, *odd])).fill_null(-1).to_numpy()
        if not (codes >= len(common)).any():
            continue
        found = times_in_any_order(batch, times, None)
        stamps, codes = found.stamps.wall_ns, np.where(found.fault < 0, codes, -1)
        held = {common[code]: np.unique(stamps[codes == code]) for code in np.unique(codes) if 0 <= code < len(common)}
        for code in np.unique(codes[codes >= len(common)]):
            key, own = odd[code - len(common)], codes == code
            if key == "" and len(common) == 1:  # a name that is written only once, as in merged cells
                fills = ~np.isin(stamps[own], held.get(common[0], np.empty(0, np.int64)))
            else:
                holes = (_in_holes(stamps[own], each) for name, each in held.items() if senses[key] <= senses[name])
                fills = np.logical_or.reduce([np.zeros(own.sum(), bool), *holes])
            first_row.setdefault(key, int(batch.lines[own][0]))
            timed[key] += len(fills)
            lacked[key] += int(fills.sum())
            if fills.any():
                first_line.setdefault(key, int(batch.lines[own][fills.argmax()]))
    slips = {
        key: Slip(key, first_row[key], timed[key], name)
        for key, name in alike.items()
        if timed[key] and senses[key] <= senses[name]
    }
    slips |= {key: Slip(key, line, timed[key]) for key, line in first_line.items() if lacked[key] > timed[key] / 2}
    return {key: slips.get(key) for key in odd if key in slips or not timed[key]}


def _sense(key: str, unit: str) -> set[str | Unit | None]:
    """Return the unit, the direction and the tariff that a key names. A slip names none that its series does not."""
    patterns = (*measures.ROLES.values(), measures.TARIFF, measures.TIME_OF_USE)
    words = (match[0] for pattern in patterns for match in pattern.finditer(vocabulary.plain(key)))
    return {*words, parse_unit(unit) or unit_in_name(key)} - {None}


def _in_holes(stamps: Ints, series: Ints) -> np.ndarray:
    """Return which stamps lie one step from the nearest of a regular series, whose own are in order."""
    gaps = np.diff(series)
    if not gaps.size or (np.abs(gaps / (step := np.median(gaps)) - 1) <= _JITTER).mean() < 0.5:
        return np.zeros(len(stamps), bool)
    after = np.searchsorted(series, stamps)
    nearest = np.minimum(*(np.abs(series.take(place, mode="clip") - stamps) for place in (after - 1, after)))
    return np.abs(nearest / step - 1) <= _JITTER
