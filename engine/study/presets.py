"""Whole studies to start from. They leave the data, the site, its grid connection and all uploads as they are."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.money.prices import Prices
from engine.study.model import Study

_FILLED_SECTIONS = (
    "plant.",
    "rule.",
    "battery.",
    "prices.",
    "sizing.",
    "use.",
    "hybrid.battery_",
    "hybrid.connection_",
)
_UPLOADS = [f"use.{name}{column}" for name in ("load", "import_prices", "export_prices") for column in ("", "_column")]
_MATCHING = [f"use.{name}" for name in ("align", "site_tz", "shift_h", "seasons", "gaps_as_zero")]
_ON_UPLOADS = [f"use.{side}_{name}" for side in ("import", "export") for name in ("factor", "surcharge")]
_GRID = [
    f"use.{name}" for name in ("export_limit_kw", "export_limit_pct", "import_limit_kw", "dispatch", "grid_charging")
]
_KEPT = ("plant.latitude", "plant.longitude", "sizing.pinned", *_UPLOADS, *_MATCHING, *_ON_UPLOADS, *_GRID)
MOUNTING = (
    "plant.mounting",
    "plant.tilt_deg",
    "plant.azimuth_deg",
    "plant.max_rotation_deg",
    "plant.ground_cover_pct",
)
_COSTS = ("prices.pv_per_kw", "prices.battery_", "prices.upkeep", "prices.discount", "prices.degradation")
_MAIN_PRICES = ("pv_per_kw", "battery_per_kwh")
_OWN_COSTS = ("use.pv_fixed", "use.inverter_")
_REAL_CELLS = {
    "battery.max_c_rate": "2",
    "battery.round_trip_pct": "88",
    "battery.soc_min_pct": "10",
    "battery.soc_max_pct": "95",
    "use.round_trip_pct": "88",
    "use.usable_pct": "85",
    "battery.ageing": "true",
    "battery.controller": "best",
    "sizing.definition": "balancing",
    "prices.upkeep_pct": "1.5",
    "prices.discount_pct": "6",
    "prices.degradation_pct": "0.5",
}


@dataclass(frozen=True)
class Preset:
    """A label, and the values that differ from the defaults. Only the published case's prices have a source."""

    label: str
    values: dict[str, str]

    def changes(self) -> dict[str, str | None]:
        """Return the changes that turn any study into this one."""
        names = [name for name in Study().values() if name.startswith(_FILLED_SECTIONS) and name not in _KEPT]
        # Only the published case is about a rule and a mounting of its own.
        kept = ("rule.", *MOUNTING) if self.values else ()
        return {name: self.values.get(name) for name in names if name in self.values or not name.startswith(kept)}

    def costs(self) -> dict[str, str | None]:
        """Return those of the changes that say what PV and batteries cost."""
        return {name: text for name, text in self.changes().items() if name.startswith((*_COSTS, *_OWN_COSTS))}


PRESETS = {
    "published": Preset("Published 10 kW roof", {}),
    "home": Preset(
        "Home roof",
        {
            **_REAL_CELLS,
            "plant.rated_kw": "5",
            "plant.dc_kw": "5",
            "plant.tilt_deg": "30",
            "prices.pv_per_kw": "1120",
            "prices.battery_per_kwh": "420",
            "prices.battery_install": "800",
            "prices.upkeep_pct": "1",
            "prices.discount_pct": "4",
            "use.pv_fixed": "1500",
            "use.inverter_per_kw": "150",
            "use.largest_kw": "12",
            "use.yearly_kwh": "4500",
            "use.battery_kwh": "5",
            "use.import_price": "0.32",
            "use.export_price": "0.06",
            "use.limited": "false",
            "use.other_limits": "10",
        },
    ),
    "commercial": Preset(
        "Commercial roof",
        {
            **_REAL_CELLS,
            "plant.rated_kw": "500",
            "plant.dc_kw": "600",
            "plant.east_west_m": "100",
            "plant.north_south_m": "60",
            "prices.pv_per_kw": "1250",
            "prices.battery_per_kwh": "450",
            "prices.battery_per_kw": "200",
            "prices.battery_install": "10000",
            "use.pv_fixed": "15000",
            "use.inverter_per_kw": "80",
            "use.profile": "business",
            "use.yearly_kwh": "1200000",
            "use.import_price": "0.18",
            "use.export_price": "0.04",
        },
    ),
    "utility": Preset(
        "50 MW plant",
        {
            **_REAL_CELLS,
            "plant.rated_kw": "50000",
            "plant.dc_kw": "65000",
            "prices.pv_per_kw": "1050",
            "prices.battery_per_kwh": "250",
            "prices.battery_per_kw": "200",
            "prices.battery_install": "150000",
            "sizing.size_power": "true",
        },
    ),
}


# What an empty address opens.
START = "commercial"

_TIMES_TOO_LARGE, UTILITY_FROM_KW = 10, 5000


def outgrown_roof_kw(study: Study) -> float | None:
    """Return the rating of a far smaller preset, if the study still has its prices of PV and battery capacity."""
    for own in (Study.from_values(preset.values) for preset in PRESETS.values()):
        same = all(getattr(own.prices, name) == getattr(study.prices, name) for name in _MAIN_PRICES)
        if (
            same
            and own.plant.rated_kw < UTILITY_FROM_KW
            and study.plant.rated_kw >= _TIMES_TOO_LARGE * own.plant.rated_kw
        ):
            return own.plant.rated_kw
    return None


def has_unconverted_prices(prices: Prices) -> bool:
    """Return whether the paper's dollar price of PV or of battery capacity stands under another currency's sign."""
    paper = Prices()
    unchanged = any(getattr(prices, name) == getattr(paper, name) for name in _MAIN_PRICES)
    return unchanged and prices.currency.upper() not in (paper.currency, "USD", "US$")


def has_illustrative_prices(prices: Prices, names: Sequence[str] = _MAIN_PRICES) -> bool:
    """Return whether the price of PV or of battery capacity is still that of a preset with no source."""
    own = {f"prices.{name}": getattr(prices, name) for name in names}
    return any(float(p.values[name]) == own[name] for p in PRESETS.values() for name in own if name in p.values)
