"""The zone of timestamps whose file names none: the site's, or else that of the study's other files.

The sun only chooses among the clocks that a logger at the site may keep.
"""

import dataclasses
import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.runtime.cache import cached
from engine.series.quality import assess
from engine.series.record import Record, Site
from engine.series.zones import CHANGING_ZONES, offset_name, offset_s, zone, zone_at
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_HOUR, Floats, Ints

# What each step down the order of clocks must gain, and the furthest that daylight may lie from solar noon. The bearing
# of tilted panels moves their daylight, so it says less.
_HORIZONTAL_H = (0.15, 1.0)
_TILTED_H = (0.3, 1.5)
_DAYS_BESIDE_A_CHANGE = 21
_FEWEST_DAYS = 3
_CHANGES_LOOKED_AT = 4
_CLOCKS_CHANGE_NS = 3 * SECONDS_PER_HOUR * NS_PER_SECOND  # after midnight


@dataclass(frozen=True)
class SiteClock:
    """The likeliest zone. Unless it `fits`, the daylight is `late_h` from solar noon on it, and far off on any other.

    It `changes` if summer time begins or ends within the record.
    """

    tz: str
    late_h: float = 0.0
    fits: bool = True
    changes: bool = False


def site_clock(written: Record, site: Site, noon_h: float | None) -> SiteClock:
    """Return the zone of a record that is kept as written, whose daylight is centred on `noon_h`.

    In order, it is the site's clock, its standard time all year, UTC, or the standard time of a neighbour.
    """
    civil = zone_at(site.latitude, site.longitude)
    offsets_s = _daily_offsets_s(civil, *_days(written))
    standard_s = offset_s(zone(civil), written.dates[0], standard=True)
    changes = bool(np.ptp(offsets_s))
    clocks = []
    if not changes or (noon_h is not None and _daylight_jumps(written, civil)):
        clocks.append((civil, float(offsets_s.mean()), 0))
    for rank, each_s in ((1, standard_s), (2, 0), (3, standard_s + 3600), (3, standard_s - 3600)):
        clocks.append((offset_name(each_s), each_s, rank))
    likeliest = clocks[0][0]
    if noon_h is None:
        return SiteClock(likeliest)
    gain_h, furthest_h = _HORIZONTAL_H if written.quantity == "ghi" else _TILTED_H
    solar_noon_h = 12 - site.longitude / 15 - _sun_ahead_h(written)
    late_h = np.array([(noon_h - each_s / SECONDS_PER_HOUR - solar_noon_h + 12) % 24 - 12 for _, each_s, _ in clocks])
    # Timestamps that do not start their intervals make the light late, and never early.
    off_h = np.abs(late_h - np.clip(late_h, 0, written.step_s / SECONDS_PER_HOUR / 4))
    best = int(np.argmin(off_h + gain_h * np.array([rank for *_, rank in clocks])))
    if off_h[best] > furthest_h:
        return SiteClock(likeliest, float(late_h[0]), False, changes and likeliest == civil)
    tz = clocks[best][0]
    return SiteClock(tz, float(late_h[best]), True, changes and tz == civil)


def in_zone(written: Record, tz: str) -> Record:
    """Return a record that is kept as written, with its timestamps read in a zone."""
    first_day, last_day = _days(written)
    offsets_ns = _daily_offsets_s(tz, first_day, last_day) * NS_PER_SECOND
    start_ns = written.start_ns - int(offsets_ns[0])
    if not np.ptp(offsets_ns):
        return dataclasses.replace(written, start_ns=start_ns, tz=tz, tz_assumed=False)
    days = np.flatnonzero(np.diff(offsets_ns)) + 1
    ahead = np.append(0, offsets_ns[days] - offsets_ns[0]) // written.step_ns
    edges = ((first_day + days) * NS_PER_DAY + _CLOCKS_CHANGE_NS - written.start_ns) // written.step_ns - ahead[1:]

    def source(lo: int, hi: int) -> Floats:
        cuts = np.clip([lo, *edges, hi], lo, hi)
        spans = zip((cuts[:-1] + ahead).tolist(), (cuts[1:] + ahead).tolist(), strict=True)
        return np.concatenate([written.read(first, last) for first, last in spans])

    length = written.length - int(ahead[-1])
    return written.derive(("in zone", tz), source, start_ns=start_ns, length=length, tz=tz, tz_assumed=False)


def on_clock(record: Record, clock: dt.tzinfo | None) -> Record:
    """Return a record whose zone was guessed from its clock changes, in the zone with those changes that suits a clock.

    Any other record stays as it is, and so does this one if no such zone is within an hour of the clock.
    """
    if not record.tz_guessed or clock in (None, dt.UTC):
        return record
    assert clock is not None
    days, first = _days(record), record.dates[0]
    own_s = _daily_offsets_s(record.tz, *days)
    names = [*filter(None, [getattr(clock, "key", None)]), *CHANGING_ZONES]
    alike = [name for name in names if not np.ptp(_daily_offsets_s(name, *days) - own_s)]

    def apart_s(name: str) -> int:
        return abs(offset_s(zone(name), first, standard=True) - offset_s(clock, first, standard=True))

    tz = min(alike, key=apart_s, default=None)
    if tz is None or apart_s(tz) > SECONDS_PER_HOUR:
        return record
    moved_ns = int(own_s[0] - _daily_offsets_s(tz, *days)[0]) * NS_PER_SECOND
    return dataclasses.replace(record, start_ns=record.start_ns + moved_ns, tz=tz, tz_guessed=False)


def stated_clock(told: str | None, records: Iterable[Record | None]) -> dt.tzinfo | None:
    """Return a study's clock: the zone that was told, or else the first local one that its records are sure of."""
    if told:
        return zone(told)
    sure = (each.local_zone for each in records if each and not (each.tz_assumed or each.tz_guessed))
    return next((clock for clock in sure if clock != dt.UTC), None)


def _days(record: Record) -> tuple[int, int]:
    """Return a record's first and last day in UTC, counted from 1970."""
    return record.start_ns // NS_PER_DAY, (record.start_ns + record.length * record.step_ns - 1) // NS_PER_DAY


@lru_cache(maxsize=64)
def _daily_offsets_s(tz: str, first_day: int, last_day: int) -> Ints:
    dates: Sequence[dt.date] = np.arange(first_day, last_day + 1).astype("M8[D]").tolist()
    return np.array([offset_s(zone(tz), date) for date in dates])


def _sun_ahead_h(record: Record) -> float:
    """Return the mean of the equation of time over a record's days, to within a minute or two."""
    first_day, last_day = _days(record)
    angle = 2 * np.pi * (np.arange(first_day, last_day + 1) - 80) / 365.2422
    return float(np.mean(9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle))) / 60


@cached
def _daylight_jumps(written: Record, tz: str) -> bool:
    """Return whether the daylight moves with a zone's clock changes. A file without nights shows them no other way."""
    if (SECONDS_PER_HOUR * NS_PER_SECOND) % written.step_ns:
        return False
    first_day, last_day = _days(written)
    jumps_h = np.diff(_daily_offsets_s(tz, first_day, last_day)) / SECONDS_PER_HOUR
    beside, shares = dt.timedelta(_DAYS_BESIDE_A_CHANGE), []
    for day in np.flatnonzero(jumps_h)[:_CHANGES_LOOKED_AT].tolist():
        if min(day + 1, jumps_h.size - day) < _FEWEST_DAYS:
            continue
        date = dt.date(1970, 1, 1) + dt.timedelta(first_day + day + 1)
        before_h = assess(written.between(date - beside, date)).noon_h
        after_h = assess(written.between(date, date + beside)).noon_h
        if before_h is not None and after_h is not None:
            shares.append(((after_h - before_h + 12) % 24 - 12) / jumps_h[day])
    return bool(shares) and bool(np.mean(shares) > 0.5)
