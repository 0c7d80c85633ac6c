import numpy as np
import pandas as pd
import pytest

from dashboard.studies.data.page import PAGE
from dashboard.studies.results import build_view
from engine.series.record import Site
from engine.study.model import Study
from engine.study.site_check import site_warning
from tests.stored import add_files
from tests.weather_services import sunshine

BRISBANE = {"plant.latitude": -27.5, "plant.longitude": 153}
OAHU = {"plant.latitude": 21.3, "plant.longitude": -158.1}


def brisbane(tmp_path, heading="GHI (W/m2)", days=20, lost=slice(0), **options):
    """Store a clear December in Brisbane, with timestamps in UTC and no site."""
    times = pd.date_range("2023-12-01", periods=days * 144, freq="10min", tz="UTC", name="time")
    light = pd.Series(sunshine(times + pd.Timedelta("5min"), Site(-27.5, 153))["ghi"], times, name=heading)
    light.drop(times[lost]).to_csv(tmp_path / "site.csv")
    return {"data.dataset": add_files(tmp_path / "site.csv", **options)}


def notices(path, values):
    view = build_view(path, "answer", Study.from_values(values))
    return [block for block in view.blocks if block.kind == "notice"]


def table(tab, values, name):
    return next(
        block for block in PAGE.tab(tab).build(Study.from_values(values)).flat() if getattr(block, "id", "") == name
    ).rows


def test_the_headline_follows_the_period_and_a_meter_read_as_load_offers_its_export(tmp_path):
    times = pd.date_range("2024-06-01", periods=72, freq="h", name="time")
    columns = {"Import (kW)": 1 + times.hour % 2, "Export (kW)": 5 * (times.hour == 12)}
    pd.DataFrame(columns, times).to_csv(tmp_path / "meter.csv")
    offer = PAGE.answer(Study.from_values({"use.load": add_files(tmp_path / "meter.csv")})).blocks[1].blocks[-1]
    study = Study.from_values({**offer.changes, "data.start": "2024-06-02"})
    text = PAGE.answer(study).blocks[0].text
    assert text.startswith("The study runs on Export (kW)") and "from 2 Jun 2024 to 3 Jun 2024, 10.0 kWh in all" in text
    assert PAGE.answer(study.replace({"data.start": "2030-01-01"})).blocks[1].level == "warning"


@pytest.mark.parametrize("tab", PAGE.tabs, ids=lambda tab: tab.id)
def test_every_tab_opens_on_the_example(tab):
    assert build_view("/data", tab.id, Study()).blocks


def test_the_specific_yield_is_by_the_panels_rating():
    energy, specific, _ = PAGE.tabs[-1].build(Study.from_values({"plant.dc_kw": 13})).blocks[0].items
    assert specific.exact == (pytest.approx(energy.exact[0] / 13), "kWh/kWp")


def test_a_long_gap_is_named_in_the_sites_time(tmp_path):
    values = brisbane(tmp_path, lost=slice(144, 144 * 12)) | BRISBANE
    numbers = next(block for block in PAGE.answer(Study.from_values(values)).blocks if block.kind == "numbers").items
    assert (numbers[2].note, numbers[3].value) == ("1 gap of 11 d", "Australia/Brisbane")
    assert table("quality", values, "gaps")[0][0] == "2023-12-02 10:00"
    (note,) = (text for _, text in table("notes", values, "notes") if "gap" in text)
    assert "from 2023-12-02 10:00" in note


def test_a_warning_goes_everywhere_once_it_is_mended(tmp_path):
    values = brisbane(tmp_path)
    assert "time zone looks wrong" in notices("/data", values)[0].text
    assert "Warning" in dict(table("notes", values, "notes"))
    assert not [each for each in notices("/data", values | BRISBANE) if "daylight" in each.text]
    assert "Warning" not in dict(table("notes", values | BRISBANE, "notes"))


@pytest.mark.parametrize("heading", ["GHI (W/m2)", "PV (kW)", "Export (kW)"])
def test_daylight_that_is_not_the_sites(tmp_path, heading):
    values = brisbane(tmp_path, heading)
    assert site_warning(Study.from_values(values)) is site_warning(Study.from_values(values | BRISBANE)) is None
    assert "does not match the sun at 21.30° N, 158.10° W" in site_warning(Study.from_values(values | OAHU))
    other_hemisphere = site_warning(Study.from_values(values | BRISBANE | {"plant.latitude": 27.5}))
    assert bool(other_hemisphere) == (heading != "Export (kW)")


def test_data_that_names_its_site_is_not_moved_far_unsaid(tmp_path):
    values = brisbane(tmp_path, lat=-27.5, lon=153)
    assert site_warning(Study.from_values(values | {"plant.latitude": -27.6, "plant.longitude": 152.3})) is None
    assert "730 km from" in site_warning(
        Study.from_values(values | {"plant.latitude": -33.9, "plant.longitude": 151.2})
    )
    assert "25.80° N, 80.27° W" in site_warning(Study.from_values(OAHU))


@pytest.mark.parametrize("path", ["/data", "/days", "/self-consumption", "/check"])
def test_the_pages_warn_of_a_wrong_site(tmp_path, path):
    values = brisbane(tmp_path, "PV (kW)", days=3) | {"plant.rated_kw": 1000, "use.yearly_kwh": 1e6}
    values |= {"rule.window_s": 600}
    for site, count in ((BRISBANE, 0), (OAHU, 1)):
        assert sum("The daylight in the data" in each.text for each in notices(path, values | site)) == count


@pytest.mark.parametrize(
    ("zone", "noon"), [("Europe/Berlin", "03:00"), ("Australia/Perth", "10:00"), ("Australia/Sydney", "")]
)
def test_a_zone_from_elsewhere_than_the_weather(tmp_path, zone, noon):
    found = notices("/self-consumption", brisbane(tmp_path, days=2) | BRISBANE | {"use.site_tz": zone})
    texts = [each.text for each in found if each.links and each.links[0].changes == {"use.site_tz": None}]
    assert [f"noon at about {noon}" in text for text in texts] == [True] * bool(noon)


def test_a_meter_file_that_also_holds_pv_offers_it(tmp_path):
    times = pd.date_range("2024-06-01", periods=72, freq="h", name="time")
    columns = {"Load (kW)": 1 + times.hour % 2, "PV (kW)": np.maximum(5 - abs(times.hour - 12), 0)}
    pd.DataFrame(columns, times).to_csv(tmp_path / "meter.csv")
    study = Study.from_values({"use.load": add_files(tmp_path / "meter.csv", role="load")})
    offer = PAGE.answer(study).blocks[1].blocks[0]
    assert offer.label == "Use PV (kW) as the PV"
    assert "The study runs on PV (kW)" in PAGE.answer(study.replace(offer.changes)).blocks[0].text


def test_prices_are_confirmed_in_their_own_currency(tmp_path):
    times = pd.date_range("2024-06-01", periods=48, freq="h", name="time")
    pd.DataFrame({"Price (EUR/MWh)": 100 + 200 * (times.hour >= 18)}, times).to_csv(tmp_path / "spot.csv")
    values = {"use.import_prices": add_files(tmp_path / "spot.csv", quantity="price")}
    (notice,) = notices("/data", values)
    assert notice.title == "These prices are in use for import" and "labelled $" in notice.text
    assert "from 0.100 to 0.300 €/kWh, 0.150 on average" in notice.text
    assert notices("/data", values | notice.links[0].changes)[0].level == "info"


def test_a_site_settles_a_zone_that_was_guessed_from_clock_changes(tmp_path):
    times = pd.date_range("2024-03-05", "2024-03-15", freq="h", tz="America/Chicago")
    light = sunshine(times + pd.Timedelta("30min"), Site(30.3, -97.7))["ghi"]
    pd.DataFrame({"GHI (W/m2)": light}, times.tz_localize(None).rename("time")).to_csv(tmp_path / "site.csv")
    values = {"data.dataset": add_files(tmp_path / "site.csv")}
    assert "Warning" in dict(table("notes", values, "notes"))
    notes = table("notes", values | {"plant.latitude": 30.3, "plant.longitude": -97.7}, "notes")
    assert "Warning" not in dict(notes) and "read as America/Chicago" in notes[-1][1]
