"""The tabs on revenue, the reserve and the return."""

from dashboard.shared.view import Chart, KeyNumber, KeyNumbers, Text, View
from dashboard.studies.hybrid import figures, tables
from dashboard.studies.hybrid.views.common import view_of
from engine.study.hybrid import hybrid_study
from engine.study.model import Study

_KEY_NUMBERS = ("Investment", "Net present value", "IRR", "Payback", "Battery life")
TOO_SHORT = Text(text="A return needs at least six hours of data.")


def revenue(study: Study) -> View:
    """Return the revenue by month, what the rule takes, and the energy's books."""
    answer = hybrid_study(study)
    chart = Chart(
        id="months",
        title="Revenue by month",
        reading="The difference between the bars is what the battery earns.",
        method="the-plan",
        figure=figures.by_month(answer),
        height=320,
    )
    return view_of(answer.case, chart, tables.revenues(answer), tables.books(answer))


def reserve(study: Study) -> View:
    """Return earnings and compliance against the reserve."""
    answer = hybrid_study(study)
    chart = Chart(
        id="reserve",
        title="What a reserve costs, and what it buys",
        reading="Energy that is held for clouds cannot be sold. Earnings are after fines.",
        hint="Click a point to take that reserve.",
        method="the-reserve",
        figure=figures.by_reserve(answer),
        height=420,
        click="hybrid.reserve_pct",
    )
    return view_of(answer.case, chart, tables.reserves(answer))


def investment(study: Study) -> View:
    """Return the battery's cash flow."""
    answer = hybrid_study(study)
    case, returns = answer.case, answer.returns
    if returns is None:
        return view_of(case, TOO_SHORT)
    rows = tables.return_rows(returns, case.prices.currency)
    numbers = [KeyNumber(label=label, value=rows[label]) for label in _KEY_NUMBERS]
    chart = Chart(
        id="cash",
        title="The battery's cash flow",
        reading="Earnings less O&M and replacements. The last year is credited with what is left of the battery.",
        method="the-battery-s-return",
        figure=figures.cash(case, returns),
        height=340,
    )
    return view_of(case, KeyNumbers(items=numbers), chart)
