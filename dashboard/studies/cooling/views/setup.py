"""From a study to the window and the system that every part of the cooling page works on."""

from dataclasses import dataclass

from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, View
from engine.cooling.model import Window
from engine.cooling.system import System, system_of
from engine.cooling.window import Conditions, conditions_of, pick_window
from engine.errors import InputError, Remedy
from engine.series import store
from engine.series.record import Record
from engine.sky.example import example_air_temperature
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import GivenData, study_air_temperature, study_power, study_record
from engine.study.model import Study


@dataclass(frozen=True)
class Setup:
    """One window and what it was taken from."""

    conditions: Conditions
    window: Window
    system: System

    @classmethod
    def of(cls, study: Study) -> "Setup":
        """Return the study's setup."""
        conditions = study_conditions(study)
        return cls(conditions, pick_window(conditions, study.cooling), system_of(study.cooling, study.plant))


def study_conditions(
    study: Study, given: GivenData | None = None, air: Record | None = None, load: Record | None = None
) -> Conditions:
    """Return the irradiance, air temperature and load that the study names, unless a command has read its own."""
    record = study_record(study, given)
    if record.quantity == "power" and record.synthetic:
        # Generated clouds are those over one point, and are smoothed over the plant as on the other pages.
        record = study_power(study, given)
    air = air or _air(study)
    load = load or _load(study)
    return conditions_of(record, study.cooling, study.plant, air, load, study_air_temperature(study, given))


def view_of(conditions: Conditions, *blocks: Block | None) -> View:
    """Return a view of the blocks that are there, with the records behind it as its origin."""
    loads = [conditions.load] if isinstance(conditions.load, Record) else []
    return View(blocks=[block for block in blocks if block], origin=origin_of(conditions.irradiance, *loads))


def _air(study: Study) -> Record | None:
    options = study.cooling
    if options.air_dataset is None or options.air_dataset == EXAMPLE:
        return example_air_temperature() if options.air_dataset else None
    dataset = store.open_dataset(options.air_dataset)
    first = next((each.name for each in dataset.info.columns if each.quantity == "temp_air"), None)
    return dataset.record(options.air_column or first)


def _load(study: Study) -> Record | None:
    options, field = study.cooling, "cooling.load_dataset"
    if options.load_dataset is None:
        return None
    if options.load_dataset == EXAMPLE:
        raise InputError("The example holds no load. Upload one on the Data page, or use a steady load.", field=field)
    dataset = store.open_dataset(options.load_dataset)
    powers = [each for each in dataset.info.columns if each.quantity == "power"]
    if options.load_column or not powers:
        return dataset.record(options.load_column)
    pv = (study.data.column or dataset.info.columns[0].name) if options.load_dataset == study.data.dataset else None
    loads = [each.name for role in ("load", "import", None) for each in powers if each.role == role and each.name != pv]
    if not loads:
        text = "This data holds PV power or export, and no load. Choose a column, or use a steady load."
        raise InputError(text, field="cooling.load_column", remedy=Remedy("Use a steady load", {field: None}))
    return dataset.record(loads[0])
