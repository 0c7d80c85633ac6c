"""The day classes: how often days are calm or variable, and the ramps that each kind brings."""

from dashboard.shared.page import Draft, Inputs, Page, Tab, data_inputs, plant_inputs, section_inputs
from dashboard.shared.rule import rule_links
from dashboard.studies.days.views import answer, indices, plant_size, ramps, sensors, shares

_OPEN = ("data.dataset", "plant.rated_kw", "rule.limit", "days.thresholds", "days.count_incomplete")
_SIZE = ("plant.east_west_m", "plant.north_south_m", "plant.cloud_speed_m_s", "days.shade_pu")
_NETWORK = ("days.sensors", "days.sensor_rating")

PAGE = Page(
    path="/days",
    title="Day classes",
    question="How often are the days calm or variable, and what ramps does each kind bring?",
    inputs=[
        Inputs("Days", _OPEN),
        Inputs("More day settings", ["days.day", "days.overcast_below", "days.missing_pct", "days.clear_pu"]),
        section_inputs("Ramp rule", "rule", *_OPEN, "rule.compliance_pct", "rule.period", "rule.source"),
        data_inputs(*_OPEN),
        plant_inputs(*_OPEN),
    ],
    answer=answer.build,
    drafts=[Draft(answer.first)],
    tabs=[
        Tab("shares", "Shares", shares.build, ["days.compare_1", "days.compare_2", "days.compare_3"]),
        Tab("ramps", "Ramps", ramps.distributions, ["days.ramps_of"]),
        Tab("violations", "Violations", ramps.violations, ["sizing.definition"]),
        Tab("size", "Plant size", plant_size.build, _SIZE),
        Tab(
            "sensors",
            "Sensors",
            sensors.comparison,
            ["days.sensor_step", *_NETWORK, "days.meter_dataset", "days.meter_column"],
        ),
        Tab(
            "shells",
            "Inverter shells",
            sensors.shells,
            ["days.sensor_step", "days.shell_corner", "days.shells", *_NETWORK],
        ),
        Tab("table", "All days", indices.build),
    ],
    rules=rule_links(),
    downloads={"days": indices.download},
)
