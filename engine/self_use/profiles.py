"""Standard load profiles, with a mean of 1 kW over a year."""

import datetime as dt

import numpy as np
import pandas as pd

from engine.runtime import cache
from engine.self_use.parameters import PROFILES, Profile
from engine.series.record import Record
from engine.units import NS_PER_DAY, NS_PER_SECOND, Floats

_STEP_NS = 900 * NS_PER_SECOND
_PER_DAY = NS_PER_DAY // _STEP_NS
# Whole weeks, so that a business stays closed on Sundays when its seasons are swapped.
_HALF_YEAR = 26 * 7 * _PER_DAY
_BDEW = {"household": "H25", "business": "G25", "farm": "L25"}
# Hour of the day and relative load, after the paper's account of a Bangkok household. It prints no values.
_EVENING = {0: 1.32, 4: 0.95, 5.5: 1.0, 8: 0.78, 11: 0.7, 15: 0.8, 18: 0.95, 20: 1.35, 22: 1.55, 24: 1.32}


def standard_load(profile: Profile, pv: Record, clock: dt.tzinfo, swap_seasons: bool, shift_h: float) -> Record:
    """Return a profile at quarter hours of a local clock, for the time that a PV record spans."""
    start_ns = pv.start_ns // _STEP_NS * _STEP_NS
    length = -((start_ns - pv.start_ns - pv.length * pv.step_ns) // _STEP_NS)

    def source(lo: int, hi: int) -> Floats:
        stamps = (start_ns + np.arange(lo, hi) * _STEP_NS).view("datetime64[ns]")
        times = pd.DatetimeIndex(stamps, tz="UTC").tz_convert(clock).tz_localize(None) - pd.Timedelta(hours=shift_h)
        slots = np.asarray((times.day_of_year - 1) * _PER_DAY + times.hour * 4 + times.minute // 15)
        if swap_seasons:
            slots = (slots + _HALF_YEAR) % (2 * _HALF_YEAR)
        values, years = np.empty(hi - lo), np.asarray(times.year)
        for year in np.unique(years):
            values[years == year] = _year_of(profile, int(year))[slots[years == year]]
        return values

    key = cache.key_of(__name__, profile, str(clock), swap_seasons, shift_h, start_ns)
    return Record(key, source, start_ns, _STEP_NS, length, "power", tz=pv.tz, site=pv.site, name=PROFILES[profile])


@cache.cached
def _year_of(profile: Profile, year: int) -> Floats:
    times = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:45", freq="15min")
    if profile in _BDEW:
        from demandlib import bdew

        values = np.array(getattr(bdew, _BDEW[profile])(times), dtype=np.float64)
    elif profile == "evening":
        values = np.interp(times.hour + (times.minute + 7.5) / 60, list(_EVENING), list(_EVENING.values()))
    else:
        values = np.ones(len(times))
    return values / values.mean()
