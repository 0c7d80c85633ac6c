"""A year of weather as a CSV file that names its site and source, and that the reader takes with no option."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd

from engine.series.writing import whole_or_nothing
from engine.series.zones import zone, zone_at
from engine.sky.weather.services import WeatherYear

ENDINGS = (".csv", ".csv.gz")
_HEADINGS = {"ghi": "GHI (W/m2)", "dhi": "DHI (W/m2)", "dni": "DNI (W/m2)", "temp_air": "Air temperature (deg C)"}


def write_weather(year: WeatherYear, path: Path) -> None:
    """Write the file, whole or not at all."""
    titles = (
        f"Source: {year.source.replace(',', ' -')}",
        f"Latitude: {year.site.latitude}",
        f"Longitude: {year.site.longitude}",
        "Stamps mark the start of each hour",
    )
    rows = _local_year(year).to_csv(index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
    content = ("".join(f"# {title}\n" for title in titles) + rows).encode()
    with whole_or_nothing(path) as draft:
        draft.write_bytes(gzip.compress(content) if draft.suffix == ".gz" else content)


def _local_year(year: WeatherYear) -> pd.DataFrame:
    """Return the hours from the site's own New Year. Those that fall outside that year move to its other end."""
    start = pd.Timestamp(year.start_s, unit="s", tz="UTC")
    local = start.tz_convert(zone(zone_at(year.site.latitude, year.site.longitude)))
    hours = (local.tz_localize(None) - start.tz_localize(None).round("D")) // pd.Timedelta(hours=1)
    columns = {_HEADINGS[name]: np.roll(values, hours).round(2) + 0.0 for name, values in year.columns.items()}
    times = pd.date_range(start - pd.Timedelta(hours=hours), periods=year.columns["ghi"].size, freq="h")
    return pd.DataFrame(columns, times)
