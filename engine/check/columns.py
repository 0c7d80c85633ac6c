"""Which of a file's columns is the power at the grid connection."""

import re
from collections.abc import Sequence

from engine.reading.words import measures
from engine.reading.words.vocabulary import spelled, split_words, words

_POINT = words("poi pcc poc ppoi interconnect* point_of_conn* point_of_common* connection_point netzanschluss* nap")
_METER = words("meter metered mtr zahler")
_MEASURED = words("meter* mtr meas* actual ist istwert")
_NOT_THE_PLANT = words("aux* station_service house")
# The surest first: "net" and "grid" do not say which way the power flows.
_EXPORTS = (_POINT, measures.ROLES["export"], words("delivered"), words("net grid"), _METER)
_MOST_OTHERS = 4
_NET, _KWH = words("net"), words("wh kwh mwh gwh")
# An available capacity, or a battery's headroom, is there at night too, and would make nights count.
_AVAILABLE = re.compile(r"((pv|solar|plant|ac|active|power) )*available( (pv|solar|ac|active|power|[kmg]?w))*")


def export_column(names: Sequence[str]) -> str | None:
    """Return the column of power that is most surely named as the plant's export, if there is one."""
    ranks = {name: rank for name in names if (rank := _rank(spelled(name))) is not None}
    best = min(ranks, key=ranks.__getitem__, default=None)
    # "Meter" alone does not say which of several is at the grid connection.
    if best is not None and _EXPORTS[ranks[best][2]] is _METER and list(ranks.values()).count(ranks[best]) > 1:
        return None
    return best


def available_column(names: Sequence[str]) -> str | None:
    """Return the one column that is named as the available power, if another is named as the export."""
    found = [name for name in names if _AVAILABLE.fullmatch(split_words(name))]
    return found[0] if len(found) == 1 and export_column(names) else None


def columns_to_check(names: Sequence[str]) -> list[str]:
    """Return the export, the available power, and some other columns of the grid connection, as far as names tell."""
    if (export := export_column(names)) is None:
        return []
    at_grid = (*_EXPORTS, measures.ROLES["import"])
    others = [name for name in names if name != export and any(each.search(spelled(name)) for each in at_grid)]
    return [export, *filter(None, [available_column(names)]), *others[:_MOST_OTHERS]]


def is_set_point(name: str) -> bool:
    """Return whether a column is named as what the plant was told to do, and not as what it did."""
    return bool(measures.COMMAND.search(spelled(name)))


def _rank(text: str) -> tuple[bool, bool, int, bool] | None:
    one_way_in = measures.ROLES["import"].search(_NET.sub("", text)) or measures.ROLES["load"].search(text)
    other = any(
        each.search(text) for each in (measures.SECOND_CHOICE, measures.COMMAND, measures.BATTERY, _NOT_THE_PLANT)
    )
    if other or (one_way_in and not measures.ROLES["export"].search(text)):
        return None
    place = next((place for place, pattern in enumerate(_EXPORTS) if pattern.search(text)), None)
    if place is None or (_EXPORTS[place] is _METER and _KWH.search(text)):
        return None
    # An energy register is rounded, and its steps would look like ramps.
    return bool(_KWH.search(text)), bool(measures.PHASE.search(text)), place, not _MEASURED.search(text)
