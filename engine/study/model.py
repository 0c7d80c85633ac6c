"""The study: everything a planner has entered. Links, study files, reports and commands are views of it."""

from collections.abc import Mapping
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode

from pydantic import BaseModel, ConfigDict

from engine.battery.cells import BatteryType
from engine.check.parameters import CheckOptions
from engine.cooling.parameters import CoolingOptions
from engine.days.parameters import DayOptions
from engine.errors import InputError
from engine.hybrid.parameters import HybridOptions
from engine.money.prices import Prices
from engine.parameters import Section, as_text
from engine.plant.parameters import Plant
from engine.ramps.rule import RampRule
from engine.self_use.parameters import SelfUseOptions
from engine.sizing.given import CompareOptions
from engine.sizing.parameters import SizingOptions
from engine.study.data_choice import DataChoice
from engine.study.report_options import ReportOptions
from engine.worst_case.parameters import WorstCaseOptions

# A link leaves out default values, so changing a default or a name needs a new version and a migration.
STUDY_VERSION = 1


class Study(BaseModel):
    """All parameters, in sections. A parameter's full name is "section.name"."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    data: DataChoice = DataChoice()
    plant: Plant = Plant()
    rule: RampRule = RampRule()
    battery: BatteryType = BatteryType()
    prices: Prices = Prices()
    sizing: SizingOptions = SizingOptions()
    worst: WorstCaseOptions = WorstCaseOptions()
    days: DayOptions = DayOptions()
    use: SelfUseOptions = SelfUseOptions()
    cooling: CoolingOptions = CoolingOptions()
    check: CheckOptions = CheckOptions()
    hybrid: HybridOptions = HybridOptions()
    compare: CompareOptions = CompareOptions()
    report: ReportOptions = ReportOptions()

    @classmethod
    def section_of(cls, full_name: str) -> tuple[type[Section], str]:
        """Return the class that declares a parameter, and its name there."""
        section, _, name = full_name.partition(".")
        if section not in cls.model_fields or name not in type(cls.model_fields[section].default).model_fields:
            raise InputError(f"There is no setting called {full_name[:60]!r}.", field=full_name)
        return type(cls.model_fields[section].default), name

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """Return the study with these values by full name, and defaults for the rest. An empty text means no value."""
        given: dict[str, dict[str, Any]] = {}
        for full_name, value in values.items():
            section_class, name = cls.section_of(full_name)
            blank = value == "" and section_class.model_fields[name].default is None
            given.setdefault(full_name.partition(".")[0], {})[name] = None if blank else value
        sections = {}
        for section, section_values in given.items():
            try:
                sections[section] = type(cls.model_fields[section].default)(**section_values)
            except InputError as error:
                raise InputError(str(error), field=f"{section}.{error.field}") from None
        return cls(**sections)

    @classmethod
    def from_query(cls, query: str) -> Self:
        """Return the study in the query part of a link. Names without a dot belong to the page and are passed over."""
        values = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
        if values.get("v", str(STUDY_VERSION)) != str(STUDY_VERSION):
            raise InputError("This link was made by a newer version of Sunramp. Update this installation to open it.")
        return cls.from_values({name: value for name, value in values.items() if "." in name})

    def values(self) -> dict[str, Any]:
        """Return every value by its full name."""
        return {f"{section}.{name}": value for section, values in self for name, value in values}

    def unit_of(self, full_name: str) -> str:
        """Return the unit that a parameter has in this study."""
        section, name = self.section_of(full_name)
        declared = section.parameter(name)
        if not declared.unit_from:
            return declared.unit
        chooser, choice = self.section_of(declared.unit_from)
        return chooser.parameter(choice).choices[self.values()[declared.unit_from]]

    @classmethod
    def column_parameter(cls, dataset_parameter: str) -> str | None:
        """Return the full name of the parameter that chooses a column of this dataset, if there is one."""
        prefix, (section, dataset) = dataset_parameter.partition(".")[0], cls.section_of(dataset_parameter)
        columns = (name for name in section.model_fields if section.widget(name) == "column")
        return next((f"{prefix}.{name}" for name in columns if section.parameter(name).of == dataset), None)

    def changed_values(self) -> dict[str, str]:
        """Return the values that differ from their defaults, as text."""
        defaults = type(self)().values()
        return {name: as_text(value) for name, value in self.values().items() if value != defaults[name]}

    def to_query(self) -> str:
        """Return the query part of a link to this study."""
        return urlencode({"v": STUDY_VERSION, **self.changed_values()}, safe=",:")

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """Return a checked copy with some values changed by full name. `None` restores a default."""
        values = {**self.changed_values(), **changes}
        return self.from_values({name: value for name, value in values.items() if value is not None})
