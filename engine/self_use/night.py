"""Whether a record that is taken for PV power has nights."""

import numpy as np

from engine.runtime.cache import cached
from engine.self_use.coverage import HOURS_PER_DAY
from engine.series.record import Record
from engine.units import NS_PER_DAY

_DAYS_SAMPLED = 24
_SAMPLES_A_DAY = 1440
# Below this share of the brightest hour's power, an hour is dark: standby or a meter's offset.
_DARK = 0.03
_MOST_LIT_HOURS = 21
# Beyond this latitude a summer has no dark hours.
_WHITE_NIGHTS_DEG = 60


@cached
def runs_all_night(record: Record) -> bool:
    """Return whether the mean day has power around the clock, as a load has. No clock or site is needed for that."""
    if record.quantity != "power" or (record.site and abs(record.site.latitude) > _WHITE_NIGHTS_DEG):
        return False
    day = max(NS_PER_DAY // record.step_ns, 1)
    stride, sums = max(day // _SAMPLES_A_DAY, 1), np.zeros((2, HOURS_PER_DAY))
    count = min(_DAYS_SAMPLED, -(-record.length // day))
    for lo in np.linspace(0, max(record.length - day, 0), count).astype(int).tolist():
        hi = min(lo + day, record.length)
        values, hours = record.read(lo, hi)[::stride], record.times(np.arange(lo, hi, stride)).hour
        sums += [np.bincount(hours, each, HOURS_PER_DAY) for each in (~np.isnan(values), np.fmax(values, 0))]
    means = sums[1] / np.maximum(sums[0], 1)
    return bool(np.count_nonzero(means > _DARK * means.max()) > _MOST_LIT_HOURS)
