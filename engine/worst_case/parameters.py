"""Parameters of the worst-case ramp."""

import datetime as dt
from typing import Literal

from pydantic import field_validator

from engine.errors import InputError
from engine.parameters import Section, param
from engine.series.zones import zone

Bearing = Literal["toward", "from"]
MotionSource = Literal["network", "table", "entered"]
ClearSkyMethod = Literal["model", "recent", "level"]
TABLE_OPTIONS = ("edges", "table_bearing", "table_tz", "table_date_order")
_BEARINGS = {"toward": "where clouds move toward", "from": "where clouds come from"}


class WorstCaseOptions(Section):
    """Settings of the worst-case ramp. The plant's sides and the cloud speed belong to `Plant`."""

    direction_deg: float = param(
        60.0,
        "Cloud direction",
        "A compass bearing, clockwise from north: 90° is east.",
        unit="°",
        low=0,
        high=360,
        step=1,
        widget="slider",
    )
    bearing: Bearing = param(
        "toward", "That direction is", "Weather reports give the direction that wind comes from.", choices=_BEARINGS
    )
    outline: str | None = param(
        None,
        "Outline",
        "A GeoJSON, KML or KMZ file, with any number of blocks and holes. On this page it replaces the two sides.",
        widget="file",
        of=".geojson,.json,.kml,.kmz",
        blank="a rectangle",
    )
    rotation_deg: float = param(
        0.0,
        "Rotation",
        "Turns the rectangle clockwise, as seen on a map.",
        unit="°",
        low=-360,
        high=360,
        slide=(-90, 90),
        step=1,
        widget="slider",
        when={"worst.outline": (None,)},
    )
    k_max: float = param(
        1.0,
        "Clear-sky index in sun",
        "Output over clear-sky output before the cloud. Bright cloud edges can lift it to 1.2 or more.",
        low=0,
        high=2,
        slide=(0.5, 1.5),
        step=0.01,
        widget="slider",
    )
    k_min: float = param(
        0.2,
        "Clear-sky index in shade",
        "Output over clear-sky output under the thickest cloud. Cumulus leaves 0.2 to 0.3.",
        low=0,
        high=2,
        slide=(0, 1),
        step=0.01,
        widget="slider",
    )
    step_s: float | None = param(
        None,
        "Step",
        "The time over which the ramp is taken. If empty: 1 s, or less where clouds cross the plant sooner.",
        unit="s",
        low=0.001,
        high=3600,
    )
    safety: float = param(
        1.0,
        "Safety factor",
        "Multiplies the depth of the drop, and with it every ramp and the battery.",
        low=0.1,
        high=5,
        slide=(0.5, 2),
        step=0.05,
        widget="slider",
    )
    network: str | None = param(
        None,
        "Sensor network",
        "A dataset of sensors or combiners, uploaded with their positions on the Data page.",
        widget="dataset",
        blank="the study's data, or the example",
    )
    table: str | None = param(
        None,
        "Cloud motion table",
        "Time, speed and direction, or time and the components u and v. Hourly winds at cloud height will do.",
        widget="file",
        of=".csv,.txt,.tsv,.dat,.gz,.xlsx",
        blank="none",
    )
    edges: bool = param(
        False,
        "The table holds edge readings",
        "Each row is the speed across one cloud edge, as a cloud speed sensor gives it, not the cloud's own motion.",
    )
    table_bearing: Bearing | None = param(
        None,
        "The table's directions are",
        "Needed only if its heading does not say. A wind direction is where clouds come from.",
        choices=_BEARINGS,
        blank="as its heading says",
    )
    table_tz: str | None = param(
        None,
        "The table's time zone",
        "For times without an offset, such as UTC or Europe/Berlin.",
        blank="that of the measured data",
    )
    table_date_order: Literal["dmy", "mdy", "ymd"] | None = param(
        None,
        "The table's dates",
        "Needed only if they can be read in more than one order.",
        choices={"dmy": "day first", "mdy": "month first", "ymd": "year first"},
        blank="as they show",
    )
    motion_source: MotionSource | None = param(
        None,
        "Cloud motion for the check",
        "If empty: the table if there is one, else the sensor network, else the speed and direction entered.",
        choices={"network": "from the sensor network", "table": "from the table", "entered": "as entered, constant"},
    )
    measured: Literal["network", "data"] | None = param(
        None,
        "Measured output",
        "Whose ramps are checked. If empty: the sensor network's if there is one, else the study's data.",
        choices={"network": "the mean of the sensor network", "data": "the study's data"},
    )
    clear_sky: ClearSkyMethod | None = param(
        None,
        "Clear-sky output",
        "What measured output is divided by. If empty: the model where the site is known, else a constant.",
        choices={"model": "clear-sky model", "recent": "most recent clear day", "level": "constant in each window"},
    )
    window_min: float = param(
        30.0,
        "Search window",
        "The clear-sky index range and the cloud motion come from a window of this length.",
        unit="min",
        low=2,
        high=180,
    )
    window: Literal["centred", "trailing"] = param(
        "centred",
        "The window is",
        "A centred window judges in hindsight. A trailing one uses only the past, as a controller would.",
        choices={"centred": "centred", "trailing": "trailing"},
    )
    flat_pct_s: float = param(
        70.0,
        "Flat assumption",
        "A constant worst ramp to compare the bound with. The paper's is 70 %/s.",
        unit="%/s",
        low=0.001,
        high=1000,
    )
    day: dt.date | None = param(
        None, "Day", "Empty for the day with the largest ramp.", blank="the largest ramp's", shown_only=True
    )
    max_aspect: float = param(
        4.0, "Longest shape to try", "The long side over the short side.", unit=": 1", low=1, high=20
    )
    percentile: float = param(
        99.0,
        "Share of motions covered",
        "Layouts are compared by the ramp that this share of the cloud motions stays under.",
        unit="%",
        low=50,
        high=100,
    )

    @field_validator("table_tz")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            zone("UTC" if name is None else name)
        except InputError as error:
            raise InputError(str(error), field="table_tz") from None
        return name

    @property
    def toward_deg(self) -> float:
        """Return the bearing that clouds move toward."""
        return (self.direction_deg + (180 if self.bearing == "from" else 0)) % 360

    @property
    def drop(self) -> float:
        """Return the depth of the drop as a share of clear-sky power, with the safety factor."""
        return abs(self.k_max - self.k_min) * self.safety
