"""Time-of-use prices as links spell them: "17-20 weekdays nov-mar 0.40; 23:30-5:30 0.09"."""

import math
import re
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.units import Floats

MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
QUARTERS_A_DAY = 96
MOST_PRICE = 1_000_000
_DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_HOURS = re.compile(r"(\d{1,2})(?::(\d\d))?-(\d{1,2})(?::(\d\d))?")
_EXAMPLE = "Write hours, days, months and then the price, as in '17-20 weekdays nov-mar 0.40'."


@dataclass(frozen=True)
class Period:
    """A price, with the months, the days of the week and the quarter hours in which it holds, all counted from 0."""

    months: list[int]
    days: list[int]
    quarters: list[int]
    price: float


def parse_periods(text: str | None) -> list[Period]:
    """Return the periods in a text, or raise `InputError` for the first that cannot be read."""
    parts = [part.strip() for part in (text or "").lower().replace("–", "-").replace("−", "-").split(";")]
    periods = []
    for number, part in enumerate(filter(None, parts), start=1):
        try:
            periods.append(_period(part))
        except InputError as error:
            raise InputError(f"Period {number}: {error}") from None
    return periods


def price_table(usual: float, text: str | None) -> Floats:
    """Return the price by month, day of the week and quarter hour. Where periods overlap, the later one holds."""
    table = np.full((len(MONTH_NAMES), len(DAY_NAMES), QUARTERS_A_DAY), usual)
    for period in parse_periods(text):
        table[np.ix_(period.months, period.days, period.quarters)] = period.price
    return table


def _period(text: str) -> Period:
    *words, last = text.split()
    chosen: dict[str, list[int]] = {"months": [], "days": [], "quarters": []}
    for word in " ".join(words).replace(",", " ").split():
        ends = _DAY_GROUPS.get(word, word).split("-")
        if match := _HOURS.fullmatch(word):
            chosen["quarters"] += _quarters(match)
        elif len(ends) <= 2 and set(ends) <= set(DAY_NAMES):
            chosen["days"] += _around(DAY_NAMES.index(ends[0]), DAY_NAMES.index(ends[-1]) + 1, len(DAY_NAMES))
        elif len(ends) <= 2 and set(ends) <= set(MONTH_NAMES):
            chosen["months"] += _around(MONTH_NAMES.index(ends[0]), MONTH_NAMES.index(ends[-1]) + 1, len(MONTH_NAMES))
        else:
            raise InputError(f"{word[:30]!r} is not hours, days or months. {_EXAMPLE}")
    # A text may name an hour many times over, and the table would be filled once for each.
    chosen = {kind: list(dict.fromkeys(places)) for kind, places in chosen.items()}
    return Period(
        chosen["months"] or list(range(len(MONTH_NAMES))),
        chosen["days"] or list(range(len(DAY_NAMES))),
        chosen["quarters"] or list(range(QUARTERS_A_DAY)),
        _price(last),
    )


def _quarters(match: re.Match[str]) -> list[int]:
    minutes = [int(match[at]) * 60 + int(match[at + 1] or 0) for at in (1, 3)]
    if match[4] in ("14", "29", "44", "59"):  # tariff sheets name a period's last minute
        minutes[1] += 1
    if max(minutes) > 24 * 60 or any(each % 15 for each in minutes) or max(match[2] or "", match[4] or "") > "59":
        raise InputError(f"the times in {match[0]!r} must be whole quarter hours from 0 to 24.")
    if minutes[0] == minutes[1]:
        raise InputError(f"{match[0]!r} ends when it starts. Write 0-24 for the whole day.")
    return _around(minutes[0] // 15, minutes[1] // 15, QUARTERS_A_DAY)


def _around(first: int, stop: int, count: int) -> list[int]:
    """Return the places from `first` up to `stop` on a dial, so that a period may run through midnight or New Year."""
    return [place % count for place in range(first, stop if stop > first else stop + count)]


def _price(text: str) -> float:
    try:
        price = float(text)
    except ValueError:
        price = math.nan
    if not abs(price) <= MOST_PRICE:
        raise InputError(f"{text[:30]!r} is not a price. {_EXAMPLE}")
    return price
