"""The phrases in which the page, the report and the command speak of a design."""

import math

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, method
from engine.battery.controllers import CONTROLLERS, works_on_blocks
from engine.ramps.strategies import STRATEGIES
from engine.reading.notes import listed
from engine.sizing.alternatives import SHORT_DAYS
from engine.sizing.answer import Answer
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.sizing.summary import PUBLISHED_PRICE_UP_TO_KWH, beyond_published_price
from engine.sizing.traces import shown_terms
from engine.study.presets import has_illustrative_prices, has_unconverted_prices
from engine.units import KW_PER_MW

_NAMES = {str(strategy): label for strategy, label in STRATEGIES.items()} | {
    "adaptive": "Power ceiling, no battery",
    "held": "Fixed power ceiling, no battery",
    "window": "Window limit, no battery",
    "nowcast": "Nowcast, no battery",
}
_DOING = {
    "none": "doing nothing",
    "curtail": "curtailment alone",
    "persistence": "curtailing by a persistence forecast",
    "adaptive": "curtailing under a power ceiling",
    "held": "curtailing under a fixed power ceiling",
    "window": "curtailing over the rule's window",
    "nowcast": "curtailing by the nowcast",
}


def name(option: Option) -> str:
    """Return what a design is called in a table or a legend."""
    if not option.battery:
        return _NAMES.get(option.strategy, "No battery")
    text = containers(option) or f"Battery {formats.energy(option.battery_kwh)}"
    return f"{text} with nowcast" if option.design.skill else text


def containers(option: Option) -> str:
    """Return the count and the product, such as "3 × Small", or nothing for a battery of any size."""
    quote = option.design.quote
    return f"{quote.count} × {quote.container}" if quote and quote.container else ""


def doing(option: Option) -> str:
    """Return how a design does without a battery."""
    return _DOING[option.strategy]


def size(option: Option) -> str:
    """Return a battery's capacity, and its power where that is limited."""
    if not option.battery:
        return "no battery"
    if math.isinf(option.design.power_kw):
        return formats.energy(option.battery_kwh)
    return f"{formats.energy(option.battery_kwh)} and {formats.power(option.battery_kw)}"


def to_buy(answer: Answer) -> str:
    """Return the capacity that an answer recommends, in a few words."""
    if not answer.has_recommendation:
        return "more than any battery tried"
    return formats.energy(answer.recommended.battery_kwh) if answer.needs_battery else "no battery"


def control(option: Option) -> str:
    """Return the name of the way in which a design is run."""
    if option.controller is None:
        return name(option)
    label = CONTROLLERS[option.controller].label
    return f"{label} and a nowcast" if option.design.skill else label


def demands(question: Question, option: Option) -> str:
    """Return what must always stand beside a capacity."""
    peak = f"peak {formats.power(option.peak_battery_kw)}, {formats.number(option.c_rate)} C"
    return f"{peak}, worst minute {worst_minute(question, option)} of rating"


def worst_minute(question: Question, option: Option) -> str:
    """Return the steepest one-minute ramp that is left, as a share of rated power."""
    return formats.percent(100 * option.worst_minute_kw / question.rated_kw)


def compliance(question: Question, value_pct: float) -> str:
    """Return a compliance that cannot be misread against the requirement."""
    return compliance_text(value_pct, question.rule.compliance_pct)


def judged(question: Question) -> str:
    """Return the name of the compliance that the rule judges."""
    return "Compliance" if question.rule.period == "record" else f"Compliance, worst {question.rule.period}"


def margin(question: Question, option: Option) -> str:
    """Return how far a design lies from the required compliance, or nothing if none is judged."""
    if option.passed is None or (option.passed and question.rule.compliance_pct == 100):
        return ""
    side = "above" if option.passed else "below"
    points = abs(option.margin_points)
    text = f"{formats.number(points, 2) if points >= 0.01 else 'under 0.01'} points {side} the requirement"
    if option.battery and question.battery.end_of_life_pct < 100:
        text += f" with {question.battery.end_of_life_pct:g} % of its capacity left"
    return text


def counted_by(question: Question) -> str:
    """Return the name of the method by which violations are counted."""
    return method(question.rule, shown_terms(question).measure)


def money(question: Question, amount: float) -> str:
    """Return an amount in the study's currency."""
    return formats.money(amount, question.prices.currency)


def per_kwh(question: Question, value: float) -> str:
    """Return a cost of electricity."""
    return formats.NOT_DEFINED if math.isnan(value) else formats.per(money(question, value), "/kWh")


def per_energy(question: Question, price_kwh: float) -> str:
    """Return a price of energy or an LCOE as a PPA would: from 1 MW, for a MWh."""
    if question.rated_kw < KW_PER_MW or math.isnan(price_kwh):
        return per_kwh(question, price_kwh)
    return formats.per(money(question, KW_PER_MW * price_kwh), "/MWh")


def charges(question: Question) -> str:
    """Return what violations are charged as: the study's fines, or only its penalties on violation energy."""
    return "fines" if question.prices.fine_per_minute else "penalties"


def by_money(question: Question) -> bool:
    """Return whether designs are shown by what they cost a year, and not by their VLCOE."""
    return question.requires_compliance or question.ranks_by_yearly_cost


def cost_name(question: Question) -> str:
    """Return the name of the cost that designs are shown by."""
    return "Yearly cost" if by_money(question) else "VLCOE"


def cost_unit(question: Question) -> str:
    """Return that cost's unit."""
    return question.prices.currency + (" a year" if by_money(question) else "/kWh")


def cost_value(question: Question, option: Option) -> float:
    """Return that cost."""
    return option.yearly_cost.total if by_money(question) else option.vlcoe


def cost(question: Question, option: Option) -> str:
    """Return that cost with its unit."""
    if by_money(question):
        return formats.per(money(question, option.yearly_cost.total), " a year")
    return per_kwh(question, option.vlcoe)


def brief(question: Question, option: Option) -> str:
    """Return a design with its cost and its curtailment."""
    what = size(option) if option.battery else f"no battery ({doing(option)})"
    return f"{what}, at {cost(question, option)} with {formats.percent(option.curtailed_pct)} curtailed"


def years(count: float) -> str:
    """Return a life, such as "15 years"."""
    return formats.per(formats.short(float(f"{count:.3g}")), " year" if count == 1 else " years")


def price_parts(question: Question, option: Option) -> str:
    """Return how the study's prices add up to a battery's, or nothing for a quote or a single part."""
    prices = question.prices
    parts = {" a kWh": prices.battery_per_kwh, " a kW": prices.battery_per_kw, " to install": prices.battery_install}
    named = [money(question, amount) + unit for unit, amount in parts.items() if amount]
    if not option.battery or option.design.quote or len(named) < 2:
        return ""
    return f"The battery's {money(question, option.battery_price)} is {listed(named)}."


def has_no_quotes(answer: Answer) -> bool:
    """Return whether the prices are still a preset's, or the paper's beyond their reach."""
    prices = answer.question.prices
    return has_illustrative_prices(prices) or has_unconverted_prices(prices) or beyond_published_price(answer)


def price_caveats(answer: Answer) -> list[str]:
    """Return what the planner should still do about the prices."""
    prices = answer.question.prices
    found = []
    if has_illustrative_prices(prices):
        found.append("The preset's prices are illustrative and have no source: enter quotes.")
    if has_unconverted_prices(prices):
        found.append(
            "The price of PV or of the battery is still the paper's, in US dollars, and not converted to "
            f"{prices.currency}: enter your own."
        )
    if beyond_published_price(answer):
        found.append(
            f"The paper quotes its battery price for 0 to {PUBLISHED_PRICE_UP_TO_KWH:g} kWh only: enter your own."
        )
    return found


def simulation_caveats(question: Question) -> list[str]:
    """Return what limits the reach of the simulation."""
    step = formats.duration(question.power.step_s)
    found = []
    if question.power.step_s != 1 and question.options.definition == "published" and not question.requires_compliance:
        found.append(
            f"The published definition depends on the step, here {step}: "
            "the result compares with the paper only at 1 s."
        )
    if question.coverage.days < SHORT_DAYS and not math.isnan(question.coverage.to_year):
        days = formats.plural(question.coverage.days, "day")
        found.append(f"This rests on {days}, scaled to a year; other seasons may differ.")
    if works_on_blocks(question.battery.controller):
        found.append(
            "This controller knows each block's mean in advance, which no real plant does. "
            f"Every figure here is of {step} means, the worst ramp and the violation energy too."
        )
    return found
