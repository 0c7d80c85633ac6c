"""What a user can say about files, and the question that is raised when neither they nor the files say enough."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pydantic import field_validator

from engine.errors import InputError
from engine.parameters import Section, param
from engine.series.zones import zone

FileQuantity = Literal["ghi", "poa", "power", "energy", "counter", "temp_air", "price"]
QUANTITY_LABELS = {
    "ghi": "Irradiance, horizontal",
    "poa": "Irradiance on the panels' plane",
    "power": "Power",
    "energy": "Energy in each interval",
    "counter": "Running energy counter",
    "temp_air": "Air temperature",
    "price": "Price of energy",
}
_FROM_FILE = "from the file"


class ReadOptions(Section):
    """How to read files. Each value is needed only where the files do not say, and overrules them where they do."""

    column: str | None = param(None, "Main column", "The column that the studies use.", blank=_FROM_FILE)
    quantity: FileQuantity | None = param(
        None, "Quantity", "What the main column measures.", choices=QUANTITY_LABELS, blank=_FROM_FILE
    )
    unit: str | None = param(None, "Unit", "The main column's unit, such as W/m2, W, kW or kWh.", blank=_FROM_FILE)
    tz: str | None = param(
        None, "Time zone", "The zone of the timestamps: a name such as Europe/Berlin, or UTC-10.", blank=_FROM_FILE
    )
    stamps: Literal["start", "end", "middle"] | None = param(
        None,
        "Timestamps mark",
        "Whether a timestamp starts or ends the interval that its value covers.",
        choices={"start": "The start of each interval", "end": "The end of each interval", "middle": "Its middle"},
        blank=_FROM_FILE,
    )
    lat: float | None = param(None, "Latitude", "North is positive.", unit="°", low=-90, high=90, blank=_FROM_FILE)
    lon: float | None = param(None, "Longitude", "East is positive.", unit="°", low=-180, high=180, blank=_FROM_FILE)
    role: Literal["pv", "load"] | None = param(
        None,
        "The data is",
        "Decides which column is the main one, and whether negative power counts as zero.",
        choices={"pv": "Sunshine or PV output", "load": "A load"},
        blank=_FROM_FILE,
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = param(
        None,
        "Date order",
        "How to read a date such as 01/02/07.",
        choices={"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
        blank=_FROM_FILE,
    )
    decimal: Literal["point", "comma"] | None = param(
        None,
        "Decimal mark",
        "How to read a number such as 1,234.",
        choices={"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
        blank=_FROM_FILE,
    )
    first_time: str | None = param(
        None,
        "First time",
        "For a file without timestamps: when its first value starts, as 2024-06-21T06:00.",
        blank="none",
    )
    step_s: float | None = param(
        None,
        "Step",
        "The step of the record. Rows at another step are weighted by time.",
        unit="s",
        low=0.001,
        high=21_600,
        blank=_FROM_FILE,
    )
    duplicates: Literal["first", "last", "mean", "sum"] | None = param(
        None,
        "Rows that disagree",
        "What to do when one timestamp has different values.",
        choices={"first": "Keep the first", "last": "Keep the last", "mean": "Average them", "sum": "Add them up"},
        blank="keep the first and report it",
    )
    negative: Literal["zero", "keep", "flip"] | None = param(
        None,
        "Negative power",
        "What power below zero means.",
        choices={"flip": "Change the sign of all values", "zero": "Count it as zero", "keep": "Keep it"},
        blank="zero for PV, kept for a load",
    )
    bad_cells: Literal["stop", "gap"] = param(
        "stop",
        "Unreadable cells",
        "What to do with a cell that is neither a number nor a known mark for a missing value.",
        choices={"stop": "Stop and say where", "gap": "Leave a gap"},
    )
    sheet: str | None = param(None, "Sheet", "The sheet of a workbook.", blank="every sheet with a time series")
    spikes: Literal["gap", "keep"] = param(
        "gap",
        "Spikes",
        "What to do with a few values of power or energy, or jumps of a counter, that lie far beyond all others.",
        choices={"gap": "Leave a gap and say so", "keep": "Keep them"},
    )
    between: Literal["hold", "join"] | None = param(
        None,
        "Between irregular rows",
        "What the value does from one row to the next, where rows are not written at a fixed step.",
        choices={"hold": "Hold it: logged on change", "join": "Join by a line: compressed by a historian"},
        blank=_FROM_FILE,
    )

    @field_validator("tz")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            zone("UTC" if name is None else name)
        except InputError as error:
            raise InputError(str(error), field="tz") from None
        return name


@dataclass(frozen=True)
class Sketch:
    """The first days of a series as heights from 0 to 1, its highest value, and whether it follows the sun."""

    heights: list[float] = field(default_factory=list)
    follows_sun: bool | None = None
    highest: str = ""


class Question(InputError):
    """Something that the files cannot settle. `field` is the option that answers it; `choices` maps value to label.

    A choice of column may have a sketch of its values.
    """

    def __init__(
        self,
        message: str,
        field: str,
        choices: Mapping[str, str] | None = None,
        sketches: Mapping[str, Sketch] | None = None,
    ) -> None:
        super().__init__(message, field=field)
        self.choices = dict(ReadOptions.parameter(field).choices if choices is None else choices)
        self.sketches = dict(sketches or {})
