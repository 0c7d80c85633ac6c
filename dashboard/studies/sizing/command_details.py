"""The further questions that `sunramp size` answers on request."""

import argparse
import itertools
from dataclasses import dataclass
from typing import Any

from dashboard.shared import formats
from dashboard.studies.sizing import doubts, headline, words
from engine.battery.cycles import DEPTH_EDGES_PCT, cycles_by_depth
from engine.sizing.alternatives import by_controller, certain, power_bound
from engine.sizing.answer import Sizing
from engine.sizing.case import Case
from engine.sizing.doubts import Doubt, spreads
from engine.sizing.firmness import CONFIDENCE_PCT, SWING, resample_days, tornado
from engine.sizing.foresight import foresight
from engine.sizing.polynomial import fit_limits, published_polynomial
from engine.sizing.power_map import power_map


@dataclass(frozen=True)
class Detail:
    """One further answer: its keys for `--json`, and the same in words."""

    json: dict[str, Any]
    text: str


def add_detail_options(parser: argparse.ArgumentParser) -> None:
    """Add the switches that ask for more."""
    group = parser.add_argument_group("further answers")
    group.add_argument("--controllers", action="store_true", help="find the best battery under each controller")
    group.add_argument("--forecast", action="store_true", help="compare with a perfect forecast over its horizon")
    group.add_argument("--firmness", action="store_true", help="vary penalty, clouds and prices, and resample the days")
    group.add_argument("--cycles", action="store_true", help="count the chosen battery's cycles by depth")


def details(args: argparse.Namespace, asked: Case, sizing: Sizing) -> list[Detail]:
    """Return the answers that the flags ask for."""
    wanted = [
        (asked.coverage.highest_kw, lambda: _beside(sizing)),
        (args.controllers, lambda: _controllers(asked)),
        (getattr(args, "sizing.fit_limits") is not None, lambda: _polynomial(asked)),
        (asked.options.size_power and args.json, lambda: _map(asked)),
        (args.forecast, lambda: _forecast(sizing)),
        (args.firmness, lambda: _firmness(sizing)),
        (args.cycles, lambda: _cycles(sizing)),
    ]
    return [answer() for is_wanted, answer in wanted if is_wanted]


def _beside(sizing: Sizing) -> Detail:
    bound, sure = power_bound(sizing), certain(sizing)
    found = {
        "guarantee": sure and sure.row(),
        "power_bound": bound
        and {"used_pct": 100 * bound.used_share, "faster_cells": bound.faster and bound.faster.row()},
    }
    texts = [
        headline.runner_up(sizing),
        headline.what_binds(sizing, bound),
        headline.also_complies(sizing),
        sure and headline.certainty(sizing, sure),
    ]
    return Detail(found, " ".join(text for text in texts if text))


def _controllers(case: Case) -> Detail:
    best = {name: curve.optimum for name, curve in by_controller(case).items()}
    listed = "; ".join(
        f"{name}: {words.size(each)}, {words.vlcoe(case, case.cost(each))}" if each else f"{name}: none"
        for name, each in best.items()
    )
    return Detail(
        {"controllers": {name: each and each.row() for name, each in best.items()}}, f"By controller, {listed}."
    )


def _polynomial(case: Case) -> Detail:
    fit, published = fit_limits(case, case.options.fit_limits), published_polynomial(case.rated_kw)
    optima = [
        {"limit": limit, "battery_kwh": curve.optimum and curve.optimum.battery_kwh, "at_edge": curve.at_edge}
        for limit, curve in fit.curves.items()
    ]
    formula, text = "{:.5g}·r² {:+.5g}·r {:+.5g}", "There is no fit: it takes three limits that each have an optimum."
    if fit.polynomial and fit.holds_for_pct_min:
        low, high = fit.holds_for_pct_min
        holds = f"for r from {low:g} to {high:g} %/min (R² {fit.r_squared:.3f})"
        text = f"Optimal kWh = {formula.format(*fit.polynomial)} {holds}."
    found = {"optima": optima, "r_squared": fit.r_squared, "holds_for": fit.holds_for_pct_min, "published": published}
    return Detail({"polynomial": fit.polynomial, "fit": found}, f"{text} Published: {formula.format(*published)}.")


def _map(case: Case) -> Detail:
    grid = power_map(case)
    vlcoe = [[option and option.vlcoe for option in row] for row in grid.cells]
    found = {"capacities_kwh": grid.capacities_kwh, "powers_kw": grid.powers_kw, "vlcoe": vlcoe}
    return Detail({"power_map": found}, "")


def _forecast(sizing: Sizing) -> Detail:
    found = foresight(sizing)
    combined = {horizon: best for horizon, best in found.with_battery.items() if best}
    as_json = {
        "break_even_s": found.break_even_s,
        "alone": [{"horizon_s": horizon, "vlcoe": option.vlcoe} for horizon, option in found.alone.items()],
        "with_battery": [{"horizon_s": s, "battery_kwh": o.battery_kwh, "vlcoe": o.vlcoe} for s, o in combined.items()],
    }
    verdict = "at no horizon tried" if found.break_even_s is None else f"from a horizon of {found.break_even_s:g} s"
    pairs = "; ".join(f"{s:g} s with {words.size(o)}, {words.vlcoe(sizing.case, o.vlcoe)}" for s, o in combined.items())
    return Detail(
        {"forecast": as_json},
        f"A perfect forecast alone beats the best battery {verdict}. Combined: {pairs or 'no battery pays'}.",
    )


def doubts_detail(sizing: Sizing, weather: list[Doubt]) -> Detail:
    """Return the battery to buy at both ends of each doubt, the largest first."""
    found = spreads(sizing, weather)
    rows = [{"input": each.doubt.name, "values": each.doubt.values, "battery_kwh": each.kwh} for each in found]
    text = "The doubts, largest first. " + " ".join(f"{doubts.effect(each)}." for each in found)
    return Detail({"doubts": rows}, text if found else doubts.NOTHING_MOVES)


def _firmness(sizing: Sizing) -> Detail:
    case, swings, interval = sizing.case, tornado(sizing), resample_days(sizing)
    as_json = {
        "tornado": [
            {"price": s.name, "values": [s.low_value, s.high_value], "vlcoe": [s.low.vlcoe, s.high.vlcoe]}
            | {"battery_kwh": [s.low.battery_kwh, s.high.battery_kwh]}
            for s in swings
        ],
        "interval": interval
        and {"confidence_pct": CONFIDENCE_PCT, "battery_kwh": interval.capacity_kwh, "vlcoe": interval.vlcoe},
    }
    moved = "; ".join(
        f"{case.prices.parameter(s.name).label} "
        f"{formats.number(case.cost(s.low))} to {formats.number(case.cost(s.high))}"
        for s in swings
    )
    text = f"{words.ranked_by(case)} with each price {SWING * 100:g} % lower and higher: {moved or 'not defined'}. "
    return Detail(as_json, text + words.interval(case, interval))


def _cycles(sizing: Sizing) -> Detail:
    case, best = sizing.case, sizing.chosen
    assert best.battery
    counts = cycles_by_depth(case.power, best.battery)
    bands = list(zip(itertools.pairwise(DEPTH_EDGES_PCT), counts, strict=True))
    listed = "; ".join(f"{low}–{high} %: {count:g}" for (low, high), count in bands)
    return Detail(
        {"cycles": [{"depth_pct": band, "count": count} for band, count in bands]},
        f"Cycles of {words.size(best)} over the record, by depth: {listed}.",
    )
