"""What a record's zone and values say about the clock and the hemisphere of its site."""

import dataclasses
import datetime as dt
import functools
import math
from importlib.resources import files

import numpy as np

from engine.runtime.cache import cached
from engine.series.record import CHUNK_SAMPLES, FOREIGN_CLOCK_H, Record, Site
from engine.series.zones import offset_name, offset_s, zone, zone_at
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_HOUR

# Seasons nearer to the equator than this are too faint to be worth swapping.
_TROPICS_DEG = 10
# Beside a border, the next zone may be this far from the sun.
_NEIGHBOUR_H = 1.5
_SECONDS_A_DEGREE = 240


def written_offset_s(record: Record) -> int:
    """Return how far stamps that named no zone were taken to be ahead of UTC: not at all, unless a site placed them."""
    return offset_s(zone(record.tz), record.dates[0]) if record.site else 0


@cached
def solar_offset_h(pv: Record) -> float | None:
    """Return how far the sun is ahead of UTC at the PV site: from its longitude, or from when it produces."""
    if pv.site is not None:
        return pv.site.longitude / 15
    power = np.fmax(pv.read(0, min(pv.length, CHUNK_SAMPLES)), 0)
    stamps = pv.start_ns + np.arange(power.size) * pv.step_ns + pv.step_ns // 2
    noon = np.sum(power * np.exp(2j * np.pi * (stamps % NS_PER_DAY) / NS_PER_DAY))
    if power.size * pv.step_ns < NS_PER_DAY / 3 or abs(noon) <= 0.3 * power.sum():
        return None
    return float(12 - np.angle(noon) % (2 * np.pi) * 12 / np.pi)


def site_clock(pv: Record, site_tz: str | None) -> dt.tzinfo:
    """Return the clock that people at the PV site live by. For data in UTC without a site, the sun decides."""
    if pv.tz_assumed and pv.site is None:
        return zone(pv.tz)
    if site_tz is not None:
        return zone(site_tz)
    if pv.tz == "UTC" and pv.site is None and (solar_h := solar_offset_h(pv)) is not None:
        return dt.timezone(dt.timedelta(hours=round(solar_h)))
    return pv.local_zone


def moved_to(pv: Record, tz: str) -> Record:
    """Return weather from another place as if it were in the zone `tz`, at the same hours of standard time."""
    there_s, here_s = (offset_s(clock, pv.dates[0], standard=True) for clock in (pv.local_zone, zone(tz)))
    if here_s == there_s:
        return pv
    site = pv.site
    if site is not None:
        longitude = site.longitude + (here_s - there_s) / _SECONDS_A_DEGREE
        site = Site(site.latitude, (longitude + 180) % 360 - 180)
    start_ns = pv.start_ns + (there_s - here_s) * NS_PER_SECOND
    notes = (*pv.notes, f"The weather is set on the clock of {tz} here.")
    return dataclasses.replace(pv, start_ns=start_ns, tz=offset_name(here_s), site=site, notes=notes)


def hours_from_the_sun(pv: Record, clock: dt.tzinfo) -> float:
    """Return how far a clock's standard time is from solar time at the PV site, or 0 if that cannot be told."""
    solar_h = solar_offset_h(pv)
    clock_h = offset_s(clock, pv.dates[0], standard=True) / SECONDS_PER_HOUR
    return 0.0 if solar_h is None else abs((clock_h - solar_h + 12) % 24 - 12)


def foreign_noon_h(pv: Record, site_tz: str) -> float | None:
    """Return the hour of solar noon in a zone's standard time, if nobody at the PV site can live by that clock."""
    solar_h = solar_offset_h(pv)
    if solar_h is None or (pv.tz_assumed and pv.site is None):
        return None
    clock_s = offset_s(zone(site_tz), pv.dates[0], standard=True)
    if pv.site is None:
        furthest_h = FOREIGN_CLOCK_H
    elif clock_s == offset_s(zone(zone_at(pv.site.latitude, pv.site.longitude)), pv.dates[0], standard=True):
        return None
    else:
        furthest_h = _NEIGHBOUR_H
    if hours_from_the_sun(pv, zone(site_tz)) <= furthest_h:
        return None
    return (12 + clock_s / SECONDS_PER_HOUR - solar_h) % 24


def hemisphere(record: Record, tz: str | None = None) -> int:
    """Return 1 for north, −1 for south, and 0 near the equator or where neither site nor zone tells."""
    latitude = record.site.latitude if record.site else _zone_latitudes().get(tz or record.tz, 0)
    return 0 if abs(latitude) < _TROPICS_DEG else int(math.copysign(1, latitude))


@functools.cache
def _zone_latitudes() -> dict[str, int]:
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {row[2]: int(row[1][:3]) for row in rows}
