"""The bill, the return, and the PV size that pays best under each limit."""

import numpy as np

from dashboard.shared import figures as base
from dashboard.shared import formats
from dashboard.shared.view import Cell, Chart, Notice, Row, Table, TableColumn, Text, View
from dashboard.studies.self_use.figures import flows as self_use_flows
from dashboard.studies.self_use.figures.sizes import Panel, against_size, limit_name, with_best
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.words import price_words
from engine.money.prices import Prices
from engine.reading.notes import listed
from engine.self_use.case import SelfUseCase
from engine.self_use.money import Money, replacement_years
from engine.self_use.sizes import Best, Curve, best_size, curves
from engine.study.model import Study

_METHOD = "bill-and-return"


def build(study: Study, case: SelfUseCase) -> View:
    """Return the net present value against PV size, the chosen system's cash, and a row for each limit."""
    prices = study.prices
    lines = shared.size_curves(case, prices)
    sizes, chosen = lines[0].pv_kw, curves(case, prices, np.array([case.pv_kw]), case.limits)
    bests = [best_size(case.attainable, prices, line) for line in lines]
    own, unit = chosen[case.limits.index(case.limit)], base.plain(prices.currency)
    panel = Panel(f"Net present value ({unit})", {line.limit: line.money.npv for line in lines})
    figure, best = against_size(sizes, case, [panel]), bests[case.limits.index(case.limit)]
    value = Chart(
        id="net-present-value",
        title=f"Which PV size pays {_keeping(case)}",
        reading=f"Savings less costs over {prices.life_years} years, in today's money.",
        hint="Click to choose a size.",
        method=_METHOD,
        figure=with_best(figure, sizes[-1], f"Best size {_keeping(case)}", best) if best.npv > 0 else figure,
        click="use.pv_kw",
    )
    return shared.view_of(
        case,
        Notice(text=shared.edge_words(case, best.pv_kw)) if best.at_edge and best.npv > 0 else None,
        Row(blocks=[value, cash_chart(case, prices, own.money)]),
        _table(case, chosen, bests, prices.currency),
        _assumptions(case, prices, own),
    )


def cash_chart(case: SelfUseCase, prices: Prices, money: Money) -> Chart:
    """Return the running sum of the chosen system's cash, with its replacements marked."""
    so_far, replaced = money.cash[0].cumsum(), replacement_years(case.options, prices)
    reading = "The bars pass zero at payback"
    if (lapses := np.flatnonzero((so_far[:-1] >= 0) & (so_far[1:] < 0)) + 1).size:
        parts = [part for part, years in replaced.items() if lapses[0] in years]
        cause = (
            f"the new {listed(parts)} pulls them"
            if len(parts) == 1
            else "replacements pull them"
            if parts
            else "they fall"
        )
        reading = (
            f"The bars pass zero in year {np.argmax(so_far >= 0)}, but {cause} back in year {lapses[0]}. "
            "Payback is when they stay above zero"
        )
    return Chart(
        id="cash",
        title="Payback of your system",
        reading=f"{reading}; the line ends at the net present value.",
        method=_METHOD,
        figure=self_use_flows.cash(
            so_far, money.discounted[0].cumsum(), replaced, f"Sum so far ({base.plain(prices.currency)})"
        ),
    )


def _keeping(case: SelfUseCase) -> str:
    battery_kwh = case.options.battery_kwh
    return f"with your {shared.kw_words(battery_kwh)}h battery" if battery_kwh else "with no battery"


def _table(case: SelfUseCase, chosen: list[Curve], bests: list[Best], currency: str) -> Table:
    scale = formats.scale(max(best.pv_kw for best in bests))
    rows: list[list[Cell]] = []
    for curve, best in zip(chosen, bests, strict=True):
        money = curve.money
        mine = [money.bill[0], money.bill[0] - chosen[0].money.bill[0], money.npv[0], money.payback_years[0]]
        mine.append(money.irr_pct[0])
        at_best: list[Cell] = [best.pv_kw / scale.divisor, best.npv] if best.npv > 0 else ["none pays", None]
        cells = shared.cells(mine)
        if shared.hides_ramps(case) and curve is not chosen[0]:
            cells[1] = "not known"
        rows.append([limit_name(curve.limit, case.limit), *cells, *at_best])
    bill = f"Yearly bill ({currency})"
    labels = [
        "Limit",
        bill,
        f"Cost of the limit ({currency}/year)",
        f"Net present value ({currency})",
        "Payback (years)",
        "Internal rate of return (%)",
        f"Best PV size {_keeping(case)} ({scale.unit})",
        f"Its net present value ({currency})",
    ]
    return Table(
        id="money",
        title=f"Under each limit, for {shared.system_words(case)}",
        columns=[TableColumn(label=label, format=shared.IN_FULL if label == bill else "") for label in labels],
        rows=rows,
        note="A negative bill is income. A dash for payback means never, within the project's life. "
        "The best size here keeps the battery as it is; the page's answer chooses PV and battery together.",
        highlight=case.limits.index(case.limit),
    )


def _assumptions(case: SelfUseCase, prices: Prices, own: Curve) -> Text:
    options, currency = case.options, prices.currency
    investment, om = (formats.bill(each[0], currency) for each in (own.money.investment, own.money.om))
    renewals = ""
    if options.battery_kwh:
        renewals = f" {shared.capacity_words(case, prices)} The battery lasts {options.battery_years} years."
    if options.inverter_per_kw and options.inverter_years < prices.life_years:
        renewals += f" The inverter is replaced every {options.inverter_years} years."
    return Text(
        text=f"This system costs {investment} to buy and {om} a year in O&M.{renewals} "
        f"{price_words(case, currency)} The discount rate is {formats.short(prices.discount_pct)} %. "
        "Taxes and subsidies are left out, unless they are in your prices."
    )
