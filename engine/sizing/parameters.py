"""Parameters of battery sizing. The defaults are the published case."""

import datetime as dt
from typing import Literal, Self

from pydantic import model_validator

from engine.errors import InputError
from engine.parameters import Numbers, Section, param
from engine.ramps.strategies import STRATEGIES, Strategy

Definition = Literal["published", "balancing"]


class SizingOptions(Section):
    """What is priced, searched and shown."""

    definition: Definition = param(
        "published",
        "Violation energy",
        "Published charges for the seconds in which output falls too fast. "
        "Balancing charges for all that other plants must supply until they have caught up.",
        choices={"published": "Published", "balancing": "Balancing"},
    )
    size_power: bool = param(
        False, "Size power as well", "Search kW and kWh together. The battery's power limit is then the upper end."
    )
    horizon_s: float = param(
        550.0,
        "Forecast horizon",
        "How far the perfect forecast sees, and how far back the persistence forecast averages.",
        unit="s",
        low=0.1,
        high=7200,
    )
    season: bool = param(
        False,
        "Correct for season",
        "Scale the record to a year by clear-sky energy instead of by days. Needs the site.",
    )
    sizes: Numbers = param(
        (),
        "Only these capacities",
        "Compare these instead of searching.",
        unit="kWh",
        low=1e-6,
        high=1e9,
        blank="search",
    )
    compare_limits: Numbers = param(
        (),
        "Compare with other limits",
        "Draws one more curve for each, such as 5, 20.",
        unit="%/min",
        low=0.1,
        high=1000,
        blank="none",
    )
    fit_limits: Numbers = param(
        (5.0, 7.5, 10.0, 15.0, 20.0),
        "Limits to fit over",
        "The optimum is searched at each. A second-order fit needs three or more.",
        unit="%/min",
        low=0.1,
        high=1000,
    )
    day: dt.date | None = param(None, "Day", "Empty for the day with the worst violations.", blank="the worst day")
    strategy: Strategy = param("battery", "Strategy", "Whose output is drawn.", choices=STRATEGIES)
    inspect_kwh: float | None = param(
        None, "Battery to look at", "Any capacity.", unit="kWh", low=1e-6, high=1e9, blank="the chosen one"
    )
    pinned: str = param("", "Pinned study", "An earlier study to compare with, as the query of its link.")

    @model_validator(mode="after")
    def _few_enough_limits(self) -> Self:
        for name, most in (("compare_limits", 5), ("fit_limits", 12)):
            if len(getattr(self, name)) > most:
                raise InputError(f"{self.parameter(name).label} takes at most {most} limits.", field=name)
        return self
