"""Which columns of a table hold the cloud motion, in what unit, and which way they point."""

import re
from dataclasses import dataclass

from engine.errors import InputError
from engine.reading.notes import listed
from engine.reading.tables.table import Header
from engine.reading.words.vocabulary import plain
from engine.worst_case.parameters import Bearing

_SPEED = re.compile(r"speed|velocity|geschwindigkeit|vitesse|velocidad|snelheid|spd|\b(ws|ff|v perp|sknt)(\b|\d)")
_DIRECTION = re.compile(
    r"direction|direccion|richtung|richting|bearing|heading|azimuth|angle|\btowards?\b|\bfrom\b|dir(\b|\d)|\b(wd|dd|drct)(\b|\d)"
)
_EAST = re.compile(r"(^|wind )(u|vx|ugrd)(\b|\d)|\beast(ward)?\b|zonal")
_NORTH = re.compile(r"(^|wind )(v|vy|vgrd)(\b|\d)|\bnorth(ward)?\b|meridional")
_ASIDE = re.compile(r"gust|\b(std|sd|stdev|deviation|flag|source|uncert\w*|quality|max|min|zenith|solar|sun)\b")
_TOWARD = re.compile(r"\b(to|towards?|heading|nach|vers)\b")
_FROM = re.compile(r"\b(from|aus)\b")
# What describes the scale, and not which way the bearing points: "0 to 360", "from N", "relative to true north".
_SCALE = re.compile(r"\d+ (deg\w* )?to \d+|\b(from|to|towards?) (the )?(true |magnetic |grid )?(n|north)\b|\bto 3\d\d")
_WIND = re.compile(r"wind|vent|viento|\b(wdir|wd|dd|drct)(\b|\d)")
_UNITS_M_S = {
    r"\b(km ?h|kph|km hr|kmph|km (per )?(hour|u\b|std))": ("km/h", 1 / 3.6),
    r"\b(kn|kts?|knots?|knoten|noeuds|nudos|sknt)\b": ("knots", 1852 / 3600),
    r"\b(mph|mp h|mi h|miles)\b": ("mph", 0.44704),
    r"\b(ft s|fps)\b": ("ft/s", 0.3048),
}


class NoMotionColumns(InputError):
    """A table has no columns of cloud motion, so it may be another kind of file."""


@dataclass(frozen=True)
class MotionColumns:
    """Speed and direction, or the eastward and northward components if `bearing` is None."""

    first: int
    second: int
    bearing: Bearing | None
    unit_m_s: float
    in_radians: bool
    note: str


def find_motion_columns(
    headers: list[Header], name: str, bearing: Bearing | None, legend: dict[str, str]
) -> MotionColumns:
    """Return the first columns that give a motion. `bearing` overrules what the direction's heading says."""
    described = (f"{each.name} {each.unit} {legend.get(each.name, '')}" for each in headers)
    words = [plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)) for text in described]

    def find(pattern: re.Pattern[str], *taken: int | None) -> int | None:
        fits = (i for i, text in enumerate(words) if pattern.search(text) and not _ASIDE.search(text))
        return next((i for i in fits if i not in taken), None)

    speed = find(_SPEED)
    first, second = speed, find(_DIRECTION, speed)
    if first is not None and second is not None:
        bearing = bearing or _bearing(words[second], headers[second].name, name)
        meaning = f"where clouds {'move toward' if bearing == 'toward' else 'come from'}"
    else:
        first, bearing, meaning = find(_EAST), None, "the northward component"
        second = find(_NORTH, first)
    if first is None or second is None:
        raise NoMotionColumns(
            f"{name} needs columns for speed and direction, or for the components u and v. "
            f"It has {listed(repr(each.name) for each in headers)}."
        )
    unit, scale = _speed_unit(words[first], words)
    note = f"{headers[first].name!r} is read in {unit}, and {headers[second].name!r} as {meaning}."
    return MotionColumns(first, second, bearing, scale, bool(re.search(r"\brad(ians?)?\b", words[second])), note)


def _speed_unit(heading: str, headings: list[str]) -> tuple[str, float]:
    """Return the unit that a heading gives, or that its service always uses."""
    if heading == "wspd" and not {"wpgt", "coco", "dwpt", "rhum", "prcp"}.isdisjoint(headings):
        heading = "km h"  # Meteostat
    unit, scale = next((each for key, each in _UNITS_M_S.items() if re.search(key, heading)), ("m/s", 1.0))
    return (f"0.1 {unit}", scale / 10) if re.search(r"\b0 1 ?[a-z]", heading) else (unit, scale)


def _bearing(words: str, heading: str, name: str) -> Bearing:
    words = _SCALE.sub(" ", words)
    if _FROM.search(words):
        return "from"
    if _TOWARD.search(words):
        return "toward"
    if _WIND.search(words):
        return "from"
    raise InputError(
        f"Is {heading!r} in {name} the direction that clouds move toward, or the one they come from?",
        field="worst.table_bearing",
    )
