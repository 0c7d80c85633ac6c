import numpy as np
import pytest

from engine.series.record import Record, Site
from engine.sky import unrest
from engine.sky.backdrop import OWN, Backdrop
from engine.sky.sun import clear_sky_ghi
from engine.sky.synthetic import generate_seconds

PER_DAY = 288
NOON = PER_DAY + PER_DAY // 2


def three_days(index):
    """Return five-minute irradiance with this clear-sky index."""
    grid = Record.from_values(index, "2021-06-01", 300, "ghi", tz="UTC-5", site=Site(36.1, -79.95))
    return Record.from_values(index * clear_sky_ghi(grid).read(), "2021-06-01", 300, "ghi", tz="UTC-5", site=grid.site)


def test_the_features_are_those_of_the_three_hours_around():
    record = three_days(np.random.default_rng(0).uniform(0.2, 1, 3 * PER_DAY))
    backdrop = Backdrop.of(record, 0, record.length)
    index = backdrop.index[OWN]
    near = range(NOON - 12, NOON + 24)
    bend = (sum(abs(index[i - 1] + index[i + 1] - 2 * index[i]) for i in near) + 0.1) / 37
    drift = (sum(abs(index[i + 2] - index[i - 2]) for i in near) + 0.1) / 37
    top, bottom, ratio, *_, root = backdrop.unrest[OWN][NOON + 5]
    expected = [index[near].max(), index[near].min(), bend / (drift + 0.01), np.sqrt(bend)]
    assert [top, bottom, ratio, root] == pytest.approx(expected, rel=0.01)


def test_the_features_do_not_depend_on_how_the_record_is_cut_and_gaps_leave_them_known(monkeypatch):
    index = np.random.default_rng(1).uniform(0.2, 1, 3 * PER_DAY)
    index[NOON - 40 : NOON + 40] = np.nan
    whole = unrest.unrest_of(three_days(index))
    monkeypatch.setattr(unrest, "_SAMPLES_AT_ONCE", 145)
    assert np.isfinite(whole).all()
    assert unrest.unrest_of.__wrapped__(three_days(index)) == pytest.approx(whole, rel=1e-5)


def test_the_same_hour_is_more_broken_on_a_restless_day_than_under_a_slow_veil():
    places = np.arange(3 * PER_DAY)
    slow = 0.65 + 0.3 * np.sin(places / 8)
    restless = np.random.default_rng(2).uniform(0.3, 1.05, places.size)
    # The same 100 minutes lie around each noon. Only the middle hour is compared.
    noons = np.abs(places % PER_DAY - PER_DAY // 2 + 0.5)
    same = 0.65 + 0.1 * np.sin(places * 1.3)

    def changes(around):
        record = three_days(np.where(noons < 11, same, around))
        seconds = [generate_seconds(record, seed=seed).read().reshape(-1, 300)[noons < 6] for seed in range(4)]
        return np.abs(np.diff(seconds)).mean()

    assert changes(restless) > 1.3 * changes(slow)
