"""What one cell of text holds: a number, a time, nothing or words."""

import csv
import enum
import functools
import math
import re
from collections.abc import Iterable
from typing import Literal

from engine.reading.words.units import CENTS, MONEY, Unit, parse_unit

DecimalMark = Literal["point", "comma"]
SPACES = " "  # as a separator: any run of spaces or tabs

_MISSING_WORDS = (
    "nan", "-nan", "na", "n/a", "n.a.", "n/d", "null", "none", "nil", "-", "--", "---", "----", "–", "—", "?", ".",
    "inf", "-inf", "+inf", "infinity", "-infinity", "missing", "unknown", "unavailable", "undefined", "no data",
    "nodata", "<na>", "nat", "\\n", "#n/a", "#na", "#nv", "#n/d", "#n/b", "#value!", "#wert!", "#div/0!", "#num!",
    "#ref!", "bad", "bad input", "comm fail", "i/o timeout", "intf shut", "scan off", "not connect", "calc failed",
)  # fmt: skip
MISSING_MARKS = sorted({"", "NaN", *(spell(word) for word in _MISSING_WORDS for spell in (str, str.upper, str.title))})
_MISSING = frozenset(("", *_MISSING_WORDS))

_NUMBER = re.compile(
    r"(?P<sign>[-+–]?) ?(?P<digits>\d+(?:[ '’]\d{3})*(?:[.,]\d+)*[.,]?|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?P<trailing>-?) ?(?P<unit>[A-Za-z°%€$£].{0,8})?",
    re.ASCII,
)
_PLAIN = re.compile(r"-?\d{1,20}(\.\d{1,20})?", re.ASCII)
_SIGN = r"[A-Z]{0,2}[€$£¥₹]|EUR|USD|GBP|CHF"
_MONEY = re.compile(
    rf"(?P<minus>-?)(?:{_SIGN}) ?(?P<after>-?[\d.,][\d.,' ]*)"
    rf"|(?P<before>-?[\d.,][\d.,' ]*?) ?(?:{_SIGN}|(?P<cents>p|ct|¢))"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:#\d{2,3})*#\d{3})")
_TIME = re.compile(
    r"\d{1,2}:\d\d|\d[-/.] ?\d{1,2}[-/.] ?\d|\d{8}[T:_ -]\d\d|^\d{1,2}h\d\d$|\d年\d+月|^\d{4}-\d\d$"
    r"|^\d{1,4}(st|nd|rd|th|\.)?[-/ ]?[^\W\d]{3,9}\.?[-/ ,]*\d{2,4}$|^([^\W\d]{3,9}[.,]* ){1,2}\d{1,2}\w{0,2},? \d{4}$",
    re.IGNORECASE,
)


class Kind(enum.Enum):
    """The kinds of cell."""

    EMPTY = enum.auto()
    NUMBER = enum.auto()
    TIME = enum.auto()
    WORDS = enum.auto()


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of a line, trimmed, without the wrapping that keeps Excel from changing them."""
    if separator == SPACES:
        line = " ".join(line.split())
    if '"' not in line:
        cells = line.split(separator)
    else:
        try:
            cells = next(csv.reader([line.replace("\r", " ")], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    trimmed = map(str.strip, cells)
    return list(map(_unwrapped, trimmed) if "'" in line or '="' in line else trimmed)


def _unwrapped(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("'") if cell.startswith("'") else cell


@functools.lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Return what a trimmed cell holds."""
    if cell.lower() in _MISSING:
        return Kind.EMPTY
    if len(cell) > 80:
        return Kind.WORDS
    if any(parse_number(cell, mark) for mark in ("point", "comma")):
        return Kind.NUMBER
    if (
        re.search(r"(?i)(utc|gmt) ?[+-]|[a-z] ?\(?[+-]\d\d?:", cell)
        and not cell[0].isdigit()
        and len(re.findall(r"\d", cell)) <= 4
    ):
        return Kind.WORDS  # "Time (UTC+05:30)", "Europe/Amsterdam (+02:00)"
    return (
        Kind.TIME
        if _TIME.search(cell)
        and len(re.findall(r"[^\W\d]", cell)) < (40 if cell[0].isdigit() and not re.search("[,;]", cell) else 26)
        else Kind.WORDS
    )


def parse_number(cell: str, decimal: str | None) -> tuple[float, Unit | None] | None:
    """Return a cell's number (NaN if it is missing) and the unit written after it, or None if it holds neither.

    Without a known decimal mark, a point is one and a comma is refused.
    """
    if plain := _PLAIN.fullmatch(cell):  # most cells, in a fifth of the time
        if decimal != "comma" or not plain[1]:
            return float(cell), None
        whole = cell.lstrip("-").replace(".", "#")
        return (float(cell.replace(".", "")), None) if _GROUPED.fullmatch(whole) else None
    cell = _unwrapped(cell.strip())
    if cell.lower() in _MISSING:
        return math.nan, None
    if cell.startswith("(") and cell.endswith(")"):
        cell = f"-{cell[1:-1]}"
    if len(cell) > 400:
        return None
    unit = None
    if money := _MONEY.fullmatch(cell):
        cell, unit = money["before"] or money["minus"] + money["after"], CENTS if money["cents"] else MONEY
    if not (match := _NUMBER.fullmatch(cell)):
        return None
    unit = parse_unit(match["unit"]) if match["unit"] else unit
    mark, grouping = ",." if decimal == "comma" else ".,"
    whole, _, fraction = re.sub("[ '’]", "", match["digits"]).partition(mark)
    if grouping in whole and not (decimal and _GROUPED.fullmatch(whole.replace(grouping, "#"))):
        return None
    if (match["unit"] and unit is None) or (fraction and not fraction.isdecimal()):
        return None
    number = float(f"{whole.replace(grouping, '') or 0}.{fraction or 0}{match['power'] or ''}")
    return -number if match["sign"] in ("-", "–") or match["trailing"] else number, unit


def decimal_evidence(cells: Iterable[str]) -> tuple[DecimalMark | None, str | None]:
    """Return the decimal mark that most of these cells prove, and a cell such as 1,234 that could be read both ways."""
    proofs = {"point": 0, "comma": 0}
    doubtful = None
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        point, comma = parse_number(cell, "point"), parse_number(cell, "comma")
        if point and comma:
            doubtful = cell if not math.isnan(point[0]) and point[0] != comma[0] else doubtful
        elif point or comma:
            proofs["point" if point else "comma"] += 1
    if not any(proofs.values()):
        return None, doubtful
    return "comma" if proofs["comma"] > proofs["point"] else "point", doubtful
