"""`sunramp size`: the design that keeps a ramp rule at least cost."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from dashboard.shared.command.cells import add_round_trip_option, with_round_trip
from dashboard.shared.command.files import (
    add_file_options,
    given_data,
    read_dataset,
    refuse_overwriting,
    warn_of_example,
)
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_block, print_json
from dashboard.shared.command.plant import add_plant_options, warn_of_rating
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.csv_text import csv_pieces
from dashboard.shared.rule import rule_sentence, rule_text, source_text
from dashboard.studies.sizing import words
from dashboard.studies.sizing.command_details import Run, add_detail_options, details, exported, optimum_row
from dashboard.studies.sizing.headline import headline
from dashboard.studies.sizing.hidden_ramps import as_advice, hidden_ramps
from dashboard.studies.sizing.specification import controller_text, relies_on, specification
from dashboard.studies.sizing.views.options import options_table
from engine.battery.traces import traces
from engine.errors import GENERATE_SECONDS, InputError
from engine.sizing import alternatives
from engine.sizing.answer import Answer, solve
from engine.sizing.evaluation import worst_month
from engine.sizing.traces import trace_table
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.sizing import sizing_question

_NO_FLAG = ("compare_limits", "day", "strategy", "inspect_kwh", "pinned", "containers")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "--series", metavar="FILE", help="write every step of the recommended design, or the best of --sizes, as CSV"
    )
    add_detail_options(parser)
    add_sizing_options(parser)


def add_sizing_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that describe a sizing study and its data."""
    parser.add_argument("files", nargs="*", metavar="FILE", help="irradiance or power; none for the example year")
    parser.add_argument("--preset", choices=PRESETS, help="start from a whole study, which other flags then change")
    add_json_option(parser)
    add_rule_options(parser)
    group = add_study_options(parser, "search", section_flags("sizing", *(f"sizing.{name}" for name in _NO_FLAG)))
    group.add_argument(
        "--container",
        action="append",
        dest="sizing.containers",
        metavar="NAME:KWH:KW:PRICE",
        help="A product that is sold in whole units, with the installed price of one. Repeat it for each product.",
    )
    parser.set_defaults(flags=parser.get_default("flags") | {"sizing.containers": "--container"})
    battery = section_flags("battery", "battery.power_kw", "battery.round_trip_pct")
    group = add_study_options(parser, "battery", {"--battery-kw": "battery.power_kw", **battery})
    add_round_trip_option(group)
    add_study_options(parser, "prices", section_flags("prices"))
    add_study_options(
        parser, "synthetic seconds", {f"--{name}": f"data.{name}" for name in ("generate", "variability", "seed")}
    )
    add_study_options(parser, "gaps", {"--bridge-s": "data.bridge_s"})
    add_plant_options(parser)
    add_file_options(parser)


def study_of(args: argparse.Namespace) -> Study:
    """Return the study that the options of `add_sizing_options` describe."""
    study = study_from(args, with_published_rule(args, Study.from_values(PRESETS[args.preset or "published"].values)))
    return with_round_trip(args, study)


def run(args: argparse.Namespace) -> None:
    """Size the battery and print the answer."""
    study = study_of(args)
    refuse_overwriting("--series", args.series, args.files)
    if not args.files:
        warn_of_example(args)
    given = given_data(args, read_dataset(args, args.files) if args.files else None)
    of_rating = warn_of_rating(args, study, given)
    try:
        question = sizing_question(study, given)
    except InputError as error:
        if error.remedy is GENERATE_SECONDS:
            raise InputError(f"{error} For that, add --generate.") from None
        raise
    answer = solve(question)
    found = details(args, Run(study, given, answer))
    warnings = [as_advice(notice) for notice in hidden_ramps(question, study_source(study, given))]
    notes = [*question.power.notes, *words.price_caveats(answer), *words.simulation_caveats(question)]
    if args.series:
        _write_series(answer, Path(args.series))
    if args.json:
        further = {key: value for detail in found for key, value in detail.json.items()}
        notes = [*of_rating, *warnings, *notes, *filter(None, [source_text(question.rule)])]
        print_json(_as_json(answer) | {"notes": notes} | further)
    else:
        _print(answer, warnings, [*(detail.text for detail in found), " ".join(notes)])


def _write_series(answer: Answer, path: Path) -> None:
    question = answer.question
    design = exported(answer).design
    pieces = traces(question.power, question.count_terms, design)
    with path.open("w", encoding="utf-8") as file:
        file.writelines(csv_pieces(trace_table(question, design, trace) for _, trace in pieces))


def _as_json(answer: Answer) -> dict[str, Any]:
    question = answer.question
    best = answer.recommended if answer.has_recommendation else None
    month = worst_month(question, answer.recommended.design)
    lowest = alternatives.lowest_vlcoe(answer)
    return {
        "answer": headline(answer).text,
        "recommended": best and best.row(),
        "specification": best and specification(question, best),
        "better_without_battery": best.strategy if best and not best.battery else None,
        "options": [option.row() for option in answer.options],
        "optimum": optimum_row(answer.curve),
        "lowest_vlcoe": optimum_row(lowest),
        "within_1_pct_kwh": lowest.near_kwh,
        "other_definition": optimum_row(alternatives.by_other_definition(answer)),
        "ordinary_cells": optimum_row(alternatives.with_ordinary_cells(question)),
        "rule": rule_sentence(question.rule, question.rated_kw),
        "worst_month": month and {"start": month[0], "compliance_pct": month[1]},
        "definition": question.options.definition,
        "count_measure": question.rule.measure or "step",
        "compliance_measure": question.terms.measure,
        "days": question.coverage.days,
        "hours": question.coverage.hours,
        "to_year": question.coverage.to_year,
        "synthetic": question.power.synthetic,
    }


def _print(answer: Answer, warnings: list[str], further: list[str]) -> None:
    question = answer.question
    best = answer.recommended
    mark = "SYNTHETIC DATA. " if question.power.synthetic else ""
    _say(mark + headline(answer).text, *warnings, rule_text(question.rule, question.rated_kw))
    if answer.has_recommendation:
        duty = f"{words.name(best)}: {words.demands(question, best)}." if best.battery else ""
        _say(f"{duty} Control: {controller_text(best)} {relies_on(best)}".strip())
    print_block(options_table(answer, narrow=True))
    _say(*further)


def _say(*paragraphs: str) -> None:
    for text in filter(None, paragraphs):
        print(textwrap.fill(text, 110), end="\n\n")
