"""How far a result from modelled clouds is to be trusted, in words."""

from engine.sky.climates import SHORTEST_FITTED_S
from engine.sky.scores import CONTRACT, FIVE_MINUTES, LARGE_PLANT, ROOF, SITES

TYPICAL_MISS = f"{ROOF.error_pct} % for a roof and {LARGE_PLANT.error_pct} % for 50 MW"
RANGE_HELD = f"{ROOF.in_range + LARGE_PLANT.in_range} of {ROOF.months + LARGE_PLANT.months} cases"

_FROM_HOURS = (
    f"From hours, at {SITES} sites that were each left out of the fit, the best estimate typically missed a month's "
    f"measured battery by {TYPICAL_MISS}, either way. Calmer to rougher clouds held it in {RANGE_HELD}. "
    f"Sized for {CONTRACT.required_pct} % compliance, it really passed in {CONTRACT.passed_at_high} of "
    f"{CONTRACT.months} months, and sized for the rougher clouds in {CONTRACT.passed_at_extreme}. "
    "Measure on site before you buy."
)
_QUARTER_HOUR_S = 900
_FROM_FIVE_MINUTES = (
    f"From five-minute means, at {SITES} sites that were each left out of the fit, the best estimate for 50 MW was "
    f"typically {round(100 * (1 - FIVE_MINUTES.ratio))} % below a month's measured battery. Calmer to rougher clouds "
    f"held it in {FIVE_MINUTES.in_range} of {FIVE_MINUTES.months} months. Measure on site before you buy."
)
_FROM_MINUTES = (
    "From minutes, with real cells, the best estimate came within about 10 % of the battery for the measured seconds. "
    "That rests on seven variable days at two sites; on a mild day it gave twice the size."
)


def cloud_scores(step_s: float) -> str:
    """Return how the cloud model scored on data of about this step."""
    if step_s < SHORTEST_FITTED_S:
        return _FROM_MINUTES
    if step_s < _QUARTER_HOUR_S:
        return _FROM_FIVE_MINUTES
    return _FROM_HOURS
