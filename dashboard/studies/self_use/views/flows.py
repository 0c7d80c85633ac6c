"""The energy flows of the chosen system: in total and by month."""

import calendar

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Cell, Chart, Row, Table, TableColumn, View
from dashboard.studies.self_use.figures import flows as figures
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.words import days_words
from engine.self_use.case import SelfUseCase
from engine.self_use.comparisons import limit_costs
from engine.self_use.flows import Flows, share_pct
from engine.self_use.premises import NO_LIMIT
from engine.self_use.sweep import by_month, joined
from engine.study.model import Study

_ENERGIES = {
    "available_kwh": "Available PV",
    "load_kwh": "Load",
    "direct_kwh": "Direct use",
    "battery_kwh": "From the battery",
    "export_kwh": "Export",
    "import_kwh": "Import",
    "curtailed_kwh": "Curtailed",
}


def build(study: Study, case: SelfUseCase) -> View:
    """Return the Sankey diagram, and the months as a chart and a table."""
    days = days_words(case)
    months = by_month(case.premises, case.limit, case.systems())
    total = months.map(np.sum)
    first = case.premises.pv.dates[0].month - 1
    shown = [month % 12 for month in range(first, first + 12) if months.at(month % 12).load_kwh > 0]
    names, months = [calendar.month_abbr[month + 1] for month in shown], months.at(shown)
    pooled = " Each month is summed over the years." if len(case.premises.pv.dates) > 366 else ""
    sankey = Chart(
        id="energy-flows",
        title="Energy flows",
        reading=f"Over {days}, {shared.limit_words(case)}. A band's width is its energy.",
        method="the-energy-books",
        figure=figures.sankey(total),
    )
    bars = Chart(
        id="months",
        title="Month by month",
        reading=f"The left bar is where PV goes; the right is what serves the load.{pooled}",
        method="the-energy-books",
        figure=figures.months(names, months),
    )
    table = _table(case, [*names, "Total"], joined([months, total]))
    return shared.view_of(case, Row(blocks=[sankey, bars]), _curtailment(case, total, study.prices.currency), table)


def _curtailment(case: SelfUseCase, total: Flows, currency: str) -> Table | None:
    """Return what each limit curtails and costs, where the ramp limit is not the only one."""
    if not (case.terms.caps_export or total.stopped_kwh):
        return None
    costs, per_year = limit_costs(case), case.coverage.per_year
    scale = formats.scale(total.curtailed_kwh * per_year, "Wh")
    causes = [
        ("Ramp limit", total.trimmed_kwh, costs.ramp, case.limit != NO_LIMIT),
        ("Export limit", total.capped_kwh, costs.export, case.terms.caps_export),
        ("Negative export price", total.stopped_kwh, 0.0, total.stopped_kwh),
    ]
    rows: list[list[Cell]] = [
        [name, *shared.cells([kwh * per_year / scale.divisor, share_pct(kwh, total.available_kwh), cost])]
        for name, kwh, cost, applies in causes
        if applies
    ]
    if case.limit != NO_LIMIT and shared.hides_ramps(case):
        rows[0][1:] = ["not known"] * 3
    labels = ["Cause", f"Curtailed ({scale.unit}/year)", "Of available PV (%)", f"Cost ({currency}/year)"]
    return Table(
        id="curtailment",
        title="What is curtailed, and why",
        columns=[TableColumn(label=label) for label in labels],
        rows=rows,
        note="A limit costs what the bill would fall by if it alone were lifted. The two may overlap.",
    )


def _table(case: SelfUseCase, names: list[str], flows: Flows) -> Table:
    scale = formats.scale(float(max(flows.available_kwh[-1], flows.load_kwh[-1])) / 100, "Wh")
    applies = {
        "battery_kwh": case.options.battery_kwh,
        "curtailed_kwh": shared.may_curtail(case, flows.curtailed_kwh[-1]),
    }
    shown = {name: label for name, label in _ENERGIES.items() if applies.get(name, True)}
    values = np.array([*(getattr(flows, name) / scale.divisor for name in shown), flows.scr_pct, flows.ssr_pct])
    labels = ["Month", *(f"{label} ({scale.unit})" for label in shown.values()), "SCR (%)", "SSR (%)"]
    return Table(
        id="monthly-energy",
        title="Energy by month",
        columns=[TableColumn(label=label) for label in labels],
        rows=[[name, *shared.cells(row)] for name, row in zip(names, values.T, strict=True)],
        highlight=len(names) - 1,
    )
