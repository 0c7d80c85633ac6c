"""`sunramp size`: the design that keeps a ramp rule at least cost."""

import argparse
from pathlib import Path
from typing import Any

from dashboard.shared.command.files import (
    given_data,
    read_dataset,
    refuse_overwriting,
    warn_of_example,
)
from dashboard.shared.command.output import print_block, print_json
from dashboard.shared.command.plant import warn_of_inputs
from dashboard.shared.command.sizing import add_sizing_options, naming_the_flag_for_seconds, say, study_of, write_series
from dashboard.shared.designs import words
from dashboard.shared.designs.hidden_ramps import as_advice, hidden_ramps
from dashboard.shared.designs.specification import controller_text, relies_on, specification
from dashboard.shared.rule import rule_sentence, rule_text, source_text
from dashboard.studies.sizing.command_details import Run, add_detail_options, details, exported, optimum_row
from dashboard.studies.sizing.headline import headline
from dashboard.studies.sizing.views.options import options_table
from engine.sizing import alternatives
from engine.sizing.answer import Answer, solve
from engine.sizing.evaluation import worst_month
from engine.study.inputs import study_source
from engine.study.sizing import sizing_question


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "--series", metavar="FILE", help="write every step of the recommended design, or the best of --sizes, as CSV"
    )
    add_detail_options(parser)
    add_sizing_options(parser)


def run(args: argparse.Namespace) -> None:
    """Size the battery and print the answer."""
    study = study_of(args)
    refuse_overwriting("--series", args.series, args.files)
    if not args.files:
        warn_of_example(args)
    given = given_data(args, read_dataset(args, args.files) if args.files else None)
    of_rating = warn_of_inputs(args, study, given)
    with naming_the_flag_for_seconds():
        question = sizing_question(study, given)
    answer = solve(question)
    found = details(args, Run(study, given, answer))
    warnings = [as_advice(notice) for notice in hidden_ramps(question, study_source(study, given))]
    notes = [*question.power.notes, *words.price_caveats(answer), *words.simulation_caveats(question)]
    if args.series:
        write_series(question, exported(answer).design, Path(args.series))
    if args.json:
        further = {key: value for detail in found for key, value in detail.json.items()}
        notes = [*of_rating, *warnings, *notes, *filter(None, [source_text(question.rule)])]
        print_json(_as_json(answer) | {"notes": notes} | further)
    else:
        _print(answer, warnings, [*(detail.text for detail in found), " ".join(notes)])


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
    say(mark + headline(answer).text, *warnings, rule_text(question.rule, question.rated_kw))
    if answer.has_recommendation:
        duty = f"{words.name(best)}: {words.demands(question, best)}." if best.battery else ""
        say(f"{duty} Control: {controller_text(best)} {relies_on(best)}".strip())
    print_block(options_table(answer, narrow=True))
    say(*further)
