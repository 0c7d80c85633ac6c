"""Parameters of the tariff and the grid connection."""

from typing import Any, Literal, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.money.periods import MOST_PRICE, parse_periods
from engine.parameters import Section, param

Dispatch = Literal["surplus", "prices", "ideal"]
DISPATCHES = {"surplus": "Store the surplus", "prices": "Follow the prices", "ideal": "Ideal (a bound)"}
Side = Literal["import", "export"]


def _without_series(side: Side) -> dict[str, tuple[None]]:
    return {f"use.{side}_prices": (None,)}


def _periods(side: Side) -> Any:
    return param(
        None,
        f"{side.capitalize()} price by time of use",
        "Periods with a price of their own, by the local clock. A later one overrules an earlier one. As text: "
        "17-20 weekdays nov-mar 0.40; 0-6 0.10.",
        blank="the same price at all times",
        when=_without_series(side),
    )


def _series(side: Side) -> Any:
    text = "Dynamic prices from the Data page, in place of the flat price and the periods."
    return param(None, f"{side.capitalize()} price series", text, widget="dataset", blank="None")


def _column(side: Side) -> Any:
    label, text = f"{side.capitalize()} price column", "The column of the series that holds this price."
    return param(None, label, text, widget="column", of=f"{side}_prices", blank="by its name")


def _factor(side: Side) -> Any:
    text = "Each price of the series is multiplied by this: 1.19 adds a tax of 19 %."
    return param(1.0, f"Factor on {side} prices", text, low=0, high=1000, of=f"{side}_prices")


def _surcharge(side: Side) -> Any:
    text = "Added to each price of the series after the factor: network fees and levies, or a deduction."
    details = {"unit": "per kWh", "low": -MOST_PRICE, "high": MOST_PRICE, "of": f"{side}_prices"}
    return param(0.0, f"Surcharge on {side} prices", text, **details)


class TariffOptions(Section):
    """What the grid charges and pays, what the connection carries, and how the battery answers to both."""

    import_price: float = param(
        0.25,
        "Import price",
        "What a kWh from the grid costs, outside any time-of-use period.",
        unit="per kWh",
        low=0,
        high=MOST_PRICE,
        step=0.01,
        when=_without_series("import"),
    )
    import_periods: str | None = _periods("import")
    import_prices: str | None = _series("import")
    import_prices_column: str | None = _column("import")
    import_factor: float = _factor("import")
    import_surcharge: float = _surcharge("import")

    export_price: float = param(
        0.05,
        "Export price",
        "What a kWh sent to the grid earns, outside any time-of-use period. Export stops while its price is negative.",
        unit="per kWh",
        low=-MOST_PRICE,
        high=MOST_PRICE,
        step=0.01,
        when=_without_series("export"),
    )
    export_periods: str | None = _periods("export")
    export_prices: str | None = _series("export")
    export_prices_column: str | None = _column("export")
    export_factor: float = _factor("export")
    export_surcharge: float = _surcharge("export")

    standing_charge: float = param(
        0.0, "Standing charge", "Paid with or without PV, so it saves nothing.", unit="per month", low=0, high=1e12
    )
    demand_charge: float = param(
        0.0,
        "Peak demand charge",
        "Paid each calendar month on its highest import, as a mean over a quarter hour.",
        unit="per kW",
        low=0,
        high=1e9,
    )
    price_rise_pct: float = param(
        0.0, "Rise in tariffs", "The yearly change of all prices, above inflation.", unit="%/year", low=-20, high=20
    )

    export_limit_kw: float | None = param(
        None,
        "Export limit",
        "The most that may be sent to the grid; 0 for none at all. What a battery cannot catch is curtailed.",
        unit="kW",
        low=0,
        high=100_000_000,
        blank="no limit",
    )
    export_limit_pct: float | None = param(
        None,
        "Export limit as a share",
        "The same limit as a share of the PV size, so that it grows with it. With both, the lower holds.",
        unit="%",
        low=0,
        high=100,
        blank="no limit",
    )
    import_limit_kw: float | None = param(
        None,
        "Import limit",
        "The battery never charges past it. Load above it that the battery cannot serve is billed, and reported.",
        unit="kW",
        low=0,
        high=100_000_000,
        blank="no limit",
    )

    dispatch: Dispatch = param(
        "surplus",
        "Battery dispatch",
        "Storing the surplus ignores prices. Following them uses the next day's prices and the past of load and PV. "
        "Ideal knows the whole future: no real battery does as well.",
        choices=DISPATCHES,
    )
    grid_charging: bool = param(
        True,
        "Charge from the grid",
        "Lets the battery buy cheap energy for later. It never sells to the grid.",
        when={"use.dispatch": ("prices", "ideal")},
    )

    @model_validator(mode="after")
    def _periods_are_readable(self) -> Self:
        for name in ("import_periods", "export_periods"):
            try:
                parse_periods(getattr(self, name))
            except InputError as error:
                raise InputError(str(error), field=name) from None
        return self
