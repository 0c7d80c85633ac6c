"""What each controller does, and the specification that a vendor is sent."""

import math

from dashboard.shared import formats
from dashboard.shared.rule import method, rule_text
from dashboard.studies.sizing import words
from engine.battery import epri
from engine.battery.battery import Battery
from engine.battery.controllers import CONTROLLERS, FLOOR_S, ControllerName
from engine.sizing.answer import Sizing
from engine.units import SECONDS_PER_MINUTE

DOES: dict[ControllerName, str] = {
    "standard": "Follows the sun as fast as the limit allows, and keeps the battery nearly full for the next cloud.",
    "held": "After a cloud, rises only as far as the battery could cover the next one.",
    "guarantee": "Never exports more than the battery could ramp down from, so no weather can make it violate.",
    "window": "Moves at once, as far as the rule's window allows, and so breaks the limit from step to step.",
    "epri": "Acts once in each block on that block's mean, as NREL's SAM does. No real plant knows that in advance.",
}
_LOWEST, _BRIDGE = "low = max(y − down·dt, 0)", "bridge = min(Pmax, max(√(2·down·η·e) − down·dt/2, 0))"
_UNDER = "high = min(y + up·dt, max({}, low))"
_BOUNDS = {
    "standard": f"{_LOWEST}; high = y + up·dt",
    "held": f"{_LOWEST}; {_UNDER.format('floor + bridge')}; {_BRIDGE}; "
    f"floor = min(P, floor + (P − floor)·dt/{FLOOR_S:g} s)",
    "guarantee": f"{_LOWEST}; {_UNDER.format('bridge')}; {_BRIDGE}",
    "window": "high = min(W) + up·T; low = min(max(max(W) − down·T, 0), high), for the outputs W of the last window T",
}
_SYMBOLS = "P is the available PV power, y the last output, e the stored usable energy, and dt the control step."


def specification(sizing: Sizing) -> list[tuple[str, str]]:
    """Return the lines of the chosen battery's specification."""
    case, best, kind = sizing.case, sizing.chosen, sizing.case.battery
    battery = best.battery
    assert battery
    cycles, month = best.cycles_per_year, sizing.worst_month(best)
    ageing = f"the shorter of {kind.calendar_years:g} years and {formats.count(kind.cycle_life)} full cycles"
    kept = f"{words.compliance(case, best.compliance_pct)} ({method(case.rule)})"
    worst = {"month": month[1]} if month else {}
    if best.worst_period and case.rule.period != "record":
        worst[case.rule.period] = best.worst_period_pct
    kept += "".join(f"; worst {period} {words.compliance(case, share)}" for period, share in worst.items())
    return [
        ("Plant", f"{formats.power(case.rated_kw)} of PV at the grid connection"),
        ("Rule", rule_text(case.rule, case.rated_kw)),
        ("Power", f"{formats.power(best.battery_kw)}, charging and discharging"),
        ("Usable energy", f"{formats.energy(battery.usable_kwh)}, at the end of life too"),
        (
            "Nameplate energy",
            f"{formats.energy(best.battery_kwh)}, run from {kind.soc_min_pct:g} to {kind.soc_max_pct:g} % charge",
        ),
        ("C-rate", f"{formats.number(best.battery_kw / best.battery_kwh)} C of nameplate"),
        ("Round-trip efficiency", f"at least {kind.round_trip_pct:g} %"),
        ("Full cycles a year", formats.number(cycles)),
        ("Throughput a year", f"{formats.energy(cycles * best.battery_kwh)} drawn from the cells"),
        ("Expected life", f"{formats.number(best.life_years)} years: {ageing if kind.ageing else 'a fixed schedule'}"),
        ("Simulated compliance", kept),
        ("Controller", f"{CONTROLLERS[battery.controller].label}. {DOES[battery.controller]}"),
        ("Control law", _law(battery, case.power.step_s)),
        ("Constants", _constants(battery, case.power.step_s)),
    ]


def _law(battery: Battery, step_s: float) -> str:
    if battery.controller == "epri":
        return (
            f"change = {epri.FOLLOW_GAIN:g}·(P − y) + {epri.CHARGE_GAIN_PER_H:g}/h·(e + (P − y)·dt − rest), held "
            f"within −down·dt and up·dt. The goal is y + change, within 0 and {epri.HIGHEST_SHARE:g} times the rating. "
            "The battery gives or takes the difference from P as far as it can"
            f"{', and the rest of a rise is curtailed' * battery.curtails}. {_SYMBOLS}"
        )
    name = battery.controller if battery.controller == "window" or battery.terms.down_kw_s < math.inf else "standard"
    pace, stepwise = battery.pace(step_s), ""
    if name == "window" and min(pace.rise, pace.fall) < math.inf:
        stepwise = f" The most change in one step is {_power(pace.rise)} up and {_power(pace.fall)} down."
    return (
        f"{_BOUNDS[name]}.{stepwise} The goal is P + (e − rest)/τ while P > 0 and else 0, within low and high. The "
        "battery gives or takes the difference from P as far as its power and charge allow, never from the grid. "
        f"Output above high is curtailed. {_SYMBOLS}"
    )


def _constants(battery: Battery, step_s: float) -> str:
    up, down = (_power(rate * SECONDS_PER_MINUTE, "/min") for rate in (battery.terms.up_kw_s, battery.terms.down_kw_s))
    constants = [
        f"up = {up}",
        f"down = {down}",
        f"rest = {formats.energy(battery.usable_kwh * battery.rest_share)} ({100 * battery.rest_share:g} % of usable)",
        f"τ = {formats.short(max(battery.recharge_s, step_s))} s" * (battery.controller != "epri"),
        f"T = {formats.short(battery.terms.limits[0].window_s)} s" * (battery.controller == "window"),
        f"Pmax = {_power(battery.power_kw)}",
        f"η = {formats.number(math.sqrt(battery.round_trip))} each way",
        f"dt = {formats.duration(step_s)} as simulated",
    ]
    return "; ".join(filter(None, constants))


def _power(kw: float, per: str = "") -> str:
    return "unlimited" if math.isinf(kw) else formats.power(kw) + per
