"""`sunramp compare`: given designs, judged side by side."""

import argparse
import dataclasses
from pathlib import Path

from dashboard.shared.command.files import given_data, read_dataset, refuse_overwriting, warn_of_example
from dashboard.shared.command.output import print_block, print_json
from dashboard.shared.command.plant import warn_of_inputs
from dashboard.shared.command.sizing import (
    add_sizing_options,
    naming_the_flag_for_seconds,
    say,
    study_of,
    write_series,
)
from dashboard.shared.designs.columns import designs_table
from dashboard.shared.designs.hidden_ramps import as_advice, hidden_ramps
from dashboard.shared.rule import rule_sentence, rule_text, source_text
from dashboard.studies.compare.headline import headline
from dashboard.studies.compare.memo import caveats
from dashboard.studies.compare.views import has_fade, life_text, stress_table
from engine.study.comparison import compare_study
from engine.study.inputs import study_source
from engine.study.references import DESIGNS


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "--design",
        action="append",
        dest=DESIGNS,
        metavar="KEY=VALUE,...",
        help='A design, as in "name=Offer A,kwh=5000,kw=5000,controller=standard,price=2400000". Only kwh is needed: '
        "0 is no battery, and price=owned a battery that is there already. A key such as rule.limit changes that "
        "setting for this design alone. Repeat it for up to six. Default: no control, the best without a battery, "
        "and the recommendation.",
    )
    parser.add_argument(
        "--series", metavar="FILE", help="write every step as CSV; for several designs to FILE-1.csv, FILE-2.csv, ..."
    )
    add_sizing_options(parser)
    parser.set_defaults(flags=parser.get_default("flags") | {DESIGNS: "--design"})


def run(args: argparse.Namespace) -> None:
    """Judge the designs and print the verdict."""
    study = study_of(args)
    paths = _series_paths(args.series, len(study.compare.listed()))
    for path in paths:
        refuse_overwriting("--series", str(path), args.files)
    if not args.files:
        warn_of_example(args)
    given = given_data(args, read_dataset(args, args.files) if args.files else None)
    of_rating = warn_of_inputs(args, study, given)
    with naming_the_flag_for_seconds():
        columns = compare_study(study, given).designs
    for column, path in zip(columns, paths, strict=False):
        write_series(column.question, column.option.design, path)
    question = columns[0].question
    is_synthetic = any(each.question.power.synthetic for each in columns)
    warnings = [as_advice(notice) for notice in hidden_ramps(question, study_source(study, given))]
    notes = [*question.power.notes, *caveats(study, columns)]
    years = [each.by_year() for each in columns]
    if args.json:
        rows = [
            each.row() | {"by_year": list(map(dataclasses.asdict, own))}
            for each, own in zip(columns, years, strict=True)
        ]
        result = {
            "answer": headline(columns).text,
            "designs": rows,
            "rule": rule_sentence(study.rule, study.plant.rated_kw),
            "days": question.coverage.days,
            "to_year": question.coverage.to_year,
            "synthetic": is_synthetic,
            "notes": [*of_rating, *warnings, *notes, *filter(None, [source_text(study.rule)])],
        }
        print_json(result)
        return
    say("SYNTHETIC DATA. " * is_synthetic + headline(columns).text, *warnings)
    say(rule_text(study.rule, study.plant.rated_kw))
    print_block(designs_table(columns))
    if any(each.stresses for each in columns):
        print_block(stress_table(columns))
    say(life_text(columns, years) if has_fade(columns) else "", " ".join(notes))


def _series_paths(name: str | None, count: int) -> list[Path]:
    if not name:
        return []
    path = Path(name)
    return [path] if count == 1 else [path.parent / f"{path.stem}-{n + 1}{path.suffix}" for n in range(count)]
