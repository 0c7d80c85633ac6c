import numpy as np
import pytest

from engine.reading import ReadOptions, read_files
from engine.series import store


@pytest.fixture(scope="module")
def melpitz(data, home):
    """The address of the measured window with the paper's plant."""
    with store.scratch_folder() as folder:
        options = ReadOptions(column="S2", quantity="ghi")
        dataset = read_files([data / "melpitz" / "melpitz_ghi_1s.csv.gz"], options, folder, all_columns=False)
        return f"/cooling?data.dataset={store.add_dataset(dataset, 'tests')}&plant.rated_kw=1000&cooling.start=09:15"


def test_the_measured_window_and_its_fair_comparison(planner, melpitz):
    planner.open(melpitz)
    assert "cuts the mean ramp by 99.4 %" in planner.sentence
    assert planner.numbers().items() >= {"Mean ramp": "21.0 W/s", "Imported": "22.0 kWh"}.items()
    alone = planner.table("cases")[1]
    assert (alone["Mean ramp (kW/s)"], alone["Largest ramp (kW/s)"], alone["Exported (kWh)"]) == (
        "3.40",
        "12.8",
        "28.2",
    )
    assert "perfect forecast" in planner.text
    grid_kw = [float(row["battery_only.grid_kw"]) for row in planner.csv("schedule")]
    assert np.abs(np.diff(grid_kw)).mean() == pytest.approx(3.397, rel=0.001)

    planner.tab("Fair comparison")
    at_one = next(row for row in planner.table("betas") if row["β (kW)"] == "1")
    assert list(at_one.values())[1:5] == ["3.54", "29.2", "3.63", "29.0"]
    assert "all the cooling itself gains" in planner.text


def test_a_bad_start_gets_a_message_and_a_way_back(planner, melpitz):
    planner.open(melpitz).set("cooling.start", "2013-09-08 23:00")
    assert "does not fit in the data" in planner.text
    assert not planner.card("grid-power").count()
    planner.follow("Go to the most variable window")
    assert "8 Sep 2013, cooling cuts" in planner.sentence


def test_a_click_on_the_day_moves_the_window(planner, melpitz):
    planner.open(f"{melpitz}&tab=window")
    plot = planner.card("window-day").locator(".nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    planner.changing(lambda: planner.page.mouse.click(box["x"] + box["width"] * 0.51, box["y"] + 50, delay=100))
    assert "from 09:45 on 8 Sep 2013" in planner.sentence


def test_the_example_opens_with_an_answer_and_runs_the_papers_studies(planner):
    planner.open("/cooling?data.start=2021-05-08&data.end=2021-05-08&cooling.minutes=3&tab=battery")
    assert "8 May 2021, cooling cuts the mean ramp" in planner.sentence
    batteries = [row["Battery with cooling (kWh)"] for row in planner.table("equal-batteries")]
    assert batteries == ["0", "0.100", "0.200", "0.300", "0.400", "0.700", "1.00"]
    planner.tab("Seasons")
    assert [row["When"] for row in planner.table("season-windows")] == [
        "Spring morning",
        "Spring noon",
        "Spring evening",
    ]
