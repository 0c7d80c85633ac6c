"""The sizing page."""

from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs, preset_links, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.studies.sizing.views import (
    answer,
    compliance,
    cover,
    day,
    forecast,
    limits,
    options,
    sensitivity,
    vendor,
)

_OPEN = (
    "data.dataset",
    "plant.rated_kw",
    "rule.limit",
    "rule.compliance_pct",
    "rule.period",
    "battery.max_c_rate",
    "battery.controller",
    "prices.battery_per_kwh",
    "prices.energy_price",
)


def _own(*names: str) -> list[str]:
    return [f"sizing.{name}" for name in names]


PAGE = Page(
    path="/sizing",
    title="Battery sizing",
    question="Which battery, run how, keeps the operator's rule at least cost?",
    inputs=[
        Inputs("", _OPEN),
        section_inputs("Operator's rule", "rule", *_OPEN, "rule.source"),
        section_inputs("Battery", "battery", *_OPEN),
        section_inputs("Prices", "prices", *_OPEN),
        Inputs(
            "Search and containers",
            _own("containers", "sizes", "margin_points", "size_power", "definition", "compare_limits", "season"),
        ),
        plant_inputs(*_OPEN),
        data_inputs(*_OPEN),
    ],
    answer=answer.settled,
    tabs=[
        Tab("table", "Options", options.side_by_side, formerly={"trade-offs": "curtailment"}),
        Tab(
            "compliance",
            "Compliance",
            compliance.with_other_requirements,
            drafts=[Draft(compliance.first, is_estimate=False)],
        ),
        Tab(
            "limit",
            "Optimal-capacity polynomial",
            limits.with_definitions,
            _own("fit_limits"),
            [Draft(limits.estimate), Draft(limits.first, is_estimate=False)],
            featured=True,
            formerly={"definitions": "definitions"},
        ),
        Tab("specification", "Specification", vendor.for_a_vendor, always_exported=True, formerly={"ageing": "cycles"}),
        Tab("day", "One day", day.one_day, _own("day", "strategy", "inspect_kwh"), picked_by="sizing.day"),
        Tab(
            "forecast",
            "Forecast and controllers",
            forecast.with_controllers,
            _own("horizon_s", "nowcast_hit_pct", "nowcast_false_pct", "nowcast_margin_s", "nowcast_price"),
            [Draft(forecast.estimate)],
            formerly={"controllers": "controllers"},
        ),
        Tab(
            "firmness",
            "Sensitivity",
            sensitivity.with_searches,
            drafts=[Draft(sensitivity.first, is_estimate=False)],
            formerly={"power": "power-map"},
        ),
    ],
    presets=preset_links(),
    cover=cover.first_page,
    without_prices=cover.without_prices,
    rules=rule_links(),
    drafts=[Draft(answer.estimate), Draft(answer.exact, is_estimate=False)],
    zooms={"day": day.zoomed},
    downloads={"day": day.series},
)
