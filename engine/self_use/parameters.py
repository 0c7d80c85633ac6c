"""Parameters of the self-consumption study."""

import datetime as dt
from typing import Any, Literal, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.money.tariff_options import TariffOptions
from engine.parameters import Numbers, param
from engine.series.zones import zone

Profile = Literal["household", "evening", "business", "farm", "steady"]
Limiter = Literal["enforced", "published"]
PROFILES = {
    "household": "Household (BDEW H25)",
    "evening": "Evening-peaked household",
    "business": "Business (BDEW G25)",
    "farm": "Farm (BDEW L25)",
    "steady": "Steady load",
}
MOST_OTHER_LIMITS = 4
_WITHOUT_FILE = {"use.load": (None,)}


class SelfUseOptions(TariffOptions):
    """The load, the home battery, the tariff and the costs of the self-consumption study."""

    pv_kw: float | None = param(
        None,
        "PV size",
        "The plant's rated power unless you enter another size, to which its output is then scaled.",
        unit="kW",
        low=0.001,
        high=100_000_000,
        blank="the plant's rated power",
        blank_from="plant.rated_kw",
        widget="slider",
        slide=(0.5, 30),
        step=0.5,
    )
    load: str | None = param(
        None,
        "Load",
        "A meter export from the Data page. It may be from another year or time zone than the PV data.",
        widget="dataset",
        blank="A standard profile",
    )
    load_column: str | None = param(
        None,
        "Load column",
        "The column that holds the whole consumption, not the net import.",
        widget="column",
        of="load",
        blank="the dataset's main column",
    )
    profile: Profile = param(
        "household",
        "Load profile",
        "The shape of the load when there is no meter export. The BDEW profiles are German averages.",
        choices=PROFILES,
        when=_WITHOUT_FILE,
    )
    yearly_kwh: float = param(
        10_000.0,
        "Yearly consumption",
        "The standard profile is scaled to this. A meter export is never rescaled.",
        unit="kWh",
        low=1,
        high=100_000_000_000,
        widget="slider",
        slide=(1000, 30_000),
        step=250,
        when=_WITHOUT_FILE,
    )

    limited: bool = param(True, "Apply the ramp limit", "Switch off for a site that has no ramp limit.")
    limiter: Limiter = param(
        "enforced",
        "Limiter",
        "Enforced holds output to the limit, as an inverter does. Published trims each rise for one step only, "
        "as in the paper, and understates the loss.",
        choices={"enforced": "Enforced", "published": "Published"},
    )
    other_limits: Numbers = param(
        (10.0, 1.0),
        "Limits to compare",
        f"Up to {MOST_OTHER_LIMITS} limits, drawn beside the study's own limit and no limit.",
        unit="%/min",
        low=0.0001,
        high=10_000,
    )

    battery_kwh: float = param(
        0.0,
        "Home battery, usable",
        "Usable capacity; 0 for none. It stores surplus and power that the limiter would curtail.",
        unit="kWh",
        low=0,
        high=100_000_000,
        widget="slider",
        slide=(0, 30),
        step=0.5,
    )
    battery_kw: float | None = param(
        None,
        "Home battery power",
        "The most that it charges or discharges.",
        unit="kW",
        low=0.001,
        high=100_000_000,
        blank="half its capacity an hour",
    )
    usable_pct: float = param(
        100.0,
        "Usable share",
        "Usable over nameplate capacity. The battery price is for a kWh of nameplate capacity, as on every page; "
        "leave 100 % for a quote per usable kWh.",
        unit="%",
        low=1,
        high=100,
    )
    round_trip_pct: float = param(
        90.0,
        "Home battery round trip",
        "Energy out over energy in. The loss is split evenly between charging and discharging.",
        unit="%",
        low=10,
        high=100,
    )
    battery_years: int = param(
        15,
        "Home battery life",
        "It is bought again after this time. What is left of the last one is credited at the end.",
        unit="years",
        low=1,
        high=100,
    )

    pv_fixed: float = param(
        0.0,
        "Fixed PV cost",
        "What any PV system costs whatever its size: planning, scaffolding, connection.",
        unit="each time",
        low=0,
        high=1e12,
    )
    inverter_per_kw: float = param(
        0.0,
        "Inverter replacement",
        "Paid at the end of each inverter's life. The first inverter is part of the PV price.",
        unit="per kW",
        low=0,
        high=1e12,
    )
    inverter_years: int = param(
        13,
        "Inverter life",
        "It is replaced after this time. What is left of the last replacement is credited at the end.",
        unit="years",
        low=1,
        high=100,
    )
    largest_kw: float | None = param(
        None,
        "Largest PV size",
        "The most that fits on the site. The search for the best size ends here, or at a larger PV size of yours.",
        unit="kW",
        low=0.001,
        high=100_000_000,
    )

    align: Literal["clock", "instant"] | None = param(
        None,
        "Match load and PV by",
        "Calendar and clock suits data from two places or years. The same instant uses only times that both recorded.",
        choices={"clock": "calendar and clock", "instant": "the same instant"},
    )
    site_tz: str | None = param(
        None,
        "Site's time zone",
        "The clock that the load lives by at the PV site, such as Europe/Berlin. It adds summer time to a standard "
        "profile, or to a meter export that names no zone.",
        blank="that of the PV data",
    )
    shift_h: float = param(0.0, "Move the load", "Make the load happen this much later.", unit="h", low=-24, high=24)
    seasons: Literal["keep", "swap"] | None = param(
        None,
        "Load's seasons",
        "A load from the other hemisphere is moved by half a year, so that its winter meets the PV's winter.",
        choices={"keep": "keep the dates", "swap": "move by half a year"},
    )
    gaps_as_zero: bool = param(
        False,
        "Count PV gaps as zero",
        "For inverters that log nothing at night. Days without any PV value are still left out.",
    )

    day: dt.date | None = param(None, "Day", "The day to draw.", blank="the variable day", shown_only=True)
    calm_day: dt.date | None = param(
        None, "Calm day", "A day with a smooth PV curve.", blank="lowest DARR", shown_only=True
    )
    variable_day: dt.date | None = param(
        None, "Variable day", "A day with broken cloud.", blank="highest DARR", shown_only=True
    )

    def nameplate_kwh(self, usable_kwh: Any) -> Any:
        """Return the nameplate capacity, which is what is paid for, of one battery or an array of them."""
        return usable_kwh * (100 / self.usable_pct)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if len(self.other_limits) > MOST_OTHER_LIMITS:
            raise InputError(f"Limits to compare takes at most {MOST_OTHER_LIMITS} numbers.", field="other_limits")
        if self.site_tz is not None:
            try:
                zone(self.site_tz)
            except InputError as error:
                raise InputError(str(error), field="site_tz") from None
        return self
