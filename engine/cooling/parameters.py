"""Parameters of the cooling study. Blank sizes are the paper's 1 MW plant, scaled to the study's rated power."""

from typing import Self

from pydantic import model_validator

from engine.errors import InputError
from engine.parameters import Numbers, Section, param

# What `plant_light` brings in.
LIGHT_SETTINGS = [
    f"plant.{name}"
    for name in (
        "mounting", "tilt_deg", "azimuth_deg", "max_rotation_deg", "ground_cover_pct",
        "smoothing", "east_west_m", "north_south_m", "cloud_speed_m_s",
    )
]  # fmt: skip


class CoolingOptions(Section):
    """The window, the equipment and the aims of a cooling schedule."""

    start: str | None = param(
        None,
        "Window start",
        "A local time such as 2021-06-21 12:30. Left blank, the window with the most variable irradiance is used.",
        blank="most variable window",
    )
    minutes: float = param(15.0, "Window length", "How far ahead the schedule is planned.", unit="min", low=1, high=60)
    cop: float = param(
        15.0,
        "Cooler COP",
        "Coefficient of performance: heat removed for each unit of electricity. Peltier coolers reach 0.3 to 0.7 and "
        "air conditioners 5 to 8; the paper assumes 15.",
        low=0.1,
        high=100,
    )
    battery_kwh: float | None = param(
        None,
        "Battery capacity",
        "Rated capacity; 0 for no battery. The paper has 10 kWh for each MW.",
        unit="kWh",
        low=0,
        high=100_000_000,
        blank="10 kWh per MW",
    )
    beta: float | None = param(
        None,
        "Export weight β",
        "What exported power is worth against smoothness. A larger β exports more and ramps harder. The paper has "
        "0.0000982 for its 1 MW plant.",
        unit="kW",
        low=0,
        high=1_000_000_000,
        blank="0.0000982 per MW",
    )
    dump_weight: float | None = param(
        None,
        "Dumping penalty",
        "What dumped power costs in the objective, on top of the lost export. The paper has 1 for its 1 MW plant. "
        "Plain curtailment never pays it.",
        unit="kW",
        low=0,
        high=1_000_000_000,
        blank="1 per MW",
    )
    panels: int | None = param(
        None, "Panels", "The number of 200 W panels.", low=1, high=50_000_000, blank="5 for each kW"
    )
    plant_light: bool = param(
        False,
        "Use the plant's tilt and area",
        "Turn the irradiance onto the panels' plane and smooth it over the plant's area, as the other pages do. "
        "Otherwise the panels lie as the sensor does, and the irradiance is smoothed only for a plant above the "
        "paper's 1 MW or one whose sides are given.",
    )
    thermal_resistance_k_m2_w: float = param(
        0.01874,
        "Thermal resistance",
        "How far irradiance lifts a panel above the air in the steady state: 0.01874 gives 18.7 K at 1,000 W/m².",
        unit="K·m²/W",
        low=0.001,
        high=0.06,
    )
    time_constant_s: float = param(
        1128.0, "Thermal time constant", "How slowly a panel warms and cools.", unit="s", low=10, high=10_000
    )
    lowest_panel_c: float = param(
        10.0,
        "Lowest panel temperature",
        "Coolers never take the panels below this. If they are colder even without cooling, the limit is 0 °C.",
        unit="°C",
        low=-40,
        high=60,
    )
    battery_kw: float | None = param(
        None,
        "Battery power",
        "The most that the battery charges or discharges. At 1 C it would empty in an hour.",
        unit="kW",
        low=0,
        high=100_000_000,
        blank="1 C",
    )
    charge_efficiency_pct: float = param(
        90.0,
        "Charging efficiency",
        "The share of charging power that is stored. The model puts all losses here and none on discharge.",
        unit="%",
        low=50,
        high=100,
    )
    soc_start_pct: float = param(
        90.0,
        "State of charge at the start",
        "How full the battery is when the window opens.",
        unit="%",
        low=0,
        high=100,
    )
    soc_min_pct: float = param(
        20.0, "Lowest state of charge", "The battery never runs below this.", unit="%", low=0, high=100
    )
    soc_max_pct: float = param(
        100.0, "Highest state of charge", "The battery is never charged above this.", unit="%", low=0, high=100
    )
    temp_air: float | None = param(
        None,
        "Air temperature",
        "A steady air temperature. Left blank, it comes from the study's data, or is 20 °C if the data has none.",
        unit="°C",
        low=-60,
        high=60,
        blank="from the data, or 20",
    )
    air_dataset: str | None = param(
        None,
        "Air temperature series",
        "A dataset of air temperature that covers the window. It replaces the steady value.",
        widget="dataset",
        blank="none",
    )
    air_column: str | None = param(
        None,
        "Air temperature column",
        "The column that holds the air temperature.",
        widget="column",
        of="air_dataset",
        blank="its first temperature",
    )
    load_kw: float | None = param(
        None,
        "Load",
        "A steady load on the site. It lowers the export and leaves the ramps as they are.",
        unit="kW",
        low=0,
        high=100_000_000,
        blank="40 % of rated power",
    )
    load_dataset: str | None = param(
        None,
        "Load series",
        "A dataset of the site's load that covers the window. It replaces the steady value.",
        widget="dataset",
        blank="none",
    )
    load_column: str | None = param(
        None,
        "Load column",
        "The column that holds the load.",
        widget="column",
        of="load_dataset",
        blank="its load, or its first power but PV",
    )
    sweep_kwh: Numbers | None = param(
        None,
        "Battery capacities",
        "Up to 10 capacities to compare. The paper has 0, 10, 20, 30, 40, 70 and 100 kWh for its 1 MW plant.",
        unit="kWh",
        low=0,
        high=100_000_000,
        blank="0 to 100 kWh per MW",
        widget="numbers",
    )
    sweep_cops: Numbers = param(
        (1.0, 3.0, 5.0, 10.0, 15.0), "COPs", "Up to 6 coefficients of performance to compare.", low=0.1, high=100
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.soc_min_pct > self.soc_max_pct:
            raise InputError("The lowest state of charge must not be above the highest.", field="soc_min_pct")
        if not self.soc_min_pct <= self.soc_start_pct <= self.soc_max_pct:
            raise InputError(
                f"The state of charge at the start must lie between the lowest ({self.soc_min_pct:g} %) and the "
                f"highest ({self.soc_max_pct:g} %).",
                field="soc_start_pct",
            )
        for name, most in (("sweep_kwh", 10), ("sweep_cops", 6)):
            if (values := getattr(self, name)) is not None and not 1 <= len(values) <= most:
                raise InputError(f"{self.parameter(name).label} takes 1 to {most} numbers.", field=name)
        return self
