"""How names are simplified and searched, and the words for times and bookkeeping. `measures` has the others.

Each pattern is searched in a name after `plain` has simplified it, so that letter case never matters.
"""

import re
import unicodedata


def plain(name: str) -> str:
    """Return a name in lower case without accents, with one space for each run of other signs."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def split_words(name: str) -> str:
    """Return a plain name with its camel case taken apart: "PVOutput" is "pv output"."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))


def spelled(name: str) -> str:
    """Return both plain spellings of a name, since a capital may or may not start a word."""
    return f"{plain(name)} | {split_words(name)}"


def words(listing: str, pattern: str = "") -> re.Pattern[str]:
    """Return a pattern for whole words, so that "volt" is not found in "photovoltaic".

    A star lets other letters follow or lead, as in compounds. An underscore is a space that may be missing.
    Digits end a word, and scripts other than Latin match anywhere.
    """
    each = (
        ("" if word.startswith("*") else "(?<![a-z])")
        + plain(word).replace(" ", " ?")
        + ("[a-z]*" if word.endswith("*") else "(?![a-z])" if not word[-1].isdigit() else r"(?![a-z\d])")
        if word.isascii()
        else plain(word)
        for word in listing.split()
    )
    return re.compile("|".join(filter(None, [pattern, *each])))


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


TIME_NAME = _any(
    r"time|date|datum|zeit|horodat|heure|fecha|tijd|epoch|unix|stamp|period|interval|last changed|yyyy|hourutc",
    r"giorno|czas|дата|время|日",
    r"\b(t|ts|dt|utc|data|hora|ora|tid|dato|day|tag|jour|dia|start|begin|from|von|end|until|bis|year|month)\b",
)
ENDS_INTERVAL = _any(
    r"\b(end|ends|ending|until|to|bis|ende|fin|fim|fine|tot|hasta|he)\b|end(time|date)|(period|time|hour|interval)end"
)
ON_CHANGE = _any(r"\b(last )?changed?( at)?$")
STARTS_INTERVAL = _any(r"start|begin|\b(from|von|van|debut|inicio|desde)\b")
TIME_PARTS = {
    "year": _any(r"^(year|yr|yyyy|yy|jahr|annee|ano|anno|jaar)\b"),
    "day_of_year": _any(r"^(doy|jday|yday|day of (the )?year|dayofyear|julian ?day)\b"),
    "month": _any(r"^(month|mon|mo|monat|mois|mes|mese|maand)\b"),
    "day": _any(r"^(day|dd|dy|tag|jour|dia|giorno|dag)( of month| \w{2,3})?$"),
    "hour": _any(r"^(hour|hr|hh|h|he|stunde|heure|hora|ora|uur)\b"),
    "minute": _any(r"^(minutes?|mins?|mn|mi|minuto|minuut)$"),
    "second": _any(r"^(seconds?|secs?|ss|sekunde|seconde|segundo)$"),
    "clock": _any(r"^(hh ?mm(ss)?|time|zeit|uhrzeit|lst|utc|gmt|[pmceh]st)\b"),
}
SERIES_KEY = _any(
    r"^(entity|statistic|sensor|series|field|register|registre|channel|variable|parameter|metric|inverter|device|"
    r"station|site|customer|source key|consumption category|obis)( ?(id|name|code|no))?$"
)
IDENTIFIER = _any(r"(^| )(id|no|nr|code|key|serial|record|index|row|unnamed|ean|cups|meter|contador)( \d+)?$")
VALUE = _any(r"^(value|state|reading|usage|volume|quantity|valeur|wert|messwert|valor|valore|waarde)$")
UNIT_COLUMN = _any(r"^(units?|uom|unit of measure(ment)?|unite|einheit|eenheid|unidade?)$")
