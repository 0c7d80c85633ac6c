"""What is checked, and all that could keep it from standing for a plant's measured export."""

from dataclasses import dataclass
from typing import Literal

from dashboard.shared import formats
from dashboard.shared.view import RATING, Link, Notice
from engine.check.columns import available_column, export_column, is_set_point
from engine.check.verdict import PlantCheck, check_plant
from engine.reading.notes import listed
from engine.runtime.cache import cached
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.findings import Finding
from engine.series.quality import assess
from engine.series.record import Record, Site
from engine.study.inputs import GivenData, site_of, study_dataset, study_power, study_source
from engine.study.model import Study

Basis = Literal["measured", "example", "irradiance", "synthetic", "simulated"]
UPLOAD = Link(label="Upload the plant's export", path="/data", changes={"for": "export"})
_NOT_MEASURED: dict[Basis, str] = {
    "example": "This is the example's output with no control, under modelled clouds. To check a plant, upload its "
    "measured power at the grid connection.",
    "irradiance": "The data is irradiance. What is checked is the output that a plant without ramp control would have "
    "made of it, which says nothing of what a real plant delivered.",
    "synthetic": "These values come from a cloud model, and say nothing of what a real plant delivered.",
    "simulated": "These values come from a simulation, and say nothing of what a real plant delivered.",
}
_SIMULATED_COLUMNS = {"available_kw", "delivered_kw"}  # of the series that the sizing study exports
# A plant's AC export reaches half its rating on any bright day, and hardly passes it.
_USUAL_PEAK = (0.5, 1.2)
# These make values up, and so have no place in the check of a measurement.
FILLING = ("data.generate", "data.bridge_s")
_assess = cached(assess)


@dataclass(frozen=True)
class Subject:
    """A check with what it rests on. The example has neither `info` nor `column`."""

    check: PlantCheck
    info: DatasetInfo | None = None
    column: Column | None = None
    available: str | None = None

    @property
    def basis(self) -> Basis:
        """Return where the values come from."""
        if self.info is None or self.column is None:
            return "example"
        if self.column.quantity != "power":
            return "irradiance"
        if self.check.export.synthetic:
            return "synthetic"
        exported = (
            self.column.name == "delivered_kw" and {each.name for each in self.info.columns} >= _SIMULATED_COLUMNS
        )
        return "simulated" if self.info.typical_year or exported else "measured"

    def cautions(self) -> list[Notice]:
        """Return what a reader must know before trusting the verdict, the gravest first."""
        found = [
            self._not_measured(),
            self._set_point(),
            self._rating(),
            self._sign(),
            self._stuck(),
            self._rounded(),
            self._between_rows(),
            self._rivals(),
        ]
        return [notice for notice in found if notice]

    def _not_measured(self) -> Notice | None:
        if self.basis == "measured":
            return None
        level: Literal["info", "warning"] = "info" if self.basis == "example" else "warning"
        return Notice(title="Not a measured export", text=_NOT_MEASURED[self.basis], level=level, links=[UPLOAD])

    def _set_point(self) -> Notice | None:
        if self.column is None or self.basis != "measured" or not is_set_point(self.column.name):
            return None
        text = (
            f"{self.column.name} is named like a set point or command, which is smooth whatever the plant does. "
            "Choose the meter's column."
        )
        return Notice(title="This may not be the meter", text=text, level="warning")

    def _between_rows(self) -> Notice | None:
        if self.basis != "measured" or self.info is None or not self.info.understood.between:
            return None
        if self.info.understood.between == "join":
            text = (
                "They are joined by straight lines, as a historian's compressed values. If they were logged on change, "
                "that hides sudden steps: set “Between irregular rows” (--between) to hold."
            )
        else:
            text = (
                "Each value is held until the next row, as in a log of changes. If a historian compressed them, that "
                "turns slow ramps into violations: set “Between irregular rows” (--between) to join."
            )
        return Notice(title="The rows are irregular", text=text, level="warning")

    def _rating(self) -> Notice | None:
        check, found = self.check, self.check.found
        peak_kw = max(found.highest_kw, -found.lowest_kw)
        usual = self.basis != "measured" or _USUAL_PEAK[0] <= peak_kw / check.rated_kw <= _USUAL_PEAK[1]
        if self.basis in ("example", "irradiance") or (check.rating_fits and usual):
            return None
        reach = (
            f"peaks at {formats.power(peak_kw)}"
            if peak_kw == found.highest_kw
            else f"falls to {formats.power(-peak_kw)}"
        )
        text = (
            f"The export {reach}, which is {formats.percent(100 * peak_kw / check.rated_kw)} of the rated "
            f"{formats.power(check.rated_kw)}. Limits in % and the time that counts refer to the rating, so a wrong "
            "rating or unit gives a wrong verdict."
        )
        return Notice(
            title="Check the rated power", text=text, level="warning", topic="" if check.rating_fits else RATING
        )

    def _sign(self) -> Notice | None:
        info, column = self.info, self.column
        if info is None or column is None or column.quantity != "power":
            return None
        if column is info.columns[0] and not column.from_zero and info.found(Finding.NEGATIVES_ZEROED):
            text = (
                "Negative values were counted as zero when this data was read, which hides ramps below zero. Read the "
                "file again and keep them."
            )
        elif column.role == "import" and export_column([column.name]):
            text = f"{column.name} is taken as positive for export. If it is for import, read it with the sign changed."
            return Notice(text=text)
        elif column.role in ("load", "import"):
            text = (
                f"{column.name} is named like a load or an import, but is checked as the plant's export. Choose "
                "another column, or read the file again with the sign changed."
            )
        elif self.check.found.lowest_kw >= 0 and column.role == "export" and self._named("import"):
            text = (
                f"Import is in {listed(self._named('import'))} and is not subtracted, so ramps below zero are hidden."
            )
        else:
            return None
        return Notice(title="Check the sign", text=text, level="warning")

    def _stuck(self) -> Notice | None:
        if self.basis != "measured" or not (quality := _assess(self.check.export)).stuck:
            return None
        run = quality.longest_stuck[0]
        text = (
            f"The export stays at exactly {formats.power(run.value)} for {formats.duration(run.duration_s)} from "
            f"{run.start}{'' if quality.stuck == 1 else f', the longest of {quality.stuck:,} such stretches'}. That "
            "counts as compliant. If the logger froze, it may hide violations."
        )
        return Notice(title="The value is stuck", text=text, level="warning")

    def _rounded(self) -> Notice | None:
        info = self.info
        if self.basis != "measured" or info is None or self.column is not info.columns[0]:
            return None
        if info.found(Finding.VALUES_REPEATED, Finding.STEP_CHANGES):
            text = "Some rows are further apart than the record's step. The ramps between them were not measured."
        elif info.understood.quantity in ("energy", "counter"):
            text = (
                "Power is worked out from energy readings. If those are coarsely rounded, their steps look like ramps."
            )
        else:
            return None
        return Notice(title="Check the resolution", text=text, level="warning")

    def _rivals(self) -> Notice | None:
        others = [name for name in self._named("pv", "export", None) if name != self.available]
        if self.column is None or self.basis != "measured":
            return None
        unnamed = "" if export_column([self.column.name]) else ", as the power at the grid connection"
        also = f" The data also has {listed(others)}." if others else ""
        # With several connection points, the one that is checked may not be the one that the rule is for.
        level: Literal["info", "warning"] = "warning" if export_column(others) else "info"
        text = f"The column {self.column.name} is checked{unnamed}.{also}"
        return Notice(text=text, level=level) if unnamed or also else None

    def _named(self, *roles: str | None) -> list[str]:
        columns = self.info.columns if self.info else []
        return [c.name for c in columns if c.quantity == "power" and c.role in roles and c is not self.column]


def subject_of(study: Study, given: GivenData | None = None) -> Subject:
    """Return the check of the study's export."""
    study = with_export(study, given)[0]
    rated_kw = study.plant.rated_kw
    dataset = study_dataset(study, given)
    if dataset is None:
        return Subject(check_plant(study_power(study), rated_kw, study.rule))
    source = study_source(study, given)
    column = next(each for each in dataset.info.columns if each.name == study.data.column)
    if source.quantity != "power":
        power = study_power(study, given)
        study.rule.require_fine_enough(power.step_s)
        return Subject(check_plant(power, rated_kw, study.rule), dataset.info, column)
    beside, available = _available_beside(dataset, column.name, site_of(study.plant))
    return Subject(check_plant(source, rated_kw, study.rule, available), dataset.info, column, beside)


def with_export(study: Study, given: GivenData | None = None) -> tuple[Study, bool]:
    """Return the study on the column to check, and whether that holds power, which is taken as it was measured."""
    dataset = study_dataset(study, given)
    if dataset is None:
        return study, False
    name = column_to_check(dataset.info, study.data.column)
    is_power = any(each.name == name and each.quantity == "power" for each in dataset.info.columns)
    return study.replace({"data.column": name, **dict.fromkeys(FILLING if is_power else ())}), is_power


def column_to_check(info: DatasetInfo, asked: str | None) -> str:
    """Return the column that was asked for, or else the one named as the export, or else the plant's power."""
    powers = [column for column in info.columns if column.quantity == "power"]
    own = [column.name for column in powers if column.role not in ("load", "import")]
    measured = min(own, key=is_set_point, default=info.columns[0].name)
    return asked or export_column([column.name for column in powers]) or measured


def _available_beside(dataset: Dataset, column: str, site: Site | None) -> tuple[str | None, Record | None]:
    """Return the name and the record of the available power that a dataset has beside its export."""
    name = available_column([each.name for each in dataset.info.columns if each.quantity == "power"])
    return (None, None) if name in (None, column) else (name, dataset.record(name, site))
