"""What each controller does, and the specification that a vendor is sent."""

import math
import re
from typing import NamedTuple

from dashboard.shared import formats
from dashboard.shared.designs import periods, words
from dashboard.shared.rule import method, rule_text
from engine.battery import epri
from engine.battery.controllers import ControllerName, works_on_blocks
from engine.battery.design import Design
from engine.battery.state import pace_of
from engine.money.cash_flow import times_bought
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.units import SECONDS_PER_MINUTE

DOES: dict[ControllerName, str] = {
    "standard": "It follows the sun as fast as the limit allows, and keeps the battery nearly full for the next cloud.",
    "held": "After a cloud, it lets output rise only as far as the battery could cover the next one.",
    "adaptive": "After a cloud, it holds output under a slowly rising ceiling, which is tuned to the rule.",
    "guarantee": "It never exports more than the battery could ramp down from, so no weather can make it violate.",
    "window": "It moves at once, as far as the rule's window allows, and so breaks the limit from step to step.",
    "epri": "It acts once in each block on that block's mean. No real plant knows that in advance.",
}
_LAW = "Control law"
_CEILINGS = ("held", "adaptive", "guarantee")
_BRIDGE = "bridge = min(Pmax, max(√(2·down·η·e) − down·dt/2, 0))"
_PLAIN_LAWS = {
    "none": "The output is P.",
    "curtail": "The output is min(P, y + up·dt).",
    "persistence": "The output is min(P, y + up·dt), and is held back further by a forecast from the recent mean of P.",
}


class Line(NamedTuple):
    """One item of a specification. A `value` that is a number stands apart from the words about it."""

    item: str
    value: str
    remark: str = ""


def specification(question: Question, option: Option) -> dict[str, str]:
    """Return a design's whole specification as text."""
    lines = [*figures_of(question, option), *control_of(question, option)]
    return {line.item: f"{line.value} {line.remark}".strip() for line in lines}


def figures_of(question: Question, option: Option) -> list[Line]:
    """Return what is to be bought, and what the simulation expects of it."""
    lines = [Line("Plant", formats.power(question.rated_kw), "of PV at the grid connection")]
    lines += _battery(question, option) if option.battery else [Line("Battery", "none")]
    kept = "; ".join(
        filter(None, [method(question.rule), periods.worst_period(question, option), words.margin(question, option)])
    )
    lines += [
        Line("Curtailment", formats.percent(option.curtailed_pct), "of the available energy"),
        Line("Simulated compliance", words.compliance(question, option.compliance_pct), f"by {kept}"),
        Line("Worst one-minute ramp", words.worst_minute(question, option), "of rated power"),
    ]
    return lines


def _battery(question: Question, option: Option) -> list[Line]:
    cells = question.battery
    fade = "at the end of life too"
    if cells.end_of_life_pct < 100:
        fade = f"when new, and {cells.end_of_life_pct:g} % of that at the end of life"
    life = "on a fixed schedule"
    if cells.ageing:
        life = f"as the shorter of {cells.calendar_years:g} years and {formats.count(cells.cycle_life)} full cycles"
    lines = [Line("Containers", words.containers(option))] if words.containers(option) else []
    window = f"run from {cells.soc_min_pct:g} to {cells.soc_max_pct:g} % SOC"
    lines += [
        Line("Power", formats.power(option.battery_kw), "charging and discharging"),
        Line("Nameplate energy", formats.energy(option.battery_kwh), window),
        Line("Usable energy", formats.energy(option.design.usable_kwh), fade),
        Line("C-rate", formats.amount(option.battery_kw / option.battery_kwh, "C"), "of nameplate"),
        Line("Round-trip efficiency", formats.percent(cells.round_trip_pct), "or more"),
        Line("Full cycles a year", formats.number(option.cycles_per_year)),
        Line("Throughput a year", formats.energy(option.cycles_per_year * option.battery_kwh), "drawn from the cells"),
    ]
    if math.isnan(option.life_years):
        return [*lines, Line("Expected life", formats.NOT_DEFINED)]
    replacements = int(times_bought(question.prices.life_years, option.life_years)) - 1
    life += f", with {formats.plural(replacements, 'replacement')} in {words.years(question.prices.life_years)}"
    return [*lines, Line("Expected life", words.years(option.life_years), life)]


def control_of(question: Question, option: Option) -> list[Line]:
    """Return the rule, and the law and constants that a plant controller needs to keep it."""
    design = option.design
    lines = [
        Line("Rule", rule_text(question.rule, question.rated_kw, advises=False)),
        Line("Controller", controller_text(option)),
    ]
    if relies := relies_on(option):
        lines.append(Line("Relies on", relies))
    step_s = question.power.step_s
    symbols = "P is the available PV power, y the last output, and dt the control step."
    if design.has_battery:
        symbols += " e is the stored usable energy."
    law = _PLAIN_LAWS.get(design.controller) or _law(design, step_s)
    return [*lines, Line(_LAW, f"{law} {symbols}"), Line("Constants", _constants(design, step_s))]


def control_rows(question: Question, option: Option) -> list[dict[str, str]]:
    """Return `control_of` for a table, with each equation and sentence of the law on a line of its own."""
    return [
        {"Item": item, "Requirement": re.sub(r"(?<=[.;]) ", "\n", text) if item == _LAW else text}
        for item, text, _ in control_of(question, option)
    ]


def controller_text(option: Option) -> str:
    """Return a design's controller, and what that does."""
    if option.battery or option.controller in ("adaptive", "held", "window"):
        return f"{words.control(option)}. {DOES[option.controller or 'standard']}"
    return f"{words.name(option)}. The inverters do it alone."


def relies_on(option: Option) -> str:
    """Return what a design needs besides its hardware in order to comply."""
    design = option.design
    sentences = []
    if _has_ceiling(design) or design.skill or (not design.has_battery and design.controller != "none"):
        share = formats.percent(option.curtailed_pct)
        sentences.append(f"It relies on curtailment: the inverters hold back {share} of the energy on purpose.")
    if design.budget:
        sentences.append(
            "It spends the allowed violations: the ceiling applies only once "
            f"{design.budget.pct:g} % of those allowed so far are used. The contract has to permit this."
        )
    if skill := design.skill:
        sentences.append(
            f"It needs a nowcast that announces {skill.hit_pct:g} % of drops {formats.short(design.horizon_s)} s "
            f"ahead, with at most {skill.false_pct:g} % false alarms."
        )
    return " ".join(sentences)


def _has_ceiling(design: Design) -> bool:
    return design.controller in _CEILINGS and design.terms.down_kw_s < math.inf


def _law(design: Design, step_s: float) -> str:
    if works_on_blocks(design.controller):
        rest = ", and the rest of a rise is curtailed" if design.curtails else ""
        return (
            f"change = {epri.FOLLOW_GAIN:g}·(P − y) + {epri.CHARGE_GAIN_PER_H:g}/h·(e + (P − y)·dt − rest), held "
            f"within −down·dt and up·dt. The goal is y + change, within 0 and {epri.HIGHEST_SHARE:g} times the rating. "
            f"The battery gives or takes the difference from P as far as it can{rest}."
        )
    sentences = [_bounds(design, step_s)]
    if budget := design.budget:
        span = "the record" if budget.period == "record" else f"this {budget.period}"
        sentences.append(
            f"The ceiling applies only while the time in violation in {span} so far exceeds "
            f"{formats.short(100 * budget.share_of_samples)} % of its producing time so far."
        )
    if design.skill:
        sentences.append("During an alarm, high is also brought down to what can ramp to the announced power in time.")
    if not design.has_battery:
        return " ".join([*sentences, "The output is min(P, high)."])
    sentences.append(
        "The goal is P + (e − rest)/τ while P > 0 and else 0, within low and high. The battery gives or takes the "
        "difference from P as far as its power and charge allow, never from the grid. Output above high is curtailed."
    )
    return " ".join(sentences)


def _bounds(design: Design, step_s: float) -> str:
    if design.controller == "window":
        text = "high = min(W) + up·T; low = min(max(max(W) − down·T, 0), high), for the outputs W of the last window T."
        pace = pace_of(design, step_s)
        if min(pace.rise, pace.fall) < math.inf:
            text += f" The most change in one step is {_power(pace.rise)} up and {_power(pace.fall)} down."
        return text
    if not _has_ceiling(design):
        return "low = max(y − down·dt, 0); high = y + up·dt."
    terms = {}
    if design.controller != "guarantee":
        terms["floor"] = "floor = min(P, floor + (P − floor)·dt/recovery)"
    if design.has_battery:
        terms["bridge"] = _BRIDGE
    summed = [*terms, "headroom"] if design.controller == "adaptive" else terms
    limits = ["low = max(y − down·dt, 0)", "high = min(y + up·dt, max(ceiling, low))"]
    return "; ".join([*limits, f"ceiling = {' + '.join(summed)}", *terms.values()]) + "."


def _constants(design: Design, step_s: float) -> str:
    fall_kw_min = design.terms.down_kw_s * SECONDS_PER_MINUTE
    constants = {"up": _power(design.terms.up_kw_s * SECONDS_PER_MINUTE, "/min"), "down": _power(fall_kw_min, "/min")}
    if _has_ceiling(design) and design.controller != "guarantee":
        constants["recovery"] = f"{formats.short(design.ceiling.recovery_s)} s"
    if _has_ceiling(design) and design.controller == "adaptive":
        constants["headroom"] = formats.power(design.ceiling.headroom * fall_kw_min)
    if design.controller == "window":
        constants["T"] = f"{formats.short(design.terms.limits[0].window_s)} s"
    if design.horizon_s:
        constants["horizon"] = f"{formats.short(design.horizon_s)} s"
    if design.has_battery:
        rest = formats.energy(design.usable_kwh * design.rest_share)
        constants["rest"] = f"{rest} (SOC set point, {100 * design.rest_share:g} % of usable)"
        if not works_on_blocks(design.controller):
            constants["τ"] = f"{formats.short(max(design.recharge_s, step_s))} s (SOC recovery time)"
        constants["Pmax"] = _power(design.power_kw)
        constants["η"] = f"{formats.number(math.sqrt(design.round_trip))} each way"
    constants["dt"] = f"{formats.duration(step_s)} as simulated"
    return "; ".join(f"{name} = {value}" for name, value in constants.items())


def _power(kw: float, per: str = "") -> str:
    return "unlimited" if math.isinf(kw) else formats.power(kw) + per
