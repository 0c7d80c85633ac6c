"""How long uploads last on this host, and the clearing of those whose time is up."""

import logging
import time
from collections import defaultdict

from engine.runtime import hosts, settings
from engine.runtime.storage import place
from engine.runtime.storage.folder import Folder
from engine.runtime.storage.place import Place
from engine.series import store
from engine.units import SECONDS_PER_HOUR

_log = logging.getLogger(__name__)
_DAY_S = 24 * SECONDS_PER_HOUR
# What a closed page or a killed process left half done is removed after this long without a write.
LEFTOVERS_S = 6 * SECONDS_PER_HOUR


def keep_days() -> int:
    """Return the days after its last use at which an upload is removed. Zero, the default, keeps it for good."""
    return settings.whole_number("SUNRAMP_KEEP_DAYS", 0, lowest=0)


def retention_text() -> str:
    """Return a sentence on how long uploads last here."""
    if loss := _loss_on_this_host():
        return f"This server {loss}, so save a study file to keep it."
    if days := keep_days():
        period = "a day" if days == 1 else f"{days:,} days"
        return f"This server keeps uploaded data until nobody has opened it for {period}, or its uploader deletes it."
    return "This server keeps uploaded data until its uploader deletes it."


def _loss_on_this_host() -> str:
    if settings.storage_url():
        return ""
    host = hosts.current_host()
    if host == hosts.HEROKU:
        return "forgets uploaded data whenever it restarts, which it does at least once a day"
    if settings.home_is_temporary():
        return "forgets uploaded data whenever it restarts"
    if host and not hosts.home_is_on_volume():
        # The folder may be on a volume of which the platform tells nothing.
        return "may forget uploaded data whenever it restarts or is deployed again"
    return ""


def clear_expired() -> None:
    """Remove leftovers, and, only if this host has set a time for that, the uploads that nobody opens any more."""
    # A use is noted only now and then, and nothing may go early.
    unused_s = keep_days() * _DAY_S + store.USE_NOTED_EVERY_S if keep_days() else float("inf")
    for kind, description in store.DESCRIPTIONS.items():
        for stored_id, (idle_s, names) in _folders(place(), kind).items():
            # Without its description, a folder is an upload or a deletion that was cut short.
            if idle_s > (unused_s if description in names else LEFTOVERS_S) and store.is_id(stored_id):
                store.remove(kind, stored_id)
                _log.info("Removed one of the %s, unused for %.1f days.", kind, idle_s / _DAY_S)
    needed = store.uploads_behind(set(_folders(place(), "datasets")))
    for where, kind in ((place(), "uploads"), (Folder(settings.home()), "scratch")):
        for name, (idle_s, _) in _folders(where, kind).items():
            if idle_s > LEFTOVERS_S and name not in needed:
                where.remove(f"{kind}/{name}")


def _folders(where: Place, kind: str) -> dict[str, tuple[float, set[str]]]:
    """Return the seconds since each folder of a kind was written to, and the names of its files."""
    written: dict[str, dict[str, float]] = defaultdict(dict)
    for path, entry in where.files(kind).items():
        folder, _, name = path.partition("/")
        written[folder][name] = entry.written
    return {folder: (time.time() - max(files.values()), set(files)) for folder, files in written.items() if folder}
