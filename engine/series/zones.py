"""Time zones by name and by place."""

import datetime as dt
import re
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from zoneinfo import ZoneInfo

from engine.errors import InputError
from engine.runtime.cache import cached
from engine.units import SECONDS_PER_HOUR

# One zone for each usual rule of daylight saving and each offset. Where timestamps fit several, the first is the guess.
CHANGING_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "America/Chicago", "America/Denver",
    "America/Los_Angeles", "America/Anchorage", "America/Halifax", "Australia/Sydney", "Australia/Adelaide",
    "Pacific/Auckland", "America/Santiago", "Asia/Jerusalem",
)  # fmt: skip
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


@lru_cache(maxsize=64)  # zoneinfo itself keeps only eight
def zone(name: str) -> dt.tzinfo:
    """Return the zone for an IANA name such as "Europe/Berlin", or a fixed offset such as "UTC-10" or "+05:30"."""
    text = name.strip().replace("−", "-")
    if text.upper() in ("UTC", "GMT", "Z"):
        return dt.UTC
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return dt.timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{name!r} is not a time zone. Give a name such as Europe/Berlin, or an offset such as UTC-10."
        ) from None


def offset_name(offset_s: float) -> str:
    """Return the name of a fixed offset from UTC, such as "UTC-10:00"."""
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"UTC{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}" if hours or minutes else "UTC"


@lru_cache(maxsize=256)
def zone_at(latitude: float, longitude: float) -> str:
    """Return the name of the zone that clocks follow at a place. On the open sea it is the sun's nearest whole hour."""
    if not on_open_sea(latitude, longitude):
        with suppress(InputError):  # the map may be newer than the system's list of zones
            return str(zone(_mapped_zone(latitude, longitude)))
    return offset_name(round(longitude / 15) * SECONDS_PER_HOUR)


def on_open_sea(latitude: float, longitude: float) -> bool:
    """Return whether a place lies beyond every country's land and coastal waters."""
    return _mapped_zone(latitude, longitude).startswith("Etc/")


@cached
def _mapped_zone(latitude: float, longitude: float) -> str:
    # In a process of its own, since the map would hold 35 MB of the server's memory for good.
    script = "import sys, tzfpy; print(tzfpy.get_tz(*map(float, sys.argv[1:])))"
    command = [sys.executable, "-P", "-c", script, str(longitude), str(latitude)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True, text=True).stdout.strip()


def offset_s(clock: dt.tzinfo, day: dt.date, standard: bool = False) -> int:
    """Return how far a clock is ahead of UTC at noon of a day, or in the winter of that year."""
    days = [day.replace(month=1, day=15), day.replace(month=7, day=15)] if standard else [day]
    offsets = [dt.datetime.combine(each, dt.time(12), clock).utcoffset() or dt.timedelta() for each in days]
    return round(min(offsets).total_seconds())
