"""The sizing page's first screen."""

import math
from collections.abc import Iterator

from dashboard.shared import formats
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.rule import method, period_name, rule_notice
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Link, Notice, Sentence, View
from dashboard.studies.sizing import doubts, headline, words
from dashboard.studies.sizing.figures import capacity as figures
from dashboard.studies.sizing.hidden_ramps import hidden_ramps
from dashboard.studies.sizing.part_periods import part_decides
from dashboard.studies.sizing.views.definitions import TO_ORDINARY
from dashboard.studies.sizing.views.pin import comparison, pin_links, pinned_sizing
from dashboard.studies.sizing.views.shared import by_variability, case_of, sized, view_of
from engine.runtime import progress
from engine.sizing.alternatives import certain, power_bound
from engine.sizing.answer import Sizing, solve
from engine.sizing.case import ORDINARY_C_RATE
from engine.sizing.curve import Curve
from engine.sizing.doubts import largest_doubt
from engine.sizing.polynomial import curves_at_limits
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import generates_seconds, study_source
from engine.study.model import Study

_ALL_DAYS = Link(label="Use all days", changes={"data.start": None, "data.end": None})
_CONTROLLERS = Link(label="Compare controllers", changes={"tab": "controllers"})
_NEVER_BREAK = Link(label="Size for no violation", changes={"rule.compliance_pct": "100"})
_EACH_MONTH = Link(label="Require it in each month", changes={"rule.period": "month"})
_HOW_FIRM = Link(label="See all doubts", changes={"tab": "firmness"})
_PENDING = "Trying other penalties, prices and clouds…"
_TO_GUARANTEE = Link(label="Use the guarantee controller", changes={"battery.controller": "guarantee"})


def estimate(study: Study) -> View | None:
    """Return the answer on a sample of days, if the record is long."""
    case = case_of(study)
    return _view(study, solve(case.estimated())) if case.is_long and not study.sizing.sizes else None


def exact(study: Study) -> View | None:
    """Return the answer before what stands beside it, if that is a wait of its own."""
    return _view(study, sized(study)) if case_of(study).is_long else None


def answer(study: Study) -> View:
    """Return the sentence, the key numbers and the cost curve, and what a planner should know beside them."""
    sizing = sized(study, 0.4)
    with progress.part(0.4, 0.6):
        others = _other_limits(sizing, study)
        pinned, pin_problem = pinned_sizing(study)
    if pinned:
        others["Pinned"] = pinned[1].curve
    with progress.part(0.6, 0.75):
        beside = list(_beside(sizing)) if sizing.case.coverage.highest_kw else []
    with progress.part(0.75, 1):
        doubt, clouds = _doubts(study, sizing) if _has_answer(sizing) else ("", None)
    pin = pin_problem or (pinned and comparison(pinned, (study, sizing)))
    return _view(study, sizing, others, clouds, pin, *beside, doubt=doubt)


def _view(
    study: Study, sizing: Sizing, others: dict[str, Curve] | None = None, *beside: Block | None, doubt: str = _PENDING
) -> View:
    """What is added later stands below the chart, or in a line that is kept for it, so that nothing moves."""
    case, (text, strong) = sizing.case, headline.headline(sizing)
    checks = [Notice(text=note, level="warning") for note in case.power.notes if note.startswith("Check")]
    firm = _largest_doubt(study, sizing, doubt) if _has_answer(sizing) else None
    first_screen = (
        [_numbers(sizing), _ideal_cells(sizing), firm, _chart(sizing, others or {})] if case.coverage.highest_kw else []
    )
    caveats, cheaper = " ".join(words.caveats(sizing)), headline.runner_up(sizing)
    return view_of(
        sizing,
        *checks,
        Sentence(text=text, strong=strong),
        *hidden_ramps(case, study_source(study)),
        roof_prices(study),
        *first_screen,
        part_decides(sizing),
        _short_month(sizing),
        Notice(title="Cheaper to buy", text=cheaper, links=[_CONTROLLERS]) if cheaper else None,
        rule_notice(case.rule, case.rated_kw),
        *beside,
        Notice(text=caveats) if caveats else None,
        pin_links(study),
    )


def _largest_doubt(study: Study, sizing: Sizing, of_inputs: str) -> Notice:
    if not (short := doubts.short_record(sizing.case)):
        return Notice(title="Largest doubt:", text=of_inputs, links=[_HOW_FIRM])
    links = [_ALL_DAYS] * bool(study.data.start or study.data.end)
    return Notice(title="Largest doubt:", text=f"{short} {of_inputs}", links=[*links, _HOW_FIRM])


def _has_answer(sizing: Sizing) -> bool:
    return bool(sizing.optimum and sizing.case.coverage.highest_kw)


def _doubts(study: Study, sizing: Sizing) -> tuple[str, Notice | None]:
    """Return the line on the largest doubt and, for clouds that are modelled on the user's data, their range."""
    as_range = study.data.dataset != EXAMPLE and generates_seconds(study)
    with progress.part(0, 0.7 * as_range):
        answers = by_variability(study, sizing) if as_range else {}
    with progress.part(0.7 * as_range, 1):
        largest = largest_doubt(sizing, doubts.weather_doubts(study, case_of))
    line = f"{doubts.effect(largest)}." if largest else doubts.NOTHING_MOVES
    named = largest and largest.doubt.name == doubts.VARIABILITY
    if not named and any(each.needs_battery for each in answers.values()):
        line += f" Modelled clouds: {words.variability_range(answers)}."
    return line, Notice(text=doubts.cloud_range(answers, study_source(study).step_s)) if answers else None


def _beside(sizing: Sizing) -> Iterator[Notice]:
    case, best = sizing.case, sizing.chosen
    if sizing.optimum and not sizing.better_without_battery:
        with progress.part(0, 0.5):
            binds = headline.what_binds(sizing, power_bound(sizing))
        penalty = words.penalty(case, best)
        text = " ".join(filter(None, [binds, words.what_ran_out(best), penalty, headline.also_complies(sizing)]))
        yield Notice(title="What binds", text=text, links=[_NEVER_BREAK] if penalty else [])
    with progress.part(0.5, 1):
        if sure := certain(sizing):
            yield Notice(title="The price of certainty", text=headline.certainty(sizing, sure), links=[_TO_GUARANTEE])


def _short_month(sizing: Sizing) -> Notice | None:
    case, required, option = sizing.case, sizing.case.rule.compliance_pct, sizing.recommended
    if required is None or case.rule.period != "record" or not case.complies(option):
        return None
    if not (month := sizing.worst_month(option)) or month[1] >= required:
        return None
    text = (
        f"{period_name(month[0], 'month')} reaches only {words.compliance(case, month[1])}. "
        "If the operator judges each month or week on its own, this answer fails."
    )
    return Notice(title="The whole record passes, but not every month", text=text, level="warning", links=[_EACH_MONTH])


def _other_limits(sizing: Sizing, study: Study) -> dict[str, Curve]:
    if not study.sizing.compare_limits:
        return {}
    curves = curves_at_limits(sizing.asked, study.sizing.compare_limits)
    return {f"{formats.short(limit)} %/min": curve for limit, curve in curves.items()}


def _numbers(sizing: Sizing) -> KeyNumbers:
    case, best, near = sizing.case, sizing.recommended, sizing.curve.near_kwh
    if best.battery is None:
        lost = formats.percent(best.curtailed_pct)
        items = [("Battery", "Not needed", words.name(best).lower()), ("Curtailed", lost, "of the available energy")]
    else:
        label, note = "Best battery", f"{words.price(case, best)} installed"
        if sizing.at_edge or sizing.optimum is None:
            label, note = "Battery shown", "not an optimum"
        elif near and not sizing.curve.compliance_required:
            note = f"within 1 %: {formats.energy_range(*near)}"
        items = [
            (label, formats.energy(best.battery_kwh), note),
            ("Peak battery power", formats.power(best.peak_battery_kw), f"{formats.number(best.c_rate)} C, in or out"),
        ]
    if sizing.curve.compliance_required:
        items.append(("Lifetime cost", words.vlcoe(case, best.lcoe), "of plant and battery, levelised"))
    else:
        uncontrolled = words.vlcoe(case, sizing.baselines["none"].vlcoe)
        items.append(("VLCOE", words.vlcoe(case, best.vlcoe), f"{uncontrolled} with no control"))
    worst_pct = formats.percent(100 * best.worst_minute_kw / case.rated_kw)
    items.append(("Worst one-minute ramp left", worst_pct, f"of rated power, or {formats.power(best.worst_minute_kw)}"))
    overall = words.compliance(case, best.compliance_pct)
    if best.worst_period and case.rule.period != "record":
        worst = words.compliance(case, best.worst_period_pct)
        items.append((f"Compliance, worst {case.rule.period}", worst, f"{overall} overall"))
    else:
        items.append(("Compliance", overall, method(case.rule)))
    return KeyNumbers(items=[KeyNumber(label=label, value=value, note=note) for label, value, note in items])


def _ideal_cells(sizing: Sizing) -> Notice | None:
    best = sizing.recommended
    if sizing.asked.battery.max_c_rate is not None or not best.c_rate > ORDINARY_C_RATE:
        return None
    return Notice(
        title=f"Ordinary cells cannot deliver {formats.number(best.c_rate)} C.",
        text="This assumes ideal cells, as the paper does. A battery that can be bought is larger.",
        level="warning",
        links=[TO_ORDINARY, Link(label="Why answers differ", changes={"tab": "definitions"})],
    )


def _chart(sizing: Sizing, others: dict[str, Curve]) -> Chart:
    if math.isnan(sizing.chosen.vlcoe):
        title, figure = "Violations against battery capacity", figures.violation_count(sizing)
        reading = "Violations that remain in this record with each battery."
    else:
        case, figure = sizing.case, figures.cost_curve(sizing, others)
        if sizing.curve.compliance_required:
            title, reading = "Lifetime cost against battery capacity", "Lower is cheaper. Only the solid part complies."
        else:
            title = "Violation levelised cost (VLCOE) against capacity"
            reading = "Lower is cheaper. Level lines need no battery; nobody can buy a perfect forecast."
        top = figure["layout"]["yaxis"]["range"][1]
        above = [each for each in sizing.baselines.values() if case.cost(each) > top]
        if above:
            named = (f"{words.name(each).lower()} {formats.number(case.cost(each))}" for each in above)
            reading += f" Off the scale: {', '.join(named)}."
    return Chart(id="vlcoe", title=title, reading=reading, method="vlcoe", figure=figure, height=380)
