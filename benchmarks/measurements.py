"""Public measurements as records, for the comparisons in docs/validation.md. They are not part of the project."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from engine.series.gaps import bridge_gaps
from engine.series.record import Quantity, Record, Site
from engine.sky.sun import sun_elevation_deg

OAHU = Site(21.312, -158.084)
VARENNES = Site(45.616, -73.386)
DTU = Site(55.791, 12.525)
ALBUQUERQUE = Site(35.05, -106.54)
MINUTE_SITES = {
    "bangkok": Site(13.737, 100.532),
    "bondville": Site(40.052, -88.373),
    "cachoeira": Site(-22.69, -45.006),
    "eugene": Site(44.05, -123.07),
    "golden": Site(39.742, -105.18),
    "helsinki": Site(60.226, 25.018),
}
GATTON = Site(-27.56, 152.34)
GATTON_RATED_KW = 3275


def data_folder() -> Path:
    """Return the folder of measurements, or stop with a message."""
    folder = Path(os.environ.get("SUNRAMP_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        raise SystemExit("The real measurements are absent. Set SUNRAMP_TEST_DATA to their folder.")
    return folder


def oahu(folder: Path) -> Record:
    """Return six days of sensor DH3, each from 07:30 to 17:30, at one second."""
    ghi = _column(sorted(folder.glob("oahu/oahu_ghi_*.csv.gz")), "DH3").asfreq("s")
    return Record.from_values(ghi, ghi.index[0], 1, "ghi", site=OAHU)


def dtu(folder: Path) -> Record:
    """Return a year of one-minute irradiance near Copenhagen."""
    ghi = _column(sorted(folder.glob("dtu/dtu_*.csv.gz")), "GHI").asfreq("min").clip(lower=0)
    return Record.from_values(ghi, ghi.index[0], 60, "ghi", site=DTU)


def albuquerque(folder: Path) -> Record:
    """Return a year of one-minute irradiance. Skipped minutes are bridged, and the empty nights are dark."""
    ghi = _column([folder / "albuquerque" / "albuquerque_2012_1min.csv.gz"], "ghi").clip(lower=0)
    return _minutes(ghi["2012-01-01":"2012-12-31"], "ghi", ALBUQUERQUE)


def minute_site(folder: Path, name: str) -> list[Record]:
    """Return the one-minute irradiance of one of `MINUTE_SITES`: a record for each run of months."""
    ghi = _column([folder / "sites" / f"{name}_1min.csv.gz"], "ghi").clip(lower=0)
    run = (ghi.index.to_series().diff() > pd.Timedelta(days=30)).cumsum()
    return [_minutes(part, "ghi", MINUTE_SITES[name]) for _, part in ghi.groupby(run)]


def gatton(folder: Path) -> Record:
    """Return eleven weeks of a plant's one-minute AC power."""
    power = _column([folder / "sites" / "gatton_plant_1min.csv.gz"], "power_kw").clip(lower=0)
    return _minutes(power, "power", GATTON)


def _minutes(series: pd.Series, quantity: Quantity, site: Site) -> Record:
    """Return whole hours of minutes. Skipped minutes are bridged, and the empty nights are dark."""
    times = pd.date_range(series.index[0].floor("h"), series.index[-1].ceil("h"), freq="min", inclusive="left")
    record = bridge_gaps(Record.from_values(series.reindex(times), times[0], 60, quantity, tz="UTC", site=site), 120)
    values = record.read()
    values[np.isnan(values) & (sun_elevation_deg(record) < 3)] = 0
    return Record.from_values(values, times[0], 60, quantity, tz="UTC", site=site)


def varennes(folder: Path) -> list[Record]:
    """Return four separate days as one-second means. The logger writes a row when the value moves."""
    days = []
    for path in sorted(folder.glob("varennes/*.csv.gz")):
        table = pd.read_csv(path)
        times_s = pd.to_timedelta(table.iloc[:, 1]).dt.total_seconds().to_numpy()
        energy = np.cumulative_sum(table["G1 (W/m2)"].to_numpy()[:-1].clip(0) * np.diff(times_s), include_initial=True)
        ghi = np.diff(np.interp(np.arange(86_401), times_s, energy))
        days.append(Record.from_values(ghi, table.iloc[0, 0], 1, "ghi", tz="UTC-05:00", site=VARENNES))
    return days


def _column(paths: list[Path], name: str) -> pd.Series:
    column = pd.concat(pd.read_csv(path, index_col=0)[name] for path in paths)
    return column.set_axis(pd.to_datetime(column.index))
