"""Parameters of the day classes."""

import datetime as dt
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.parameters import Numbers, Section, param

PUBLISHED_THRESHOLDS = (3.0, 13.0, 23.0, 33.0)
Corner = Literal["sw", "se", "nw", "ne"]
CORNERS = {"sw": "South-west", "se": "South-east", "nw": "North-west", "ne": "North-east"}


def _other_dataset(label: str) -> Any:
    return param(None, label, "Another dataset whose shares stand beside these.", widget="dataset", blank="none")


class DayOptions(Section):
    """Settings of the day classes."""

    thresholds: Numbers = param(
        PUBLISHED_THRESHOLDS,
        "DARR thresholds",
        "The daily aggregate ramp rates at which categories 2, 3, 4 and 5 begin.",
        low=0.01,
        high=1000,
        rising=True,
    )
    overcast_below: float = param(
        0.6,
        "Overcast below",
        "A category 1 day is overcast if its clear-sky index, its share of a cloudless day's energy, is below this.",
        low=0,
        high=1.5,
    )
    missing_pct: float = param(
        2.0, "Daylight that may be missing", "A day that lacks more is incomplete.", unit="%", low=0, high=100
    )
    count_incomplete: bool = param(
        False, "Count incomplete days", "Put them in the category of the minutes they have, which may be too low."
    )
    day: dt.date | None = param(
        None, "Day shown", "The day drawn beside the calendar.", blank="the most variable", shown_only=True
    )
    compare_1: str | None = _other_dataset("Compare with")
    compare_2: str | None = _other_dataset("Second comparison")
    compare_3: str | None = _other_dataset("Third comparison")
    ramps_of: Literal["plant", "sensor"] = param(
        "plant",
        "Ramps of",
        "The plant's available power, or the data as it was recorded. Days are always classed by the recorded data.",
        choices={"plant": "The plant's power", "sensor": "The data as recorded"},
    )
    clear_pu: float = param(1.0, "Output in sun", "As a share of rated power.", unit="p.u.", low=0.01, high=1.5)
    shade_pu: float = param(0.15, "Output in shade", "As a share of rated power.", unit="p.u.", low=0, high=1.5)
    sensors: str | None = param(
        None,
        "Sensors or inverters",
        "Column names with commas between them. A star stands for any text, as in INV*.",
        blank="all of one kind",
    )
    sensor_rating: float | None = param(
        None,
        "Full scale of each",
        "The value of 1 p.u. for one sensor (W/m²) or inverter (kW). Each is clipped there for the clipped mean.",
        low=0.001,
        high=10_000_000,
        blank="1000 W/m², or its peak",
    )
    sensor_step: Literal["minute", "record"] = param(
        "minute",
        "Ramps between",
        "The interval of the sensor comparison and the shells. The paper uses one-minute means.",
        choices={"minute": "One-minute means", "record": "The data's own steps"},
    )
    meter_dataset: str | None = param(
        None, "Plant power", "A dataset with the plant's measured power.", widget="dataset", blank="beside the sensors"
    )
    meter_column: str | None = param(
        None, "Plant power column", "Its column of power.", widget="column", of="meter_dataset", blank="automatic"
    )
    shell_corner: Corner | None = param(
        None, "Start from", "The corner from which the sub-plant grows.", choices=CORNERS, blank="the fullest corner"
    )
    shells: int = param(
        8, "Steps", "The equal steps in which the sub-plant grows from one inverter to all.", low=2, high=24
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if len(self.thresholds) != 4 or any(low >= high for low, high in pairwise(self.thresholds)):
            raise InputError("DARR thresholds must be four rising numbers, such as 3, 13, 23, 33.", field="thresholds")
        if self.shade_pu > self.clear_pu:
            raise InputError("Output in shade cannot be above output in sun.", field="shade_pu")
        return self
