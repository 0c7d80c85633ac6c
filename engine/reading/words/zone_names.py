"""Time zones as headers and stamps name them."""

import re

from engine.errors import InputError
from engine.series.zones import offset_name, zone

# Hours east of Greenwich. IST is left out: it stands for three zones.
ABBREVIATIONS = {
    "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "sast": 2,
    "awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
    "hst": -10, "akst": -9, "akdt": -8, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cst": -6, "cdt": -5, "est": -5,
    "edt": -4, "west": 1,
}  # fmt: skip
# A header that names both a winter's and a summer's time means the clock that changes between them.
_CHANGING = {
    "cet cest": "Europe/Berlin", "mez mesz": "Europe/Berlin", "eet eest": "Europe/Athens", "wet west": "Europe/Lisbon",
    "gmt bst": "Europe/London", "est edt": "America/New_York", "cst cdt": "America/Chicago",
    "mst mdt": "America/Denver", "pst pdt": "America/Los_Angeles", "aest aedt": "Australia/Sydney",
    "acst acdt": "Australia/Adelaide", "nzst nzdt": "Pacific/Auckland", "akst akdt": "America/Anchorage",
}  # fmt: skip
# Where a zone meets the word beside it, as in "HourUTC", "UTCTime" and "timestamputc".
_RUN_TOGETHER = re.compile(r"(?<=[a-z])(?=[A-Z]{3})|(?i:(?<=utc|gmt)(?=[a-z])|(?<=ime|amp|ate|our|eit)(?=utc|gmt))")


def zone_in(text: str) -> str | None:
    """Return the zone that a text such as "Time (UTC+1)", "hst datetime" or "Europe/Berlin" names."""
    spelled = re.findall(r"[A-Z][a-z]+/[A-Z][\w/-]+", text)
    spelled += re.findall(r"(?i)(?:UTC|GMT|\bUT) ?([+-]\d{1,2}(?::?\d\d)?)", text)
    for name in spelled:
        try:
            offset = zone(name).utcoffset(None)
        except InputError:
            continue
        return name if "/" in name or offset is None else offset_name(offset.total_seconds())
    spaced = re.sub(r"\bUT\b", "UTC", re.sub(r"\b[Ww]est\b", "", _RUN_TOGETHER.sub(" ", text))).lower()
    if prevailing := re.search(r"(?<![a-z])([ecmp])pt(?![a-z])", spaced):
        return _CHANGING[f"{prevailing[1]}st {prevailing[1]}dt"]
    words = [word for word in re.findall(r"[a-z]+", spaced) if word in ABBREVIATIONS]
    if changing := next((name for pair, name in _CHANGING.items() if set(pair.split()) == set(words)), None):
        return changing
    return offset_name(min(ABBREVIATIONS[word] for word in words) * 3600) if words else None
