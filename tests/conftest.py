import gc
import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

from dashboard.cli import main
from dashboard.serving import process

ROOT = Path(__file__).parent.parent

process.prepare()

# No test, and no server that one starts, may reach the real weather services. Nothing listens on this port.
os.environ["SUNRAMP_PVGIS_URL"] = os.environ["SUNRAMP_POWER_URL"] = "http://127.0.0.1:9"
os.environ.pop("SUNRAMP_OFFLINE", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Leave to `make test-all` the validations, and in the browser all but the first test of each file."""
    for item in items:
        folder = item.path.parent.name
        if folder == "validation" or (folder == "browser" and item.originalname != _first_test(item.module)):
            item.add_marker(pytest.mark.exhaustive)


def _first_test(module):
    return next(name for name in vars(module) if name.startswith("test_"))


def pytest_collection_finish():
    # All that was imported and collected stays, so the garbage collector need not walk it again and again.
    gc.freeze()


def skip_outside_ci(reason):
    """Skip for want of something that this machine lacks. In CI nothing may be skipped."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """One cache and store for the whole run, apart from the user's."""
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("home")
        patch.setenv("SUNRAMP_HOME", str(folder))
        yield folder


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    """A cache and store with nothing in them."""
    monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    """The folder of real measurements, which is not part of the project."""
    folder = Path(os.environ.get("SUNRAMP_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_outside_ci("The real measurements are absent. Set SUNRAMP_TEST_DATA to their folder.")
    return folder.resolve()


@pytest.fixture
def sunramp(capsys):
    """Run a command with --json and return its object."""

    def run(*words):
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refused(capsys):
    """Run a command that must end with status 2, and return its message."""

    def run(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
        assert status == 2
        return capsys.readouterr().err

    return run
