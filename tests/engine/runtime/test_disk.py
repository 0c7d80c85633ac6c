import errno

import pytest

from engine.errors import InputError
from engine.runtime.disk import NoRoom
from engine.series import store
from engine.series.writing import whole_or_nothing


def test_a_full_disk_is_told_without_the_servers_folders(empty_home):
    with pytest.raises(NoRoom) as refusal, store.scratch_folder() as folder, whole_or_nothing(folder / "weather.csv"):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert "disk is full" in str(refusal.value)
    assert str(empty_home) not in str(refusal.value)


def test_a_command_still_names_the_file_that_it_could_not_write(tmp_path):
    with pytest.raises(InputError, match=r"weather\.csv could not"), whole_or_nothing(tmp_path / "weather.csv"):
        raise OSError(errno.ENOSPC, "No space left on device")
