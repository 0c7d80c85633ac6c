import dataclasses
from pathlib import Path

import numpy as np
import pvlib
import pytest

from engine.errors import InputError
from engine.plant.beam import horizontal_beam
from engine.plant.parameters import Plant
from engine.plant.plane import plane_irradiance
from engine.plant.power import plant_power
from engine.series.record import Record, Site
from engine.sky import sun
from engine.sky.synthetic import generate_seconds
from tests.naive import plant as naive

SITE = Site(36.1, -79.95)
WALL = Plant(tilt_deg=90, azimuth_deg=270)
ROOF = Plant(tilt_deg=35, azimuth_deg=180)


def records(start="2021-01-01", step_s=3600, **columns):
    return {q: Record.from_values(v, start, step_s, q, tz="UTC-5", site=SITE) for q, v in columns.items()}


def joined(**columns):
    parts = records(**columns)
    return parts.pop("ghi").with_parts(**parts)


@pytest.fixture(scope="module")
def year():
    """Greensboro's typical year, which pvlib ships."""
    table = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")[0]
    return {name: table[name].to_numpy(float) for name in ("ghi", "dhi", "dni")}


@pytest.mark.parametrize("given", [("dhi", "dni"), ("dhi",), ("dni",)])
def test_a_year_on_a_wall_is_pvlibs_from_the_files_own_parts(year, given):
    record = joined(ghi=year["ghi"], **{name: year[name] for name in given})
    times = naive.middles(record)
    at = pvlib.solarposition.spa_python(times, SITE.latitude, SITE.longitude)
    extra = pvlib.irradiance.get_extra_radiation(times)
    expected = pvlib.irradiance.get_total_irradiance(
        90, 270, at.apparent_zenith, at.azimuth, **year, dni_extra=extra, albedo=0.2, model="haydavies"
    ).poa_global.sum()
    assert plane_irradiance(record, WALL).read().sum() == pytest.approx(expected, rel=0.015)
    assert plane_irradiance(record.with_parts(), WALL).read().sum() < 0.96 * expected
    assert "the data's own" in plant_power(record, WALL).notes[0]


@pytest.mark.parametrize("plant", [ROOF, WALL, Plant(mounting="tracker")])
@pytest.mark.parametrize("step_s", [5, 60])
def test_fine_measurements_agree_with_pvlib(plant, step_s):
    grid = records("2021-04-19", step_s, ghi=np.zeros(86_400 // step_s))["ghi"]
    clear, random = sun.clear_sky_ghi(grid).read(), np.random.default_rng(1)
    dhi, beam = 0.25 * clear, 0.75 * clear * random.random(grid.length)
    record = joined(start="2021-04-19", step_s=step_s, ghi=dhi + beam, dhi=dhi)
    error = plane_irradiance(record, plant, True).read() - naive.plane_irradiance(record, plant, True, dhi)
    assert np.abs(error).max() < 6
    assert np.abs(error).mean() < 0.15


def test_generated_seconds_keep_the_hours_direct_light_and_gain_no_step_on_the_hour(year):
    hours = joined(**year)
    seconds = generate_seconds(hours).between("2021-01-05", "2021-01-13")
    beam = horizontal_beam(seconds, 0, seconds.length)
    expected = (year["ghi"] - year["dhi"])[96:288]
    assert np.abs(beam.reshape(-1, 3600).mean(axis=1) - expected).sum() < 0.02 * expected.sum()
    np.testing.assert_allclose(horizontal_beam(seconds, 40_000, 47_000), beam[40_000:47_000], atol=1e-9)
    light = plane_irradiance(seconds, ROOF).read()
    assert light.sum() / 3600 == pytest.approx(plane_irradiance(hours, ROOF).read(96, 288).sum(), rel=0.01)
    steps = np.abs(np.diff(light))
    assert steps[3599::3600].mean() < 1.5 * steps.mean()


@pytest.mark.parametrize(
    "fault",
    [
        lambda ghi: {"dhi": ghi, "dni": 0 * ghi},
        lambda ghi: {"dhi": 0 * ghi},
        lambda ghi: {"dhi": np.nan * ghi},
        lambda ghi: {"dni": 9 * ghi},
        lambda ghi: {"dhi": 0.2 * ghi, "dni": 0 * ghi},
    ],
    ids=["tracker stopped", "dead sensor", "no values", "wrong unit", "parts disagree"],
)
def test_a_day_whose_parts_cannot_be_right_is_estimated(fault):
    clear = sun.clear_sky_ghi(records("2021-04-19", ghi=np.zeros(24))["ghi"]).read()
    faulty = joined(start="2021-04-19", ghi=clear, **fault(clear))
    np.testing.assert_array_equal(*(plane_irradiance(each, ROOF).read() for each in (faulty, faulty.with_parts())))
    seconds = generate_seconds(faulty)
    estimated = dataclasses.replace(seconds, parts=None)
    np.testing.assert_array_equal(*(plane_irradiance(each, ROOF).read() for each in (seconds, estimated)))


def test_a_short_gap_in_the_diffuse_light_is_bridged():
    clear = sun.clear_sky_ghi(records("2021-04-19", 60, ghi=np.zeros(1440))["ghi"]).read()
    dhi = np.where(np.abs(np.arange(1440) - 720) < 5, np.nan, 0.5 * clear)
    record = joined(start="2021-04-19", step_s=60, ghi=clear, dhi=dhi)
    np.testing.assert_allclose(horizontal_beam(record, 700, 740), 0.5 * clear[700:740])


def test_parts_must_share_the_grid_and_cannot_stand_alone():
    parts = records(ghi=[1, 2], dhi=[1, 1])
    with pytest.raises(InputError, match="same start and step"):
        parts["ghi"].with_parts(**records(step_s=60, dhi=[1, 1]))
    with pytest.raises(InputError, match="only the diffuse irradiance"):
        plant_power(parts["dhi"], Plant())
