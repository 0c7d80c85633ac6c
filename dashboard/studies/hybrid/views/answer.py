"""The hybrid page's first screen."""

import datetime as dt
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.rule import rule_text
from dashboard.shared.view import Figure, KeyNumber, KeyNumbers, Link, Notice, Sentence, Text, View
from dashboard.studies.hybrid import words
from dashboard.studies.hybrid.separate import separate_battery
from dashboard.studies.hybrid.views import day
from dashboard.studies.hybrid.views.common import lacks_prices, view_of
from engine.hybrid.answer import HybridPlant, solve
from engine.hybrid.outcome import Outcome
from engine.hybrid.runs import steps_table
from engine.runtime import progress
from engine.series.record import LONG_SAMPLES
from engine.study.hybrid import hybrid_case, hybrid_study, on_hourly_means
from engine.study.model import Study
from engine.study.presets import has_illustrative_prices

_CHART = "answer-day"
_PENDING = "…"


def estimate(study: Study) -> View | None:
    """Return what the battery earns on hourly means and with no rule, if the record is long."""
    if lacks_prices(study) or (case := hybrid_case(study)).power.length < LONG_SAMPLES:
        return None
    case.rule.require_fine_enough(case.power.step_s)
    outcome = on_hourly_means(study, case)
    earns, amount = words.earnings(outcome, "about ")
    text = f"{earns} That is from hourly means and before the rule, which is now being checked step by step."
    pending = [KeyNumber(label=label, value=_PENDING) for label in ("Compliance", "Cost of the rule")]
    date = outcome.case.power.dates[int(outcome.revenue_by_day.argmax())]
    chart = day.chart(outcome, date, _CHART, ", the best-paid day, in hourly means")
    return view_of(
        case,
        Sentence(text=text, strong=[amount]),
        KeyNumbers(items=[_earned(outcome), *pending, *_returns(outcome)]),
        words.flattery(case),
        chart.model_copy(update={"zoom": "", "download": "", "hint": ""}),
    )


def exact(study: Study) -> View | None:
    """Return the answer before the search for a separate battery, which is a wait of its own."""
    return None if lacks_prices(study) else _view(study, hybrid_study(study), "")


def answer(study: Study) -> View:
    """Return the sentence, the key numbers, what flatters them, and a cloudy day."""
    with progress.part(0, 0.5):
        found = solve(hybrid_case(study))
    with progress.part(0.5, 1, "Sizing a separate battery"):
        separate = separate_battery(study, found)
    return _view(study, found, separate.text)


def _view(study: Study, found: HybridPlant, separate: str) -> View:
    case, chosen = found.case, found.chosen
    required = case.rule.compliance_pct
    numbers = [
        _earned(chosen),
        KeyNumber(
            label="Compliance",
            value=words.compliance(chosen),
            note=f"in {words.worst_named(chosen)}; {'none' if required is None else f'{required:g} %'} required",
        ),
        KeyNumber(
            label="Cost of the rule",
            value=words.yearly_money(case, max(found.rule_cost, 0.0)),
            note=f"{words.span(case)}; reserve {words.reserve_share(chosen)}",
        ),
        *_returns(chosen),
    ]
    notices = [_failure(found), *words.cautions(study, case), words.foreign_prices(study), roof_prices(study)]
    warnings = [each for each in notices if each and each.level != "info"]
    remarks = [each.line for each in notices if each and each.level == "info"]
    return view_of(
        case,
        words.headline(found, separate),
        KeyNumbers(items=numbers),
        *warnings[:1],
        words.flattery(case),
        day.chart(chosen, _cloudy_date(found), _CHART, ", a day of many ramps"),
        *warnings[1:],
        Text(text=" ".join([rule_text(case.rule, case.rated_kw), *remarks])),
    )


def _earned(outcome: Outcome) -> KeyNumber:
    case = outcome.case
    note = f"{words.span(case)}, on top of {words.yearly_money(case, float(case.pv_only_by_day.sum()))}"
    return KeyNumber(label="The battery earns", value=words.yearly_money(case, outcome.earned), note=note)


def _returns(outcome: Outcome) -> list[KeyNumber]:
    if (returns := outcome.returns) is None:
        return []
    irr = "" if math.isnan(returns.irr_pct) else f"IRR {formats.percent(returns.irr_pct)}; "
    npv = formats.money(returns.npv, outcome.case.prices.currency)
    life = f"lasts {words.years(returns.life_years)}"
    note = f"{irr}payback {words.payback(returns.payback_years)}"
    if has_illustrative_prices(outcome.case.prices, ["battery_per_kwh"]):
        note += "; illustrative costs"
    return [
        KeyNumber(label="Net present value", value=npv, note=note),
        KeyNumber(label="Full cycles a year", value=formats.number(returns.cycles_per_year), note=life),
    ]


def _failure(found: HybridPlant) -> Notice | None:
    if found.passed is not False:
        return None
    if found.case.options.reserve_pct is not None:
        search = Link(label="Search the reserve", changes={"hybrid.reserve_pct": None})
        return Notice(text="Another reserve may keep the rule.", level="warning", links=[search])
    text = "It has too little power or energy for this rule, even if it sells nothing."
    sizes = Link(label="Try other sizes", changes={"tab": "sizes"})
    return Notice(title="The battery is too small", text=text, level="warning", links=[sizes])


def _cloudy_date(found: HybridPlant) -> dt.date:
    """Return the day on which the plant would break the rule most often, if it did not try to keep it."""
    free = found.without_rule
    return found.case.power.dates[
        np.lexsort([free.revenue_by_day, found.case.hours_by_day > 0, free.days.violations])[-1]
    ]


def zoomed(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the chart for a part of its day."""
    found = hybrid_study(study)
    return day.window_figure(found, _cloudy_date(found), start, end)


def series(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every step of the chart's day."""
    found = hybrid_study(study)
    yield steps_table(found.case, day.steps_on(found.chosen, _cloudy_date(found)))
