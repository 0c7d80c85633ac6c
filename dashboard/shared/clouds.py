"""How far a result from modelled clouds is to be trusted, in words."""

from engine.sky.scores import CONTRACT, LARGE_PLANT, ROOF, SITES
from engine.sky.texture import SHORTEST_FITTED_S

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
    return _FROM_MINUTES if step_s < SHORTEST_FITTED_S else _FROM_HOURS
