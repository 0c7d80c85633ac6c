"""The first page of a report: what a customer needs in order to decide."""

import math

from dashboard.shared import formats
from dashboard.shared.view import Cell, Origin, Sentence, Table, TableColumn, View
from dashboard.studies.self_use.tariff_words import tariff_words
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.views.checks import all_notices
from dashboard.studies.self_use.views.money import cash_chart
from dashboard.studies.self_use.words import cost_caution
from engine.money.prices import Prices
from engine.self_use.case import SelfUseCase
from engine.self_use.money import replacement_years
from engine.self_use.parameters import PROFILES
from engine.self_use.premises import NO_LIMIT
from engine.self_use.sizes import Curve
from engine.study.model import Study


def first_page(study: Study, case: SelfUseCase) -> View:
    """Return system, tariff, bill and payback with and without the battery, one chart, and what it all rests on."""
    prices = study.prices
    own = shared.chosen_curve(case, prices, case.limit)
    offers = {"With PV": shared.chosen_curve(case.changed(battery_kwh=0), prices, case.limit)}
    offers |= {"With PV and battery": own} if case.options.battery_kwh else {}
    chart = cash_chart(case, prices, own.money).model_copy(update={"id": "decision-cash", "height": 240})
    return shared.view_of(case, _sentence(case, prices, own), _facts(study, case, own), _offers(offers, prices), chart)


def without_load(_study: Study) -> View:
    """Return the first page where there is nothing to report."""
    sentence = Sentence(text="Self-consumption is not worked out: the site's consumption was not given.")
    return View(blocks=[sentence], origin=Origin(text="No load."))


def _payback(curve: Curve, prices: Prices) -> str:
    years = float(curve.money.payback_years[0])
    return f"not within {prices.life_years} years" if math.isnan(years) else formats.amount(years, "years")


def _sentence(case: SelfUseCase, prices: Prices, own: Curve) -> Sentence:
    money = own.money
    price, before, after = (
        formats.bill(each[0], prices.currency) for each in (money.investment, money.bill_before, money.bill)
    )
    bill = f"from {before} to {after}" + (", which is income" if money.bill[0] < 0 else "")
    never = math.isnan(money.payback_years[0])
    paid = f"not paid back within {prices.life_years} years" if never else f"paid back in {_payback(own, prices)}"
    bound = " at the very best" if case.systems().is_ideal else ""
    text = f"With {shared.system_words(case)} for {price}, the yearly bill goes {bill}. The system is {paid}{bound}."
    return Sentence(text=text, strong=[price, bill, paid])


def _facts(study: Study, case: SelfUseCase, own: Curve) -> Table:
    flows, options, prices = own.yearly.at(0), case.options, study.prices
    limits = [f", {shared.limit_words(case)}"] * (case.limit != NO_LIMIT) + [
        ", with export limited"
    ] * case.terms.caps_export
    nameplate = ""
    if options.battery_kwh:
        nameplate = f" (usable, of {formats.energy(options.nameplate_kwh(options.battery_kwh))} nameplate)"
    source = "as metered" if case.measured_load else f"by a standard profile: {PROFILES[options.profile]}"
    assumed = [
        f"{prices.life_years} years",
        f"O&M of {formats.money(own.money.om[0], prices.currency)} a year",
        *(
            f"a new {part} every {years[0]} years" if years[1:] else f"a new {part} in year {years[0]}"
            for part, years in replacement_years(options, prices).items()
        ),
        *[f"yield falling {formats.short(prices.degradation_pct)} % a year"] * bool(prices.degradation_pct),
        f"tariffs changing by {formats.short(options.price_rise_pct)} % a year"
        if options.price_rise_pct
        else "today's tariffs",
        f"a discount rate of {formats.short(prices.discount_pct)} %",
    ]
    rows: list[list[Cell]] = [
        ["System", shared.system_words(case) + nameplate + "".join(limits)],
        [
            "Yield",
            f"{formats.energy(flows.pv_kwh)} a year, or {formats.number(flows.pv_kwh / case.pv_kw)} kWh for each kW",
        ],
        ["Consumption", f"{formats.energy(flows.load_kwh)} a year, {source}"],
        ["Tariff", tariff_words(case, prices.currency)],
        ["Assumed", f"{', '.join(assumed)}. Taxes and subsidies count only if they are in the prices."],
    ]
    # A warning's first sentence is the fact; the rest is advice to the planner.
    mind = [
        f"{each.lead} {each.text.partition('. ')[0].removesuffix('.')}.".strip()
        for each in all_notices(study, case)
        if each.level != "info"
    ]
    mind += ["Some costs are illustrative, and not from a quote."] * bool(
        cost_caution(prices, options, options.battery_kwh > 0)
    )
    rows += [["Uncertainty", " ".join(mind)]] if mind else []
    columns = [TableColumn(label="Item"), TableColumn(label="Value")]
    return Table(id="decision", title="At a glance", columns=columns, rows=rows)


def _offers(offers: dict[str, Curve], prices: Prices) -> Table:
    def money(amount: float) -> str:
        return formats.bill(amount, prices.currency)

    before = money(next(iter(offers.values())).money.bill_before[0])
    rows: list[list[Cell]] = [["Without PV", None, before, None, None, None, None]]
    for name, each in offers.items():
        flows, own = each.yearly.at(0), each.money
        shares = map(formats.percent, (flows.ssr_pct, flows.scr_pct))
        npv = formats.money(own.npv[0], prices.currency)
        rows.append([name, money(own.investment[0]), money(own.bill[0]), *shares, _payback(each, prices), npv])
    labels = ["System", "Price", "Yearly bill", "Load met by PV", "PV used on site", "Payback", "Net present value"]
    columns = [TableColumn(label=label, spelled=label != "System") for label in labels]
    return Table(id="decision-offers", title="Before and after", columns=columns, rows=rows, highlight=len(offers))
