"""From a study to the records that it runs on. Pages, commands and the library all come this way."""

import dataclasses
import datetime as dt
import math

from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.plant.power import peak_of, plant_power
from engine.series import store
from engine.series.dataset import Dataset
from engine.series.gaps import bridge_gaps
from engine.series.local_days import with_local_days
from engine.series.record import COMPANIONS, Record, Site
from engine.series.resample import block_means
from engine.sky.example import example_air_temperature, example_hours
from engine.sky.synthetic import generate_means, generate_seconds
from engine.study import effort
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study

_EARLIEST, _LATEST = dt.date(1678, 1, 1), dt.date(2262, 1, 1)


@dataclasses.dataclass(frozen=True)
class GivenData:
    """Data that a command or a script has read, to stand in for the study's stored dataset.

    It is used from `start` up to, but not including, `end`. Unlike the study's own days, these may be times.
    """

    dataset: Dataset | None  # None for the example
    start: dt.date | None = None
    end: dt.date | None = None


def study_dataset(study: Study, given: GivenData | None = None) -> Dataset | None:
    """Return the dataset that the study runs on, or None for the example."""
    if given:
        return given.dataset
    return None if study.data.dataset == EXAMPLE else store.open_dataset(study.data.dataset)


def study_source(study: Study, given: GivenData | None = None) -> Record:
    """Return the study's record as it was measured, before any seconds are generated."""
    return _period(_whole(study, given), study, given)


def generates_seconds(study: Study, given: GivenData | None = None) -> bool:
    """Return whether the study runs on seconds from the cloud model, so that `data.variability` matters."""
    return study_dataset(study, given) is None or (study.data.generate and _whole(study, given).step_s > 1)


def simulation_s(study: Study, given: GivenData | None, searches: int) -> float:
    """Return the time to make the study's power, and to search designs on it so many times or else try a few."""
    source = study_source(study, given)
    if not generates_seconds(study, given):
        return effort.simulating_s(study, source.length, searches)
    return effort.generating_s(study, source) + effort.simulating_s(study, source.length * source.step_s, searches)


def study_record(study: Study, given: GivenData | None = None) -> Record:
    """Return the study's irradiance or power as one sensor sees it, at the study's site and for its period.

    Args:
        study: The data, site and period, as from `Study.from_query` or a preset.
        given: Data that was read already, in place of the study's stored dataset.

    Returns:
        Irradiance in W/m² or power in kW, in generated seconds if the study calls for them.
    """
    record = _whole(study, given)
    if generates_seconds(study, given):
        source = _period(record, study, given)
        # The period is cut afterwards, so that a day has the same clouds in every period.
        record = generate_seconds(record, study.data.variability, study.data.seed)
        effort.require_time("Generating seconds", effort.generating_s(study, source), source)
    return _period(record, study, given)


def study_power_means(study: Study, given: GivenData | None, step_s: float) -> Record:
    """Return about the means of `study_power` over a step. Modelled clouds are then generated at a coarser step too."""
    tick_s = next((each for each in (4, 2) if step_s % each == 0), None)
    if tick_s is None or not generates_seconds(study, given):
        return block_means(study_power(study, given), step_s)
    whole = _whole(study, given)
    light = _period(generate_means(whole, study.data.variability, study.data.seed, tick_s), study, given)
    air = study_air_temperature(study, given) if study.plant.modelled else None
    return block_means(plant_power(light, study.plant, air, whole.step_s), step_s)


def study_air_temperature(study: Study, given: GivenData | None = None) -> Record | None:
    """Return the air temperature beside the study's data, if there is any: at its own step, for the whole dataset."""
    dataset = study_dataset(study, given)
    return example_air_temperature() if dataset is None else dataset.air_temperature(site_of(study.plant))


def study_power(study: Study, given: GivenData | None = None) -> Record:
    """Return the AC power that the study's plant has available, in kW.

    Args:
        study: The data, period and plant, as from `Study.from_query` or a preset.
        given: Data that was read already, in place of the study's stored dataset.
    """
    air = study_air_temperature(study, given) if study.plant.modelled else None
    measured_step_s = _whole(study, given).step_s if generates_seconds(study, given) else math.inf
    return plant_power(study_record(study, given), study.plant, air, measured_step_s)


def study_peak_kw(study: Study, given: GivenData | None = None) -> float | None:
    """Return the highest power in the study's data, whatever its period, or None if the data is irradiance."""
    record = _whole(study, given)
    return peak_of(record) if record.quantity == "power" else None


def _whole(study: Study, given: GivenData | None) -> Record:
    dataset = study_dataset(study, given)
    site = site_of(study.plant)
    record = example_hours() if dataset is None else dataset.record(study.data.column, site)
    if kind := COMPANIONS.get(record.quantity):
        raise InputError(
            f"{record.name} is {kind}. Choose a column of global irradiance or PV power.", field="data.column"
        )
    record = bridge_gaps(record, study.data.bridge_s)
    return with_local_days(record) if site is None else dataclasses.replace(record, site=site)


def site_of(plant: Plant) -> Site | None:
    """Return the site that the user has entered, if any."""
    if plant.latitude is not None and plant.longitude is not None:
        return Site(plant.latitude, plant.longitude)
    if plant.latitude is None and plant.longitude is None:
        return None
    given, missing = ("latitude", "longitude") if plant.longitude is None else ("longitude", "latitude")
    raise InputError(f"The site has a {given} but no {missing}. Enter both, or neither.", field=f"plant.{missing}")


def _period(record: Record, study: Study, given: GivenData | None) -> Record:
    if given:
        record = record.between(given.start, given.end)
    # No record reaches these years, and the calendar's first and last days have no neighbours to compute with.
    start, end = (day and min(max(day, _EARLIEST), _LATEST) for day in (study.data.start, study.data.end))
    return record.between(start, end and end + dt.timedelta(days=1))
