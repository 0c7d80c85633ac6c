import numpy as np
import pandas as pd
import pytest

from tests.hybrids import irradiance

# In euros a MWh: paid at noon, and peaks in the morning and the evening.
DAY_OF_PRICES = np.repeat([50, 150, 40, -10, 40, 150, 50], [5, 5, 2, 2, 5, 4, 1])


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """Four cloudy days of minutes as irradiance, as power and as hours, with prices of that year and of another."""
    folder = tmp_path_factory.mktemp("hybrid")
    times = pd.date_range("2024-06-01", periods=4 * 1440, freq="min", tz="UTC", name="time")
    light = pd.Series(irradiance(days=4), times, name="ghi")
    light.to_csv(folder / "light.csv")
    light.resample("h").mean().to_csv(folder / "hours.csv")
    (light / 10).rename("power (kW)").to_csv(folder / "power.csv")
    for name, start, days in (("prices", "2024-06-01", 4), ("older", "2023-06-01", 4), ("few", "2024-06-01", 1)):
        hours = pd.date_range(start, periods=24 * days, freq="h", tz="UTC", name="time")
        pd.Series(np.tile(DAY_OF_PRICES, days), hours, name="Price (EUR/MWh)").to_csv(folder / f"{name}.csv")
    return folder
