"""The operator's ramp rule."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from engine.errors import GENERATE_SECONDS, InputError
from engine.parameters import Section, joined, param
from engine.ramps.sourced import SOURCED_RULES
from engine.series.quality import duration_text
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE

Measure = Literal["step", "rolling", "range", "means"]
Direction = Literal["both", "up", "down"]
Period = Literal["record", "month", "week", "day"]
MEASURES = {
    "step": "step to step",
    "rolling": "rolling difference",
    "range": "range in the window",
    "means": "block means",
}
# A change must pass the limit by this share of rated power to count, so that rounding is no violation.
TOLERANCE = 1e-6
# A sample counts towards compliance where available power exceeds this share of the rating.
PRODUCING = 0.01
_SHORTEST_WINDOW_S, _LONGEST_WINDOW_S, _MOST_FURTHER = 0.1, 7200, 4
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_WRITTEN = re.compile(
    rf"±?\s*({_NUMBER})\s*(%|[kmg]?w)\s*(?:/|per|in|an?)\s*({_NUMBER})?\s*"
    r"(s|sec|seconds?|min|minutes?|h|hours?)(?:\s+(up|down))?",
    re.IGNORECASE,
)
_KW = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
_SECONDS = {"s": 1, "m": SECONDS_PER_MINUTE, "h": SECONDS_PER_HOUR}


@dataclass(frozen=True)
class WrittenLimit:
    """A further limit as a contract writes it: `amount` of `unit` ("%", "kW", "MW" ...) within a window."""

    amount: float
    unit: str
    window_s: float
    direction: str = "both"

    @classmethod
    def read(cls, text: str) -> Self:
        """Return the limit in a text such as "1 MW/s" or "25 %/10 min down"."""
        if not (match := _WRITTEN.fullmatch(text.strip())):
            raise InputError(
                f"{text.strip()[:40]!r} is not a limit. Write it as 1 MW/s or 25 %/10 min, with a point for decimals "
                "and a semicolon between limits.",
                field="also_limits",
            )
        amount, unit, count, time_unit, direction = match.groups()
        window_s = float(count or 1) * _SECONDS[time_unit[0].lower()]
        if not (1e-6 <= float(amount) <= 1e12 and _SHORTEST_WINDOW_S <= window_s <= _LONGEST_WINDOW_S):
            raise InputError(
                f"{text.strip()[:40]!r} needs a change above zero, and a window from {_SHORTEST_WINDOW_S} s to "
                f"{_LONGEST_WINDOW_S // SECONDS_PER_HOUR} h.",
                field="also_limits",
            )
        unit = next((each for each in _KW if each.lower() == unit.lower()), unit)
        return cls(float(amount), unit, window_s, (direction or "both").lower())

    def kw_s(self, rated_kw: float) -> float:
        """Return the rate that it allows."""
        return self.amount * _KW.get(self.unit, rated_kw / 100) / self.window_s


@dataclass(frozen=True)
class RampLimit:
    """The rates at which output may rise and fall over a window. Infinity means no limit."""

    window_s: float
    up_kw_s: float
    down_kw_s: float

    def steps(self, step_s: float) -> int:
        """Return the whole number of steps nearest to the window. What is allowed is scaled to what they span."""
        return max(1, round(self.window_s / step_s))


@dataclass(frozen=True)
class RuleTerms:
    """A rule in kW for one plant: all that control and scoring depend on. The first limit is the main one.

    Scoring allows `widening` times each limit; controllers do not use that margin.
    """

    limits: tuple[RampLimit, ...]
    rated_kw: float
    measure: Measure = "rolling"
    widening: float = 1.0

    @property
    def up_kw_s(self) -> float:
        """Return the tightest rate for rises."""
        return min(limit.up_kw_s for limit in self.limits)

    @property
    def down_kw_s(self) -> float:
        """Return the tightest rate for falls."""
        return min(limit.down_kw_s for limit in self.limits)

    @property
    def rounding_kw(self) -> float:
        """Return the margin by which a violation must pass a limit."""
        return TOLERANCE * self.rated_kw

    def scored(self, step_s: float) -> tuple[RampLimit, ...]:
        """Return the limits that compliance is judged by, widened. Step to step, that is the tightest rate alone."""
        limits = [RampLimit(step_s, self.up_kw_s, self.down_kw_s)] if self.measure == "step" else self.limits
        return tuple(RampLimit(x.window_s, x.up_kw_s * self.widening, x.down_kw_s * self.widening) for x in limits)

    def sample_s(self, step_s: float) -> float:
        """Return the time that one counted sample or one violation stands for."""
        return max(self.limits[0].window_s, step_s) if self.measure == "means" else step_s


class RampRule(Section):
    """How fast the plant's output may change, and how the operator measures it."""

    limit: float = param(
        10.0,
        "Ramp limit",
        "The most that output may change in a minute. Operators usually ask for 5 to 20 % of rated power.",
        unit="per min",
        unit_from="rule.unit",
        low=0.0001,
        high=10_000,
    )
    unit: Literal["pct", "mw"] = param(
        "pct",
        "Limit given in",
        "For both limits. A percentage is of rated power.",
        choices={"pct": "%/min", "mw": "MW/min"},
    )
    limit_down: float | None = param(
        None,
        "Limit for falling output",
        "A separate limit for ramps down, in the same unit. The ramp limit then holds for ramps up only.",
        unit="per min",
        unit_from="rule.unit",
        low=0.0001,
        high=10_000,
        blank="the same",
    )
    measure: Measure | None = param(
        None,
        "How ramps are measured",
        "Changes violation counts and compliance only. Violation energy and VLCOE stay step to step.",
        choices=MEASURES,
        blank="step counts, rolling compliance",
    )
    compliance_pct: float | None = param(
        None,
        "Required compliance",
        "The share of producing time that must keep to the rule. Sizing then finds the cheapest design that does.",
        unit="%",
        low=0,
        high=100,
        blank="none",
    )
    window_s: float = param(
        60.0,
        "Window",
        "The time over which a change is measured. The limit stays a rate: 2.5 %/min over 600 s allows 25 %.",
        unit="s",
        low=_SHORTEST_WINDOW_S,
        high=_LONGEST_WINDOW_S,
    )
    also_limits: Annotated[str, BeforeValidator(joined)] = param(
        "",
        "Further limits",
        "Limits that hold at the same time, such as 1 MW/s; 25 %/10 min. Add up or down for one direction only.",
        blank="none",
    )
    direction: Direction = param(
        "both",
        "Ramps that are limited",
        "Some rules limit rises only. Ask the operator whether falls caused by cloud count at all.",
        choices={"both": "Rises and falls", "up": "Rises only", "down": "Falls only"},
    )
    tolerance_pct: float = param(
        0.0,
        "Tolerance",
        "Widens every limit for scoring: 10 % turns 10 %/min into 11. The plant is still run to the limit itself.",
        unit="% of limit",
        low=0,
        high=100,
    )
    period: Period = param(
        "record",
        "Compliance holds for",
        "The required compliance must hold in each such period with an hour of production, on the local calendar.",
        choices={"record": "The whole record", "month": "Each month", "week": "Each week", "day": "Each day"},
    )
    source: str | None = param(
        None,
        "Rule taken from",
        "The published rule that this one started from.",
        choices={name: rule.place for name, rule in SOURCED_RULES.items()},
        blank="your own",
    )

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if len(self.further()) > _MOST_FURTHER:
            raise InputError(f"A rule takes at most {_MOST_FURTHER} further limits.", field="also_limits")
        if self.source is not None and self.source not in SOURCED_RULES:
            raise InputError(f"The published rules are {', '.join(SOURCED_RULES)}.", field="source")
        return self

    def further(self) -> list[WrittenLimit]:
        """Return the limits beside the main one."""
        return [WrittenLimit.read(text) for text in self.also_limits.split(";") if text.strip()]

    def terms(self, rated_kw: float) -> RuleTerms:
        """Return this rule for a plant. With no `measure`, compliance is by the rolling difference."""
        per_unit = rated_kw / 100 if self.unit == "pct" else 1000
        up, down = (limit * per_unit / SECONDS_PER_MINUTE for limit in (self.limit, self.limit_down or self.limit))
        limits = [_one_way(RampLimit(self.window_s, up, down), self.direction)]
        for each in self.further():
            way = self.direction if each.direction == "both" else each.direction
            limits.append(_one_way(RampLimit(each.window_s, each.kw_s(rated_kw), each.kw_s(rated_kw)), way))
        return RuleTerms(tuple(limits), float(rated_kw), self.measure or "rolling", 1 + self.tolerance_pct / 100)

    def up_kw_s(self, rated_kw: float) -> float:
        """Return the steepest rise that every limit allows: infinity if rises are free."""
        return self.terms(rated_kw).up_kw_s

    def down_kw_s(self, rated_kw: float) -> float:
        """Return the steepest fall that every limit allows, as a positive number: infinity if falls are free."""
        return self.terms(rated_kw).down_kw_s

    def up_pct_min(self, rated_kw: float) -> float:
        """Return `up_kw_s` in % of rated power a minute."""
        return float(f"{self.up_kw_s(rated_kw) * SECONDS_PER_MINUTE / rated_kw * 100:.14g}")

    def require_fine_enough(self, step_s: float) -> None:
        """Refuse data whose step is longer than one of the windows."""
        shortest_s = min(self.window_s, *(each.window_s for each in self.further()), math.inf)
        if shortest_s < step_s * (1 - 1e-9):
            window = duration_text(shortest_s)
            raise InputError(
                f"This rule cannot be judged on this data: it limits the change within {window}, and the data has a "
                f"value only every {duration_text(step_s)}. Get a value at least every {window} from the meter or the "
                f"plant's logger{', or leave that limit out' * (self.window_s >= step_s)}.",
                remedy=GENERATE_SECONDS if shortest_s >= 1 else None,
            )


def _one_way(limit: RampLimit, direction: str) -> RampLimit:
    up, down = math.inf if direction == "down" else limit.up_kw_s, math.inf if direction == "up" else limit.down_kw_s
    return RampLimit(limit.window_s, up, down)
