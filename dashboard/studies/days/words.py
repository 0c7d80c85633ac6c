"""The words about day classes that the page and the command share."""

from dashboard.shared import formats
from engine.days.classes import KINDS
from engine.errors import InputError
from engine.ramps.rule import RampRule
from engine.series.record import Record
from engine.units import Ints

KIND_LABELS = [kind.capitalize() if kind == "incomplete" else f"Category {kind}" for kind in KINDS]
STAND_INS = {"single": "One sensor", "mean": "Mean", "clipped_mean": "Clipped mean", "plant": "Plant power"}
UNDERSTATED = "It hides most ramps, so DARR is understated and days fall into too low a category."
MODELLED = "The clouds are modelled, so no single day is a measurement."
MODELLED_RANGE = "The clouds are modelled: each range runs from calmer to rougher ones."


def share_range(days: Ints, of_days: int) -> str:
    """Return the fewest and the most days as whole shares, such as "12 to 31 %"."""
    least, most = (round(100 * int(count) / of_days) for count in days)
    return f"about {most} %" if least == most else f"{least} to {most} %"


def basis(record: Record, rated_kw: float) -> str:
    """Return a sentence that says which quantity the days were classed by."""
    if record.quantity == "power":
        return (
            f"Days are classed by power over the rated {formats.power(rated_kw)}. A plant is smoother than the "
            "paper's single sensor, so these shares do not compare with its sites."
        )
    plane = "horizontal" if record.quantity == "ghi" else "plane-of-array"
    return f"Days are classed by {plane} irradiance at one point, before any smoothing over the plant."


def unjudged(rule: RampRule, step_s: float) -> str:
    """Return why the data cannot show whether the rule is kept, or nothing if it can."""
    try:
        rule.require_fine_enough(step_s)
    except InputError as error:
        return f"{error} Here its rate is applied to whole steps, which hides violations."
    return ""


def interval(step_s: float) -> str:
    """Return an interval as an adjective, such as "one-minute" or "10 s"."""
    return "one-second" if step_s == 1 else "one-minute" if step_s == 60 else formats.duration(step_s)
