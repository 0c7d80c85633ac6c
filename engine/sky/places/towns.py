"""Towns of 15,000 people or more, from GeoNames (CC BY 4.0). `bin/cut_towns.py` writes their file.

It has a line for each, with tabs between name, region, country, latitude, longitude, thousands of people and other
names. A region or country is its name and then its short forms, with "|" between them. A region that starts with
"|" is searched, but not shown.
"""

import difflib
import lzma
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from engine.errors import InputError
from engine.series.record import Site
from engine.sky.places.coordinates import parse_coordinates, site_in_link, site_text

CREDIT = "Towns: GeoNames (CC BY 4.0)."
LONGEST_TEXT = 2000  # a map's link has its pin at the end
_LONGEST_NAME = 300
_MOST_MATCHES = 30
# A town must be this many times as large to come before one whose own name is the very text.
_OTHER_NAME_HANDICAP = 40
_CITY_THOUSANDS = 200
_MARKS = re.compile(r"[,;()]")
# "State of Berlin" and "Ankara Province" are typed without these.
_KIND_OF_REGION = re.compile(
    r"^(?:state|province|region|canton) of | (?:state|province|region|oblast|county|prefecture|governorate|department)$"
)
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th"})
_SHORT = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}


@dataclass(frozen=True)
class Place:
    """A site with its name: a town and its country, or the coordinates again."""

    name: str
    site: Site

    @property
    def label(self) -> str:
        """Return the name with the coordinates."""
        return self.name if self.name == site_text(self.site) else f"{self.name} ({site_text(self.site)})"


def folded(name: str) -> str:
    """Return a name as it is compared: in lower case, without accents or punctuation."""
    text = name.casefold()
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", re.sub("['’‘ʻ`.](?! )", "", text.translate(_LETTERS)))
    return " ".join(_SHORT.get(word, word) for word in words)


def find_places(text: str) -> list[Place]:
    """Return what a text may mean, the likeliest first: coordinates, or a town with or without its country or state.

    Args:
        text: Such as "Turin, Italy", or degrees north and east as in "21.3, -158.1", or a map's link that holds them.

    Returns:
        At least one place, each with its `name` and `site`. A text that matches none raises `InputError`.
    """
    site = site_in_link(text) if len(text) <= LONGEST_TEXT else None
    if site is None and (len(text) > _LONGEST_NAME or not folded(text)):
        raise InputError("Type a town, or a latitude and a longitude such as 21.3, -158.1.")
    if site := site or parse_coordinates(text):
        return [Place(site_text(site), site)]
    parts = [part for part in map(folded, _MARKS.split(text)) if part]
    for towns, areas in _readings(parts):
        if towns := [town for town in towns if not areas or _lies_in(town, areas[-1])]:
            towns.sort(key=lambda town: -sum(_lies_in(town, area) for area in areas))
            return [_place(town) for town in towns[:_MOST_MATCHES]]
    # A region in its own language, as in "München, Bayern", is not listed. A city with no namesake needs none.
    towns = _named(parts[0])
    if len(towns) == 1 and float(towns[0][5]) >= _CITY_THOUSANDS and not any(map(_is_area, parts[1:])):
        return [_place(towns[0])]
    raise InputError(f"No town called {text.strip()[:60]!r} is known. {_advice(parts[0])}")


def _readings(parts: list[str]) -> Iterator[tuple[list[list[str]], list[str]]]:
    """Yield the towns that a text may start with, each time with the areas that follow. The longest name is first."""
    # A name may itself hold brackets or commas, as "Frankfurt (Oder)" does.
    for count in range(min(len(parts), 3), 1, -1):
        towns = _named(" ".join(parts[:count]))
        yield [town for town in towns if _MARKS.search(town[0])], parts[count:]
    # Without a comma, the last words may still be the country.
    words = parts[0].split()
    yield _named(parts[0]), parts[1:]
    for count in range(len(words) - 1, 0, -1):
        yield _named(" ".join(words[:count])), [" ".join(words[count:]), *parts[1:]]


def _advice(name: str) -> str:
    towns = _named(name)[:3]
    if not towns:
        alike = re.findall(rf"\n\|({re.escape(name[0])}[^|]*)", _index())
        towns = [_named(each)[0] for each in dict.fromkeys(difflib.get_close_matches(name, alike, 3, 0.8))]
    guess = f"Do you mean {' or '.join(_place(town).name for town in towns)}? " if towns else ""
    return f"{guess}For a place of under 15,000 people, give a town nearby or the coordinates."


def _named(name: str) -> list[list[str]]:
    """Return the towns with a name, or with one that starts with these words, the likeliest first."""
    index = _index()
    weighed: dict[str, tuple[float, bool, list[str]]] = {}
    for hit in re.finditer(rf"\|{re.escape(name)}([| ])", index):
        line = index[index.rfind("\n", 0, hit.start()) + 1 : index.find("\n", hit.start())]
        own = index[hit.start() - 1] == "\n"
        if own or hit[1] == "|":
            town = line.split("\t")[1:]
            is_own_name = own and f"|{name}|" in line  # also a known short form of it, as "Halle" of "Halle (Saale)"
            weight = float(town[5]) / (1 if is_own_name else _OTHER_NAME_HANDICAP)
            weighed.setdefault(line, (weight, hit[1] == "|", town))
    ranked = sorted(weighed.values(), key=lambda each: -each[0])
    exact = [town for _, whole, town in ranked if whole]
    # The longer names around a town of this very name are its districts.
    return [town for _, whole, town in ranked if whole or not any(_beside(town, other) for other in exact)]


def _beside(town: list[str], other: list[str]) -> bool:
    return all(abs(float(town[axis]) - float(other[axis])) < 0.15 for axis in (3, 4))


def _lies_in(town: list[str], area: str) -> bool:
    return area in _area_names(town[1], town[2])


def _area_names(region: str, country: str) -> set[str]:
    regions = {folded(name) for name in region.split("|") if name}
    regions |= {_KIND_OF_REGION.sub("", name) for name in regions}
    countries = {folded(name) for name in country.split("|")}
    return regions | countries | {f"{first} {second}" for first in regions for second in countries}


def _is_area(text: str) -> bool:
    """Return whether a text names any region or country."""
    areas = set(re.findall(r"\|\t[^\t]*\t([^\t]*)\t([^\t]*)", _index()))
    return any(text in _area_names(region, country) for region, country in areas)


def _place(town: list[str]) -> Place:
    name = ", ".join(filter(None, (part.partition("|")[0] for part in town[:3])))
    return Place(name, Site(float(town[3]), float(town[4])))


@cache
def _index() -> str:
    """Return the file's lines, each led by the names to search. One text takes a fifth of the memory of a table."""
    lines = lzma.decompress((files(__package__) / "towns.tsv.xz").read_bytes()).decode().splitlines()
    rows = (line.rpartition("\t") for line in lines)
    return "".join(f"\n|{folded(town.partition(chr(9))[0])}|{others}|\t{town}" for town, _, others in rows) + "\n"
