"""Price and choose: from what designs did to a table, and from the table to the recommendation.

Both are pure and take milliseconds, so other prices and resampled days need no new simulation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.battery.design import Design
from engine.money.cash_flow import Amount, battery_price
from engine.ramps.compliance import compliance_pct
from engine.ramps.totals import Totals
from engine.sizing.costs import CostParts, Year, YearlyCost, cost_parts, plant_lcoe, yearly_cost, yearly_penalty
from engine.sizing.option import Option, Outcome
from engine.sizing.question import Question
from engine.units import SECONDS_PER_MINUTE, Floats

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Costs:
    """Arrays with a value for each column of some totals. See `Option` for their meaning."""

    battery_kw: Floats
    battery_price: Floats
    cycles_per_year: Floats
    life_years: Floats
    year: Year
    parts: CostParts
    yearly: YearlyCost
    cost: Floats
    added_cost: Floats


def costs_of(question: Question, designs: Sequence[Design], totals: Totals, to_year: Amount) -> Costs:
    """Return the costs for totals over the record: a column for each design, or many columns for one design."""
    prices, definition = question.prices, question.options.definition
    capacity_kwh = np.array([each.capacity_kwh for each in designs])
    limit_kw = np.array([each.power_kw for each in designs])
    battery_kw = np.where(np.isfinite(limit_kw), limit_kw, totals["peak_battery"])
    quoted = np.array([each.quote.price if each.quote else math.nan for each in designs])
    price = np.where(np.isnan(quoted), battery_price(prices, capacity_kwh, battery_kw), quoted)

    drawn_kwh = np.maximum(totals["discharged"], 0) / np.sqrt([each.round_trip for each in designs])
    cycles = drawn_kwh / np.where(capacity_kwh > 0, capacity_kwh, math.inf) * to_year
    life_years = _life_years(question, cycles)
    year = Year(
        yield_kwh=(totals["delivered"] + totals["stored_change"]) * to_year,
        violation_up_kwh=totals[f"{definition}_up"] * to_year,
        violation_down_kwh=totals[f"{definition}_down"] * to_year,
        lost_kwh=np.maximum(totals["curtailed"] + totals["losses"], 0) * to_year,
        violation_minutes=totals.violations * question.sample_s / SECONDS_PER_MINUTE * to_year,
        nowcast_price=np.array([bool(each.skill) for each in designs]) * (question.options.nowcast_price or 0.0),
    )
    parts = cost_parts(prices, question.rated_kw, year, price, life_years)
    own_lcoe = plant_lcoe(prices, question.rated_kw, year)
    energy_price = own_lcoe if prices.energy_price is None else prices.energy_price
    yearly = yearly_cost(prices, energy_price, year, price, life_years, not question.requires_compliance)

    if question.requires_compliance and math.isnan(question.coverage.to_year):
        cost = added = price  # too short a record for a year's costs leaves only the price to rank those that comply
    elif question.ranks_by_yearly_cost:
        cost = added = yearly.total
    else:
        cost = parts.lcoe if question.requires_compliance else parts.vlcoe
        added = cost - own_lcoe
    return Costs(battery_kw, price, cycles, life_years, year, parts, yearly, cost, added)


def _life_years(question: Question, cycles_per_year: Floats) -> Floats:
    cells, prices = question.battery, question.prices
    if not cells.ageing:
        return np.full(cycles_per_year.shape, prices.life_years / (prices.replacements + 1))
    return cells.life_years(cycles_per_year)


def energy_price(question: Question, option: Option) -> float:
    """Return the price for each kWh that lost energy is counted at: the one given, or the plant's own LCOE."""
    if question.prices.energy_price is not None:
        return question.prices.energy_price
    return float(plant_lcoe(question.prices, question.rated_kw, Year(option.available_kwh * question.coverage.to_year)))


def complies(question: Question, design: Design, worst_period_pct: Any) -> Any:
    """Return whether a compliance, or each of several, is the required one with the design's margin."""
    required_pct = question.rule.compliance_pct
    return required_pct is None or worst_period_pct >= min(required_pct + question.margin_points(design), 100)


def price(question: Question, outcomes: Sequence[Outcome]) -> list[Option]:
    """Return a row of the table for each outcome."""
    if not outcomes:
        return []
    totals = Totals(np.stack([each.totals.values for each in outcomes], axis=1))
    costs = costs_of(question, [each.design for each in outcomes], totals, question.coverage.to_year)
    penalties = yearly_penalty(question.prices, costs.year)
    return [_option(question, outcome, costs, float(penalties[n]), n) for n, outcome in enumerate(outcomes)]


def _option(question: Question, outcome: Outcome, costs: Costs, penalty_per_year: float, n: int) -> Option:
    design, totals = outcome.design, outcome.totals
    definition = question.options.definition
    counts = "measured" if question.rule.measure else "steps"
    parts = CostParts(*(float(each[n]) for each in vars(costs.parts).values()))
    judged_pct = min(outcome.worst_period_pct, outcome.faded_pct)
    required_pct = question.rule.compliance_pct
    return Option(
        strategy=_strategy(design),
        battery_kwh=design.capacity_kwh,
        battery_kw=float(costs.battery_kw[n]),
        delivered_kwh=float(totals["delivered"]),
        curtailed_kwh=float(totals["curtailed"]),
        losses_kwh=float(totals["losses"]),
        stored_change_kwh=float(totals["stored_change"]),
        violations_up=int(totals[f"{counts}_up"]),
        violations_down=int(totals[f"{counts}_down"]),
        violation_up_kwh=float(totals[f"{definition}_up"]),
        violation_down_kwh=float(totals[f"{definition}_down"]),
        violation_minutes_per_year=float(costs.year.violation_minutes[n]),
        ran_out_of_energy=int(totals["short"] - totals["short_of_power"]) if design.has_battery else 0,
        ran_out_of_power=int(totals["short_of_power"]) if design.has_battery else 0,
        compliance_pct=float(compliance_pct(totals.violations, totals["counted"])),
        peak_battery_kw=float(totals["peak_battery"]),
        c_rate=float(totals["peak_battery"]) / design.capacity_kwh if design.has_battery else math.nan,
        worst_minute_kw=float(max(totals["worst_rise"], totals["worst_fall"])),
        cycles_per_year=float(costs.cycles_per_year[n]) if design.has_battery else 0.0,
        life_years=float(costs.life_years[n]) if design.has_battery else math.nan,
        battery_price=float(costs.battery_price[n]),
        penalty_per_year=penalty_per_year,
        vlcoe=parts.vlcoe,
        cost_parts=parts,
        controller=design.controller_name,
        lcoe=parts.lcoe,
        yearly_cost=YearlyCost(*(float(each[n]) for each in vars(costs.yearly).values())),
        worst_period_pct=outcome.worst_period_pct,
        worst_period=None if question.rule.period == "record" else outcome.worst_period,
        margin_points=math.nan if required_pct is None else judged_pct - required_pct,
        complies=bool(complies(question, design, judged_pct)),
        cost=float(costs.cost[n]),
        added_cost=float(costs.added_cost[n]),
        outcome=outcome,
    )


def _strategy(design: Design) -> str:
    if design.has_battery:
        return "battery"
    return "nowcast" if design.skill else design.controller


def cheapest(options: Sequence[Option]) -> Option | None:
    """Return the option of lowest cost among those that comply. Of equals it is the first."""
    passing = [each for each in options if each.complies and not math.isnan(each.cost)]
    if not passing:
        return None
    lowest = min(each.cost for each in passing)
    return next(each for each in passing if each.cost <= lowest + _ROUNDING * max(lowest, 1))


def choose(options: Sequence[Option]) -> Option:
    """Return the cheapest option that complies and can be had.

    Where none complies, or nothing has a cost, it is the first of those that come nearest to keeping the rule.
    """
    real = [each for each in options if not each.is_bound]
    return cheapest(real) or max(real, key=lambda each: np.nan_to_num(each.worst_period_pct, nan=100))
