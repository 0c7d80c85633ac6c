"""Settings of an installation, read from the environment. docs/hosting.md describes each."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path

from engine.errors import InputError

MB = 2**20


def home() -> Path:
    """Return the folder that holds the cache and stored data."""
    if given := os.environ.get("SUNRAMP_HOME"):
        return Path(given)
    return _temporary_home() if home_is_temporary() else Path.home() / ".sunramp"


def home_is_temporary() -> bool:
    """Return whether there is nowhere lasting to write, as when the user's home is a read-only checkout."""
    usual = Path.home() / ".sunramp"
    return not (os.environ.get("SUNRAMP_HOME") or usual.exists() or os.access(usual.parent, os.W_OK))


@functools.cache
def _temporary_home() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="sunramp-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def private_folder(name: str) -> Path:
    """Return a folder under the home that only this user can open, creating it if needed."""
    folder = home() / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def text(name: str) -> str:
    """Return a setting that is text, or nothing if it is not set."""
    return os.environ.get(name, "").strip()


def whole_number(name: str, default: int, lowest: int = 1) -> int:
    """Return a whole-number setting."""
    given = text(name)
    if not given:
        return default
    if not given.isdecimal() or int(given) < lowest:
        raise InputError(f"The setting {name} must be a whole number of at least {lowest}, not {given!r}.")
    return int(given)


def job_count() -> int:
    """Return how many jobs one process runs at once."""
    return whole_number("SUNRAMP_JOBS", 2)


def redis_url() -> str:
    """Return the Redis server through which jobs and results are shared, or nothing."""
    return text("REDIS_URL")


def storage_url() -> str:
    """Return where uploads are kept apart from this machine's disk, or nothing."""
    return text("SUNRAMP_STORAGE_URL")


def prebuilt() -> Path | None:
    """Return the read-only folder that `sunramp warm --into` filled at build time, if there is one."""
    return Path(folder) if (folder := text("SUNRAMP_PREBUILT")) else None
