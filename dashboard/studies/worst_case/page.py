"""The page on the worst-case ramp."""

from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs
from dashboard.shared.view import Link
from dashboard.studies.worst_case.views import check, estimate, layout, motion
from engine.study.model import Study
from engine.worst_case.parameters import TABLE_OPTIONS

_OPEN = ("plant.rated_kw", "plant.east_west_m", "plant.north_south_m", "plant.cloud_speed_m_s")
_RULE = ("limit", "unit", "limit_down", "direction", "window_s", "also_limits")


def _worst(*names: str) -> list[str]:
    return [f"worst.{name}" for name in names]


def _preset(label: str, *values: str | None) -> Link:
    names = [*_OPEN, *_worst("step_s", "outline", "rotation_deg")]
    return Link(label=label, changes=dict(zip(names, [*values, None, None], strict=True)))


def _ignores(study: Study) -> dict[str, str]:
    ignored: dict[str, str] = {}
    if study.worst.outline:
        ignored |= dict.fromkeys(("plant.east_west_m", "plant.north_south_m"), "The outline replaces it.")
    if not study.worst.table:
        ignored |= dict.fromkeys(_worst(*TABLE_OPTIONS), "Used only with a table.")
    return ignored


PAGE = Page(
    path="/worst-case",
    title="Worst-case ramp",
    question="What is the worst-case scenario ramp rate (WCS-RR), and what battery does one such drop need?",
    inputs=[
        Inputs("Plant and clouds", [*_OPEN, *_worst("direction_deg", "bearing")]),
        Inputs("Rotation and outline", _worst("rotation_deg", "outline")),
        Inputs("Drop, step and safety", _worst("k_max", "k_min", "step_s", "safety")),
        Inputs("Ramp limit", [f"rule.{name}" for name in _RULE]),
        Inputs("Measured cloud motion", _worst("network", "table", *TABLE_OPTIONS)),
        Inputs("Checking the bound", _worst("measured", "motion_source", "clear_sky", "window_min", "window")),
        data_inputs(),
        plant_inputs(*_OPEN),
    ],
    answer=estimate.answer,
    tabs=[
        Tab("speed", "Speed and battery", estimate.speed_and_battery),
        Tab("edge", "Cloud edge", estimate.cloud_edge),
        Tab("layout", "Best layout", layout.best_layout, _worst("max_aspect", "percentile")),
        Tab("motion", "Cloud motion", motion.cloud_motion_view),
        Tab("envelope", "Bound over time", check.over_time, _worst("day"), picked_by="worst.day"),
        Tab("scores", "How well it holds", check.scores, _worst("flat_pct_s")),
    ],
    presets=[
        _preset("The paper's 31 kW roof", "31", "33.5", "16", "5", "2"),
        _preset("5 MW, fast clouds", "5000", "320", "320", "25", None),
        _preset("20 MW", "20000", "790", "750", "10", None),
    ],
    drafts=[Draft(estimate.before_measured_motion, is_estimate=False)],
    ignores=_ignores,
    zooms={"envelope": check.zoom},
    downloads={"envelope": check.download, "motion": motion.download},
)
