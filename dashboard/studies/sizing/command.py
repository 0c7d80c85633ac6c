"""`sunramp size`: the battery that meets a ramp limit at least cost."""

import argparse
import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.shared import formats
from dashboard.shared.command.files import (
    add_file_options,
    given_data,
    period_of,
    read_dataset,
    refuse_overwriting,
    warn_of_example,
)
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_json, print_table
from dashboard.shared.command.plant import add_plant_options, warn_of_rating
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.csv_text import csv_pieces
from dashboard.shared.rule import method, rule_sentence, rule_text, source_text
from dashboard.studies.sizing import doubts, words
from dashboard.studies.sizing.command_details import Detail, add_detail_options, details, doubts_detail
from dashboard.studies.sizing.headline import headline
from dashboard.studies.sizing.hidden_ramps import as_advice, hidden_ramps
from dashboard.studies.sizing.specification import specification
from engine.battery.traces import traces
from engine.errors import GENERATE_SECONDS, InputError
from engine.plant.power import plant_power
from engine.series.gaps import bridge_gaps
from engine.series.local_days import with_local_days
from engine.series.record import Record
from engine.sizing.answer import Sizing, solve
from engine.sizing.case import Case
from engine.sizing.curve import Curve
from engine.sizing.traces import trace_table
from engine.sky.climates import CLIMATES
from engine.sky.example import example_air_temperature, example_hours
from engine.sky.synthetic import generate_seconds
from engine.study.model import Study
from engine.study.presets import PRESETS


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("files", nargs="*", metavar="FILE", help="irradiance or power; none for the example year")
    parser.add_argument("--preset", choices=PRESETS, help="start from a whole study, which other flags then change")
    parser.add_argument("--series", metavar="FILE", help="write every step of the chosen battery to this CSV file")
    add_json_option(parser)
    add_rule_options(parser)
    shown_only = [f"sizing.{name}" for name in ("compare_limits", "day", "strategy", "inspect_kwh", "pinned")]
    add_study_options(parser, "search", section_flags("sizing", *shown_only))
    battery = section_flags("battery", "battery.power_kw", "battery.round_trip_pct")
    group = add_study_options(parser, "battery", {"--battery-kw": "battery.power_kw", **battery})
    group.add_argument(
        "--round-trip", type=float, metavar="SHARE", help="Round-trip efficiency. (0.1 to 1; default: 1)"
    )
    add_study_options(parser, "prices", section_flags("prices"))
    add_detail_options(parser)
    add_study_options(
        parser, "synthetic seconds", {f"--{name}": f"data.{name}" for name in ("generate", "variability", "seed")}
    )
    add_study_options(parser, "gaps", {"--bridge-s": "data.bridge_s"})
    add_plant_options(parser)
    add_file_options(parser)


def run(args: argparse.Namespace) -> None:
    """Size the battery and print the answer."""
    study = _study(args)
    refuse_overwriting("--series", args.series, args.files)
    source, case_for = _inputs(args, study)
    asked = case_for(study)
    sizing = solve(asked)
    found = details(args, asked, sizing)
    if args.firmness and sizing.optimum:
        found.append(doubts_detail(sizing, doubts.weather_doubts(study, case_for)))
    if args.files and study.data.generate and source.step_s > 1:
        found.append(_by_variability(study, case_for, source.step_s))
    warnings = [as_advice(notice) for notice in hidden_ramps(asked, period_of(args, source))]
    if args.series:
        _write_series(sizing, Path(args.series))
    if args.json:
        print_json(_as_json(sizing, warnings) | {key: value for detail in found for key, value in detail.json.items()})
    else:
        _print(sizing, warnings, [detail.text for detail in found])


def _study(args: argparse.Namespace) -> Study:
    study = study_from(args, with_published_rule(args, Study.from_values(PRESETS[args.preset or "published"].values)))
    if args.round_trip is None:
        return study
    if not 0.1 <= args.round_trip <= 1:
        raise InputError(f"--round-trip must be a share from 0.1 to 1, such as 0.9, not {args.round_trip:g}.")
    return study.replace({"battery.round_trip_pct": 100 * args.round_trip})


def _inputs(args: argparse.Namespace, study: Study) -> tuple[Record, Callable[[Study], Case]]:
    """Return the record that was read, and the way from this study or one like it to its case on that record."""
    if args.files:
        dataset = read_dataset(args, args.files)
        warn_of_rating(args, study, given_data(args, dataset))
        source, air = with_local_days(bridge_gaps(dataset.record(), study.data.bridge_s)), dataset.air_temperature()
    else:
        warn_of_example(args)
        source, air = example_hours(), example_air_temperature()
    generated = not args.files or (study.data.generate and source.step_s > 1)
    measured_step_s = math.inf if source.synthetic else source.step_s

    def case_for(own: Study) -> Case:
        record = generate_seconds(source, own.data.variability, own.data.seed) if generated else source
        try:
            power = plant_power(period_of(args, record), own.plant, air, measured_step_s)
            return Case(power, own.plant.rated_kw, own.rule, own.battery, own.prices, own.sizing)
        except InputError as error:
            if error.remedy is GENERATE_SECONDS:
                raise InputError(f"{error} For that, add --generate.") from None
            raise

    return source, case_for


def _by_variability(study: Study, case_for: Callable[[Study], Case], step_s: float) -> Detail:
    answers = {level: solve(case_for(study.replace({doubts.VARIABILITY: level})), drawn=False) for level in CLIMATES}
    optima = {level: _optimum(sizing.curve) for level, sizing in answers.items()}
    needs = {level: sizing.needs_battery for level, sizing in answers.items()}
    text = doubts.cloud_range(answers, step_s)
    return Detail({"by_variability": optima, "needs_battery_by_variability": needs, "range_note": text}, text)


def _write_series(sizing: Sizing, path: Path) -> None:
    case, battery = sizing.case, sizing.chosen.battery
    assert battery
    with path.open("w", encoding="utf-8") as file:
        file.writelines(
            csv_pieces(trace_table(case, battery, trace) for _, trace in traces(case.power, case.count_terms, battery))
        )


def _optimum(curve: Curve | None) -> dict[str, Any] | None:
    return curve.optimum.row() | {"at_edge": curve.at_edge} if curve and curve.optimum else None


def _as_json(sizing: Sizing, warnings: list[str]) -> dict[str, Any]:
    case, curve, without = sizing.case, sizing.curve, sizing.better_without_battery
    month = sizing.worst_month(sizing.recommended)
    return {
        "answer": headline(sizing)[0],
        "options": [option.row() for option in sizing.options],
        "optimum": _optimum(curve),
        "lowest_vlcoe": _optimum(sizing.lowest_vlcoe),
        "within_1_pct_kwh": sizing.lowest_vlcoe.near_kwh,
        "rule": rule_sentence(case.rule, case.rated_kw),
        "worst_month": month and {"start": month[0], "compliance_pct": month[1]},
        "specification": dict(specification(sizing)) if sizing.optimum and not without else None,
        "better_without_battery": without and without.strategy,
        "other_definition": _optimum(sizing.other_definition),
        "ordinary_cells": _optimum(sizing.ordinary_cells),
        "definition": case.options.definition,
        "count_measure": case.rule.measure or "step",
        "compliance_measure": case.measure,
        "days": case.coverage.days,
        "hours": case.coverage.hours,
        "to_year": case.coverage.to_year,
        "synthetic": case.power.synthetic,
        "notes": [*warnings, *case.power.notes, *words.caveats(sizing), *filter(None, [source_text(case.rule)])],
    }


def _print(sizing: Sizing, warnings: list[str], further: list[str]) -> None:
    case, best = sizing.case, sizing.chosen

    def figure(value: float, code: str) -> str:
        return "–" if np.isnan(value) else format(abs(value), code)

    def say(*paragraphs: str) -> None:
        print(*(textwrap.fill(text, 110) + "\n" for text in paragraphs if text), sep="\n")

    say(
        ("SYNTHETIC DATA. " if case.power.synthetic else "") + headline(sizing)[0],
        *warnings,
        rule_text(case.rule, case.rated_kw),
        f"{words.name(best)}: {words.demands(case, best)}. {words.what_ran_out(best)}",
        words.other_answers(sizing),
    )
    headings = [
        "Option",
        "Delivered",
        "Curtailed",
        "Up",
        "Down",
        "Energy up",
        "Energy down",
        "Peak kW",
        "Compliance %",
        "LCOE",
        "VLCOE",
    ]
    codes = [",.3f", ",.3f", ",", ",", ",.4f", ",.4f", ",.2f", ".3f", ".4f", ".4f"]
    rows = []
    for o in sizing.main_options():
        values = (o.delivered_kwh, o.curtailed_kwh, o.violations_up, o.violations_down, o.violation_up_kwh)
        more = (o.violation_down_kwh, o.peak_battery_kw, o.compliance_pct, o.lcoe, o.vlcoe)
        rows.append([words.name(o), *map(figure, values + more, codes)])
    print_table(headings, rows)
    print()
    legend = (
        f"Energies are kWh over the record ({formats.plural(case.coverage.days, 'day')}), with violation energy by the "
        f"{case.options.definition} definition. Violations up and down: {method(case.rule, 'step')}. "
        f"Compliance: {method(case.rule)}. VLCOE, the violation levelised cost of electricity, is in "
        f"{case.prices.currency}/kWh; LCOE is the same without its penalties."
    )
    say(legend, *further, " ".join([*case.power.notes, *words.caveats(sizing)]))
