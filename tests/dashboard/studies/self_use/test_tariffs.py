import pandas as pd
import pytest

from dashboard.cli import main
from dashboard.shared.page import ANSWER
from dashboard.shared.view import Chart, KeyNumbers, Link, Notice, Sentence, Table, Text
from dashboard.studies.results import build_view
from dashboard.studies.self_use.page import PAGE
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.stored import add_files

WEEK = Study.from_values({"data.start": "2021-06-28", "data.end": "2021-07-04"})
BATTERY = ["--battery-kwh", 8, "--round-trip-pct", 100]
CONNECTION = ["--export-limit-kw", 0, "--import-limit-kw", 3]


@pytest.fixture(scope="module")
def bench(data, tmp_path_factory):
    """The files of the solar home control bench: 30 days, with nothing before them to learn from."""
    rows = pd.read_csv(data / "load/ausgrid_home_30min.csv", index_col=0, parse_dates=True)["2011-11-29":"2011-12-28"]
    columns = {
        "pv": ("pv_kw", rows.GG * 4 / 1.04),
        "load": ("load_kw", rows.GC),
        "night": ("Price (EUR/MWh)", 200 - 100 * (rows.index.hour < 6)),
        "flat": ("price", 0.3),
        "feed": ("Feed-in (ct/kWh)", 8),
    }
    folder = tmp_path_factory.mktemp("bench")
    for name, (heading, values) in columns.items():
        pd.DataFrame({heading: values}, rows.index.rename("time")).to_csv(folder / f"{name}.csv")
    return folder


@pytest.fixture
def house(sunramp, bench):
    return lambda *words: sunramp("self-consumption", "--pv", bench / "pv.csv", "--load", bench / "load.csv", *words)


def test_the_bills_of_the_solar_home_control_bench(house, bench):
    tariff = ["--import-prices", bench / "night.csv", *CONNECTION]
    bare = house(*tariff)
    assert (bare["bill_without_pv"], bare["bill"]) == pytest.approx((94.217, 48.742), abs=5e-4)
    surplus, prices, ideal = (house(*tariff, *BATTERY, "--dispatch", each) for each in ("surplus", "prices", "ideal"))
    assert (surplus["bill"], ideal["bill"]) == pytest.approx((17.373, 10.992), abs=5e-4)
    assert ideal["bill"] < prices["bill"] <= surplus["bill"] - (surplus["bill"] - ideal["bill"]) / 4
    assert any("This is a bound" in note for note in ideal["notes"])
    assert ideal["best_pair"] == prices["best_pair"]
    by_periods = house("--import-price", 0.2, "--import-periods", "0-6 0.1", *CONNECTION, *BATTERY)
    assert by_periods["bill"] == pytest.approx(surplus["bill"])


@pytest.mark.parametrize("more", [[], CONNECTION, ["--no-grid-charging", "--battery-kwh", 5]])
def test_following_the_prices_closes_a_quarter_of_the_gap_under_an_evening_peak(house, more):
    tariff = ["--import-price", 0.2, "--import-periods", "17-21 0.45", "--battery-kwh", 8, *more]
    surplus, prices, ideal = (house(*tariff, "--dispatch", each)["bill"] for each in ("surplus", "prices", "ideal"))
    assert ideal < prices <= surplus - (surplus - ideal) / 4


@pytest.mark.parametrize("battery", [[], BATTERY])
def test_a_flat_tariff_gives_the_same_figures_however_it_is_entered(house, bench, battery):
    flat = ["--import-price", 0.3, "--export-price", 0.08]
    ways = [
        ["--import-periods", "0-12 0.3; 12-24 0.3", "--export-periods", "0.08"],
        ["--import-prices", bench / "flat.csv", "--export-prices", bench / "feed.csv"],
        [*flat, "--export-limit-kw", 1000],  # which takes the loop for tariffs
    ]
    keys = ("bill", "yearly_bill", "npv", "irr_pct", "scr_pct", "ssr_pct", "export_kwh")
    results = [house(*way, *battery) for way in (flat, *ways)]
    plain, *others = ([result[key] for key in keys] for result in results)
    assert others == [pytest.approx(plain)] * 3
    books = house(*flat, *battery, "--standing-charge", 10)
    assert books["bill"] == pytest.approx(0.3 * books["import_kwh"] - 0.08 * books["export_kwh"] + 120 * 30 / 365)


def test_the_command_says_whose_costs_it_uses(house):
    assert any("defaults from the battery-sizing paper: $1,490" in note for note in house()["notes"])
    preset = house("--preset", "home")
    assert any("illustrative" in note for note in preset["notes"])
    assert not any("defaults from" in note for note in preset["notes"])
    assert preset["npv"] > 0 and preset["irr_pct"] > 4


def test_the_command_follows_the_tightest_rise_of_a_rule(house):
    assert house("--limit", 10, "--also-limit", "5 %/10 min")["pv_kwh"] == house("--limit", 0.5)["pv_kwh"]
    falls = house("--limit", 0.5, "--direction", "down")
    assert (falls["curtailed_kwh"], falls["limit_pct_min"]) == (0, None)
    assert any("limits falls only" in note for note in falls["notes"])


def test_the_table_names_what_the_export_limit_curtails(bench, capsys):
    words = ["--pv", bench / "pv.csv", "--load", bench / "load.csv", "--export-limit-kw", 0]
    assert main(["self-consumption", *map(str, words)]) == 0
    assert "of that, at the export limit 241 kWh" in " ".join(capsys.readouterr().out.split())


def test_prices_that_clash_or_are_none_are_refused(refused, bench):
    words = ["self-consumption", "--pv", bench / "pv.csv"]
    assert "cannot be used with" in refused(*words, "--import-prices", bench / "flat.csv", "--import-price", 1)
    assert "applies only to --export-prices" in refused(*words, "--export-factor", 2)
    assert "--import-prices-column" in refused(*words, "--import-prices", bench / "load.csv")
    assert "holds prices" in refused(*words, "--load", bench / "night.csv")
    assert "--import-periods: Period 1" in refused(*words, "--import-periods", "evening")


def test_uploaded_prices_travel_in_a_study_file(sunramp, bench, tmp_path, monkeypatch):
    settings = [f"use.import_prices={bench / 'night.csv'}", "use.export_limit_kw=0", "use.limited=false"]
    settings.append(f"use.load={bench / 'load.csv'}")
    files = ["--study-file", tmp_path / "s.sunramp", "--report", tmp_path / "s.html", "--include", "self-consumption"]
    sunramp("export", bench / "pv.csv", *(f"--set={each}" for each in settings), *files)
    assert "energy price" in (tmp_path / "s.html").read_text()
    monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "elsewhere"))
    link = sunramp("open", tmp_path / "s.sunramp")["link"]
    assert blocks(Study.from_query(link.partition("?")[2]), Table, "tariff")[0].rows[-1][1:] == pytest.approx(
        [94.217 * 365 / 30, 48.742 * 365 / 30], rel=1e-4
    )


def blocks(study, kind, part=ANSWER):
    return [block for block in build_view(PAGE.path, part, study).flat() if isinstance(block, kind)]


def test_two_meters_stay_as_measured_when_seconds_are_generated(bench):
    meters = {"data.dataset": add_files(bench / "pv.csv"), "use.load": add_files(bench / "load.csv")}
    measured = Study.from_values({**meters, "plant.rated_kw": 4})
    generating = measured.replace({"data.generate": True})
    assert not build_view(PAGE.path, ANSWER, generating).origin.synthetic
    assert blocks(generating, KeyNumbers) == blocks(measured, KeyNumbers)
    assert not any("data.generate" in link.changes for each in blocks(measured, Notice) for link in each.links)


def test_a_large_plant_without_a_load_is_asked_for_one():
    utility = WEEK.replace(PRESETS["utility"].changes())
    tile = list(build_view(PAGE.path, ANSWER, utility).brief().flat())
    assert "does not apply yet: the only load for this 50 MW plant" in tile[0].text
    assert not any(blocks(utility, Chart, tab.id) for tab in PAGE.tabs)
    offer = next(block for block in tile if isinstance(block, Link))
    assert offer.changes == {"use.profile": "business", "use.yearly_kwh": "100000000"}
    assert blocks(utility.replace(offer.changes), Sentence)[0].text.startswith("With 50 MW of PV")


@pytest.mark.parametrize("name", ["home", "commercial"])
def test_a_roof_s_preset_is_a_whole_study_that_keeps_what_was_uploaded(name):
    uploads = {"use.load": "a", "use.import_prices": "b", "use.import_surcharge": "0.1", "plant.latitude": "5"}
    changed = Study.from_values({**uploads, "use.demand_charge": 9}).replace(PRESETS[name].changes())
    assert changed == Study.from_values(PRESETS[name].values | uploads)
    study = WEEK.replace(PRESETS[name].changes())
    titles = {each.title for each in blocks(study, Notice | Text) + blocks(study, Notice, "matching")}
    assert {"The costs are illustrative", "The best PV and battery"} <= titles
    assert not {"The panels are ideal", "The costs are not yours"} & titles
