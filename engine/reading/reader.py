"""The reader's steps, in order: unpack, survey, choose the columns, stage the rows, write the grid, assess."""

import dataclasses
import re
import tempfile
from collections.abc import Callable, Sequence
from os.path import commonprefix
from pathlib import Path

import pyarrow as pa

from engine.errors import InputError
from engine.reading.columns.channels import Channel, offered_channels
from engine.reading.columns.fields import Contents
from engine.reading.columns.parts import part_channels
from engine.reading.columns.prices import ask_if_only_prices, price_channels
from engine.reading.columns.selection import main_channel, sibling_channels
from engine.reading.files.sources import Source, is_workbook, unpack
from engine.reading.files.workbook import sheet_sources
from engine.reading.grid.building import Builder
from engine.reading.notes import Notes, listed
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.spool import Spool
from engine.reading.rows.undated import ask_for_dates
from engine.reading.survey import Preview, survey
from engine.reading.tables.positions import Positions, read_positions
from engine.reading.times.stamps import NS_PER_HOUR
from engine.reading.words.vocabulary import plain
from engine.runtime import progress
from engine.series.dataset import Dataset, make_way
from engine.series.findings import Finding
from engine.series.quality import Quality, assess, quality_notes
from engine.series.record import Site
from engine.sky.timing import clock_warning

File = Source | Path | str
Chooser = Callable[[Sequence[str]], Sequence[str]]
_SITE_ZONE = (
    "The timestamps name no time zone. They are read as {}, which suits the site and the daylight in the data best. "
    "Set the time zone if that is wrong."
)


def read_files(
    paths: Sequence[File] | File,
    options: ReadOptions,
    folder: Path | str,
    *,
    all_columns: bool = True,
    positions: File | None = None,
    show: Callable[[Preview], None] = lambda preview: None,
    choose: Chooser | None = None,
) -> Dataset:
    """Read files as one dataset, built in a folder. What they cannot settle is raised as a `Question`.

    Args:
        paths: One file, or several that become one dataset.
        options: What the files do not say or say wrongly, such as the column, its unit, the time zone and the site.
        folder: Where the dataset's files are written.
        all_columns: If false, only the main column is kept, with its direct and diffuse light and the air temperature.
        positions: A file of sensor positions. It may also be among the `paths`.
        show: Called with the first rows, before anything is asked.
        choose: For the check of a plant. It picks, from the names of the columns that may hold power, more to keep: the
            first is the main one, unless the options name another.

    Returns:
        A dataset whose `record(column)` gives power in kW and irradiance in W/m², whatever the files' units.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    notes = Notes()
    if isinstance(paths, File):
        paths = [paths]
    sources = [_source(path) for path in paths]
    with tempfile.TemporaryDirectory(dir=folder) as work, (Path(work) / "spool").open("w+b") as file:
        with progress.part(0, 0.1):
            plain_files = unpack(sources, Path(work))
        with progress.part(0.1, 0.15):
            tables, placed = survey(plain_files, options, Path(work), notes, show)
        placed = placed if positions is None else _positions(_source(positions), Path(work))
        channels = _channels(tables, options, placed, all_columns, choose, notes)
        builder = Builder(options, folder, Spool(file), _site(options, tables, placed), notes)
        try:
            with progress.part(0.15, 0.7, "Reading the rows"):
                runs = builder.stage(tables, channels)
        finally:
            pa.default_memory_pool().release_unused()
        with progress.part(0.7, 0.93, "Putting the values in order"):
            make_way(folder)
            info = builder.build(runs, channels, placed)
    names = [source.name for source in sources if placed is None or source.name != placed.file] or [sources[0].name]
    dataset = Dataset(info.model_copy(update={"name": _dataset_name(names), "files": names}), folder)
    with progress.part(0.93, 1, "Checking the data"):
        quality = _quality(dataset)
        if tz := _zone_with_summer_time(dataset):
            # The stored values must move by an hour for a part of the year.
            options = options.replace(tz=tz)
            dataset = read_files(sources, options, folder, all_columns=all_columns, positions=positions, choose=choose)
            dataset.info.notes.append(_SITE_ZONE.format(tz))
            dataset.info.findings[_SITE_ZONE.format(tz)] = Finding.ZONE.value
        else:
            dataset = _with_notes(dataset, quality, notes)
    dataset.write_info()
    return dataset


def _source(file: File) -> Source:
    return file if isinstance(file, Source) else Source(Path(file).name, Path(file))


def _positions(source: Source, work: Path) -> Positions:
    (work / "positions").mkdir()
    file = unpack([source], work / "positions")[0]
    if found := read_positions(sheet_sources(file, None, work)[0] if is_workbook(file) else file):
        return found
    raise InputError(
        f"{source.name} is not a file of positions. It needs a row for each sensor, under the headings "
        "sensor, latitude, longitude or sensor, east_m, north_m."
    )


def _site(options: ReadOptions, tables: Sequence[Contents], placed: Positions | None) -> Site | None:
    site = next(filter(None, (each.table.hints.site for each in tables)), placed.site if placed else None)
    latitude = site.latitude if site and options.lat is None else options.lat
    longitude = site.longitude if site and options.lon is None else options.lon
    if (latitude is None) != (longitude is None):
        raise InputError("A site needs both a latitude and a longitude.", field="lat" if latitude is None else "lon")
    return None if latitude is None or longitude is None else Site(latitude, longitude)


def _channels(
    tables: Sequence[Contents],
    options: ReadOptions,
    placed: Positions | None,
    all_columns: bool,
    choose: Chooser | None,
    notes: Notes,
) -> list[Channel]:
    """Return the columns to keep, the main one first."""
    for each in tables:
        if not each.times.dated:
            ask_for_dates(each.table.name, each.times, options)
    offered = offered_channels(tables)
    if options.quantity == "price":
        return price_channels(offered, tables, options, all_columns, notes)
    ask_if_only_prices(offered, options, tables[0].table.name)
    sensors = {channel.name for channel in offered if placed and plain(channel.name) in placed.metres}
    if placed and not sensors:
        raise InputError(
            f"None of the sensors in {placed.file} is a column of {tables[0].table.name}, which has "
            f"{listed(channel.name for channel in offered)}. Give them the same names."
        )
    powers = [each.name for each in offered if each.meaning.quantity in ("power", None) and not each.meaning.unusable]
    if (chosen := choose(powers) if choose else ()) and options.column is None:
        options = options.replace(column=chosen[0])
    main = main_channel(offered, tables, options, sensors, notes)
    main = dataclasses.replace(main, checked=choose is not None and main.meaning.quantity == "power")
    if chosen and main.checked and not all_columns:
        offered, all_columns = [each for each in offered if each.name in (main.name, *chosen)], True
    kept = [main, *sibling_channels(offered, main, all_columns, notes)]
    return kept + part_channels(offered, kept)


def _dataset_name(files: Sequence[str]) -> str:
    stems = [re.sub(r"(\.[A-Za-z]\w{1,6}){1,2}$", "", name) or name for name in files]
    if len(stems) == 1:
        return stems[0][:80]
    shared = re.sub(r"[\W_\d]+$", "", commonprefix(stems))  # noqa: RUF071 (letters, not folders)
    return f"{(shared or stems[0])[:70]} ({len(stems)} files)"


def _quality(dataset: Dataset) -> Quality:
    """Return the main column's quality report, and note it in the dataset."""
    info, record = dataset.info, dataset.record()
    quality = assess(dataclasses.replace(record, site=None) if info.tz_assumed else record, info.columns[0].role)
    quality = quality.model_copy(update=info.quality)
    info.quality = quality.model_dump()
    return quality


def _zone_with_summer_time(dataset: Dataset) -> str | None:
    """Return the site's zone if the stamps name none and follow its changes. Ask if none of the site's clocks fits."""
    site = dataset.info.site
    if site is None or not dataset.info.tz_assumed:
        return None
    clock = dataset.clock_at(site)
    if not clock.fits:
        raise Question(
            f"The timestamps name no time zone, and neither the site's clock nor UTC suits them: in {clock.tz} the "
            f"daylight is centred {abs(clock.late_h):.1f} hours {'after' if clock.late_h > 0 else 'before'} solar noon "
            f"at longitude {site.longitude:g}°. The time zone or the longitude looks wrong. Which zone are they in?",
            "tz",
        )
    return clock.tz if clock.changes else None


def _with_notes(dataset: Dataset, quality: Quality, notes: Notes) -> Dataset:
    """Return the dataset with its notes, and on the site's clock if its files name none."""
    info = dataset.info
    record = dataset.record(site=info.site)
    if record.tz_assumed:
        text = "The timestamps name no time zone, so they are kept as written. Set it to place them exactly."
        notes.remarks.append(notes.marked(Finding.ZONE, text))
    elif record.tz_guessed:
        text = (
            f"The timestamps change with daylight saving, and are read in {record.tz}. Other zones change on the same "
            "days: the site or the study's other files choose among them. Without those, set the time zone."
        )
        notes.warnings.append(notes.marked(Finding.ZONE, text))
    elif info.tz_assumed or info.tz_guessed:
        notes.remarks.append(notes.marked(Finding.ZONE, _SITE_ZONE.format(record.tz)))
    if warning := clock_warning(record, quality, (info.start_ns - record.start_ns) / NS_PER_HOUR):
        notes.warnings.append(notes.marked(Finding.OFF_THE_SUN, warning))
    warnings, remarks = quality_notes(record, quality)
    notes.warnings += warnings
    notes.remarks += remarks
    if info.synthetic:
        notes.warnings.append("These values are synthetic: they come from a cloud model, not from a measurement.")
    changes = {name: getattr(record, name) for name in ("start_ns", "tz", "tz_assumed", "tz_guessed")}
    listing = {"warnings": list(dict.fromkeys(notes.warnings)), "repairs": list(dict.fromkeys(notes.repairs))}
    changes |= {**listing, "notes": notes.sentences(), "findings": notes.findings}
    return Dataset(info.model_copy(update=changes), dataset.folder)
