"""The first page of a report: what an operator needs in order to accept a plant's compliance."""

from dashboard.shared import formats
from dashboard.shared.rule import rule_text
from dashboard.shared.view import Cell, Table, TableColumn, View
from dashboard.studies.check import words
from dashboard.studies.check.subject import subject_of
from dashboard.studies.check.views import answer
from dashboard.studies.check.views.common import view_of
from engine.study.model import Study


def first_page(study: Study) -> View:
    """Return the verdict, plant, rule, period, coverage, what to mind, and one chart."""
    subject = subject_of(study)
    check, export = subject.check, subject.check.export
    site = export.site and f", at {export.site.latitude:.2f}°, {export.site.longitude:.2f}°"
    meter = subject.column and subject.basis == "measured" and f", measured as {subject.column.name}"
    days = dict.fromkeys(map(formats.date, (export.dates[0], export.dates[-1])))
    notices = answer.all_notices(study, subject)
    caveats = [n.line for n in notices if (n.level != "info" or n.links) and n.topic != words.GAPS]
    rows: list[list[Cell]] = [
        ["Plant", f"{formats.power(check.rated_kw)} AC{site or ''}{meter or ''}"],
        ["Rule", rule_text(check.rule, check.rated_kw)],
        ["Period", f"{' to '.join(days)}, with a value every {formats.duration(export.step_s)}"],
        ["Coverage", words.gaps_text(check)],
    ]
    if caveats:
        rows.append(["Uncertainty", " ".join(caveats)])
    facts = Table(
        id="decision", title="At a glance", columns=[TableColumn(label="Item"), TableColumn(label="Value")], rows=rows
    )
    chart = answer.chart(check)
    chart = chart and chart.model_copy(update={"id": "decision-compliance", "height": 270})
    return view_of(subject, words.verdict(subject), facts, answer.numbers(check), chart)
