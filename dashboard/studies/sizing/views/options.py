"""The tabs that lay all options side by side."""

import math
from collections.abc import Sequence

from dashboard.shared import formats
from dashboard.shared.view import Cell, Chart, Row, Table, TableColumn, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures import capacity as figures
from dashboard.studies.sizing.views.shared import sized, view_of
from engine.sizing.answer import Sizing
from engine.sizing.case import Option
from engine.study.model import Study

Column = tuple[TableColumn, Sequence[Cell]]


def tables(study: Study) -> View:
    """Return the options over the record by both definitions, and for a year as the paper's Table 3 has them."""
    sizing = sized(study)
    shown = sizing.main_options()
    yearly = None if math.isnan(sizing.case.coverage.to_year) else _year_table(sizing, shown)
    return view_of(sizing, yearly, _record_table(sizing, shown))


def _year_table(sizing: Sizing, shown: list[Option]) -> Table:
    case, factor = sizing.case, sizing.case.coverage.to_year
    power, currency = formats.scale(case.rated_kw), case.prices.currency

    def only_batteries(values: list[float]) -> list[Cell]:
        return [value if option.battery else None for value, option in zip(values, shown, strict=True)]

    columns: list[Column] = [
        _energies("Delivered", [o.delivered_kwh * factor for o in shown], 4),
        _energies("Curtailed", [o.curtailed_kwh * factor for o in shown], 3),
        (TableColumn(label="Violations up"), [round(o.violations_up * factor) for o in shown]),
        (TableColumn(label="Violations down"), [round(o.violations_down * factor) for o in shown]),
    ]
    demands: list[Column] = [
        (TableColumn(label=f"Peak ({power.unit})"), only_batteries([o.peak_battery_kw / power.divisor for o in shown])),
        (TableColumn(label="C-rate"), only_batteries([o.c_rate for o in shown])),
        (TableColumn(label="Worst minute (%)"), [100 * o.worst_minute_kw / case.rated_kw for o in shown]),
    ]
    note = _counted(sizing)
    if sizing.curve.compliance_required:
        cost = TableColumn(label=f"Lifetime cost ({currency}/kWh)", format=".4f"), [o.lcoe for o in shown]
        columns += [*demands, cost, *_compliances(sizing, shown)]
    else:
        columns += [
            _energies("Energy up", [o.violation_up_kwh * factor for o in shown], 4),
            _energies("Energy down", [o.violation_down_kwh * factor for o in shown], 4),
            (TableColumn(label=f"Penalty ({currency})", format=",.0f"), [o.penalty_per_year for o in shown]),
            *demands,
            (TableColumn(label=f"VLCOE ({currency}/kWh)", format=".4f"), [o.vlcoe for o in shown]),
        ]
        note = f"Violation energy by the {case.options.definition} definition. {note}"
    return _table(sizing, shown, "year", "Each option over a year", columns, note)


def _compliances(sizing: Sizing, shown: list[Option]) -> list[Column]:
    rows = [words.compliances(sizing.case, option) for option in shown]
    return [(TableColumn(label=label), [row[label] for row in rows]) for label in rows[0]]


def _record_table(sizing: Sizing, shown: list[Option]) -> Table:
    columns: list[Column] = [
        _energies("Delivered", [o.delivered_kwh for o in shown], 6),
        _energies("Curtailed", [o.curtailed_kwh for o in shown], 5),
        (TableColumn(label="Violations up"), [o.violations_up for o in shown]),
        (TableColumn(label="Violations down"), [o.violations_down for o in shown]),
    ]
    if sizing.curve.compliance_required:
        columns += _compliances(sizing, shown)
        return _table(sizing, shown, "record", "Each option over the record", columns, _counted(sizing))
    case, other = sizing.case, sizing.case.by_other_definition()
    baselines = other.try_baselines([other.baseline_of(o.strategy) for o in shown if o.battery is None])
    repriced = baselines + other.try_batteries([o.battery for o in shown if o.battery])
    both = {case.options.definition: shown, other.options.definition: repriced}
    published, balancing, unit = both["published"], both["balancing"], f"{case.prices.currency}/kWh"
    columns += [
        _energies("Published up", [o.violation_up_kwh for o in published], 5),
        _energies("Published down", [o.violation_down_kwh for o in published], 5),
        _energies("Balancing up", [o.violation_up_kwh for o in balancing], 5),
        _energies("Balancing down", [o.violation_down_kwh for o in balancing], 5),
        (TableColumn(label=f"VLCOE published ({unit})", format=".4f"), [o.vlcoe for o in published]),
        (TableColumn(label=f"VLCOE balancing ({unit})", format=".4f"), [o.vlcoe for o in balancing]),
    ]
    title = "Each option over the record, by both definitions of violation energy"
    return _table(sizing, shown, "record", title, columns, _counted(sizing))


def _counted(sizing: Sizing) -> str:
    top_kw = sizing.case.battery.power_kw
    capped = f" No battery here has more than {formats.power(top_kw)}, however large." if top_kw is not None else ""
    return f"Violations counted by: {words.counted_by(sizing.case)}.{capped}"


def _energies(label: str, values_kwh: list[float], digits: int) -> Column:
    """Return a column whose largest value shows so many digits, and the others as many decimals."""
    scale = formats.scale(max(max(values_kwh), 1.0) / 10, "Wh")
    values = [max(value, 0.0) / scale.divisor for value in values_kwh]
    decimals = max(digits - len(str(int(max(values)))), 0)
    return TableColumn(label=f"{label} ({scale.unit})", format=f",.{decimals}f"), values


def _table(sizing: Sizing, shown: list[Option], name: str, title: str, columns: list[Column], note: str) -> Table:
    columns = [(TableColumn(label="Option"), [words.name(option) for option in shown]), *columns]
    best = sizing.optimum
    return Table(
        id=f"options-{name}",
        title=title,
        columns=[heading for heading, _ in columns],
        rows=[list(row) for row in zip(*(values for _, values in columns), strict=True)],
        note=note,
        highlight=shown.index(best) if best and not sizing.at_edge else None,
    )


def trade_offs(study: Study) -> View:
    """Return what a larger battery buys, and what VLCOE is made of."""
    sizing = sized(study)
    curtailment = Chart(
        id="curtailment",
        title="Curtailment against capacity",
        reading="PV energy thrown away because the battery is full or too weak to take it.",
        method="battery-controller",
        figure=figures.curtailment(sizing),
        height=300,
    )
    count = Chart(
        id="violation-count",
        title="Violations against capacity",
        reading=f"Over the record. {_counted(sizing)}",
        method="violation-energy",
        figure=figures.violation_count(sizing),
        height=300,
    )
    if sizing.curve.cheapest is None:
        return view_of(sizing, Row(blocks=[curtailment, count]))
    cost = Chart(
        id="violation-cost",
        title="Violation cost against capacity",
        reading=f"Violation energy by the {sizing.case.options.definition} definition, at the penalty prices.",
        method="violation-energy",
        figure=figures.violation_cost(sizing),
    )
    parts = Chart(
        id="vlcoe-parts",
        title=f"What the {words.ranked_by(sizing.case, capital=False)} is made of",
        reading="Curtailment lengthens every part: the same costs fall on less energy.",
        method="vlcoe",
        figure=figures.cost_parts(sizing, sizing.main_options()),
    )
    costs = parts if sizing.curve.compliance_required else Row(blocks=[cost, parts])
    return view_of(sizing, Row(blocks=[curtailment, count]), costs)
