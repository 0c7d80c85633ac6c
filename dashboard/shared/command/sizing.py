"""What `size` and `compare` share: the options of a sizing study, and the series of a design."""

import argparse
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dashboard.shared.command.cells import add_round_trip_option, with_round_trip
from dashboard.shared.command.files import (
    add_file_options,
)
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option
from dashboard.shared.command.plant import add_plant_options
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.csv_text import csv_pieces
from engine.battery.design import Design
from engine.battery.traces import traces
from engine.errors import GENERATE_SECONDS, InputError
from engine.sizing.question import Question
from engine.sizing.traces import trace_table
from engine.study.model import Study
from engine.study.presets import PRESETS

_NO_FLAG = ("compare_limits", "day", "strategy", "inspect_kwh", "pinned", "containers")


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


def say(*paragraphs: str) -> None:
    """Print each paragraph that holds any text."""
    for text in filter(None, paragraphs):
        print(textwrap.fill(text, 110), end="\n\n")


@contextmanager
def naming_the_flag_for_seconds() -> Iterator[None]:
    """Tell how to generate seconds, if the data turns out to be too coarse."""
    try:
        yield
    except InputError as error:
        if error.remedy is GENERATE_SECONDS:
            raise InputError(f"{error} For that, add --generate.") from None
        raise


def write_series(question: Question, design: Design, path: Path) -> None:
    """Write every step of a design as CSV."""
    pieces = traces(question.power, question.count_terms, design)
    with path.open("w", encoding="utf-8") as file:
        file.writelines(csv_pieces(trace_table(question, design, trace) for _, trace in pieces))
