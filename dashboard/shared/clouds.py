"""How far a result from modelled clouds is to be trusted, in words."""

from engine.sky.climates import LONGEST_FINE_S, SHORTEST_FITTED_S
from engine.sky.scores import CONTRACT, FIVE_MINUTES, LARGE_PLANT, QUARTER_HOUR, ROOF, SITES, CloudScore

TYPICAL_MISS = f"{ROOF.error_pct} % for a roof and {LARGE_PLANT.error_pct} % for 50 MW"
RANGE_HELD = f"{ROOF.in_range + LARGE_PLANT.in_range} of {ROOF.months + LARGE_PLANT.months} cases"

_FROM_HOURS = (
    f"From hours, at {SITES} sites that were each left out of the fit, the best estimate typically missed a month's "
    f"measured battery by {TYPICAL_MISS}, either way. Calmer to rougher clouds held it in {RANGE_HELD}. "
    f"Sized for {CONTRACT.required_pct} % compliance, it really passed in {CONTRACT.passed_at_high} of "
    f"{CONTRACT.months} months, and sized for the rougher clouds in {CONTRACT.passed_at_extreme}. "
    "Measure on site before you buy."
)
_FROM_MINUTES = (
    "From minutes, with real cells, the best estimate came within about 10 % of the battery for the measured seconds. "
    "That rests on seven variable days at two sites; on a mild day it gave twice the size."
)


def cloud_scores(step_s: float) -> str:
    """Return how the cloud model scored on data of about this step."""
    if step_s < SHORTEST_FITTED_S:
        return _FROM_MINUTES
    if step_s < LONGEST_FINE_S:
        below_pct = round(100 * (1 - FIVE_MINUTES.ratio))
        return _from_means("five-minute", FIVE_MINUTES, f"was typically {below_pct} % below a month's measured battery")
    if step_s == LONGEST_FINE_S:
        miss = f"typically missed a month's measured battery by {QUARTER_HOUR.error_pct} %, either way"
        return _from_means("15-minute", QUARTER_HOUR, miss)
    return _FROM_HOURS


def _from_means(length: str, score: CloudScore, miss: str) -> str:
    return (
        f"From {length} means, at {SITES} sites that were each left out of the fit, the best estimate for 50 MW "
        f"{miss}. Calmer to rougher clouds held it in {score.in_range} of {score.months} months. "
        "Measure on site before you buy."
    )
