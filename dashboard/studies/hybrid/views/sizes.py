"""The tab on other powers and durations."""

from dashboard.shared import formats
from dashboard.shared.view import Chart, Link, Row, Sentence, View
from dashboard.studies.hybrid import figures, words
from dashboard.studies.hybrid.views.common import view_of
from dashboard.studies.hybrid.views.details import TOO_SHORT
from engine.hybrid.outcome import Outcome
from engine.hybrid.sizes import SizeMap, size_map
from engine.runtime import progress
from engine.study.hybrid import hybrid_study
from engine.study.model import Study


def build(study: Study) -> View:
    """Return the net present value over power and hours, and the best pair."""
    with progress.part(0, 0.3):
        answer = hybrid_study(study)
    if answer.returns is None:
        return view_of(answer.case, TOO_SHORT)
    with progress.part(0.3, 1):
        grid = size_map(answer)
    best = grid.outcomes[grid.best] if grid.best else None
    chart = Chart(
        id="sizes",
        title="Net present value over power and hours",
        reading="Each pair is run step by step under the rule. A cross marks one that misses the required compliance.",
        method="power-and-hours",
        figure=figures.by_size(answer.case, grid),
        height=380,
    )
    link = _take(study, best) if best and words.size(best.design) != words.size(answer.chosen.design) else None
    return view_of(answer.case, sentence(grid, best), link, chart)


def sentence(grid: SizeMap, best: Outcome | None) -> Sentence:
    """Return which pair is best, and how far to trust that."""
    if best is None or best.returns is None:
        return Sentence(text="None of these sizes keeps the rule. Try a larger battery.")
    size = words.size(best.design)
    npv = formats.money(best.returns.npv, best.case.prices.currency)
    said = [f"The best pair is {size}, with a net present value of {npv}."]
    if best.returns.npv < 0:
        said.append("So no size here that keeps the rule pays for itself.")
    if grid.at_edge:
        said.append("It lies at the edge of this map, so a size outside may do better.")
    return Sentence(text=" ".join(said), strong=[size])


def _take(study: Study, best: Outcome) -> Row | None:
    sizes = {"battery_kw": best.design.battery_kw, "battery_kwh": best.design.battery_kwh}
    for name, value in sizes.items():
        declared = study.hybrid.parameter(name)
        if not (declared.low or 0) <= value <= (declared.high or value):
            return None
    changes: dict[str, str | None] = {f"hybrid.{name}": f"{value:.10g}" for name, value in sizes.items()}
    return Row(blocks=[Link(label="Use this battery", changes=changes | {"hybrid.reserve_pct": None})])
