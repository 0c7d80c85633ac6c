import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from dashboard.exports.chart_data import chart_columns
from dashboard.exports.contents import gather
from dashboard.exports.sources import data_sources
from dashboard.shared.page import ANSWER, COVER
from dashboard.shared.view import Chart, Notice, Sentence, Table
from dashboard.studies.check.page import PAGE
from dashboard.studies.results import build_view
from engine.errors import InputError
from engine.study.model import Study
from tests.stored import add_files

ARCH = np.maximum(np.sin(np.pi * (np.arange(1440) - 360) / 720), 0)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """Minutes of a 10 MW plant from 30 May: a trip on 31 May, twenty dips on 2 June, and a gap on 3 June."""
    export = np.tile(9 * ARCH - 0.02, (5, 1))
    export[1, 720:730] = -1
    export[3, 600:800:10] -= 3
    export[4, 700:730] = np.nan
    times = pd.date_range("2024-05-30", periods=export.size, freq="min", tz="Europe/Berlin", name="time")
    columns = {"ghi": np.tile(1000 * ARCH, 5), "PV (MW)": np.tile(9 * ARCH, 5), "POI (MW)": export.ravel()}
    pd.DataFrame(columns, times).to_csv(file := tmp_path_factory.mktemp("plant") / "plant.csv")
    return Study.from_values({"data.dataset": add_files(file), "plant.rated_kw": 10_000})


def shown(study, kind, part=ANSWER):
    return [block for block in build_view("/check", part, study).flat() if isinstance(block, kind)]


def sentence(study):
    return shown(study, Sentence)[0].text


def notices(study):
    return " ".join(f"{notice.title} {notice.text}" for notice in shown(study, Notice))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rule.limit": 500},
        {"plant.rated_kw": 10**7},
        {"rule.direction": "up", "rule.period": "day", "rule.compliance_pct": 99},
        {"rule.measure": "means", "rule.window_s": 600, "rule.limit": 1, "rule.also_limits": "1 MW/min down"},
        {"rule.measure": "range", "rule.period": "week", "rule.compliance_pct": 100, "rule.limit": 0.0001},
        {"rule.measure": "step", "rule.period": "month", "data.column": "ghi"},
    ],
)
def test_every_part_can_be_drawn(plant, changes):
    for part in (ANSWER, COVER, *(tab.id for tab in PAGE.tabs)):
        view = build_view("/check", part, plant.replace(changes))
        assert view.blocks and not re.search(r"\b(nan|inf|None)\b", view.model_dump_json())
        for chart in (block for block in view.flat() if isinstance(block, Chart)):
            assert go.Figure(chart.figure).data


def test_the_export_is_checked_and_not_the_main_column(plant):
    assert sentence(plant).startswith("The plant broke the limit in 42 events from 30 May to 3 June 2024")
    assert "The worst month is June 2024" in sentence(plant) and "The column POI (MW) is checked" in notices(plant)
    assert shown(plant, Table, "events")[0].rows[0][:4] == [
        "2024-05-31 12:00:00",
        60,
        "Fall",
        pytest.approx(9.98, 1e-3),
    ]
    assert ("Column", "POI (MW)") in data_sources(gather(plant, ["check"]))[0].facts
    assert sentence(plant.replace({"data.column": "PV (MW)"})).startswith("The plant kept the rule")


def test_each_period_is_held_against_the_requirement(plant):
    study = plant.replace({"rule.period": "day", "rule.compliance_pct": 99})
    assert "missed the required compliance" in sentence(study) and "1 of 5 days missed 99 %" in sentence(study)
    assert [row[2] for row in shown(study, Table, "periods")[0].rows] == ["Met"] * 3 + ["Missed", "Met", "Missed"]
    missed = next(trace for trace in shown(study, Chart)[0].figure["data"] if trace["name"] == "Missed")
    opened = shown(study.replace({"check.event": missed["customdata"][0]}), Chart, "events")[0]
    assert "Event 3 of 42" in opened.title and "2024-06-02" in opened.title


def test_nothing_but_a_measurement_passes_for_one(plant):
    assert "modelled from irradiance" in sentence(plant.replace({"data.column": "ghi"}))
    example = Study.from_values({"data.start": "2021-06-01", "data.end": "2021-06-02"})
    assert sentence(example).startswith("The example's uncontrolled output") and "Not a measured" in notices(example)
    generating = plant.replace({"data.generate": True, "data.bridge_s": 300})
    assert sentence(generating) == sentence(plant) and "checks the measured values" in notices(generating)
    assert shown(generating, Table, "events") == shown(plant, Table, "events")
    with pytest.raises(InputError, match="cannot be judged") as refusal:
        sentence(generating.replace({"rule.also_limits": "1 MW/s"}))
    assert refusal.value.remedy is None
    assert "does not fit the data" in sentence(plant.replace({"plant.rated_kw": None}))


def test_missing_time_is_stated(plant):
    assert "1 gap, 30 min in all, about 30 min of it" in notices(plant)
    june = plant.replace({"data.start": "2024-06-01", "data.end": "2024-06-30", "rule.period": "month"})
    assert "from 1 to 3 June 2024" in sentence(june) and "Days without data" in notices(june)
    assert shown(june, Table, "periods")[0].rows[-1][-1] == pytest.approx(100 * (3 * 1440 - 30) / (30 * 1440))


@pytest.mark.parametrize(
    ("required", "outcome", "caveat"),
    [
        # 40 violations in 2,111 counted minutes, and the gap hides 31 more. 98 % of 2,142 allows 42.
        (96, "met", "may hide violations, but too few to change this verdict."),
        (98, "met", "may hide violations, and 3 more would change this verdict."),
        (98.13, "missed", "could change this verdict."),
        (99, "missed", "cannot change this verdict."),
    ],
)
def test_the_verdict_says_whether_the_gaps_could_change_it(plant, required, outcome, caveat):
    text = sentence(plant.replace({"data.start": "2024-06-01", "rule.compliance_pct": required}))
    assert text.startswith(f"The plant {outcome}") and text.endswith(f"about 1.4 % of the producing time {caveat}")


def test_one_month_is_told_plainly_and_drawn_by_day(plant):
    june = plant.replace({"data.start": "2024-06-01", "rule.period": "month", "rule.compliance_pct": 98})
    assert sentence(june) == sentence(june.replace({"rule.period": "record"}))
    assert shown(june, Chart)[0].title == shown(june, Chart, COVER)[0].title == "Compliance in each day"
    table = shown(june, Table, "periods")[0]
    assert [row[0] for row in table.rows] == ["2024-06-01", "2024-06-02", "2024-06-03", "Whole month"]
    assert "" not in table.rows[0] and table.note.endswith("holds for the whole month, and is met.")
    facts = dict(shown(june, Table, COVER)[0].rows)
    assert facts["Plant"] == "10.0 MW AC, measured as POI (MW)" and "1 gap, 30 min" in facts["Coverage"]


def test_the_verdict_names_only_days_with_data(tmp_path):
    times = pd.date_range("2024-05-31", periods=4 * 1440, freq="min", name="time")
    export = pd.DataFrame({"Export (kW)": np.tile(9 * ARCH - 0.1, 4)}, times)
    export[times.day != 1].to_csv(tmp_path / "meter.csv")
    study = Study.from_values({"data.dataset": add_files(tmp_path / "meter.csv"), "plant.rated_kw": 10})
    study = study.replace({"data.start": "2024-06-01", "rule.period": "day", "rule.compliance_pct": 99})
    assert "from 2 to 3 June 2024" in sentence(study)
    assert sentence(study).endswith(
        "about 33 % of the producing time may hide violations, and 8 more would change this verdict."
    )
    assert "Counted as zero" not in build_view("/check", "gaps", study).model_dump_json()


def test_the_shade_of_an_event_covers_the_move_of_the_output(plant):
    shade = shown(plant, Chart, "events")[0].figure["layout"]["shapes"][0]
    assert (shade["x0"][11:16], shade["x1"][11:16]) == ("11:59", "12:00")


@pytest.mark.parametrize("text", ["noon", "NaT", "2024-13-45"])
def test_a_time_that_is_none_is_refused_at_its_field(plant, text):
    with pytest.raises(InputError, match="is not a time") as refusal:
        shown(plant.replace({"check.event": text}), Chart, "events")
    assert refusal.value.field == "check.event"


def test_the_charts_data_has_one_row_for_each_period_in_order(plant):
    chart = shown(plant.replace({"rule.period": "day", "rule.compliance_pct": 99}), Chart)[0]
    columns = dict(chart_columns(chart.figure))
    assert [str(day) for day in columns["Day"]] == list(pd.date_range("2024-05-30", periods=5).strftime("%Y-%m-%d"))
    assert (columns["Required (%)"], columns["Verdict"]) == ([99] * 5, ["Met", "Met", "Met", "Missed", "Met"])
