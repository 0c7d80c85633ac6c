"""The kind of battery: its cells, their life, and how it is run. The defaults are the published case."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from engine.battery.controllers import CONTROLLERS, ControllerName
from engine.errors import InputError
from engine.parameters import Section, param

_WITH_AGEING = {"battery.ageing": (True,)}
_WHEN_TUNED = {"battery.controller": ("adaptive", "best")}


class BatteryType(Section):
    """The kind of battery that is sized, and how it is run."""

    max_c_rate: float | None = param(
        None,
        "Highest C-rate",
        "Power over capacity. Ordinary lithium cells manage 0.5 to 2 C; the published case has no limit.",
        unit="C",
        low=0.01,
        high=1000,
        blank="no limit",
    )
    round_trip_pct: float = param(
        100.0, "Round-trip efficiency", "Energy out over energy in. About 90 % is usual.", unit="%", low=10, high=100
    )
    power_kw: float | None = param(
        None,
        "Power limit",
        "The most that the battery's inverter can charge or discharge.",
        unit="kW",
        low=0,
        high=1e8,
        blank="no limit",
    )
    soc_min_pct: float = param(
        0.0, "Lowest state of charge", "The battery is never run below this.", unit="%", low=0, high=99
    )
    soc_max_pct: float = param(
        100.0, "Highest state of charge", "The battery is never charged above this.", unit="%", low=1, high=100
    )
    rest_pct: float | None = param(
        None,
        "SOC set point",
        "The share of usable energy that the battery starts at, and returns to between clouds. "
        "The controllers' own lie from 50 to 90 %.",
        unit="%",
        low=0,
        high=100,
        blank="the controller's own",
    )
    recharge_s: float | None = param(
        None,
        "SOC recovery time",
        "How quickly the battery returns to its set point. The controllers' own are 600 or 1,800 s.",
        unit="s",
        low=1,
        high=86_400,
        blank="the controller's own",
    )
    ageing: bool = param(
        False,
        "Replace it as it ages",
        "Life is the shorter of calendar and cycle life, and what is left at the end is credited. "
        "Otherwise the battery is replaced a fixed number of times, as published.",
    )
    calendar_years: float = param(
        15.0, "Calendar life", "How long it lasts unused.", unit="years", low=0.5, high=100, when=_WITH_AGEING
    )
    cycle_life: float = param(
        6000.0,
        "Cycle life",
        "Full cycles of the nameplate capacity that it lasts.",
        unit="cycles",
        low=10,
        high=10_000_000,
        when=_WITH_AGEING,
    )
    end_of_life_pct: float = param(
        100.0,
        "Capacity at end of life",
        "80 % is usual in warranties. Below 100 %, the required compliance must hold with that much capacity left.",
        unit="%",
        low=10,
        high=100,
    )
    controller: ControllerName | Literal["best"] = param(
        "standard",
        "Controller",
        "How the battery is run, which decides its size as much as the weather does. Best tries all that the rule "
        "allows, tunes the ceiling, and names the winner.",
        choices={"best": "Best of all"} | {name: each.label for name, each in CONTROLLERS.items()},
    )
    recovery_s: float | None = param(
        None,
        "Ceiling recovery time",
        "How slowly the tuned ceiling rises again after a cloud. A longer time curtails more, and violates less.",
        unit="s",
        low=1,
        high=86_400,
        blank="tuned",
        when=_WHEN_TUNED,
    )
    headroom: float | None = param(
        None,
        "Ceiling headroom",
        "How far the tuned ceiling lies above what the battery can bridge, in minutes of the allowed fall.",
        unit="min",
        low=0,
        high=100,
        blank="tuned",
        when=_WHEN_TUNED,
    )
    budget_pct: float | None = param(
        None,
        "Violation budget",
        "The tuned ceiling applies only once this share of the period's allowed violations is spent. "
        "With 0 it always applies. Needs a required compliance.",
        unit="%",
        low=0,
        high=100,
        blank="tuned",
        when=_WHEN_TUNED,
    )
    curtail_rises: bool = param(
        False,
        "Curtail rises that it cannot take",
        "A switch of the EPRI controller, which is off in SAM too. The other controllers always curtail.",
        when={"battery.controller": ("epri",)},
    )

    def life_years(self, cycles_per_year: Any) -> Any:
        """Return the shorter of calendar and cycle life, for a number or an array."""
        return 1 / np.maximum(1 / self.calendar_years, cycles_per_year / self.cycle_life)

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.soc_min_pct >= self.soc_max_pct:
            raise InputError("The lowest state of charge must be below the highest.", field="soc_min_pct")
        return self

    def given(self, name: str) -> float | None:
        """Return `rest_pct` or `recharge_s` as it was entered: None where it is left to the controller."""
        return vars(self)[name]

    def __getattribute__(self, name: str) -> Any:
        # Programs read these two as the value in force. Links and copies keep them blank, to follow the controller.
        value = super().__getattribute__(name)
        if value is None and name in ("rest_pct", "recharge_s") and self.controller != "best":
            return getattr(CONTROLLERS[self.controller], name)
        return value
