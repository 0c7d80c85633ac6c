"""Parameters of battery sizing. The defaults are the published case."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from engine.errors import InputError
from engine.parameters import Numbers, Section, joined, param
from engine.ramps.nowcast import Skill
from engine.ramps.strategies import STRATEGIES, Strategy
from engine.sizing.containers import Container, read_containers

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
        "How far a nowcast and the perfect forecast see, and how far back the persistence forecast averages.",
        unit="s",
        low=0.1,
        high=7200,
    )
    nowcast_hit_pct: float | None = param(
        None,
        "Nowcast hit rate",
        "The share of drops that the nowcast announces.",
        unit="%",
        low=0,
        high=100,
        blank="no nowcast",
    )
    nowcast_false_pct: float = param(
        0.0, "False alarms", "The share of the nowcast's alarms that no drop follows.", unit="%", low=0, high=95
    )
    nowcast_margin_s: float = param(
        0.0,
        "Timing margin",
        "Output is held down this much earlier and longer, since a real nowcast's timing is not exact.",
        unit="s",
        low=0,
        high=1800,
    )
    nowcast_price: float | None = param(
        None,
        "Nowcast price",
        "Cameras, service and O&M. With a hit rate and a price, the nowcast competes for the recommendation.",
        unit="per year",
        low=0,
        high=1e12,
        blank="not known",
    )
    nowcast_seed: int = param(0, "Nowcast seed", "Another seed misses other drops.", low=0, high=2**31 - 1)
    margin_points: float | None = param(
        None,
        "Margin above the requirement",
        "Compliance that is kept in hand for weather that the record does not hold. "
        "Left empty, a tuned design keeps a share of the allowed violations, and the others keep none.",
        unit="points",
        low=0,
        high=100,
    )
    containers: Annotated[str, BeforeValidator(joined)] = param(
        "",
        "Whole containers",
        "Products to choose from, as name:kWh:kW:installed price of one, with a semicolon between them. "
        "An illustrative example: Small:1000:1000:450000; Large:4000:2000:1300000",
        blank="any size",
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
    day: dt.date | None = param(
        None, "Day", "Empty for the day with the worst violations.", blank="the worst day", shown_only=True
    )
    strategy: Strategy = param(
        "battery",
        "Strategy",
        "Whose output is drawn.",
        choices=STRATEGIES | {"battery": "Recommended design"},
        shown_only=True,
    )
    inspect_kwh: float | None = param(
        None,
        "Battery to look at",
        "Any capacity.",
        unit="kWh",
        low=1e-6,
        high=1e9,
        blank="the recommended one",
        shown_only=True,
    )
    pinned: str = param("", "Pinned study", "An earlier study to compare with, as the query of its link.")

    @model_validator(mode="after")
    def _lists_can_be_used(self) -> Self:
        for name, most in (("compare_limits", 5), ("fit_limits", 12)):
            if len(getattr(self, name)) > most:
                raise InputError(f"{self.parameter(name).label} takes at most {most} limits.", field=name)
        self.listed_containers()
        return self

    def listed_containers(self) -> list[Container]:
        """Return the products that a battery must be made of, if any."""
        return read_containers(self.containers)

    @property
    def skill(self) -> Skill | None:
        """Return the nowcast's skill, once a hit rate is given."""
        if self.nowcast_hit_pct is None:
            return None
        return Skill(self.nowcast_hit_pct, self.nowcast_false_pct, self.nowcast_margin_s, self.nowcast_seed)
