"""`sunramp cloud-motion`: the clouds' speed and direction, from a sensor network or a table of readings."""

import argparse
import dataclasses
from pathlib import Path

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, period_of, read_dataset, refuse_overwriting
from dashboard.shared.command.options import add_study_options, study_from
from dashboard.shared.command.output import add_json_option, print_json
from engine.errors import InputError
from engine.worst_case.correlation import cloud_motion, motion_track
from engine.worst_case.motion import Motions, Window, overall_motion
from engine.worst_case.network import Network
from engine.worst_case.parameters import TABLE_OPTIONS, WorstCaseOptions
from engine.worst_case.table import read_motions
from engine.worst_case.table_columns import NoMotionColumns

TABLE_FLAGS = {f"--{name.replace('_', '-')}": f"worst.{name}" for name in TABLE_OPTIONS}
POSITIONS_HELP = "a table of each column's name with its latitude and longitude, or its east_m and north_m"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="with --positions, a column for each sensor; without, one table of vectors or edge readings",
    )
    parser.add_argument("--positions", metavar="FILE", help=POSITIONS_HELP)
    parser.add_argument("--output", metavar="FILE", help="write a network's motion in each window to this CSV file")
    add_study_options(parser, "cloud motion", {"--window-min": "worst.window_min", **TABLE_FLAGS})
    add_file_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Print the motion, or that there is no sound vector."""
    options = study_from(args).worst
    result = _from_network(args, options) if args.positions else _from_table(args, options)
    if args.json:
        print_json(result)
        return
    if result["speed_m_s"] is None:
        print(f"There is no sound vector for the whole period. {result['reason']}")
    else:
        toward, origin = (round(result["toward_deg"] + turn) % 360 for turn in (0, 180))
        print(f"Clouds move at {formats.number(result['speed_m_s'])} m/s toward {toward}° (from {origin}°).")
    if "confidence" in result:
        print(f"Confidence {result['confidence']:.2f} of 1, from {formats.plural(result['pairs'], 'pair')} of sensors.")
    for note in result["notes"]:
        print(note)


def read_network(args: argparse.Namespace) -> Network:
    """Return the network in the files, from `--from` to `--to`."""
    network = Network.from_dataset(read_dataset(args, args.files, all_columns=True, positions=args.positions))
    return dataclasses.replace(network, sensors=tuple(period_of(args, each) for each in network.sensors))


def read_table(path: str, options: WorstCaseOptions, tz: str) -> Motions:
    """Return a table of cloud motion. `tz` is the zone of its times unless they, or the options, give one."""
    try:
        return read_motions(Path(path).read_bytes(), Path(path).name, options, tz)
    except InputError as error:
        flag = next((flag for flag, name in TABLE_FLAGS.items() if name == error.field), None)
        if flag is None:
            raise
        choices = WorstCaseOptions.parameter(TABLE_FLAGS[flag].removeprefix("worst.")).choices
        raise InputError(f"{error} Use {flag} {'|'.join(choices)}.") from None


def _from_network(args: argparse.Namespace, options: WorstCaseOptions) -> dict:
    refuse_overwriting("--output", args.output, [*args.files, args.positions])
    network = read_network(args)
    if args.output:
        table = motion_track(network, Window.of(options.window_min)).table(network.grid.local_zone)
        table.to_csv(args.output, index=False)
    found = dataclasses.asdict(cloud_motion(network, options.window_min))
    synthetic = network.grid.synthetic
    notes = [*network.notes, *["The data is synthetic."] * synthetic]
    if found["speed_m_s"] is None:
        notes[:0] = _sound_windows(motion_track(network, Window.of(options.window_min)).motions())
    return {**found, "sensors": len(network.sensors), "synthetic": synthetic, "notes": notes}


def _sound_windows(motions: Motions) -> list[str]:
    if not motions.speed_m_s.size:
        return []
    fast = motions.fast_reading()
    return [
        f"{formats.plural(motions.speed_m_s.size, 'window')} can be used. Their fast clouds move at "
        f"{formats.amount(motions.speed_m_s[fast], 'm/s')} toward {motions.toward_deg[fast]:.0f}°. "
        "--output FILE writes the motion in each."
    ]


def _from_table(args: argparse.Namespace, options: WorstCaseOptions) -> dict:
    if len(args.files) > 1 or args.output or getattr(args, "from") or args.to:
        raise InputError("Several files, --output, --from and --to are for a sensor network. Give its --positions.")
    try:
        table = read_table(args.files[0], options, args.tz or "UTC")
    except NoMotionColumns as error:
        raise InputError(f"{error} If its columns are sensors, give their --positions.") from None
    return {**dataclasses.asdict(overall_motion(table)), "readings": table.speed_m_s.size, "notes": table.notes}
