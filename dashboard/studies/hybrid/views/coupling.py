"""The tab that sets AC and DC coupling side by side."""

from dashboard.shared.view import Chart, Link, Notice, Text, View
from dashboard.studies.hybrid import coupling, figures, tables
from dashboard.studies.hybrid.views.common import view_of
from engine.hybrid.answer import solve
from engine.hybrid.parameters import COUPLINGS
from engine.runtime import progress
from engine.study.hybrid import clipped_as_given_kwh, hybrid_case
from engine.study.model import Study


def build(study: Study) -> View:
    """Return what is clipped, what a DC-coupled battery recovers, and which coupling is worth more."""
    case = hybrid_case(study)
    if case.unclipped is None:
        error = case.clipping_unknown()
        links = []
        if error.remedy and error.field != "hybrid.coupling":
            links.append(Link(label=error.remedy.label, changes=error.remedy.changes))
        return view_of(case, Notice(text=str(error), links=links))
    ac, dc = (solve(case.coupled(each)) for each in progress.steps(list(COUPLINGS)))
    chart = Chart(
        id="clipping",
        title="Clipped and recovered energy",
        reading="As AC energy, before the battery's losses. A full battery, or one short of power, lets some go.",
        method="ac-or-dc-coupling",
        figure=figures.clipping_by_month(dc),
        height=300,
    )
    clipping = Text(text=coupling.clipping(case, clipped_as_given_kwh(study, case)))
    return view_of(case, coupling.verdict(ac, dc), clipping, tables.couplings([ac, dc]), chart)
