"""Season by time of day, each on its most variable window (the paper's section 5.2)."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from engine.cooling import variability
from engine.cooling.model import Scores
from engine.cooling.schedule import Case, compare_cases
from engine.cooling.system import System
from engine.cooling.window import Conditions, MissingValues, read_window
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.series.record import Record
from engine.sky.sun import Sky
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, SECONDS_PER_HOUR, Floats, Ints

SEASONS = ("Winter", "Spring", "Summer", "Autumn")
TIMES_OF_DAY = ("Morning", "Noon", "Evening")
_DAYLIGHT_WITHOUT_SITE_H = (6, 18)
_SUN_POINTS = 144
_DAYS_AT_ONCE = 366
# A window with a gap in its load or air temperature gives way to the best of another day, this many times.
_MOST_TRIES = 10


@dataclass(frozen=True)
class SeasonCell:
    """The three cases in the most variable window of one season and time of day."""

    season: str
    time_of_day: str
    start: dt.datetime
    cases: dict[Case, Scores]
    too_cold: bool  # the lowest panel temperature holds the coolers back


@cached
def season_by_time_of_day(conditions: Conditions, system: System, minutes: float) -> list[SeasonCell]:
    """Return a cell for each season and third of the daylight in which the data has a complete window."""
    record = conditions.irradiance
    with progress.part(0, 0.3):
        found = variability.candidates(record, minutes)
    middles = found.starts + variability.window_samples(record, minutes) // 2
    days = np.searchsorted(record.day_edges, middles, side="right") - 1
    southern = record.site is not None and record.site.latitude < 0
    seasons = np.array([(date.month // 3 + 2 * southern) % 4 for date in record.dates], dtype=np.int8)[days]
    with progress.part(0.3, 0.3):
        thirds = np.floor(3 * _share_of_daylight(record, middles, days))
    cells = []
    with progress.part(0.3, 1, "Optimising each season and time of day"):
        for season, third in progress.steps(list(np.ndindex(len(SEASONS), len(TIMES_OF_DAY)))):
            among = (seasons == season) & (thirds == third)
            for _ in range(_MOST_TRIES):
                if (best := found.best(among)) is None:
                    break
                try:
                    window = read_window(conditions, int(found.starts[best]), minutes)
                except MissingValues:
                    among &= days != days[best]
                    continue
                comparison = compare_cases(window, system)
                cases = {case: schedule.scores for case, schedule in comparison.cases.items()}
                cells.append(SeasonCell(SEASONS[season], TIMES_OF_DAY[third], window.start, cases, comparison.too_cold))
                break
    return cells


def _share_of_daylight(record: Record, samples: Ints, days: Ints) -> Floats:
    """Return how far each sample is from its day's sunrise (0) to its sunset (1). NaN in the polar night."""
    midnights_s = np.array([record.index(date) for date in record.dates]) * record.step_s
    if record.site is None:
        rise_s, set_s = (np.full(midnights_s.size, hour * SECONDS_PER_HOUR) for hour in _DAYLIGHT_WITHOUT_SITE_H)
    else:
        into_day_s = (np.arange(_SUN_POINTS) + 0.5) * SECONDS_PER_DAY / _SUN_POINTS
        times_s = record.start_ns / NS_PER_SECOND + midnights_s[:, None] + into_day_s
        years = progress.steps(np.array_split(times_s, len(times_s) // _DAYS_AT_ONCE + 1))
        up = np.concatenate([Sky(record.site, year.ravel()).elevation_deg > 0 for year in years]).reshape(times_s.shape)
        rise_s = np.where(up.any(axis=1), into_day_s[up.argmax(axis=1)], np.nan)
        set_s = into_day_s[::-1][up[:, ::-1].argmax(axis=1)] + 1
    return (samples * record.step_s - (midnights_s + rise_s)[days]) / (set_s - rise_s)[days]
