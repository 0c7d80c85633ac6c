"""Optimal capacity against the ramp limit: the fit to the user's own optima, and the published polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.runtime import progress
from engine.sizing.answer import Answer, solve
from engine.sizing.question import Question

# Eq. 9 of "Cost of Violations in Ramp Rate Control in Photovoltaic (PV) Systems": W/s to kWh, for a 10 kW plant.
_PUBLISHED = (1.287e-4, -1.242e-2, 0.4535)
_PUBLISHED_RATED_KW = 10.0
PUBLISHED_TRUSTED_PCT_MIN = (5.0, 20.0)


@dataclass(frozen=True)
class LimitFit:
    """The answer at each limit, and the fit through those that recommend a battery which is no edge of the range.

    `polynomial` takes %/min to kWh, highest power first. It is None with fewer than three such batteries.
    """

    answers: dict[float, Answer]
    polynomial: list[float] | None = None
    r_squared: float | None = None
    holds_for_pct_min: tuple[float, float] | None = None


def published_polynomial(rated_kw: float) -> list[float]:
    """Return the published polynomial scaled to a plant, taking %/min to kWh, highest power first."""
    w_s_per_pct_min = _PUBLISHED_RATED_KW * 1000 / 100 / 60
    return [
        rated_kw / _PUBLISHED_RATED_KW * c * w_s_per_pct_min**power
        for c, power in zip(_PUBLISHED, (2, 1, 0), strict=True)
    ]


def at_limits(question: Question, limits_pct_min: Sequence[float], drawn: bool = True) -> dict[float, Answer]:
    """Return the answer at each of some ramp limits, in rising order."""
    limits = progress.steps(sorted(set(limits_pct_min)), "Trying other limits")
    return {limit: solve(question.at_limit(limit), drawn=drawn) for limit in limits}


def fit_limits(question: Question, limits_pct_min: Sequence[float]) -> LimitFit:
    """Size the battery at each limit, and fit a second-order polynomial through the capacities."""
    answers = at_limits(question, limits_pct_min, drawn=not question.is_long)
    optima = {limit: each.recommended.battery_kwh for limit, each in answers.items() if is_fitted(each)}
    if len(optima) < 3:
        return LimitFit(answers)
    limits, capacities = np.array(list(optima.items())).T
    polynomial = np.polyfit(limits, capacities, 2)
    unexplained = np.sum((capacities - np.polyval(polynomial, limits)) ** 2)
    spread = np.var(capacities) * len(optima)
    r_squared = 1.0 if np.ptp(capacities) == 0 else float(1 - unexplained / spread)
    return LimitFit(answers, polynomial.tolist(), r_squared, (min(optima), max(optima)))


def is_fitted(answer: Answer) -> bool:
    """Return whether an answer is a point of the fit."""
    is_edge = answer.at_edge and answer.recommended is answer.optimum
    return answer.has_recommendation and answer.needs_battery and not is_edge
