"""What the Data page reports on: the study's sunshine or PV data, and its load if it has one."""

from dataclasses import dataclass

from engine.errors import InputError
from engine.runtime.cache import cached
from engine.series import store
from engine.series.dataset import Dataset, DatasetInfo
from engine.series.findings import Finding
from engine.series.quality import Quality, assess, quality_notes
from engine.series.record import Record
from engine.sky.example import example_hours
from engine.sky.timing import clock_warning
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import site_of, study_source
from engine.study.model import Study

_assess = cached(assess)
_ROW_COUNTS = ("duplicates", "conflicts", "missing_codes", "impossible")


@dataclass(frozen=True)
class Subject:
    """A whole column with its quality. Its `info` has the notes that hold in this study; the example has none."""

    dataset: str
    info: DatasetInfo | None
    record: Record
    quality: Quality
    is_load: bool = False
    is_main: bool = True
    clock_warning: str | None = None  # the one of the `warnings` that says the light is not where the sun is

    @property
    def warnings(self) -> list[str]:
        """Return what to look at in the data."""
        return self.info.warnings if self.info else []


def subjects(study: Study) -> list[Subject]:
    """Return the study's records. The example is one of them only if the user has none of their own."""
    found = [_subject(study, study.data.dataset, study.data.column, "data.column")]
    if study.use.load not in (None, EXAMPLE):
        found.append(_subject(study, study.use.load or "", study.use.load_column, "use.load_column"))
    return [subject for subject in found if subject.info] or found


def chosen_part(subject: Subject, study: Study) -> tuple[Record, float | None]:
    """Return the part of a record that lies in the study's period, and its total. A load has no period of its own."""
    if subject.is_load or not (study.data.start or study.data.end):
        return subject.record, subject.quality.total_kwh
    part = study_source(study)
    return part, _assess(part).total_kwh


def _subject(study: Study, dataset_id: str, column: str | None, field: str) -> Subject:
    if dataset_id == EXAMPLE:
        return Subject(EXAMPLE, None, example_hours(), _assess(example_hours()))
    dataset, is_load = store.open_dataset(dataset_id), field != "data.column"
    info = dataset.info
    try:
        record = dataset.record(column, None if is_load else site_of(study.plant))
    except InputError as error:
        raise InputError(str(error), field=error.field or field) from None
    is_main = column in (None, info.columns[0].name)
    role = "load" if is_load else next(each.role for each in info.columns if column in (None, each.name))
    stored = Quality.model_validate(info.quality) if info.quality else None
    # The stored report gives times on the clock that was known when the files were read.
    if stored and is_main and record.site == info.site and not (stored.gaps or stored.stuck or is_load):
        quality = stored
    else:
        quality = _assess(record, role)
    warnings, remarks = quality_notes(record, quality)
    if info.source:
        off_the_sun = None
    elif quality is stored:
        off_the_sun = next(iter(info.found(Finding.OFF_THE_SUN)), None)
    else:
        off_the_sun = clock_warning(record, quality)
    warnings += filter(None, [off_the_sun])
    if stored and is_main:
        quality = quality.model_copy(update={name: getattr(stored, name) for name in _ROW_COUNTS})
    outdated = _outdated(dataset, stored)
    if (record.tz, record.tz_assumed, record.tz_guessed) != (info.tz, info.tz_assumed, info.tz_guessed):
        outdated.update(info.found(Finding.ZONE))
        remarks.append(f"The files name no time zone. They are read as {record.tz}, which suits the site.")
    warnings = [*(text for text in info.warnings if text not in outdated), *warnings]
    notes = [*warnings, *(text for text in info.notes if text not in outdated), *remarks]
    info = info.model_copy(update={"warnings": warnings, "notes": list(dict.fromkeys(notes))})
    return Subject(dataset_id, info, record, quality, is_load, is_main, off_the_sun)


def _outdated(dataset: Dataset, stored: Quality | None) -> set[str]:
    """Return the stored notes on quality and on the clock, which are written anew for the study's column and site."""
    outdated = set(dataset.info.found(Finding.OFF_THE_SUN))
    if stored:
        outdated.update(*quality_notes(dataset.record(), stored))
    return outdated
