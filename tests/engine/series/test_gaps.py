import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.series.gaps import bridge_gaps, hidden_steps
from engine.series.record import Record


def minutes(values):
    return Record.from_values(values, "2021-06-01", 60, "ghi")


@given(st.lists(st.one_of(st.floats(0, 1000), st.just(np.nan)), min_size=1, max_size=30), st.integers(0, 4), st.data())
def test_only_short_gaps_are_bridged_however_the_record_is_cut(values, longest, data):
    series = pd.Series(values)
    lengths = series.isna().groupby(series.notna().cumsum()).transform("sum")
    expected = series.interpolate(limit_area="inside").where(series.notna() | (lengths <= longest))
    bridged, cut = bridge_gaps(minutes(values), 60 * longest + 59), data.draw(st.integers(0, len(values)))
    np.testing.assert_allclose(np.append(bridged.read(0, cut), bridged.read(cut)), expected, atol=1e-9)


def test_a_gap_of_just_the_given_length_is_bridged_in_tenths_of_a_second():
    record = Record.from_values([1, *[np.nan] * 30, 32], "2021-06-01", 0.1, "power")
    assert bridge_gaps(record, 3).read() == pytest.approx(np.arange(1, 33))


def test_direct_and_diffuse_light_are_bridged_with_the_global():
    record = minutes([400, np.nan, 600]).with_parts(dhi=minutes([100, np.nan, 200]))
    parts = bridge_gaps(record, 60).parts
    assert (parts.ghi.read()[1], parts.dhi.read()[1], parts.dni) == (500, 150, None)


def test_one_missing_minute_in_seven_hides_two_steps_in_seven():
    day = np.zeros(1440)
    day[360:1060] = 500
    day[3::7] = np.nan
    found = hidden_steps(minutes(np.tile(day, 3)))
    assert found.all_pct == found.short_pct == pytest.approx(200 / 7, abs=0.3)
    assert hidden_steps(bridge_gaps(minutes(day), found.short_s)).all_pct == 0


def test_nights_hide_nothing_and_an_outage_is_no_short_gap():
    day = np.full(1440, np.nan)
    day[420:1020] = 500
    assert hidden_steps(minutes(np.tile(day, 3))).all_pct == 0
    day[600:659] = np.nan
    found = hidden_steps(minutes(day))
    assert (found.all_pct, found.short_pct) == (pytest.approx(10, abs=0.1), 0)
