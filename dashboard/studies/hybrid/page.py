"""The page of a plant whose battery shifts energy and keeps the rule."""

from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs, preset_links, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.studies.hybrid.views import answer, common, coupling, day, details, sizes
from dashboard.studies.hybrid.views.common import or_hint, or_offer

_OPEN = (
    "plant.rated_kw",
    "hybrid.battery_kw",
    "hybrid.battery_kwh",
    "hybrid.coupling",
    "hybrid.prices",
    "hybrid.price",
    "rule.limit",
    "rule.compliance_pct",
    "rule.period",
)
_IF_DC = ("hybrid.dc_round_trip_pct", "hybrid.dc_per_kw")
_MARKET = ("prices_column", "price_periods", "connection_kw", "grid_charging", "cycle_cost")
_CELLS = (
    "round_trip_pct", "max_c_rate", "power_kw", "soc_min_pct", "soc_max_pct", "ageing", "calendar_years", "cycle_life",
    "end_of_life_pct",
)  # fmt: skip
_COSTS = (
    "battery_per_kwh", "battery_per_kw", "battery_install", "fine_per_minute", "upkeep_pct", "discount_pct",
    "life_years", "replacements", "currency",
)  # fmt: skip

PAGE = Page(
    path="/hybrid",
    title="Hybrid plant",
    question="Can the battery that sells in the evening keep the ramp rule too, and what revenue does that cost?",
    inputs=[
        Inputs("", _OPEN),
        Inputs("Market and grid", [f"hybrid.{name}" for name in _MARKET]),
        section_inputs("Operator's rule", "rule", *_OPEN, "rule.source"),
        Inputs("Battery", [f"battery.{name}" for name in _CELLS]),
        Inputs("Costs", [f"prices.{name}" for name in _COSTS]),
        Inputs("If DC-coupled", _IF_DC),
        plant_inputs(*_OPEN),
        data_inputs(),
    ],
    answer=or_offer(answer.answer),
    tabs=[
        Tab("revenue", "Revenue", or_hint(details.revenue), always_exported=True),
        Tab("reserve", "Reserve", or_hint(details.reserve), ["hybrid.reserve_pct"]),
        Tab("return", "Return", or_hint(details.investment)),
        Tab("sizes", "Power and hours", or_hint(sizes.build)),
        Tab("coupling", "AC or DC", or_hint(coupling.build), _IF_DC, featured=True),
        Tab("day", "Any day", or_hint(day.build), ["hybrid.day"], picked_by="hybrid.day"),
    ],
    presets=preset_links(),
    as_taken=common.as_taken,
    rules=rule_links(),
    drafts=[Draft(answer.estimate), Draft(answer.exact, is_estimate=False)],
    zooms={"day": day.zoomed, "answer-day": answer.zoomed},
    downloads={"day": day.series, "answer-day": answer.series},
)
