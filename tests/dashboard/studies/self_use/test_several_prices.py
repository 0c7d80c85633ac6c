import json

import numpy as np
import pandas as pd
import pytest

from dashboard.shared.page import ANSWER
from dashboard.shared.remedies import remedy_links
from dashboard.shared.view import Notice
from dashboard.studies.results import build_view
from engine.errors import InputError
from engine.money.tariff import price_record
from engine.reading import ReadOptions, read_files
from engine.series.dataset import Dataset, read_info
from engine.study.model import Study
from tests.stored import add_files

HOURS = pd.date_range("2021-06-01", periods=72, freq="h", tz="UTC", name="time")
BUY, FIXED, SPOT = "Import (ct/kWh)", "Feed-in fixed (ct/kWh)", "Feed-in spot (ct/kWh)"


def written(path, columns):
    pd.DataFrame(columns, HOURS).to_csv(path)
    return path


@pytest.fixture
def prices(tmp_path):
    return written(tmp_path / "tariff.csv", {BUY: 30.5, FIXED: 8.5, SPOT: 4.5})


def test_the_commands_ask_which_export_price(sunramp, refused, prices, tmp_path):
    pv = written(tmp_path / "pv.csv", {"PV power (kW)": np.maximum(-9 * np.cos(np.arange(72) * np.pi / 12), 0)})
    words = ["self-consumption", "--pv", pv, "--import-prices", prices, "--export-prices", prices]
    assert f"Which is yours: {FIXED} or {SPOT}? Use --export-prices-column." in refused(*words)
    result = sunramp(*words, "--export-prices-column", SPOT)
    assert result["export_income"] == pytest.approx(0.045 * result["export_kwh"])
    assert result["import_cost"] == pytest.approx(0.305 * result["import_kwh"])
    assert f"{SPOT}? Use --prices-column." in refused("hybrid", "--prices", prices)


@pytest.mark.parametrize(("path", "name"), [("/self-consumption", "use.export_prices"), ("/hybrid", "hybrid.prices")])
def test_the_pages_ask_with_a_button_for_each(prices, path, name):
    study = Study.from_values({name: add_files(prices, quantity="price")})
    with pytest.raises(InputError, match="several export prices") as asked:
        build_view(path, ANSWER, study)
    answers = remedy_links(asked.value)
    assert [link.changes for link in answers] == [{f"{name}_column": FIXED}, {f"{name}_column": SPOT}]

    def first_notice(study):
        return next(each for each in build_view("/data", ANSWER, study).blocks if isinstance(each, Notice))

    assert first_notice(study).links[:2] == answers
    assert "0.0450 per kWh" in first_notice(study.replace(answers[1].changes)).text


def test_the_export_price_beside_the_import_price_is_offered(prices):
    dataset = add_files(prices, quantity="price")
    notice = build_view("/data", ANSWER, Study.from_values({"use.import_prices": dataset})).blocks[0]
    assert (notice.links[0].label, notice.links[0].changes["use.export_prices"]) == (
        "Use its export price too",
        dataset,
    )


@pytest.mark.parametrize(
    ("columns", "main", "bought", "sold"),
    [
        ({BUY: 30.5, FIXED: 8.5, SPOT: 8.5}, None, 0.305, 0.085),
        ({BUY: 30.5, FIXED: 8.5, SPOT: 4.5}, SPOT, 0.305, 0.045),
        ({BUY: 30.5, "Night (ct/kWh)": 20.5, FIXED: 8.5}, "Night", 0.205, 0.085),
    ],
)
def test_nothing_is_asked_twice_or_in_vain(tmp_path, columns, main, bought, sold):
    path = written(tmp_path / "tariff.csv", columns)
    dataset = read_files(path, ReadOptions(quantity="price", column=main), tmp_path / "read")
    found = [price_record(dataset, None, side, "prices").read(0, 1)[0] for side in ("import", "export")]
    assert found == pytest.approx([bought, sold])


def test_a_link_to_prices_that_were_stored_without_findings_keeps_the_first(prices, tmp_path):
    dataset = read_files(prices, ReadOptions(quantity="price"), tmp_path / "read")
    earlier = read_info(json.dumps(dataset.info.model_dump(exclude={"findings"})).encode())
    assert price_record(Dataset(earlier, dataset.folder), None, "export", "prices").name.endswith(FIXED)
