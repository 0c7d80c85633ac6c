"""The page's answer: the two rates, the money, and both against PV size."""

import math

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Link, Notice, Row, Sentence, Text, View
from dashboard.studies.self_use.figures.sizes import Panel, against_size, limit_name
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.views.checks import borrows_sun, load_as_pv, split_notices
from dashboard.studies.self_use.words import days_words
from engine.self_use.case import SelfUseCase
from engine.self_use.comparisons import limit_costs
from engine.self_use.coverage import ALL_SEASONS_DAYS
from engine.self_use.premises import NO_LIMIT
from engine.self_use.sizes import Curve, Pair, best_pair
from engine.sky.example import EXAMPLE_PLACE
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import generates_seconds
from engine.study.model import Study
from engine.study.self_use import self_use_case


def build(study: Study, case: SelfUseCase) -> View:
    """Return the answer for the chosen system."""
    prices = study.prices
    lines, best = shared.size_curves(case, prices), best_pair(case, prices)
    chosen, free = (shared.chosen_curve(case, prices, limit) for limit in (case.limit, NO_LIMIT))
    shown, others = split_notices(study, case)
    return shared.view_of(
        case,
        _sentence(study, case, chosen, best),
        KeyNumbers(items=[*_numbers(study, case, chosen, free), *_limit_cost(study, case, chosen)]),
        *(notice for notice in shown if notice.level != "info"),
        Row(blocks=[*_charts(case, lines)]),
        *shared.pair_offer(case, best, prices.currency),
        *(notice for notice in shown if notice.level == "info"),
        *_others(others),
    )


def _others(notices: list[Notice]) -> list[Block]:
    """Return the way to the notices that have no room here, naming those that warn."""
    blocks: list[Block] = []
    if warnings := [notice.lead for notice in notices if notice.level != "info"]:
        blocks.append(Text(title="Also mind", text=" ".join(warnings)))
    if notices:
        label = f"{formats.plural(len(notices), 'more note')} on these figures"
        blocks.append(Row(blocks=[Link(label=label, changes={"tab": "matching"})]))
    return blocks


def _sentence(study: Study, case: SelfUseCase, chosen: Curve, best: Pair) -> Sentence:
    flows, currency = chosen.yearly.at(0), study.prices.currency
    scr, ssr = formats.percent(flows.scr_pct), formats.percent(flows.ssr_pct)
    saving = float(chosen.money.saving[0])
    amount = formats.bill(abs(saving), currency)
    pair = shared.pair_words(best.pv_kw, best.battery_kwh, shared.fitting_kw(case))
    if best.npv <= 0:
        advice = "At these prices no PV size pays"
    elif shared.fills_site(case, best.pv_kw) and not shared.exceeds_site(case):
        advice = f"The largest PV size allowed here pays best: {pair}"
    elif best.at_edge:
        advice = f"Of the sizes tried, {pair} pays best"
    else:
        advice = f"About {pair} pays best"
    judging = f", judging by only {days_words(case)}" if case.coverage.days < ALL_SEASONS_DAYS else ""
    system = shared.system_words(case) + (f" in {EXAMPLE_PLACE}" if borrows_sun(study) else "")
    bound = " at the very best" if case.systems().is_ideal else ""
    mistaken = "The PV data looks like consumption, so these figures may be wrong. " * bool(load_as_pv(study))
    return Sentence(
        text=f"{mistaken}With {system}, {scr} of the PV energy is used on site. That covers {ssr} of the "
        f"{formats.energy(flows.load_kwh)} consumed in a year, and the bill {'falls' if saving >= 0 else 'rises'} "
        f"by {amount}{bound}. {advice}{judging}.",
        strong=[scr, ssr, amount, advice],
    )


def _numbers(study: Study, case: SelfUseCase, chosen: Curve, free: Curve) -> list[KeyNumber]:
    flows, bare, money, currency = chosen.yearly.at(0), free.yearly.at(0), chosen.money, study.prices.currency
    payback = float(money.payback_years[0])
    paid = f"paid back in {formats.number(payback)} years"
    paid = f"not paid back in {study.prices.life_years} years" if math.isnan(payback) else paid
    paid += (
        "; " + f"IRR {formats.percent(money.irr_pct[0])}".replace(" ", "\N{NO-BREAK SPACE}")
        if np.isfinite(money.irr_pct[0])
        else ""
    )
    limited = shared.shows_limit(case)
    raised = formats.percent(flows.scr_pct) != formats.percent(bare.scr_pct) and flows.scr_pct > bare.scr_pct
    why = ": a limit raises it only by curtailing PV" if raised else ""
    return [
        KeyNumber(
            label="Self-consumption rate (SCR)",
            value=formats.percent(flows.scr_pct),
            note=f"{formats.percent(bare.scr_pct)} with no ramp limit{why}"
            if limited
            else "of PV energy is used on site",
        ),
        KeyNumber(
            label="Self-sufficiency rate (SSR)",
            value=formats.percent(flows.ssr_pct),
            note=f"{formats.percent(bare.ssr_pct)} with no ramp limit" if limited else "of the load is served by PV",
        ),
        KeyNumber(
            label="Yearly bill",
            value=formats.bill(money.bill[0], currency),
            note=f"{formats.bill(money.bill_before[0], currency)} without PV",
        ),
        KeyNumber(
            label="Net present value",
            value=formats.money(money.npv[0], currency),
            note=f"costs {formats.money(money.investment[0], currency)}; {paid}",
        ),
    ]


def _limit_cost(study: Study, case: SelfUseCase, chosen: Curve) -> list[KeyNumber]:
    ramped, capped = case.limit != NO_LIMIT, case.terms.caps_export
    label, currency, flows = f"Cost of {limit_name(case.limit)}", study.prices.currency, chosen.yearly.at(0)
    if not capped and (not ramped or shared.hides_ramps(case)):
        return [KeyNumber(label=label, value="Not known", note="the data is too coarse to show ramps")] * ramped
    costs = limit_costs(case)
    cost, note = costs.ramp, f"{formats.energy(flows.trimmed_kwh)} curtailed"
    if capped and ramped and not shared.hides_ramps(case):
        label, cost = "Cost of both limits", costs.both
        note = f"{formats.energy(flows.capped_kwh)} curtailed for export, {formats.energy(flows.trimmed_kwh)} for ramps"
    elif capped:
        label, cost, note = "Cost of the export limit", costs.export, f"{formats.energy(flows.capped_kwh)} curtailed"
    elif study.data.dataset != EXAMPLE and generates_seconds(study):
        cases = [self_use_case(study.replace({"data.variability": level})) for level in ("medium", "extreme")]
        ends = [formats.money(limit_costs(each).ramp, currency) for each in cases]
        note += f"; {' to '.join(ends)} from medium to extreme variability"
    return [KeyNumber(label=label, value=formats.per(formats.money(cost, currency), " a year"), note=note)]


def _charts(case: SelfUseCase, lines: list[Curve]) -> list[Chart]:
    rates = {
        "scr": ("Self-consumption rate (SCR)", "The share of PV energy used on site."),
        "ssr": ("Self-sufficiency rate (SSR)", "The share of the load that PV serves. The upright line is your size."),
    }
    charts = []
    for name, (title, reading) in rates.items():
        panel = Panel(
            f"{name.upper()} (%)", {line.limit: getattr(line.yearly, f"{name}_pct") for line in lines}, (0, 102)
        )
        figure = against_size(lines[0].pv_kw, case, [panel])
        charts.append(
            Chart(
                id=name,
                title=title,
                reading=reading,
                hint="Click to choose a size.",
                method="the-two-rates",
                figure=figure,
                click="use.pv_kw",
                height=340,
            )
        )
    return charts
