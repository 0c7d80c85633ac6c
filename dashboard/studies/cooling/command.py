"""`sunramp cooling`: the best schedule for one window, with coolers, with a battery alone and with curtailment."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, given_data, read_dataset, read_record, refuse_overwriting
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_block, print_json
from dashboard.shared.command.plant import warn_of_inputs
from dashboard.shared.view import Sentence, Table
from dashboard.studies.cooling import tables, words
from dashboard.studies.cooling.views.setup import study_conditions
from engine.cooling.export import schedule_table
from engine.cooling.model import Scores, Window
from engine.cooling.parameters import LIGHT_SETTINGS
from engine.cooling.schedule import Comparison, compare_cases, reduction_pct
from engine.cooling.seasons import season_by_time_of_day
from engine.cooling.sweep import battery_by_cop
from engine.cooling.system import PAPER_RATED_KW, System, system_of
from engine.cooling.tradeoff import ramp_against_export
from engine.cooling.window import Conditions, pick_window
from engine.errors import InputError
from engine.series.record import Record
from engine.study.inputs import study_peak_kw
from engine.study.model import Study

_SERIES = [f"cooling.{series}_{part}" for series in ("air", "load") for part in ("dataset", "column")]
Printed = list[Sentence | Table]


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="irradiance, with a value about every second")
    parser.add_argument("--air", nargs="+", metavar="FILE", help="air temperature, in place of --temp-air")
    parser.add_argument("--load", nargs="+", metavar="FILE", help="the site's load, in place of --load-kw")
    parser.add_argument("--tradeoff", action="store_true", help="add ramp against export as β varies")
    parser.add_argument("--sweep", action="store_true", help="add battery capacity by COP")
    parser.add_argument("--seasons", action="store_true", help="add season by time of day")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write every step of the schedules to a CSV file")
    add_json_option(parser)
    add_study_options(parser, "window, equipment and weights", section_flags("cooling", *_SERIES))
    panels = {flag: name for flag, name in section_flags("plant").items() if name in LIGHT_SETTINGS}
    add_study_options(parser, "plant (any of these implies --plant-light)", panels)
    rated = "the plant's rated power, to which the sizes and weights are scaled (default: 1000, the paper's plant)"
    parser.add_argument("--rated-kw", dest="plant.rated_kw", metavar="VALUE", help=rated)
    parser.set_defaults(flags={**parser.get_default("flags"), "plant.rated_kw": "--rated-kw"})
    for prefix in ("", "air-", "load-"):
        add_file_options(parser, prefix)


def run(args: argparse.Namespace) -> None:
    """Print the three cases, and the studies that were asked for."""
    shaped = any(getattr(args, name) is not None for name in LIGHT_SETTINGS)
    study = study_from(args, Study().replace({"plant.rated_kw": PAPER_RATED_KW, "cooling.plant_light": shaped}))
    if getattr(args, "cooling.plant_light") is not None and not study.cooling.plant_light:
        study = study.replace({"plant.smoothing": "off"})
    refuse_overwriting("--output", args.output, [*args.files, *(args.air or []), *(args.load or [])])
    _refuse_both(args, study)
    given = given_data(args, read_dataset(args, args.files))
    if study_peak_kw(study, given) is not None and getattr(args, "plant.rated_kw") is None:
        raise InputError("The file holds power, not irradiance. Give --rated-kw, so that irradiance can be estimated.")
    warnings = warn_of_inputs(args, study, given)
    conditions = study_conditions(study, given, *_air_and_load(args))
    system = system_of(study.cooling, study.plant)
    window = pick_window(conditions, study.cooling)
    comparison = compare_cases(window, system)
    record = conditions.irradiance
    notes = [*record.notes, *words.window_notes(window, system, comparison), words.ASSUMPTIONS]
    if record.step_s > words.LONGEST_STEP_S:
        notes.insert(0, f"The data has a value only every {formats.duration(record.step_s)}. {words.COARSE}")
    if record.synthetic:
        notes.insert(0, "The data is synthetic: its clouds come from a model.")
    if conditions.one_sensor and not study.cooling.plant_light:
        notes.append("Every panel gets the sensor's irradiance; --plant-light smooths it over the plant's area.")
    extras, printed, solved = _studies(args, study, conditions, window, system)
    if caveat := words.unsettled([*comparison.all_scores, *solved]):
        notes.insert(0, caveat.text)
    if args.output:
        schedule_table(window, comparison, record.synthetic).to_csv(args.output, index=False)
    if args.json:
        notes = [*warnings, *notes]
        print_json({**_summary(window, system, comparison), **extras, "synthetic": record.synthetic, "notes": notes})
        return
    opening: Printed = [words.headline(window, system, comparison, conditions), tables.cases(system, comparison)]
    for block in [*opening, tables.settings(window, system, comparison), *printed]:
        print_block(block)
    print("\n".join(notes))


def _refuse_both(args: argparse.Namespace, study: Study) -> None:
    for files, value, flags in (
        (args.air, study.cooling.temp_air, "--air or --temp-air"),
        (args.load, study.cooling.load_kw, "--load or --load-kw"),
    ):
        if files and value is not None:
            raise InputError(f"Give {flags}, not both.")


def _air_and_load(args: argparse.Namespace) -> tuple[Record | None, Record | None]:
    air = None
    if args.air:
        args.air_quantity = args.air_quantity or "temp_air"
        air = read_record(args, args.air, "air-")
    load = read_record(args, args.load, "load-") if args.load else None
    return air, load


def _summary(window: Window, system: System, comparison: Comparison) -> dict[str, Any]:
    alone, cases = comparison.cases["battery_only"].scores, {}
    for case, schedule in comparison.cases.items():
        own = schedule.scores
        cases[case] = asdict(own) | {
            "mean_ramp_cut_pct": reduction_pct(alone.mean_ramp_kw_s, own.mean_ramp_kw_s, system),
            "max_ramp_cut_pct": reduction_pct(alone.max_ramp_kw_s, own.max_ramp_kw_s, system),
        }
    return {
        "start": window.start,
        "step_s": window.step_s,
        "steps": window.steps,
        "cases": cases,
        "uncontrolled": asdict(comparison.uncontrolled.scores),
        "system": asdict(system),
        "temperature_limit_c": comparison.temperature_limit_c,
    }


def _studies(
    args: argparse.Namespace, study: Study, conditions: Conditions, window: Window, system: System
) -> tuple[dict[str, Any], Printed, list[Scores]]:
    """Return the studies that were asked for, for JSON and for reading, and the scores of their schedules."""
    solved: list[Scores] = []
    extras: dict[str, Any] = {}
    printed: Printed = []
    if args.tradeoff:
        curve = ramp_against_export(window, system)
        solved += [scores for point in curve for scores in (point.cooling, point.curtailment)]
        extras["tradeoff"] = list(map(asdict, curve))
        printed += [words.cooling_gain(curve, system), tables.tradeoff(curve, system)]
    if args.sweep:
        sweep = battery_by_cop(window, study.cooling, study.plant)
        solved += sweep.all_scores
        extras["sweep"] = {"cooling": list(map(asdict, sweep.points))} | {
            case: [{"battery_kwh": kwh, "scores": asdict(scores)} for kwh, scores in getattr(sweep, case).items()]
            for case in ("battery_only", "curtailment")
        }
        printed += [tables.sweep_points(sweep, system), words.equal_battery(sweep, system)]
        printed.append(tables.equal_batteries(sweep))
    if args.seasons:
        cells = season_by_time_of_day(conditions, system, study.cooling.minutes)
        solved += [scores for cell in cells for scores in cell.cases.values()]
        extras["seasons"] = list(map(asdict, cells))
        printed += [words.seasonal(cells, system), tables.seasons(cells, system)]
    return extras, printed, solved
