"""The sun and the clear sky on a record's own time grid.

Only the sun's declination and the equation of time need pvlib's costly position algorithm, and they move so slowly
that one value a day serves. All else is evaluated once a minute and interpolated.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.runtime.cache import cached
from engine.runtime.lazy import cached_property
from engine.series.record import Record, Site
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats

SOLAR_CONSTANT_W_M2 = 1361.0
_ALMANAC_DAYS = 512
# Longer intervals are averaged over points at most this far apart.
_POINT_SPACING_S = 300
_POINTS_AT_ONCE = 50_000
_DAYS_LOOKED_AT = 36
WRONG_SITE = "The data has light while the sun is down at this site: check latitude, longitude and time zone."


@dataclass(frozen=True)
class Sky:
    """The sun and a cloudless sky over a site, at some times in seconds since 1970 UTC."""

    site: Site
    times_s: Floats

    @cached_property
    def _almanac(self) -> list[Floats]:
        days = self.times_s / SECONDS_PER_DAY
        pages = range(int(days.min() // _ALMANAC_DAYS), int((days.max() + 1) // _ALMANAC_DAYS) + 1)
        day, *columns = np.hstack([_almanac_page(page) for page in pages])
        return [np.interp(days, day, column) for column in columns]

    @property
    def solar_offset_s(self) -> Floats:
        """Return how far true solar time is ahead of UTC."""
        return self._almanac[1] + self.site.longitude / 360 * SECONDS_PER_DAY

    @property
    def after_noon_s(self) -> Floats:
        """Return the time since the nearest solar noon."""
        return (self.times_s + self.solar_offset_s) % SECONDS_PER_DAY - SECONDS_PER_DAY / 2

    @property
    def half_day_s(self) -> Floats:
        """Return the time from solar noon to sunset, or NaN where the sun does not rise or set."""
        with np.errstate(invalid="ignore"):
            angle = np.arccos(-np.tan(np.radians(self.site.latitude)) * np.tan(self._almanac[0]))
        return angle / (2 * np.pi) * SECONDS_PER_DAY

    @cached_property
    def _direction(self) -> tuple[Floats, Floats, Floats]:
        declination, hour_angle = self._almanac[0], 2 * np.pi * self.after_noon_s / SECONDS_PER_DAY
        latitude, noonward = np.radians(self.site.latitude), np.cos(declination) * np.cos(hour_angle)
        east = -np.cos(declination) * np.sin(hour_angle)
        north = np.cos(latitude) * np.sin(declination) - np.sin(latitude) * noonward
        return east, north, np.sin(latitude) * np.sin(declination) + np.cos(latitude) * noonward

    @cached_property
    def elevation_deg(self) -> Floats:
        """Return the sun's height above the horizon, without refraction."""
        return np.degrees(np.arcsin(np.clip(self._direction[2], -1, 1)))

    @cached_property
    def zenith_deg(self) -> Floats:
        """Return the sun's apparent angle from the zenith, in a standard atmosphere."""
        from pvlib import spa

        return 90 - self.elevation_deg - spa.atmospheric_refraction_correction(1013.25, 12, self.elevation_deg, 0.5667)

    @cached_property
    def azimuth_deg(self) -> Floats:
        """Return the sun's bearing, clockwise from north."""
        return np.degrees(np.arctan2(*self._direction[:2])) % 360

    @property
    def dni_extra(self) -> Floats:
        """Return the irradiance above the atmosphere, in W/m²."""
        return self._almanac[2]

    @cached_property
    def clear(self) -> dict[str, Floats]:
        """Return `ghi`, `dni` and `dhi` in W/m² by the Ineichen–Perez model, with the site's usual turbidity."""
        by_day = _atmosphere(self.site)[1]
        return self.cloudless(np.interp(self.times_s / SECONDS_PER_DAY % 365.2425, np.arange(365) + 0.5, by_day))

    def cloudless(self, turbidity: Floats | float) -> dict[str, Floats]:
        """Return the same for another Linke turbidity."""
        from pvlib import atmosphere, clearsky

        altitude_m = _atmosphere(self.site)[0]
        airmass = atmosphere.get_absolute_airmass(
            atmosphere.get_relative_airmass(self.zenith_deg), atmosphere.alt2pres(altitude_m)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            parts = clearsky.ineichen(self.zenith_deg, airmass, turbidity, altitude_m, self.dni_extra)
        return {name: np.nan_to_num(values) for name, values in parts.items()}


def site_of(record: Record, purpose: str = "The sun's position") -> Site:
    """Return the record's site, or ask for it."""
    if record.site is None:
        raise InputError(
            f"{purpose} needs the site, and the data does not give it. Enter its latitude and longitude.",
            field="plant.latitude",
        )
    return record.site


def sun_elevation_deg(record: Record, lo: int = 0, hi: int | None = None) -> Floats:
    """Return the sun's elevation at the middle of samples `lo` up to `hi`."""
    hi = record.length if hi is None else hi
    return _at_middles(record, lo, hi, lambda sky: sky.elevation_deg)


def mean_height(grid: Record, site: Site, lo: int, hi: int) -> Floats:
    """Return the mean cosine of the zenith, or zero at night, for samples that may lie outside the record."""

    def height(times_s: Floats) -> Floats:
        return np.maximum(np.cos(np.radians(Sky(site, times_s).zenith_deg)), 0)

    def piece(first: int, last: int) -> Floats:
        points = points_s(grid, first, last)
        if grid.step_s >= SECONDS_PER_MINUTE:
            return height(points.ravel()).reshape(points.shape).mean(axis=1)
        nodes = nodes_s(points[:, 0], SECONDS_PER_MINUTE)
        return np.interp(points[:, 0], nodes, height(nodes))

    return in_pieces(grid, lo, hi, piece)


def clear_sky_ghi(record: Record) -> Record:
    """Return the global horizontal irradiance under a cloudless sky, as means over the record's intervals."""
    site, name = site_of(record), "clear-sky GHI"

    def irradiance(sky: Sky) -> Floats:
        return sky.clear["ghi"]

    def means(lo: int, hi: int) -> Floats:
        points = points_s(record, lo, hi)
        return irradiance(Sky(site, points.ravel())).reshape(points.shape).mean(axis=1)

    def source(lo: int, hi: int) -> Floats:
        if record.step_s <= SECONDS_PER_MINUTE:
            return _at_middles(record, lo, hi, irradiance)
        return in_pieces(record, lo, hi, means)

    grid = Record(name, source, record.start_ns, record.step_ns, record.length, "ghi", tz=record.tz, site=site)
    return grid.derive(name, source, name=record.name)


@cached
def shines_at_night(record: Record) -> bool:
    """Return whether a record has real light while its site is dark, so that its clock or its site must be wrong."""
    site, every = site_of(record), max(round(2 * _POINT_SPACING_S / record.step_s), 1)
    # Twilight, and as far as the sun can sink in half an interval.
    dark_deg = -4 - 7.5 * record.step_s / SECONDS_PER_HOUR
    pieces = []
    edges = record.day_edges
    days = np.unique(np.linspace(0, edges.size - 2, _DAYS_LOOKED_AT).round().astype(int))
    for lo, hi in zip(edges[days].tolist(), edges[days + 1].tolist(), strict=True):
        times = middles_s(record, lo, lo + 1) + np.arange(0, hi - lo, every) * record.step_s
        if times.size:
            pieces.append([np.fmax(record.read(lo, hi)[::every], 0), Sky(site, times).elevation_deg < dark_deg])
    light, dark = np.hstack(pieces)
    # A sensor's offset is no light.
    return bool(np.sum(light * dark * (light > 0.02 * light.max())) > 0.01 * light.sum())


def middles_s(record: Record, lo: int, hi: int) -> Floats:
    """Return the middle of samples `lo` up to `hi`, in seconds since 1970 UTC."""
    return record.start_ns / NS_PER_SECOND + np.arange(lo + 0.5, hi) * record.step_s


def points_s(record: Record, lo: int, hi: int) -> Floats:
    """Return a row of evenly spread times for each sample, enough to average the sun's course over it."""
    count = int(np.ceil(record.step_s / _POINT_SPACING_S))
    return middles_s(record, lo, hi)[:, None] + ((np.arange(count) + 0.5) / count - 0.5) * record.step_s


def in_pieces(record: Record, lo: int, hi: int, compute: Callable[[int, int], Floats]) -> Floats:
    """Return `compute(lo, hi)`, a piece at a time so that the sky's many arrays stay small."""
    size = max(1, int(_POINTS_AT_ONCE * min(_POINT_SPACING_S, max(SECONDS_PER_MINUTE, record.step_s)) / record.step_s))
    return np.concatenate([np.empty(0), *(compute(first, min(first + size, hi)) for first in range(lo, hi, size))])


def nodes_s(times_s: Floats, spacing_s: float) -> Floats:
    """Return the whole multiples of a spacing that enclose some rising times."""
    return np.arange(times_s[0] // spacing_s, times_s[-1] // spacing_s + 2) * spacing_s


def _at_middles(record: Record, lo: int, hi: int, function: Callable[[Sky], Floats]) -> Floats:
    site = site_of(record)

    def piece(first: int, last: int) -> Floats:
        times = middles_s(record, first, last)
        if record.step_s >= SECONDS_PER_MINUTE:
            return function(Sky(site, times))
        nodes = nodes_s(times, SECONDS_PER_MINUTE)
        return np.interp(times, nodes, function(Sky(site, nodes)))

    return in_pieces(record, lo, hi, piece)


@lru_cache(maxsize=64)
def _almanac_page(page: int) -> Floats:
    """Return rows of days since 1970, declination in radians, equation of time in seconds, and sunlight in space."""
    from pvlib import irradiance, solarposition

    days = np.arange(page * _ALMANAC_DAYS, (page + 1) * _ALMANAC_DAYS)
    times = pd.DatetimeIndex((days * SECONDS_PER_DAY).astype("datetime64[s]"), tz="UTC")
    # At the north pole the sun's elevation is its declination.
    sun = solarposition.spa_python(times, 90, 0)
    fast_s = sun["equation_of_time"] * SECONDS_PER_MINUTE
    return np.array([days, np.radians(sun["elevation"]), fast_s, irradiance.get_extra_radiation(times)])


@lru_cache(maxsize=64)
def _atmosphere(site: Site) -> tuple[float, Floats]:
    """Return the altitude in metres and each day's Linke turbidity, from the maps that pvlib ships."""
    from pvlib import clearsky, location

    year = pd.date_range("2021-01-01", "2021-12-31", tz="UTC")
    turbidity = clearsky.lookup_linke_turbidity(year, site.latitude, site.longitude)
    return float(location.lookup_altitude(site.latitude, site.longitude)), turbidity.to_numpy()
