from urllib.parse import urlsplit

import pytest
from python_calamine import CalamineWorkbook

from dashboard.cli import main
from engine.series import store
from engine.study.model import Study
from tests.sharing import OUTLINE, full_study, household, sunshine, write_csv

USE = "self-consumption"


def sheet(path, name):
    return CalamineWorkbook.from_path(str(path)).get_sheet_by_name(name).to_python()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    write_csv("site.csv", {"ghi": sunshine(step_s=60)}, 60)
    write_csv("meter.csv", {"load_kw": household()}, 900)
    (tmp_path / "work" / "site.geojson").write_bytes(OUTLINE)
    return tmp_path / "work"


def test_files_a_study_file_and_a_link_give_the_same_results(folder, empty_home, sunramp, monkeypatch):
    described = ["site.csv", "--lat", "36.1", "--lon", "-79.95", "--to", "2023-06-06", "--rated-kw", "7.5"]
    described += ["--set", "use.load=meter.csv", "--set", "worst.outline=site.geojson", "--set", "rule.limit=5"]
    outputs = ["--report", "a.html", "--workbook", "a.xlsx", "--study-file", "a.sunramp"]
    written = sunramp("export", *described, *outputs, "--include", f"{USE}:flows", "--title", "Roof")
    assert written == {"report": "a.html", "workbook": "a.xlsx", "study_file": "a.sunramp", "notes": []}
    assert "<h1>Roof</h1>" in (folder / "a.html").read_text(encoding="utf-8")
    assert not list(empty_home.glob("datasets/*")) + list(empty_home.glob("attachments/*"))

    monkeypatch.setenv("SUNRAMP_HOME", str(folder / "another installation"))
    link = sunramp("open", "a.sunramp", "--url", "https://ramps.example/")["link"]
    study = Study.from_query(link.removeprefix("https://ramps.example/?"))
    assert (study.plant.rated_kw, study.rule.limit, str(study.data.end)) == (7.5, 5, "2023-06-06")
    assert store.open_attachment(study.worst.outline).content == OUTLINE
    for source in ("a.sunramp", link):
        sunramp("export", source, "--workbook", "b.xlsx", "--include", f"{USE}:flows", "--title", "Roof")
        for name in ("Summary", "Inputs", "Energy by month"):
            assert sheet("b.xlsx", name) == sheet("a.xlsx", name)
    assert store.open_dataset(study.use.load).info.files == ["meter.csv"]

    direct = sunramp(USE, "--pv", "site.csv", "--load", "meter.csv", "--rated-kw", "7.5", "--pv-to", "2023-06-06")
    heading, *_, total = sheet("a.xlsx", "Energy by month")[4:]
    assert total[heading.index("Available PV (kWh)")] == pytest.approx(direct["pv_kwh"], rel=1e-6)


def test_a_link_brings_its_page_with_all_tabs_and_takes_changes(folder, sunramp):
    link = f"http://ramps.example/{USE}?{full_study(60).to_query()}&tab=money"
    sunramp(
        "export", link, "--workbook", "a.xlsx", "--study-file", "a.sunramp", "--set", "rule.limit=", "--column", "west"
    )
    assert "Self-consumption: Money" in [row[0] for row in sheet("a.xlsx", "Summary")]
    inputs = {row[5]: row[2] for row in sheet("a.xlsx", "Inputs")}
    assert (inputs["rule.limit"], inputs["data.column"], inputs["plant.rated_kw"]) == (10, "west", 7.5)
    reopened = sunramp("open", "a.sunramp")["link"]
    assert f"/{USE}?" in reopened
    assert reopened.endswith("&tab=money")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "rule.limit"], "--set takes SECTION.NAME=VALUE"),
        (["--set", "rule.limt=5"], "no setting called 'rule.limt'"),
        (["--set", "rule.limit=fast"], "rule.limit: Ramp limit must be a number"),
        (["--set", "worst.outline=absent.geojson"], "absent.geojson: No such file"),
        (["--include", "sizes"], "no page 'sizes'"),
        (["--workbook", "absent/a.xlsx"], "no such folder"),
        (["site.csv", "--workbook", "site.csv"], "named twice"),
        (["site.csv", "--from", "2023-06-05T12:00"], "whole days"),
        (["absent.sunramp"], "absent.sunramp: No such file"),
        (["site.csv", "a.sunramp"], "not several"),
        ([f"https://ramps.example/days?v=1&data.dataset={'0' * 32}"], "save a study file there"),
        (["https://ramps.example/days?v=1", "--tz", "UTC"], "--tz describes data files"),
    ],
)
def test_bad_input_is_named_and_no_file_is_touched(folder, refused, words, message):
    (folder / "a.html").write_text("earlier")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert message in refused("export", *words, "--report", "a.html")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_there_must_be_something_to_write_and_a_study_file_to_open(folder, refused):
    assert "--report, --workbook or --study-file" in refused("export", "site.csv")
    assert "site.csv is not a Sunramp study file" in refused("open", "site.csv")


def test_a_report_takes_lines_under_its_title_and_goes_without_methods(folder, sunramp):
    about = ["--about", "Meter 7", "--about", "By Ann"]
    sunramp("export", "site.csv", "--include", "days", "--report", "a.html", *about, "--no-methods")
    report = (folder / "a.html").read_text(encoding="utf-8")
    assert "Meter 7\nBy Ann" in report and "the_methods" not in report


def test_flags_for_files_get_a_warning_where_the_example_answers(folder, capsys):
    assert main(["export", "--study-file", "a.sunramp"]) == 0 and not capsys.readouterr().err
    assert main(["export", "--lat", "50", "--lon", "8", "--column", "a", "--study-file", "a.sunramp"]) == 0
    said = capsys.readouterr().err
    assert "--column is ignored" in said and "--lat and --lon move only the sun" in said and "Miami" in said


def test_a_preset_fills_the_study_before_the_settings(folder, sunramp):
    sunramp("export", "site.csv", "--preset", "commercial", "--set", "plant.dc_kw=550", "--study-file", "a.sunramp")
    study = Study.from_query(urlsplit(sunramp("open", "a.sunramp")["link"]).query)
    assert (study.plant.rated_kw, study.plant.dc_kw, study.battery.max_c_rate) == (500, 550, 2)
