"""The first page of a report: what an operator needs in order to decide."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.rule import method, period_name, rule_text
from dashboard.shared.view import Cell, Notice, Sentence, Table, TableColumn, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.headline import headline
from dashboard.studies.sizing.part_periods import part_decides, part_periods
from dashboard.studies.sizing.specification import DOES
from dashboard.studies.sizing.views import answer
from dashboard.studies.sizing.views.controllers import cloudy_hour
from dashboard.studies.sizing.views.shared import period_compliance, sized, view_of
from engine.battery.controllers import ControllerName
from engine.ramps.compliance import Periods
from engine.ramps.rule import Period
from engine.sizing.answer import Sizing
from engine.study.model import Study
from engine.study.presets import has_illustrative_prices, has_unconverted_prices

_MOST_PERIODS = 12


def first_page(study: Study) -> View:
    """Return plant, rule, recommendation, compliance by period, one chart, and what it all rests on."""
    sizing, whole = sized(study), answer.answer(study)
    case, best, (text, strong) = sizing.case, sizing.recommended, headline(sizing)
    as_roof = roof_prices(study)
    left_out = (as_roof, part_decides(sizing))  # the planner's affair, and what the sentence already says
    notices = [block for block in whole.flat() if isinstance(block, Notice) and block not in left_out]
    doubts = [f"{each.lead} {each.text}".strip() for each in notices if each.level != "info" or "doubt" in each.title]
    doubts += words.simulation_caveats(sizing)
    unquoted = has_illustrative_prices(case.prices) or has_unconverted_prices(case.prices)
    if unquoted or sizing.beyond_published_price or as_roof:
        doubts.append("The prices are illustrative.")
    site = case.power.site and f", at {case.power.site.latitude:.2f}°, {case.power.site.longitude:.2f}°"
    rows: list[list[Cell]] = [
        ["Plant", f"{formats.power(case.rated_kw)} AC, taken as {formats.sides(*study.plant.sides_m())}{site or ''}"],
        ["Rule", rule_text(case.rule, case.rated_kw)],
        ["Recommended", f"{words.size(best)}: {words.demands(case, best)}" if best.battery else words.name(best)],
        ["Control", _control(best.controller) if best.controller else "By the inverters alone."],
        ["Uncertainty", " ".join(doubts) or "None beyond the data named below."],
    ]
    if not (sizing.optimum or sizing.better_without_battery):
        rows[2:4] = []
    facts = Table(
        id="decision", title="At a glance", columns=[TableColumn(label="Item"), TableColumn(label="Value")], rows=rows
    )
    hour = cloudy_hour(case, {best.controller: sizing.curve}) if best.controller else None
    chart = hour and hour.model_copy(
        update={
            "id": "decision-hour",
            "reading": "The plant's output with this battery, in the record's wildest hour.",
            "height": 270,
        }
    )
    return view_of(sizing, Sentence(text=text, strong=strong), facts, _by_period(sizing), chart)


def _control(name: ControllerName) -> str:
    return f"The {name} controller {DOES[name][0].lower()}{DOES[name][1:]}"


def _by_period(sizing: Sizing) -> Table | None:
    case = sizing.case
    period: Period = (
        case.rule.period if case.rule.period != "record" else "month" if len(case.power.dates) > 31 else "day"
    )
    periods = Periods.of(case.power.dates, period)
    own, free = (period_compliance(case, each, periods) for each in (sizing.recommended, sizing.baselines["none"]))
    judged = np.flatnonzero(~np.isnan(own))
    if not judged.size:
        return None
    shown = np.sort(judged[np.argsort(own[judged], kind="stable")[:_MOST_PERIODS]])
    note = f"By {method(case.rule)}. The worst is {period_name(periods.starts[judged[own[judged].argmin()]], period)}."
    if (required := case.rule.compliance_pct) is not None:
        note += f" {np.count_nonzero(own[judged] >= required)} of {judged.size} reach {required:g} %."
    parts = part_periods(case, period)
    if partial := sum(periods.starts[n] in parts for n in judged):
        note += f" The record holds {partial} of the {formats.plural(judged.size, period)} only in part."
    which = f"each {period}" if shown.size == judged.size else f"the {shown.size} worst {period}s"
    starts = [periods.starts[n] for n in shown]
    labels = [f"{start:%b %y}" if period == "month" else f"{start.day} {start:%b}" for start in starts]
    labels = [
        label + (f" ({formats.plural(parts[start], 'day')})" if start in parts else "")
        for label, start in zip(labels, starts, strict=True)
    ]
    return Table(
        id="decision-periods",
        title=f"Compliance (%) in {which}",
        columns=[TableColumn(label="Output"), *(TableColumn(label=label, format=".2f") for label in labels)],
        # Rounded down, so that no period seems to reach what it misses.
        rows=[
            [name, *(np.floor(100 * each[shown] + 1e-9) / 100).tolist()]
            for name, each in (("Recommended", own), ("No control", free))
        ],
        note=note,
    )
