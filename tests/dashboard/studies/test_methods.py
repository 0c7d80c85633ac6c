import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import dashboard
from dashboard.shared.paths import METHODS
from dashboard.studies.methods import link_targets, methods, methods_html


@pytest.fixture
def two_files(tmp_path):
    (tmp_path / "plant.md").write_text("# The plant\n\n## A panel's light (POA)\n\n<b>Costs</b> $5 to $10.\n")
    (tmp_path / "sizing.md").write_text(
        "# Sizing\n\n[a](plant.md) [b](./plant.md#a-panels-light-poa) [c](#sizing) [d](../validation/sizing.md) "
        "[e](https://doi.org/10.1/x) $P_t < r$\n\n$$\n\\begin{aligned} E &= \\frac{a}{b} \\end{aligned}\n$$\n"
    )
    return methods(tmp_path)


def test_files_come_in_order_with_anchors_and_typeset_formulas(two_files):
    html = methods_html(two_files)
    assert re.findall(r'<(h\d) id="(.*?)"', html) == [
        ("h2", "sizing"),
        ("h2", "the-plant"),
        ("h3", "a-panel-s-light-poa"),
    ]
    assert "<msub><mi>P</mi><mi>t</mi></msub>" in html
    assert re.search('display="block">.*<mtable.*<mfrac>', html)
    assert "&lt;b&gt;Costs&lt;/b&gt; $5 to $10." in html


def test_links_written_for_a_git_host_lead_to_anchors(two_files):
    html = methods_html(two_files)
    assert re.findall('href="(.*?)"', html) == [
        "#the-plant",
        "#a-panel-s-light-poa",
        "#sizing",
        "https://doi.org/10.1/x",
    ]
    assert "d (in the manual that comes with Sunramp) <a" in html
    assert "<p>a b <a" in methods_html(two_files[:1])


def test_a_file_is_cut_to_its_opening_and_the_sections_that_are_wanted(tmp_path):
    (tmp_path / "a.md").write_text("# A\n\nOpening.\n\n## B\n\nb\n\n### C\n\nc\n\n### D\n\nd\n\n## E\n\ne\n")
    (whole,) = methods(tmp_path)
    assert whole.cut_to({"d"}).source.split() == ["#", "A", "Opening.", "##", "B", "b", "###", "D", "d"]
    assert [heading.text for heading in whole.cut_to({"b", "e"}).headings] == ["A", "B", "E"]


def test_no_two_headings_share_an_anchor():
    counts = Counter(heading.anchor for method in methods() for heading in method.headings)
    assert counts
    assert [anchor for anchor, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("method", methods(), ids=lambda method: method.name)
def test_every_formula_is_typeset(method):
    html = methods_html((method,))
    formulas = "".join(re.findall("<math.*?</math>", html, re.DOTALL))
    assert re.findall(r"\\\w+|>&<", formulas) == []
    assert re.findall(r"\$\S*[\\_^]\S*", re.sub("<code>.*?</code>", "", html)) == []
    assert [heading.level for heading in method.headings].count(1) == 1 == method.headings[0].level


@pytest.mark.parametrize("method", methods(), ids=lambda method: method.name)
def test_every_link_leads_somewhere_on_a_git_host(method):
    def works(link):
        link = f"{method.name}.md{link}" if link.startswith("#") else link
        return (METHODS / link.partition("#")[0]).exists() if "/" in link else link in link_targets(methods())

    assert [link for link in re.findall(r"\]\((?!https?:)(\S+?)\)", method.source) if not works(link)] == []


def test_every_method_named_in_the_source_is_an_anchor():
    """This reaches the charts that only some data brings up. The export tests check those that are drawn."""
    named = {
        keyword.value.value
        for path in Path(dashboard.__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Chart"
        for keyword in call.keywords
        if keyword.arg == "method" and isinstance(keyword.value, ast.Constant)
    }
    assert named
    assert named - set(link_targets(methods()).values()) == set()
