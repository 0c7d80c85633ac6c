"""Units as files spell them."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

Dimension = Literal["irradiance", "irradiation", "power", "energy", "temperature", "price", "other"]

_PREFIXES = {"": 1.0, "k": 1e3, "kilo": 1e3, "m": 1e6, "mega": 1e6, "g": 1e9}
# The sign for "squared" is often mangled by a change of encoding, so anything but a plain letter or digit passes.
_SQUARED = r"(?:\^?\{?2\}?|\*\*2|[^\x00-\x7f]{1,3}|\?{1,2})"
_WORK = re.compile(
    rf"(?P<prefix>kilo|mega|[kmg]?)(?P<base>w(?:atts?)?[-.*·]?(?:h(?:ou)?rs?|h)|w(?:atts?)?|j)[-_]?(?:ac|dc|el)?"
    rf"(?P<rate>/h(?:ou)?r?)?(?:(?:/|_per_|per|_|p)?(?P<area>c?m){_SQUARED}|/(?P<square>sq\.?m|qm)|[.*·_]?(?P<inverse>m)\^?[-⁻][2²])?"
    r"(?P<hourly>/h(?:ou)?r?)?"
)
_TEMPERATURE = re.compile(r"(?:[^\x00-\x7f]{1,2}|deg(?:rees?)?[._]?|\?|o)?(c|f|k|celsius|fahrenheit|kelvin)")
_OTHER = re.compile(
    r"[mk]?(v|a|ah|va|vah|var|varh|vdc|vac|hz|ohm)|%|m/s|km/h|mph|[hk]?pa|m?bar|[cm]?m|m3|m³|k?lu?x|deg(rees?)?|°|"
    r"[kmg]?wh?/k?wp?|[km]?wp|eur|usd|€|\$|ratio|k?g"
)
# Without a stroke or "per", only the plainest money counts: "phase C kWh" is an energy.
_PRICE = re.compile(
    r"(?:(?P<cents>(?:euro?|€|us|\$)?[-_]?(?:cents?|cts?|¢)(?:€|euro?)?|c€|centimes?|pence|[öø]re|rp|rappen)"
    r"|euros?|eur|usd|gbp|chf|aud|cad|nzd|sek|nok|dkk|pln|czk|huf|jpy|inr|zar|brl|price|[a-z]{0,2}[€$£¥₹円]"
    r"|(?:(?P<letter>[pc]|gr|ore|snt)|kr|zł|kč|yen|rs|ft|ron|bgn|cny|krw|mxn|try|thb|cost)(?=\.?(?:/|_?per))"
    r"|(?=per|pro|par|por|/))\.?(?:/|_?per_?|_|pro|par|por)?(?P<prefix>[km])wh[er]?"
)
# Cents that stand apart from their "per kWh". In capitals, CT is a time zone and P a power.
_CENTS = re.compile(r"(?i:(?<![^\W_])(cents?|centimes?|pence|[öø]re|rappen)(?![^\W_]))|\b[Cc]ts?\b|¢|\([pc]\)")
_CURRENCY = re.compile(
    r"(?<![^\W_])(?:(?i:euros?|eur|usd|gbp|chf|aud|cad|nzd|sek|nok|dkk|pln|czk|huf|jpy|inr|zar|brl|bgn|cny|krw|mxn|thb"
    r"|pence|rappen|[öø]re|kr|zł|kč|yen)|RON|TRY|p(?=/|$)|Rp)(?![^\W_])|(?:\b[A-Z]{1,2})?\$|[€£¥₹円]|(?<=\d)p$"
)
_CURRENCY_SIGNS = {
    "eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "gbp": "£", "pence": "£", "p": "£", "inr": "₹",
    "jpy": "¥", "yen": "¥", "円": "¥", "rappen": "CHF", "rp": "CHF", "öre": "SEK", "øre": "kr", "kr": "kr", "zł": "PLN",
    "kč": "CZK",
}  # fmt: skip
WORK = ("power", "energy", "irradiance", "irradiation")
# Where a word starts without a space. The k of "PeakW" or "NetworkW" may or may not be a kilo, so those are not split.
_WORD_STARTS = re.compile(
    r"(?<=[a-jl-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?<!ea)(?<!or)(?<!an)(?=k[Ww]h?(?![a-z]))|(?<=[^\x00-\u2e7f])(?=[A-Za-z])"
)


@dataclass(frozen=True)
class Unit:
    """`value * scale + offset` is in W/m², Wh/m², kW, kWh, °C or money per kWh."""

    name: str
    dimension: Dimension
    scale: float = 1.0
    offset: float = 0.0


W_M2 = Unit("W/m²", "irradiance")
CELSIUS = Unit("°C", "temperature")
# What a currency beside a number says. Which one it is does not matter, since none is converted.
MONEY, CENTS = Unit("¤", "other"), Unit("cents", "other")
_TEMPERATURES = {
    "c": CELSIUS,
    "f": Unit("°F", "temperature", 5 / 9, -160 / 9),
    "k": Unit("K", "temperature", 1, -273.15),
}


def parse_unit(text: str) -> Unit | None:
    """Return the unit that a text spells, in any letter case, or None."""
    compact = re.sub(r"\s", "", _narrow(text)).strip("[]()").replace("℃", "°C")
    if (tenths := re.fullmatch(r"(0[.,]0*1)(\D.*)", compact)) and (whole := parse_unit(tenths[2])):
        factor = float(tenths[1].replace(",", "."))
        return Unit(f"{factor:g} {whole.name}", whole.dimension, factor * whole.scale, whole.offset)
    lower = compact.lower().replace("квт", "kw").replace("вт", "w").replace("ч", "h").replace("м", "m")
    if match := _WORK.fullmatch(lower):
        return _work_unit(match, milli=compact.startswith("mW") or (match["prefix"], match["area"]) == ("m", "cm"))
    # "C/kWh" is phase C in kWh, and "c/kWh" is cents.
    if (match := _PRICE.fullmatch(lower)) and not re.fullmatch("[PC]/[kM]Wh", compact):
        cents = bool(match["cents"] or match["letter"])
        name = f"{'cent/' if cents else 'per '}{'M' if match['prefix'] == 'm' else 'k'}Wh"
        return Unit(name, "price", (0.01 if cents else 1) / (1000 if match["prefix"] == "m" else 1))
    if match := _TEMPERATURE.fullmatch(lower):
        return _TEMPERATURES[match[1][0]]
    return Unit(compact, "other") if _OTHER.fullmatch(lower) else None


def _narrow(text: str) -> str:
    """Return a text with the full-width letters, signs and brackets of East Asian scripts as plain ones."""
    wide = re.sub("[\u3000-\u33ff\uff00-\uffef]", lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return re.sub("[【〔]", "[", re.sub("[】〕]", "]", wide)).replace("\u2215", "/")


def per_square_metre(unit: Unit) -> Unit:
    """Return a unit of power or energy as one of irradiance or irradiation, and any other as it is."""
    if unit.dimension not in ("power", "energy"):
        return unit
    return Unit(f"{unit.name}/m²", "irradiance" if unit.dimension == "power" else "irradiation", unit.scale * 1000)


def _work_unit(match: re.Match[str], milli: bool) -> Unit:
    rate = match["rate"] or match["hourly"]
    base = "J" if match["base"] == "j" else "Wh" if "h" in match["base"] and not rate else "W"
    factor = 1e-3 if milli else _PREFIXES[match["prefix"]]
    name = {1e-3: "m", 1.0: "", 1e3: "k", 1e6: "M", 1e9: "G"}[factor] + base
    factor /= 3600 if base == "J" else 1
    if base == "J" and rate:
        name, base = f"{name}/h", "W"
    if match["area"] == "cm":
        return Unit(f"{name}/cm²", "irradiance" if base == "W" else "irradiation", factor * 1e4)
    if match["area"] or match["square"] or match["inverse"]:
        return Unit(f"{name}/m²", "irradiance" if base == "W" else "irradiation", factor)
    return Unit(name, "power" if base == "W" else "energy", factor / 1000)


def unit_in_name(name: str) -> Unit | None:
    """Return the unit in a column's name, as in "Power (kW)", "ghi_w_m2", "P in W", "Energy/kWh" or "powerKW"."""
    name = _narrow(name)
    if unit := _unit_among_words(name):
        return with_cents(unit, name)
    unit = _unit_among_words(_WORD_STARTS.sub(" ", name))
    return unit if unit and unit.dimension in WORK else None


def with_cents(unit: Unit, text: str) -> Unit:
    """Return a price per kWh as one in cents if a text names those, as "Price per kWh (pence)" does."""
    return Unit("cent/kWh", "price", 0.01) if unit.name == "per kWh" and _CENTS.search(text) else unit


def currency_in(text: str) -> str:
    """Return the sign or code of the first currency that a text names, or nothing. Cents stand for their currency."""
    match = _CURRENCY.search(re.sub(r"(?<=[a-z])(?=[A-Z]{3})|(?i:(?<=price))", " ", _narrow(text)))
    if match is None:
        return ""
    return _CURRENCY_SIGNS.get(match[0].lower(), match[0].upper())


def stated_unit(text: str, dimensions: Collection[str] = WORK) -> Unit | None:
    """Return the unit, of power, energy or light unless asked, that a sentence gives for values. "5 kW" gives none."""
    rest = re.sub(r"(?<![\w^.,*-])(?!0[.,]0*1 ?[^\d ])\d[\d.,]* ?[^\s()\[\]]*", " ; ", _narrow(text[:300]))
    words = rest.split()
    # A lone W is a unit in brackets or after "in", and otherwise more likely the west.
    spans = [*re.findall(r"[(\[][^()\[\]]*[)\]]", rest), *re.findall(r"(?:\b(?:in|en)|[:=]) ?(\S+)", rest)]
    units = (unit_in_name(span) for span in (*spans, *(word for word in words if len(word.strip(".,")) > 1)))
    return next((unit for unit in units if unit and unit.dimension in dimensions), None)


def _unit_among_words(name: str) -> Unit | None:
    letter = None  # "(A)" may be a phase, so any other unit comes first
    for bracketed in reversed(re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", name)):
        for part in (bracketed, *re.split(r"[,;]| in ", bracketed)):
            if (unit := parse_unit(part)) and (len(part.strip()) > 1 or unit.name == "W"):
                return unit
            letter = letter or unit
    starts = [0, *(match.end() for match in re.finditer(r"[\s_.,:/(\[-]+", name))]
    ends = [len(name), *reversed([match.start() for match in re.finditer(r"[\s_.,:)\]-]+", name)])]
    for start, end in ((start, end) for start in starts[:12] for end in ends[:12] if start < end):
        unit = parse_unit(name[start:end])
        # A lone letter is as likely a label ("site A", "phase C") as a unit, but for W.
        if unit and (end - start > 1 or unit.name == "W"):
            return unit
    return letter
