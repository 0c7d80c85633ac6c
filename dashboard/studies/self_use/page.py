"""The self-consumption page."""

from dashboard.shared.page import Inputs, Page, Tab, data_inputs, plant_inputs
from dashboard.shared.view import Link
from dashboard.studies.self_use.views import answer, battery, cover, day, flows, limits, matching, money, shared, tariff
from dashboard.studies.self_use.views.building import builder
from dashboard.studies.self_use.views.missing_load import load_request
from engine.study.model import Study
from engine.study.presets import PRESETS

_PRICE = ("price", "periods", "prices", "prices_column", "factor", "surcharge")
_TARIFF = [f"use.{side}_{name}" for side in ("import", "export") for name in _PRICE]
_CHARGES = ["use.standing_charge", "use.demand_charge", "use.price_rise_pct", "prices.currency"]
_PV_COSTS = ["prices.pv_per_kw", "use.pv_fixed", "use.inverter_per_kw", "use.inverter_years"]
_COSTS = ["upkeep_pct", "degradation_pct", "discount_pct", "life_years"]
_BATTERY = [
    "use.dispatch",
    "use.grid_charging",
    "use.battery_kw",
    "use.usable_pct",
    "use.round_trip_pct",
    "use.battery_years",
]
_BATTERY_PRICES = ["prices.battery_per_kwh", "prices.battery_per_kw", "prices.battery_install"]
# An inverter keeps to the tightest rate for rises, so windows, falls and scoring make no difference here.
_RULE = ["rule.unit", "rule.direction", "rule.also_limits"]
_MATCHING = ["use.align", "use.site_tz", "use.shift_h", "use.seasons", "use.gaps_as_zero"]


def _ignores(study: Study) -> dict[str, str]:
    if study.use.limited:
        return {}
    return dict.fromkeys(["rule.limit", *_RULE], "Switch on Apply the ramp limit to use it.")


PAGE = Page(
    path="/self-consumption",
    title="Self-consumption",
    question="How much PV energy is used on site, how much of the load does it meet, and which size pays?",
    inputs=[
        Inputs(
            "System and load",
            [
                "use.pv_kw",
                "use.largest_kw",
                "use.load",
                "use.load_column",
                "use.profile",
                "use.yearly_kwh",
                "use.battery_kwh",
                "use.limited",
                "rule.limit",
            ],
        ),
        Inputs("Ramp limit", [*_RULE, "use.limiter", "use.other_limits"]),
        Inputs("Tariff", [*_TARIFF, *_CHARGES]),
        Inputs("Grid connection", ["use.export_limit_kw", "use.export_limit_pct", "use.import_limit_kw"]),
        Inputs("PV costs and finance", [*_PV_COSTS, *(f"prices.{name}" for name in _COSTS)]),
        Inputs("Home battery", [*_BATTERY, *_BATTERY_PRICES]),
        Inputs("Matching load and PV", _MATCHING),
        data_inputs(),
        plant_inputs(),
    ],
    answer=builder(answer.build, load_request),
    tabs=[
        Tab("flows", "Energy flows", builder(flows.build)),
        Tab("day", "One day", builder(day.build), controls=["use.day"], picked_by="use.day"),
        Tab("tariff", "Tariff", builder(tariff.build, every_dispatch=True)),
        Tab("money", "Money", builder(money.build)),
        Tab("battery", "Home battery", builder(battery.build)),
        Tab("limits", "Ramp limits", builder(limits.whole_record)),
        Tab(
            "two-days",
            "Two days",
            builder(limits.two_days),
            controls=["use.calm_day", "use.variable_day"],
        ),
        Tab("matching", "Accuracy", builder(matching.build), always_exported=True),
    ],
    presets=[
        *(Link(label=PRESETS[name].label, changes=PRESETS[name].changes()) for name in ("home", "commercial")),
        Link(
            label="The paper's method",
            changes={"use.profile": "evening", "use.limiter": "published", "tab": "two-days"},
        ),
        Link(label="With a 10 kWh battery", changes={"use.battery_kwh": "10"}),
    ],
    ignores=_ignores,
    as_taken=shared.as_taken,
    cover=builder(cover.first_page, cover.without_load),
    zooms={"day": day.zoom},
    downloads={"day": day.download, "two-days": limits.download},
)
