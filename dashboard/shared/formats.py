"""Numbers as people read them: three significant digits, in a unit that suits their size.

Each single number comes as an `Amount`, a text that keeps its unrounded value for the workbook.
"""

import datetime as dt
import math
import re
from dataclasses import dataclass

from dashboard.shared.view import Amount, Cell, Table

NOT_DEFINED = "not defined"
_PREFIXES = ((1e9, "T"), (1e6, "G"), (1e3, "M"), (1.0, "k"), (1e-3, ""))
_LEAST_PCT = 0.001
_AMOUNT = re.compile(r"(\d[\d,.]{0,20} (?:%(?:/(?:min|s)\b)?|(?:[kMGT]?Wh?|min|million|[shd])\b))")


@dataclass(frozen=True)
class Scale:
    """A unit for showing values that are held in kW or kWh: divide them by `divisor`."""

    divisor: float
    unit: str


_UNDEFINED = Amount.of(NOT_DEFINED, math.nan)


def number(value: float | None, digits: int = 3) -> str:
    """Return a number with thousands separators, rounded to significant digits."""
    if value is None or not math.isfinite(value):
        return _UNDEFINED
    return Amount.of(_rounded(value, digits), value)


def amount(value: float | None, unit: str, digits: int = 3) -> str:
    """Return a number with a unit that needs no scaling, such as "12.3 m/s"."""
    if value is None or not math.isfinite(value):
        return _UNDEFINED
    return Amount.of(f"{_rounded(value, digits)} {unit}", value, unit)


def per(shown: str, words: str) -> str:
    """Return an amount with more to its unit, such as "/kWh" or " a year"."""
    if isinstance(shown, Amount):
        return Amount.of(shown + words, shown.value, (shown.unit + words).strip())
    return shown + words


def _rounded(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)
    return (f"{rounded:,.{decimals}f}" if decimals <= 8 else f"{rounded:.{digits - 1}e}").replace("-", "−")


def short(value: float | None) -> str:
    """Return `number(value)` without trailing zeros, for values that the user typed."""
    text = number(value, 4)
    if "." not in text or "e" in text:
        return text
    return Amount.of(text.rstrip("0").rstrip("."), value or 0)


def amounts_in(text: str) -> list[tuple[str, bool]]:
    """Return a text in pieces, each with whether it is a number and its unit, which no line break may part."""
    return [(piece, bool(place % 2)) for place, piece in enumerate(_AMOUNT.split(text)) if piece]


def count(value: float) -> str:
    """Return a whole number in full."""
    return Amount.of(f"{round(value):,}", value)


def scale(typical_kilo: float, unit: str = "W") -> Scale:
    """Return the scale for values of about this many kW or kWh. Kilo serves from 0.1, as batteries are quoted."""
    size = float(f"{abs(typical_kilo):.3g}")
    if size == 0 or 0.1 <= size < 1 or not math.isfinite(size):
        return Scale(1.0, f"k{unit}")
    divisor, prefix = next((pair for pair in _PREFIXES if size >= pair[0]), _PREFIXES[-1])
    return Scale(divisor, prefix + unit)


def _scaled(kilo: float | None, unit: str) -> str:
    if kilo is None or not math.isfinite(kilo):
        return _UNDEFINED
    chosen = scale(kilo, unit)
    return Amount.of(amount(kilo / chosen.divisor, chosen.unit), kilo, f"k{unit}")


def power(kw: float | None) -> str:
    """Return a power, from W to GW."""
    return _scaled(kw, "W")


def energy(kwh: float | None) -> str:
    """Return an energy, from Wh to TWh."""
    return _scaled(kwh, "Wh")


def energy_range(low_kwh: float, high_kwh: float) -> str:
    """Return two energies in the unit of the larger, as in "0.05 to 0.271 kWh"."""
    chosen = scale(high_kwh, "Wh")
    return f"{number(low_kwh / chosen.divisor)} to {number(high_kwh / chosen.divisor)} {chosen.unit}"


def sides(east_west_m: float, north_south_m: float) -> str:
    """Return "1,118 m × 60 m", or "5.9 m × 12.5 m"."""
    return " × ".join(f"{short(round(side_m, 0 if side_m >= 100 else 1))} m" for side_m in (east_west_m, north_south_m))


def percent(value_pct: float | None) -> str:
    """Return a percentage. One just short of 100 gets the digits it needs not to read as 100."""
    if value_pct is None or not math.isfinite(value_pct):
        return _UNDEFINED
    if 0 < value_pct < _LEAST_PCT:
        return Amount.of(f"under {_LEAST_PCT:g} %", value_pct, "%")
    digits = next((d for d in range(3, 9) if not value_pct < 100 <= float(f"{value_pct:.{d}g}")), 9)
    return amount(value_pct, "%", digits)


def money(amount: float | None, currency: str = "$", digits: int = 3) -> str:
    """Return an amount of money."""
    if amount is None or not math.isfinite(amount):
        return _UNDEFINED
    size = float(f"{abs(amount):.{digits}g}")
    text = f"{number(size / 1e6, digits)} million" if size >= 1e6 else number(size, digits)
    sign = "−" if amount < 0 else ""
    return Amount.of(_with_currency(sign, text, currency), amount, currency)


def bill(amount: float | None, currency: str = "$") -> str:
    """Return an amount of money in full, as on a bill: to the whole unit, and below 100 to the cent."""
    if amount is None or not math.isfinite(amount):
        return _UNDEFINED
    decimals = 2 if round(abs(amount), 2) < 100 else 0
    sign = "−" if round(amount, decimals) < 0 else ""
    return Amount.of(_with_currency(sign, f"{abs(amount):,.{decimals}f}", currency), amount, currency)


def _with_currency(sign: str, digits: str, currency: str) -> str:
    return f"{sign}{currency}{digits}" if len(currency) == 1 else f"{sign}{digits} {currency}"


def duration(seconds: float) -> str:
    """Return a length of time in the largest unit that fits."""
    size, unit = next((pair for pair in ((86_400, "d"), (3600, "h"), (60, "min")) if seconds >= pair[0]), (1, "s"))
    return Amount.of(f"{short(float(f'{seconds / size:.3g}'))} {unit}", seconds / size, unit)


def date(day: dt.date) -> str:
    """Return "5 March 2024"."""
    return f"{day.day} {day:%B %Y}"


def short_date(day: dt.date) -> str:
    """Return "5 Mar 2024"."""
    return f"{day.day} {day:%b %Y}"


def plural(amount: int, noun: str) -> str:
    """Return "1 day" or "6 days"."""
    return per(count(amount), f" {noun}" if amount == 1 else f" {noun}s")


def table_texts(table: Table) -> list[list[str]]:
    """Return a table's cells as they are shown."""
    return [
        [_cell(value, column.format) for value, column in zip(row, table.columns, strict=True)] for row in table.rows
    ]


def _cell(value: Cell, code: str) -> str:
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return "–"
    if code:
        return format(value, code).replace("-", "−")
    return count(value) if isinstance(value, int) else number(value)
