"""Whether a record that is taken for PV power has nights."""

import numpy as np

from engine.runtime.cache import cached
from engine.self_use.coverage import HOURS_PER_DAY
from engine.series.quality import is_never_dark
from engine.series.record import Record
from engine.units import NS_PER_DAY

_DAYS_SAMPLED = 24
_SAMPLES_A_DAY = 1440


@cached
def runs_all_night(record: Record) -> bool:
    """Return whether a sample of days has power around the clock."""
    if record.quantity != "power":
        return False
    day = max(NS_PER_DAY // record.step_ns, 1)
    stride, sums = max(day // _SAMPLES_A_DAY, 1), np.zeros((2, HOURS_PER_DAY))
    count = min(_DAYS_SAMPLED, -(-record.length // day))
    for lo in np.linspace(0, max(record.length - day, 0), count).astype(int).tolist():
        hi = min(lo + day, record.length)
        values, hours = record.read(lo, hi)[::stride], record.times(np.arange(lo, hi, stride)).hour
        sums += [np.bincount(hours, each, HOURS_PER_DAY) for each in (np.fmax(values, 0), ~np.isnan(values))]
    return is_never_dark(record, sums)
