"""No tiny file exhausts the machine, whatever its step and the settings: each command answers or refuses."""

import pytest

from tests.extremes import COMMANDS, SHAPES, run_command


@pytest.mark.exhaustive
@pytest.mark.parametrize("command", COMMANDS)
def test_a_tiny_file_at_an_extreme_step_stays_within_the_caps(command, tmp_path):
    refusals = [run_command(command, seed, tmp_path) for seed in range(2 * len(SHAPES))]
    assert None in refusals, "Every draw was refused, so nothing was checked."
