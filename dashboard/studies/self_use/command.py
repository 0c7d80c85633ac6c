"""`sunramp self-consumption`: the energy books, the two rates and the money of one system, from every sample."""

import argparse
import math
from typing import Any

import numpy as np

from dashboard.shared import formats
from dashboard.shared.command.files import add_file_options, given_data, period_of, read_dataset, read_record
from dashboard.shared.command.options import add_study_options, section_flags, study_from
from dashboard.shared.command.output import add_json_option, print_json, print_table
from dashboard.shared.command.plant import add_plant_options, warn_of_inputs
from dashboard.shared.command.rule import add_rule_options, with_published_rule
from dashboard.shared.origin import origin_of
from dashboard.studies.self_use.views.shared import capacity_words, pair_words
from dashboard.studies.self_use.words import (
    cautions,
    connection_cautions,
    cost_caution,
    currency_caution,
    night_caution,
    rule_note,
    size_caution,
    tariff_notes,
)
from engine.errors import InputError
from engine.money.tariff import SIDES, currency_of, price_record
from engine.money.tariff_options import Side
from engine.plant.power import peak_of
from engine.self_use.case import SelfUseCase
from engine.self_use.flows import Flows, Systems
from engine.self_use.money import Money, appraise
from engine.self_use.premises import NO_LIMIT, RiseLimit
from engine.self_use.sizes import best_pair, best_size, curve_sizes, curves
from engine.self_use.summaries import MONTHS
from engine.self_use.trace import exact_totals
from engine.series.record import Record
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.self_use import GivenSite, in_currency, self_use_case

_LONGEST_MEAN_S = 21_600
_SERIES = ("load", "import_prices", "export_prices")
_NOT_FLAGS = (
    *_SERIES,
    *(f"{name}_column" for name in _SERIES),
    "limited",
    "other_limits",
    "day",
    "calm_day",
    "variable_day",
    "pv_kw",
)
_COSTS = ("pv_per_kw", "battery_per_kwh", "battery_per_kw", "battery_install", "upkeep_pct", "degradation_pct")
_PRICES = (*_COSTS, "discount_pct", "life_years", "currency")
# Each key of the JSON object, with its heading in the text.
_ENERGIES = {
    "available_kwh": "Available PV",
    "pv_kwh": "PV put to use",
    "curtailed_kwh": "Curtailed",
    "export_limit_curtailed_kwh": "  of that, at the export limit",
    "negative_price_curtailed_kwh": "  of that, at negative prices",
    "load_kwh": "Load",
    "direct_kwh": "Direct use",
    "battery_delivered_kwh": "From the battery",
    "battery_loss_kwh": "Lost in the battery",
    "battery_stored_kwh": "Left in the battery",
    "export_kwh": "Export",
    "import_kwh": "Import",
    "grid_charged_kwh": "  of that, into the battery",
    "import_above_limit_kwh": "  of that, above the import limit",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.add_argument("--pv", nargs="+", required=True, metavar="FILE", help="PV power or irradiance")
    parser.add_argument("--load", nargs="+", metavar="FILE", help="the whole consumption (default: see --profile)")
    for side in SIDES:
        parser.add_argument(f"--{side}-prices", nargs="+", metavar="FILE", help=f"a series of {side} prices")
    parser.add_argument("--preset", choices=PRESETS, help="start from a whole study, which other flags then change")
    parser.add_argument(
        "--means-s", type=float, metavar="SECONDS", help="first average PV and load over blocks of this length"
    )
    add_json_option(parser)
    add_rule_options(parser, "ramp limit (none without one of these; only the tightest rise counts)", judged=False)
    flags = {"--size-kw": "use.pv_kw", **section_flags("use", *(f"use.{name}" for name in _NOT_FLAGS))}
    add_study_options(parser, "system, load and tariff", flags)
    add_study_options(parser, "costs", {f"--{name.replace('_', '-')}": f"prices.{name}" for name in _PRICES})
    add_plant_options(parser)
    for prefix in ("pv-", "load-", "import-prices-", "export-prices-"):
        add_file_options(parser, prefix)


def run(args: argparse.Namespace) -> None:
    """Print the result."""
    study = study_from(args, with_published_rule(args, Study.from_values(PRESETS[args.preset or "published"].values)))
    ruled = args.rule or any(getattr(args, name) is not None for name in args.flags if name.startswith("rule."))
    study = study.replace({"use.limited": bool(ruled), "use.other_limits": ""})
    if args.load and any(getattr(args, f"use.{name}") is not None for name in ("profile", "yearly_kwh")):
        raise InputError("--profile and --yearly-kwh describe a standard load. Leave them out, or leave out --load.")
    if args.means_s is not None and not 0 < args.means_s <= _LONGEST_MEAN_S:
        raise InputError(f"--means-s must be above 0 and at most {_LONGEST_MEAN_S:,} s, not {args.means_s:g}.")
    given = given_data(args, read_dataset(args, args.pv, "pv-"), "pv-")
    load = read_record(args, args.load, "load-") if args.load else None
    record = study_source(study, given)
    if record.quantity == "power" and getattr(args, "plant.rated_kw") is None and (peak_kw := peak_of(record)) > 0:
        study = study.replace({"plant.rated_kw": max(peak_kw, 0.1)})
        notes = [f"Without --rated-kw, the plant is rated by its peak: {formats.power(study.plant.rated_kw)}."]
        warnings = []
    else:
        notes = []
        warnings = warn_of_inputs(args, study, given)
    series, currencies = _series(args)
    if getattr(args, "prices.currency") is None:
        study = in_currency(study, currencies)
    if mixed := currency_caution(study.prices.currency, currencies):
        notes.append(mixed.line)
    case = self_use_case(study, GivenSite(given, load, series, args.means_s))
    with case.bounded():
        flows = exact_totals(case.premises, case.limit, case.systems())
        result = {**_energy(case, flows), **_money(case, study, flows), "synthetic": record.synthetic}
        notes += _notes(study, case, record, flows)
    if args.json:
        print_json({**result, "notes": warnings + notes})
    else:
        _print(result, study.prices.currency)
        print("", *notes, sep="\n")


def _notes(study: Study, case: SelfUseCase, pv: Record, flows: Flows) -> list[str]:
    notices = [
        night_caution(pv),
        *cautions(case),
        *connection_cautions(case, flows.map(lambda each: each * case.coverage.per_year)),
        size_caution(case),
        cost_caution(study.prices, study.use),
        rule_note(case, study.rule),
    ]
    notes = [origin_of(case.premises.pv, case.described_load).text, *tariff_notes(case)]
    notes += [notice.line for notice in notices if notice]
    if case.options.battery_kwh:
        notes.append(capacity_words(case, study.prices))
    if case.limit != NO_LIMIT:
        notes.append("A limit raises SCR only because it curtails PV energy.")
    return notes


def _series(args: argparse.Namespace) -> tuple[dict[Side, Record], list[str]]:
    """Return the series of prices, and the currencies that their files state."""
    found = {}
    currencies = []
    for side in SIDES:
        paths, prefix = getattr(args, f"{side}_prices"), f"{side}-prices-"
        for name in ("price", "periods") if paths else ("factor", "surcharge"):
            if getattr(args, f"use.{side}_{name}") is not None:
                clash = "cannot be used with" if paths else "applies only to"
                raise InputError(f"--{side}-{name} {clash} --{side}-prices.")
        if paths:
            setattr(args, f"{side}_prices_quantity", "price")
            chosen = getattr(args, f"{side}_prices_column")
            dataset = read_dataset(args, paths, prefix, all_columns=chosen is None, role="any")
            try:
                prices = price_record(dataset, None, side, f"use.{side}_prices")
            except InputError as error:
                raise InputError(f"{error} Use --{prefix}column.") from None
            found[side] = period_of(args, prices, prefix)
            currencies.append(currency_of(dataset, prices))
    return found, list(dict.fromkeys(filter(None, currencies)))


def _energy(case: SelfUseCase, flows: Flows) -> dict[str, Any]:
    return {**flows.row(), "size_kw": case.pv_kw, "limit_pct_min": case.limit.pct_min, "days": case.coverage.days}


def _money(case: SelfUseCase, study: Study, flows: Flows) -> dict[str, Any]:
    system, per_year, prices = case.systems(), case.coverage.per_year, study.prices

    def money(limit: RiseLimit, system: Systems) -> Money:
        yearly = exact_totals(case.premises, limit, system).map(lambda each: np.array([each * per_year]))
        return appraise(yearly, case.bill_without_pv, system, study.use, prices)

    own, standing = money(case.limit, system), MONTHS * study.use.standing_charge / per_year
    lifted = system.under(export_kw=math.inf, export_share=math.inf)
    sized = case.attainable
    best = best_size(sized, prices, curves(sized, prices, curve_sizes(case), (case.limit,))[0])
    pair = best_pair(case, prices)
    found = {"size_kw": pair.pv_kw, "battery_kwh": pair.battery_kwh, "npv": pair.npv, "irr_pct": pair.irr_pct}
    return {
        "dispatch": study.use.dispatch,
        "bill": flows.bill + standing,
        "bill_without_pv": own.bill_before[0] / per_year,
        "import_cost": flows.import_cost,
        "export_income": flows.export_income,
        "demand_cost": flows.demand_cost,
        "standing_cost": standing,
        "yearly_bill": own.bill[0],
        "yearly_bill_without_pv": own.bill_before[0],
        "yearly_limit_cost": own.bill[0] - money(NO_LIMIT, system).bill[0],
        "yearly_export_limit_cost": own.bill[0] - money(case.limit, lifted).bill[0],
        "npv": own.npv[0],
        "irr_pct": own.irr_pct[0],
        "payback_years": own.payback_years[0],
        "best_size": {"size_kw": best.pv_kw, "npv": best.npv, "at_edge": best.at_edge} if best.npv > 0 else None,
        "best_pair": found | {"at_edge": pair.at_edge} if pair.npv > 0 else None,
    }


def _print(result: dict[str, Any], currency: str) -> None:
    always = [key for key, label in _ENERGIES.items() if "battery" not in key and not label.startswith(" ")]
    rows = [[label, formats.energy(result[key])] for key, label in _ENERGIES.items() if result[key] or key in always]
    rows += [["Self-consumption rate (SCR)", formats.percent(result["scr_pct"])]]
    rows += [["Self-sufficiency rate (SSR)", formats.percent(result["ssr_pct"])]]
    amounts = {
        "bill": "Bill",
        "yearly_bill": "Yearly bill",
        "yearly_bill_without_pv": "Yearly bill without PV",
        "yearly_limit_cost": "Yearly cost of the ramp limit",
        "yearly_export_limit_cost": "Yearly cost of the export limit",
    }
    shown = {key: label for key, label in amounts.items() if result[key] or "limit" not in key}
    rows += [[label, formats.bill(result[key], currency)] for key, label in shown.items()]
    rows += [["Net present value", formats.money(result["npv"], currency)]]
    payback, best, pair = result["payback_years"], result["best_size"], result["best_pair"]
    rows += [["Internal rate of return", formats.percent(result["irr_pct"])]]
    rows += [["Payback", f"{formats.number(payback)} years" if np.isfinite(payback) else "never"]]
    size = f"{formats.power(best['size_kw'])}{' (the largest tried)' * best['at_edge']}" if best else "none pays"
    both = (
        f"{pair_words(pair['size_kw'], pair['battery_kwh'])}{' (the largest tried)' * pair['at_edge']}" if pair else ""
    )
    with_battery = " with this battery" * bool(result["battery_delivered_kwh"])
    rows += [[f"PV size that pays best{with_battery}", size], ["Best PV and battery together", both or "none pays"]]
    days = formats.plural(max(round(result["days"]), 1), "day")
    print_table([f"{formats.power(result['size_kw'])} of PV", f"over {days}"], rows)
