"""The tables that the page and the command share."""

from dashboard.shared import formats
from dashboard.shared.view import Cell, Table, TableColumn
from dashboard.studies.hybrid import words
from engine.hybrid.answer import HybridPlant
from engine.hybrid.outcome import Outcome, Returns
from engine.hybrid.parameters import COUPLINGS

_WHOLE = ",.0f"
_BOOKS = {
    "available": "Available from the PV",
    "imported": "Imported",
    "exported": "Exported",
    "curtailed": "Curtailed",
    "losses": "Lost in storage",
    "stored_at_end": "Stored at the end",
}
_VERDICTS = {True: "met", False: "not met", None: "–"}


def _money_column(answer: HybridPlant, label: str) -> TableColumn:
    case = answer.case
    is_small = words.per_year(case, abs(answer.revenue_bound)) < 100
    return TableColumn(label=f"{label} ({case.prices.currency} {words.span(case)})", format="" if is_small else _WHOLE)


def revenues(answer: HybridPlant) -> Table:
    """Return the revenue without the battery, with it, without the rule, and at the bound."""
    case = answer.case
    runs: list[tuple[str, float, Outcome | None]] = [
        ("PV alone, no rule", answer.revenue_pv_only, None),
        ("With the battery and the rule", answer.revenue, answer.chosen),
        ("With the battery, no rule", answer.revenue_without_rule, answer.without_rule),
        ("The bound", answer.revenue_bound, None),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            words.per_year(case, revenue),
            _tidy(words.per_year(case, revenue - answer.revenue_pv_only), revenue),
            words.compliance(outcome) if outcome else None,
        ]
        for name, revenue, outcome in runs
    ]
    columns = [
        TableColumn(label="Plant"),
        _money_column(answer, "Revenue"),
        _money_column(answer, "Over PV alone"),
        TableColumn(label=f"Compliance in {words.judged_in(answer.chosen)}"),
    ]
    note = "The bound knows the whole record in advance and has no rule. Revenue is net of import, and before fines."
    return Table(id="revenues", title="What the rule takes", columns=columns, rows=rows, note=note, highlight=1)


def _tidy(difference: float, whole: float) -> float:
    return 0.0 if abs(difference) <= 1e-9 * abs(whole) else difference


def books(answer: HybridPlant) -> Table:
    """Return where the energy goes."""
    energies = answer.chosen.energies_kwh
    rows: list[list[Cell]] = [
        [label, formats.energy(_tidy(energies[name], energies["available"]))] for name, label in _BOOKS.items()
    ]
    return Table(
        id="books",
        title="Energy over the record",
        columns=[TableColumn(label="Flow"), TableColumn(label="Energy")],
        rows=rows,
        note="The first two add up to the others. Negative prices, the connection and the rule all curtail.",
    )


def reserves(answer: HybridPlant) -> Table:
    """Return each reserve that was tried."""
    case = answer.case
    rows: list[list[Cell]] = [
        [
            words.reserve_share(each),
            words.per_year(case, each.revenue),
            words.per_year(case, each.fines),
            words.per_year(case, each.violation_minutes),
            words.compliance(each),
            _VERDICTS[each.passed],
        ]
        for each in answer.by_reserve
    ]
    columns = [
        TableColumn(label="Reserve"),
        _money_column(answer, "Revenue"),
        _money_column(answer, "Fines"),
        TableColumn(label=f"In violation (min {words.span(case)})"),
        TableColumn(label=f"Compliance in {words.judged_in(answer.chosen)}"),
        TableColumn(label="Requirement"),
    ]
    shown = [True, True, case.prices.fine_per_minute > 0, True, True, answer.passed is not None]
    return Table(
        id="reserves",
        title="The reserves that were tried",
        columns=[column for column, keep in zip(columns, shown, strict=True) if keep],
        rows=[[cell for cell, keep in zip(row, shown, strict=True) if keep] for row in rows],
        note="The requirement must be met at the end of the battery's life too." if answer.chosen.faded else "",
        highlight=next(place for place, each in enumerate(answer.by_reserve) if each is answer.chosen),
        hint="Click a row to take that reserve.",
        click="hybrid.reserve_pct",
        keys=[f"{each.design.reserve_pct:g}" for each in answer.by_reserve],
    )


def return_rows(returns: Returns, currency: str) -> dict[str, str]:
    """Return the battery as an investment, by label."""
    return {
        "Investment": formats.money(returns.investment, currency),
        "Net present value": formats.money(returns.npv, currency),
        "IRR": formats.percent(returns.irr_pct),
        "Payback": words.payback(returns.payback_years),
        "Full cycles a year": formats.number(returns.cycles_per_year),
        "Battery life": words.years(returns.life_years),
    }


def couplings(answers: list[HybridPlant]) -> Table:
    """Return both couplings side by side."""
    sides = [_coupling_rows(each) for each in answers]
    return Table(
        id="couplings",
        title="Both couplings, each with its own reserve",
        columns=[TableColumn(label="Figure"), *(TableColumn(label=name) for name in COUPLINGS.values())],
        rows=[[label, *(side[label] for side in sides)] for label in sides[0]],
    )


def _coupling_rows(answer: HybridPlant) -> dict[str, str]:
    case, chosen = answer.case, answer.chosen
    span, currency = words.span(case), case.prices.currency
    rows = {
        "Round trip": formats.percent(case.round_trip_pct),
        "Price for each kW": formats.money(case.costs.battery_per_kw, currency),
        "Highest export": formats.power(case.connection.export_kw),
        f"Clipped energy recovered {span}": formats.energy(words.per_year(case, answer.recovered_kwh)),
        f"Earned over PV alone {span}": words.yearly_money(case, chosen.earned),
        "Reserve": words.reserve_share(chosen),
        f"Compliance in {words.judged_in(chosen)}": words.compliance(chosen),
    }
    if case.rule.compliance_pct is not None:
        rows["Requirement"] = _VERDICTS[answer.passed]
    return rows | (return_rows(answer.returns, currency) if answer.returns else {})
