"""The panel cooling page."""

from dashboard.shared.page import Inputs, Page, Tab, data_inputs
from dashboard.shared.view import Link
from dashboard.studies.cooling.views import answer, studies, windows
from engine.cooling.parameters import LIGHT_SETTINGS
from engine.study.model import Study
from engine.study.presets import MOUNTING


def _own(*names: str) -> list[str]:
    return [f"cooling.{name}" for name in names]


def _ignores(study: Study) -> dict[str, str]:
    options = study.cooling
    ignored = {}
    if options.air_dataset:
        ignored["cooling.temp_air"] = "The series replaces it."
    if options.load_dataset:
        ignored["cooling.load_kw"] = "The series replaces it."
    if not options.plant_light:
        ignored |= dict.fromkeys(MOUNTING, "Used only with the plant's tilt and area.")
    return ignored


PAGE = Page(
    path="/cooling",
    title="Panel cooling",
    question="Do panel coolers smooth the plant better than a battery alone or plain curtailment?",
    inputs=[
        Inputs("Window and equipment", [*_own("start", "minutes"), "plant.rated_kw", *_own("cop", "battery_kwh")]),
        Inputs("Smoothness against export", _own("beta", "dump_weight")),
        Inputs("Panels", _own("panels", "thermal_resistance_k_m2_w", "time_constant_s", "lowest_panel_c")),
        Inputs("Battery", _own("battery_kw", "charge_efficiency_pct", "soc_start_pct", "soc_min_pct", "soc_max_pct")),
        Inputs("Air and load", _own("temp_air", "air_dataset", "air_column", "load_kw", "load_dataset", "load_column")),
        data_inputs(),
        # The paper's panel model takes the place of the plant's DC rating, losses and temperature coefficient.
        Inputs("Site and plant", ["plant.latitude", "plant.longitude", "cooling.plant_light", *LIGHT_SETTINGS]),
    ],
    answer=answer.build,
    tabs=[
        Tab("schedule", "Schedule", answer.schedule),
        Tab("fair", "Fair comparison", studies.fair, controls=_own("beta")),
        Tab("battery", "Battery and COP", studies.battery, controls=_own("sweep_kwh", "sweep_cops")),
        Tab("seasons", "Seasons", studies.seasons),
        Tab("window", "Choose a window", windows.build),
    ],
    presets=[
        Link(
            label="The paper's 1 MW plant",
            changes={
                "plant.rated_kw": "1000",
                "cooling.temp_air": "20",
                "plant.east_west_m": None,
                "plant.north_south_m": None,
            },
        ),
        Link(label="Peltier coolers", changes={"cooling.cop": "0.5", "tab": "fair"}),
        Link(label="No battery", changes={"cooling.battery_kwh": "0"}),
    ],
    ignores=_ignores,
    downloads={"schedule": answer.download},
)
