"""What the Data page reports on: the study's sunshine or PV data, and its load if it has one."""

from dataclasses import dataclass

from engine.errors import InputError
from engine.runtime.cache import cached
from engine.series import store
from engine.series.dataset import DatasetInfo
from engine.series.quality import NIGHT_WARNING, SUN_WARNING, Quality, assess, quality_notes
from engine.series.record import Record
from engine.sky.example import example_hours
from engine.sky.timing import clock_warning
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import site_of, study_source
from engine.study.model import Study
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR

_assess = cached(assess)


@dataclass(frozen=True)
class Subject:
    """A whole column with its quality. The example has no `info`."""

    dataset: str
    info: DatasetInfo | None
    record: Record
    quality: Quality
    warnings: list[str]
    is_load: bool = False
    is_main: bool = True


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
        return Subject(EXAMPLE, None, example_hours(), _assess(example_hours()), [])
    dataset, is_load = store.open_dataset(dataset_id), field != "data.column"
    info = dataset.info
    try:
        record = dataset.record(column, None if is_load else site_of(study.plant))
    except InputError as error:
        raise InputError(str(error), field=error.field or field) from None
    is_main = column in (None, info.columns[0].name)
    if is_main and info.quality:
        quality, warnings = Quality.model_validate(info.quality), list(info.warnings)
    else:
        quality = _assess(dataset.record(column), "load" if is_load else None)
        warnings = quality_notes(record, quality)[0]
    warnings = [text for text in warnings if not (is_load and text.startswith(NIGHT_WARNING))]
    if record.site != info.site or not is_main:
        moved_h = (info.start_ns - record.start_ns) / NS_PER_SECOND / SECONDS_PER_HOUR
        warnings = [text for text in warnings if not text.startswith(SUN_WARNING)]
        warnings += filter(None, [clock_warning(record, quality, moved_h)])
    return Subject(dataset_id, info, record, quality, warnings, is_load, is_main)
