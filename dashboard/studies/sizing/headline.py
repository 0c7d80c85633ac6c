"""The answer to a sizing question in a sentence or two, and what stands beside it."""

import math

from dashboard.shared import formats
from dashboard.shared.rule import method, period_name
from dashboard.studies.sizing import words
from dashboard.studies.sizing.part_periods import part_periods
from dashboard.studies.sizing.words import DOING, size, vlcoe
from engine.ramps.rule import Period
from engine.sizing.alternatives import PowerBound
from engine.sizing.answer import Sizing
from engine.sizing.case import Option
from engine.sizing.coverage import LEAST_HOURS_FOR_VLCOE
from engine.units import SECONDS_PER_HOUR


def headline(sizing: Sizing) -> tuple[str, list[str]]:
    """Return the answer, and the figures in it to emphasise."""
    case, best, without = sizing.case, sizing.optimum, sizing.better_without_battery
    setting = f"At {words.limit(case)} on this {formats.power(case.rated_kw)} plant"
    if not case.coverage.highest_kw:
        return "This record holds no power at all, so there is no ramp to limit and VLCOE is not defined.", []
    if case.rule.compliance_pct is not None:
        return _compliance_headline(sizing, setting)
    if best is None:
        return _unpriced_headline(sizing, setting)
    battery, cost = size(best), vlcoe(case, best.vlcoe)
    if without:
        own_cost = vlcoe(case, without.vlcoe)
        text = f"{setting}, no battery pays: {DOING[without.strategy]} is cheapest, at {own_cost}."
        kept = _kept(sizing, without)
        return text + (f" It {kept}." if kept else ""), ["no battery pays", own_cost]
    if sizing.at_edge:
        end = "smallest" if best is sizing.curve.batteries[0] else "largest"
        text = f"{setting}, the cheapest battery tried is the {end}, {_bought(sizing, best)}, at {cost}."
        return f"{text} That is the edge of the range, not an optimum. {_purchase(sizing, best)}", [
            battery,
            "not an optimum",
        ]
    text = f"{setting}, the cheapest battery is {_bought(sizing, best)}. {_purchase(sizing, best)}"
    return text, [battery, words.price(case, best)]


def _bought(sizing: Sizing, best: Option) -> str:
    run = "" if sizing.asked.battery.controller == "standard" else f", run by the {best.controller} controller"
    return f"{'about ' * sizing.case.estimate}{size(best)}{run}"


def _purchase(sizing: Sizing, best: Option) -> str:
    cost, life, kept = words.price(sizing.case, best), words.life(sizing.case, best), _kept(sizing, best)
    cost += " to buy" * sizing.curve.compliance_required
    if math.isnan(best.life_years):
        return f"It costs {cost}{f' and {kept}' if kept else ''}."
    return f"It costs {cost}, {life}, and {kept}." if kept else f"It costs {cost} and {life}."


def _kept(sizing: Sizing, option: Option) -> str:
    if math.isnan(option.compliance_pct):
        return ""
    share = words.compliance(sizing.case, option.compliance_pct)
    return f"keeps the rule {share} of the time{_worst_period(sizing, option)}"


def _worst_period(sizing: Sizing, option: Option) -> str:
    """Return the worst of the periods that the rule judges, or of the months if it judges the whole record."""
    case = sizing.case
    period: Period = case.rule.period if option.worst_period else "month"
    worst = (option.worst_period, option.worst_period_pct) if option.worst_period else sizing.worst_month(option)
    if not (worst and option.compliance_pct < 100):
        return ""
    start, share = worst
    held = part_periods(case, period).get(start) if option.worst_period else None
    part = f", with only {formats.plural(held, 'day')} of data" if held else ""
    name = period_name(start, period).removeprefix("the week ")
    return f" ({words.compliance(case, share)} in its worst {period}, {name}{part})"


def _compliance_headline(sizing: Sizing, setting: str) -> tuple[str, list[str]]:
    case, best, without = sizing.case, sizing.optimum, sizing.better_without_battery
    each = "" if case.rule.period == "record" else f" in each {case.rule.period}"
    target = f"{case.rule.compliance_pct:g} % compliance{each} ({method(case.rule)})"
    if without:
        reached = f"{words.compliance(case, without.compliance_pct)}{_worst_period(sizing, without)}"
        lost_pct = without.curtailed_pct
        loss = f", and throws away {formats.percent(lost_pct)} of the energy" if lost_pct else ""
        return f"{setting}, {target} needs no battery: {DOING[without.strategy]} gives {reached}{loss}.", [
            "needs no battery"
        ]
    if best is None:
        largest = sizing.curve.batteries[-1]
        if math.isnan(largest.compliance_pct):
            return f"{setting}, compliance is not defined: no whole window of this record has power in it.", []
        reached = words.compliance(case, largest.worst_period_pct) + (
            f" in its worst {case.rule.period}" if each else ""
        )
        text = f"{setting}, no battery tried reaches {target}. The largest, {size(largest)}, gives {reached}."
        return f"{text} {words.what_ran_out(largest)}", ["no battery tried reaches"]
    edge = " It is the smallest tried, so a smaller one may do." if best is sizing.curve.batteries[0] else ""
    least = "price" if math.isnan(best.lcoe) else "lifetime cost"
    text = f"{setting}, the battery of lowest {least} that reaches {target} is {_bought(sizing, best)}."
    return f"{text} {_purchase(sizing, best)}{edge}", [size(best), words.price(case, best)]


def _unpriced_headline(sizing: Sizing, setting: str) -> tuple[str, list[str]]:
    none, enough = sizing.baselines["none"], sizing.first_without_violation
    violations = formats.plural(none.violations_up + none.violations_down, "violation")
    cure = (
        f" A battery of {size(enough)} removes them all."
        if enough and none.violations_up + none.violations_down
        else ""
    )
    return (
        f"{setting}, this record has {violations} with no control.{cure} It holds only "
        f"{formats.duration(sizing.case.coverage.hours * SECONDS_PER_HOUR)} of data, and a VLCOE needs "
        f"{LEAST_HOURS_FOR_VLCOE:g} h, so no size is recommended.",
        [violations],
    )


def also_complies(sizing: Sizing) -> str:
    """Return why a battery is bought although a strategy without one would comply."""
    case, best = sizing.case, sizing.optimum
    able = [each for each in sizing.baselines.values() if each.strategy != "perfect" and case.complies(each)]
    if not (best and able and sizing.curve.compliance_required and not sizing.better_without_battery):
        return ""
    other = min(able, key=case.cost)
    return (
        f"With no battery, {DOING[other.strategy]} complies too, but the energy that it throws away makes it dearer "
        f"over the project: {vlcoe(case, other.lcoe)} against {vlcoe(case, best.lcoe)}."
    )


def runner_up(sizing: Sizing) -> str:
    """Return another controller's battery that is cheaper to buy and nearly as good, if the search met one."""
    case, best, other = sizing.case, sizing.optimum, sizing.curve.runner_up
    if best is None or other is None or not sizing.needs_battery:
        return ""
    kept = f" It {_kept(sizing, other)}." if sizing.curve.compliance_required else ""
    return (
        f"The {other.controller} controller can do with {size(other)} for {words.price(case, other)}, but costs "
        f"{formats.percent(100 * (case.cost(other) / case.cost(best) - 1))} more over the project.{kept}"
    )


def certainty(sizing: Sizing, certain: Option) -> str:
    """Return what it costs to keep the rule whatever the weather."""
    case, chosen = sizing.case, sizing.recommended
    doubt = "modelled clouds" if case.power.synthetic else formats.plural(case.coverage.days, "day")
    more = 100 * (certain.lcoe / chosen.lcoe - 1)
    dearer = (
        ""
        if math.isnan(more)
        else f", and {formats.percent(abs(more))} {'more' if more > 0 else 'less'} over the project"
    )
    return (
        f"The compliance above rests on {doubt}. The guarantee controller keeps the rule in any weather: it takes "
        f"{size(certain)} for {words.price(case, certain)}{dearer}."
    )


def what_binds(sizing: Sizing, bound: PowerBound | None) -> str:
    """Return whether the battery is bought for its power or for its energy."""
    case, best = sizing.case, sizing.chosen
    if bound is None:
        if not (sizing.needs_battery and sizing.optimum) or best.ran_out_of_energy == best.ran_out_of_power:
            return ""
        runs_out = "energy" if best.ran_out_of_energy > best.ran_out_of_power else "power"
        has_rate = sizing.asked.battery.max_c_rate and not case.options.sizes
        return f"What runs out is mostly its {runs_out}." + " The cells' C-rate does not set its size." * bool(has_rate)
    text = (
        f"It is bought for its power: its {sizing.asked.battery.max_c_rate:g} C cells use "
        f"{formats.percent(100 * bound.used_share)} of their usable charge on the worst day."
    )
    if not (faster := bound.faster):
        return f"{text} Faster cells would not be cheaper over the project."
    saved = formats.money(best.battery_price - faster.battery_price, case.prices.currency)
    return (
        f"{text} At the same prices, cells of {formats.number(faster.battery_kw / faster.battery_kwh, 2)} C would need "
        f"{size(faster)}, and save {saved} at purchase and "
        f"{formats.percent(100 * (1 - case.cost(faster) / case.cost(best)))} over the project."
    )
