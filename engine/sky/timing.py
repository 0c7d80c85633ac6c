"""Whether a record keeps the sun's time, and how to move one from solar time to UTC."""

import numpy as np
import pandas as pd

from engine.runtime.cache import cached
from engine.series.quality import SUN_WARNING, Quality, sun_warning
from engine.series.record import Record, Site
from engine.sky import sun
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats

_NOTICED_IN_A_YEAR_S = 7 * SECONDS_PER_MINUTE
_WIDEST_BRACKET_S = 9 * SECONDS_PER_MINUTE
_FEWEST_DAYS = 14
_DAYS_SAMPLED = 366
_MOST_SAMPLES_READ = 32_000_000
# Levels in W/m² whose crossing marks morning and evening. Above twilight, a tilted sensor's bearing would count.
_LEVELS = {"ghi": (5, 10, 20, 40, 60, 80, 120, 160), "poa": (3, 5, 10)}
_NEAR_S = 3.5 * SECONDS_PER_HOUR


def clock_warning(record: Record, quality: Quality, moved_h: float = 0.0) -> str | None:
    """Return a warning if a record's light is not where the sun puts it: by hours, or in a long record by minutes."""
    if (warning := sun_warning(record, quality, moved_h)) or record.site is None:
        return warning
    late_s = light_late_s(record)
    noticed_s = least_noticed_s(record)
    if late_s is None or abs(late_s) < noticed_s:
        return None
    minutes = abs(late_s) / SECONDS_PER_MINUTE
    within_step = abs(late_s) < record.step_s + noticed_s
    first = "what the timestamps mark (start, middle or end), " * within_step
    return (
        f"{SUN_WARNING} {minutes:.0f} minutes {'after' if late_s > 0 else 'before'} solar noon at longitude "
        f"{record.site.longitude:g}°, which misjudges tilted panels. Check {first}the time zone and the longitude."
    )


def least_noticed_s(record: Record) -> float:
    """Return the shift that the weather's chance does not explain. It falls with the root of the number of days."""
    return _NOTICED_IN_A_YEAR_S * (_DAYS_SAMPLED / _days_sampled(record)) ** 0.5


def _days_sampled(record: Record) -> int:
    affordable = max(int(_MOST_SAMPLES_READ * record.step_s / SECONDS_PER_DAY), _FEWEST_DAYS)
    return min(len(record.dates), _DAYS_SAMPLED, affordable)


@cached
def light_late_s(record: Record) -> float | None:
    """Return how long after solar noon the irradiance is centred, or None if the record cannot tell.

    The light passes a low level as long after sunrise as before sunset, whatever the clouds do around noon.
    """
    if record.site is None or record.quantity not in _LEVELS or len(record.dates) < _FEWEST_DAYS:
        return None
    if record.step_s > SECONDS_PER_HOUR:
        return None
    times_s, light = _sampled(record)
    sky = sun.Sky(record.site, times_s)
    into_day_s = sky.half_day_s - np.abs(sky.after_noon_s)
    usable = (np.abs(into_day_s) < _NEAR_S) & ~np.isnan(light)
    halves = [np.flatnonzero(usable & side) for side in (sky.after_noon_s < 0, sky.after_noon_s >= 0)]
    halves = [half[np.argsort(into_day_s[half])] for half in halves]
    shifts = []
    for level in _LEVELS[record.quantity]:
        morning, evening = (_crossing_s(into_day_s[half], light[half] > level) for half in halves)
        shifts.append((morning - evening) / 2)
    known = np.array(shifts)[~np.isnan(shifts)][:3]
    return float(np.median(known)) if known.size else None


def _sampled(record: Record) -> tuple[Floats, Floats]:
    """Return the times and values of evenly spread days, at most one for each two minutes."""
    edges, stride = record.day_edges, max(round(2 * SECONDS_PER_MINUTE / record.step_s), 1)
    days = np.linspace(0, edges.size - 2, _days_sampled(record)).round().astype(int)
    times, values = [], []
    for lo, hi in zip(edges[days].tolist(), edges[days + 1].tolist(), strict=True):
        values.append(record.read(lo, hi)[::stride].copy())
        times.append(sun.middles_s(record, lo, lo + 1) + np.arange(values[-1].size) * stride * record.step_s)
    return np.concatenate(times), np.concatenate(values)


def _crossing_s(into_day_s: Floats, lit: np.ndarray) -> float:
    """Return the time that best parts the dark samples from the lit ones, or NaN if none lie close on both sides."""
    if lit.size < 2 * _FEWEST_DAYS:
        return np.nan
    lead = np.cumsum(np.where(lit, -1, 1))[:-1]
    best = np.flatnonzero(lead == lead.max())
    before, after = into_day_s[best[0]], into_day_s[best[-1] + 1]
    # Near the equator the hours meet sunrise at about the same minute all year, and may miss this level altogether.
    enough = lead.max() >= _FEWEST_DAYS / 2 and lead.max() - lead[-1] >= _FEWEST_DAYS / 2
    return float(before + after) / 2 if enough and after - before < _WIDEST_BRACKET_S else np.nan


def from_solar_time(table: pd.DataFrame, site: Site) -> pd.DataFrame:
    """Return means that start at regular stamps in true solar time on a regular grid in UTC, with their energy kept.

    The sun runs up to a quarter of an hour early or late, so each day moves by its own whole minutes.
    """
    starts_s = table.index.as_unit("ns").asi8 / NS_PER_SECOND
    step_s = np.median(np.diff(starts_s))
    if not np.allclose(np.diff(starts_s), step_s):
        raise ValueError("rows in true solar time must follow one another without a gap")
    edges_s = np.append(starts_s, starts_s[-1] + step_s)
    noons_s = (np.append(starts_s, starts_s[-1]) // SECONDS_PER_DAY + 0.5) * SECONDS_PER_DAY
    ahead_s = np.round(sun.Sky(site, noons_s).solar_offset_s / SECONDS_PER_MINUTE) * SECONDS_PER_MINUTE
    grid_s = edges_s - np.quantile(ahead_s, 0.5, method="lower")

    def moved(values: Floats) -> Floats:
        return np.diff(np.interp(grid_s, edges_s - ahead_s, np.append(0, np.cumsum(values))))

    columns = {
        name: np.where(moved(values.isna().to_numpy()) > 1e-6, np.nan, moved(values.fillna(0).to_numpy()).round(6))
        for name, values in table.items()
    }
    return pd.DataFrame(columns, pd.to_datetime(grid_s[:-1].astype(np.int64), unit="s", utc=True))
