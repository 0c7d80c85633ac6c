"""Flat, time-of-use or market prices as a price for each slot of a record's clock, and for each of its steps."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, Remedy
from engine.money.clock import SLOT_NS, LocalClock, prices_on
from engine.money.periods import QUARTERS_A_DAY, price_table
from engine.money.tariff_options import Side
from engine.reading.notes import listed
from engine.reading.words.measures import ROLES
from engine.reading.words.vocabulary import plain
from engine.series.dataset import Dataset, DatasetInfo
from engine.series.findings import Finding
from engine.series.record import Record
from engine.units import Floats

SIDES: tuple[Side, Side] = ("import", "export")
_MOST_OFFERED = 6


@dataclass(frozen=True)
class Placed:
    """How a series of prices met the site's calendar."""

    side: Side
    series: Record
    filled_share: float  # of the time with data: there the mean price of that time of day stands in
    borrowed_years: list[int]


def price_record(dataset: Dataset, column: str | None, side: Side, field: str) -> Record:
    """Return a dataset's prices for import or export: the named column, or else the one whose name fits.

    It asks if several fit. `field` is the setting that names the dataset. The column's is called the same, with
    "_column".
    """
    if not any(each.quantity == "price" for each in dataset.info.columns):
        raise InputError(
            f"{dataset.info.name} was not read as prices. Upload it again, and set its quantity to Price of energy.",
            field=field,
            remedy=Remedy("Go on without it", {field: None, f"{field}_column": None}),
        )
    column = column or _fitting_column(dataset.info, side, f"{field}_column")
    try:
        return dataset.record(column)
    except InputError as error:
        raise InputError(str(error), field=f"{field}_column") from None


def _fitting_column(info: DatasetInfo, side: Side, field: str) -> str:
    prices = [each for each in info.columns if each.quantity == "price"]
    fitting = [each for each in prices if _names_export(each.name) == (side == "export")]
    if not info.found(Finding.OTHER_PRICES):
        # Where the reader did not yet note them, links were made with the first, and must keep it.
        return (fitting if fitting and side == "export" else prices)[0].name
    # The main price was asked for when the files were read.
    if not fitting or fitting[0] is prices[0]:
        return prices[0].name
    if len({each.digest for each in fitting}) == 1:
        return fitting[0].name
    names = [each.name for each in fitting]
    first, *others = (Remedy(f"Use {name}", {field: name}) for name in names[:_MOST_OFFERED])
    raise InputError(
        f"{info.name} has several {side} prices. Which is yours: {listed(names, word='or')}?",
        field=field,
        remedy=dataclasses.replace(first, others=tuple(others)),
    )


def currency_of(dataset: Dataset, prices: Record) -> str:
    """Return the currency that the files state for one of a dataset's records, or "" if they state none."""
    return next((each.currency for each in dataset.info.columns if each.digest == prices.key), "")


def likely_side(dataset: Dataset) -> Side:
    """Return what a dataset of prices is for, by its main column's name. A file's name may be any export's."""
    return "export" if _names_export(dataset.info.columns[0].name) else "import"


def has_export_prices(dataset: Dataset) -> bool:
    """Return whether a column beside the main one is named as a price for export."""
    return any(_names_export(each.name) for each in dataset.info.columns[1:])


def _names_export(name: str) -> bool:
    return bool(ROLES["export"].search(plain(name)))


def period_prices(clock: LocalClock, usual: float, periods: str | None = None) -> Floats:
    """Return each slot's price: `usual`, but for the time-of-use `periods`."""
    return price_table(usual, periods)[clock.wall.month - 1, clock.weekday, clock.quarter]


def series_prices(
    clock: LocalClock, series: Record, side: Side, field: str, covered: np.ndarray | None = None
) -> tuple[Floats, Placed]:
    """Return each slot's price from a series, and how it was placed. Errors point at the setting `field`.

    `covered` marks the slots that the study has data for.
    """
    if series.quantity != "price":
        raise InputError(f"The {side} prices must be prices, and {series.name or 'this record'} is not.", field=field)
    values, borrowed = prices_on(clock, series)
    known = ~np.isnan(values)
    if covered is None:
        covered = np.ones(known.size, dtype=bool)
    if not (known & covered).any():
        raise InputError(
            f"The {side} prices ({series.dates[0]} to {series.dates[-1]}) cover none of the days of the study, "
            "even on the same dates of other years. Use prices from the same season.",
            field=field,
            remedy=Remedy("Go on without them", {field: None, f"{field}_column": None}),
        )
    quarter = clock.quarter
    counts = np.bincount(quarter[known], minlength=QUARTERS_A_DAY)
    sums = np.bincount(quarter[known], values[known], QUARTERS_A_DAY)
    usual = np.where(counts > 0, sums / np.maximum(counts, 1), values[known].mean())
    return np.where(known, values, usual[quarter]), Placed(side, series, float((~known)[covered].mean()), borrowed)


def step_prices(clock: LocalClock, slot_prices: Floats, record: Record, lo: int, hi: int) -> Floats:
    """Return the price of a record's steps from `lo` up to `hi`. A step longer than a slot takes the mean over it."""
    edges_ns = record.start_ns - clock.first_slot * SLOT_NS + np.arange(lo, hi + 1) * record.step_ns
    if record.step_ns <= SLOT_NS:
        return slot_prices[(edges_ns[:-1] + record.step_ns // 2) // SLOT_NS]
    edges = edges_ns / SLOT_NS
    sums = np.append(0.0, np.cumsum(slot_prices))
    return np.diff(np.interp(edges, np.arange(sums.size), sums)) / np.diff(edges)
