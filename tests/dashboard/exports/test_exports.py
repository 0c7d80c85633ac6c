import datetime as dt
import html
import io
import json
import re
import threading
import zipfile

import pytest
from python_calamine import CalamineWorkbook
from werkzeug.http import parse_options_header

from dashboard.app import create_app
from dashboard.exports import kinds
from dashboard.exports.chart_data import chart_columns
from dashboard.exports.contents import Chapter, Contents, Part, chosen_tabs, gather
from dashboard.exports.inputs import input_groups
from dashboard.exports.report import report_bytes
from dashboard.exports.workbook import workbook_bytes
from dashboard.shared import formats
from dashboard.shared.figures import axis, figure, line, plain
from dashboard.shared.page import ANSWER
from dashboard.shared.rule import rule_sentence
from dashboard.shared.view import Chart, KeyNumber, KeyNumbers, Notice, Origin, Sentence, Table, TableColumn, Text, View
from dashboard.studies import study_pages
from dashboard.studies.methods import link_targets, methods
from dashboard.studies.results import build_view
from engine.errors import InputError
from engine.runtime import progress
from engine.series import store
from engine.study.model import Study
from engine.study.references import references
from engine.version import __version__
from tests.sharing import AWKWARD, full_study, household, stored, sunshine

USE = "self-consumption"


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def markup(contents):
    """Return a report without its styles and scripts."""
    return re.sub("<(script|style)[ >].*?</\\1>", "", report_bytes(contents).decode(), flags=re.DOTALL)


def words(contents):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup(contents))).split())


def blocks(contents, kind):
    return [block for part in contents.parts() for block in part.view.flat() if isinstance(block, kind)]


@pytest.fixture(scope="module")
def everything():
    """Every page and tab, on a few days of the example."""
    return gather(Study.from_values({"data.start": "2021-06-01", "data.end": "2021-06-04"}), ["all"])


@pytest.fixture(scope="module")
def uploaded():
    return gather(full_study(), [f"{USE}:flows", "sizing", "worst-case"], "Roof in June")


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def test_every_chart_of_every_page_and_tab_links_to_a_method_that_the_report_holds(everything):
    assert len(list(everything.parts())) == sum(1 + len(page.tabs) for page in study_pages().values())
    assert [(part.label, part.view.blocks) for part in everything.parts() if part.failed] == []
    assert {chart.method for chart in blocks(everything, Chart)} - set(link_targets(methods()).values()) == set()
    page = markup(everything)
    assert set(re.findall('href="#(.*?)"', page)) - set(re.findall(' id="(.*?)"', page)) == set()


def test_the_report_holds_every_figure_unchanged_and_names_no_other_file(everything):
    report = report_bytes(everything).decode()
    embedded = re.findall('<script type="application/json">(.*?)</script>', report)
    first_page = [each for each in build_view("/sizing", "cover", everything.study).flat() if isinstance(each, Chart)]
    assert list(map(json.loads, embedded)) == [chart.figure for chart in (*first_page, *blocks(everything, Chart))]
    assert not re.search(r" src=|<link(?! rel=\"icon\" href=\"data:)", markup(everything))


def test_the_report_opens_with_what_an_operator_decides_from(everything):
    report = html.unescape(report_bytes(everything).decode())
    first_page = report[report.index('class="chapter cover"') :].partition('<section class="chapter">')[0]
    study, sizing = everything.study, everything.chapters[0]
    for words in (rule_sentence(study.rule, study.plant.rated_kw), "Compliance (%) in each day", "What it rests on"):
        assert words in first_page
    assert all(figure in first_page for figure in sizing.lead.strong) and first_page.count('class="card chart"') == 1
    assert "Specification" in [part.label for part in sizing.parts]


def test_the_workbook_holds_every_table_unrounded_and_a_sheet_for_every_chart(everything):
    results = list(sheets(workbook_bytes(everything)).values())[3:]
    expected = blocks(everything, Table | Chart)
    assert [rows[0][0] for rows in results] == [
        f"{block.title}{' (synthetic data)' * part.synthetic}"
        for part in everything.parts()
        for block in part.view.flat()
        if isinstance(block, Table | Chart)
    ]
    for block, rows in zip(expected, results, strict=True):
        if isinstance(block, Table):
            exact = {(row, column): value for row, column, value, _ in block.exact}
            cells = [exact.get((r, c), cell) for r, row in enumerate(block.rows) for c, cell in enumerate(row)]
            numbers = [cell for cell in cells if isinstance(cell, int | float)]
            written = [cell for row in rows[5:] for cell in row if isinstance(cell, float)]
            assert written == pytest.approx(numbers, rel=1e-15, abs=0)


def test_synthetic_data_is_marked_and_measured_data_is_not(everything, uploaded):
    measured = Contents("Roof", uploaded.study, [each for each in uploaded.chapters if each.page.path == f"/{USE}"])
    for contents, marked in ((everything, True), (measured, False)):
        assert ('class="badge"' in markup(contents)) is marked
        assert ("marked as synthetic" in str(sheets(workbook_bytes(contents))["Summary"])) is marked


def test_the_report_gives_answers_inputs_data_methods_and_version(uploaded):
    text = words(uploaded)
    for chapter in uploaded.chapters:
        assert chapter.lead.text.replace(" ", "") in text.replace(" ", "")
    for expected in (
        "Roof in June", f"Sunramp {__version__}", "Ramp limit 5 %/min", "Last day 2023-06-06", "Outline site.geojson",
        "Data: site.csv", "Column east", "25,910 of 25,920", "Made up.", "Load: meter.csv", "Data: earlier.csv",
    ):  # fmt: skip
        assert expected in text
    assert "<math" in markup(uploaded)


def test_no_export_gives_away_an_id(uploaded):
    exported = report_bytes(uploaded).decode() + str(sheets(workbook_bytes(uploaded)))
    assert not any(reference.id in exported for reference in references(uploaded.study))


def test_inputs_are_those_that_apply_in_the_units_of_the_study():
    def restated(values):
        contents = Contents("", Study.from_values(values), [Chapter(study_pages()[f"/{USE}"], [])])
        return {row.name: row.text for rows in input_groups(contents).values() for row in rows}

    usual = restated({"plant.rated_kw": 1234.5678, "cooling.cop": 2})
    assert (usual["rule.limit"], usual["use.pv_kw"], usual["use.limited"]) == ("10 %/min", "1,234.5678 kW", "yes")
    assert "use.yearly_kwh" in usual
    assert "cooling.cop" not in usual
    other = restated({"rule.unit": "mw", "use.load": stored("meter.csv", {"kW": household()}, 900, "power")})
    assert (other["rule.limit"], other["use.load"]) == ("10 MW/min", "meter.csv")
    assert "use.yearly_kwh" not in other


def test_the_workbook_restates_inputs_and_key_numbers_as_numbers(uploaded):
    book = sheets(workbook_bytes(uploaded))
    inputs = {row[5]: row[2:5] for row in book["Inputs"]}
    assert inputs["rule.limit"] == [5, "%/min", "changed"]
    assert inputs["data.end"][0] == dt.date(2023, 6, 6)
    rate = next(item for tiles in blocks(uploaded, KeyNumbers) for item in tiles.items if "SCR" in item.label)
    assert [rate.label, pytest.approx(rate.exact[0], rel=1e-15), "%", rate.note] in book["Summary"]
    assert formats.percent(rate.exact[0]) == rate.value


@pytest.mark.parametrize(
    ("amount", "shown", "number", "unit"),
    [
        (formats.energy(1234.5678), "1.23 MWh", 1234.5678, "kWh"),
        (formats.money(-4_503_210.5), "−$4.50 million", -4_503_210.5, "$"),
        (formats.per(formats.money(0.08204), "/kWh"), "$0.0820/kWh", 0.08204, "$/kWh"),
        (formats.per(formats.bill(1234.56, 'E"R'), " a year"), '1,235 E"R a year', 1234.56, 'E"R a year'),
        (formats.bill(-0.001), "$0.00", -0.001, "$"),
        (formats.percent(99.99612), "99.996 %", 99.99612, "%"),
        (formats.percent(0.0000719), "under 0.001 %", 0.0000719, "%"),
        (formats.plural(3, "day"), "3 days", 3, "days"),
        (formats.power(None), "not defined", "not defined", ""),
    ],
)
def test_a_rounded_amount_reaches_the_workbook_as_its_number(amount, shown, number, unit):
    table = Table(id="t", title="Facts", columns=[TableColumn(label=x) for x in "ab"], rows=[["Fact", amount]])
    view = View(blocks=[KeyNumbers(items=[KeyNumber(label="Key", value=amount, note="n")]), table], origin=None)
    cached = View.model_validate_json(view.model_dump_json())
    book = sheets(workbook_bytes(Contents("", Study(), [Chapter(study_pages()["/days"], [Part("", cached)])])))
    assert amount == shown == cached.blocks[1].rows[0][1]
    assert ["Key", number, unit, "n"] in book["Summary"]
    assert book["Facts"][5] == ["Fact", number]


def test_chart_columns_follow_each_kind_of_trace():
    times = ["2024-06-21T12:00:00", "2024-06-21T12:00:01"]
    traces = [line("PV", times, [1, None], "red"), line(plain("<a> & $"), times, [3, 4], "red", yaxis="y2")]
    assert chart_columns(figure(traces, axis("Time"), axis("kW"), yaxis2=axis("kWh"))) == [
        ("Time", [dt.datetime(2024, 6, 21, 12), dt.datetime(2024, 6, 21, 12, 0, 1)]),
        ("PV: kW", [1, None]),
        ("<a> & $: kWh", [3, 4]),
    ]
    heat = {"x": [1, 2], "y": [10, 15], "z": [[5, 6], [7, 8]], "colorbar": {"title": {"text": "%"}}}
    assert chart_columns(figure([heat], axis("a"), axis("b"))) == [
        ("a", [1, 2, 1, 2]),
        ("b", [10, 10, 15, 15]),
        ("%", [5, 6, 7, 8]),
    ]
    flow = {"node": {"label": ["PV", "Load"]}, "link": {"source": [0], "target": [1], "value": [9]}}
    assert chart_columns(figure([flow], None, None)) == [("From", ["PV"]), ("To", ["Load"]), ("Flow", [9])]


def test_a_bent_axis_and_a_calendar_give_their_true_values(everything):
    def columns(path, part, title):
        charts = [each for each in build_view(path, part, everything.study).flat() if isinstance(each, Chart)]
        return next(chart_columns(each.figure) for each in charts if title in each.title)

    calendar = dict(columns("/days", ANSWER, "Calendar"))
    assert sorted(calendar["Date"]) == [dt.date(2021, 6, day) for day in range(1, 5)]
    assert list(calendar) == ["Date", "Category", "DARR"]
    limits = [values for heading, values in columns("/sizing", "day", "June") if heading == "Limit: Ramp (%/min)"]
    assert limits == [pytest.approx([-10, -10]), pytest.approx([10, 10])]


def test_a_page_that_cannot_answer_shows_its_message_once_and_the_others_answer():
    hourly = Study.from_values({"data.dataset": stored("hours.csv", {"ghi": sunshine(3, 3600)}, 3600, "ghi")})
    study = hourly.replace({"use.load": "0" * 32})
    with pytest.raises(InputError) as caught:
        build_view(f"/{USE}", ANSWER, study)
    contents = gather(study, [f"{USE}:all", "worst-case"])
    assert [[part.failed for part in chapter.parts] for chapter in contents.chapters] == [[False], [True]]
    assert f"No result. {caught.value}" in words(contents)
    assert str(caught.value) in str(sheets(workbook_bytes(contents))["Summary"])


def test_a_view_does_not_outlive_its_data_and_names_the_input_that_is_gone():
    study = full_study()
    build_view(f"/{USE}", ANSWER, study)
    store.delete_dataset(study.use.load, "sender")
    with pytest.raises(store.DataGone) as caught:
        build_view(f"/{USE}", ANSWER, study)
    assert caught.value.field == "use.load"


def test_the_choice_of_pages_and_tabs():
    assert chosen_tabs([f"{USE}:money", "sizing", f"{USE}:flows"]) == {
        "/sizing": ["specification"],
        f"/{USE}": ["flows", "money", "matching"],
    }
    for choice, message in (([], "at least one"), (["size"], "no page 'size'"), ([f"{USE}:x"], "Choose from flows")):
        with pytest.raises(InputError, match=message):
            chosen_tabs(choice)


@pytest.mark.parametrize("text", [AWKWARD, "<r>rich</r>", "{=1+1}", "https://example.org", "'", "History"])
def test_any_text_stays_text_in_every_place_of_both_exports(text):
    chart = figure([line(plain(text), [plain(text)], [1], "red")], axis(plain(text)), axis(""))
    shown = [
        Sentence(text=text, strong=[text[:3]]),
        Text(text=text),
        Notice(text=text),
        KeyNumbers(items=[KeyNumber(label=text, value=text, note=text)]),
        Table(id="t", title=text, note=text, columns=[TableColumn(label=text)], rows=[[text]]),
        Chart(id="c", title=text, reading=text, method="", figure=chart),
    ]
    study = Study.from_values({"data.dataset": stored(text, {text: household()}, 900, "power", notes=[text])})
    view = View(blocks=shown, origin=Origin(text=text))
    contents = Contents(text, study, [Chapter(study_pages()[f"/{USE}"], [Part("", view)])])

    assert not re.search("<(img|b|r)[ >]", markup(contents))
    assert html.unescape(markup(contents)).count(text) >= 19
    content = workbook_bytes(contents)
    summary, inputs, data, table, series = sheets(content).values()
    assert [text, text, "", text] in summary
    assert summary[0][0] == inputs[1][2] == data[0][1] == text
    assert table[4:] == [[text], [text]]
    assert series[4:] == [[text, text], [text, 1]]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(re.search(b"<f[ >]|TargetMode", parts.read(name)) for name in parts.namelist())


def asked(client, kind, **body):
    while (response := client.post(f"/share/{kind}", json={"watcher": "w", **body})).status_code == 202:
        assert 0 <= response.json["fraction"] <= 1
    return response


@pytest.mark.parametrize(
    ("title", "start"),
    [
        ("", "sunramp"),
        ('../"a";\r\nSet-Cookie: x=<b>', "a-Set-Cookie-x-b"),
        ("=Süd 太陽", "Süd-太陽"),
        ("..", "sunramp"),
    ],
)
def test_a_title_becomes_a_plain_file_name_in_the_headers(client, uploaded, title, start):
    query = uploaded.study.to_query()
    responses = {
        "report.html": asked(client, "report", query=query, choice=[USE], title=title),
        "workbook.xlsx": asked(client, "workbook", query=query, choice=[USE], title=title),
        "study.sunramp": client.get("/share/study", query_string={"title": title}),
    }
    for ending, response in responses.items():
        header = response.headers["Content-Disposition"]
        assert header.isascii()
        assert parse_options_header(header) == ("attachment", {"filename": f"{start}-{ending}"})


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("report", {"choice": []}, "Choose at least one page."),
        ("report", {"choice": "all"}, "cannot be read"),
        ("workbook", {"choice": [USE], "query": "rule.limit=-1"}, "Ramp limit must be"),
        ("report", {"choice": [USE], "query": f"data.dataset={'0' * 32}"}, "no longer on this server"),
        ("check", {"query": f"sizing.pinned=data.dataset%3D{'0' * 32}"}, "pinned study is no longer"),
    ],
)
def test_a_refusal_is_plain_text_with_its_cause(client, kind, body, message):
    response = asked(client, kind, **body)
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert message in response.text


def test_an_export_reports_progress_and_stops_when_cancelled(client, monkeypatch):
    stopped = threading.Event()

    def endless(*_):
        try:
            while not stopped.wait(0.01):
                progress.report(0.5, "Gathering")
        finally:
            stopped.set()

    monkeypatch.setattr(kinds, "gather", endless)
    ask = {"watcher": "impatient", "choice": [USE]}
    while (reply := client.post("/share/report", json=ask).json)["words"] != "Gathering":
        pass
    assert reply["fraction"] == pytest.approx(0.45)
    client.post("/share/cancel", json=ask)
    assert stopped.wait(10)


def test_an_export_that_outgrows_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setenv("SUNRAMP_MAX_STUDY_MB", "20")
    with pytest.raises(InputError, match=r"Writing the report would take about 3\d MB"):
        kinds.export_job("report", "v=1", ["worst-case"], "")


def test_no_number_on_any_page_reaches_the_workbook_as_rounded_text(everything):
    one_number = re.compile(r"[−+]?[$€]?\d[\d,]*(\.\d+)?( million)?( ?(%|[kMGT]?Wh?|min|[shC]|years?))?(/\w+| a year)?")
    texts = [(item.label, item.value) for row in blocks(everything, KeyNumbers) for item in row.items if not item.exact]
    for table in blocks(everything, Table):
        exact = {(row, column) for row, column, _, _ in table.exact}
        cells = (((r, c), cell) for r, row in enumerate(table.rows) for c, cell in enumerate(row))
        # The first column names its row.
        texts += [(table.id, cell) for at, cell in cells if isinstance(cell, str) and at[1] and at not in exact]
    names = {"days"}  # whose categories are called 1 to 5
    assert len(texts) > 20
    rounded = [(where, text) for where, text in texts if one_number.fullmatch(text) and where not in names]
    assert not rounded, str(rounded)


def test_no_export_speaks_of_clicks(everything):
    assert any(chart.hint for chart in blocks(everything, Chart))
    assert re.findall(r"(?:Click|Drag) [a-z][^.]*", words(everything) + str(sheets(workbook_bytes(everything)))) == []
