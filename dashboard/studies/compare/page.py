"""The page that judges given designs."""

from dashboard.shared.designs.columns import PATH
from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.studies.compare import memo, views

_OPEN = (
    "compare.designs",
    "data.dataset",
    "plant.rated_kw",
    "rule.limit",
    "rule.compliance_pct",
    "rule.period",
    "battery.end_of_life_pct",
    "prices.energy_price",
)
_NOWCAST = ("horizon_s", "nowcast_hit_pct", "nowcast_false_pct", "nowcast_margin_s", "nowcast_price")

PAGE = Page(
    path=PATH,
    title="Compare designs",
    question="Does each offer keep the operator's rule, by what margin, and at what cost?",
    inputs=[
        Inputs("", _OPEN),
        section_inputs("Operator's rule", "rule", *_OPEN, "rule.source"),
        section_inputs("Battery", "battery", *_OPEN),
        section_inputs("Prices", "prices", *_OPEN),
        Inputs("Nowcast", [f"sizing.{name}" for name in _NOWCAST]),
        plant_inputs(*_OPEN),
        data_inputs(*_OPEN),
    ],
    answer=views.answer,
    drafts=[Draft(views.first, is_estimate=False)],
    tabs=[
        Tab("hour", "One cloudy hour", views.hour),
        Tab("harder", "What would make it fail", views.harder_cases),
        Tab("life", "Life", views.life),
        Tab("control", "Control", views.control),
    ],
    rules=rule_links(),
    memo=memo.memo,
    without_prices=memo.without_prices,
)
