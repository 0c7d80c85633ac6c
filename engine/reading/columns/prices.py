"""Columns of energy prices. They are read only when they are asked for, and then nothing else is."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from engine.errors import InputError
from engine.reading.columns.channels import Channel, identity, named_channels
from engine.reading.columns.fields import Contents
from engine.reading.columns.meanings import Meaning, is_price
from engine.reading.columns.profiles import profiles_of
from engine.reading.columns.ranking import column_question, narrowed
from engine.reading.notes import Notes, listed
from engine.reading.options import QUANTITY_LABELS, Question, ReadOptions
from engine.reading.words.measures import ROLES
from engine.reading.words.units import CENTS, Unit, currency_in, parse_unit
from engine.reading.words.vocabulary import plain, spelled, words
from engine.series.findings import Finding
from engine.units import Floats

UNITS = {"per kWh": "Per kWh (0.25)", "cent/kWh": "Cents per kWh (25)", "per MWh": "Per MWh (250)"}
_MOST_PER_KWH = 2
_SURE = 3  # the rank of a column in a unit of prices
# A nodal price is the sum of three parts, which markets list beside it.
_CONGESTION = words("congest* mcc")
_COMPONENT = words("congest* loss* energy component ghg mcc mce mcl mec mlc mghg")
_MAYBE = re.compile(r"tarif|\brate\b|spot|day ?ahead|\bvalue\b")
_AMOUNT = re.compile(r"cost|kosten|cout|amount|betrag")


def ask_if_only_prices(offered: Sequence[Channel], options: ReadOptions, file_name: str) -> None:
    """Ask before a file is read that holds prices and no measurement."""
    if options.quantity or options.unit:
        return
    asked = offered if options.column is None else named_channels(offered, options.column)
    if any(_rank(each) >= 2 for each in asked) and not any(each.meaning.quantity for each in asked):
        raise Question(
            f"{file_name} holds prices, and no column that is named like irradiance, power or energy. What is it?",
            "quantity",
            {name: label for name, label in reversed(QUANTITY_LABELS.items()) if name != "temp_air"},
        )


def price_channels(
    offered: Sequence[Channel], tables: Sequence[Contents], options: ReadOptions, all_columns: bool, notes: Notes
) -> list[Channel]:
    """Return the main column of prices, and with `all_columns` the other prices after it."""
    single = [each for each in offered if len(each.parts) == 1]
    main = _main_price(single, tables, options)
    unit = _own_unit(main) if options.unit is None else _told_unit(options.unit)
    if (
        unit is None
        and main.meaning.unit != CENTS
        and _is_small(profiles_of([main], tables, options)[main.name].values)
    ):
        notes.remarks.append(
            f"{main.name} names no unit. Its values are as small as prices per kWh, and read as those."
        )
        unit = _told_unit("per kWh")
    if unit is None:
        raise Question(f"In which unit are the prices in {main.name!r}? The file does not say.", "unit", UNITS)
    channels = [_as_price(main, unit, options.unit is not None, tables, options)]
    for each in single if all_columns else ():
        own = _own_unit(each)
        if each is not main and _rank(each) >= 2 and (own or not _own_unit(main)):
            alike = own == _own_unit(main)
            told = alike and options.unit is not None
            channels.append(_as_price(each, unit if alike or own is None else own, told, tables, options))
    if len(channels) > 1:
        text = f"The main price is {main.name}. The file also has {listed(each.name for each in channels[1:])}."
        notes.remarks.append(notes.marked(Finding.OTHER_PRICES, text))
    return channels


def _main_price(single: Sequence[Channel], tables: Sequence[Contents], options: ReadOptions) -> Channel:
    """Return the column that holds the whole price of energy, or ask which does."""
    asked = single if options.column is None else named_channels(single, options.column)
    if len(asked) == 1 and (options.column is not None or _rank(asked[0]) >= 0):
        return asked[0]
    profiles = profiles_of(asked, tables, options)
    measured = narrowed(list(asked), lambda each: _rank(each) == _SURE or not profiles[each.name].counts)
    best = max(map(_rank, measured))
    equals = [each for each in measured if _rank(each) == best]
    if options.column is None and (best < 0 or (best == 0 and len(equals) > 1)):
        raise column_question("No column is named like a price. Which one is it", single, profiles)
    if any(_CONGESTION.search(spelled(each.name)) for each in single):
        equals = narrowed(equals, lambda each: not _COMPONENT.search(spelled(each.name)))
    equals = narrowed(equals, lambda each: not _is_for_export(each))
    first = profiles[equals[0].name].values
    if not all(np.array_equal(first, profiles[each.name].values, equal_nan=True) for each in equals[1:]):
        raise column_question(f"{tables[0].table.name} has several prices. Which is yours", equals, profiles)
    return equals[0]


def _is_small(values: Floats) -> bool:
    """Return whether the values are too small to be cents, or prices per MWh."""
    return bool(np.nan_to_num(np.abs(values)).max(initial=0) < _MOST_PER_KWH)


def _rank(channel: Channel) -> int:
    """Return how surely a column holds prices: below zero if it holds something else."""
    text, meaning = plain(channel.name), channel.meaning
    if _own_unit(channel):
        return _SURE
    if _AMOUNT.search(text):
        return -1
    # A market may put its prices under "MW", and name them in the rows.
    if is_price(channel.name, meaning.unit) or is_price(channel.name.removesuffix(channel.header), None):
        return 2
    return -1 if meaning.unit and meaning.unit.dimension != "other" else int(bool(_MAYBE.search(text)))


def _is_for_export(channel: Channel) -> bool:
    return bool(ROLES["export"].search(plain(channel.name)))


def _own_unit(channel: Channel) -> Unit | None:
    unit = channel.meaning.unit
    return unit if unit and unit.dimension == "price" else None


def _told_unit(text: str) -> Unit:
    unit = parse_unit(text)
    if unit is None or unit.dimension != "price":
        raise InputError(f"{text[:40]!r} is not a unit of prices such as EUR/MWh, $/kWh or ct/kWh.", field="unit")
    return unit


def _as_price(channel: Channel, unit: Unit, told: bool, tables: Sequence[Contents], options: ReadOptions) -> Channel:
    currency = (told and currency_in(options.unit or "")) or _currency(channel, tables)
    return dataclasses.replace(channel, meaning=Meaning("price", unit=unit), unit_told=told, currency=currency)


def _currency(channel: Channel, tables: Sequence[Contents]) -> str:
    """Return the currency that a column's heading names, or else its cells, a column of units or the title."""
    table, field = next((each.table, f) for each in tables for f in each.fields if identity(f) in channel.parts)
    units = [cell for cell in table.sample[0] if (unit := parse_unit(cell)) and unit.dimension == "price"]
    named = [table.cells(c)[0] for c, header in enumerate(table.headers) if plain(header.name) == "currency"]
    header = table.headers[field.column]
    texts = [header.context, field.key or "", table.hints.legend.get(header.name, ""), *table.cells(field.column)[:5]]
    return next(filter(None, map(currency_in, [*texts, *units, *named])), table.hints.currency)
