"""`sunramp worst-case`: the steepest ramp from plant shape and cloud motion, checked against data if there is any."""

import argparse
import dataclasses
from pathlib import Path
from typing import Any

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, given_data, read_dataset
from dashboard.shared.command.options import add_study_options, study_from
from dashboard.shared.command.output import add_json_option, print_json, print_table
from dashboard.shared.command.plant import warn_of_inputs
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.studies.worst_case import words
from dashboard.studies.worst_case.cloud_motion_command import POSITIONS_HELP, TABLE_FLAGS, read_network, read_table
from engine.errors import InputError
from engine.plant.outline import Outline, read_outline
from engine.series.record import Record
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.worst_case.bound import WorstCase, worst_case_ramp
from engine.worst_case.comparison import comparison_of
from engine.worst_case.layout import compare_layouts, rectangle_along
from engine.worst_case.motion import Motions, Window, as_vectors
from engine.worst_case.network import Network
from engine.worst_case.scores import WINDOWS_MIN, check_bound
from engine.worst_case.shapes import Rectangle, outline_of

_PLANT = {
    "--rated-kw": "plant.rated_kw",
    "--east-west-m": "plant.east_west_m",
    "--north-south-m": "plant.north_south_m",
    "--rotation": "worst.rotation_deg",
}
_CLOUDS = {
    "--speed": "plant.cloud_speed_m_s",
    "--toward": "worst.direction_deg",
    "--k-max": "worst.k_max",
    "--k-min": "worst.k_min",
    "--step": "worst.step_s",
    "--safety": "worst.safety",
}
_LAYOUT = {"--max-aspect": "worst.max_aspect", "--percentile": "worst.percentile"}
_CHECK = {
    "--clear-sky": "worst.clear_sky",
    "--window-min": "worst.window_min",
    "--window": "worst.window",
    "--flat": "worst.flat_pct_s",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("files", nargs="*", metavar="FILE", help="measured output to check the bound against")
    parser.add_argument("--outline", metavar="FILE", help="the plant as GeoJSON, KML or KMZ, instead of its sides")
    parser.add_argument(
        "--coming-from", metavar="DEGREES", help="instead of --toward: the bearing that wind comes from"
    )
    parser.add_argument("--motion", metavar="FILE", help="a table of cloud motion, for the check and the best layout")
    parser.add_argument("--positions", metavar="FILE", help=f"if FILE is a sensor network: {POSITIONS_HELP}")
    add_study_options(parser, "plant", _PLANT)
    add_study_options(parser, "clouds", _CLOUDS)
    add_rule_options(parser, judged=False)
    add_study_options(parser, "with --motion", TABLE_FLAGS | _LAYOUT)
    add_study_options(parser, "with FILE", _CHECK)
    add_file_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    """Print the worst case, then the best layout for a table of motion, and the scores for measured output."""
    study = _study(args)
    outline = read_outline(Path(args.outline).read_bytes(), Path(args.outline).name) if args.outline else None
    case = worst_case_ramp(study.plant, study.rule, study.worst, outline)
    result = _estimate(case)
    measured, warnings = _measured(args, study)
    grid = measured.grid if isinstance(measured, Network) else measured
    table = read_table(args.motion, study.worst, grid.tz if grid else args.tz or "UTC") if args.motion else None
    if table:
        result["layout"] = _layout(study, case, table)
    if measured:
        result["check"] = _check(study, measured, table, outline)
        result["check"]["notes"][:0] = warnings if args.json else []
    if args.json:
        print_json(result)
        return
    # With measurements, the motion is theirs: a worst case for the default motion would only mislead.
    if not (measured and (args.positions or table)) or getattr(args, "plant.cloud_speed_m_s"):
        _print_estimate(study, case)
    if table:
        _print_layout(study, result["layout"])
    if measured:
        _print_check(study, result["check"])


def _study(args: argparse.Namespace) -> Study:
    given = {flag for flag, name in (_PLANT | _CLOUDS).items() if getattr(args, name) is not None}
    if args.outline and (both := sorted(given & {"--east-west-m", "--north-south-m", "--rotation"})):
        raise InputError(f"--outline gives the plant's shape. Leave out {' and '.join(both)}.")
    if args.positions and not args.files:
        raise InputError("--positions describes the columns of a data file. Give that file too.")
    if args.coming_from is None:
        return study_from(args, with_published_rule(args))
    if "--toward" in given:
        raise InputError("Give either --toward or --coming-from, not both.")
    setattr(args, "worst.direction_deg", args.coming_from)
    args.flags = {**args.flags, "worst.direction_deg": "--coming-from"}
    return study_from(args, with_published_rule(args)).replace({"worst.bearing": "from"})


def _measured(args: argparse.Namespace, study: Study) -> tuple[Record | Network | None, list[str]]:
    """Return the output to check the bound against, and the warnings that were printed about it."""
    if not args.files:
        return None, []
    if args.positions:
        return read_network(args), []
    given = given_data(args, read_dataset(args, args.files))
    return study_source(study, given), warn_of_inputs(args, study, given)


def _estimate(case: WorstCase) -> dict[str, Any]:
    values = {name: value for name, value in vars(case).items() if name not in ("shape", "battery")}
    battery = {"battery_kw": case.battery.power_kw, "battery_kwh": case.battery.energy_kwh}
    return {**values, "saturated": case.saturated, **battery, "area_m2": outline_of(case.shape).area_m2}


def _layout(study: Study, case: WorstCase, table: Motions) -> dict[str, Any]:
    options = study.worst
    vectors = as_vectors(table, Window.of(options.window_min, options.window))
    layouts = compare_layouts(case.shape, vectors, options.max_aspect, options.percentile, options.step_s)
    aspect, axis_deg, ramp = layouts.best
    return {
        **dataclasses.asdict(rectangle_along(layouts.area_m2, aspect, axis_deg)),
        "aspect": aspect,
        "long_side_deg": axis_deg,
        "ramp_pct_per_s": options.drop * ramp,
        "present_pct_per_s": options.drop * layouts.present_pct_s,
        "notes": table.notes,
    }


def _check(study: Study, measured: Record | Network, table: Motions | None, outline: Outline | None) -> dict[str, Any]:
    options, network = study.worst, measured if isinstance(measured, Network) else None
    comparison = comparison_of(measured, table or network, study.plant, options, outline)
    check, record, shape = check_bound(comparison), comparison.output, comparison.shape
    scores = [
        {
            "window_min": minutes,
            **dataclasses.asdict(check.score(minutes, options.safety)),
            "flat": dataclasses.asdict(check.flat_score(minutes, options.flat_pct_s)),
        }
        for minutes in WINDOWS_MIN
    ]
    days = [
        {
            "date": day.date,
            "time": record.time(day.sample),
            "ramp_pct_per_s": day.ramp_pct_s,
            "bound_pct_per_s": None if day.bound_pct_s is None else options.safety * day.bound_pct_s,
            "contained": day.contained(options.safety),
        }
        for day in check.days
    ]
    notes = [*record.notes, *["The data is synthetic."] * record.synthetic]
    if isinstance(shape, Rectangle):
        notes.append(f"The plant is taken as {formats.sides(shape.east_west_m, shape.north_south_m)}.")
    if comparison.caution:
        notes.append(comparison.caution)
    return {
        "scores": scores,
        "days": days,
        "full_output": comparison.full_output,
        "clear_sky": comparison.clear.method,
        "synthetic": record.synthetic,
        "notes": notes,
    }


def _print_estimate(study: Study, case: WorstCase) -> None:
    rated_kw, need, shape = study.plant.rated_kw, case.battery, case.shape
    size = words.area(outline_of(shape).area_m2)
    if isinstance(shape, Rectangle):
        size = formats.sides(shape.east_west_m, shape.north_south_m)
    rows = [
        ("Clouds", f"{formats.short(case.speed_m_s)} m/s toward {formats.short(case.toward_deg)}°"),
        ("Worst-case ramp", f"{formats.number(case.ramp_pct_per_s)} %/s, {formats.power(case.ramp_kw_s)}/s"),
        ("In one minute", f"{formats.percent(case.minute_pct)}, {formats.power(case.minute_kw)}"),
        ("Ramp limit", words.limit(case, rated_kw)),
        ("Step", f"{formats.short(case.step_s)} s"),
        ("Longest valid step", f"{formats.number(case.longest_step_s)} s"),
        ("Battery for one drop", f"{formats.power(need.power_kw)}, {formats.energy(need.energy_kwh)}"),
    ]
    print_table(("Plant", f"{formats.power(rated_kw)}, {size}"), rows)
    if case.saturated:
        print("Saturated: the whole drop falls within one step. A shorter --step shows a steeper ramp.")
    print("The battery is the single-event minimum: clouds in a row need more.")


def _print_layout(study: Study, layout: dict[str, Any]) -> None:
    sides = sorted([layout["east_west_m"], layout["north_south_m"]], reverse=True)
    print(
        f"Gentlest layout: {formats.number(sides[0])} m × {formats.number(sides[1])} m, long side along "
        f"{layout['long_side_deg']:g}°. {formats.short(study.worst.percentile)} % of the motions keep its ramp within "
        f"{formats.number(layout['ramp_pct_per_s'])} %/s, and this plant's within "
        f"{formats.number(layout['present_pct_per_s'])} %/s.",
        *layout["notes"],
        sep="\n",
    )


def _print_check(study: Study, check: dict[str, Any]) -> None:
    errors, flat = ("non_compliance_pct", "overestimation_pct"), f"Flat {formats.short(study.worst.flat_pct_s)} %/s"
    rows = [
        [f"{score['window_min']} min", formats.count(score["windows"])]
        + [formats.percent(each[error]) for each in (score, score["flat"]) for error in errors]
        for score in check["scores"]
    ]
    headings = ("Window", "Windows", "Non-compliance", "Overestimation", f"{flat}: non-compliance", "overestimation")
    print_table(headings, rows)
    print()
    rows = [
        [
            f"{day['time']:%Y-%m-%d %H:%M:%S}",
            formats.number(day["ramp_pct_per_s"]),
            "–" if day["contained"] is None else formats.number(day["bound_pct_per_s"]),
            words.CONTAINED[day["contained"]],
        ]
        for day in check["days"]
    ]
    print_table(("Each day's largest ramp", "Ramp (%/s)", "Bound (%/s)", "Contained"), rows)
    print(f"100 % is {formats.short(check['full_output'])} in the data's unit.", *check["notes"], sep="\n")
