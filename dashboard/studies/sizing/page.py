"""The sizing page."""

from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.shared.view import Link
from dashboard.studies.sizing.views import answer, controllers, cover, day, definitions, details, firmness, options
from engine.study.presets import PRESETS

_OPEN = (
    "data.dataset",
    "plant.rated_kw",
    "rule.limit",
    "rule.compliance_pct",
    "rule.period",
    "battery.max_c_rate",
    "battery.controller",
    "prices.battery_per_kwh",
)
_INSPECTED = "sizing.inspect_kwh"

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
            "Search",
            ["sizing.definition", "sizing.size_power", "sizing.compare_limits", "sizing.sizes", "sizing.season"],
        ),
        plant_inputs(*_OPEN),
        data_inputs(*_OPEN),
    ],
    answer=answer.answer,
    tabs=[
        Tab("table", "All options", options.tables),
        Tab("controllers", "Controllers", controllers.side_by_side),
        Tab(
            "limit",
            "Optimal-capacity polynomial",
            details.limits,
            ["sizing.fit_limits"],
            [Draft(details.limits_estimate)],
            featured=True,
        ),
        Tab("specification", "Specification", controllers.for_a_vendor, always_exported=True),
        Tab("trade-offs", "Trade-offs", options.trade_offs),
        Tab("day", "One day", day.one_day, ["sizing.day", "sizing.strategy", _INSPECTED]),
        Tab("power", "Power and energy", details.power_and_energy, ["sizing.size_power", "prices.battery_per_kw"]),
        Tab("compliance", "Compliance", details.compliance, ["rule.period", "rule.measure"]),
        Tab("ageing", "Ageing", details.ageing, ["battery.ageing", "battery.calendar_years", "battery.cycle_life"]),
        Tab("forecast", "Forecast", details.forecast, ["sizing.horizon_s"]),
        Tab("firmness", "How firm", firmness.how_firm),
        Tab("definitions", "Why answers differ", definitions.why_answers_differ),
    ],
    presets=[Link(label=preset.label, changes=preset.changes()) for preset in PRESETS.values()],
    cover=cover.first_page,
    rules=rule_links(),
    drafts=[Draft(answer.estimate), Draft(answer.exact, is_estimate=False)],
    zooms={"day": day.zoomed},
    downloads={"day": day.series},
)
