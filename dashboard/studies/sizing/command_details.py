"""The further questions that `sunramp size` answers on request."""

import argparse
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.shared.clouds import cloud_scores
from dashboard.shared.designs import words
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.views.forecast import WHAT_IF, bound_verdict, nowcast_verdict
from dashboard.studies.sizing.views.limits import is_exact
from engine.battery.cycles import DEPTH_EDGES_PCT, cycles_by_depth
from engine.sizing import alternatives
from engine.sizing.answer import Answer, solve
from engine.sizing.curve import Curve
from engine.sizing.evaluation import under_other_weather
from engine.sizing.foresight import foresight, nowcast_value, perfect_with_battery
from engine.sizing.option import Option
from engine.sizing.polynomial import fit_limits, published_polynomial
from engine.sizing.power_map import power_map
from engine.sizing.pricing import choose
from engine.sizing.sensitivity import CONFIDENCE_PCT, price_sensitivities, resample, tornado
from engine.sky.parameters import LEVELS
from engine.study.inputs import GivenData, generates_seconds, study_source
from engine.study.model import Study
from engine.study.sizing import ROUGHER, VARIABILITY, sizing_question, weather_ranges


@dataclass(frozen=True)
class Run:
    """A study, the data that it ran on, and its answer."""

    study: Study
    given: GivenData
    answer: Answer


@dataclass(frozen=True)
class Detail:
    """One further answer: its keys for `--json`, and the same in words."""

    json: dict[str, Any]
    text: str = ""


def add_detail_options(parser: argparse.ArgumentParser) -> None:
    """Add the switches that ask for more."""
    group = parser.add_argument_group("further answers")
    group.add_argument("--controllers", action="store_true", help="find the best battery under each controller")
    group.add_argument("--forecast", action="store_true", help="compare with a perfect forecast over its horizon")
    group.add_argument("--firmness", action="store_true", help="sensitivity: vary clouds and prices, and resample days")
    group.add_argument("--cycles", action="store_true", help="count the battery's cycles by depth")


def details(args: argparse.Namespace, run: Run) -> list[Detail]:
    """Return the answers that the flags ask for."""
    question = run.answer.question
    wanted = {
        _ordinary_cells: not args.json and question.battery.max_c_rate is None and run.answer.needs_battery,
        _limits: question.coverage.highest_kw and (args.json or args.firmness),
        _nowcast: question.options.skill,
        _controllers: args.controllers,
        _polynomial: getattr(args, "sizing.fit_limits") is not None,
        _map: question.options.size_power and args.json,
        _forecast: args.forecast,
        _sensitivity: args.firmness,
        _cycles: args.cycles,
        _by_variability: args.files and generates_seconds(run.study, run.given),
    }
    return [find(run) for find, is_wanted in wanted.items() if is_wanted]


def exported(answer: Answer) -> Option:
    """Return the recommended design, or the best of the capacities that were listed."""
    if answer.question.options.sizes and not answer.needs_battery:
        return answer.optimum or choose(answer.curve.batteries)
    return answer.recommended


def optimum_row(curve: Curve | None) -> dict[str, Any] | None:
    """Return the row of a curve's best battery."""
    return curve.optimum.row() | {"at_edge": curve.at_edge} if curve and curve.optimum else None


def _ordinary_cells(run: Run) -> Detail:
    c_rate, round_trip_pct = alternatives.ORDINARY_C_RATE, alternatives.ORDINARY_ROUND_TRIP_PCT
    text = (
        f"These are ideal cells. For ordinary cells ({c_rate:g} C, {round_trip_pct:g} % round trip), add "
        f"--max-c-rate {c_rate:g} --round-trip {round_trip_pct / 100:g} --definition balancing."
    )
    return Detail({}, text if run.answer.recommended.c_rate > c_rate else "")


def _limits(run: Run) -> Detail:
    limited = alternatives.power_limited(run.answer)
    sure = alternatives.guaranteed(run.answer)
    bound = limited and {"used_pct": 100 * limited.used_share, "faster_cells": limited.faster and limited.faster.row()}
    text = uncertainty.what_limits(run.answer, limited)
    if sure:
        text += f" {uncertainty.guaranteed_compliance(run.answer.question, sure)}"
    return Detail({"guarantee": sure and sure.row(), "power_bound": bound}, text.strip())


def _nowcast(run: Run) -> Detail:
    question = run.answer.question
    assert question.options.skill
    value = nowcast_value(run.answer, question.options.skill, question.options.horizon_s)
    price = {"break_even_price": value.break_even_price}
    best = f"The best design with it is {words.brief(question, value.with_nowcast)}."
    text = f"{nowcast_verdict(question, value)} {best} {WHAT_IF}"
    return Detail({"nowcast": value.with_nowcast.row() | price, **price}, text)


def _controllers(run: Run) -> Detail:
    best = alternatives.by_controller(run.answer)
    question = run.answer.question
    listed = "; ".join(f"{name}: {words.brief(question, each) if each else 'none'}" for name, each in best.items())
    rows = {name: each and each.row() for name, each in best.items()}
    return Detail({"controllers": rows}, f"The best battery by controller. {listed}.")


def _polynomial(run: Run) -> Detail:
    question = run.answer.question
    fit = fit_limits(question, question.options.fit_limits)
    published = published_polynomial(question.rated_kw)
    optima = [
        {
            "limit": limit,
            "battery_kwh": each.recommended.battery_kwh if each.has_recommendation else None,
            "at_edge": each.at_edge and each.recommended is each.optimum,
        }
        for limit, each in fit.answers.items()
    ]
    formula = "{:.5g}·r² {:+.5g}·r {:+.5g}"
    text = "There is no fit: it takes three limits that each need a battery."
    if fit.polynomial and fit.holds_for_pct_min:
        low, high = fit.holds_for_pct_min
        quality = "through 3 points" if is_exact(fit) else f"R² {fit.r_squared:.3f}"
        holds = f"for r from {low:g} to {high:g} %/min ({quality})"
        text = f"Optimal kWh = {formula.format(*fit.polynomial)} {holds}."
    found = {"optima": optima, "r_squared": fit.r_squared, "holds_for": fit.holds_for_pct_min, "published": published}
    return Detail({"polynomial": fit.polynomial, "fit": found}, f"{text} Published: {formula.format(*published)}.")


def _map(run: Run) -> Detail:
    grid = power_map(run.answer)
    vlcoe = [[option and option.vlcoe for option in row] for row in grid.cells]
    return Detail({"power_map": {"capacities_kwh": grid.capacities_kwh, "powers_kw": grid.powers_kw, "vlcoe": vlcoe}})


def _forecast(run: Run) -> Detail:
    question = run.answer.question
    found = foresight(run.answer)
    combined = {horizon_s: best for horizon_s, best in perfect_with_battery(question).items() if best}
    as_json = {
        "break_even_s": found.break_even_s,
        "alone": [{"horizon_s": horizon_s, "vlcoe": each.vlcoe} for horizon_s, each in found.alone.items()],
        "with_battery": [{"horizon_s": s, "battery_kwh": o.battery_kwh, "vlcoe": o.vlcoe} for s, o in combined.items()],
    }
    pairs = "; ".join(f"{horizon_s:g} s with {words.brief(question, each)}" for horizon_s, each in combined.items())
    return Detail({"forecast": as_json}, f"{bound_verdict(found)} Combined: {pairs or 'no battery pays'}.")


def _sensitivity(run: Run) -> Detail:
    answer = run.answer
    question = answer.question
    if not answer.has_recommendation:
        return Detail({"tornado": [], "interval": None}, "No design is recommended, so there is no answer to test.")
    inputs = []
    sentences = []
    for weather in weather_ranges(run.study, run.given):
        held = [under_other_weather(each, answer.recommended.design) for each in weather.questions]
        answers = [solve(each, drawn=False) for each in weather.questions]
        row = _input_row(weather.name, weather.values, [each.recommended for each in answers])
        inputs.append(row | {"held_fixed": [each.row() for each in held]})
        sentences.append(uncertainty.held_fixed(question, uncertainty.weather_name(weather, 1), held[1]))
        sentences.append(f"If they were true, the answer would be {words.to_buy(answers[1])}.")
    for swing in price_sensitivities(answer):
        inputs.append(_input_row(f"prices.{swing.name}", swing.values, [swing.low, swing.high]))
        sentences.append(uncertainty.price_effect(question, swing))
    interval = resample(answer)
    swings = [
        {"price": each.name, "values": each.values, "vlcoe": [each.low.vlcoe, each.high.vlcoe]}
        | {"battery_kwh": [each.low.battery_kwh, each.high.battery_kwh]}
        for each in tornado(answer)
    ]
    ends = interval and {
        "confidence_pct": CONFIDENCE_PCT,
        "battery_kwh": interval.capacity_kwh,
        "vlcoe": interval.vlcoe,
    }
    text = " ".join([*sentences, uncertainty.interval(question, interval)])
    return Detail({"doubts": inputs, "tornado": swings, "interval": ends}, text)


def _input_row(name: str, values: tuple[Any, Any], best: list[Option]) -> dict[str, Any]:
    return {"input": name, "values": values, "battery_kwh": [each.battery_kwh for each in best]}


def _cycles(run: Run) -> Detail:
    best = exported(run.answer)
    counts = np.zeros(len(DEPTH_EDGES_PCT) - 1)
    if best.battery:
        counts = cycles_by_depth(run.answer.question.power, best.design)
    bands = list(zip(itertools.pairwise(DEPTH_EDGES_PCT), counts, strict=True))
    listed = "; ".join(f"{low}–{high} %: {count:g}" for (low, high), count in bands)
    rows = [{"depth_pct": band, "count": count} for band, count in bands]
    text = f"Cycles of {words.size(best)} over the record, by depth: {listed}."
    return Detail({"cycles": rows}, text if best.battery else "With no battery there are no cycles.")


def _by_variability(run: Run) -> Detail:
    answers: dict[str, Answer] = {
        level: solve(sizing_question(run.study.replace({VARIABILITY: level}), run.given), drawn=False)
        for level in LEVELS
        if level != run.study.data.variability
    }
    answers = {level: answers.get(level, run.answer) for level in LEVELS}
    sizes = "; ".join(f"{level}: {words.to_buy(each)}" for level, each in answers.items())
    scores = cloud_scores(study_source(run.study, run.given).step_s)
    text = f"By the variability of the modelled clouds, {sizes}. {scores}"
    if run.answer.has_recommendation:
        held = under_other_weather(answers[ROUGHER].question, run.answer.recommended.design)
        text = f"{uncertainty.held_fixed(run.answer.question, f'{ROUGHER} variability', held)} {text}"
    found = {
        "by_variability": {level: optimum_row(each.curve) for level, each in answers.items()},
        "needs_battery_by_variability": {level: each.needs_battery for level, each in answers.items()},
        "range_note": text,
    }
    return Detail(found, text)
