import numpy as np
import pytest

from benchmarks.network_fit import fit_network
from engine.series.record import Record
from engine.sky.climates import COARSE_FILE, FINE_FILE, TABLES, Climate, CloudTable


@pytest.mark.parametrize(
    ("step_s", "quantity", "file"), [(900, "ghi", FINE_FILE), (901, "ghi", COARSE_FILE), (300, "power", COARSE_FILE)]
)
def test_a_records_table_reads_back_as_it_was_written(step_s, quantity, file):
    assert TABLES.of(Record.from_values([1, 2], "2021-01-01", step_s, quantity)).to_json() == file.read_text()


def test_another_table_does_not_meet_this_ones_cached_clouds():
    other = CloudTable.from_json(COARSE_FILE.read_text())
    assert Climate(other).cache_key == Climate(TABLES.coarse).cache_key
    other.scatter[0, 0] += 0.01
    assert Climate(other).cache_key != Climate(TABLES.coarse).cache_key


def test_a_network_learns_known_quantiles_from_the_rows_that_have_weight():
    random = np.random.default_rng(1)
    inputs = random.uniform(100, 200, (8000, 1))
    weights = np.arange(8000) % 2.0
    targets = inputs * random.uniform(0, 1, (8000, 1)) + 500 * (1 - weights[:, None])
    shares = np.array([0.1, 0.5, 0.9])
    network = fit_network(inputs, np.repeat(targets, 3, axis=1), weights, shares, units=4, decay=0, rounds=1500)
    asked = np.array([[120.0], [180.0]])
    assert network(asked) == pytest.approx(asked * shares, abs=5)
