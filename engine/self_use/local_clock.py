"""The clock and calendar that a site's tariff follows, from its PV data and its meter."""

import datetime as dt

import numpy as np
import pandas as pd

from engine.money.clock import LocalClock, slots_of, wall_times
from engine.self_use import clocks
from engine.self_use.align import clock_rule, load_dates
from engine.self_use.parameters import SelfUseOptions
from engine.series.record import Record
from engine.series.zones import zone
from engine.units import NS_PER_SECOND


def local_clock(pv: Record, load: Record | None, options: SelfUseOptions) -> LocalClock:
    """Return the site's clock. A meter that names its zone gives it to PV data that has only an offset, or nothing."""
    first, stamps, day = slots_of(pv)
    clock = clocks.site_clock(pv, options.site_tz)
    as_written = pv.tz_assumed and pv.site is None
    known = zone(options.site_tz) if options.site_tz else None if as_written else clock
    meter = None if load is None or load.tz_assumed or options.site_tz else zone(load.tz)
    if load is not None and meter is not None and _is_fixed(clock) and not _is_fixed(meter):
        known = meter
        if not as_written:
            shift, clock = clock_rule(pv, load, options)[0], meter
            stamps = stamps - np.array([shift(date, date) for date in pv.dates])[day] * NS_PER_SECOND
    elif options.align == "clock" and options.site_tz is None and _is_fixed(clock):
        known = None
    wall = wall_times(stamps, clock)
    sources = pv.dates if load is None else load_dates(pv, load, options)
    apart = np.array([(source - date).days for source, date in zip(sources, pv.dates, strict=True)])
    name = "the PV file" if as_written and known is None else str(known or clock)
    load_wall = wall + pd.to_timedelta(apart[day], unit="D") if apart.any() else wall
    return LocalClock(first, wall, load_wall, day, known, name)


def _is_fixed(clock: dt.tzinfo) -> bool:
    return isinstance(clock, dt.timezone)
