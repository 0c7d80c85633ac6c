"""`sunramp days`: each day's DARR and category, and on request the ramps behind them."""

import argparse
import dataclasses
from typing import Any

import numpy as np

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, given_data, read_dataset
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_json, print_table
from dashboard.shared.command.plant import add_plant_options, warn_of_inputs
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.rule import method, rule_sentence, source_text
from dashboard.studies.days import words
from engine.days.classes import INCOMPLETE, KINDS, DayClasses, shares_pct
from engine.days.comparison import compare_sensors
from engine.days.distributions import RampStatistics
from engine.days.duties import duties_by_kind
from engine.days.network import Sensor, network_of
from engine.days.plant_size import extreme_ramp
from engine.days.ramps import ramp_steps_s, ramps_by_kind
from engine.days.shells import inverter_shells
from engine.plant.power import peak_of
from engine.reading.notes import listed
from engine.series.dataset import Dataset
from engine.series.record import Record
from engine.study.days import category_ranges, classified
from engine.study.inputs import generates_seconds, study_peak_kw, study_power
from engine.study.model import Study

Json = dict[str, Any]
_PAGE_ONLY = ("day", "compare_1", "compare_2", "compare_3", "meter_dataset", "meter_column")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="irradiance or PV power, every minute or finer")
    parser.add_argument("--ramps", action="store_true", help="add each category's ramps, violations and curtailment")
    parser.add_argument("--compare-sensors", action="store_true", help="add one sensor against the mean of all")
    parser.add_argument("--positions", metavar="FILE", help="the sensors' or inverters' positions: adds the shells")
    add_json_option(parser)
    add_file_options(parser)
    add_study_options(parser, "day classes", section_flags("days", *(f"days.{name}" for name in _PAGE_ONLY)))
    add_study_options(
        parser, "synthetic seconds", {f"--{name}": f"data.{name}" for name in ("generate", "variability", "seed")}
    )
    add_rule_options(parser, "the operator's rule (for --ramps)", judged=False)
    add_plant_options(parser)


def run(args: argparse.Namespace) -> None:
    """Classify the days of the files and print them."""
    study = study_from(args, with_published_rule(args))
    several = bool(args.compare_sensors or args.positions or study.days.sensors)
    dataset = read_dataset(args, args.files, all_columns=several, positions=args.positions)
    given = given_data(args, dataset)
    # The notes from reading are already on standard error, so only the JSON repeats them.
    notes = list(dataset.info.notes) if args.json else []
    peak_kw = study_peak_kw(study, given)
    if peak_kw is not None and getattr(args, "plant.rated_kw") is None:
        study = study.replace({"plant.rated_kw": max(peak_kw, 0.1)})
        notes.append("The data's peak stands in for the rated power. Give the true one with --rated-kw.")
    elif (warnings := warn_of_inputs(args, study, given)) and args.json:
        notes = [*warnings, *notes]
    record, classes = classified(study, given)
    notes += record.notes
    plant = study.plant
    extreme = extreme_ramp(min(plant.sides_m()), plant.cloud_speed_m_s, study.days.clear_pu - study.days.shade_pu)
    result: Json = {
        "quantity": record.quantity,
        "step_s": record.step_s,
        "synthetic": record.synthetic,
        "understated": classes.understated,
        "days": classes.rows(),
        "shares": _shares(classes),
        "extreme_ramp": dataclasses.asdict(extreme),
    }
    if generates_seconds(study, given):
        result["category_ranges"] = [
            {"category": category, "fewest_days": fewest, "most_days": most}
            for category, (fewest, most) in enumerate(category_ranges(study, given).tolist(), start=1)
        ]
        notes.append(words.MODELLED_RANGE)
    if args.ramps:
        result |= _ramps(record, study_power(study, given), classes, study, notes)
    if several:
        result |= _network(dataset, record, study, args, notes)
    result["notes"] = list(dict.fromkeys([*notes, *_notes(record, classes, study)]))
    (print_json if args.json else _print_text)(result)


def _shares(classes: DayClasses) -> list[Json]:
    counts = classes.counts()
    shares = [*shares_pct(counts), None]
    return [{"kind": KINDS[kind], "days": counts[kind], "share_pct": shares[kind]} for kind in np.flatnonzero(counts)]


def _statistics(ramps: RampStatistics) -> Json:
    return {name: getattr(ramps, name) for name in ("count", "std_pu", "p997_pu", "max_pu")}


def _ramps(record: Record, power: Record, classes: DayClasses, study: Study, notes: list[str]) -> Json:
    rated_kw = study.plant.rated_kw
    rule, counted = rule_sentence(study.rule, rated_kw), f"Violations are counted: {method(study.rule, 'step')}."
    notes += filter(
        None, [*power.notes, rule, counted, source_text(study.rule), words.unjudged(study.rule, power.step_s)]
    )
    ramps = []
    for step_s in ramp_steps_s(record, study.rule):
        source = power if study.days.ramps_of == "plant" else record
        found = ramps_by_kind(source, classes.kind, step_s, study.rule, rated_kw)
        named = {**{KINDS[kind]: each for kind, each in found.by_kind.items()}, "all": found.overall}
        ramps += [
            {"kind": kind, "step_s": step_s, **_statistics(each), "beyond_limit": each.beyond_limit}
            for kind, each in named.items()
        ]
    duties = duties_by_kind(power, classes, study.rule, rated_kw)
    violations = [
        {
            "kind": KINDS[kind],
            "violations": round(duties.violations[kind]),
            "violation_kwh": duties.violation_kwh[kind],
            "curtailed_kwh": duties.curtailed_kwh[kind],
        }
        for kind in np.flatnonzero(duties.days)
    ]
    return {"ramps": ramps, "violations": violations}


def _network(dataset: Dataset, record: Record, study: Study, args: argparse.Namespace, notes: list[str]) -> Json:
    network = network_of(dataset, record, study.days)
    if network.sensors:
        notes.append(f"The sensors are {listed([each.name for each in network.sensors], 12)}. --sensors names others.")
    if network.dead:
        notes.append(f"Left out, as they never read above zero: {', '.join(network.dead)}.")
    meter = None
    if network.meter is not None:
        rated = getattr(args, "plant.rated_kw") is not None
        meter = Sensor(network.meter.name, network.meter, study.plant.rated_kw if rated else peak_of(network.meter))
        notes.append(f"Plant power is {meter.name}, over {formats.power(meter.full_scale)}.")
    found = compare_sensors(network.sensors, study.days, dataset.info.columns[0].name, meter)
    result = {
        "sensors": [
            {
                "kind": name,
                "step_s": found.step_s,
                **_statistics(each.statistics),
                "darr": {str(date): darr for date, darr in zip(found.dates, each.darr, strict=False)},
            }
            for name, each in found.stand_ins.items()
        ]
    }
    if args.positions:
        grown = inverter_shells(network.sensors, study.days)
        sizes = ("members", "east_west_m", "north_south_m")
        result["shells"] = [
            {**{name: getattr(shell, name) for name in sizes}, "step_s": grown.step_s, **_statistics(shell.statistics)}
            for shell in grown.shells
        ]
    return result


def _notes(record: Record, classes: DayClasses, study: Study) -> list[str]:
    notes = [words.basis(record, study.plant.rated_kw)]
    if classes.understated:
        notes.append(f"Warning: a step of {formats.duration(record.step_s)} is too coarse. {words.UNDERSTATED}")
    if record.synthetic:
        notes.append(f"The data is synthetic. {words.MODELLED}")
    if record.site is None:
        notes.append("Give --lat and --lon to tell clear days from overcast ones, and for the clear-sky indices.")
    if classes.counts()[INCOMPLETE]:
        notes.append("Incomplete days are left out of the shares. --count-incomplete puts them in.")
    return notes


# For each list of the result, its keys with their headings.
_STATISTICS = {"step_s": "Step (s)", "std_pu": "Std (p.u.)", "p997_pu": "99.7 % (p.u.)", "max_pu": "Maximum (p.u.)"}
_TABLES = {
    "days": {
        "date": "Date",
        "darr": "DARR",
        "category": "Category",
        "sky": "Sky",
        "complete": "Complete",
        "clear_sky_index": "Clear-sky index",
        "relative_darr": "Relative DARR",
        "variability_index": "Var. index",
        "variability_score": "Var. score",
    },
    "shares": {"kind": "Category", "days": "Days", "share_pct": "Share (%)"},
    "category_ranges": {
        "category": "Category, calmer to rougher clouds",
        "fewest_days": "Days from",
        "most_days": "to",
    },
    "ramps": {"kind": "Category", **_STATISTICS, "beyond_limit": "Beyond the limit"},
    "violations": {
        "kind": "Category",
        "violations": "Violations",
        "violation_kwh": "Their energy",
        "curtailed_kwh": "Curtailed",
    },
    "sensors": {"kind": "Seen by", **_STATISTICS},
    "shells": {"members": "Shell of", "east_west_m": "East–west (m)", "north_south_m": "North–south (m)"} | _STATISTICS,
}


def _print_text(result: Json) -> None:
    for name, columns in _TABLES.items():
        if name in result:
            print_table(list(columns.values()), [[_text(key, row[key]) for key in columns] for row in result[name]])
            print()
    ramp = {name: formats.number(value) for name, value in result["extreme_ramp"].items()}
    print(
        f"Extreme one-minute ramp for a shortest side of {ramp['shortest_side_m']} m and clouds at "
        f"{ramp['cloud_speed_m_s']} m/s: {ramp['published_pu']} p.u. as published, {ramp['worst_timing_pu']} p.u. "
        f"with the worst timing. Dispersion factor: {ramp['dispersion_factor']}."
    )
    print(*result["notes"], sep="\n")


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or value != value:
        return "–"
    if key.endswith("_kwh"):
        return formats.energy(value)
    if isinstance(value, int | np.integer) and key != "step_s":
        return formats.count(int(value))
    if isinstance(value, float):
        return f"{value:.3f}" if key == "darr" else formats.short(value) if key == "step_s" else formats.number(value)
    return words.STAND_INS.get(value, str(value))
