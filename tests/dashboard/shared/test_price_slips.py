"""A price in the wrong unit is pointed out before the answer that rests on it."""

import pytest

from dashboard.cli import main
from dashboard.shared.page import ANSWER, WITHOUT_PRICES
from dashboard.shared.price_slips import price_slip
from dashboard.studies.results import build_view
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.stored import power_csv

DAY = "data.start=2021-07-12&data.end=2021-07-12"


def slip(query):
    study = Study.from_query(query)
    return price_slip(study, study.values())


@pytest.mark.parametrize(
    ("path", "name", "typed", "label", "meant"),
    [
        ("/sizing", "prices.energy_price", 60, "It is per MWh", 0.06),
        ("/hybrid", "hybrid.price", 120, "It is per MWh", 0.12),
        ("/self-consumption", "use.import_price", 32, "It is in cents", 0.32),
    ],
)
def test_a_page_opens_with_the_warning_and_its_button_mends_the_price(path, name, typed, label, meant):
    study = Study.from_query(f"{DAY}&{name}={typed}")
    warning = build_view(path, ANSWER, study).blocks[0]
    mended = study.replace(next(link.changes for link in warning.links if link.label == label))
    assert warning.level == "warning" and mended.values()[name] == meant
    assert slip(mended.to_query()) is None


def test_it_stays_off_other_pages_and_the_operators_copy():
    study = Study.from_query(f"{DAY}&prices.energy_price=60")
    for path, part in (("/days", ANSWER), ("/sizing", WITHOUT_PRICES)):
        assert "Check the price" not in build_view(path, part, study).model_dump_json()


def test_prices_that_can_be_meant_pass():
    assert not any(slip(Study.from_values(preset.values).to_query()) for preset in PRESETS.values())
    assert not slip("use.import_price=0.95")
    assert not slip("use.import_price=31&prices.currency=JPY")
    assert not slip("use.import_price=150&prices.battery_per_kwh=450000")  # pesos


@pytest.mark.parametrize(("kwh", "price", "warns"), [(2000, 1.1, 1), (2000, 550, 1), (2, 1.1e6, 1), (2000, 1.1e6, 0)])
def test_a_quote_in_millions_or_per_kwh_or_for_mwh_is_named(kwh, price, warns):
    found = slip(f"prices.battery_per_kwh=250&compare.designs=kwh=0; name=Acme,kwh={kwh},price={price}")
    assert (found and found.title) == ("Check Acme" if warns else None)


def test_a_command_prints_it_first(tmp_path, capsys):
    (tmp_path / "plant.csv").write_bytes(power_csv(7200))
    assert main(["size", str(tmp_path / "plant.csv"), "--sizes", "1", "--energy-price", "60"]) == 0
    assert capsys.readouterr().out.startswith("Warning: Check the price of energy. It is read as $60.0 a kWh")
