"""The tariff as a picture, the parts of the bill, and what each way of running the battery would make of it."""

import numpy as np

from dashboard.shared import figures as base
from dashboard.shared import formats
from dashboard.shared.view import Block, Cell, Chart, Link, Row, Table, TableColumn, Text, View
from dashboard.studies.self_use.figures.prices import MOST_DAYS, price_map
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.words import price_words, tariff_notes
from engine.money.tariff import SIDES
from engine.money.tariff_options import DISPATCHES
from engine.self_use.case import SelfUseCase
from engine.self_use.comparisons import by_dispatch
from engine.self_use.summaries import MONTHS
from engine.study.model import Study

_EXAMPLES = [
    Link(label="Try an evening peak", changes={"use.import_periods": "17-21 weekdays 0.45"}),
    Link(label="Try cheap nights", changes={"use.import_periods": "0-6 0.1"}),
    Link(label="Upload dynamic prices", path="/data", changes={"for": "prices"}),
]


def build(study: Study, case: SelfUseCase) -> View:
    """Return the prices, the bill and the dispatches."""
    currency = study.prices.currency
    charts = _pictures(case, currency)
    flat = Text(text="Prices are the same at all times. Add time-of-use periods or a series under Tariff.")
    return shared.view_of(
        case,
        *(charts or [flat, Row(blocks=[*_EXAMPLES])]),
        Text(text=" ".join([price_words(case, currency), *tariff_notes(case)])),
        _bill(case, currency),
        *(_dispatches(case, currency) if case.options.battery_kwh else ()),
    )


def _pictures(case: SelfUseCase, currency: str) -> list[Block]:
    tariff = case.terms.tariff
    first_year = " The first year is drawn." * (len(case.premises.pv.dates) > MOST_DAYS)
    return [
        Chart(
            id=f"{side}-prices",
            title=f"{side.capitalize()} price by day and hour",
            reading=f"Each column is a day on the local clock; yellow is dearest.{first_year}",
            method="tariffs",
            figure=price_map(case.clock.wall, prices, f"{side.capitalize()} price ({base.plain(currency)}/kWh)"),
            height=280,
        )
        for side, prices in (zip(SIDES, (tariff.buy, tariff.sell), strict=True) if tariff else ())
        if np.ptp(prices) > 0
    ]


def _bill(case: SelfUseCase, currency: str) -> Table:
    systems = {"Without PV": case.systems(0, 0), "With PV": case.systems(battery_kwh=0)}
    systems |= {"With PV and battery": case.systems()} if case.options.battery_kwh else {}
    books = [case.yearly(system, (case.limit,))[0].at(0) for system in systems.values()]
    standing = MONTHS * case.options.standing_charge
    parts = {
        "Energy imported": [flows.import_cost for flows in books],
        "Peak demand": [flows.demand_cost for flows in books],
        "Standing charge": [standing] * len(books),
        "Energy exported": [0 - flows.export_income for flows in books],
    }
    parts = {name: amounts for name, amounts in parts.items() if any(amounts)}
    parts["Bill"] = [flows.bill + standing for flows in books]
    return Table(
        id="bill",
        title=f"The yearly bill, for {shared.system_words(case)}",
        columns=[
            TableColumn(label="Part"),
            *(TableColumn(label=f"{name} ({currency})", format=shared.IN_FULL) for name in systems),
        ],
        rows=[[name, *shared.cells(amounts)] for name, amounts in parts.items()],
        note="A negative amount is income.",
        highlight=len(parts) - 1,
    )


def _dispatches(case: SelfUseCase, currency: str) -> list[Block]:
    books, standing = by_dispatch(case), MONTHS * case.options.standing_charge
    surplus, scale = books["surplus"].bill, formats.scale(books["surplus"].load_kwh / 100, "Wh")
    gains = {
        name: surplus - each.bill if abs(surplus - each.bill) > 1e-6 * abs(surplus) else 0.0
        for name, each in books.items()
    }
    rows: list[list[Cell]] = [
        [
            DISPATCHES[name],
            *shared.cells([each.bill + standing, gains[name], each.grid_kwh / scale.divisor, each.ssr_pct]),
        ]
        for name, each in books.items()
    ]
    columns = [
        TableColumn(label="Dispatch"),
        TableColumn(label=f"Yearly bill ({currency})", format=shared.IN_FULL),
        TableColumn(label=f"Gain over storing the surplus ({currency})", format=shared.IN_FULL),
        TableColumn(label=f"Charged from the grid ({scale.unit})"),
        TableColumn(label="SSR (%)"),
    ]
    note = "Ideal knows all future load and PV. It bounds what any controller could save."
    if len(books) < len(DISPATCHES):
        note = "The record is too long for the other ways. Choose a shorter period to compare them."
    table = Table(
        id="dispatches",
        title="Ways to run the battery",
        columns=columns,
        rows=rows,
        note=note,
        highlight=list(books).index(case.options.dispatch),
    )
    gain = gains.get("prices", 0.0)
    better = "prices" if gain > 0 else "surplus"
    link = Link(label=DISPATCHES[better], changes={"use.dispatch": None if better == "surplus" else better})
    return [table, *([Row(blocks=[link])] if gain and better != case.options.dispatch else [])]
