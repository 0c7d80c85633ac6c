"""What a column measures, as far as its name and unit say."""

import dataclasses
import functools
import re
from dataclasses import dataclass
from typing import Literal

from engine.errors import InputError
from engine.reading.options import ReadOptions
from engine.reading.words import measures as words
from engine.reading.words.units import CELSIUS, W_M2, Unit, parse_unit, per_square_metre
from engine.reading.words.vocabulary import plain, spelled
from engine.series.record import Quantity

# A mean over the interval, an amount in it, a running total, or one of the last two as the values will show.
Form = Literal["mean", "energy", "counter", "energy or counter"]

_DIMENSIONS = {
    "ghi": ("irradiance", "irradiation"),
    "poa": ("irradiance", "irradiation"),
    "power": ("power",),
    "energy": ("energy", "irradiation"),
    "counter": ("energy", "irradiation"),
    "temp_air": ("temperature",),
}
_UNITS_FOR = {"ghi": "W/m2", "poa": "W/m2", "power": "W or kW", "energy": "Wh or kWh", "counter": "Wh or kWh"}


@dataclass(frozen=True)
class Meaning:
    """A column's quantity and unit, where known. An `unusable` one is known to be something that no study needs."""

    quantity: Quantity | None = None
    form: Form = "mean"
    unit: Unit | None = None
    role: str | None = None
    unusable: bool = False
    plane_assumed: bool = False
    second_choice: bool = False

    @property
    def complete(self) -> bool:
        """Return whether the column can be read without a question."""
        return self.quantity is not None and self.unit is not None


def is_price(name: str, unit: Unit | None) -> bool:
    """Return whether a column's name or unit says that it holds prices."""
    if unit and unit.dimension in ("price", "power"):
        return unit.dimension == "price"
    return bool(words.PRICE.search(spelled(name)))


@functools.lru_cache(maxsize=4096)
def meaning_of(name: str, unit: Unit | None) -> Meaning:
    """Return what a column's name and unit say."""
    text = spelled(name)
    if (
        unit
        and words.IRRADIANCE.search(text)
        and not words.POWER.search(text)
        and not words.ROLES["pv"].search(text.replace("solar", ""))
    ):
        unit = per_square_metre(unit)  # "GHI (MJ)" leaves the area unsaid
    dimension = unit.dimension if unit else None
    if dimension == "other" or is_price(name, unit) or words.NEVER.search(text):
        return Meaning(unit=unit, unusable=True)
    if dimension is None and words.OTHER.search(text):
        return Meaning(unusable=True)
    if dimension == "temperature" or (dimension is None and (words.TEMPERATURE.search(text) or words.AIR.search(text))):
        air = words.AIR.search(text) and not words.NOT_AIR.search(text)
        return Meaning("temp_air", unit=unit or CELSIUS) if air else Meaning(unit=unit, unusable=True)
    second_choice = bool(words.SECOND_CHOICE.search(text))
    not_global = bool(words.NOT_GLOBAL.search(text) or words.CLEAR_SKY.search(text))
    plane: Quantity | None = "poa" if words.POA.search(text) else "ghi" if words.GHI.search(text) else None
    if dimension in ("irradiance", "irradiation") or (dimension is None and (plane or words.IRRADIANCE.search(text))):
        if not_global:
            return Meaning(unit=unit, unusable=True)
        form: Form = "energy or counter" if dimension == "irradiation" else "mean"
        return Meaning(plane or "ghi", form, unit or W_M2, "pv", False, plane is None, second_choice)
    roles = [role for role, pattern in words.ROLES.items() if pattern.search(text)]
    second_choice |= bool(words.COMMAND.search(text))
    second_choice |= roles == ["load", "pv"]  # "PV consumption" is the share of one that meets the other
    likely = (role for role, pattern in words.LIKELY_ROLES.items() if pattern.search(text))
    role = roles[0] if roles else next(likely, None)
    if dimension == "energy" or (dimension is None and words.ENERGY.search(text)):
        return Meaning("power", "energy or counter", unit, role, second_choice=second_choice)
    if dimension == "power" or words.POWER.search(text):
        in_watts = parse_unit("W") if re.search(r"(?<![km])(wac|wdc|totw)\b", plain(name)) else None
        return Meaning("power", "mean", unit or in_watts, role, second_choice=second_choice)
    if role:
        return Meaning("power", role=role, second_choice=second_choice)
    return Meaning(unit=unit, unusable=not_global)


def fits(meaning: Meaning, options: ReadOptions) -> bool:
    """Return whether the user's quantity and unit could describe a column without contradicting its file."""
    unit = parse_unit(options.unit or "")
    told = as_told(Meaning(), "", options) if options.quantity or (unit and unit.dimension != "other") else Meaning()
    if meaning.quantity is None or told.quantity is None:
        return meaning.unit is None or told.quantity is None
    if meaning.quantity in ("ghi", "poa") and told.quantity in ("ghi", "poa"):
        return options.quantity not in ("ghi", "poa") or meaning.plane_assumed or meaning.quantity == told.quantity
    same_form = meaning.unit is None or (meaning.form == "mean") == (told.form == "mean")
    return meaning.quantity == told.quantity and same_form


def as_told(meaning: Meaning, name: str, options: ReadOptions) -> Meaning:
    """Return a column's meaning with the user's quantity and unit in place of its own."""
    told, unit = options.quantity, meaning.unit
    if options.unit is not None:
        unit = parse_unit(options.unit.replace("mW", "MW") if "/" not in options.unit else options.unit)
        if unit is None or unit.dimension in ("other", "price"):
            message = f"{options.unit[:40]!r} is not a unit such as W/m2, W, kW, MW, Wh, kWh or Wh/m2."
            raise InputError(message, field="unit")
        if told is None:
            renewed = meaning_of(name, unit)
            return renewed if renewed.complete else meaning_of("temperature" * (unit.dimension == "temperature"), unit)
    if told is None or told == "price":
        return meaning
    if unit is not None and told in ("ghi", "poa") and meaning.quantity in ("ghi", "poa") and "J" in unit.name:
        unit = per_square_metre(unit)
    if unit is not None and unit.dimension not in _DIMENSIONS[told]:
        whose = "The unit" if options.unit else f"The column {name!r} is in"
        raise InputError(
            f"{whose} {unit.name}{'' if options.unit else ', which'} does not fit the quantity {told}. "
            f"Choose another quantity, or a unit such as {_UNITS_FOR.get(told, 'C')}.",
            field="unit",
        )
    known = dataclasses.replace(meaning, unit=unit, unusable=False, plane_assumed=False)
    if told == "temp_air":
        return Meaning("temp_air", unit=unit or CELSIUS)
    if told in ("ghi", "poa"):
        form: Form = "energy or counter" if unit and unit.dimension == "irradiation" else "mean"
        return dataclasses.replace(known, quantity=told, form=form, unit=unit or W_M2, role="pv")
    per_area = unit is not None and unit.dimension == "irradiation"
    quantity: Quantity = ("poa" if meaning.quantity == "poa" else "ghi") if per_area else "power"
    return dataclasses.replace(known, quantity=quantity, form="mean" if told == "power" else told)
