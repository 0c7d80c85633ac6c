"""The tabs that each take the answer one question further."""

import math

import numpy as np

from dashboard.shared import formats
from dashboard.shared.rule import method
from dashboard.shared.view import Cell, Chart, KeyNumber, KeyNumbers, Link, Row, Table, TableColumn, Text, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures import details as figures
from dashboard.studies.sizing.views.shared import NEEDS_VLCOE, case_of, period_compliance, priced, sized, view_of
from engine.battery.cycles import cycles_by_depth
from engine.errors import InputError
from engine.money.cash_flow import times_bought
from engine.ramps.compliance import Periods
from engine.runtime import progress
from engine.sizing.answer import Sizing
from engine.sizing.case import Case
from engine.sizing.foresight import foresight
from engine.sizing.polynomial import PUBLISHED_TRUSTED_PCT_MIN, fit_limits, published_polynomial
from engine.sizing.power_map import power_map
from engine.study.model import Study


def limits(study: Study) -> View:
    """Return the optimal capacity against the ramp limit, with both polynomials."""
    return _polynomials(study, case_of(study))


def limits_estimate(study: Study) -> View | None:
    """Return `limits` on samples of the days, if the record is long."""
    case = case_of(study)
    return _polynomials(study, case.estimated()) if case.is_long and not study.sizing.sizes else None


def _polynomials(study: Study, case: Case) -> View:
    if math.isnan(case.coverage.to_year) or not case.coverage.highest_kw:
        raise InputError(NEEDS_VLCOE)
    fit = fit_limits(case, study.sizing.fit_limits)
    low, high = PUBLISHED_TRUSTED_PCT_MIN
    published = published_polynomial(study.plant.rated_kw)
    rows: list[list[Cell]] = [
        ["Published, scaled to this plant", *published, None, f"doubtful outside {low:g} to {high:g}"]
    ]
    if fit.polynomial and fit.holds_for_pct_min:
        rows.insert(
            0, ["Fitted to your optima", *fit.polynomial, fit.r_squared, "{:g} to {:g}".format(*fit.holds_for_pct_min)]
        )
    coefficients = [TableColumn(label=letter, format=".5g") for letter in "abc"]
    table = Table(
        id="polynomials",
        title="Optimal-capacity polynomial: kWh = a·r² + b·r + c, for a limit r in %/min",
        columns=[
            TableColumn(label="Polynomial"),
            *coefficients,
            TableColumn(label="R²", format=".3f"),
            TableColumn(label="Range (%/min)"),
        ],
        rows=rows,
        note="The published one belongs to one site in Hawaii, ideal cells and the paper's prices."
        + ("" if fit.polynomial else " There is no fit of your own: it takes three limits that each have an optimum."),
    )
    chart = Chart(
        id="optimum-by-limit",
        title="Optimal capacity against the ramp limit",
        reading="Each point is a full search at that limit."
        + " A bar spans the capacities within 1 % of the lowest VLCOE." * figures.has_bars(case),
        method="optimal-capacity",
        figure=figures.optimum_by_limit(case, fit, published),
    )
    return view_of(case, chart, table)


def power_and_energy(study: Study) -> View:
    """Return VLCOE over power and capacity, and which of the two runs out."""
    sizing = priced(study, 0.2)
    with progress.part(0.2, 1):
        grid = power_map(case_of(study))
    curve = grid.curve
    best, case = curve.optimum, curve.case
    text = "No battery on this map reaches the required compliance."
    if best:
        edge = " That is the edge of the range, not an optimum." if curve.at_edge else ""
        free = "" if case.prices.battery_per_kw else " Power costs nothing here; enter its price for a real trade-off."
        text = (
            f"Sized together, the best battery is {words.size(best)}, at {words.vlcoe(case, case.cost(best))} "
            f"({words.demands(case, best)}).{edge} {words.what_ran_out(best)}{free}"
        )
    cost = Chart(
        id="power-map",
        title=f"{words.ranked_by(case)} over power and capacity",
        reading="Darker is cheaper. Blank cells would exceed the C-rate"
        + (", or do not comply." if curve.compliance_required else "."),
        method="power-and-energy-together",
        figure=figures.vlcoe_map(grid, None if curve.at_edge else best),
        height=400,
    )
    if only := grid.only_cause:
        return view_of(
            sizing, Text(text=f"{text} Wherever a battery on the map falls short, its {only} runs out."), cost
        )
    cause = Chart(
        id="power-causes",
        title="What runs out",
        reading="The share of each battery's violations in which power, not energy, ran out. Blank: none.",
        method="power-and-energy-together",
        figure=figures.cause_map(grid, None if curve.at_edge else best),
        height=400,
    )
    return view_of(sizing, Text(text=text), Row(blocks=[cost, cause]))


def compliance(study: Study) -> View:
    """Return what each level of compliance costs."""
    sizing = sized(study)
    case, measured = sizing.case, method(sizing.case.rule)
    without = ", ".join(
        f"{words.name(option).lower()} {words.compliance(case, option.compliance_pct)}"
        for option in sizing.baselines.values()
        if option.strategy != "perfect"
    )
    text = f"Compliance is the share of producing time within the limit, by {measured}. Overall: {without}."
    if case.measure == "step":
        text += " Step to step, a cliff counts as one bad step, so almost any battery looks compliant."
    chart = Chart(
        id="compliance",
        title="Battery price against compliance",
        reading=f"The cheapest battery for each level of compliance ({measured}). The last tenths cost the most.",
        method="how-operators-measure-a-ramp",
        figure=figures.cost_of_compliance(sizing),
    )
    examples = [Link(label=f"Require {pct} %", changes={"rule.compliance_pct": pct}) for pct in ("98.5", "100")]
    return view_of(
        sizing,
        Text(text=text),
        Row(blocks=[*examples]) if case.rule.compliance_pct is None else None,
        compliance_by_period(sizing),
        chart,
    )


def compliance_by_period(sizing: Sizing) -> Chart | None:
    """Return the recommended option's compliance in each of the rule's periods, or in others that suit the record."""
    case, days = sizing.case, len(sizing.case.power.dates)
    period = case.rule.period if case.rule.period != "record" else "month" if days > 62 else "day"
    periods, shown = Periods.of(case.power.dates, period), (sizing.recommended, sizing.baselines["none"])
    shares = {words.name(option): period_compliance(case, option, periods) for option in shown}
    if all(np.isnan(each).all() for each in shares.values()):
        return None
    return Chart(
        id="compliance-by-period",
        title=f"Compliance in each {period}",
        reading=f"By {method(case.rule)}. A {period} with less than an hour of production is not judged.",
        method="compliance",
        figure=figures.by_period(case, period, shares),
        height=300,
    )


def ageing(study: Study) -> View:
    """Return the chosen battery's cycles and life."""
    sizing = priced(study, 0.7)
    case, best = sizing.case, sizing.chosen
    kind, years = case.battery, case.prices.life_years
    assert best.battery
    with progress.part(0.7, 1):
        cycles = cycles_by_depth(case.power, best.battery) * case.coverage.to_year
    bought = int(times_bought(years, best.life_years))
    by_cycles = kind.cycle_life / best.cycles_per_year if best.cycles_per_year else math.inf
    reason = (
        "fixed, whatever it does"
        if not kind.ageing
        else "set by cycles"
        if by_cycles < kind.calendar_years
        else "set by the calendar"
    )
    when = ", ".join(formats.short(round(year, 1)) for year in np.arange(1, min(bought, 7)) * best.life_years)
    left = max(round(bought - years / best.life_years, 9), 0) * best.battery_price
    items = [
        ("Full cycles a year", formats.number(best.cycles_per_year), f"of {formats.energy(best.battery_kwh)}"),
        ("Battery life", f"{formats.number(best.life_years)} years", reason),
        (
            "Replacements",
            formats.count(bought - 1),
            when and f"in year{'s' * (bought > 2)} {when}{' and on' * (bought > 7)}",
        ),
        ("Value left at the end", formats.money(left, case.prices.currency), f"after {formats.plural(years, 'year')}"),
    ]
    warning = None
    if not kind.ageing and by_cycles < best.life_years:
        warning = Text(
            text=f"Cells that last {formats.count(kind.cycle_life)} cycles would wear out in "
            f"{formats.number(by_cycles)} years at this pace, sooner than the fixed schedule replaces them. "
            "Switch ageing on to price that."
        )
    chart = Chart(
        id="cycles",
        title="Cycles by depth",
        reading="Rainflow count of the state of charge, scaled to a year. Cycles shallower than 1 % are left out.",
        method="ageing",
        figure=figures.cycles(cycles),
        height=320,
    )
    numbers = KeyNumbers(items=[KeyNumber(label=label, value=value, note=note) for label, value, note in items])
    return view_of(sizing, numbers, warning, chart)


def forecast(study: Study) -> View:
    """Return a perfect forecast against the best battery."""
    sizing = priced(study, 0.15)
    case, battery = sizing.case, sizing.lowest_vlcoe.cheapest or sizing.chosen
    with progress.part(0.15, 1):
        found = foresight(sizing)
    rival = (
        f"the battery of lowest VLCOE ({words.size(battery)}, {battery.controller} controller, "
        f"{words.vlcoe(case, battery.vlcoe)})"
    )
    if found.break_even_s is None:
        text = (
            f"A perfect forecast alone does not beat {rival} at any horizon up to {formats.duration(max(found.alone))}."
        )
    else:
        text = f"A perfect forecast alone beats {rival} from a horizon of {formats.short(found.break_even_s)} s."
    rows: list[list[Cell]] = [
        [horizon, words.size(best), words.demands(case, best), best.vlcoe]
        if best
        else [horizon, "none pays", None, None]
        for horizon, best in found.with_battery.items()
    ]
    columns = [
        ("Horizon (s)", "g"),
        ("Best battery", ""),
        ("What it has to do", ""),
        (f"VLCOE ({case.prices.currency}/kWh)", ".4f"),
    ]
    table = Table(
        id="forecast-batteries",
        title="A battery under the standard controller, combined with the forecast",
        columns=[TableColumn(label=label, format=code) for label, code in columns],
        rows=rows,
    )
    chart = Chart(
        id="forecast",
        title="VLCOE against the forecast's horizon",
        reading="Where the forecast's line lies below the battery's, seeing ahead is worth more than storing.",
        method="forecast-against-storage",
        figure=figures.foresight(case, found, battery),
    )
    bound = " No real forecast is perfect, and this one costs nothing, so read it as a bound."
    bound += " No compliance is required here." * sizing.curve.compliance_required
    return view_of(sizing, Text(text=text + bound), chart, table)
