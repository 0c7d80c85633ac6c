"""The page says only what its data and settings can show."""

import re

import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main
from dashboard.shared.page import ANSWER
from dashboard.shared.view import Chart, KeyNumbers, Notice, Table
from dashboard.studies.results import build_view
from dashboard.studies.self_use.page import PAGE
from engine.self_use.sizes import best_pair, curves
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.self_use import self_use_case
from tests.stored import add_files

DAYS = {"data.start": "2021-07-01", "data.end": "2021-07-03"}
HOME = Study().replace(PRESETS["home"].changes() | DAYS)


def blocks(part, kind, study):
    return [block for block in build_view(PAGE.path, part, study).flat() if isinstance(block, kind)]


def stored(folder, times, heading, values, **options):
    pd.DataFrame({"time": times, heading: values}).to_csv(folder / "file.csv", index=False)
    return add_files(folder / "file.csv", **options)


def test_quarter_hours_say_nothing_of_a_ramp_limit(tmp_path):
    times = pd.date_range("2021-07-01", periods=3 * 96, freq="15min")
    kw = np.maximum(-4.5 * np.cos(np.arange(times.size) * np.pi / 48), 0)
    study = HOME.replace({"data.dataset": stored(tmp_path, times, "PV power (kW)", kw)})
    for tab in ("limits", "two-days"):
        (only,) = build_view(PAGE.path, tab, study).blocks
        assert "What a ramp limit curtails cannot be told" in only.text
    assert [row[0] for row in blocks("money", Table, study)[0].rows] == ["No limit"]
    limited = study.replace({"use.limited": True})
    assert not any("urtailed" in each.label for each in blocks("flows", Table, limited)[0].columns)


@pytest.mark.parametrize("pv_kw", [7.3, 20])
def test_what_pays_best_is_never_worth_less_than_the_chosen_system(pv_kw):
    study = HOME.replace({"use.pv_kw": pv_kw, "use.export_price": 0.2})
    case = self_use_case(study)
    (chosen,) = curves(case, study.prices, np.array([pv_kw]), (case.limit,))
    assert best_pair(case, study.prices).npv >= chosen.money.npv[0]
    assert ("Does it fit?" in [each.title for each in blocks(ANSWER, Notice, study)]) == (pv_kw > 12)


def test_a_days_load_adds_up_when_the_battery_charges_from_the_grid():
    tariff = {"use.import_periods": "0-5 0.05", "use.dispatch": "prices", "use.pv_kw": 0.5, "use.day": "2021-07-03"}
    tile = blocks("day", KeyNumbers, HOME.replace(tariff))[0].items[1]
    *parts, charged = map(float, re.findall(r"([\d.]+) kWh", tile.note))
    assert sum(parts) == pytest.approx(tile.exact[0], abs=0.1)
    assert charged > 1


@pytest.mark.parametrize("tz", ["America/New_York", "Europe/Berlin", "Australia/Sydney"])
def test_the_examples_day_is_drawn_on_the_tariffs_clock_with_the_sun_at_noon(tz):
    study = HOME.replace({"use.import_periods": "17-21 0.5", "use.site_tz": tz, "use.day": "2021-07-02"})
    rows = next(PAGE.downloads["day"](study))
    hours = rows.time.dt.hour
    assert set(hours[rows.import_price == 0.5]) == {17, 18, 19, 20}
    assert 11 < np.average(hours + 0.5, weights=rows.available_kw) < 14.5
    price = next(each for each in blocks("day", Chart, study)[0].figure["data"] if each["name"] == "Import price")
    assert "17:00" in price["x"][1]


def test_a_meter_in_utc_is_billed_on_the_hours_of_the_sites_zone(tmp_path):
    times = pd.date_range("2021-06-25", "2021-07-10", freq="h", tz="UTC")
    evening = times.tz_convert("Europe/Berlin").hour == 22
    load = stored(tmp_path, times, "load_kw", 0.001 + evening, role="load")
    tariff = {"use.import_price": 0, "use.import_periods": "22-23 1", "use.site_tz": "Europe/Berlin"}
    assert self_use_case(HOME.replace({"use.load": load, **tariff})).bill_without_pv == pytest.approx(365, rel=0.01)


@pytest.mark.parametrize("name", ["home", "commercial", "utility"])
def test_a_preset_has_one_battery_on_every_page(name):
    study = Study.from_values(PRESETS[name].values)
    assert study.use.round_trip_pct == study.battery.round_trip_pct
    assert study.use.usable_pct == study.battery.soc_max_pct - study.battery.soc_min_pct


def test_the_page_says_which_capacity_the_price_buys():
    assert "usable capacity, 85 % of the nameplate" in blocks("battery", Table, HOME)[0].note
    older_link = HOME.replace({"use.usable_pct": None})
    assert blocks("battery", Table, older_link)[0].rows[2][1] < blocks("battery", Table, HOME)[0].rows[2][1]


def test_amounts_are_in_the_currency_of_the_price_file(tmp_path, capsys):
    times = pd.date_range("2021-06-28", "2021-07-06", freq="h")
    prices = stored(tmp_path, times, "Price (EUR/MWh)", 100 + times.hour, quantity="price")
    study = HOME.replace({"use.import_prices": prices})
    assert "€" in blocks(ANSWER, KeyNumbers, study)[0].items[2].value
    named = study.replace({"prices.currency": "CHF"})
    assert "Two currencies" in [each.title for each in blocks(ANSWER, Notice, named)]
    pd.DataFrame({"time": times, "PV (kW)": 1.0 * (times.hour == 12)}).to_csv(tmp_path / "pv.csv", index=False)
    files = ["--pv", str(tmp_path / "pv.csv"), "--import-prices", str(tmp_path / "file.csv")]
    main(["self-consumption", *files, "--profile", "steady", "--yearly-kwh", "8760", "--pv-to", "2021-07-05"])
    assert re.search(r"Yearly bill without PV +€977\n", capsys.readouterr().out)  # 8,760 kWh at 0.1115
