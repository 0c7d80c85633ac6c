"""The views of the Data page: what the study's data holds, how sound it is, and what the plant makes of it."""

from dashboard.shared import formats
from dashboard.shared.coarse import coarse_notice, generated_notice
from dashboard.shared.load_offer import load_offer, pv_offer
from dashboard.shared.origin import origin_of
from dashboard.shared.site_notice import CLEAR_SITE, site_notice
from dashboard.shared.view import (
    Block,
    Cell,
    Chart,
    KeyNumber,
    KeyNumbers,
    Link,
    Notice,
    Row,
    Sentence,
    Table,
    TableColumn,
    Text,
    View,
)
from dashboard.studies.data.figures import day_heat_map
from dashboard.studies.data.prices import price_datasets, price_notices
from dashboard.studies.data.subjects import Subject, chosen_part, subjects
from dashboard.studies.data.wording import column_kind, labelled_notes, period_words, total_words
from engine.errors import InputError
from engine.plant.power import fits_rating, plant_power
from engine.reading.notes import listed
from engine.series.dataset import Column
from engine.series.quality import Quality, Stretch, assess, day_map
from engine.series.record import UNITS, Record
from engine.sky.example import EXAMPLE_PLACE
from engine.sky.synthetic import can_generate
from engine.study.inputs import study_air_temperature, study_source
from engine.study.model import Study
from engine.units import SECONDS_PER_MINUTE

_SHOWN_WARNINGS = 4
_NEARLY_WHOLE = 0.9


def answer(study: Study) -> View:
    """Return what the study's data is, what to look at in it, and where to go next."""
    shown = subjects(study)
    summaries = [block for subject in shown for block in _summary(subject, study)]
    return _view(shown, [*filter(None, [_site_notice(study, shown)]), *price_notices(study), *summaries])


def _site_notice(study: Study, shown: list[Subject]) -> Notice | None:
    """Return the warning that the other pages give, unless one on the clock below says more."""
    if any(subject.clock_warning for subject in shown):
        return None
    notice = site_notice(study)
    return notice and notice.model_copy(update={"links": [link for link in notice.links if link.changes]})


def _view(shown: list[Subject], blocks: list[Block]) -> View:
    records = [subject.record for subject in shown]
    is_synthetic = any(record.synthetic for record in records)
    return View(blocks=blocks, origin=origin_of(*records) if is_synthetic else None)


def _summary(subject: Subject, study: Study) -> list[Block]:
    record, quality, info = subject.record, subject.quality, subject.info
    step = formats.duration(record.step_s)
    if info is None:
        text = (
            f"The study runs on the example: a typical year of irradiance in {EXAMPLE_PLACE}, with a value "
            f"every {step} and synthetic seconds from a cloud model. Drop your own files above."
        )
        return [Sentence(text=text, strong=["the example"]), _numbers(subject)]
    name = (study.use.load_column if subject.is_load else study.data.column) or info.columns[0].name
    column = next(each for each in info.columns if each.name == name)
    text = f"The study's load is {name}" if subject.is_load else f"The study runs on {name}"
    problems = []
    try:
        used, total_kwh = chosen_part(subject, study)
    except InputError as error:
        used, total_kwh, problems = record, quality.total_kwh, [Notice(text=str(error), level="warning")]
    total = total_words(record, total_kwh)
    text += f": {column_kind(column).lower()} every {step}, {period_words(used)}{f', {total} in all' * bool(total)}."
    if used.length < record.length:
        text += f" The figures below are of all the data, {period_words(record)}."
    blocks: list[Block] = [Sentence(text=text, strong=[name, step, total]), *problems]
    blocks += [Row(blocks=[*_next_steps(subject, study)]), _numbers(subject)]
    for warning in subject.warnings[:_SHOWN_WARNINGS]:
        doubts_site = warning == subject.clock_warning and study.plant.latitude is not None
        blocks.append(Notice(text=warning, level="warning", links=[CLEAR_SITE] if doubts_site else []))
    rated_kw = study.plant.rated_kw
    if record.quantity == "power" and not subject.is_load and not fits_rating(quality.peak, rated_kw):
        text = f"The data peaks at {formats.power(quality.peak)}, but the plant is rated {formats.power(rated_kw)}."
        blocks.append(
            Notice(text=f"{text} Ramp limits in % refer to the rating: enter yours under Rated power.", level="warning")
        )
    if not subject.is_load and study.data.generate and can_generate(record):
        blocks.append(generated_notice(record))
    elif not subject.is_load:
        blocks += filter(
            None,
            [coarse_notice(record, SECONDS_PER_MINUTE, "It gives energy and a rough self-consumption, but no ramps.")],
        )
    return blocks


def _next_steps(subject: Subject, study: Study) -> list[Link]:
    use = Link(label="See self-consumption", path="/self-consumption")
    if subject.info is None:
        return [use]
    if subject.is_load:
        offers = [*filter(None, [pv_offer(study, subject.info.columns)]), use]
        export = next((each.name for each in subject.info.columns if each.role == "export"), None)
        if export is None or subject.dataset == study.data.dataset:
            return offers
        changes: dict[str, str | None] = {"data.dataset": subject.dataset, "data.column": export}
        return [*offers, Link(label=f"Check {export[:40]} as a plant's export", path="/check", changes=changes)]
    links = [Link(label="Size a battery", path="/sizing"), Link(label="Classify the days", path="/days"), use]
    if sum(column.east_m is not None for column in subject.info.columns) >= 3:
        links.insert(2, Link(label="Find the worst-case ramp", path="/worst-case"))
    if any(column.quantity == "power" and column.role != "load" for column in subject.info.columns):
        links.insert(1, Link(label="Check the plant", path="/check"))
    return [*links, *filter(None, [load_offer(study, subject.info.columns)])]


def _level(record: Record, value: float) -> str:
    return formats.power(value) if record.quantity == "power" else f"{formats.number(value)} {UNITS[record.quantity]}"


def _gap_words(quality: Quality) -> str:
    if not quality.gaps:
        return "no gaps"
    count, longest = formats.plural(quality.gaps, "gap"), formats.duration(quality.longest_gaps[0].duration_s)
    if quality.gaps_at_night:
        return f"{count}, at night"
    return f"{count} of {longest}" if quality.gaps == 1 else f"{count}, the longest {longest}"


def _numbers(subject: Subject) -> KeyNumbers:
    record, quality, info = subject.record, subject.quality, subject.info
    site = record.site
    place = (
        f"{abs(site.latitude):.2f}° {'NS'[site.latitude < 0]}, {abs(site.longitude):.2f}° {'EW'[site.longitude < 0]}"
        if site
        else ""
    )
    repairs = len(info.repairs) if info else 0
    span = formats.plural(len(record.dates), "day")
    if quality.coverage < _NEARLY_WHOLE and not quality.daylight_covered:
        span = f"in the {formats.duration(quality.samples * record.step_s)} with data"
    return KeyNumbers(
        items=[
            KeyNumber(label="Total", value=total_words(record, quality.total_kwh) or "None", note=span),
            KeyNumber(
                label="Peak", value=_level(record, quality.peak), note=f"{formats.count(quality.samples)} samples"
            ),
            KeyNumber(label="Coverage", value=formats.percent(100 * quality.coverage), note=_gap_words(quality)),
            KeyNumber(
                label="Time zone",
                value="Not given" if record.tz_assumed else str(record.local_zone),
                note=place or "no site yet",
            ),
            KeyNumber(
                label="Repairs", value=str(repairs), note="each is listed below" if repairs else "none was needed"
            ),
        ]
    )


def quality(study: Study) -> View:
    """Return the heat map and the checks of each record."""
    shown = subjects(study)
    return _view(shown, [block for subject in shown for block in _quality_blocks(subject)])


def _quality_blocks(subject: Subject) -> list[Block]:
    record, quality = subject.record, subject.quality
    prefix, of = ("load-", " of the load") if subject.is_load else ("", "")
    folded = day_map(record)
    column = "a day" if folded.days_each == 1 else f"the mean of {folded.days_each} days"
    reading = f"Each column is {column}; blank is a gap."
    if not subject.is_load:
        reading += " Daylight should centre on noon: a step in its edge is a clock change, a slant a drifting clock."
    chart = Chart(
        id=f"{prefix}heat-map", title=f"Every day{of} by time of day", reading=reading, method="checking-a-record",
        figure=day_heat_map(folded, record.quantity), height=300,
    )  # fmt: skip
    rows: list[list[Cell]] = [
        ["Missing samples", record.length - quality.samples, "Left as gaps: no energy, no ramp"],
        ["Stuck stretches", quality.stuck, "Kept"],
    ]
    if subject.is_main:
        rows += [
            ["Duplicate rows", quality.duplicates, "Counted once"],
            ["Conflicting rows", quality.conflicts, "One value kept"],
            ["Missing-value codes", quality.missing_codes, "Left as gaps"],
            ["Impossible values", quality.impossible, "Left as gaps"],
        ]
    rows = [[check, count, done if count else "–"] for check, count, done in rows]
    if quality.noon_h is not None:
        off = subject.clock_warning is not None
        agrees = "Agrees" if record.site else "Enter the site for a closer check"
        rows.append(["Clock against the sun", int(off), "See the warning above" if off else agrees])
    headings = [TableColumn(label="Check"), TableColumn(label="Found", format=",d"), TableColumn(label="Outcome")]
    tables: list[Block] = [Table(id=f"{prefix}checks", title=f"Checks{of}", columns=headings, rows=rows)]
    stretches = [_stretch_row(record, each) for each in (*quality.longest_gaps[:6], *quality.longest_stuck[:4])]
    if stretches:
        headings = [TableColumn(label=label) for label in ("From", "For", "What")]
        tables.append(
            Table(id=f"{prefix}gaps", title=f"Longest gaps and stuck values{of}", columns=headings, rows=stretches)
        )
    return [chart, Row(blocks=tables)]


def _stretch_row(record: Record, stretch: Stretch) -> list[Cell]:
    what = "Gap" if stretch.value is None else f"Stuck at {_level(record, stretch.value)}"
    return [stretch.start, formats.duration(stretch.duration_s), what]


def notes(study: Study) -> View:
    """Return every warning, repair and assumption of the reader."""
    blocks: list[Block] = []
    found = [subject for subject in subjects(study) if subject.info]
    infos = {"load-notes" if subject.is_load else "notes": subject.info for subject in found if subject.info}
    infos |= {f"{name.partition('.')[2]}-notes": each.info for name, each in price_datasets(study).items()}
    for table_id, info in infos.items():
        rows: list[list[Cell]] = [[kind, note] for kind, note in labelled_notes(info)]
        blocks.append(
            Table(
                id=table_id,
                title=f"Reading {info.columns[0].name}",
                note=f"From {listed(info.files)}." if info.files else "",
                columns=[TableColumn(label="Kind"), TableColumn(label="What")],
                rows=rows or [["Note", "The files needed no repair and no assumption."]],
            )
        )
    return _view(
        found, blocks or [Text(text="The example needed no repairs. Those made to your own files are listed here.")]
    )


def columns(study: Study) -> View:
    """Return the columns that each dataset holds."""
    found = {subject.dataset: subject for subject in subjects(study) if subject.info}
    blocks: list[Block] = [
        _column_table(subject.info.columns, subject.is_load) for subject in found.values() if subject.info
    ]
    return _view(list(found.values()), blocks or [Text(text="The example holds irradiance and air temperature.")])


def _column_table(held: list[Column], is_load: bool) -> Table:
    width = 4 if any(column.east_m is not None for column in held) else 2
    headings = [TableColumn(label="Column"), TableColumn(label="Holds")]
    headings += [TableColumn(label=f"{axis} (m)", format=",.1f") for axis in ("East", "North")]
    rows: list[list[Cell]] = [[column.name, column_kind(column), column.east_m, column.north_m] for column in held]
    return Table(
        id="load-columns" if is_load else "columns",
        title="Columns of the load's dataset" if is_load else "Columns",
        note="The first is the main column. Choose another under Column, among the inputs.",
        columns=headings[:width],
        rows=[row[:width] for row in rows],
    )


def plant_output(study: Study) -> View:
    """Return the AC power that the plant makes of the data, at the data's own step."""
    plant = study.plant
    power = plant_power(study_source(study), plant, study_air_temperature(study) if plant.modelled else None)
    found = assess(power)
    energy = found.total_kwh or 0.0
    specific = KeyNumber(label="Specific yield", value=formats.amount(energy / plant.rated_kw, "kWh/kW"), note="of AC")
    if plant.dc_kw:
        note = f"{specific.value} of AC"
        specific = KeyNumber(label="Specific yield", value=formats.amount(energy / plant.dc_kw, "kWh/kWp"), note=note)
    step = f"at the data's step of {formats.duration(power.step_s)}"
    items = [
        KeyNumber(label="AC energy", value=formats.energy(energy), note=formats.plural(len(power.dates), "day")),
        specific,
        KeyNumber(label="Peak power", value=formats.power(found.peak), note=f"rated {formats.power(plant.rated_kw)}"),
    ]
    chart = Chart(
        id="plant-map", title="AC power by day and time of day", method="checking-a-record", height=300,
        reading=f"The plant's output {step}. It follows the inputs under Site and plant.",
        figure=day_heat_map(day_map(power), "power"),
    )  # fmt: skip
    return View(blocks=[KeyNumbers(items=items), chart], origin=origin_of(power))
