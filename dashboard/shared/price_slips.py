"""A price that was typed in another unit than its box asks for. It gives a plausible answer that is wrong."""

from collections.abc import Container

from dashboard.shared import formats
from dashboard.shared.view import Link, Notice
from engine.study.model import Study
from engine.study.references import DESIGNS

# Each price of energy, with the series that takes its place.
_ENERGY_PRICES = {
    "prices.energy_price": "",
    "hybrid.price": "hybrid.prices",
    "use.import_price": "use.import_prices",
    "use.export_price": "use.export_prices",
}
_NEAR_THE_DOLLAR = ("$", "US$", "USD", "€", "EUR", "£", "GBP", "CHF", "A$", "AUD", "C$", "CAD", "NZ$", "NZD")
_DEAREST_KWH = 2.0
# Where "$" stands for a peso, the battery's price shows it: no kWh of energy costs this share of a kWh of capacity.
_DEAREST_SHARE_OF_BATTERY = 0.002
_MOST_CENTS = 100
_FURTHEST_QUOTE = 100  # times above or below the study's price of capacity


def price_slip(study: Study, names: Container[str]) -> Notice | None:
    """Return a warning if one of the named parameters holds a price that cannot be meant."""
    if study.prices.currency.upper() not in _NEAR_THE_DOLLAR:
        return None
    values = study.values()
    dearest = max(_DEAREST_KWH, _DEAREST_SHARE_OF_BATTERY * study.prices.battery_per_kwh)
    for name, series in _ENERGY_PRICES.items():
        if name in names and not values.get(series) and (values[name] or 0) > dearest:
            return _energy_price(name, values[name], study.prices.currency)
    return _quote(study) if DESIGNS in names else None


def _energy_price(name: str, price: float, currency: str) -> Notice:
    section, own = Study.section_of(name)
    links = [Link(label="It is per MWh", changes={name: f"{price / 1000:.10g}"})]
    if price <= _MOST_CENTS:
        links.append(Link(label="It is in cents", changes={name: f"{price / 100:.10g}"}))
    return Notice(
        title=f"Check the {section.parameter(own).label.lower()}",
        text=f"It is read as {formats.money(price, currency)} a kWh, far above any market or tariff. "
        f"{formats.money(price, currency)} a MWh is entered as {price / 1000:.10g}.",
        level="warning",
        links=links,
    )


def _quote(study: Study) -> Notice | None:
    usual = study.prices.battery_per_kwh
    for number, design in enumerate(study.compare.listed(), 1):
        if not (design.price and design.kwh and usual):
            continue
        per_kwh = design.price / design.kwh
        highest = usual * _FURTHEST_QUOTE + study.prices.battery_install / design.kwh
        if not usual / _FURTHEST_QUOTE <= per_kwh <= highest:
            return Notice(
                title=f"Check {design.name or f'design {number}'}",
                text=f"Its price comes to {formats.money(per_kwh, study.prices.currency)} a kWh. Enter the whole "
                "installed price, and the capacity in kWh.",
                level="warning",
            )
    return None
