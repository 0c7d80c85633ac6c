"""A rating that the data contradicts is the first thing that any page or command says."""

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.shared.view import RATING, Notice
from dashboard.studies.results import build_view
from engine.study.model import Study
from tests.sharing import stored
from tests.stored import power_csv

DAY = 5900 * np.maximum(np.sin(np.linspace(-np.pi / 2, 3 * np.pi / 2, 1440)), 0)


def warnings(view):
    return [block for block in view.flat() if isinstance(block, Notice) and block.topic == RATING]


@pytest.mark.parametrize("path", ["/sizing", "/check", "/days", "/self-consumption", "/cooling"])
def test_a_page_and_its_tile_open_with_the_warning(path):
    dataset = stored("plant.csv", {"kW": np.tile(DAY, 2)}, 60, "power")
    study = Study.from_values({"data.dataset": dataset, "plant.rated_kw": 50_000, "use.yearly_kwh": 1e7})
    view = build_view(path, "answer", study)
    assert warnings(view) == view.blocks[:1] == view.brief().blocks[:1]
    assert "5.90 MW" in view.blocks[0].text and "50.0 MW" in view.blocks[0].text
    assert not warnings(build_view(path, "answer", study.replace({"plant.rated_kw": 6000})))


@pytest.mark.parametrize("command", ["size", "check", "days", "cooling", "worst-case"])
def test_a_command_prints_the_warning_before_its_answer(command, tmp_path, capsys):
    file = tmp_path / "plant.csv"
    file.write_bytes(power_csv(7200))
    assert main([command, str(file), "--rated-kw", "50000"]) == 0
    assert capsys.readouterr().out.startswith("Warning: Check the rated power.")
