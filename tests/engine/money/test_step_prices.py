import numpy as np
import pandas as pd
import pytest

from engine import Record
from engine.money.clock import clock_of
from engine.money.tariff import period_prices, step_prices


@pytest.mark.parametrize(("step", "peak"), [("1min", [0.4] * 30), ("15min", [0.4] * 2), ("1h", [0.25])])
def test_a_step_takes_the_mean_price_of_its_time_on_the_local_clock(step, peak):
    times = pd.date_range("2024-07-01 06:00", "2024-07-01 20:00", freq=step, tz="Europe/Berlin")
    power = Record.from_series(pd.Series(1.0, times), "power")
    clock = clock_of(power)
    prices = step_prices(clock, period_prices(clock, 0.1, "17-17:30 0.4"), power, 0, power.length)
    dear = np.flatnonzero(prices > 0.1001)
    assert prices[dear] == pytest.approx(peak)
    assert times[dear[0]].hour == 17
