"""Which zone the stamps are in. Afterwards all stamps in the spool are UTC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.reading.notes import Notes, counted
from engine.reading.rows.spool import Spool
from engine.reading.rows.staging import Run
from engine.reading.times.clock_changes import (
    offsets_ns,
    rows_in_skipped_hours,
    standard_offset_ns,
    to_utc,
    zones_shown,
)
from engine.reading.times.stamps import NS_PER_HOUR
from engine.series.findings import Finding
from engine.series.record import Site
from engine.series.zones import CHANGING_ZONES, offset_name, zone, zone_at
from engine.units import NS_PER_SECOND


@dataclass(frozen=True)
class Clock:
    """The dataset's zone. If it is not `known`, the stamps are kept as written and only called UTC."""

    tz: str
    known: bool = True


def set_clock(runs: Sequence[Run], told: str | None, site: Site | None, spool: Spool, notes: Notes) -> Clock:
    """Turn the runs' stamps into UTC, and return the zone to show them in."""
    absolute = [change for run in runs for change in run.offsets]
    local = [run for run in runs if not run.offsets]
    said = [run.contents.times.zone(run.contents.table) or run.contents.table.hints.tz for run in local]
    common = told or next(filter(None, said), None) or (_zone_of_offsets(absolute) if absolute else None)
    # A header that says "CET" often means the local clock, daylight saving included.
    settled = not local or told is not None or common == "UTC" or "/" in (common or "")
    if not settled and (shown := _zone_of_changes(local, spool, common, site, notes)):
        common, said = shown, [None] * len(local)
    if common is None:
        return Clock("UTC", known=False)
    repeated, skipped = False, 0
    for run, own in zip(local, said, strict=True):
        tz = zone(told or own or common)
        skipped += rows_in_skipped_hours(next(iter(run.pieces.values())), spool, tz)
        repeated |= to_utc(run.times, spool, tz)
    if repeated:
        notes.remarks.append("Where the clocks went back, both passes of the repeated hour are kept.")
    if skipped:
        text = (
            f"{counted(skipped, 'timestamp')} fall in the hour that clocks skip in {common}. If the logger ignores "
            "daylight saving, give its time zone as a fixed offset, such as UTC+1."
        )
        notes.warnings.append(notes.marked(Finding.SKIPPED_HOUR, text))
    return Clock(common.strip())


def _zone_of_offsets(changes: list[tuple[int, int]]) -> str:
    times, offsets_s = np.array(changes, np.int64).T.copy()
    fitting = (name for name in CHANGING_ZONES if (offsets_ns(zone(name), times) == offsets_s * NS_PER_SECOND).all())
    return (next(fitting, None) if np.ptp(offsets_s) else None) or offset_name(offsets_s.min())


def _zone_of_changes(
    runs: Sequence[Run], spool: Spool, said: str | None, site: Site | None, notes: Notes
) -> str | None:
    """Return a zone that changes its clocks as the stamps do: the nearest to what is said, or else the site's."""
    if any(run.contents.table.hints.typical_year or run.no_year for run in runs):
        return None
    longest = max(runs, key=lambda run: sum(times.count for times in run.times))
    series = next(iter(longest.pieces))
    pieces = [piece for run in runs for piece in run.pieces.get(series, ())]
    at_site = [zone_at(site.latitude, site.longitude)] if site and not said else []
    shown = zones_shown(pieces, spool, [*at_site, *CHANGING_ZONES])
    if not shown:
        return None
    name = shown[0]
    if near := said or next(iter(at_site), None):
        apart_ns = {each: abs(standard_offset_ns(each) - standard_offset_ns(near)) for each in shown}
        name = min(shown, key=apart_ns.__getitem__)
        if apart_ns[name] > (1 if said else 2) * NS_PER_HOUR:
            return None
    notes.zone_guessed = len(shown) > 1 and near is None
    if not notes.zone_guessed:
        text = f"The timestamps change with daylight saving as clocks do in {name}, so they are read in that time zone."
        notes.remarks.append(notes.marked(Finding.ZONE, text))
    return name
