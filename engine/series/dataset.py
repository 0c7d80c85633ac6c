"""A dataset on disk: columns that share one time grid.

Format version 1 is a folder with `dataset.json` (a `DatasetInfo`) and one file `N.f8` for the Nth column, counted
from 0: `length` little-endian float64 values in the unit of the column's quantity, with NaN for a gap.
"""

import dataclasses
import json
import shutil
import tempfile
import weakref
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, model_validator

from engine.errors import InputError
from engine.series.clock import SiteClock, in_zone, on_clock, site_clock
from engine.series.findings import Finding, migrated_findings
from engine.series.record import Quantity, Record, Site
from engine.series.zones import zone, zone_at
from engine.units import Floats

DATASET_VERSION = 1
INFO_FILE = "dataset.json"
_PARTS: tuple[Quantity, ...] = ("dhi", "dni")


class Column(BaseModel):
    """One sensor or meter. `digest` identifies its values; the position is in metres from any common origin.

    `role` says whose power it is, where that is known: "import" and "export" are a net meter's two directions.
    With `from_zero` its file holds negative values, which count as zero except in `Record.signed`.
    """

    name: str
    quantity: Quantity
    digest: str
    east_m: float | None = None
    north_m: float | None = None
    role: Literal["pv", "load", "import", "export"] | None = None
    from_zero: bool = False
    currency: str = ""  # of prices, where the files state it: a sign or a code


class Understood(BaseModel):
    """How the main column stood in the files, in the terms of the reading options."""

    format: str = ""
    time_columns: list[str] = []
    quantity: str = ""
    unit: str = ""
    stamps: str = "start"
    between: str = ""  # "hold" or "join", where the value moves far between irregular rows or the user chose


class DatasetInfo(BaseModel):
    """All about a dataset but its values. The first column is its main one."""

    version: int = DATASET_VERSION
    name: str
    start_ns: int
    step_ns: int
    length: int
    tz: str
    columns: list[Column]
    site: Site | None = None
    synthetic: bool = False
    typical_year: bool = False
    tz_assumed: bool = False  # neither the files nor the user named a zone: the stamps are as written, and called UTC
    tz_guessed: bool = False  # `tz` is only one of the zones whose clocks change as the stamps do
    files: list[str] = []
    source: str = ""  # the weather service that gave the values, with its version and the date
    notes: list[str] = []  # every assumption, repair and warning, as sentences
    warnings: list[str] = []  # those of the notes that ask for a look
    repairs: list[str] = []  # those of the notes that changed or left out data
    findings: dict[str, str] = {}  # the `Finding` of each note that code acts on
    quality: dict[str, Any] = {}  # the main column's `Quality`
    understood: Understood = Understood()

    @model_validator(mode="after")
    def _migrate_findings(self) -> Self:
        if "findings" not in self.model_fields_set:
            self.findings = migrated_findings(self.notes)
        return self

    def found(self, *kinds: Finding) -> list[str]:
        """Return the notes that report any of these findings."""
        return [note for note in self.notes if self.findings.get(note) in kinds]


def read_info(content: bytes) -> DatasetInfo:
    """Return the description that a `dataset.json` holds."""
    described = json.loads(content)
    if described.get("version") != DATASET_VERSION:
        raise InputError("This dataset was stored by a newer version of Sunramp. Update this installation.")
    return DatasetInfo.model_validate(described)


@dataclass(frozen=True)
class Dataset:
    """A dataset's description and the folder that holds its values."""

    info: DatasetInfo
    folder: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "folder", Path(self.folder))
        _in_use[id(self)] = self

    @classmethod
    def open(cls, folder: Path | str) -> "Dataset":
        """Return the dataset in a folder."""
        return cls(read_info(Path(folder, INFO_FILE).read_bytes()), Path(folder))

    def write_info(self) -> None:
        """Write the description, all at once or not at all."""
        draft = self.folder / f"{INFO_FILE}.part"
        draft.write_text(self.info.model_dump_json(), encoding="utf-8")
        draft.replace(self.folder / INFO_FILE)

    def column_path(self, index: int) -> Path:
        """Return the file that holds a column's values."""
        return self.folder / f"{index}.f8"

    def read_values(self, index: int, lo: int, hi: int) -> Floats:
        """Return a part of a column, or fewer values where its file ends."""
        # Read, not mapped: mapped pages would count towards the server's memory.
        return np.fromfile(self.column_path(index), dtype="<f8", count=hi - lo, offset=8 * lo)

    def air_temperature(self, site: Site | None = None) -> Record | None:
        """Return the first column of air temperature, if there is one."""
        return next((self.record(each.name, site) for each in self.info.columns if each.quantity == "temp_air"), None)

    def record(self, column: str | None = None, site: Site | None = None) -> Record:
        """Return one column as a record: the main one unless another is named.

        `site` overrules the dataset's own. It also gives a zone to stamps that came without one.
        The first column of horizontal irradiance comes with the dataset's direct and diffuse light.
        """
        record = self._column(column, site)
        first = {each.quantity: each.name for each in reversed(self.info.columns)}
        if first.get("ghi") != (column or self.info.columns[0].name):
            return record
        dhi, dni = (self._column(first[part], site) if part in first else None for part in _PARTS)
        return record.with_parts(dhi=dhi, dni=dni)

    def _column(self, column: str | None, site: Site | None) -> Record:
        info = self.info
        names = [each.name for each in info.columns]
        if column is not None and column not in names:
            raise InputError(f"{info.name} has no column {column!r}. It has {', '.join(names[:20])}.")
        index = 0 if column is None else names.index(column)
        record = self._as_stored(index)
        if site is not None and info.tz_assumed:
            record = in_zone(record, self.clock_at(site).tz)
        elif site is not None and info.tz_guessed:
            record = on_clock(record, zone(zone_at(site.latitude, site.longitude)))
        record = dataclasses.replace(record, site=site or info.site)
        return record.counted_from_zero() if info.columns[index].from_zero else record

    def clock_at(self, site: Site) -> SiteClock:
        """Return the zone that suits a site and the main column's daylight, for stamps that came without one."""
        return site_clock(self._as_stored(0), site, self.info.quality.get("noon_h"))

    def _as_stored(self, index: int) -> Record:
        info, chosen = self.info, self.info.columns[index]

        def source(lo: int, hi: int) -> Floats:
            with suppress(FileNotFoundError):
                if (values := self.read_values(index, lo, hi)).size == hi - lo:
                    return values
            raise InputError(f"The stored values of {info.name} are damaged or gone. Upload the data again.")

        # Fetched weather has only one column to choose, and its name already says where it is from.
        name = info.name if len(info.columns) == 1 or (info.source and not index) else f"{info.name}, {chosen.name}"
        return Record(
            chosen.digest, source, info.start_ns, info.step_ns, info.length, chosen.quantity,
            tz=info.tz, name=name, synthetic=info.synthetic, tz_assumed=info.tz_assumed, tz_guessed=info.tz_guessed,
        )  # fmt: skip


_in_use: weakref.WeakValueDictionary[int, Dataset] = weakref.WeakValueDictionary()


class _Aside:
    """A folder that is deleted with the last dataset that holds it."""

    def __init__(self, parent: Path) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="earlier-", dir=parent.resolve()))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def make_way(folder: Path) -> None:
    """Move a folder's dataset aside for another, so that its records keep their values while any is in use."""
    if not (folder / INFO_FILE).exists():
        return
    aside = _Aside(folder)
    for path in [*folder.glob("[0-9]*.f8"), folder / INFO_FILE]:
        path.replace(aside.path / path.name)
    for reference in _in_use.valuerefs():
        dataset = reference()
        if dataset is not None and dataset.folder.resolve() == folder.resolve():
            vars(dataset).update(folder=aside.path, _aside=aside)
