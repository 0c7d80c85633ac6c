"""The flag for a battery's round trip, which commands take as a share."""

import argparse

from engine.errors import InputError
from engine.study.model import Study


def add_round_trip_option(group: argparse._ArgumentGroup) -> None:
    """Add `--round-trip`."""
    group.add_argument(
        "--round-trip", type=float, metavar="SHARE", help="Round-trip efficiency. (0.1 to 1; default: 1)"
    )


def with_round_trip(args: argparse.Namespace, study: Study) -> Study:
    """Return the study with the efficiency that `--round-trip` gives."""
    if args.round_trip is None:
        return study
    if not 0.1 <= args.round_trip <= 1:
        raise InputError(f"--round-trip must be a share from 0.1 to 1, such as 0.9, not {args.round_trip:g}.")
    return study.replace({"battery.round_trip_pct": 100 * args.round_trip})
