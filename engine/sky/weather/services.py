"""A typical year from PVGIS, or if that fails a recent year from NASA POWER."""

import dataclasses
import datetime as dt
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.runtime import cache, settings
from engine.series.record import Site
from engine.series.zones import on_open_sea
from engine.sky.places.coordinates import site_text
from engine.sky.weather.calls import NoWeather, Service, printable
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats

PVGIS = Service("PVGIS", "SUNRAMP_PVGIS_URL", "https://re.jrc.ec.europa.eu", "/api/v5_3/tmy")
POWER = Service("NASA POWER", "SUNRAMP_POWER_URL", "https://power.larc.nasa.gov", "/api/temporal/hourly/point")
# For both services together: a router such as Heroku's gives up on a request after 30 s.
PATIENCE_S = 20.0
_PVGIS_SHARE = 0.6  # of that time, so that one that hangs leaves some for the other
_PVGIS_NAMES = {"ghi": "G(h)", "dhi": "Gd(h)", "dni": "Gb(n)", "temp_air": "T2m"}
_POWER_NAMES = {"ghi": "ALLSKY_SFC_SW_DWN", "dhi": "ALLSKY_SFC_SW_DIFF", "dni": "ALLSKY_SFC_SW_DNI", "temp_air": "T2M"}
_POWER_UNITS = {"wh/m2": 1, "w/m2": 1, "wm-2": 1, "kwh/m2": 1000, "kw-hr/m2": 1000, "mj/hr": 1e6 / 3600, "c": 1}
_POWER_UNITS |= dict.fromkeys(("mj/m2", "mj/m2/hr"), _POWER_UNITS["mj/hr"])
# POWER's hourly sunshine is complete only some months later.
_POWER_LAG = dt.timedelta(days=183)
_TYPICAL_YEAR = 2021  # where the reader places one, too
_LEAST_KNOWN = 0.9
_TURNS = threading.BoundedSemaphore(3)
_under_way: dict[str, Future["WeatherYear"]] = {}


@dataclass(frozen=True)
class WeatherYear:
    """Hourly values by pvlib's names, in W/m² and °C, from `start_s` in seconds since 1970 UTC. NaN marks a gap."""

    site: Site
    title: str
    source: str
    typical: bool
    start_s: int
    columns: dict[str, Floats]
    why_not_typical: str = ""  # how PVGIS failed


def offline() -> bool:
    """Return whether this installation may not call the weather services."""
    return settings.text("SUNRAMP_OFFLINE").lower() not in ("", "0", "false", "no", "off")


def weather_year(site: Site) -> WeatherYear:
    """Return a year of weather for a site, which is rounded to about a kilometre before it is sent."""
    if offline():
        raise NoWeather("The weather services are switched off here, by SUNRAMP_OFFLINE.", may_pass=False)
    if not (abs(site.latitude) <= 90 and abs(site.longitude) <= 180):
        raise InputError("A latitude lies between −90° and 90°, and a longitude between −180° and 180°.")
    site = Site(round(site.latitude, 2) + 0.0, round(site.longitude, 2) + 0.0)
    key = cache.key_of(__name__, site, PVGIS.url())
    if kept := cache.load(key):
        return kept[0]
    # Requests for one place share one call, and its failure too.
    own = Future[WeatherYear]()
    if (first := _under_way.setdefault(key, own)) is not own:
        return first.result()
    try:
        own.set_result(_fetched_in_turn(site, key))
    except BaseException as error:
        own.set_exception(error)
    del _under_way[key]
    return own.result()


def _fetched_in_turn(site: Site, key: str) -> WeatherYear:
    if not _TURNS.acquire(timeout=PATIENCE_S / 4):
        raise NoWeather("The server is fetching the weather of other places.")
    try:
        return _fetched(site, key)
    finally:
        _TURNS.release()


def _fetched(site: Site, key: str) -> WeatherYear:
    deadline = time.monotonic() + PATIENCE_S
    try:
        return cache.remember(key, lambda: _from_pvgis(site, _PVGIS_SHARE * PATIENCE_S))
    except NoWeather as failure:
        cause = failure.cause
    # PVGIS takes some coasts and small islands for the sea. The open sea is a slip, mostly of a sign.
    if on_open_sea(site.latitude, site.longitude):
        where = f"{site_text(site)} lies in the open sea. Check the signs: south and west are negative."
        raise NoWeather(f"{where} {cause}", may_pass=False)
    # Kept under a key of its own, so that PVGIS is asked again the next time.
    key = cache.key_of(__name__, site, POWER.url(), _power_year())
    try:
        year = cache.remember(key, lambda: _from_power(site, max(deadline - time.monotonic(), 1)))
    except NoWeather as failure:
        raise NoWeather(f"{cause} {failure.cause}") from None
    return dataclasses.replace(year, why_not_typical=cause)


def _power_year() -> int:
    return (dt.date.today() - _POWER_LAG).year - 1


def _from_pvgis(site: Site, patience_s: float) -> WeatherYear:
    reply = PVGIS.call({"lat": site.latitude, "lon": site.longitude, "outputformat": "json"}, patience_s)
    with _as_expected(PVGIS):
        rows, used = pd.DataFrame(reply["outputs"]["tmy_hourly"]), reply["inputs"]["meteo_data"]
        times = pd.to_datetime(f"{_TYPICAL_YEAR}" + rows["time(UTC)"].str[4:], format="%Y%m%d:%H%M")
        # Its values are instants, this long after their stamps. Each stands for the hour around it.
        offset_h = float(reply["inputs"]["location"].get("irradiance_time_offset", 0))
        if not abs(offset_h) <= 1:
            raise ValueError
        start_s = _start_s(pd.DatetimeIndex(times)) + (round(offset_h * 60) - 30) * SECONDS_PER_MINUTE
        columns = _checked({name: rows[own].to_numpy(float) for name, own in _PVGIS_NAMES.items()})
        basis = printable(f"{used['radiation_db']}, {used['year_min']} to {used['year_max']}", 60)
    source = f"PVGIS 5.3 (© European Union), typical year from {basis}, fetched on {dt.date.today()}"
    return WeatherYear(site, "PVGIS typical year", source, True, start_s, columns)


def _from_power(site: Site, patience_s: float) -> WeatherYear:
    year = _power_year()
    query = {
        "latitude": site.latitude, "longitude": site.longitude, "start": f"{year}0101", "end": f"{year}1231",
        "parameters": ",".join(_POWER_NAMES.values()), "community": "RE", "time-standard": "UTC", "format": "JSON",
    }  # fmt: skip
    reply = POWER.call(query, patience_s)
    with _as_expected(POWER):
        header, rows = reply["header"], pd.DataFrame(reply["properties"]["parameter"]).sort_index()
        if header.get("time_standard", "UTC").upper() != "UTC":
            raise ValueError
        times, columns = pd.to_datetime(rows.index, format="%Y%m%d%H"), {}
        for name, own in _POWER_NAMES.items():
            if own in rows:
                unit = reply["parameters"][own]["units"].lower().replace("^", "").replace(" ", "")
                values = rows[own].to_numpy(float)
                columns[name] = np.where(values == header["fill_value"], np.nan, values) * _POWER_UNITS[unit]
        start_s, columns, year = _start_s(times), _checked(columns), times[0].year
        version = printable(header.get("api", {}).get("version", "of unknown version"), 30)
    source = f"NASA POWER {version}, the single year {year}, fetched on {dt.date.today()}"
    return WeatherYear(site, f"NASA POWER {year}", source, False, start_s, columns)


@contextmanager
def _as_expected(service: Service) -> Iterator[None]:
    try:
        yield
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise NoWeather(f"The reply of {service.name} is not a whole year of hourly weather.") from None


def _start_s(times: pd.DatetimeIndex) -> int:
    seconds = times.as_unit("s").asi8
    if seconds.size not in (8760, 8784) or (np.diff(seconds) != SECONDS_PER_HOUR).any():
        raise ValueError
    return int(seconds[0])


def _checked(columns: dict[str, Floats]) -> dict[str, Floats]:
    """Return the columns that are nearly whole, of which the global light must be one."""
    whole = {name: values for name, values in columns.items() if np.isfinite(values).mean() >= _LEAST_KNOWN}
    if not 100 < np.nanmax(whole["ghi"]) < 2000:
        raise ValueError
    return whole
