"""What is said about a hybrid plant, on its page and by its command."""

import math

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, period_name
from dashboard.shared.view import Link, Notice, Sentence
from engine.hybrid.answer import HybridPlant
from engine.hybrid.case import HybridCase, HybridDesign
from engine.hybrid.market import are_illustrative
from engine.hybrid.outcome import Outcome
from engine.hybrid.parameters import COUPLINGS
from engine.money.periods import price_table
from engine.sky.example import EXAMPLE_PLACE
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study

UPLOAD_PRICES = Link(label="Upload market prices", path="/data", changes={"for": "prices", "as": "hybrid.prices"})
_FEWEST_DAYS_OF_A_YEAR = 330
_MOST_GAP_SHARE = 0.02


def span(case: HybridCase) -> str:
    """Return the time that `per_year` refers to."""
    return "over the record" if math.isnan(case.to_year) else "a year"


def per_year(case: HybridCase, total: float) -> float:
    """Return a total over the record for a year, or as it is if the record is too short for that."""
    return total if math.isnan(case.to_year) else total * case.to_year


def yearly_money(case: HybridCase, total: float) -> str:
    """Return a sum over the record as money for a year. A rounding error is nothing."""
    is_noise = abs(total) <= 1e-9 * max(case.pv_only_by_day.sum(), 1.0)
    return formats.money(0.0 if is_noise else per_year(case, total), case.prices.currency)


def size(design: HybridDesign) -> str:
    """Return "25.0 MW and 100 MWh"."""
    return f"{formats.power(design.battery_kw)} and {formats.energy(design.battery_kwh)}"


def compliance(outcome: Outcome) -> str:
    """Return the compliance of the worst period that the rule judges."""
    return compliance_text(outcome.worst_period[1], outcome.case.rule.compliance_pct)


def judged_in(outcome: Outcome) -> str:
    """Return the period that `compliance` refers to."""
    start, period = outcome.worst_period[0], outcome.case.rule.period
    return "the whole record" if start is None or period == "record" else f"the worst {period}"


def worst_named(outcome: Outcome) -> str:
    """Return that period by its name."""
    start = outcome.worst_period[0]
    return "the whole record" if start is None else period_name(start, outcome.case.rule.period)


def reserve_share(outcome: Outcome) -> str:
    """Return "0.5 %"."""
    return formats.per(formats.short(outcome.design.reserve_pct), " %")


def reserve(outcome: Outcome) -> str:
    """Return "a reserve of 1 % (850 kWh)", or "no reserve"."""
    design = outcome.design
    if not design.reserve_pct:
        return "no reserve"
    kwh = outcome.case.usable_kwh(design) * design.reserve_pct / 100
    return f"a reserve of {formats.short(design.reserve_pct)} % ({formats.energy(kwh)})"


def earnings(outcome: Outcome, about: str = "") -> tuple[str, str]:
    """Return the sentence on what the battery earns, and the words in it that matter."""
    case = outcome.case
    amount = f"{about}{yearly_money(case, abs(outcome.earned))}"
    if not math.isnan(case.to_year):
        amount += " a year"
    subject = f"With {'a' if case.is_dc else 'an'} {COUPLINGS[case.options.coupling]} battery of {size(outcome.design)}"
    way = "less" if outcome.earned < 0 else "more"
    if outcome.fines:
        return f"{subject}, the plant earns after fines {amount} {way} than the PV alone with no rule.", amount
    return f"{subject}, the plant earns {amount} {way} than the PV alone.", amount


def headline(answer: HybridPlant, separate: str = "") -> Sentence:
    """Return the answer. `separate` is a sentence on a battery that only smooths."""
    earns, amount = earnings(answer.chosen)
    verdict, strong = _verdict(answer.chosen)
    case = answer.case
    cost = f"{yearly_money(case, answer.rule_cost)} {span(case)}"
    costs = f"The rule costs {cost}{', fines included' if answer.chosen.fines else ''}."
    if answer.rule_cost <= 0:
        costs = "The rule costs it no revenue."
    return Sentence(text=" ".join(filter(None, [earns, verdict, costs, separate])), strong=[amount, strong, cost])


def _verdict(chosen: Outcome) -> tuple[str, str]:
    if math.isnan(chosen.worst_period[1]):
        return "It never produces for long enough to be judged by the rule.", ""
    reached = f"{compliance(chosen)} in {judged_in(chosen)}"
    if chosen.faded:
        reached += f" ({compliance(chosen.faded)} at the end of its life)"
    if chosen.passed is None:
        return f"With {reserve(chosen)}, its compliance is {reached}.", compliance(chosen)
    against = f"{reached}, where {chosen.case.rule.compliance_pct:g} % is required"
    if chosen.passed:
        return f"It keeps the rule with {reserve(chosen)}: {against}.", "keeps the rule"
    if chosen.case.options.reserve_pct is not None:
        return f"It does not keep the rule with {reserve(chosen)}: {against}.", "does not keep the rule"
    return f"No reserve keeps the rule. The nearest is with {reserve(chosen)}: {against}.", "No reserve keeps the rule"


def flattery(case: HybridCase) -> Notice:
    """Return what makes the answer look better than a real plant would do."""
    said = ["The plan knows each hour's mean irradiance two days ahead, which no forecast does."]
    links = []
    if case.has_prices_of_another_year:
        said.append("The prices are from another year, so they have lost their link to this weather.")
    elif case.market is None and are_illustrative(case.options):
        said.append(f"The prices are illustrative: {_illustrative(case)}.")
        links.append(UPLOAD_PRICES)
    if case.options.grid_charging:
        said.append("Import pays no grid fees.")
    return Notice(title="What flatters this answer", text=" ".join(said), links=links)


def _illustrative(case: HybridCase) -> str:
    scale, unit = price_scale(case)
    prices = price_table(case.options.price or 0.0, case.options.price_periods) * scale
    return f"from {formats.short(prices.min())} to {formats.short(prices.max())} {unit}, with an evening peak"


def price_scale(case: HybridCase) -> tuple[float, str]:
    """Return the factor and the unit in which prices of energy are shown."""
    currency = case.prices.currency
    return (1000.0, f"{currency}/MWh") if case.rated_kw >= 1000 else (1.0, f"{currency}/kWh")


def cautions(study: Study, case: HybridCase) -> list[Notice]:
    """Return what the planner should put right or allow for, the weightiest first."""
    found = (_other_currency(study, case), _capped(case), _part_of_a_year(case), _gaps(case), _filled(case))
    return [notice for notice in found if notice]


def foreign_prices(study: Study) -> Notice | None:
    """Return a warning if the planner's market prices meet the example's weather."""
    if study.data.dataset != EXAMPLE or study.hybrid.prices is None:
        return None
    return Notice(
        title=f"These prices meet the sun of the example, in {EXAMPLE_PLACE}",
        text="Far from there, their peak falls at the wrong time of day, and the revenue is not your plant's.",
        level="warning",
        links=[Link(label="Choose the place", path="/")],
    )


def _other_currency(study: Study, case: HybridCase) -> Notice | None:
    market, own = case.prices.currency, study.prices.currency
    if market == own:
        return None
    return Notice(
        title=f"The market prices are in {market}, and the battery's costs in {own}",
        text=f"Nothing is converted: the costs are read as {market}. Enter them in {market} for a true return.",
        level="warning",
        links=[Link(label=f"They are in {market}", changes={"prices.currency": market})],
    )


def _capped(case: HybridCase) -> Notice | None:
    if case.options.battery_kw is None or case.design.battery_kw >= case.asked_kw:
        return None
    return Notice(
        title="The cells limit the power",
        text=f"At {formats.short(case.battery.max_c_rate)} C they give {formats.power(case.design.battery_kw)}, "
        f"and not the {formats.power(case.asked_kw)} asked for.",
        level="warning",
    )


def _part_of_a_year(case: HybridCase) -> Notice | None:
    days = int((case.hours_by_day > 0).sum())
    if days >= _FEWEST_DAYS_OF_A_YEAR:
        return None
    text = "Yearly figures are scaled up from that, and irradiance and prices change with the season."
    if math.isnan(case.to_year):
        text = "That is too short for yearly figures and a return."
    held = formats.plural(days, "day") if days > 1 else formats.duration(3600 * case.hours_by_day.sum())
    return Notice(title=f"This rests on {held} of data", text=text, level="warning")


def _gaps(case: HybridCase) -> Notice | None:
    share = 1 - case.hours_by_day.sum() / (24 * (case.hours_by_day > 0).sum())
    if share <= _MOST_GAP_SHARE or math.isnan(case.to_year):
        return None
    return Notice(
        title=f"{formats.percent(100 * share)} of these days' time has no data",
        text="The battery rests in a gap. If the evenings or nights are missing, it sells less than it could.",
        level="warning",
    )


def _filled(case: HybridCase) -> Notice | None:
    if not (case.placed and case.placed.filled_share):
        return None
    share = formats.percent(100 * case.placed.filled_share)
    return Notice(text=f"The series has no price for {share} of the time. There, that time of day's mean stands in.")


def years(value: float) -> str:
    """Return a number of years."""
    return formats.amount(value, "years")


def payback(value_years: float) -> str:
    """Return when the investment is back."""
    return "never" if math.isnan(value_years) else years(value_years)
