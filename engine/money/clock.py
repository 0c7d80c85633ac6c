"""The clock that a tariff follows, and a series of prices on it. A price holds for a slot: a quarter of an hour."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.series.clock import on_clock
from engine.series.record import Record
from engine.series.resample import block_means
from engine.series.zones import offset_s, zone
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR, Floats, Ints

SLOT_NS = 900 * NS_PER_SECOND
SLOT_H = 0.25
# Prices whose standard time is further than this from the site's belong to another place.
_SAME_PLACE_S = 2 * SECONDS_PER_HOUR
_SLOTS_AN_HOUR = 4


@dataclass(frozen=True)
class LocalClock:
    """For each slot from the PV record's first midnight on: what the meter's clock shows, and the PV day it is in."""

    first_slot: int
    wall: pd.DatetimeIndex  # without a zone, on the PV's dates
    load_wall: pd.DatetimeIndex  # the same, on the dates that a measured load was taken from
    day: Ints
    zone: dt.tzinfo | None  # None where the clock is known only as it was written
    name: str

    @property
    def keeps_summer_time(self) -> bool:
        """Return whether the clock would change with the seasons where the site's does."""
        return not isinstance(self.zone, dt.timezone) and self.name != "UTC"

    @property
    def quarter(self) -> np.ndarray:
        """Return the quarter hour of the day that each slot is."""
        return np.asarray(self.wall.hour * _SLOTS_AN_HOUR + self.wall.minute // 15, dtype=np.int16)

    @property
    def weekday(self) -> np.ndarray:
        """Return each slot's day of the week, with Monday as 0. A load from another year keeps its own weekends."""
        return np.asarray(self.load_wall.day_of_week, dtype=np.int8)

    def shown(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Return the instants of one day in a zone in which they read as this clock does."""
        slots = times.as_unit("ns").asi8 // SLOT_NS
        offsets_ns = self.wall.as_unit("ns").asi8[slots - self.first_slot] - slots * SLOT_NS
        if self.zone is not None and np.ptp(offsets_ns) and self._is_offset_of_zone(times, offsets_ns):
            return times.tz_convert(self.zone)
        return times.tz_convert(dt.timezone(dt.timedelta(seconds=offsets_ns[len(times) // 2] / NS_PER_SECOND)))

    def _is_offset_of_zone(self, times: pd.DatetimeIndex, offsets_ns: Ints) -> bool:
        return bool(times[-1].tz_convert(self.zone).utcoffset().total_seconds() * NS_PER_SECOND == offsets_ns[-1])


def clock_of(pv: Record, tz: str | None = None) -> LocalClock:
    """Return the clock of a plant without a load: that of the zone `tz`, or else the record's own."""
    first, stamps, day = slots_of(pv)
    if (pv.tz_assumed and pv.site is None) or (pv.tz_guessed and tz):
        wall = wall_times(stamps, zone(pv.tz))
        return LocalClock(first, wall, wall, day, zone(tz) if tz else None, tz or "the PV file")
    clock = zone(tz) if tz else pv.local_zone
    wall = wall_times(stamps, clock)
    return LocalClock(first, wall, wall, day, clock, str(clock))


def slots_of(pv: Record) -> tuple[int, Ints, Ints]:
    """Return the first slot of whole hours from a record's first midnight on, and each slot's timestamp and day."""
    midnight = pd.Timestamp(pv.dates[0]).tz_localize(pv.local_zone, ambiguous=True, nonexistent="shift_forward")
    first = min(midnight.as_unit("ns").value, pv.start_ns) // SLOT_NS
    hours = -((first * SLOT_NS - pv.start_ns - pv.length * pv.step_ns) // (_SLOTS_AN_HOUR * SLOT_NS))
    stamps = (first + np.arange(hours * _SLOTS_AN_HOUR)) * SLOT_NS
    day = np.maximum(np.searchsorted(pv.start_ns + pv.day_edges[:-1] * pv.step_ns, stamps, "right") - 1, 0)
    return first, stamps, day


def wall_times(stamps_ns: Ints, clock: dt.tzinfo) -> pd.DatetimeIndex:
    """Return what a clock shows at some instants."""
    return pd.DatetimeIndex(stamps_ns.view("datetime64[ns]"), tz="UTC").tz_convert(clock).tz_localize(None)


def prices_on(clock: LocalClock, prices: Record) -> tuple[Floats, list[int]]:
    """Return a series' price for each slot, or NaN, and the other years that were used.

    A slot takes the price of the load's own day if there is one, and else that of the same date in the latest year.
    """
    prices = block_means(on_clock(prices, clock.zone), SLOT_NS / NS_PER_SECOND)
    values = np.append(prices.read(), np.nan)
    own = _price_zone(clock, prices)
    # Of an hour that the clock shows twice, the first is summer time.
    summer = np.asarray(clock.wall.duplicated(keep="last"))

    def at(wall: pd.DatetimeIndex) -> Floats:
        stamps = wall.tz_localize(own, ambiguous=summer, nonexistent=pd.Timedelta(hours=1)).as_unit("ns").asi8
        index = (stamps + SLOT_NS // 2 - prices.start_ns) // prices.step_ns
        return values[np.where((index >= 0) & (index < prices.length), index, -1)]

    found, borrowed = at(clock.load_wall), set()
    first, last = prices.dates[0].year - clock.wall[-1].year, prices.dates[-1].year - clock.wall[0].year
    for years in sorted(range(first, last + 1), key=lambda years: (years != 0, -years)):
        if (missing := np.isnan(found)).any():
            wall = clock.wall + pd.DateOffset(years=years)
            found[missing] = at(wall)[missing]
            borrowed |= set(wall.year[missing & ~np.isnan(found)])
    return found, sorted(map(int, borrowed))


def _price_zone(clock: LocalClock, prices: Record) -> dt.tzinfo:
    """Return the zone in which the site's wall clock points at the right price."""
    own, day = zone(prices.tz), prices.dates[0]
    if prices.tz_assumed or clock.zone is None:
        return own
    apart_s = offset_s(own, day, standard=True) - offset_s(clock.zone, day, standard=True)
    return clock.zone if prices.tz == "UTC" or abs(apart_s) <= _SAME_PLACE_S else own
