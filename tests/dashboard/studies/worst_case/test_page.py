import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from dashboard.shared.page import ANSWER
from dashboard.shared.view import Chart, Notice, Sentence
from dashboard.studies.results import build_view
from dashboard.studies.worst_case.page import PAGE
from dashboard.studies.worst_case.views import sources
from engine.errors import InputError
from engine.reading import ReadOptions, read_files
from engine.series import store
from engine.study.model import Study
from engine.worst_case.examples import drifting_field
from engine.worst_case.motion import Vector
from tests.naive.worst_case import box, cloud_shadows, geojson, network_files

PLACES = np.random.default_rng(5).uniform(-150, 150, (8, 2))
PARTS = [ANSWER, *(tab.id for tab in PAGE.tabs)]


def attach(text):
    return store.add_attachment(store.Attachment("<b>file</b>", text.encode()))


def upload(path, positions=None):
    with store.scratch_folder() as folder:
        return store.add_dataset(read_files([path], ReadOptions(), folder, positions=positions), "planner")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder, values = tmp_path_factory.mktemp("network"), cloud_shadows(PLACES, 10, 90)
    times = pd.date_range("2024-06-21 11:00", periods=values.shape[1], freq="s", tz="UTC", name="time")
    pd.DataFrame({"power_kw": values.mean(axis=0) / 100}, times).to_csv(folder / "power.csv")
    return {
        "network": upload(*network_files(folder, values, PLACES)),
        "power": upload(folder / "power.csv"),
        "outline": attach(geojson([box(0, 0, 200, 100), box(50, 25, 100, 75)], [box(300, 0, 340, 50)])),
        "table": attach("time,speed,toward\n2024-06-21 11:00,10,70\n2024-06-21 11:20,9,100\n"),
    }


@pytest.mark.parametrize(
    "query",
    [
        "",
        "worst.network={network}&worst.outline={outline}&worst.window=trailing",
        "data.dataset={power}&worst.table={table}&worst.edges=true",
        "data.dataset={power}&worst.k_min=1&plant.cloud_speed_m_s=0.1&plant.rated_kw=1e7&worst.step_s=3600",
    ],
)
def test_every_part_draws_valid_figures_and_plain_words(stored, query):
    study = Study.from_query(query.format(**stored))
    for part in PARTS:
        blocks = list(build_view(PAGE.path, part, study).flat())
        charts = [block for block in blocks if isinstance(block, Chart)]
        assert all(go.Figure(chart.figure).data for chart in charts)
        words = {word for block in blocks if isinstance(block, Sentence) for word in block.text.lower().split()}
        assert charts
        assert words.isdisjoint({"nan", "none", "inf", "defined"})


@pytest.mark.parametrize(
    ("query", "output", "motion"),
    [
        ("worst.table={table}", "Example network", "Example network"),
        ("data.dataset={power}", "power", None),
        ("data.dataset={power}&worst.table={table}", "power", "<b>file</b>"),
        ("data.dataset={network}", "sensors", "sensors"),
        ("data.dataset={power}&worst.network={network}&worst.measured=data", "power", "sensors"),
    ],
)
def test_the_check_takes_the_planners_own_data_first(stored, query, output, motion):
    comparison = sources.comparison(Study.from_query(query.format(**stored)))
    assert comparison.output.name.startswith(output)
    assert comparison.motions == Vector(10, 60) if motion is None else comparison.motions.name.startswith(motion)


@pytest.mark.parametrize(
    ("query", "part", "field", "message"),
    [
        ("worst.outline={table}", ANSWER, "worst.outline", "is not GeoJSON"),
        ("worst.network={power}", "motion", "worst.network", "has a position"),
        ("worst.motion_source=table", "scores", "worst.table", "Choose a cloud motion table"),
        ("worst.day=2030-01-01", "envelope", "worst.day", "no measured ramps on 2030-01-01"),
        ("worst.table_tz=Mars", ANSWER, "worst.table_tz", "not a time zone"),
    ],
)
def test_a_fault_is_put_beside_its_field(stored, query, part, field, message):
    with pytest.raises(InputError, match=message) as refusal:
        build_view(PAGE.path, part, Study.from_query(query.format(**stored)))
    assert refusal.value.field == field


def test_zooming_draws_every_sample():
    figure = PAGE.zooms["envelope"](Study(), "2021-06-15 12:00:00.2", "2021-06-15 12:05")
    assert (figure["data"][0]["x"][0], len(figure["data"][0]["x"])) == ("2021-06-15T12:00:00", 301)


def test_the_answer_follows_a_rule_for_rises_only_and_the_tightest_of_several_limits():
    def answer(values):
        return next(build_view("/worst-case", ANSWER, Study().replace(values)).flat()).text

    rises = {"rule.direction": "up"}
    assert "leaves falls free, so one such drop needs no battery" in answer(rises)
    by_speed = next(build_view("/worst-case", "speed", Study().replace(rises)).flat())
    assert "Ramp limit" not in [trace["name"] for trace in by_speed.figure["data"]]
    assert answer({"rule.also_limits": "25 %/10 min; 1 %/min up"}) == answer({"rule.limit": "2.5"}) != answer({})


def network_study(tmp_path, *bearings):
    """Eight sensors under clouds at 10 m/s, which move toward each bearing in turn for two hours."""
    pieces = [drifting_field(PLACES, np.arange(0.0, 7200, 2), Vector(10, bearing), seed=1) for bearing in bearings]
    values = 600 + 150 * np.tanh(np.hstack(pieces))
    times = pd.date_range("2024-06-21 09:00", periods=values.shape[1], freq="2s", tz="UTC", name="time")
    names = [f"ghi_{n}" for n in range(len(PLACES))]
    pd.DataFrame(values.T, times, names).to_csv(tmp_path / "network.csv")
    pd.DataFrame(PLACES, pd.Index(names, name="name"), ["east_m", "north_m"]).to_csv(tmp_path / "places.csv")
    return Study.from_values({"data.dataset": upload(tmp_path / "network.csv", tmp_path / "places.csv")})


def offers(study):
    links = (link for block in PAGE.answer(study).blocks if isinstance(block, Notice) for link in block.links)
    return [link for link in links if link.label == "Use the measured motion"]


@pytest.mark.parametrize("bearings", [[200], [20, 200]], ids=["steady", "turning"])
def test_the_answer_offers_a_networks_motion_until_it_is_taken(tmp_path, bearings):
    study = network_study(tmp_path, *bearings)
    (offer,) = offers(study)
    taken = study.replace(offer.changes)
    assert taken.plant.cloud_speed_m_s == pytest.approx(10, rel=0.25)
    assert taken.worst.direction_deg % 180 == pytest.approx(20, abs=20)
    assert not offers(taken)
    assert ("No one vector fits" in build_view(PAGE.path, "motion", study).blocks[0].text) == (len(bearings) > 1)
