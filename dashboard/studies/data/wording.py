"""Words that the parts of the Data page share."""

from dashboard.shared import formats
from engine.series.dataset import Column, DatasetInfo
from engine.series.record import Record

_KINDS = {
    "ghi": "Horizontal irradiance",
    "poa": "Irradiance on the panels",
    "temp_air": "Air temperature",
    "dhi": "Diffuse irradiance",
    "dni": "Direct irradiance",
    "price": "Energy price",
}
_POWERS = {"pv": "Solar power", "load": "Load", "import": "Power from the grid", "export": "Power to the grid"}


def column_kind(column: Column) -> str:
    """Return what a column holds."""
    return _KINDS.get(column.quantity) or _POWERS.get(column.role or "", "Power")


def labelled_notes(info: DatasetInfo) -> list[tuple[str, str]]:
    """Return each of the reader's notes after its kind: "Warning", "Repair" or "Note"."""
    kinds = dict.fromkeys(info.repairs, "Repair") | dict.fromkeys(info.warnings, "Warning")
    return [(kinds.get(note, "Note"), note) for note in info.notes]


def period_words(record: Record) -> str:
    """Return "on 21 Jun 2024" or "from 1 Jan 2024 to 21 Jun 2024"."""
    first, last = (formats.short_date(record.time(sample)) for sample in (0, record.length - 1))
    return f"on {first}" if first == last else f"from {first} to {last}"


def total_words(record: Record, kwh: float | None) -> str:
    """Return a record's energy or irradiation, or nothing if it has no total."""
    if kwh is None:
        return ""
    return formats.energy(kwh) if record.quantity == "power" else f"{formats.number(kwh)} kWh/m²"
