import dataclasses
import re
from pathlib import Path

import pytest

from dashboard.exports import contents as gathering
from dashboard.exports import methods_used as choosing
from dashboard.exports.contents import Chapter, Contents, Part, gather
from dashboard.exports.inputs import input_groups
from dashboard.exports.sources import data_sources
from dashboard.exports.workbook import workbook_bytes
from dashboard.shared.page import COVER
from dashboard.shared.view import Chart, Sentence, View
from dashboard.studies import study_pages
from dashboard.studies.methods import link_targets, methods
from engine.errors import InputError
from engine.series import store
from engine.series.dataset import Understood
from engine.study.model import Study
from tests.dashboard.exports.test_exports import markup, sheets
from tests.sharing import AWKWARD, stored, sunshine


def contents_of(path, values, **more):
    chart = Chart(id="c", title="", reading="", method="events", figure={"data": [], "layout": {}})
    chapter = Chapter(study_pages()[path], [Part("", View(blocks=[chart], origin=None))])
    return Contents("Roof", Study.from_values(values), [chapter], **more)


def sections(path, values):
    return {each.anchor for method in choosing.methods_used(contents_of(path, values)) for each in method.headings}


def meter(**details):
    return {"data.dataset": stored("meter.csv", {"export": sunshine(3, 60) / 100}, 60, "power", **details)}


def test_a_metered_plant_gets_only_the_methods_that_it_used():
    plain = sections("/check", meter())
    assert plain == {
        "checking-a-plant", "what-is-checked", "compliance-of-a-plant", "events", "gaps-in-an-export",
        "reading-and-checking-data", "from-rows-to-a-regular-record", "gaps-codes-and-negative-values",
        "the-operator-s-rule", "how-operators-measure-a-ramp", "compliance",
    }  # fmt: skip
    assert sections("/check", meter(understood=Understood(quantity="counter"))) - plain == {"running-counters"}
    assert sections("/check", meter() | {"rule.source": "hawaii"}) - plain == {"rules-to-start-from"}


def test_fetched_weather_brings_its_source_the_clouds_and_the_plant_model():
    weather = {"data.dataset": stored("Asti", {"ghi": sunshine(3, 3600)}, 3600, "ghi", source="PVGIS")}
    held = sections("/sizing", weather | {"data.generate": True, "plant.tilt_deg": 30, "battery.ageing": True})
    assert held >= {"weather-for-a-place", "the-cloud-model", "the-full-plant-model", "ageing"}
    assert not held & {"the-example-year", "running-counters", "sam-s-controller", "clocks-and-time-zones"}


def test_every_section_and_setting_that_the_choice_names_exists():
    source = Path(choosing.__file__).read_text(encoding="utf-8")
    assert set(re.findall(r'"([a-z]+(?:-[a-z]+)+)"', source)) <= set(link_targets(methods()).values())
    assert set(re.findall(r'"([a-z]+\.[a-z_]+)"', source)) <= set(Study().values())


def test_a_report_without_methods_links_to_none_and_the_lines_under_the_title_stay_text():
    contents = contents_of("/check", meter(), about=["Meter 7", AWKWARD], with_methods=False)
    page = markup(contents)
    assert set(re.findall('href="#(.*?)"', page)) <= set(re.findall(' id="(.*?)"', page))
    assert "Method" not in page and "<img" not in page and "Meter 7\n=1+1 &lt;img" in page
    assert [row[0] for row in sheets(workbook_bytes(contents))["Summary"][:3]] == ["Roof", "Meter 7", AWKWARD]


@pytest.mark.parametrize(("failing", "opening"), [("", "/days"), ("/days", "/cooling")])
def test_the_report_opens_with_the_cover_of_any_page_that_can_give_one(monkeypatch, failing, opening):
    def view(path, part, _):
        if (path, part) == (failing, COVER):
            raise InputError("No cover.")
        return View(blocks=[Sentence(text=f"{part} of {path}")], origin=None)

    pages = {
        path: dataclasses.replace(page, cover=None if path == "/worst-case" else page.answer)
        for path, page in study_pages().items()
    }
    monkeypatch.setattr(gathering, "study_pages", lambda: pages)
    monkeypatch.setattr(gathering, "build_view", view)
    page = markup(gather(Study.from_values(meter()), ["worst-case", "days", "cooling"]))
    assert re.search(r"(cover|answer) of \S+", page)[0] == f"cover of {opening}"


def test_the_data_part_says_that_it_describes_the_whole_record():
    facts = dict(data_sources(contents_of("/check", meter() | {"data.start": "2023-06-06"}))[0].facts)
    assert facts["Days used"].startswith("Only those from 2023-06-06.")
    assert "of the whole record: 4,320 of 4,320" in facts["Coverage"]


def test_a_blank_site_is_that_of_the_data_or_not_given(monkeypatch):
    def longitude():
        rows = input_groups(contents_of("/sizing", values))["Site and plant"]
        return next(row.text for row in rows if row.name == "plant.longitude")

    values = meter()
    assert longitude() == "−79.95°, from the data"
    dataset = store.open_dataset(values["data.dataset"])
    without = dataclasses.replace(dataset, info=dataset.info.model_copy(update={"site": None}))
    monkeypatch.setattr(store, "open_dataset", lambda _: without)
    assert longitude() == "not given"
