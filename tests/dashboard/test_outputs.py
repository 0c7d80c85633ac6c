"""No command writes over a file that it reads."""

import pytest

from tests.stored import power_csv


@pytest.mark.parametrize(("command", "flag"), [("size", "--series"), ("check", "--events")])
def test_a_command_does_not_write_over_its_input(refused, tmp_path, command, flag):
    file, content = tmp_path / "plant.csv", power_csv(7200)
    file.write_bytes(content)
    assert f"{flag} must not name one of the input files" in refused(command, file, "--rated-kw", 10, flag, file)
    assert file.read_bytes() == content
