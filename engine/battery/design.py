"""A design: one way to keep the rule, with a battery or without."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Literal, cast

from engine.battery.controllers import CONTROLLERS, HELD_RECOVERY_S, ControllerName
from engine.ramps.baselines import Baseline
from engine.ramps.nowcast import Skill
from engine.ramps.rule import Period, RuleTerms
from engine.ramps.strategies import Strategy

PlainStrategy = Literal["none", "curtail", "perfect", "persistence"]
PLAIN_STRATEGIES: tuple[PlainStrategy, ...] = ("none", "curtail", "perfect", "persistence")


@dataclass(frozen=True)
class Budget:
    """Feedback from the count: the ceiling applies only once `pct` of the violations allowed so far are spent."""

    pct: float
    required_pct: float
    period: Period

    @property
    def share_of_samples(self) -> float:
        """Return the share of a period's counted samples that may violate before the ceiling applies."""
        return self.pct / 100 * (1 - self.required_pct / 100)


@dataclass(frozen=True)
class Ceiling:
    """The constants of `adaptive`. `headroom` is in minutes of the allowed fall. The defaults give `held`."""

    recovery_s: float = HELD_RECOVERY_S
    headroom: float = 0.0
    budget: Budget | None = None


@dataclass(frozen=True)
class Quote:
    """A battery's installed price, where it is not the study's. With a `container`, it is that of `count` of them."""

    price: float
    container: str | None = None
    count: int | None = None


@dataclass(frozen=True)
class Design:
    """A battery, or none if `capacity_kwh` is zero, and how the plant is controlled under `terms`.

    `horizon_s` above zero gives the controller a forecast: a perfect one, or a nowcast of this `skill`. `curtails`
    matters to `epri` alone, since the others always curtail a rise that the battery cannot take.

    The `repr` names the design in the cache, so it leaves out the price.
    """

    capacity_kwh: float
    terms: RuleTerms
    power_kw: float = math.inf
    round_trip: float = 1.0
    usable_share: float = 1.0
    rest_share: float = 0.9
    recharge_s: float = 1800.0
    horizon_s: float = 0.0
    controller: ControllerName | PlainStrategy = "standard"
    curtails: bool = False
    ceiling: Ceiling = Ceiling()
    skill: Skill | None = None
    quote: Quote | None = field(default=None, repr=False)

    @classmethod
    def plain(cls, strategy: PlainStrategy, terms: RuleTerms, horizon_s: float = 0.0) -> "Design":
        """Return one of the paper's strategies without a battery."""
        forecasts = strategy in ("perfect", "persistence")
        return cls(0.0, terms, 0.0, horizon_s=horizon_s if forecasts else 0.0, controller=strategy)

    @property
    def has_battery(self) -> bool:
        """Return whether there is a battery."""
        return self.capacity_kwh > 0

    @property
    def usable_kwh(self) -> float:
        """Return the energy between the lowest and the highest state of charge."""
        return self.capacity_kwh * self.usable_share

    @property
    def controller_name(self) -> ControllerName | None:
        """Return the controller, or None for a plain strategy."""
        return self.controller if self.controller in CONTROLLERS else None

    @property
    def baseline(self) -> Baseline | None:
        """Return the plain strategy that this design is, if it is one."""
        return None if self.controller_name else Baseline(cast(Strategy, self.controller), self.horizon_s)

    @property
    def budget(self) -> Budget | None:
        """Return the feedback from the period's count, if there is any. It makes a day depend on earlier days."""
        return self.ceiling.budget

    def faded(self, share: float) -> "Design":
        """Return this design when only a share of its capacity is left. Its power stays."""
        return dataclasses.replace(self, usable_share=self.usable_share * share) if self.has_battery else self
