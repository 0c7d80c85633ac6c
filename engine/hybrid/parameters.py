"""Parameters of the hybrid plant."""

import datetime as dt
from typing import Literal, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.money.periods import MOST_PRICE, parse_periods
from engine.parameters import Section, param

Coupling = Literal["ac", "dc"]
COUPLINGS: dict[Coupling, str] = {"ac": "AC-coupled", "dc": "DC-coupled"}
USUAL_HOURS = 4.0
USUAL_POWER_SHARE = 0.5
_WITHOUT_SERIES = {"hybrid.prices": (None,)}


class HybridOptions(Section):
    """The battery of a hybrid plant, its grid connection, and what the energy sells for."""

    battery_kw: float | None = param(
        None,
        "Battery power",
        "The most that it charges or discharges. If blank: the cells' power limit, or else half the rated power. "
        "The highest C-rate holds too.",
        unit="kW",
        low=0.001,
        high=1e8,
        blank="half the rated power",
    )
    battery_kwh: float | None = param(
        None,
        "Battery capacity",
        "The nameplate energy. The range of the state of charge says how much of it is usable.",
        unit="kWh",
        low=0.001,
        high=1e9,
        blank=f"{USUAL_HOURS:g} hours",
    )
    coupling: Coupling = param(
        "ac",
        "Coupling",
        "An AC-coupled battery has its own inverter. A DC-coupled one shares the plant's: it can store what would be "
        "clipped, but PV and battery together never pass the rated power.",
        choices=COUPLINGS,
    )
    prices: str | None = param(
        None,
        "Market prices",
        "A series of prices from the Data page, in place of the flat price and the periods.",
        widget="dataset",
        blank="None",
    )
    prices_column: str | None = param(
        None,
        "Price column",
        "The column of the series that holds the price for export.",
        widget="column",
        of="prices",
        blank="by its name",
    )
    price: float | None = param(
        None,
        "Price of energy",
        "What a kWh sells for, outside any time-of-use period: 0.05 is 50 a MWh. Export stops while it is negative. "
        "With no price at all, the example takes an illustrative evening peak.",
        unit="per kWh",
        low=-MOST_PRICE,
        high=MOST_PRICE,
        step=0.01,
        blank="not given",
        when=_WITHOUT_SERIES,
    )
    price_periods: str | None = param(
        None,
        "Price by time of use",
        "Periods with a price of their own, by the local clock. A later one overrules an earlier one. As text: "
        "17-21 0.12; 10-15 apr-sep 0.02.",
        blank="the same price at all times",
        when=_WITHOUT_SERIES,
    )
    connection_kw: float | None = param(
        None,
        "Connection limit",
        "The most that PV and battery together may export, and that the battery may import.",
        unit="kW",
        low=0.001,
        high=1e8,
        blank="the rated power",
    )
    grid_charging: bool = param(
        False, "Charge from the grid", "Lets the battery buy energy, at the price that export earns and with no fees."
    )
    reserve_pct: float | None = param(
        None,
        "Reserve",
        "The share of usable energy that is never sold, and so is there for clouds. It keeps power free for them too. "
        "If blank: the one that earns most, after fines, among those that meet the required compliance.",
        unit="%",
        low=0,
        high=100,
        blank="search",
    )
    cycle_cost: float = param(
        0.005,
        "Least spread",
        "A cost for each cycled kWh, which keeps the battery from chasing tiny spreads. It steers the plan and is "
        "not taken off the revenue: wear is paid for by replacements.",
        unit="per kWh",
        low=0,
        high=MOST_PRICE,
    )
    dc_round_trip_pct: float | None = param(
        None,
        "Round trip if DC-coupled",
        "Through the DC converter and the cells. It saves two passes through an inverter, so it is usually higher.",
        unit="%",
        low=10,
        high=100,
        blank="as AC-coupled",
    )
    dc_per_kw: float | None = param(
        None,
        "Power price if DC-coupled",
        "The price of the DC converter, in place of the battery's own inverter.",
        unit="per kW",
        low=0,
        high=1e12,
        blank="as AC-coupled",
    )
    day: dt.date | None = param(None, "Day", "The day that is drawn.", blank="the worst day", shown_only=True)

    @property
    def has_prices(self) -> bool:
        """Return whether any price for energy is given."""
        return self.prices is not None or self.price is not None or bool(parse_periods(self.price_periods))

    @model_validator(mode="after")
    def _periods_are_readable(self) -> Self:
        try:
            parse_periods(self.price_periods)
        except InputError as error:
            raise InputError(str(error), field="price_periods") from None
        return self
