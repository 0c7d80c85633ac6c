"""Self-sufficiency and return over PV size and battery size."""

from dashboard.shared import figures as base
from dashboard.shared import formats
from dashboard.shared.view import Amount, Cell, Chart, KeyNumber, KeyNumbers, Row, Table, TableColumn, Text, View
from dashboard.studies.self_use.figures import sizes as figures
from dashboard.studies.self_use.views import shared
from engine.money.prices import Prices
from engine.parameters import as_text
from engine.self_use.case import SelfUseCase
from engine.self_use.sizes import Curve, best_pair, few_batteries, size_map
from engine.study.model import Study

_METHOD = "the-home-battery"


def build(study: Study, case: SelfUseCase) -> View:
    """Return the two maps, after what the chosen battery does and what a few others would."""
    currency = study.prices.currency
    found, chosen = size_map(case, study.prices), (case.pv_kw, case.options.battery_kwh)
    own, best = shared.chosen_curve(case, study.prices, case.limit), best_pair(case, study.prices)
    marked = (best.pv_kw, best.battery_kwh) if best.npv > 0 else None
    ssr = Chart(
        id="ssr-map",
        title="Self-sufficiency map",
        reading=f"Along a line SSR is the same, {shared.limit_words(case)}.",
        method=_METHOD,
        figure=figures.size_map(found, found.yearly.ssr_pct, "SSR (%)", chosen),
        height=420,
    )
    npv = Chart(
        id="net-present-value-map",
        title="Net present value map",
        reading="Yellow pays best." + " Batteries follow the prices here." * (case.options.dispatch == "ideal"),
        method=_METHOD,
        figure=figures.size_map(found, found.npv, f"Net present value ({base.plain(currency)})", chosen, marked),
        height=420,
    )
    return shared.view_of(
        case,
        _chosen_battery(case, study.prices, own) if case.options.battery_kwh else None,
        _some_batteries(case, study.prices),
        Row(blocks=[ssr, npv]),
        *(shared.pair_offer(case, best, currency) or [Text(text="At these prices no system on the map pays.")]),
    )


def _some_batteries(case: SelfUseCase, prices: Prices) -> Table:
    batteries, yearly, money = few_batteries(case, prices)
    currency = prices.currency
    bills = {
        f"Cost with the PV ({currency})": money.investment,
        f"Yearly bill ({currency})": money.bill,
    }
    others = {
        "SSR (%)": yearly.ssr_pct,
        "Payback (years)": money.payback_years,
        f"Net present value ({currency})": money.npv,
    }
    columns = bills | others
    names = [Amount.of(f"{shared.kw_words(kwh)}h", kwh, "kWh") if kwh else "No battery" for kwh in batteries]
    rows: list[list[Cell]] = [[name, *shared.cells(row)] for name, *row in zip(names, *columns.values(), strict=True)]
    return Table(
        id="batteries",
        title=f"Some batteries for {shared.kw_words(case.pv_kw)} of PV",
        columns=[
            TableColumn(label="Battery"),
            *(TableColumn(label=label, format=shared.IN_FULL) for label in bills),
            *(TableColumn(label=label) for label in others),
        ],
        rows=rows,
        note=f"{shared.capacity_words(case, prices)} "
        "Payback is that of PV and battery together; a dash means never, within the project's life."
        + " Batteries follow the prices here."
        * (case.options.dispatch == "ideal"),
        highlight=batteries.tolist().index(case.options.battery_kwh),
        click="use.battery_kwh",
        keys=[as_text(float(kwh)) for kwh in batteries],
    )


def _chosen_battery(case: SelfUseCase, prices: Prices, own: Curve) -> KeyNumbers:
    without = shared.chosen_curve(case.changed(battery_kwh=0), prices, case.limit)
    flows, bare = own.yearly.at(0), without.yearly.at(0)
    cycles = flows.battery_kwh / case.systems().one_way / case.options.battery_kwh
    added = own.money.npv[0] - without.money.npv[0]
    verdict = "does not pay" if added <= 0 else "might pay: this is a bound" if case.systems().is_ideal else "pays"
    numbers = {
        "The battery adds": (
            formats.money(added, prices.currency),
            f"to the net present value: it {verdict}",
        ),
        "SSR with the battery": (formats.percent(flows.ssr_pct), f"{formats.percent(bare.ssr_pct)} without it"),
        "Delivered to the load": (formats.energy(flows.battery_kwh), f"a year, in {formats.count(cycles)} full cycles"),
        "Saved from curtailment": (
            formats.energy(max(bare.curtailed_kwh - flows.curtailed_kwh, 0)),
            f"of {formats.energy(bare.curtailed_kwh)} a year",
        ),
        "Lost in the battery": (formats.energy(flows.loss_kwh), "a year"),
    }
    if not shared.may_curtail(case, bare.curtailed_kwh):
        del numbers["Saved from curtailment"]
    return KeyNumbers(
        items=[KeyNumber(label=label, value=value, note=note) for label, (value, note) in numbers.items()]
    )
