"""Columns that say whether a row's value is good, as historians and control systems write them."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from engine.reading.tables.numbers import Mask
from engine.reading.tables.table import Table, as_text
from engine.reading.words.vocabulary import plain, split_words, words

_QUALITY = words("quality qualitat qualite qualita calidad qualidade kwaliteit qual qc")
_VALID = words("valid validity good gultig")
_INVALID = words("invalid bad questionable suspect")
_STATUS = words("status flag flags")
_GOOD_CELL = re.compile(r"good|valid$|gut$|gultig$|buen[oa]$|bon(ne)?$")
_BAD_CELL = re.compile(
    r"bad|invalid|not (valid|good|connected)|uncertain|questionable|suspect|doubtful|stale"
    r"|(comm\w*|i ?o|scan) ?(fail|lost|loss|err|time ?out)|schlecht|ungultig|mal[oa]$|mauvais"
)
# Under "Status" these may be an inverter's true state, with a true power beside it.
_BAD_QUALITY = re.compile(r"fail|fault|err|off ?line|time ?out|missing|no data|poor|out of (service|range)|nok$|not ok")
_OPC_GOOD = 192  # up to 255. Lower codes are bad or uncertain
_OPC_UA_UNCERTAIN = 2**30  # and all above


@dataclass(frozen=True)
class QualityColumn:
    """A column of marks, and the columns of values that they are for."""

    column: int
    name: str
    of: tuple[int, ...]
    opc: bool
    unknown_codes: tuple[int, ...]  # several among its first cells, of no known meaning

    def bad_rows(self, cells: pa.Array) -> Mask:
        """Return which of some cells mark their row as bad."""
        coded = as_text(cells).dictionary_encode()
        marks = np.array([self._is_bad(cell) for cell in coded.dictionary.to_pylist()], bool)
        return marks[coded.indices.to_numpy()]

    def _is_bad(self, cell: str) -> bool:
        text, name = plain(cell[:80]), split_words(self.name)
        if _BAD_CELL.match(text):
            return True
        if _QUALITY.search(name):
            code = _code(cell)
            if code is not None:
                return code >= _OPC_UA_UNCERTAIN or (self.opc and code < _OPC_GOOD)
            return bool(_BAD_QUALITY.search(text)) or text == "false"
        if _INVALID.search(name):
            return text in ("true", "yes", "y", "1")
        return bool(_VALID.search(name)) and text in ("false", "no", "n", "0")


def quality_columns(table: Table, others: Collection[int], values: Collection[int]) -> list[QualityColumn]:
    """Return those of the `others` that hold marks of quality, by their name or their first cells."""
    found = [column for column in others if _holds_marks(table, column)]
    measured = [column for column in values if column not in found]
    columns = []
    for column in found:
        codes = [_code(cell) for cell in set(table.cells(column))]
        opc = _OPC_GOOD in codes and all(code is None or code < 256 for code in codes)
        name, small = table.headers[column].name, {code for code in codes if code is not None and code < 256}
        unknown = len(small) > 1 and not opc and _QUALITY.search(split_words(name))
        if of := _subjects(table, column, measured, found):
            columns.append(QualityColumn(column, name, of, opc, tuple(sorted(small)) if unknown else ()))
    return columns


def _holds_marks(table: Table, column: int) -> bool:
    name = split_words(table.headers[column].name)
    cells = set(table.cells(column)[::5]) - {""}
    if len(cells) > 12:
        return False
    texts = [plain(cell[:80]) for cell in cells]
    if _VALID.search(name) or _INVALID.search(name):
        return bool(texts) and all(text.isalpha() or text in ("0", "1") for text in texts)
    if _QUALITY.search(name) or (_STATUS.search(name) and not any(text[:1].isdigit() for text in texts)):
        return True
    return bool(texts) and all(_GOOD_CELL.match(text) or _BAD_CELL.match(text) for text in texts)


def _subjects(table: Table, column: int, measured: list[int], marks: list[int]) -> tuple[int, ...]:
    """Return the columns that some marks are for: those that they name, or else those since the marks before them."""
    own = set(split_words(table.headers[column].name).split())
    tag = {word for word in own if not any(each.search(word) for each in (_QUALITY, _VALID, _INVALID, _STATUS))}
    named = tuple(c for c in measured if tag and tag <= set(split_words(table.headers[c].name).split()))
    if named and not all(word.isdigit() for word in tag):
        return named
    if len(marks) == 1 or all(each > max(measured, default=0) for each in marks):
        return tuple(measured)
    if marks[0] < min(measured, default=0):  # each stands before its values
        following = min((each for each in marks if each > column), default=len(table.headers))
        return tuple(c for c in measured if column < c < following)
    before = max((each for each in marks if each < column and any(each < c < column for c in measured)), default=-1)
    return tuple(c for c in measured if before < c < column)


def _code(cell: str) -> int | None:
    match = re.fullmatch(r"(0x[\da-f]{1,8})|(\d{1,10})(?:[.,]0+)?", cell.strip().lower(), re.ASCII)
    if match is None:
        return None
    return int(match[1], 16) if match[1] else int(match[2])
