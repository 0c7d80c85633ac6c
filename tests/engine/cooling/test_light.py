import numpy as np
import pytest

from engine.cooling.answer import compare_cooling
from engine.cooling.variability import bridged
from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.series.record import COMPANIONS, Record


@pytest.mark.parametrize("quantity", COMPANIONS)
def test_what_only_goes_with_irradiance_is_not_taken_for_it(quantity):
    record = Record.from_values(np.full(900, 30.0), "2021-06-21 12:00", 1, quantity)
    with pytest.raises(InputError, match="the panels need irradiance"):
        compare_cooling(record, Plant())


@pytest.mark.parametrize(("missing", "left"), [(30, 0), (31, 31)])
def test_three_seconds_are_bridged_at_ten_samples_a_second(missing, left):
    record = Record.from_values([500, *[np.nan] * missing, 600], "2021-06-21 12:00", 0.1, "ghi")
    assert np.isnan(bridged(record).read()).sum() == left
