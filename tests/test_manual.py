"""The manual's examples run, and its links lead somewhere."""

import gzip
import re
import subprocess

import pytest

import engine
from dashboard.cli import main
from tests.conftest import ROOT
from tests.weather_services import weather_services

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / name).read_text(), flags=re.DOTALL)
    assert found
    return "\n".join(found)


@pytest.fixture
def run_shell(tmp_path, monkeypatch, capsys):
    """Have a shell spell out a script's commands, and run them in this process, which has its imports done."""
    monkeypatch.chdir(tmp_path)

    def run(script):
        spelling = f"sunramp() {{ printf '%s\\0' \"$@\"; echo; }}\n{script}"
        for line in subprocess.check_output(["sh", "-ec", spelling], text=True).splitlines():
            assert main(line.split("\0")[:-1]) == 0, capsys.readouterr().err
        return " ".join(capsys.readouterr().out.split())

    return run


@pytest.mark.exhaustive
def test_the_library_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks("library.md", "python"), names)
    assert names["flows"].load_kwh == pytest.approx(1.5 * 168)
    uncontrolled = names["roof"].to_frame().set_index("strategy").loc["none"]
    assert uncontrolled.delivered_kwh == pytest.approx(names["chain"].results.ac.clip(lower=0).sum() / 60_000)
    assert 0.05 < names["roof"].optimum.battery_kwh < 5 and not names["roof"].at_edge


def test_every_library_name_exists_and_is_in_the_manual():
    text = (ROOT / "docs" / "library.md").read_text()
    for name in set(engine.__all__) - {"__version__"}:
        found = getattr(engine, name)
        assert isinstance(found, dict) if name.isupper() else found.__name__ == name
        assert f"`{name}`" in text


@pytest.mark.exhaustive
def test_the_command_line_examples(run_shell, tmp_path):
    assert "cheapest battery" in run_shell(blocks("command-line.md", "sh"))
    assert (tmp_path / "study.html").stat().st_size > 10**6


@pytest.mark.exhaustive
def test_the_worked_study_gives_the_answers_that_it_quotes(run_shell, data):
    with weather_services() as services:
        services.pvgis = (200, gzip.decompress((data / "services" / "pvgis_tmy_45_8.json.gz").read_bytes()))
        printed = run_shell(blocks("worked-study.md", "sh"))
    assert_quotes("worked-study.md", printed)


@pytest.mark.exhaustive
def test_the_worked_hybrid_plant_gives_the_answers_that_it_quotes(run_shell, data, tmp_path):
    for folder in ("dtu", "prices"):
        (tmp_path / folder).symlink_to(data / folder)
    assert_quotes("worked-hybrid.md", run_shell(blocks("worked-hybrid.md", "sh")))


@pytest.mark.exhaustive
def test_the_worked_offers_give_the_answers_that_they_quote(run_shell, data, tmp_path):
    (tmp_path / "sites").symlink_to(data / "sites")
    assert_quotes("worked-offers.md", run_shell(blocks("worked-offers.md", "sh")))


def assert_quotes(name, printed):
    quotes = re.findall(r"(?:^> .*\n)+", (ROOT / "docs" / name).read_text(), flags=re.MULTILINE)
    assert quotes
    for quote in quotes:
        assert " ".join(quote.replace("> ", "").split()) in printed


@pytest.mark.parametrize("doc", DOCS, ids=lambda doc: doc.name)
def test_links_lead_somewhere(doc):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", doc.read_text()):
        target = doc.parent / path if path else doc
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor


def test_the_places_in_the_code_that_the_manual_names_exist():
    pattern = r"`(?:pytest )?((?:tests|engine|dashboard|assets|benchmarks)/[a-z_/.]*)`"
    named = {path for doc in DOCS for path in re.findall(pattern, doc.read_text())}
    assert named and not [path for path in named if not (ROOT / path).exists()]
