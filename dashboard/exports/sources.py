"""Where a study's data came from, and how good it is."""

import datetime as dt
from dataclasses import dataclass

from dashboard.exports.contents import Contents
from dashboard.exports.inputs import applying_names
from dashboard.shared import formats
from dashboard.studies.data.wording import labelled_notes
from engine.errors import InputError
from engine.reading.notes import listed
from engine.runtime.cache import cached
from engine.series import store
from engine.series.dataset import Dataset
from engine.series.quality import Quality, Stretch, assess
from engine.series.record import UNITS, Record
from engine.sky.example import example_hours
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study
from engine.study.references import PINNED, Reference, references
from engine.version import __version__

_QUANTITIES = {
    "ghi": "global horizontal irradiance",
    "poa": "irradiance on the panels",
    "power": "power",
    "temp_air": "air temperature",
    "price": "energy price",
    "dhi": "diffuse horizontal irradiance",
    "dni": "direct normal irradiance",
}
_MOST_NAMES = 12
_EXAMPLE_ORIGIN = (
    "The hourly typical year (NREL TMY2) for Miami, Florida. Its seconds are synthetic: "
    "they come from a cloud model, not from measurements."
)


@dataclass(frozen=True)
class Source:
    """One dataset or attached file. `role` is the label of the input that names it."""

    role: str
    name: str
    facts: list[tuple[str, str]]


def made_by() -> str:
    """Return the sentence that gives an export's version and date."""
    return f"Made with Sunramp {__version__} on {formats.date(dt.datetime.now(dt.UTC))}."


def data_sources(contents: Contents) -> list[Source]:
    """Return the data behind an export's pages, the study's own first."""
    study, applying = contents.study, applying_names(contents)
    sources = []
    if study.data.dataset == EXAMPLE and "data.dataset" in applying:
        record = example_hours()
        facts = [("Origin", _EXAMPLE_ORIGIN), *_days_used(study), *_record_facts(record, _assessed(record, None))]
        sources.append(Source("Data", record.name, facts))
    described = set()
    for reference in references(study):
        if reference.parameter in applying and (reference.parameter != PINNED or reference.id not in described):
            sources.append(_source(reference, study))
            described.add(reference.id)
    return sources


def _source(reference: Reference, study: Study) -> Source:
    section, name = Study.section_of(reference.parameter)
    role = section.parameter(name).label
    try:
        if reference.kind == "file":
            attachment = store.open_attachment(reference.id)
            return Source(role, attachment.name, [("Size", formats.plural(len(attachment.content), "byte"))])
        dataset = store.open_dataset(reference.id)
        column = study.column_parameter(reference.parameter)
        info, facts = dataset.info, _dataset_facts(dataset, study.values()[column] if column else None)
    except InputError as error:
        return Source(role, "cannot be read", [("Reason", str(error))])
    if reference.parameter == "data.dataset":
        facts = _days_used(study) + facts
    if info.synthetic or (reference.parameter == "data.dataset" and study.data.generate and info.step_ns > 10**9):
        facts.append(("Synthetic", "Its seconds come from a cloud model, not from measurements."))
    return Source(role, info.name, facts + labelled_notes(info))


def _days_used(study: Study) -> list[tuple[str, str]]:
    ends = [f"{word} {day}" for word, day in (("from", study.data.start), ("through", study.data.end)) if day]
    return [("Days used", f"Only those {' '.join(ends)}. What follows describes the whole record.")] if ends else []


def _dataset_facts(dataset: Dataset, chosen: str | None) -> list[tuple[str, str]]:
    info, record = dataset.info, dataset.record(chosen)
    column = next(each for each in info.columns if chosen in (None, each.name))
    # The reader's report on the main column also counts what it found in the files' rows.
    as_read = column is info.columns[0] and info.quality
    quality = Quality.model_validate(info.quality) if as_read else _assessed(record, column.role)
    facts = {
        "Files": listed(info.files, _MOST_NAMES),
        "Format": info.understood.format,
        "Column": column.name,
        "Other columns": listed([each.name for each in info.columns if each is not column], _MOST_NAMES),
    }
    return [fact for fact in facts.items() if fact[1]] + _record_facts(record, quality)


def _record_facts(record: Record, quality: Quality) -> list[tuple[str, str]]:
    site, known = record.site, f"{formats.count(quality.samples)} of {formats.count(record.length)}"
    facts = {
        "Quantity": f"{_QUANTITIES[record.quantity]}, at most {formats.number(quality.peak)} {UNITS[record.quantity]}",
        "Whole record": f"{record.time(0):%Y-%m-%d %H:%M} to {record.time(record.length):%Y-%m-%d %H:%M}",
        "Time zone": "not given in the files" if record.tz_assumed else str(record.local_zone),
        "Site": site and f"latitude {site.latitude:g}°, longitude {site.longitude:g}°",
        "Step": formats.duration(record.step_s),
        "Coverage": f"{formats.percent(100 * quality.coverage)} of the whole record: {known} steps have a value",
        "Gaps": _stretches(quality.gaps, quality.longest_gaps),
        "Stuck values": _stretches(quality.stuck, quality.longest_stuck),
        "Duplicate times": quality.duplicates and formats.count(quality.duplicates),
        "Missing-value codes": quality.missing_codes and formats.count(quality.missing_codes),
        "Impossible values": quality.impossible and formats.count(quality.impossible),
    }
    return [(label, str(text)) for label, text in facts.items() if text]


def _stretches(count: int, longest: list[Stretch]) -> str:
    if not (count and longest):
        return "none"
    return (
        f"{formats.count(count)}; the longest lasts {formats.duration(longest[0].duration_s)} from {longest[0].start}"
    )


@cached
def _assessed(record: Record, role: str | None) -> Quality:
    return assess(record, role)
