"""The command against `check`, the links from sizing, and what the memo and the operator's copy hold."""

import io
import re
import zipfile

import pytest

from dashboard.exports.contents import gather
from dashboard.exports.report import report_bytes
from dashboard.exports.workbook import workbook_bytes
from dashboard.shared.view import Link, Table
from dashboard.studies.results import build_view
from engine.errors import InputError
from engine.study.model import Study
from tests.stored import power_csv

DAYS = "plant.rated_kw=500&data.start=2021-07-12&data.end=2021-07-13&rule.compliance_pct=99&battery.max_c_rate=2"
OFFERS = "name=<b>A</b>,kwh=150,kw=400,price=76543; kwh=20,kw=40,prices.battery_per_kwh=987; kwh=0,controller=none"
STUDY = Study.from_query(f"{DAYS}&prices.currency=XYZ&prices.energy_price=0.0617").replace({"compare.designs": OFFERS})


def rows(view, name):
    table = next(block for block in view.flat() if isinstance(block, Table) and block.id == name)
    return [column.label for column in table.columns[1:]], {row[0]: row[1:] for row in table.rows}


def link(view, label):
    return next(block for block in view.flat() if isinstance(block, Link) and block.label == label)


def body(contents):
    return re.search(r"<main.*</main>", report_bytes(contents).decode(), flags=re.DOTALL)[0]


def test_check_finds_the_same_compliance_in_each_exported_series(sunramp, tmp_path):
    (tmp_path / "plant.csv").write_bytes(power_csv(3 * 3600))
    rule = ["--rated-kw", 10, "--compliance", 90]
    designs = ["name=A,kwh=0.01,kw=0.5", "kwh=2,kw=8,controller=held", "kwh=0"]
    flags = [word for design in designs for word in ("--design", design)]
    found = sunramp("compare", tmp_path / "plant.csv", *rule, *flags, "--series", tmp_path / "out.csv")
    assert [row["name"] for row in found["designs"]] == ["A", "2 kWh", "No battery"]
    assert [row["passed"] for row in found["designs"]] == [False, True, False]
    for number, row in enumerate(found["designs"], 1):
        checked = sunramp("check", tmp_path / f"out-{number}.csv", "--column", "delivered_kw", *rule)
        assert checked["compliance_pct"] == pytest.approx(90 + row["margin_points"])
        assert row["by_year"][9] == {
            "year": 10,
            "capacity_pct": 100,
            "worst_period_pct": row["worst_period_pct"],
            "passed": row["passed"],
        }


def test_a_wrong_design_names_its_flag(refused):
    assert "--design: Design 2: Enter its capacity" in refused("compare", "--design", "kwh=1", "--design", "kw=1")


def test_a_design_pinned_in_sizing_keeps_its_rule():
    study = Study.from_query(DAYS)
    pinned = study.replace(link(build_view("/sizing", "answer", study), "Pin to Compare designs").changes)
    _, before = rows(build_view("/compare", "answer", study), "designs")
    names, after = rows(build_view("/compare", "answer", pinned.replace({"rule.limit": 5})), "designs")
    assert names[-1] == "Sized for 10 %/min" and after["Differs in"][-1].endswith("10 %/min")
    assert [after[row][-1] for row in ("Battery", "Margin")] == [before[row][-1] for row in ("Battery", "Margin")]


def test_an_old_pinned_link_shows_two_columns_on_both_pages():
    study = Study.from_query(DAYS).replace({"sizing.pinned": f"v=1&{DAYS}&rule.limit=5"})
    sizing = build_view("/sizing", "answer", study)
    names, shown = rows(sizing, "pinned")
    assert names == ["Pinned", "Present"] and shown["Battery"][0] != shown["Battery"][1]
    edited = study.replace(link(sizing, "Edit in Compare designs").changes)
    assert not edited.sizing.pinned
    for each in (study, edited):
        assert rows(build_view("/compare", "answer", each), "designs")[1]["Battery"] == shown["Battery"]


def test_the_memo_says_its_verdict_once_under_the_studys_title():
    study = STUDY.replace({"report.title": "North field", "report.about": "For <i>the</i> board\nDraft"})
    memo = body(gather(study, ["compare"]))
    assert "<h1>North field</h1>" in memo and "For &lt;i&gt;the&lt;/i&gt; board\nDraft" in memo
    assert memo.count('class="sentence"') == 1 and memo.count('class="card chart"') == 2
    assert "76,500 XYZ" in memo and "<b>A</b>" not in memo and "the_inputs" not in memo
    assert "the_inputs" in body(gather(study, ["compare:life"]))


@pytest.mark.parametrize("choice", [["compare"], ["sizing:all"], ["all"]])
def test_the_operators_copy_holds_no_price(choice):
    contents = gather(STUDY.replace({"report.prices": False}), choice)
    with zipfile.ZipFile(io.BytesIO(workbook_bytes(contents))) as book:
        cells = book.read("xl/sharedStrings.xml").decode()
    for text in (body(contents), cells):
        assert "Compliance" in text
        text = text.replace("This copy leaves out all prices and costs.", "")
        assert not re.findall(r"XYZ|76,?543|kWh.{0,20}987|LCOE|[Pp]rice|[Cc]ost|revenue|cheap", text)


def test_a_copy_without_prices_needs_a_page_that_has_one():
    with pytest.raises(InputError, match="Battery sizing or Compare designs"):
        gather(STUDY.replace({"report.prices": False}), ["hybrid"])


def test_the_cheapest_offer_is_named_even_if_no_battery_is_cheaper():
    offers = "name=Dear,kwh=150,kw=400,price=900000; name=Fair,kwh=150,kw=400,price=800000; kwh=0,controller=curtail"
    view = build_view("/compare", "answer", STUDY.replace({"compare.designs": offers, "rule.compliance_pct": 50}))
    _, shown = rows(view, "designs")
    assert f"The cheapest offer that passes is Fair, at {shown['Yearly cost'][1]} a year." in view.blocks[0].text
