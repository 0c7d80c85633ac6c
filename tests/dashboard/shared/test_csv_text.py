import pandas as pd
import pytest

from dashboard.shared.csv_text import csv_pieces


@pytest.mark.parametrize("tz", [None, "UTC", "Europe/Berlin", "America/St_Johns", "UTC+05:45"])
@pytest.mark.parametrize("step", ["100ms", "1s", "17min"])
def test_times_are_written_as_pandas_writes_them(tz, step):
    # Berlin's clocks go back five seconds after the start.
    times = pd.date_range("2023-10-29 00:59:55", periods=600, freq=step, tz="UTC").tz_convert(tz)
    whole = pd.DataFrame({"time": times, "kw": range(600)}, index=range(600, 0, -1))
    for frame in (whole, whole[:0], whole.assign(time=whole.time.where(whole.kw != 7))):
        assert "".join(csv_pieces([frame])) == frame.to_csv(index=False, lineterminator="\n")
