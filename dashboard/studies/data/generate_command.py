"""`sunramp generate`: synthetic seconds from a coarser record."""

import argparse
from pathlib import Path

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, period_of, read_dataset, refuse_overwriting
from dashboard.shared.command.options import add_study_options, study_from
from dashboard.shared.command.output import add_json_option, print_json
from engine.errors import InputError
from engine.reading import ReadOptions
from engine.series.record import Record
from engine.series.writing import check_destination, write_record
from engine.sky.example import example_hours
from engine.sky.synthetic import generate_seconds


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="irradiance or PV power (default: the built-in example)"
    )
    parser.add_argument(
        "--output", required=True, type=Path, metavar="FILE", help="the file to write: .csv, .csv.gz or .parquet"
    )
    add_study_options(parser, "cloud model", {"--variability": "data.variability", "--seed": "data.seed"})
    add_file_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Write the seconds, and say what they are."""
    data = study_from(args).data
    check_destination(args.output)
    refuse_overwriting("--output", args.output, args.files)
    source, read_notes = _source(args)
    seconds = period_of(args, generate_seconds(source, data.variability, data.seed))
    samples, notes = write_record(seconds, args.output), [*read_notes, *seconds.notes]
    if args.json:
        facts = {"samples": samples, "start": seconds.time(0), "step_s": seconds.step_s, "output": str(args.output)}
        print_json({**facts, "synthetic": True, "variability": data.variability, "seed": data.seed, "notes": notes})
    else:
        print(f"Wrote {formats.plural(samples, 'synthetic second')} to {args.output}.", *seconds.notes, sep="\n")


def _source(args: argparse.Namespace) -> tuple[Record, list[str]]:
    if args.files:
        dataset = read_dataset(args, args.files)
        return dataset.record(), dataset.info.notes
    if any(getattr(args, name, None) is not None for name in ReadOptions.model_fields):
        raise InputError("Options such as --column and --lat describe a file, but no file is given.")
    return example_hours(), []
