import re

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.shared import formats, paths
from dashboard.shared.view import Chart, KeyNumbers, Link, Notice, Sentence, Table
from dashboard.studies.days.page import PAGE
from dashboard.studies.results import build_view
from engine.days.classes import classify_days
from engine.errors import InputError
from engine.series import store
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.record import Site
from engine.sky.example import example_hours
from engine.sky.synthetic import generate_seconds
from engine.study.days import classified
from engine.study.model import Study

ARCH = 1000 * np.maximum(np.sin(np.pi * (np.arange(1440) + 0.5 - 360) / 720), 0)
CLOUDY = ARCH * np.random.default_rng(6).uniform(0.3, 1.2, (3, 1440))


def stored(*columns, quantities=None, step_s=60, name="Site", site=None):
    described = [
        Column(name=f"S{n}", quantity=quantity, digest=f"{hash(values.tobytes())}", east_m=40 * n, north_m=0)
        for n, (values, quantity) in enumerate(zip(columns, quantities or ["ghi"] * len(columns), strict=True))
    ]
    grid = {"start_ns": 1_710_892_800 * 10**9, "step_ns": step_s * 10**9, "length": columns[0].size, "tz": "UTC"}
    with store.scratch_folder() as folder:
        dataset = Dataset(DatasetInfo(name=name, columns=described, site=site, **grid), folder)
        for index, values in enumerate(columns):
            values.tofile(dataset.column_path(index))
        return store.add_dataset(dataset, "tests")


def study(dataset, **days):
    return Study.from_values({"data.dataset": dataset, **{f"days.{name}": value for name, value in days.items()}})


def blocks(view, kind):
    return [block for block in view.flat() if isinstance(block, kind)]


def notices(view):
    return " ".join(f"{notice.title} {notice.text}" for notice in blocks(view, Notice))


def sites(view):
    return [row[0] for row in blocks(view, Table)[0].rows]


RECORDS = {
    "example": lambda: Study.from_values({"data.start": "2021-06-01", "data.end": "2021-06-02"}),
    "sensors and meter": lambda: study(
        stored(*CLOUDY, ARCH / 100, quantities=["ghi"] * 3 + ["power"], site=Site(40, 0))
    ),
    "inverters": lambda: study(stored(*CLOUDY, quantities=["power"] * 3)),
    "darkness": lambda: study(stored(np.zeros(1440), np.zeros(1440))),
    "three minutes": lambda: study(stored(ARCH[700:703], np.array([1, np.nan, 5]))),
    "hours": lambda: study(stored(np.tile(ARCH[::60], 3), step_s=3600, site=Site(40, 0))),
}


@pytest.mark.parametrize("name", RECORDS)
def test_every_part_of_the_page_draws_with_no_undefined_number(name):
    own = RECORDS[name]()
    headings = re.findall(r"^#+ (.+)", (paths.METHODS / "days.md").read_text(encoding="utf-8"), re.MULTILINE)
    anchors = {re.sub(r"\W+", "-", heading.lower()) for heading in headings}
    for build in (PAGE.answer, *(tab.build for tab in PAGE.tabs)):
        for block in build(own).flat():
            if isinstance(block, Chart):
                assert go.Figure(block.figure).data
                assert block.method in anchors
            shown = formats.table_texts(block) if isinstance(block, Table) else block.model_dump(exclude={"figure"})
            assert not re.search(rf"\b(nan|inf|{formats.NOT_DEFINED})\b", str(shown))


def test_coarse_data_is_never_classed_without_the_warning():
    own = RECORDS["hours"]()
    for build in (PAGE.answer, *(PAGE.tab(name).build for name in ("shares", "ramps", "violations", "table"))):
        assert "DARR is understated" in notices(build(own))
    assert "understated" in next(PAGE.downloads["days"](own))["Warning"].iloc[0]


def test_the_papers_sites_are_shown_only_where_they_compare():
    light, build = stored(ARCH), PAGE.tab("shares").build
    assert "Ontario 80 MW, 2010" in sites(build(study(light)))
    for unlike in (study(light, thresholds="2,13,23,33"), RECORDS["inverters"](), RECORDS["hours"]()):
        assert sites(build(unlike)) == ["This study", "Mar"]


def test_other_datasets_stand_beside_the_study_and_their_names_stay_text():
    other = stored(CLOUDY[0], name="<b>Roof</b>")
    view = PAGE.tab("shares").build(study(stored(ARCH), compare_1=other, compare_3=other))
    table = blocks(view, Table)[0]
    assert [(row[0], row[-1]) for row in table.rows[2:4]] == [("1. <b>Roof</b>", 100), ("2. <b>Roof</b>", 100)]
    assert "1. &lt;b&gt;Roof&lt;/b&gt;" in blocks(view, Chart)[1].figure["data"][0]["y"]


def test_a_compared_dataset_that_is_gone_can_be_left_out():
    with pytest.raises(InputError, match="no longer on this server") as refusal:
        PAGE.tab("shares").build(study(stored(ARCH), compare_2="0" * 32))
    assert refusal.value.remedy.changes == {"days.compare_2": None}


@pytest.mark.parametrize(("tab", "first", "last"), [("sensors", 0, 2), ("shells", 0, -1)])
def test_the_example_network_fills_the_sensor_tabs(tab, first, last):
    view = PAGE.tab(tab).build(Study())
    rows = blocks(view, Table)[0].rows
    assert view.origin.synthetic and "24 sensors" in view.origin.text
    assert rows[first][-3] > rows[last][-3] > 0  # the standard deviation of one sensor's ramps, and of all


def test_plant_power_may_come_from_another_dataset():
    light, meter = stored(*CLOUDY), stored(np.where(ARCH > 500, 8.0, 2.0), quantities=["power"])
    build = PAGE.tab("sensors").build
    row = blocks(build(study(light, meter_dataset=meter)), Table)[0].rows[-1]
    assert (row[0], row[-1]) == ("Plant power", pytest.approx(60))
    with pytest.raises(InputError, match="is not power"):
        build(study(light, meter_dataset=light))


def test_a_wrong_rating_of_power_is_pointed_out_with_its_cure():
    notice = build_view("/days", "answer", study(stored(ARCH, quantities=["power"]))).blocks[0]
    assert notice.links[0].changes == {"plant.rated_kw": "1000"}


def test_a_long_record_shows_one_year_and_links_to_the_others():
    view = PAGE.answer(study(stored(np.tile(ARCH[::60], 800), step_s=3600), day="2025-05-05"))
    dates = [date for trace in blocks(view, Chart)[0].figure["data"] for date in trace["customdata"]]
    assert (len(dates), min(dates)) == (365, "2025-01-01")
    assert [link.label for link in blocks(view, Link)[1:]] == ["2024", "2026"]


def test_a_day_outside_the_record_falls_back_and_says_so():
    view = PAGE.answer(study(stored(np.concatenate([ARCH, CLOUDY[0]])), day="1999-01-01"))
    assert "1 January 1999 has no data" in notices(view)
    assert blocks(view, Chart)[1].title == "21 March 2024: category 5"


@pytest.mark.parametrize(("direction", "way", "limit_at"), [("up", "rises", 10), ("down", "falls", -10)])
@pytest.mark.parametrize("name", ["example", "inverters", "darkness"])
def test_a_rule_that_binds_one_way_draws_one_limit(name, direction, way, limit_at):
    own = RECORDS[name]().replace({"rule.direction": direction})
    ramps, violations = (PAGE.tab(tab).build(own) for tab in ("ramps", "violations"))
    assert not re.search(r"\binf\b", f"{ramps} {violations}") and "are free" in notices(violations)
    if name != "darkness":
        assert f"are {way} beyond the limit" in ramps.blocks[0].text
        assert blocks(ramps, Chart)[0].figure["data"][-1]["x"][::3] == pytest.approx([limit_at])


def test_each_window_of_the_rule_has_its_distribution_and_its_own_limit():
    rule = {"rule.window_s": 600, "rule.limit": 2.5, "rule.also_limits": "5 %/s", "rule.tolerance_pct": 10}
    view = PAGE.tab("ramps").build(RECORDS["example"]().replace(rule))
    limits = {chart.title: chart.figure["data"][-1]["x"][3] for chart in blocks(view, Chart)[::2]}
    assert limits == pytest.approx({"Histogram, 10 min": 27.5, "Histogram, 1 min": 2.75, "Histogram, 1 s": 5.5})
    assert "10 min ramps" in view.blocks[0].text


def test_a_window_shorter_than_the_step_is_a_notice():
    own = RECORDS["inverters"]()
    for tab in ("ramps", "violations"):
        assert "cannot be judged" not in notices(PAGE.tab(tab).build(own))
        view = PAGE.tab(tab).build(own.replace({"rule.also_limits": "1 MW/s"}))
        assert "cannot be judged" in notices(view) and blocks(view, Table)


def test_sites_that_are_not_shown_get_no_chart_and_no_caption():
    view = PAGE.tab("shares").build(RECORDS["inverters"]())
    assert [chart.id for chart in blocks(view, Chart)] == ["months"] and "Table III" not in str(view)


def test_shares_under_modelled_clouds_are_ranges_that_hold_each_level():
    april = Study.from_values({"data.start": "2021-04-01", "data.end": "2021-04-20"})
    shares = []
    for level in ("medium", "high", "extreme"):
        classes = classify_days(generate_seconds(example_hours(), level).between("2021-04-01", "2021-04-21"))
        shares.append(round(100 * (classes.category == 5).mean()))
    sentence, numbers = (blocks(PAGE.answer(april), kind)[0] for kind in (Sentence, KeyNumbers))
    assert shares[0] < shares[2]
    assert f"{shares[0]} to {shares[2]} % are highly variable" in sentence.text and "DARR" not in sentence.text
    assert numbers.items[4].value == f"{shares[0]} to {shares[2]} %"
    assert f"about {shares[1]} % are highly variable" in blocks(PAGE.drafts[0].build(april), Sentence)[0].text
    assert PAGE.drafts[0].build(study(stored(CLOUDY.ravel()))) is None


def test_seconds_generated_from_power_are_classed_as_the_whole_plants():
    hours = stored(50 * CLOUDY.reshape(-1, 60).mean(axis=1) * np.tile([1, 0.6], 36), quantities=["power"], step_s=3600)
    point = study(hours).replace({"data.generate": True, "plant.rated_kw": 50_000, "plant.smoothing": "off"})
    darr = [classified(each)[1].measures.darr.sum() for each in (point, point.replace({"plant.smoothing": "auto"}))]
    assert darr[1] < 0.85 * darr[0]


def test_without_a_site_the_shares_of_clear_and_overcast_days_are_unknown():
    (table,) = blocks(PAGE.tab("shares").build(study(stored(np.concatenate([ARCH, CLOUDY[0]])))), Table)
    own, paper = (dict(zip([column.label for column in table.columns], table.rows[n], strict=True)) for n in (0, -1))
    assert (own["Category 1 clear (%)"], own["Category 1 overcast (%)"], own["Category 1 (%)"]) == (None, None, 50)
    assert paper["Category 1 (%)"] == paper["Category 1 clear (%)"] + paper["Category 1 overcast (%)"] > 0
