"""`sunramp hybrid`: one battery that shifts energy and keeps the ramp rule."""

import argparse
import dataclasses
import textwrap
from pathlib import Path
from typing import Any

from dashboard.shared.command.cells import add_round_trip_option, with_round_trip
from dashboard.shared.command.files import (
    add_file_options,
    given_data,
    read_dataset,
    refuse_overwriting,
    warn_of_example,
)
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_block, print_json
from dashboard.shared.command.plant import add_plant_options, warn_of_inputs
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.csv_text import csv_pieces
from dashboard.shared.rule import rule_sentence, rule_text
from dashboard.studies.hybrid import coupling, tables, words
from dashboard.studies.hybrid.separate import separate_battery
from engine.errors import GENERATE_SECONDS, InputError
from engine.hybrid.answer import HybridPlant, solve
from engine.hybrid.parameters import COUPLINGS
from engine.series.dataset import Dataset
from engine.series.writing import whole_or_nothing
from engine.study.hybrid import clipped_as_given_kwh, hybrid_case
from engine.study.model import Study
from engine.study.presets import PRESETS

_PRICES = "prices-"
_HINTS = {
    "hybrid.price": "Use --price, --price-periods or --prices.",
    "hybrid.prices_column": "Use --prices-column.",
    "plant.dc_kw": "Use --dc-kw.",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("files", nargs="*", metavar="FILE", help="irradiance or power; none for the example year")
    parser.add_argument("--preset", choices=PRESETS, help="start from a whole study, which other flags then change")
    parser.add_argument("--prices", action="append", metavar="FILE", help="a series of market prices; may be repeated")
    parser.add_argument("--series", metavar="FILE", help="write every step to this CSV file")
    parser.add_argument("--both-couplings", action="store_true", help="also set AC and DC coupling side by side")
    parser.add_argument("--separate-battery", action="store_true", help="also size a battery that only smooths")
    add_json_option(parser)
    own = section_flags("hybrid", "hybrid.prices", "hybrid.prices_column", "hybrid.day")
    add_study_options(parser, "battery, market and grid", own)
    add_rule_options(parser)
    cells = section_flags("battery", "battery.power_kw", "battery.round_trip_pct")
    add_round_trip_option(add_study_options(parser, "cells (the controller is the separate battery's)", cells))
    add_study_options(parser, "costs", section_flags("prices", "prices.energy_price"))
    seconds = {f"--{name}": f"data.{name}" for name in ("generate", "variability", "seed")}
    add_study_options(parser, "synthetic seconds and gaps", seconds | {"--bridge-s": "data.bridge_s"})
    add_plant_options(parser)
    add_file_options(parser)
    add_file_options(parser, _PRICES)


def run(args: argparse.Namespace) -> None:
    """Run the plant and print the answer."""
    study = _study(args)
    refuse_overwriting("--series", args.series, [*args.files, *(args.prices or ())])
    if not args.files:
        warn_of_example(args)
    given = given_data(args, read_dataset(args, args.files) if args.files else None)
    market = _market(args)
    warnings = warn_of_inputs(args, study, given)
    try:
        case = hybrid_case(study, given, market)
        answer = solve(case)
        both = [solve(case.coupled(each)) for each in COUPLINGS] if args.both_couplings else []
    except InputError as error:
        hint = "For that, add --generate." if error.remedy is GENERATE_SECONDS else _HINTS.get(error.field or "", "")
        raise InputError(f"{error} {hint}".strip()) from None
    separate = separate_battery(study, answer, given) if args.separate_battery else None
    as_given_kwh = clipped_as_given_kwh(study, case, given)
    if args.series:
        with whole_or_nothing(Path(args.series)) as draft, draft.open("w", encoding="utf-8") as file:
            file.writelines(csv_pieces(answer.series()))
    headline = words.headline(answer, separate.text if separate else "").text
    notes = [notice.line for notice in (*words.cautions(study, case), words.flattery(case))]
    if args.json:
        more: dict[str, Any] = {"answer": headline, "clipped_as_given_kwh": as_given_kwh}
        if both:
            more["couplings"] = {each.case.options.coupling: _as_json(each) for each in both}
        if separate:
            more["separate_battery"] = dataclasses.asdict(separate)
        print_json(_as_json(answer) | more | {"notes": [*warnings, *notes, *case.power.notes]})
        return
    _say(("SYNTHETIC DATA. " if case.power.synthetic else "") + headline, *notes, rule_text(case.rule, case.rated_kw))
    _print_details(answer, both, as_given_kwh)


def _study(args: argparse.Namespace) -> Study:
    study = study_from(args, with_published_rule(args, Study.from_values(PRESETS[args.preset or "published"].values)))
    if args.prices and study.hybrid.has_prices:
        raise InputError("--price and --price-periods cannot be used with --prices.")
    return with_round_trip(args, study)


def _market(args: argparse.Namespace) -> Dataset | None:
    if not args.prices:
        return None
    if args.prices_from or args.prices_to:
        raise InputError("The prices follow the data's period. Use --from and --to.")
    args.prices_quantity = "price"
    return read_dataset(args, args.prices, _PRICES, all_columns=args.prices_column is None, role="any")


def _as_json(answer: HybridPlant) -> dict[str, Any]:
    case, chosen = answer.case, answer.chosen
    return {
        "revenue": answer.revenue,
        "revenue_pv_only": answer.revenue_pv_only,
        "revenue_without_rule": answer.revenue_without_rule,
        "revenue_bound": answer.revenue_bound,
        "fines": chosen.fines,
        "rule_cost": answer.rule_cost,
        "currency": case.prices.currency,
        "clipped_kwh": answer.clipped_kwh,
        "recovered_kwh": answer.recovered_kwh,
        "energy_kwh": chosen.energies_kwh,
        "reserve_pct": answer.reserve_pct,
        "compliance_pct": chosen.compliance_pct,
        "worst_period_pct": answer.worst_period_pct,
        "end_of_life_period_pct": chosen.faded and chosen.faded.worst_period[1],
        "violations": int(chosen.days.violations.sum()),
        "passed": answer.passed,
        "reserves": answer.to_frame().to_dict("records"),
        "battery_kwh": chosen.design.battery_kwh,
        "battery_kw": chosen.design.battery_kw,
        "coupling": case.options.coupling,
        "connection_kw": case.connection_kw,
        "to_year": case.to_year,
        "returns": answer.returns and dataclasses.asdict(answer.returns),
        "rule": rule_sentence(case.rule, case.rated_kw),
        "synthetic": case.power.synthetic,
    }


def _say(*paragraphs: str) -> None:
    print(*(textwrap.fill(text, 110) + "\n" for text in paragraphs if text), sep="\n")


def _print_details(answer: HybridPlant, both: list[HybridPlant], as_given_kwh: float | None) -> None:
    case = answer.case
    print_block(tables.revenues(answer))
    print_block(tables.reserves(answer))
    if answer.returns:
        rows = tables.return_rows(answer.returns, case.prices.currency)
        _say(" ".join(f"{label}: {value}." for label, value in rows.items()))
    if case.unclipped:
        _say(coupling.clipping(case, as_given_kwh))
    if both:
        print_block(coupling.verdict(*both))
        print_block(tables.couplings(both))
    _say(" ".join(case.power.notes))
