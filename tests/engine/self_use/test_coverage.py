import numpy as np
import pytest

from engine.self_use.coverage import coverage_of
from engine.self_use.premises import Premises
from engine.series.record import Record


@pytest.mark.parametrize("dropped", [0, 1, 60])
def test_half_days_stay_half_days_when_a_logger_drops_minutes_every_day(dropped):
    """Four days from noon to noon, which touch five dates."""
    load = np.ones((4, 1440))
    load[:, 100 : 100 + dropped] = np.nan
    pv, load = (
        Record.from_values(each.ravel(), "2021-06-01 12:00", 60, "power") for each in (np.ones(load.size), load)
    )
    coverage = coverage_of(Premises(pv, 1, load))
    assert coverage.days == pytest.approx(4 * (1 - dropped / 1440))
    assert coverage.load_kwh * coverage.per_year == pytest.approx(8760)
