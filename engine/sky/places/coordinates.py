"""Coordinates in the spellings that maps, phones and permits use, and their length on the ground."""

import math
import re
from urllib.parse import unquote_plus

from engine.errors import InputError
from engine.series.record import Site

_EQUATOR_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014  # WGS 84
_EXAMPLES = "Write them as 21.3, -158.1 or as 21°18'N 158°05'W."
_SIGNS = str.maketrans(dict.fromkeys("−–—", "-") | dict.fromkeys("º˚", "°") | dict.fromkeys('′’‘´″”“"', "'"))
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "deg": "°", "degrees": "°"}
_LINK = re.compile(r"\w://|\bgeo:|^\s*[\w.-]+\.[a-z]{2,}/")
_DEGREES = r"-?\d{1,3}(?:\.\d+)?(?![\d.])"
_NORTH, _EAST = f"(?P<north>{_DEGREES})", f"(?P<east>{_DEGREES})"
_PAIR = rf"{_NORTH}\s*[,/~_]\s*{_EAST}"
# A pin comes before the centre of the view, which may lie kilometres from it.
_IN_A_LINK = [
    rf"yandex\..*[?&](?:pt|whatshere\[point\])={_EAST},{_NORTH}",
    rf"yandex\..*[?&]ll={_EAST},{_NORTH}",
    rf".*!3d{_NORTH}!4d{_EAST}",  # the last of several is the chosen place
    rf"(?=.*[?&]mlat={_NORTH})(?=.*[?&]mlon={_EAST})",
    rf"(?:[?&](?:q|query|coordinate|destination|daddr|marker)=(?:loc:)?|[?&]sp=point\.|/(?:place|search)/){_PAIR}",
    rf"(?:@|geo:(?!0,0\?)|[?&](?:ll|center|cp)=|#map=[\d.]+/){_PAIR}",
    rf"(?=.*[?&#]lat={_NORTH})(?=.*[?&#](?:lon|lng)={_EAST})",
]
_LABEL = re.compile(r"\b(lat(?:itude)?|lon(?:g|gitude)?|lng)(?![a-z])\.?\s*[:=]?")
_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(
    rf"([nsew]?)\s*([-+]?)\s*({_NUMBER})(?:[°:d\s]+({_NUMBER})(?:[':m\s]+({_NUMBER}))?)?[°'\s]*([nsew]?)"
)


def site_text(site: Site) -> str:
    """Return a site as "21.30° N, 158.10° W"."""
    north, east = site.latitude, site.longitude
    return f"{abs(north):.2f}° {'NS'[north < 0]}, {abs(east):.2f}° {'EW'[east < 0]}"


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """Return the length on the ground of a degree of longitude and of one of latitude."""
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    degree_m = math.radians(_EQUATOR_RADIUS_M / math.sqrt(squeeze))
    return degree_m * math.cos(math.radians(latitude)), degree_m * (1 - _ECCENTRICITY_SQUARED) / squeeze


def site_in_link(typed: str) -> Site | None:
    """Return the site that a map's link shows, or None if the text is no link. The link is never opened."""
    text = unquote_plus(typed).lower().translate(_SIGNS)
    if not _LINK.search(text) and not re.search(rf"@{_PAIR}", text):
        return None
    for pattern in _IN_A_LINK:
        if found := re.search(pattern, text):
            return _checked(float(found["north"]), float(found["east"]))
    raise InputError(
        "This link holds no coordinates that can be read; a shortened one never does. "
        "Open it, and copy the pin's coordinates or the full address."
    )


def parse_coordinates(typed: str) -> Site | None:
    """Return the site that a text gives, latitude first unless it says otherwise, or None if it is a name."""
    text = typed.lower().translate(_SIGNS)
    labels = _LABEL.findall(text)
    text = re.sub(r"[a-z]+", lambda word: _WORDS.get(word[0], word[0]), _LABEL.sub(";", text)).strip(" ;()[]\t\n")
    if not re.search(r"\d", text) or re.search(r"[^\W\d_]{3}", text):
        return None
    # With more than one comma between digits, or another mark between the two angles, they are decimal commas.
    if "." not in text and (len(re.findall(r"\d,\d", text)) == 2 or re.search(r"[;/]|\d,\d+[°'\s]*[nsew]", text)):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    readings = _readings(text)
    if len(readings) != 1:
        raise InputError(f"{typed.strip()[:60]!r} cannot be read as a latitude and a longitude. {_EXAMPLES}")
    first, second = readings.pop()
    return _checked(second, first) if labels[:1] and not labels[0].startswith("lat") else _checked(first, second)


def _readings(text: str) -> set[tuple[float, float]]:
    """Return every pair of angles that some cut of the text gives."""
    cuts = [(mark.start(), mark.end()) for mark in re.finditer(r"[,;/][,;/\s]*", text)]
    marked = bool(cuts)
    cuts = cuts or [cut.span() for cut in re.finditer(r"\s+|(?<=[nsew'°])|(?=[nsew])", text)]
    found = set()
    for end, start in cuts:
        first, second = _angle(text[:end]), _angle(text[start:])
        if first is None or second is None:
            continue
        sides = first[1] + second[1]
        if re.fullmatch("[ns]?[ew]?|[ew][ns]", sides) and (marked or len(sides) == 2 or first[2] == second[2]):
            swapped = first[1] in ("e", "w") or second[1] in ("n", "s")
            found.add((second[0], first[0]) if swapped else (first[0], second[0]))
    return found


def _angle(text: str) -> tuple[float, str, int] | None:
    """Return an angle's degrees, its letter if it has one, and how many numbers it is made of."""
    if not (match := _ANGLE.fullmatch(text.strip())):
        return None
    before, sign, *parts, after = match.groups()
    numbers, side = [float(part) for part in parts if part], before + after
    if len(side) > 1 or any(n >= 60 for n in numbers[1:]) or any(n % 1 for n in numbers[:-1]):
        return None
    if sign == "-" and side in ("s", "w"):  # a double negative, which is always meant as a single one
        sign = ""
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return -degrees if sign == "-" or side in ("s", "w") else degrees, side, len(numbers)


def _checked(latitude: float, longitude: float) -> Site:
    if not abs(latitude) <= 90:
        raise InputError(f"A latitude of {latitude:g}° is beyond the pole. The latitude comes first. {_EXAMPLES}")
    if not abs(longitude) <= 180:
        raise InputError(f"A longitude lies between −180° and 180°, not at {longitude:g}°. West is negative.")
    return Site(latitude, longitude)
