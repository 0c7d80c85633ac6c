"""The line that says what a result rests on."""

from dashboard.shared import formats
from dashboard.shared.view import Origin
from engine.series.record import Record
from engine.series.zones import zone


def origin_of(*records: Record) -> Origin:
    """Return the origin of a result that was computed from these records."""
    in_utc = records[0].local_zone == zone("UTC") and not records[0].tz_assumed
    clock = ["Charts show the time in UTC."] * (in_utc and records[0].site is None)
    return Origin(
        text=" ".join([*map(_describe, records), *clock]), synthetic=any(record.synthetic for record in records)
    )


def _describe(record: Record) -> str:
    first, last = map(formats.short_date, (record.dates[0], record.dates[-1]))
    period = first if first == last else f"{first} to {last}"
    return " ".join([f"{record.name or 'Record'}: {period}, every {formats.duration(record.step_s)}.", *record.notes])
