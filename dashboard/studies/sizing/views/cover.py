"""The first page of a report: what an operator needs in order to decide."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.designs import periods, words
from dashboard.shared.designs.hidden_ramps import hidden_ramps
from dashboard.shared.designs.hour import cloudy_hour
from dashboard.shared.designs.specification import controller_text, relies_on
from dashboard.shared.designs.views import answered, plant_text, table_of, view_of
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.rule import method, period_name, rule_text
from dashboard.shared.view import Table, TableColumn, View
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.headline import headline, headline_without_prices
from dashboard.studies.sizing.views.answer import ideal_cells, largest_uncertainty
from dashboard.studies.sizing.views.vendor import specification_tables
from engine.sizing.answer import Answer
from engine.sizing.evaluation import compliance_by_period
from engine.sizing.question import Question
from engine.study.inputs import study_source
from engine.study.model import Study

_MOST_PERIODS = 12


def first_page(study: Study) -> View:
    """Return plant, rule, recommendation, compliance by period, one chart, and what it all rests on."""
    answer = answered(study)
    question = answer.question
    best = answer.recommended
    facts = _plant_and_rule(study, question)
    hour = None
    if answer.has_recommendation:
        facts["Recommended"] = f"{words.size(best)}: {words.demands(question, best)}" if best.battery else "No battery"
        facts["Curtailment"] = f"{formats.percent(best.curtailed_pct)} of the available energy"
        facts["Control"] = f"{controller_text(best)} {relies_on(best)}".strip()
        hour = cloudy_hour(question, {words.name(best): best.design}, "decision-hour")
    facts["Uncertainty"] = _uncertainty(study, answer) or "None beyond the data named below."
    table = table_of("decision", "At a glance", [{"Item": item, "Value": value} for item, value in facts.items()])
    return view_of(question, headline(answer), table, _by_period(answer), hour)


def without_prices(study: Study) -> View:
    """Return the operator's copy: the design, how it complies and how it is run, with no word of what it costs."""
    answer = answered(study)
    question = answer.question
    best = answer.recommended
    warnings = [*hidden_ramps(question, study_source(study)), ideal_cells(answer), periods.short_month(answer)]
    limits = [each.line for each in warnings if each]
    limits += filter(None, [uncertainty.short_record(question), *words.simulation_caveats(question)])
    facts = _plant_and_rule(study, question)
    if limits:
        facts["Limits"] = " ".join(limits)
    table = table_of("decision", "At a glance", [{"Item": item, "Value": value} for item, value in facts.items()])
    if not answer.has_recommendation:
        return view_of(question, headline_without_prices(answer), table)
    hour = cloudy_hour(question, {words.name(best): best.design}, "decision-hour")
    tables = specification_tables(question, best)
    return view_of(question, headline_without_prices(answer), table, _by_period(answer), hour, *tables)


def _plant_and_rule(study: Study, question: Question) -> dict[str, str]:
    return {"Plant": plant_text(study, question), "Rule": rule_text(question.rule, question.rated_kw, advises=False)}


def _uncertainty(study: Study, answer: Answer) -> str:
    warnings = [*hidden_ramps(answer.question, study_source(study)), ideal_cells(answer), periods.short_month(answer)]
    sentences = [each.line for each in warnings if each]
    sentences += [uncertainty.short_record(answer.question), largest_uncertainty(study, answer)]
    sentences += words.simulation_caveats(answer.question)
    if words.has_no_quotes(answer) or roof_prices(study):
        sentences.append("The prices are illustrative.")
    return " ".join(filter(None, sentences))


def _by_period(answer: Answer) -> Table | None:
    question = answer.question
    period = periods.shown_period(question)
    starts, own = compliance_by_period(question, answer.recommended.design, period)
    _, free = compliance_by_period(question, question.plain("none"), period)
    judged = np.flatnonzero(~np.isnan(own))
    if not judged.size:
        return None
    shown = np.sort(judged[np.argsort(own[judged], kind="stable")[:_MOST_PERIODS]])
    note = f"By {method(question.rule)}. The worst is {period_name(starts[np.nanargmin(own)], period)}."
    if (required_pct := question.rule.compliance_pct) is not None:
        note += f" {np.count_nonzero(own[judged] >= required_pct)} of {judged.size} reach {required_pct:g} %."
    parts = periods.part_periods(question, period)
    if partial := sum(starts[n] in parts for n in judged):
        note += f" The record holds {partial} of the {formats.plural(judged.size, period)} only in part."
    columns = [TableColumn(label="Output")]
    for start in (starts[n] for n in shown):
        label = f"{start:%b %y}" if period == "month" else f"{start.day} {start:%b}"
        if start in parts:
            label += f" ({formats.plural(parts[start], 'day')})"
        columns.append(TableColumn(label=label, format=".2f"))
    which = f"each {period}" if shown.size == judged.size else f"the {shown.size} worst {period}s"
    shares = {"Recommended" if answer.has_recommendation else words.name(answer.recommended): own, "No control": free}
    # Rounded down, so that no period seems to reach what it misses.
    rows = [[name, *(np.floor(100 * each[shown] + 1e-9) / 100).tolist()] for name, each in shares.items()]
    return Table(id="decision-periods", title=f"Compliance (%) in {which}", columns=columns, rows=rows, note=note)
