"""From the tables and the chosen columns to the columns of a dataset on disk."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from engine.errors import InputError
from engine.reading import limits
from engine.reading.columns.channels import Channel, identity
from engine.reading.columns.fields import Contents
from engine.reading.columns.parts import is_instant
from engine.reading.grid.columns import Written, check_column, describe_column, describe_counter, grid_for, write_column
from engine.reading.grid.means import Grid
from engine.reading.grid.series import Series, describe_cadence, prepare
from engine.reading.notes import Notes, counted, listed
from engine.reading.options import ReadOptions
from engine.reading.rows.clock import Clock, set_clock
from engine.reading.rows.spool import Rows, Spool
from engine.reading.rows.staging import Run, Staging
from engine.reading.rows.undated import close_days, date_rows, join_typical_year
from engine.reading.tables.positions import Positions
from engine.reading.times.date_order import find_calendar
from engine.reading.times.stamps import NS_PER_HOUR
from engine.reading.words.vocabulary import plain
from engine.runtime import progress
from engine.series.dataset import Column, DatasetInfo, Understood
from engine.series.record import Site
from engine.series.zones import zone
from engine.units import NS_PER_SECOND

_ALWAYS_ALLOWED_VALUES = 100_000_000


@dataclass
class Builder:
    """Stages the rows in `spool`, then writes the columns to `folder`. The first channel is the main one."""

    options: ReadOptions
    folder: Path
    spool: Spool
    site: Site | None
    notes: Notes

    def stage(self, tables: Sequence[Contents], channels: Sequence[Channel]) -> list[Run]:
        """Read the rows of all tables."""
        main, wanted = channels[0], {part: channel for channel in channels for part in channel.parts}
        useful = []
        for each in tables:
            held = set(map(identity, each.fields))
            if not held & wanted.keys() and not each.table.optional:
                raise InputError(
                    f"{each.table.name} has no column {main.name!r}; it has {listed(f.name for f in each.fields)}. "
                    "Files that are read together need the same columns."
                )
            if held.isdisjoint(main.parts):
                self.notes.warnings.append(f"{each.table.name} has no column {main.name!r}, and adds nothing to it.")
            useful += [each] if held & wanted.keys() else []
        calendar = find_calendar([(each.table, each.times) for each in useful], self.options, self.notes)
        staging = Staging(self.spool, wanted, main.parts, calendar, self.options, self.notes)
        runs, done, total = [], 0, sum(each.table.size for each in useful) or 1
        for each in useful:
            with progress.part(done / total, (done := done + each.table.size) / total):
                runs += staging.stage(each)
        if not any(part in run.pieces for run in runs for part in main.parts):
            raise InputError(f"{tables[0].table.name} has no row with both a time and a value for {main.name!r}.")
        return runs

    def build(self, runs: list[Run], channels: Sequence[Channel], placed: Positions | None) -> DatasetInfo:
        """Write the columns, and return their description without a name or notes."""
        options, notes, main = self.options, self.notes, channels[0]
        if undated := [run for run in runs if not run.contents.times.dated]:
            date_rows(undated, options, self.spool)
        closed = [close_days(run, self.spool) for run in runs if run.contents.times.dated and not run.offsets]
        if any(closed):
            notes.remarks.append("00:00 follows the last hour of its date, so it is read as the midnight that ends it.")
        typical = [join_typical_year(run, self.spool, notes) for run in runs if run.contents.times.dated]
        clock = set_clock(runs, options.tz, self.site, self.spool, notes)
        tz = zone(clock.tz)
        first = next(run.contents for run in runs if not run.pieces.keys().isdisjoint(main.parts))
        with progress.part(0, 0.4 / len(channels)):
            series = prepare(main, self._rows(runs, main), options, tz, notes, first.times.on_change)
        stamps = "end" if any(closed) and not options.stamps else self._stamps(series, first, clock)
        grid = grid_for(series, stamps, options.step_s, tz)
        with progress.part(0.4 / len(channels), 1 / len(channels)):
            written = write_column(series, grid, stamps, options, self.folder / "0.f8")
        check_column(series, grid, written, options)
        describe_cadence(series, grid.step_ns, notes)
        describe_column(series, written, options, notes)
        describe_counter(series, written, tz, notes)
        with progress.part(1 / len(channels), 1):
            columns = [self._column(main, written), *self._siblings(runs, channels[1:], series, grid, stamps, clock)]
        counts: dict[str, object] = {
            "duplicates": series.disorder.duplicates, "conflicts": series.disorder.conflicts,
            "missing_codes": series.missing_codes, "impossible": written.impossible,
        }  # fmt: skip
        if series.form == "counter" or series.cadence.on_change:  # their level stretches are the reader's own
            counts |= {"stuck": 0, "longest_stuck": []}
        if notes.has_outliers:
            counts |= {"noon_h": None, "peak_h": None}
        return DatasetInfo(
            name="",
            start_ns=grid.start_ns + self._offset_ns(first),
            step_ns=grid.step_ns,
            length=grid.length,
            tz=clock.tz,
            tz_assumed=not clock.known,
            tz_guessed=notes.zone_guessed,
            columns=_with_positions(columns, placed, notes),
            site=self.site,
            typical_year=any(typical),
            synthetic=bool(re.search(r"\bsynthetic\b", plain(main.name))) or _marked_synthetic(first),
            understood=_understood(series, first, stamps),
            quality=counts,
        )

    def _rows(self, runs: Sequence[Run], channel: Channel) -> dict[str, Rows]:
        parts = {part: [piece for run in runs for piece in run.pieces.get(part, ())] for part in channel.parts}
        return {part: Rows(self.spool, pieces) for part, pieces in parts.items() if pieces}

    def _stamps(self, series: Series, contents: Contents, clock: Clock) -> str:
        """Return what the stamps mark: as told, as the format or header says, or as a run of whole days shows."""
        said = self.options.stamps or contents.table.hints.stamps or ("end" if contents.times.ends else None)
        step = series.cadence.step_ns
        first, last = (pd.Timestamp(time, tz=zone(clock.tz)).tz_localize(None) for time in series.span)
        said = self._own_stamps(series.channel, contents) or said
        if said or series.form == "counter" or not contents.times.parts:
            return said or "start"
        if (first - first.normalize()).value == step >= 60 * NS_PER_SECOND and last == last.normalize():
            self.notes.remarks.append(
                "Timestamps are taken to end their intervals, since they run from one step after midnight to midnight."
            )
            return "end"
        if 2 * (first - first.normalize()).value == step == 2 * (last.ceil("D") - last).value >= NS_PER_HOUR // 6:
            self.notes.remarks.append(
                "Timestamps are taken to mark the middle of their intervals: they begin half a step after midnight "
                "and stop half a step before it."
            )
            return "middle"
        if step >= NS_PER_HOUR // 12:
            self.notes.remarks.append("Timestamps are taken to start their intervals; the file does not say.")
        return "start"

    def _own_stamps(self, channel: Channel, contents: Contents) -> str | None:
        """Return what the stamps mark in a format that sets instants beside means of the time before them."""
        if contents.table.hints.format != "Open-Meteo" or self.options.stamps or channel.meaning.quantity == "temp_air":
            return None
        return "middle" if is_instant(channel.name) else "end"

    def _offset_ns(self, contents: Contents) -> int:
        """Return how long after their stamps the file says that the values were taken, in whole minutes."""
        minutes = round(contents.table.hints.offset_h * 60) if self.options.stamps in (None, "middle") else 0
        if minutes:
            self.notes.remarks.append(
                f"The file states that its values are instants {minutes} minutes past the hour. "
                "Each stands for the hour around it."
            )
        return minutes * 60 * NS_PER_SECOND

    def _siblings(
        self, runs: Sequence[Run], channels: Sequence[Channel], main: Series, grid: Grid, stamps: str, clock: Clock
    ) -> list[Column]:
        """Write the other columns. A fault in one of them leaves that one out, and spoils nothing else."""
        room = (
            min(limits.MOST_VALUES, max(_ALWAYS_ALLOWED_VALUES, 20 * main.rows.count * len(channels))) // grid.length
            - 1
        )
        channels = (
            sorted(channels, key=lambda each: each.meaning.quantity != "temp_air") if len(channels) > room else channels
        )
        if beyond := channels[max(room, 0) :]:
            self.notes.warnings.append(
                f"Left out to keep the dataset within its size: {listed(c.name for c in beyond)}."
            )
        options = self.options.replace(negative=None)
        columns: list[Column] = []
        repaired, failed = [], []
        for channel in progress.steps(channels[: max(room, 0)]):
            path, own = self.folder / f"{len(columns) + 1}.f8", Notes()
            try:
                if not (parts := self._rows(runs, channel)):
                    continue
                series = prepare(channel, parts, options, zone(clock.tz), own, runs[0].contents.times.on_change)
                marks = self._own_stamps(channel, runs[0].contents) or stamps
                written = write_column(series, grid, marks, options, path)
                check_column(series, grid, written, options)
            except InputError as error:
                path.unlink(missing_ok=True)
                failed.append((channel.name, str(error) if error.field != "column" else ""))
                continue
            columns.append(self._column(channel, written))
            events = written.events.resets or written.events.steps_back or written.events.false_jumps
            if series.missing_codes or written.impossible or series.disorder.conflicts or events:
                repaired.append(channel.name)
        if empty := [name for name, cause in failed if not cause]:
            self.notes.remarks.append(
                f"Left out for holding no values: {counted(len(empty), 'column')} ({listed(empty)})."
            )
        self.notes.remarks += [f"{name} is left out: {cause}" for name, cause in failed if cause][:5]
        if repaired:
            self.notes.repairs.append(
                f"Missing-value codes, spikes, impossible values, disagreeing rows or counter steps were also repaired "
                f"in {listed(repaired)}. Make one the main column to see its own report."
            )
        return columns

    def _column(self, channel: Channel, written: Written) -> Column:
        meaning = channel.meaning
        role = (meaning.role or self.options.role) if meaning.quantity == "power" else None
        stored = {"digest": written.digest, "from_zero": written.from_zero, "currency": channel.currency}
        return Column.model_validate({"name": channel.name, "quantity": meaning.quantity, "role": role, **stored})


def _marked_synthetic(contents: Contents) -> bool:
    """Return whether a table has the column by which Sunramp's own exports say so."""
    return any("synthetic" in row for row in contents.table.sample[:1])


def _with_positions(columns: list[Column], placed: Positions | None, notes: Notes) -> list[Column]:
    if placed is None:
        return columns
    for column in columns:
        column.east_m, column.north_m = placed.metres.get(plain(column.name), (None, None))
    if without := [c.name for c in columns if c.east_m is None and c.quantity == columns[0].quantity]:
        notes.remarks.append(f"{placed.file} has no position for {listed(without)}.")
    return columns


def _understood(series: Series, contents: Contents, stamps: str) -> Understood:
    meaning, table = series.channel.meaning, contents.table
    return Understood(
        format=table.hints.format,
        time_columns=[table.headers[column].name for column in sorted(contents.times.parts.values())],
        quantity=series.form if series.form != "mean" and meaning.quantity == "power" else meaning.quantity or "",
        unit=meaning.unit.name if meaning.unit else "",
        stamps=stamps,
        between="hold" if series.between == "either" else series.between or "",
    )
