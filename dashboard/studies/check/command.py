"""`sunramp check`: whether a plant's measured export kept a ramp rule."""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, given_data, read_dataset, refuse_overwriting
from dashboard.shared.command.options import study_from
from dashboard.shared.command.output import add_json_option, print_json, print_table
from dashboard.shared.command.plant import add_plant_options
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.csv_text import csv_pieces
from dashboard.shared.rule import compliance_text, rule_sentence, source_text
from dashboard.shared.view import RATING, Notice
from dashboard.studies.check import words
from dashboard.studies.check.subject import Subject, subject_of
from engine.check.columns import columns_to_check
from engine.check.verdict import PlantCheck
from engine.errors import InputError
from engine.plant.power import fits_rating
from engine.study.inputs import GivenData, study_peak_kw
from engine.study.model import Study

_PRINTED_EVENTS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="the plant's measured power at the grid connection")
    parser.add_argument("--events", metavar="FILE", help="write the events to this CSV file, the worst first")
    add_json_option(parser)
    add_rule_options(parser)
    add_file_options(parser)
    add_plant_options(parser)


def run(args: argparse.Namespace) -> None:
    """Check the files and print the verdict."""
    study = study_from(args, with_published_rule(args))
    refuse_overwriting("--events", args.events, args.files)
    dataset = read_dataset(args, args.files, choose=columns_to_check)
    given = given_data(args, dataset)
    study = study.replace({"data.column": dataset.info.columns[0].name})
    notes = []
    if getattr(args, "plant.rated_kw") is None:
        rated_kw, note = _assumed_rating(study, given)
        study = study.replace({"plant.rated_kw": rated_kw})
        notes.append(f"{note} Give the true one with --rated-kw.")
    subject = subject_of(study, given)
    check = subject.check
    notices = [*subject.cautions(), *words.omissions(check)]
    said = {level: [n.line for n in notices if n.level == level] for level in ("warning", "info")}
    notes = list(filter(None, [*said["info"], *notes, *check.export.notes, source_text(check.rule)]))
    if args.events:
        with Path(args.events).open("w", encoding="utf-8") as file:
            file.writelines(csv_pieces([words.events_csv(subject)]))
    if args.json:
        # The notes from reading are already on standard error, so only the JSON repeats them.
        print_json(
            _as_json(subject) | {"warnings": said["warning"], "notes": [*said["warning"], *notes, *dataset.info.notes]}
        )
    else:
        _print(subject, notices, notes)


def _assumed_rating(study: Study, given: GivenData) -> tuple[float, str]:
    """Return a rating and the sentence that says so, unless the verdict would hang on a mere guess."""
    rule, rated_kw = study.rule, study.plant.rated_kw
    peak_kw = study_peak_kw(study, given)
    if peak_kw is None or fits_rating(peak_kw, rated_kw):
        return rated_kw, f"A rated power of {formats.power(rated_kw)} is assumed."
    if rule.unit == "pct" or any(each.unit == "%" for each in rule.further()):
        raise InputError(
            f"The limit is a share of the rated power, and the data peaks at {formats.power(peak_kw)}. "
            "Give the plant's rating with --rated-kw."
        )
    return max(peak_kw, 0.1), "The data's peak stands in for the rated power."


def _as_json(subject: Subject) -> dict[str, Any]:
    check, gaps = subject.check, subject.check.found.gaps
    return {
        "answer": words.verdict(subject).text,
        "rule": rule_sentence(check.rule, check.rated_kw),
        "passed": check.passed,
        "compliance_pct": check.compliance_pct,
        "worst_period_pct": check.worst()[1],
        "violations": check.violations,
        "violations_up": check.violations_up,
        "violations_down": check.violations_down,
        "counted": check.counted,
        "measure": check.terms.measure,
        "measured": subject.basis == "measured",
        "synthetic": check.export.synthetic,
        "column": subject.column and subject.column.name,
        "rated_kw": check.rated_kw,
        "rating_fits": check.rating_fits,
        "step_s": check.export.step_s,
        "periods": _rows(check.to_frame()),
        "event_count": check.found.events.count,
        "events": _rows(check.events_frame()),
        "gap_count": gaps.count,
        "missing_s": gaps.missing_s,
        "missing_producing_s": gaps.producing_s,
        "gaps": _rows(check.gaps_frame()),
    }


def _rows(frame: pd.DataFrame) -> list[Any]:
    return frame.to_dict("records")


def _print(subject: Subject, notices: list[Notice], notes: list[str]) -> None:
    check = subject.check
    warnings = []
    for notice in notices:
        if notice.topic == RATING:
            print(f"Warning: {notice.line}\n")
        elif notice.level == "warning":
            warnings.append(notice.line)
    print(words.verdict(subject).text, rule_sentence(check.rule, check.rated_kw), sep="\n")
    print(*(f"Warning: {text}\n" for text in warnings), sep="")
    _print_periods(check)
    if check.violations:
        _print_events(check)
    print("", words.counts_text(subject), *notes, sep="\n")


def _print_periods(check: PlantCheck) -> None:
    period, required = words.shown_period(check), check.rule.compliance_pct
    held = required is not None and period == check.rule.period
    rows = [
        [
            str(row.start),
            compliance_text(row.compliance_pct, required),
            formats.count(row.violations),
            formats.percent(row.data_pct),
            *[words.period_verdict(row.passed, row.judged)] * held,
        ]
        for row in check.to_frame(period).itertuples()
    ]
    print_table([f"{period.capitalize()} from", "Compliance", "Violations", "Data", *["Requirement"] * held], rows)


def _print_events(check: PlantCheck) -> None:
    rows = [
        [
            words.time_text(row.start),
            f"{row.length_s:,.10g} s",
            words.WAYS[row.direction],
            formats.power(row.depth_kw),
            words.ramp_text(row.steepest_kw, row.window_s),
            formats.number(row.times_limit),
        ]
        for row in check.events_frame(_PRINTED_EVENTS).itertuples()
    ]
    print()
    print_table(["Event from", "Length", "Direction", "Depth", "Steepest ramp", "Times the limit"], rows)
    if check.found.events.count > len(rows):
        print(
            f"These are the worst of {formats.count(check.found.events.count)} events. --events FILE writes them out."
        )
