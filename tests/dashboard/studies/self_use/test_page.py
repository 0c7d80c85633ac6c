import re

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.shared.page import ANSWER, COVER
from dashboard.shared.view import Chart, KeyNumbers, Notice
from dashboard.studies.results import build_view
from dashboard.studies.self_use.page import PAGE
from engine.errors import InputError
from engine.study.model import Study
from tests.stored import add_files

DAYS = Study.from_values({"data.start": "2021-06-30", "data.end": "2021-07-02"})
PARTS = [ANSWER, COVER, *(tab.id for tab in PAGE.tabs)]


@pytest.mark.parametrize(
    "changes",
    [
        {"use.battery_kwh": 7, "use.limiter": "published", "prices.currency": "CHF"},
        {"use.limited": False, "use.other_limits": "", "use.export_price": 0.3},
        {"use.battery_kwh": 7, "use.dispatch": "ideal", "use.export_periods": "11-13 -0.1", "use.demand_charge": 9},
        {"use.import_periods": "6:30-9 0.4", "use.export_limit_pct": 0, "rule.direction": "down"},
        {"use.pv_kw": 1e8, "use.yearly_kwh": 1, "rule.unit": "mw", "use.other_limits": "1,2,3,4"},
        {"use.pv_kw": 0.001, "use.yearly_kwh": 1e11, "use.largest_kw": 0.001, "prices.pv_per_kw": 0},
    ],
)
def test_every_part_draws_valid_figures_and_no_undefined_numbers(changes):
    for part in PARTS:
        view = build_view(PAGE.path, part, DAYS.replace(changes))
        assert view.origin.synthetic
        for block in view.flat():
            if isinstance(block, Chart):
                assert go.Figure(block.figure).data
            words = block.model_dump_json(exclude={"figure"})
            assert not re.search(r"\b(nan|inf|not defined)\b", words, re.IGNORECASE), words


def test_a_day_outside_the_record_is_named():
    with pytest.raises(InputError, match="2020-01-01 is outside the PV data") as raised:
        build_view(PAGE.path, "day", DAYS.replace({"use.day": "2020-01-01"}))
    assert raised.value.field == "use.day"


def test_zooming_draws_every_second():
    figure = PAGE.zooms["day"](DAYS.replace({"use.day": "2021-07-01"}), "2021-07-01 12:00", "2021-07-01 12:05:00.5")
    times = np.array(figure["data"][0]["x"], dtype="datetime64[s]")
    assert set(np.diff(times).astype(int)) == {1}
    assert str(times[1]) == "2021-07-01T12:00:00"


def test_the_sankey_diagram_balances_at_the_battery():
    chart = next(build_view(PAGE.path, "flows", DAYS.replace({"use.battery_kwh": 7})).flat())
    node, link = (chart.figure["data"][0][key] for key in ("node", "link"))
    battery = next(index for index, label in enumerate(node["label"]) if label.startswith("Battery"))
    into, out = (np.dot(link["value"], np.equal(link[end], battery)) for end in ("target", "source"))
    assert into == pytest.approx(out, rel=0.01)
    assert into > 7


def titles_and_tiles(study):
    blocks = list(build_view(PAGE.path, ANSWER, study).flat())
    tiles = {item.label: item for block in blocks if isinstance(block, KeyNumbers) for item in block.items}
    notices = [block for block in blocks if isinstance(block, Notice)]
    assert len(notices) <= 2
    notices += [block for block in build_view(PAGE.path, "matching", study).flat() if isinstance(block, Notice)]
    return {notice.title: notice for notice in notices}, tiles


def test_the_panels_behind_a_size_are_stated_and_can_be_priced_in_kwp():
    assert "The panels are ideal" in titles_and_tiles(DAYS)[0]
    tilted = DAYS.replace({"plant.tilt_deg": 30, "use.pv_kw": 6, "prices.pv_per_kw": 1200})
    notice = titles_and_tiles(tilted)[0]["Sizes are inverter (AC) ratings"]
    assert notice.text == "6 kW carries 7.2 kWp of panels, so $1,200 a kW is $1,000 a kWp."
    left = {"", "Less than a year", "The costs are not yours"}
    assert set(titles_and_tiles(tilted.replace(notice.links[0].changes))[0]) == left


def test_hours_cannot_price_a_limit_and_generated_seconds_give_a_range(data):
    hourly = DAYS.replace({"data.dataset": add_files(data / "formats/pvgis_tmy.csv")})
    assert titles_and_tiles(hourly)[1]["Cost of 10 %/min"].value == "Not known"
    cost = titles_and_tiles(hourly.replace({"data.generate": True}))[1]["Cost of 10 %/min"]
    low, high = re.search(r"\$([\d.]+) to \$([\d.]+) from medium to extreme", cost.note).groups()
    assert float(low) < float(cost.value.removeprefix("$").removesuffix(" a year")) < float(high)


def test_a_meter_is_not_silently_given_the_examples_sun_or_taken_for_a_house_without_pv(data):
    notices, _ = titles_and_tiles(Study().replace({"use.load": add_files(data / "formats/fluvius_en_15min.csv")}))
    assert {"This is not your weather", "This site seems to have PV already"} <= set(notices)
