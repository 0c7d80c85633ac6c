"""What is said of clipping, and of AC against DC coupling."""

from dashboard.shared import formats
from dashboard.shared.view import Sentence
from dashboard.studies.hybrid import words
from engine.hybrid.answer import HybridPlant
from engine.hybrid.case import HybridCase
from engine.hybrid.parameters import COUPLINGS


def clipping(case: HybridCase, as_given_kwh: float | None) -> str:
    """Return what the inverter clips. `as_given_kwh` is that figure before seconds were generated, if they were."""
    clipped_kwh = case.clipped_kwh
    if not clipped_kwh:
        return "The inverter clips nothing."
    unclipped_kwh = case.available_kwh + clipped_kwh * (not case.is_dc)
    text = (
        f"Without a battery the inverter clips {formats.energy(words.per_year(case, clipped_kwh))} {words.span(case)}, "
        f"{formats.percent(100 * clipped_kwh / unclipped_kwh)} of the energy."
    )
    if as_given_kwh is None:
        return text
    given, change = (
        formats.energy(words.per_year(case, kwh)) for kwh in (as_given_kwh, abs(clipped_kwh - as_given_kwh))
    )
    verb = "add" if clipped_kwh >= as_given_kwh else "take off"
    return f"{text} The data's own means show {given}, and the generated seconds {verb} {change}."


def verdict(ac: HybridPlant, dc: HybridPlant) -> Sentence:
    """Return which coupling is better: the one that complies, and then the one that is worth more."""
    if ac.passed != dc.passed:
        name = COUPLINGS["dc" if dc.passed else "ac"]
        return Sentence(text=f"Only the {name} battery keeps the rule.", strong=[name])
    neither = "Neither keeps the rule. " if ac.passed is False else ""
    if ac.returns and dc.returns:
        lead, measure = dc.returns.npv - ac.returns.npv, "in net present value"
    else:
        lead, measure = dc.chosen.earned - ac.chosen.earned, "over the record"
    if abs(lead) <= 1e-9 * abs(ac.revenue):
        return Sentence(text=f"{neither}Both couplings are worth the same.")
    name = COUPLINGS["dc" if lead > 0 else "ac"]
    amount = formats.money(abs(lead), ac.case.prices.currency)
    return Sentence(text=f"{neither}The {name} battery is ahead by {amount} {measure}.", strong=[name, amount])
