import numpy as np
import pytest

from engine.days.comparison import compare_sensors
from engine.days.network import Sensor, group_ramps, network_of
from engine.days.parameters import DayOptions
from engine.days.shells import inverter_shells
from engine.errors import InputError
from engine.reading import ReadOptions, read_files
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.record import Record
from tests.naive import days as naive

OPTIONS = DayOptions()


def sensor(values, name="", full_scale=1000, east_m=None, north_m=None, start="2024-03-20 10:00", step_s=60):
    return Sensor(name, Record.from_values(values, start, step_s, "ghi"), full_scale, east_m, north_m)


def three(found):
    return found.std_pu, found.p997_pu, found.max_pu


def dataset(folder, columns):
    """Store columns given as {name: (quantity, peak)}."""
    described = [Column(name=name, quantity=kind, digest=f"{kind}{peak}") for name, (kind, peak) in columns.items()]
    info = DatasetInfo(name="plant", start_ns=0, step_ns=60 * 10**9, length=3, tz="UTC", columns=described)
    made = Dataset(info, folder)
    for index, (_, peak) in enumerate(columns.values()):
        np.array([0.0, peak, 0.0]).tofile(made.column_path(index))
    return made


def test_each_sensor_is_clipped_before_the_mean():
    table = np.random.default_rng(4).uniform(100, 1400, (5, 200))
    found = compare_sensors([sensor(row, str(place)) for place, row in enumerate(table)], OPTIONS, single="3")
    expected = {"single": table[3], "mean": table.mean(axis=0), "clipped_mean": np.minimum(table, 1000).mean(axis=0)}
    for name, values in expected.items():
        each = found.stand_ins[name]
        assert three(each.statistics) == pytest.approx(naive.statistics(naive.daytime_ramps(values, 1000)), rel=5e-4)
        assert each.darr == pytest.approx([naive.darr(values)])
    assert np.abs(np.diff(found.stand_ins["mean"].output_pu)).max() == pytest.approx(
        found.stand_ins["mean"].statistics.max_pu
    )


def test_a_sensor_that_drops_out_adds_no_ramp_and_most_of_them_leave_a_gap():
    gap = np.nan
    sensors = [sensor([900, gap, 900, 900, gap]), sensor([300, 300, 300, 300, gap]), sensor([100, 100, 100, 100, 800])]
    found = group_ramps(sensors, [3], 60)[0].statistics
    assert (found.count, found.max_pu) == (3, 0)


def test_plant_power_is_compared_over_the_shared_period_at_the_coarser_step():
    light = np.tile(np.repeat([200.0, 1000.0], 5), 6)
    meter = sensor([10, 40, 10, 40], full_scale=50, start="2024-03-20 10:40", step_s=300)
    found = compare_sensors([sensor(light), sensor(light / 2)], OPTIONS, meter=meter)
    assert found.step_s == 300
    assert {each.statistics.count for each in found.stand_ins.values()} == {3}
    assert [found.stand_ins[name].statistics.max_pu for name in ("single", "plant")] == pytest.approx([0.8, 0.6])


def test_plant_power_from_another_period_is_refused():
    with pytest.raises(InputError, match="share no time"):
        compare_sensors([sensor([1, 2]), sensor([3, 4])], OPTIONS, meter=sensor([1, 2], start="2023-01-01"))


@pytest.mark.parametrize("corner", ["sw", "se", "nw", "ne"])
def test_the_shells_of_the_papers_layout_are_squares_of_inverters(corner):
    table = np.random.default_rng(5).uniform(100, 1200, (4, 4, 90))
    sensors = [sensor(table[i, j], east_m=250 * i, north_m=50 * j) for i in range(4) for j in range(4)]
    grown = inverter_shells(sensors, DayOptions(shells=4, shell_corner=corner))
    from_corner = np.minimum(table, 1000)[:: 1 if corner[1] == "w" else -1, :: 1 if corner[0] == "s" else -1]

    assert len(grown.shells) == 4
    for k, shell in enumerate(grown.shells, start=1):
        assert (shell.members, shell.east_west_m, shell.north_south_m) == (k * k, 250 * k, 50 * k)
        ramps = naive.daytime_ramps(from_corner[:k, :k].mean(axis=(0, 1)), 1000)
        assert three(shell.statistics) == pytest.approx(naive.statistics(ramps), rel=5e-4)


@pytest.mark.parametrize("direction", [(1, 0), (0, 1), (1, 1)])
def test_shells_start_from_one_inverter_and_end_with_all_even_in_a_line(direction):
    sensors = [sensor([500, n], east_m=30 * n * direction[0], north_m=30 * n * direction[1]) for n in range(6)]
    assert [shell.members for shell in inverter_shells(sensors, DayOptions(shells=2)).shells] == [1, 3, 6]


def test_shells_need_different_positions():
    with pytest.raises(InputError, match="different positions"):
        inverter_shells([sensor([1, 2], east_m=0, north_m=0)] * 2 + [sensor([1, 2])], OPTIONS)


def test_the_total_is_told_from_its_inverters_and_dead_columns_are_left_out(tmp_path):
    columns = {"Total": ("power", 140), "A": ("power", 50), "B": ("power", 100), "C": ("power", 0), "G": ("ghi", 900)}
    stored = dataset(tmp_path, columns)
    network = network_of(stored, stored.record(), OPTIONS)
    assert {each.name: each.full_scale for each in network.sensors} == {"A": 50, "B": 100}
    assert (network.dead, network.meter.name) == (["C"], "plant, Total")


def test_sensors_can_be_named_by_a_pattern(tmp_path):
    stored = dataset(
        tmp_path, {"G1 [W/m2]": ("ghi", 900), "G2 [W/m2]": ("ghi", 800), "H": ("ghi", 700), "P": ("power", 9)}
    )
    network = network_of(stored, stored.record(), DayOptions(sensors="g* [W/m2]"))
    assert ([each.name for each in network.sensors], network.meter.name) == (["G1 [W/m2]", "G2 [W/m2]"], "plant, P")
    for names, cause in (("G3", "No column is called 'G3'"), ("H, P", "different things")):
        with pytest.raises(InputError, match=cause):
            network_of(stored, stored.record(), DayOptions(sensors=names))


@pytest.mark.parametrize(
    ("header", "sensors"),
    [
        ("power_kw,battery_charge_kw,grid_import_kw,load_kw", ["power_kw"]),
        ("ghi,ghi_min,ghi_max", ["ghi"]),
        ("Inv1 AC (kW),Inv1 DC (kW),Inv2 AC (kW),Inv2 DC (kW),BESS (kW),P_SP (kW)", ["Inv1 AC (kW)", "Inv2 AC (kW)"]),
        ("String 1 (kW),String 2 (kW),Load (kW)", ["String 1 (kW)", "String 2 (kW)"]),
    ],
)
def test_only_measurements_of_the_sun_are_sensors_unless_others_are_named(tmp_path, header, sensors):
    names = header.split(",")
    rows = "".join(f"2024-06-01 12:{minute:02}{f',{100 + minute**2}' * len(names)}\n" for minute in range(9))
    (tmp_path / "plant.csv").write_text(f"time,{header}\n{rows}")
    stored = read_files([tmp_path / "plant.csv"], ReadOptions(column=names[0]), tmp_path / "read")
    network = network_of(stored, stored.record(), OPTIONS)
    assert ([each.name for each in network.sensors], network.meter) == (sensors, None)
    named = network_of(stored, stored.record(), DayOptions(sensors=f"{names[0]}, {names[-1]}"))
    assert [each.name for each in named.sensors] == [names[0], names[-1]]
