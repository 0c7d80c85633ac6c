"""What the lines above a table say: the site, the zone, the unit, and the program that wrote the file."""

import dataclasses
import math
import re
from collections.abc import Iterator, Sequence

from engine.reading.tables.cells import parse_number
from engine.reading.tables.table import Hints
from engine.reading.words.measures import PRICE
from engine.reading.words.units import WORK, currency_in, parse_unit, stated_unit
from engine.reading.words.vocabulary import UNIT_COLUMN, plain
from engine.reading.words.zone_names import zone_in
from engine.series.record import Site
from engine.series.zones import offset_name

# Formats with named columns need only a hint or two; the general reader also takes them after Excel has saved them.
# Each has a pattern for the lines above the data. A market keeps a time of its own, which its files do not name.
_FORMATS = {
    r"etr \(w/m.*etrn \(w/m": Hints("TMY3", stamps="end", typical_year=True),
    r"^observationtime\(": Hints("SolarAnywhere", stamps="end"),
    r"^latitude longitude elevation utc_offset_seconds": Hints("Open-Meteo", stamps="end"),
    r"^toa5\b": Hints("Campbell Scientific TOA5", stamps="end"),
    r"^pvsyst\b": Hints("PVsyst", stamps="start", typical_year=True),
    r"^pvwatts\b": Hints("PVWatts", stamps="start", typical_year=True),
    r"^source location id\b(?s:.*)\bminute\b": Hints("NSRDB", stamps="middle"),
    r"^(source location id|location city)\b": Hints("SAM weather", stamps="start"),
    r"^latitude \(decimal degrees\)": Hints("PVGIS", tz="UTC", stamps="middle", unit="W"),  # its legend is below
    r"^nasa/power\b": Hints("NASA POWER", stamps="start"),
    r"^hour_index timestamp\b": Hints("HelioScope", stamps="start", unit="W"),
    r"^identifiant prm\b": Hints("Enedis", stamps="end"),
    r"^(?=.*\bsettlementdate\b).*\b(rrp|regionid|duid)\b": Hints("AEMO", tz="UTC+10:00", stamps="end"),
    r"^(?=.*\bdelivery ?date\b).*\bsettlement ?point": Hints("ERCOT", tz="America/Chicago"),
    r"\bptid lbmp\b": Hints("NYISO", tz="America/New_York"),
    r"^elspot prices\b": Hints("Nord Pool", tz="Europe/Berlin"),
}
_SAYS_ZONE = re.compile(
    r"(?i)\b(?:times?|time ?stamps?|dates|hours|zeit\w*)\b.*?\b(?:in|are|is) \(?((?!in\b)[a-z]+(?:/\w+| ?[+-][\d:]+)?)"
)
# What a title may say that the stamps mark. A value at an instant stands for the interval around it.
_INTERVAL = r"(?:interval\w*|period\w*|hour|time ?step|stunde|zeitraum\w*|heure)"
_MARKS = {
    "middle": r"cent(?:er|re)d?|mid(?:dle|point)?|mitte|milieu|centro|midden",
    "end": r"end(?:ing|e)?|fin|fim|fine|einde?",
    "start": r"start(?:ing)?|beginn?(?:ing)?|anfang|debut|inicio|inizio",
}
_LEGEND = re.compile(r"\W*(\w\S*?)(?:\s*[:=]\s*|\s+-\s+|\s{2,})(.*[^\W\d]{2}.*)")
_RATING = re.compile(r"capacit|size|rated|peak|nominal|install|nennleistung|contrat|souscrit")
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"


def checked_site(latitude: float, longitude: float) -> Site | None:
    """Return the site at these coordinates, if there is one."""
    return Site(float(latitude), float(longitude)) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def hints_from_titles(titles: Sequence[Sequence[str]]) -> Hints:
    """Return what the rows above the data say. The last of them names the columns."""
    text = "\n".join(" ".join(filter(None, row)) for row in titles).lower()
    known = next((hints for pattern, hints in _FORMATS.items() if re.search(pattern, text, re.MULTILINE)), Hints())
    above = titles[:-1]
    facts = list(_facts(above))
    site = _site(facts)
    tz = known.tz or _zone(facts) or _zone_in_prose(above)
    if known.format in ("TMY3", "SolarAnywhere"):
        site, tz = _tmy3_station(titles)
    if known.format == "NASA POWER" and site and re.search(r"\bin lst\b", text):
        tz = offset_name(round(site.longitude / 15) * 3600)
    unit = next((value for key, value in facts if UNIT_COLUMN.search(key) and parse_unit(value)), "")
    legend = _legend(above, {cell.lstrip("# ") for row in titles[-3:] for cell in row})
    subject = " ".join(value for key, value in facts if re.fullmatch(r"grandeur metier|quantity|measurement", key))
    priced = " ".join(cell for row in above for cell in row if stated_unit(cell, ["price"]))
    return dataclasses.replace(
        known,
        site=site,
        tz=tz,
        stamps=known.stamps or _stamps(above),
        unit=known.unit or unit or _common_unit(above, legend, WORK),
        subject=subject,
        legend=legend,
        offset_h=irradiance_offset_h(text) or 0.0,
        price_unit=_common_unit(above, legend, ["price"]),
        currency=currency_in(priced),
        titled_prices=bool(PRICE.search(plain(priced))),
    )


def irradiance_offset_h(text: str) -> float | None:
    """Return the "Irradiance Time Offset" that a file of PVGIS states: its values are instants that long after."""
    stated = re.search(rf"irradiance time offset \(h\):\s*({_NUMBER})", text, re.IGNORECASE)
    return hours if stated and abs(hours := float(stated[1].replace(",", "."))) <= 1 else None


def _legend(titles: Sequence[Sequence[str]], names: set[str]) -> dict[str, str]:
    """Return the lines that explain a column, such as "GHI - Global horizontal irradiation [Wh/m2]"."""
    lines = (_LEGEND.fullmatch("  ".join(filter(None, row))[:300]) for row in titles if len(set(row) & names) < 3)
    return {match[1]: match[2] for match in lines if match and match[1] in names and match[2].strip() not in names}


def _common_unit(titles: Sequence[Sequence[str]], legend: dict[str, str], dimensions: Sequence[str]) -> str:
    """Return the one unit that the title gives for all values, as in "Energy report (kWh)" or "Werte in kW"."""
    prose = [
        row for row in titles if len(set(row) - {""}) <= 2 and not any(re.fullmatch(_NUMBER, cell) for cell in row)
    ]
    lines = [line for row in prose if not _RATING.search(plain(line := "  ".join(filter(None, row))[:300]))]
    general = (line for line in lines if not any(line.endswith(text) for text in legend.values()))
    stated = (stated_unit(line, dimensions) for line in general if not re.search(r"[:=] *[\d.,]+ *$", line))
    units = set(filter(None, stated))
    return units.pop().name if len(units) == 1 else ""


def _stamps(titles: Sequence[Sequence[str]]) -> str | None:
    """Return what the title says that stamps mark, as in "center of interval" or "time stamps are hour-ending"."""
    lines = [plain(" ".join(row)[:500]) for row in titles]
    # "Period start: 1 June" gives the span of the export, and says nothing of its stamps.
    lines = [line for line in lines if not re.search(r"\b(19|20)\d\d\b|\d\d \d\d \d\d", line)]
    said = [
        mark
        for mark, word in _MARKS.items()
        if any(re.search(rf"\b(?:(?:{word}) (?:\w+ ){{0,3}}{_INTERVAL}|{_INTERVAL} ?(?:{word}))\b", x) for x in lines)
    ]
    if not said and any(re.search(r"\b(instantaneous values?|values are instant\w*|momentanwerte)", x) for x in lines):
        return "middle"
    return said[0] if len(said) == 1 else None


def _facts(titles: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Yield each label with its value, be that after a colon, in the next cell or in the cell below."""
    for row in titles:
        cells = [cell[:200] for cell in row[:60] if cell]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            for key, value in re.findall(
                r"([^\W\d][^:=,;]*)[:=]\s*([^\s:=][^:=;]*?)(?=$|[,;]\s*[^\W\d]|\s+\w+[:=])", cell
            ):
                yield plain(key), value
            yield from re.findall(rf"\b(latitude|longitude) +({_NUMBER}(?: ?°? ?[nsew]\b)?)", cell.lower())
            if following:
                yield plain(cell), following
    for number, labels in enumerate(titles):
        for values in titles[number + 1 : number + 3] if len(labels) > 2 else ():
            yield from ((plain(label[:200]), value) for label, value in zip(labels, values, strict=False) if value)
            if any(re.fullmatch(_NUMBER, cell) for cell in values):  # or else it may be a row of units
                break


def _site(facts: Sequence[tuple[str, str]]) -> Site | None:
    latitude = _degrees(facts, r"(site )?(lat|latitude|breitengrad)\b(?!.*lon)", "s")
    longitude = _degrees(facts, r"(site )?(lon|long|lng|longitude|langengrad)\b", "w")
    return None if latitude is None or longitude is None else checked_site(latitude, longitude)


def _degrees(facts: Sequence[tuple[str, str]], label: str, negative: str) -> float | None:
    for key, value in facts:
        match = re.fullmatch(r"(.*?[\d)-])\s*[^\w)-]?\s*([nsew]?)", value.strip().lower())
        if match and re.match(label, key) and (degrees := _number(match[1])) is not None:
            flipped = match[2] == negative or re.search(rf"deg\w* {negative}\b", key)
            return -abs(degrees) if flipped else degrees
    return None


def _number(text: str) -> float | None:
    """Return the number in a cell, as the table's own cells may spell it."""
    parsed = parse_number(text, None) or parse_number(text, "comma")
    return parsed[0] if parsed and parsed[1] is None and not math.isnan(parsed[0]) else None


def _zone(facts: Sequence[tuple[str, str]]) -> str | None:
    for key, value in facts:
        if key == "utc offset seconds" and re.fullmatch(r"-?\d{1,5}", value) and abs(int(value)) <= 14 * 3600:
            return offset_name(int(value))
        if re.fullmatch(r"time ?zone|tz|zeitzone|fuseau horaire|utc offset|time reference", key):
            if (hours := _number(value)) is not None and abs(hours) <= 14:
                return offset_name(hours * 3600)
            if found := zone_in(value):
                return found
    return None


def _zone_in_prose(titles: Sequence[Sequence[str]]) -> str | None:
    """Return the zone in a line such as "All times are in UTC". The time when a report was made has no "in"."""
    for row in titles:
        line, start = " ".join(row)[:300], 0
        while match := _SAYS_ZONE.search(line, start):
            if found := zone_in(match[1]):
                return found
            start = match.end()
    return None


def _tmy3_station(titles: Sequence[Sequence[str]]) -> tuple[Site | None, str | None]:
    for row in titles:
        if len(row) >= 6 and all(re.fullmatch(_NUMBER, cell) for cell in row[3:6]):
            hours, latitude, longitude = (float(cell.replace(",", ".")) for cell in row[3:6])
            return checked_site(latitude, longitude), offset_name(hours * 3600) if abs(hours) <= 14 else None
    return None, None
