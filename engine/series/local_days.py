"""The site's own days, for a record that names no site and whose clock may be another place's."""

import dataclasses

import numpy as np

from engine.runtime.cache import cached
from engine.series.record import FOREIGN_CLOCK_H, Record
from engine.series.zones import offset_name
from engine.units import NS_PER_DAY, SECONDS_PER_HOUR

_DAYS_SAMPLED = 12
_SAMPLES_A_DAY = 1440
_FEWEST_SUNNY_HOURS = 6
# The length of the mean direction on a 24-hour dial: 0.79 for a clear day at the equinox, and 0 for a constant.
_CLEAR_PEAK = 0.5


def with_local_days(record: Record) -> Record:
    """Return the record on a clock whose midnight falls in the night, with a note if that is not its own.

    Only a record without a site changes, and only if its sunshine runs through midnight and peaks far from noon.
    """
    if record.site is not None or record.quantity == "temp_air":
        return record
    noon_h = _foreign_noon_h(record)
    if noon_h is None:
        return record
    own_h = record.time(0).utcoffset().total_seconds() / SECONDS_PER_HOUR
    tz = offset_name(round((own_h - noon_h) % 24 - 12) * SECONDS_PER_HOUR)
    note = (
        f"The daylight peaks near {round(noon_h) % 24:02}:00 by the data's clock, so days are cut at midnight {tz}. "
        "Give the site's latitude and longitude to be sure of that."
    )
    return dataclasses.replace(record, tz=tz, tz_assumed=False, notes=(*record.notes, note))


@cached
def _foreign_noon_h(record: Record) -> float | None:
    day = max(NS_PER_DAY // record.step_ns, 1)
    stride = max(day // _SAMPLES_A_DAY, 1)
    by_hour = np.zeros(24)
    count = min(_DAYS_SAMPLED, -(-record.length // day))
    for lo in np.linspace(0, max(record.length - day, 0), count).astype(int).tolist():
        hi = min(lo + day, record.length)
        hours = record.times(np.arange(lo, hi, stride)).hour
        by_hour += np.bincount(hours, np.fmax(record.read(lo, hi)[::stride], 0), minlength=24)
    sunny = by_hour > 0.005 * by_hour.max()
    if not (sunny[0] and sunny[-1]) or sunny.sum() < _FEWEST_SUNNY_HOURS:
        return None
    centre = by_hour @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24) / by_hour.sum()
    noon_h = float(np.angle(centre) / (2 * np.pi) * 24 % 24)
    return noon_h if abs(centre) > _CLEAR_PEAK and abs(noon_h - 12) > FOREIGN_CLOCK_H else None
