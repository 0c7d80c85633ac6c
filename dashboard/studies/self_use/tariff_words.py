"""A tariff as one would say it to the customer who pays it."""

import calendar

from dashboard.studies.self_use.words import amount_words
from engine.money.periods import QUARTERS_A_DAY, Period, parse_periods
from engine.money.tariff_options import Side
from engine.self_use.case import SelfUseCase

_DAY_GROUPS = {"Monday to Friday": "weekdays", "Saturday to Sunday": "weekends"}


def tariff_words(case: SelfUseCase, currency: str) -> str:
    """Return the prices of import and export, and the charges beside them."""
    options = case.options
    said = [f"Import costs {_prices(case, 'import', currency)}.", f"Export earns {_prices(case, 'export', currency)}."]
    if options.standing_charge:
        said.append(f"The standing charge is {amount_words(options.standing_charge, currency)} a month.")
    if options.demand_charge:
        said.append(f"Each month's peak costs {amount_words(options.demand_charge, currency)} a kW.")
    return " ".join(said)


def _prices(case: SelfUseCase, side: Side, currency: str) -> str:
    if side in case.price_series and (tariff := case.terms.tariff):
        prices = tariff.buy if side == "import" else tariff.sell
        low, mean, high = (amount_words(each, currency) for each in (prices.min(), prices.mean(), prices.max()))
        return f"a dynamic price of {low} to {high} a kWh, on average {mean}"
    usual = amount_words(getattr(case.options, f"{side}_price"), currency)
    # A later period overrules an earlier one, and so is said first.
    periods = parse_periods(getattr(case.options, f"{side}_periods"))[::-1]
    said = [f"{amount_words(period.price, currency)} a kWh {_when(period)}" for period in periods]
    return "; otherwise ".join([*said, usual]) if said else f"{usual} a kWh"


def _when(period: Period) -> str:
    def clock(quarter: int) -> str:
        return f"{quarter // 4}:{quarter % 4 * 15:02}"

    def named(places: list[int], names: list[str]) -> list[str]:
        return [" to ".join(dict.fromkeys([names[first], names[last]])) for first, last in _runs(places, len(names))]

    hours = [f"{clock(first)} to {clock(last + 1)}" for first, last in _runs(period.quarters, QUARTERS_A_DAY)]
    days = [_DAY_GROUPS.get(each, each) for each in named(period.days, list(calendar.day_name))]
    months = named(period.months, list(calendar.month_name)[1:])
    parts = [f"{word} {' and '.join(each)}" for word, each in (("from", hours), ("on", days), ("in", months)) if each]
    return " ".join(parts) or "at all times"


def _runs(places: list[int], count: int) -> list[tuple[int, int]]:
    """Return the first and last place of each run on a dial. A full dial has none."""
    taken = set(places)
    starts = sorted(place for place in taken if (place - 1) % count not in taken)
    ends = [place for place in taken if (place + 1) % count not in taken]
    return [(start, min(ends, key=lambda end: (end - start) % count)) for start in starts]
