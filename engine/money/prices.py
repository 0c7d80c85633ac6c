"""The prices that the studies share."""

from typing import Any, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.parameters import Section, param

_CODES = {"€": "EUR", "$": "USD", "£": "GBP"}


def same_currency(one: str, other: str) -> bool:
    """Return whether two labels, such as "€" and "EUR", name one currency."""
    return _CODES.get(one, one).upper() == _CODES.get(other, other).upper()


def _price(default: float, label: str, help: str, unit: str) -> Any:
    return param(default, label, help, unit=unit, low=0, high=1e12)


class Prices(Section):
    """What things cost, in any one currency. The defaults are Table 2 of the sizing paper, in US dollars."""

    battery_per_kwh: float = _price(1159.0, "Battery price", "The paper quotes its price for 0 to 8 kWh.", "per kWh")
    battery_per_kw: float = _price(
        0.0, "Battery power price", "Paid on the power limit, or on the peak power if there is no limit.", "per kW"
    )
    battery_install: float = _price(1000.0, "Battery installation", "Paid again with each replacement.", "each time")
    energy_price: float | None = param(
        None,
        "Price of energy",
        "What the plant's energy sells for, as under a PPA: 0.06 is 60 a MWh. Curtailed and lost energy counts at it.",
        unit="per kWh",
        low=0,
        high=1e12,
        blank="the plant's own LCOE",
    )
    fine_per_minute: float = _price(
        0.0, "Fine", "For each minute in violation. It applies under a required compliance too.", "per minute"
    )
    penalty_down: float = _price(3.5, "Penalty for ramps down", "The price of violation energy.", "per kWh")
    penalty_up: float = _price(0.5, "Penalty for ramps up", "The price of violation energy.", "per kWh")
    pv_per_kw: float = _price(
        1490.0, "PV price", "For each kW of rated (AC) power. Multiply a quote per kWp by DC over AC.", "per kW"
    )
    upkeep_pct: float = param(
        3.5, "Operation and maintenance", "A share of the whole first investment.", unit="%/year", low=0, high=100
    )
    discount_pct: float = param(4.0, "Discount rate", "In real terms.", unit="%/year", low=0, high=50)
    life_years: int = param(
        25, "Project life", "The years over which costs are levelised.", unit="years", low=1, high=100
    )
    replacements: int = param(
        4,
        "Battery replacements",
        "Spread evenly over the project's life.",
        low=0,
        high=100,
        when={"battery.ageing": (False,)},
    )
    degradation_pct: float = param(
        0.0, "PV degradation", "The yield lost each year after the first.", unit="%/year", low=0, high=10
    )
    currency: str = param("$", "Currency", "A label only: no price is converted.")

    @model_validator(mode="after")
    def _currency_is_a_label(self) -> Self:
        if (
            not 1 <= len(self.currency) <= 4
            or not self.currency.isprintable()
            or set(self.currency) & set("<>&{}%=+-@")
        ):
            raise InputError("Currency must be a sign or a short code, such as € or CHF.", field="currency")
        return self
