"""What an installer reads off the page, and hands to a customer."""

import numpy as np
import pandas as pd
import pytest

from dashboard.shared import formats
from dashboard.shared.page import ANSWER, COVER
from dashboard.shared.view import Chart, KeyNumbers, Link, Notice, Table, Text
from dashboard.studies.results import build_view
from dashboard.studies.self_use.page import PAGE
from dashboard.studies.self_use.tariff_words import tariff_words
from dashboard.studies.self_use.views.money import cash_chart
from dashboard.studies.self_use.words import cost_caution
from engine.self_use.money import Money
from engine.self_use.night import runs_all_night
from engine.series.record import Record
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.self_use import self_use_case
from tests.stored import add_files

DAY = {"data.start": "2021-07-01", "data.end": "2021-07-01"}
HOME = Study().replace(PRESETS["home"].changes() | DAY | {"use.pv_kw": 6})


def blocks(part, kind, study=HOME):
    return [block for block in build_view(PAGE.path, part, study).flat() if isinstance(block, kind)]


def sentence(part, study=HOME):
    return build_view(PAGE.path, part, study).blocks[0].text


def test_consumption_that_was_taken_for_pv_is_offered_as_the_load(tmp_path):
    times = pd.date_range("2025-07-01", periods=48, freq="h")
    pd.DataFrame({"time": times, "kW": 0.2 + (times.hour > 17)}).to_csv(tmp_path / "meter.csv", index=False)
    dataset = add_files(tmp_path / "meter.csv", quantity="power")
    study = HOME.replace({"data.dataset": dataset, "data.start": None, "data.end": None})
    assert sentence(ANSWER, study).startswith("The PV data looks like consumption")
    mended = study.replace(blocks(ANSWER, Notice, study)[0].links[0].changes)
    assert (mended.use.load, mended.data.dataset) == (dataset, "example")
    assert self_use_case(mended.replace(DAY)).coverage.load_kwh == pytest.approx(24 * 0.2 + 6)


@pytest.mark.parametrize("night", [0, 0.01, -0.02, np.nan])
def test_pv_with_standby_or_no_values_at_night_is_pv_on_any_clock(night):
    sun = np.cos(np.arange(48) / 24 * 2 * np.pi)
    assert not runs_all_night(Record.from_values(np.where(sun > 0, sun, night), "2025-07-01", 3600, "power"))


def test_a_best_size_that_is_only_the_largest_allowed_says_so_and_is_not_rounded_past_it():
    study = HOME.replace({"use.pv_kw": 2, "use.largest_kw": 2.75, "use.export_price": 0.3})
    assert "The largest PV size allowed here pays best: 2.75 kW" in sentence(ANSWER, study)
    offer = next(each for each in blocks(ANSWER, Text, study) if each.title == "The best PV and battery")
    choice = next(each for each in blocks(ANSWER, Link, study) if each.label == "Choose this system")
    assert "Largest PV size, 2.75 kW" in offer.text and choice.changes["use.pv_kw"] == "2.75"


def test_the_money_tab_names_its_battery_and_a_limit_that_does_not_apply():
    names = [trace["name"] for trace in blocks("money", Chart)[0].figure["data"]]
    assert names == ["No limit", "If ramps were limited to 10 %/min", "Best size with your 5 kWh battery"]
    assert not any("urtail" in each.label for each in blocks("flows", Table)[0].columns)


def test_a_replacement_that_undoes_the_payback_is_named_and_marked():
    cash = np.array([[-1350.0, *[100] * 14, -200, *[100] * 10]])
    chart = cash_chart(self_use_case(HOME), HOME.prices, Money(*[np.zeros(1)] * 4, cash, cash))
    assert "pass zero in year 14, but the new battery pulls them back in year 15" in chart.reading
    assert {each["name"]: each["x"] for each in chart.figure["data"][2:]} == {"New battery": [15], "New inverter": [13]}


def test_the_cover_and_the_table_of_batteries_agree_with_the_answer():
    numbers = {item.label: item.value for item in blocks(ANSWER, KeyNumbers)[0].items}
    offers = blocks(COVER, Table)[1]
    assert offers.numeric() == [False, *[True] * 6]
    _, bare, own = offers.rows
    # 6 kW at 1,120 and 1,500 fixed; 5 usable kWh are 5 / 0.85 of nameplate at 420, and 800 to install.
    assert (own[1], own[2], own[-1]) == ("$11,491", numbers["Yearly bill"], numbers["Net present value"])
    (table,) = blocks("battery", Table)
    for row, offer in ((table.rows[0], bare), (table.rows[table.highlight], own)):
        assert [formats.bill(row[1]), formats.bill(row[2]), formats.money(row[-1])] == [offer[n] for n in (1, 2, -1)]


def test_a_plant_without_a_load_still_has_a_cover():
    assert build_view(PAGE.path, COVER, Study().replace({"plant.rated_kw": 5000})).origin


def test_a_reports_inputs_leave_out_the_rating_that_the_pv_size_replaces():
    assert "plant.rated_kw" in PAGE.as_taken(HOME)[1]
    assert "plant.rated_kw" not in PAGE.as_taken(HOME.replace({"use.pv_kw": None}))[1]


def test_periods_are_put_in_words():
    study = HOME.replace({"use.import_periods": "8-19 weekdays 0.4; 23:30-5 sat,mon nov-mar 0.09"})
    assert tariff_words(self_use_case(study), "€") == (
        "Import costs €0.09 a kWh from 23:30 to 5:00 on Monday and Saturday in November to March; otherwise €0.40 a "
        "kWh from 8:00 to 19:00 on weekdays; otherwise €0.32. Export earns €0.06 a kWh."
    )


def test_only_the_costs_that_are_still_the_presets_are_named():
    study = HOME.replace({"prices.pv_per_kw": 1400, "use.pv_fixed": 900, "use.inverter_per_kw": 0})
    text = cost_caution(study.prices, study.use).text
    assert text.startswith("These are a preset's: $420 a kWh of battery and $800 to install a battery.")
    assert cost_caution(study.prices, study.use, of_batteries=False) is None
