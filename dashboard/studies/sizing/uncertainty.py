"""What could change an answer, in words: the clouds, the prices, and the days that the record happens to hold."""

from typing import Any

from dashboard.shared import formats
from dashboard.shared.designs import words
from engine.sizing.alternatives import SHORT_DAYS, PowerLimited
from engine.sizing.answer import Answer
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.sizing.sensitivity import CONFIDENCE_PCT, RESAMPLES, Interval, Swing
from engine.study.model import Study
from engine.study.sizing import VARIABILITY, WeatherRange


def weather_name(weather: WeatherRange, end: int) -> str:
    """Return the calmer (0) or the rougher (1) end of a range, such as "faster clouds (20 m/s)"."""
    value = weather.values[end]
    if weather.name == VARIABILITY:
        return f"{('calmer', 'rougher')[end]} clouds ({value} variability)"
    return f"{('slower', 'faster')[end]} clouds ({formats.short(value)} m/s)"


def held_fixed(question: Question, name: str, option: Option) -> str:
    """Return what the recommended design does under other weather."""
    kept = f"{words.compliance(question, option.worst_period_pct)} compliance"
    if question.rule.period != "record":
        kept += f" in its worst {question.rule.period}"
    verdict = {True: "still passes", False: "fails", None: "gives"}[option.passed]
    curtailed = formats.amount(option.curtailed_pct, "%", 2)
    return f"Under {name} this design {verdict}: {kept}, {curtailed} curtailed, {rough_cost(question, option)}."


def rough_cost(question: Question, option: Option) -> str:
    """Return a design's yearly cost to two digits."""
    return formats.per(formats.money(option.yearly_cost.total, question.prices.currency, digits=2), " a year")


def price_label(swing: Swing) -> str:
    """Return what a price is called."""
    section, name = Study.section_of(f"prices.{swing.name}")
    return section.parameter(name).label


def price_range(question: Question, swing: Swing) -> str:
    """Return a price's range, such as "$175 to $325 per kWh"."""
    unit = question.prices.parameter(swing.name).unit
    return f"{' to '.join(_price(question, swing, value) for value in swing.values)} {unit}".strip()


def _price(question: Question, swing: Swing, value: Any) -> str:
    is_rate = question.prices.parameter(swing.name).unit.startswith("%")
    return formats.short(value) if is_rate else words.money(question, value)


def price_effect(question: Question, swing: Swing) -> str:
    """Return what is bought at both ends of a price's range."""
    low, high = (_price(question, swing, value) for value in swing.values)
    unit = question.prices.parameter(swing.name).unit
    lowest = f"{low} {unit}".strip()
    return (
        f"{price_label(swing)} matters: at {lowest} the answer is {words.size(swing.low)}, "
        f"and at {high} it is {words.size(swing.high)}."
    )


def short_record(question: Question) -> str:
    """Return the risk in a record that lacks some seasons, under a rule by which the worst weather sets the size."""
    required_pct = question.rule.compliance_pct
    days = question.coverage.days
    if required_pct is None or days >= SHORT_DAYS or (required_pct < 100 and question.rule.period == "record"):
        return ""
    worst = "fall" if required_pct == 100 else question.rule.period
    return f"Only {formats.plural(days, 'day')} of data: a year's worst {worst} may need a far larger battery."


def interval(question: Question, found: Interval | None) -> str:
    """Return what resampling showed."""
    if found is None:
        return "The record holds too few days or periods to show how much the answer depends on them."
    drawn = f"{question.rule.period}s" if found.draws_periods else formats.plural(question.coverage.days, "day")
    sizes = f"lie from {formats.energy_range(*found.capacity_kwh)}" if found.capacity_kwh[1] else "have no battery"
    return (
        f"Drawing the record's {drawn} again {formats.count(RESAMPLES)} times, {CONFIDENCE_PCT} % of the answers "
        f"{sizes}. Weather that the record does not hold is not in that interval."
    )


def guaranteed_compliance(question: Question, sure: Option) -> str:
    """Return what it costs to keep the rule whatever the weather."""
    price = words.money(question, sure.battery_price)
    return f"Keeping the rule in any weather takes {words.brief(question, sure)}. That battery costs {price} to buy."


def what_limits(answer: Answer, limited: PowerLimited | None) -> str:
    """Return whether the recommended battery is power-limited or energy-limited."""
    question = answer.question
    best = answer.recommended
    if limited is None:
        if best.ran_out_of_energy == best.ran_out_of_power:
            return ""
        cause = "energy" if best.ran_out_of_energy > best.ran_out_of_power else "power"
        return f"The battery is {cause}-limited: that is what mostly runs out."
    text = (
        f"The battery is power-limited: its worst day uses {formats.percent(100 * limited.used_share)} of its charge."
    )
    faster = limited.faster
    if faster and faster.added_cost < 0.98 * best.added_cost:
        c_rate = formats.number(faster.battery_kw / faster.battery_kwh, 2)
        text += f" At the same prices, cells of {c_rate} C would need {words.brief(question, faster)}."
    return text
