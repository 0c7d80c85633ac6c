"""`sunramp inspect` on real files, and what it says when it needs an answer."""

from importlib.resources import files

import numpy as np
import pytest
from pvlib import iotools

from dashboard.cli import main
from engine.reading import ReadOptions, read_files

# File, the column by its usual name, flags that the file needs, and the total in kWh or kWh/m².
TOTALS = [
    ("formats/723170TYA.CSV", "GHI", [], 1566.20),
    ("formats/NLD_Amsterdam062400_IWEC.epw", "GHI", [], 982.48),
    ("formats/pvgis_tmy.csv", "G(h)", [], 1435.86),
    ("formats/nsrdb_psm3_2017.csv", "GHI", [], 1748.85),
    ("formats/surfrad-slv16001.dat", "GHI", [], 3.3951),
    ("formats/SRML-day-EUPO1801.txt", "1000", [], 0.7388),
    ("formats/midc_20181014.txt", "Global PSP [W/m^2]", [], 3.0903),
    ("formats/midc_raw_20181018.txt", "", ["--column", "Global Horiz (platform) [W/m^2]"], 5.5228),
    ("formats/campbell_toa5_Baseline6kW_2015_11_11.dat", "Sys1Wac_Avg", [], 17.227),
    ("formats/pvsyst_hourly.CSV", "E_Grid", [], 11_102_390),
    ("formats/pvwatts_8760_roofmount.csv", "AC System Output (W)", [], 5938.05),
    ("formats/sma_webui_5min.csv", "GridMs.TotW (Avg)", [], 600.50),
    ("formats/sma_webui_5min.csv", "", ["--column", "Metering.TotWhOut"], 600.50),
    ("formats/enphase_production_hourly.csv", "Energy Produced (Wh)", [], 2000.52),
    ("formats/fluvius_en_15min.csv", "Volume", [], 1462.32),
    ("formats/e-redes_15min.xlsx", "Consumo registado, Ativa (kW)", [], 12_632.1),
    ("load/enedis_linky_30min.csv", "Valeur", [], 10_684.6),
    ("load/uci_sceaux_2days.csv", "Global_active_power", ["--unit", "kW"], 58.208),
    ("varennes/20140717_VAR01.csv.gz", "G1 (W/m2)", [], 5.2899),
]


@pytest.mark.parametrize(("file", "column", "flags", "total"), TOTALS)
def test_the_total_of_a_real_file(sunramp, data, file, column, flags, total):
    found = sunramp("inspect", data / file, *flags)
    assert found["total_kwh"] == pytest.approx(total, rel=0.002) and found["duplicates"] == 0
    if column:
        said = ["--column", column, "--quantity", found["quantity"], "--unit", found["unit"]]
        assert sunramp("inspect", data / file, *said)["total_kwh"] == found["total_kwh"]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("formats/723170TYA.CSV", {"start": "2021-01-01T00:00:00-05:00", "samples": 8760, "lat": 36.1, "lon": -79.95}),
        ("formats/NLD_Amsterdam062400_IWEC.epw", {"start": "2021-01-01T00:00:00+01:00", "lon": 4.77}),
        ("formats/nsrdb_psm3_2017.csv", {"start": "2016-12-31T23:45:00-07:00", "step_s": 1800, "lon": -108.54}),
        ("formats/surfrad-slv16001.dat", {"lon": -105.92, "step_s": 60}),
        ("formats/pvwatts_8760_roofmount.csv", {"lon": -105.18, "tz": "UTC-07:00", "samples": 8760}),
        ("formats/midc_raw_20181018.txt", {"start": "2018-10-18T00:00:00-07:00", "samples": 1440}),
        ("formats/e-redes_15min.xlsx", {"start": "2024-09-13T00:00:00+01:00", "samples": 35_040, "gaps": 0}),
        ("formats/enphase_production_hourly.csv", {"quantity": "energy", "gaps": 0}),
        ("load/aew_site_a_15min.csv", {"column": "Generation_kW", "samples": 35_040, "gaps": 0}),
        ("load/enedis_linky_30min.csv", {"start": "2022-10-24T00:00:00+02:00", "step_s": 1800}),
    ],
)
def test_what_else_a_real_file_says(sunramp, data, file, expected):
    found = sunramp("inspect", data / file)
    assert {key: found[key] for key in expected} == expected
    assert not any("looks wrong" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("file", "reader"),
    [
        ("723170TYA.CSV", iotools.read_tmy3),
        ("pvgis_tmy.csv", iotools.read_pvgis_tmy),
        ("nsrdb_psm3_2017.csv", iotools.read_nsrdb_psm4),
    ],
)
def test_formats_with_named_columns_agree_with_pvlib(data, tmp_path, file, reader):
    theirs = reader(data / "formats" / file)[0]
    ours = read_files([data / "formats" / file], ReadOptions(), tmp_path)
    np.testing.assert_allclose(ours.record().read(), theirs["ghi"])
    np.testing.assert_allclose(ours.air_temperature().read(), theirs["temp_air"])


def test_tmy2(sunramp):
    path = str(files("pvlib") / "data" / "12839.tm2")
    assert sunramp("inspect", path)["total_kwh"] == pytest.approx(iotools.read_tmy2(path)[0]["GHI"].sum() / 1000)


def test_a_counter_that_steps_back(sunramp, data):
    found = sunramp("inspect", data / "formats/home_assistant_history.csv", "--unit", "kWh")
    notes = " ".join(found["notes"])
    assert "steps back 4 times, most by 142.3 kWh" in notes and "resets" not in notes
    assert found["total_kwh"] == pytest.approx(8913.052 - 5051.030, abs=0.01)


def test_a_net_meter_and_a_missing_day_are_pointed_out(sunramp, data):
    assert "net meter" in sunramp("inspect", data / "formats/fluvius_en_15min.csv")["notes"][0]
    assert "longest of 24 h" in " ".join(sunramp("inspect", data / "load/enedis_linky_30min.csv")["notes"])


def test_a_file_without_stamps(sunramp, refused, data):
    path = data / "formats/opendss_loadshape_1s.csv"
    assert "--first-time and --step-s" in refused("inspect", path)
    found = sunramp("inspect", path, "--first-time", "2024-06-21T06:00", "--step-s", 1, "--unit", "kW")
    assert (found["samples"], found["total_kwh"]) == (43_201, pytest.approx(np.loadtxt(path).clip(0).sum() / 3600))


def test_daily_totals(refused, data):
    assert "too coarse" in refused("inspect", data / "formats/isolarcloud_daily.csv")


def test_many_files_and_a_part_of_them(sunramp, data):
    paths = sorted(data.glob("oahu/oahu_ghi_*"))
    assert sunramp("inspect", *paths, "--column", "DH3")["samples"] == 216_000
    part = sunramp("inspect", *paths[:3], "--from", "2010-03-21T12:00", "--to", "2010-03-21")
    assert (part["start"], part["samples"]) == ("2010-03-21T12:00:00-10:00", 19_800)


@pytest.fixture
def doubtful(tmp_path):
    (tmp_path / "site.csv").write_text("time,power\n01/02/2024 10:00,1\n01/02/2024 11:00,2\n")
    return tmp_path / "site.csv"


def test_each_question_names_its_flag(refused, doubtful):
    assert "Use --unit W|kW|MW." in refused("inspect", doubtful)
    assert "Use --date-order dmy|mdy." in refused("inspect", doubtful, "--unit", "W")
    assert "--tz" in refused("inspect", doubtful, "--tz", "Mars/Olympus")
    assert "No such file" in refused("inspect", doubtful.with_name("absent.csv"))
    assert "Is a directory" in refused("inspect", doubtful.parent)


def test_the_readable_report(doubtful, capsys):
    assert main(["inspect", str(doubtful), "--unit", "kW", "--date-order", "dmy"]) == 0
    printed = capsys.readouterr().out
    assert "Total          3.00 kWh" in printed and "2024-02-01T10:00:00" in printed
