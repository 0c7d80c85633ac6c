"""A sizing's answer in plain words, for the page and the command line."""

import math
from collections.abc import Mapping

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, method, rule_brief
from engine.ramps.strategies import STRATEGIES
from engine.sizing.alternatives import SHORT_DAYS
from engine.sizing.answer import PUBLISHED_PRICE_UP_TO_KWH, Sizing
from engine.sizing.case import ORDINARY_C_RATE, ORDINARY_ROUND_TRIP_PCT, Case, Option
from engine.sizing.curve import Curve
from engine.sizing.firmness import CONFIDENCE_PCT, RESAMPLES, Interval
from engine.sky.parameters import Variability
from engine.study.presets import has_illustrative_prices, has_unconverted_prices

ORDINARY = f"ordinary cells ({ORDINARY_C_RATE:g} C, {ORDINARY_ROUND_TRIP_PCT:g} % round trip)"
DOING = {
    "none": "doing nothing",
    "curtail": "curtailment alone",
    "persistence": "curtailing by a persistence forecast",
}


def limit(case: Case) -> str:
    """Return the ramp rule, such as "10 %/min"."""
    return rule_brief(case.rule)


def vlcoe(case: Case, value: float) -> str:
    """Return a cost of electricity."""
    return formats.NOT_DEFINED if math.isnan(value) else f"{formats.money(value, case.prices.currency)}/kWh"


def name(option: Option) -> str:
    """Return what an option is called in a table."""
    return f"Battery {formats.energy(option.battery_kwh)}" if option.battery else STRATEGIES[option.strategy]


def size(option: Option) -> str:
    """Return a battery's capacity, and its power where that is limited."""
    limited = option.battery and math.isfinite(option.battery.power_kw)
    return formats.energy(option.battery_kwh) + (f" and {formats.power(option.battery_kw)}" if limited else "")


def demands(case: Case, option: Option) -> str:
    """Return what must always stand beside a capacity."""
    return (
        f"peak {formats.power(option.peak_battery_kw)}, {formats.number(option.c_rate)} C, "
        f"worst minute {formats.percent(100 * option.worst_minute_kw / case.rated_kw)} of rating"
    )


def what_ran_out(option: Option) -> str:
    """Return why a battery's violations happen."""
    energy, power = option.ran_out_of_energy, option.ran_out_of_power
    if not energy + power:
        return "It never falls short."
    short = f"It falls short in {formats.plural(energy + power, 'step')}"
    if energy and power:
        return f"{short}: energy ran out in {formats.count(energy)} and power in {formats.count(power)}."
    return f"{short}, because its {'energy' if energy else 'power'} ran out."


def compliance(case: Case, value_pct: float) -> str:
    """Return a compliance that cannot be misread against the requirement."""
    return compliance_text(value_pct, case.rule.compliance_pct)


def compliances(case: Case, option: Option) -> dict[str, str]:
    """Return an option's compliance by its heading: over the record, and in the worst period if the rule has any."""
    if case.rule.period == "record":
        return {"Compliance": compliance(case, option.compliance_pct)}
    return {
        "Overall compliance": compliance(case, option.compliance_pct),
        f"Worst {case.rule.period}": compliance(case, option.worst_period_pct if option.worst_period else math.nan),
    }


def counted_by(case: Case) -> str:
    """Return the name of the method by which violations are counted."""
    return method(case.rule, case.count_measure)


def price(case: Case, option: Option) -> str:
    """Return what a battery costs, installed."""
    return formats.money(option.battery_price, case.prices.currency)


def life(case: Case, option: Option) -> str:
    """Return how long a battery lasts, as in "lasts 15 years"."""
    years = formats.short(float(f"{option.life_years:.3g}"))
    return f"{'lasts' if case.battery.ageing else 'is replaced after'} {years} year{'s' * (years != '1')}"


def ranked_by(case: Case, *, capital: bool = True) -> str:
    """Return the name of the cost that options are ranked by."""
    return "VLCOE" if case.rule.compliance_pct is None else "Lifetime cost" if capital else "lifetime cost"


def penalty(case: Case, option: Option) -> str:
    """Return what a battery's remaining violations are taken to cost, if anything."""
    if not option.penalty_per_year > 0 or case.rule.compliance_pct is not None:
        return ""
    yearly, each = (formats.money(x, case.prices.currency) for x in (option.penalty_per_year, case.prices.penalty_down))
    return f"Its violations are taken to cost {each} a kWh, or {yearly} a year."


def variability_sizes(answers: Mapping[Variability, Sizing]) -> str:
    """Return the size at each variability of the modelled clouds."""
    return "; ".join(f"{level}: {_size_to_buy(sizing)}" for level, sizing in answers.items())


def _size_to_buy(sizing: Sizing) -> str:
    if without := sizing.better_without_battery:
        return f"no battery ({DOING[without.strategy]})"
    if not sizing.needs_battery:
        return f"at most {size(sizing.chosen)}"
    if sizing.optimum is None:
        return "none found"
    return ("at least " if sizing.at_edge else "") + size(sizing.optimum)


def variability_range(answers: Mapping[Variability, Sizing]) -> str:
    """Return the span of those capacities, such as "0 to 2.67 MWh"."""
    found = [s for s in answers.values() if s.optimum or not s.needs_battery]
    sizes = [sizing.chosen.battery_kwh if sizing.needs_battery else 0.0 for sizing in found]
    open_ended = len(found) < len(answers) or any(sizing.needs_battery and sizing.at_edge for sizing in found)
    return formats.energy_range(min(sizes), max(sizes)) + (" or more" if open_ended else "")


def interval(case: Case, found: Interval | None) -> str:
    """Return what resampling the days showed."""
    if found is None:
        return "It takes two days or more, and a VLCOE, to show how much the answer depends on the days."
    costs = f", and their VLCOE from {' to '.join(vlcoe(case, end) for end in found.vlcoe)}"
    return (
        f"Drawing the record's {formats.plural(case.coverage.days, 'day')} again {formats.count(RESAMPLES)} times, "
        f"{CONFIDENCE_PCT} % of the optima lie from {formats.energy_range(*found.capacity_kwh)}"
        f"{costs * (case.rule.compliance_pct is None)}. "
        "Weather that the record does not hold is not in that interval."
    )


def other_answers(sizing: Sizing) -> str:
    """Return the answers for ordinary cells and by the other definition of violation energy."""
    case, sentences = sizing.case, []
    if (curve := sizing.ordinary_cells) and curve.optimum:
        basis = "" if curve.compliance_required else " and the balancing definition"
        sentences.append(f"With {ORDINARY}{basis}, {_answer(sizing, curve, curve.optimum)}.")
    if (best := sizing.other_definition.optimum) and case.rule.compliance_pct is None:
        other = "balancing" if case.options.definition == "published" else "published"
        sentences.append(
            f"With the present cells and the {other} definition, {_answer(sizing, sizing.other_definition, best)}."
        )
    return " ".join(sentences)


def _answer(sizing: Sizing, curve: Curve, best: Option) -> str:
    case = curve.case
    priced = case.try_baselines([case.baseline_of(strategy) for strategy in sizing.baselines])
    if without := Sizing(case, dict(zip(sizing.baselines, priced, strict=True)), curve).better_without_battery:
        return f"no battery pays: {DOING[without.strategy]} is cheapest"
    if curve.is_edge(best):
        end = "smallest" if best is curve.batteries[0] else "largest"
        return f"there is no optimum: the {end} battery tried does best"
    return (
        f"the best battery is {formats.energy(best.battery_kwh)} at {vlcoe(case, best.vlcoe)} ({demands(case, best)})"
    )


def caveats(sizing: Sizing) -> list[str]:
    """Return what limits the answer's reach."""
    case = sizing.case
    found = [
        has_illustrative_prices(case.prices)
        and "The preset's prices are illustrative and have no source: enter quotes.",
        has_unconverted_prices(case.prices)
        and f"The price of PV or of the battery is still the paper's, in US dollars, and not converted to "
        f"{case.prices.currency}: enter your own.",
        sizing.beyond_published_price
        and f"The paper quotes its battery price for 0 to {PUBLISHED_PRICE_UP_TO_KWH:g} kWh only: enter your own.",
    ]
    return [*(text for text in found if text), *simulation_caveats(sizing)]


def simulation_caveats(sizing: Sizing) -> list[str]:
    """Return those of the caveats that are not about prices."""
    case = sizing.case
    found = [
        case.power.step_s != 1
        and case.options.definition == "published"
        and f"The published definition depends on the step, here {formats.duration(case.power.step_s)}: "
        "the result compares with the paper only at 1 s.",
        case.coverage.days < SHORT_DAYS
        and sizing.curve.cheapest is not None
        and f"This rests on {formats.plural(case.coverage.days, 'day')}, scaled to a year; other seasons may differ.",
        case.battery.controller == "epri"
        and "The EPRI controller knows each block's mean in advance, which no real plant does. Every figure here is of "
        f"{formats.duration(case.power.step_s)} means, the worst ramp and the violation energy too.",
    ]
    return [text for text in found if text]
