"""Formats whose columns have no names or no units. pvlib reads them."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from engine.errors import InputError
from engine.reading.files.sources import Source
from engine.reading.files.text import text_blocks
from engine.reading.tables.table import Hints, Table, TypedTable
from engine.reading.tables.titles import checked_site, irradiance_offset_h
from engine.series.zones import offset_name, offset_s, zone
from engine.sky.timing import from_solar_time

_MOST_BYTES = 32 * 2**20
_GHI, _AIR = "GHI", "Air temperature"
_LIGHT = ("ghi", "dhi", "dni")

# The values under their names with a time index, and what else the format says.
Reading = tuple[pd.DataFrame, Hints]


@dataclass(frozen=True)
class _Format:
    name: str
    opening: str  # a pattern for the first lines
    read: Callable[[str], Reading]


def _light(data: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the global light, and those of its parts that have values."""
    columns = {str(name).lower(): values for name, values in data.items()}
    kept = (name for name in _LIGHT if name == "ghi" or (name in columns and columns[name].between(1, 2000).any()))
    return {name.upper(): columns[name] for name in kept}


def _epw(path: str) -> Reading:
    from pvlib.iotools import read_epw

    data, about = read_epw(path)
    if data.index.has_duplicates:  # several rows an hour, each stamped with the minute that ends it
        data.index += pd.to_timedelta(data["minute"].to_numpy() - data["minute"].min(), unit="min")
    values = pd.DataFrame({**_light(data), _AIR: data["temp_air"].where(data["temp_air"] < 99)})
    site = checked_site(about["latitude"], about["longitude"])
    with Path(path).open() as file:
        offset_h = irradiance_offset_h("".join(islice(file, 8)))
    local = Hints(site=site, tz=offset_name(about["TZ"] * 3600), stamps="start")
    if offset_h is None and about["data_type"] != "ECMWF/ERA":
        return values, local
    # PVGIS writes instants, and counts their offset from the end of the hour. Its rows are in UTC in some files and in
    # the header's zone in others, and nothing but the sun says which.
    instants = replace(local, stamps="middle", offset_h=0 if offset_h is None else 1 + offset_h)
    readings = (replace(instants, tz="UTC"), instants, local)
    return values, min(readings, key=lambda hints: _hours_from_the_sun(values[_GHI], hints))


def _hours_from_the_sun(ghi: pd.Series, hints: Hints) -> float:
    """Return how far a year of hourly irradiance is centred from solar noon, if it is read as the hints say."""
    if hints.site is None:
        return 0.0
    ahead_h = offset_s(zone(hints.tz or "UTC"), ghi.index[0].date()) / 3600
    hours = ghi.index.hour.to_numpy() + (0.5 if hints.stamps == "start" else hints.offset_h) - ahead_h
    from_noon = np.exp(2j * np.pi * (hours - 12 + hints.site.longitude / 15) / 24)
    return abs(float(np.angle(ghi.where(ghi < 2000, 0).to_numpy() @ from_noon))) * 12 / np.pi


def _tmy2(path: str) -> Reading:
    from pvlib.iotools import read_tmy2

    data, about = read_tmy2(path)
    site = checked_site(about["latitude"], about["longitude"])
    values = pd.DataFrame({**_light(data), _AIR: data["DryBulb"] / 10})
    return values, Hints(site=site, tz=offset_name(about["TZ"] * 3600), stamps="start", typical_year=True)


def _surfrad(path: str) -> Reading:
    from pvlib.iotools import read_surfrad

    data, about = read_surfrad(path)
    # All stations lie west of Greenwich, and the files differ in the sign that they give that.
    site = checked_site(about["latitude"], -abs(about["longitude"]))
    return pd.DataFrame({**_light(data), _AIR: data["temp_air"]}), Hints(site=site, tz="UTC", stamps="end")


def _solrad(path: str) -> Reading:
    from pvlib.iotools import read_solrad

    data, about = read_solrad(path)
    site = checked_site(about["latitude"], -abs(about["longitude"]))
    return pd.DataFrame(_light(data)), Hints(site=site, tz="UTC", stamps="end")


def _bsrn(path: str) -> Reading:
    from pvlib.iotools import read_bsrn

    data, about = read_bsrn(path)
    site = checked_site(about["latitude"], about["longitude"])
    return pd.DataFrame({**_light(data), _AIR: data["temp_air"]}), Hints(site=site, tz="UTC", stamps="start")


def _cams(path: str) -> Reading:
    from pvlib.iotools import read_cams

    data, about = read_cams(path, label="left")
    site = checked_site(about["latitude"], about["longitude"])
    if data.index.tz is None or "ghi" not in data:
        raise ValueError("ask for all-sky irradiation at steps of an hour or less")
    values = pd.DataFrame(_light(data))
    if site and "solar" in about.get("Time reference", "").lower():  # pvlib calls these stamps UTC all the same
        values = from_solar_time(values, site)
    return values, Hints(site=site, tz="UTC", stamps="start")


def _srml(path: str) -> Reading:
    from pvlib.iotools import read_srml

    data = read_srml(path, map_variables=False)
    elements = {"100": _GHI, "930": _AIR}
    names = {code: f"{code} ({elements[code[:3]]})" for code in data if code.isdigit() and code[:3] in elements}
    return data[list(names)].rename(columns=names), Hints(tz="UTC-08:00", stamps="start")


def _uscrn(path: str) -> Reading:
    # pvlib reads only the files of five minutes, and only while their columns keep their widths.
    data = pd.read_csv(path, sep=r"\s+", header=None, dtype={1: str, 2: str})
    air, light = (8, 10) if data.shape[1] == 23 else (9, 13)
    values = pd.DataFrame({_GHI: data[light], _AIR: data[air]}).where(lambda each: each > -999)
    values.index = pd.to_datetime(data[1] + data[2], format="%Y%m%d%H%M")
    return values, Hints(site=checked_site(data[7][0], data[6][0]), tz="UTC", stamps="end")


_FORMATS = (
    _Format("USCRN", r"\d{5}( \d{8} \d{4}){2}(( +\S+){18}|( +\S+){33}) *\n", _uscrn),
    _Format("EnergyPlus weather (EPW)", r"(?i)LOCATION,.*\n\W*DESIGN CONDITIONS", _epw),
    _Format("TMY2", r" ?\d{5} .{22} \w\w +-?\d+ [NS] ", _tmy2),
    _Format("SURFRAD", r".*\n *[\d.]+ +-?[\d.]+ +\d+ m version \d+ *\n *\d{4}( +\S+){47} *\n", _surfrad),
    _Format("SOLRAD", r".*\n *[\d.]+ +-?[\d.]+ +\d+ +-\d+ +version \d+ *\n *\d{4} ", _solrad),
    _Format("CAMS radiation", r"(?s)# Coding: utf-8.*# Title: CAMS", _cams),
    _Format("BSRN", r"\*[CU]0001", _bsrn),
    _Format("University of Oregon SRML", r"\d{5}\t(19|20)\d\d(\t\d{4}\t0)+\s*\n\d{1,3}\t\d{1,4}\t", _srml),
)


def named_format_table(source: Source, encoding: str, lines: Sequence[str], folder: Path) -> Table | None:
    """Return the table in a file of one of these formats, or None if it is of another."""
    opening = "".join(f"{line[:2000]}\n" for line in lines[:12] if line.strip())
    known = next((each for each in _FORMATS if re.match(each.opening, opening)), None)
    if known is None:
        return None
    if source.path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{source.name} is too large for a file in the {known.name} format. Split it by year.")
    # pvlib opens files in the system's encoding, so it gets a copy in ASCII.
    copy = folder.resolve() / "named-format"
    text = b"".join(text_blocks(source, encoding)).decode().encode("ascii", "replace")
    copy.write_bytes(b"".join(line + b"\n" for line in text.splitlines() if line.strip(b" \t,")))
    try:
        with warnings.catch_warnings(action="ignore"):
            values, hints = known.read(str(copy))
        columns = {name: pa.array(cells, from_pandas=True) for name, cells in values.items()}
        data = pa.table({"time": values.index.tz_localize(None), **columns})
    except Exception as error:  # pvlib checks nothing, so a faulty file can end in an error of any kind
        detail = str(error).splitlines()[0][:120] if str(error) else "a part is missing"
        raise InputError(f"{source.name} opens like the {known.name} format but does not follow it: {detail}") from None
    units = ["", *("°C" if _AIR in name else "W/m²" for name in columns)]
    return TypedTable.of(source.name, data, replace(hints, format=known.name), units)
