"""Designs as a planner gives them, and the text in which links and flags spell them."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from engine.battery.cells import BatteryType
from engine.battery.controllers import CONTROLLERS, ControllerName
from engine.errors import InputError
from engine.parameters import Section, as_text, joined, param
from engine.ramps.strategies import STRATEGIES

MOST_DESIGNS = 6
CONSTANTS = ("rest_pct", "recharge_s", "recovery_s", "headroom", "budget_pct")
WITHOUT_BATTERY = ("none", "curtail", "persistence")
# The sections of a study that bear on a design's figures.
SECTIONS = ("data", "plant", "rule", "battery", "prices", "sizing")
OPENING = "kwh=0,controller=none; sizing=no-battery; sizing=recommended"
_LONGEST_NAME = 40
_ESCAPES = {"%": "%25", ",": "%2C", ";": "%3B"}
_EXAMPLE = "name=Offer A,kwh=5000,kw=5000,controller=standard,price=2400000"
_CONTROLS: dict[str, str] = {"best": "Best for it"}
_CONTROLS |= {name: each.label for name, each in CONTROLLERS.items()}
_CONTROLS |= {name: label for name, label in STRATEGIES.items() if name in WITHOUT_BATTERY}


def _owned(price: Any) -> Any:
    return 0 if isinstance(price, str) and price.lower() in ("owned", "already owned") else price


class GivenDesign(Section):
    """One design to judge. Only `kwh` is needed: what is left out follows the study."""

    name: str = param("", "Name", "What its column is called.")
    kwh: float | None = param(None, "Capacity", "Nameplate energy, or 0 for no battery.", unit="kWh", low=0, high=1e9)
    kw: float | None = param(None, "Power", "The study's C-rate does not limit it.", unit="kW", low=0, high=1e9)
    controller: ControllerName | Literal["best", "none", "curtail", "persistence"] | None = param(
        None, "Controller", "How it is run.", choices=_CONTROLS
    )
    price: Annotated[float | None, BeforeValidator(_owned)] = param(
        None, "Price", "The installed price as quoted, or 0 for a battery that is already owned.", low=0, high=1e12
    )
    rest_pct: float | None = BatteryType.declared("rest_pct")
    recharge_s: float | None = BatteryType.declared("recharge_s")
    recovery_s: float | None = BatteryType.declared("recovery_s")
    headroom: float | None = BatteryType.declared("headroom")
    budget_pct: float | None = BatteryType.declared("budget_pct")
    nowcast: bool = param(False, "Nowcast", "Whether it uses the study's nowcast.")
    sizing: Literal["recommended", "no-battery"] | None = param(
        None,
        "From sizing",
        "In place of a capacity: what battery sizing finds.",
        choices={"recommended": "Recommended", "no-battery": "Best without a battery"},
    )
    settings: dict[str, Any] = param({}, "Other settings", "Where its study differs, by full name, as rule.limit.")

    @model_validator(mode="after")
    def _is_one_design(self) -> Self:
        if len(self.name) > _LONGEST_NAME:
            raise InputError(f"A name has at most {_LONGEST_NAME} characters.")
        if self.sizing and any(key not in ("name", "sizing") for key in self._entered()):
            raise InputError("A design from sizing takes only a name and other settings.")
        if self.kwh is None and not self.sizing:
            raise InputError("Enter its capacity in kWh, or 0 for no battery.")
        if self.kwh and self.kwh < 1e-6:
            raise InputError("Its capacity must be 0, or at least 0.000001 kWh.")
        if self.kwh == 0 and (self.kw or self.price):
            raise InputError("With 0 kWh there is no battery to have a power or a price. Clear those, or enter kWh.")
        if self.controller in WITHOUT_BATTERY and (self.kwh or self.nowcast):
            raise InputError(f"{_CONTROLS[self.controller]} uses no battery and no nowcast. Choose another controller.")
        for name in self.settings:
            if name.partition(".")[0] not in SECTIONS or name == "sizing.pinned":
                raise InputError(f"{name[:60]!r} is no setting that bears on a design.")
        return self

    def _entered(self) -> dict[str, Any]:
        defaults = {name: field.default for name, field in type(self).model_fields.items()}
        return {name: value for name, value in self if name != "settings" and value != defaults[name]}

    def text(self) -> str:
        """Return the design as links and flags spell it."""
        values = self._entered() | self.settings
        return ",".join(f"{key}={_escaped(as_text(value))}" for key, value in values.items())


def read_designs(text: str) -> list[GivenDesign]:
    """Return the designs in a text that has a semicolon between them."""
    written = [each.strip() for each in text.split(";") if each.strip()]
    if len(written) > MOST_DESIGNS:
        raise InputError(f"At most {MOST_DESIGNS} designs can be compared. Remove one.", field="designs")
    designs = []
    for number, each in enumerate(written, 1):
        try:
            designs.append(_design(_pairs(each)))
        except InputError as error:
            raise InputError(f"Design {number}: {error}", field="designs") from None
    return designs


def designs_text(designs: list[GivenDesign]) -> str:
    """Return the text that `read_designs` reads."""
    return "; ".join(each.text() for each in designs)


def _pairs(text: str) -> dict[str, str]:
    pairs = {}
    # A comma that no key follows belongs to its value, so "kwh=5,000" is refused and never read as 5.
    for piece in re.split(r",(?=\s*[\w.]+\s*=)", text.rstrip(", ")):
        key, sign, value = (each.strip() for each in piece.partition("="))
        if not sign:
            raise InputError(f"{piece[:60]!r} is not key=value. Write a design as in {_EXAMPLE}.")
        if key.lower() in pairs:
            raise InputError(f"{key[:60]!r} is given twice. Put a semicolon between designs.")
        pairs[key.lower()] = _unescaped(value)
    return pairs


def _design(pairs: Mapping[str, str]) -> GivenDesign:
    keys = [name for name in GivenDesign.model_fields if name != "settings"]
    own = {key: value for key, value in pairs.items() if "." not in key}
    for key in own:
        if key not in keys:
            raise InputError(f"There is no key {key[:60]!r}. Use {', '.join(keys)}, or a setting such as rule.limit.")
    settings = {key: value for key, value in pairs.items() if key not in own}
    return GivenDesign(**{key: value for key, value in own.items() if value}, settings=settings)


def _escaped(text: str) -> str:
    return re.sub(r"[,;]|%(?=2C|3B|25)", lambda found: _ESCAPES[found[0]], text)


def _unescaped(text: str) -> str:
    return re.sub(r"%(2C|3B|25)", lambda found: chr(int(found[1], 16)), text)


class CompareOptions(Section):
    """The designs that are compared."""

    designs: Annotated[str, BeforeValidator(joined)] = param(
        OPENING,
        "Designs",
        f"Up to {MOST_DESIGNS}, each judged exactly as given. What is left empty follows the study. "
        "A price of 0 is a battery that is already owned.",
    )

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        self.listed()
        return self

    def listed(self) -> list[GivenDesign]:
        """Return the designs. With none, those that the page opens with."""
        return read_designs(self.designs) or read_designs(OPENING)
