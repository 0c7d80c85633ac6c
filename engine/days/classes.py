"""From each day's DARR to its category, and the share of days in each."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.days.measures import DayMeasures, measure_days
from engine.days.parameters import DayOptions
from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.series.local_days import with_local_days
from engine.series.record import Record
from engine.units import SECONDS_PER_MINUTE, Floats, Ints

# A day's kind is its place here. A category 1 day is plain "1" where no clear sky is known to tell the two apart.
KINDS = ("1 clear", "1 overcast", "1", "2", "3", "4", "5", "incomplete")
CLEAR, OVERCAST, CALM, INCOMPLETE, NO_DATA = 0, 1, 2, 7, -1
_INDICES = ("clear_sky_index", "relative_darr", "variability_index", "variability_score", "largest_ramp_pu")


@dataclass(frozen=True)
class DayClasses:
    """Each day's category from 1 to 5 (0 without a DARR), and the place in `KINDS` under which it is counted."""

    measures: DayMeasures
    category: Ints
    complete: NDArray[np.bool_]
    own_kind: Ints  # by its values alone, complete or not
    kind: Ints

    @property
    def understated(self) -> bool:
        """Return whether the record is coarser than a minute, so that the categories are too low."""
        return self.measures.step_s > SECONDS_PER_MINUTE

    @property
    def counted(self) -> NDArray[np.bool_]:
        """Return which days enter the shares."""
        return (self.kind != NO_DATA) & (self.kind != INCOMPLETE)

    def counts(self, days: NDArray[np.bool_] | None = None) -> Ints:
        """Return the number of days of each of `KINDS`, among all days or the chosen ones."""
        kinds = self.kind if days is None else self.kind[days]
        return np.bincount(kinds[kinds != NO_DATA], minlength=len(KINDS))

    def counts_by_month(self) -> dict[int, Ints]:
        """Return `counts` for each month of the year, from 1 to 12, that has data. Several years are pooled."""
        months = np.array([date.month for date in self.measures.dates])
        return {int(month): self.counts(months == month) for month in np.unique(months[self.kind != NO_DATA])}

    def sums(self, daily: Floats) -> Floats:
        """Return the sum of a daily quantity over the days of each of `KINDS`."""
        known = self.kind != NO_DATA
        return np.bincount(self.kind[known], daily[known], minlength=len(KINDS)).astype(np.float64)

    def place_of(self, date: dt.date | None) -> int | None:
        """Return the place of a day among these, or None if it has no data."""
        place = -1 if date is None else (date - self.measures.first_date).days
        return place if 0 <= place < self.kind.size and self.kind[place] != NO_DATA else None

    def rows(self) -> list[dict[str, Any]]:
        """Return the figures of each day with data, as in `sunramp days --json`."""
        measures = self.measures
        return [
            {
                "date": date,
                "darr": measures.darr[day],
                "category": self.category[day],
                "complete": self.complete[day],
                "sky": {CLEAR: "clear", OVERCAST: "overcast"}.get(self.own_kind[day]),
                **{name: getattr(measures, name)[day] for name in ("minutes", "missing_pct", *_INDICES)},
            }
            for day, date in enumerate(measures.dates)
            if self.kind[day] != NO_DATA
        ]

    def to_frame(self) -> pd.DataFrame:
        """Return `rows` as a table."""
        return pd.DataFrame(self.rows())

    def most_variable(self) -> int:
        """Return the place of the day with the highest DARR."""
        return int(np.argmax(np.where(self.kind == NO_DATA, -np.inf, np.nan_to_num(self.measures.darr))))


def classify_days(record: Record, options: DayOptions | None = None, plant: Plant | None = None) -> DayClasses:
    """Return the DARR category of each local day of one sensor's irradiance, or of a plant's power.

    Args:
        record: Irradiance in W/m², before any smoothing over the plant's area, or AC power in kW.
        options: The DARR at which each category begins, what counts as overcast, and how much of a day may be missing.
        plant: Needed with a record of power, for its rating in kW. It plays no part for horizontal irradiance.

    Returns:
        Each day's `category`, which is 0 without data, and whether it is `complete`. `measures` holds the `dates` and
        the `darr`.
    """
    if plant is None and record.quantity == "power":
        raise InputError("A record of power needs its plant, for the rated power.", field="plant.rated_kw")
    # Horizontal irradiance owes nothing to the plant, so one cached result serves every plant.
    plant = Plant() if plant is None or record.quantity == "ghi" else plant
    options, measures = options or DayOptions(), measure_days(with_local_days(record), plant)
    known = ~np.isnan(measures.darr)
    if not known.any():
        raise InputError("No day of this record has two minutes in a row with a value, so there is no ramp to sum.")
    category = np.where(known, np.searchsorted(options.thresholds, measures.darr, side="right") + 1, 0)
    index = measures.clear_sky_index
    calm = np.where(np.isnan(index), CALM, np.where(index < options.overcast_below, OVERCAST, CLEAR))
    own_kind = np.where(known, np.where(category == 1, calm, CALM + category - 1), NO_DATA)
    complete = known & (measures.missing_pct <= options.missing_pct)
    kind = np.where(complete | ~known | options.count_incomplete, own_kind, INCOMPLETE)
    return DayClasses(measures, category, complete, own_kind, kind)


def shares_pct(counts: Ints) -> Floats:
    """Return the share of each kind but the incomplete among the days counted: NaN if there are none."""
    counted = counts[:INCOMPLETE]
    return 100 * counted / counted.sum() if counted.sum() else np.full(INCOMPLETE, np.nan)
