"""The tab that explains why the paper, its ideal cells and the other definition give other batteries."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Cell, Link, Row, Table, TableColumn, Text, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.views.shared import priced, view_of
from engine.runtime import progress
from engine.sizing.case import ORDINARY_C_RATE, ORDINARY_ROUND_TRIP_PCT, Case
from engine.sizing.curve import Curve
from engine.sizing.polynomial import PUBLISHED_TRUSTED_PCT_MIN, published_polynomial
from engine.sizing.search import search
from engine.study.model import Study

TO_ORDINARY = Link(
    label="Switch to ordinary cells",
    changes={
        "battery.max_c_rate": f"{ORDINARY_C_RATE:g}",
        "battery.round_trip_pct": f"{ORDINARY_ROUND_TRIP_PCT:g}",
        "sizing.definition": "balancing",
        "sizing.sizes": None,
    },
)
_IDEAL = {"max_c_rate": None, "round_trip_pct": 100, "power_kw": None, "soc_min_pct": 0, "soc_max_pct": 100}
_WHY = (
    Text(
        title="Two definitions of violation energy",
        text="When a battery runs out, output falls off a cliff. The published definition charges for that one step. "
        "The balancing definition charges for all that other plants must supply until they have caught up, and so buys "
        "a larger battery. Costs by one definition cannot be compared with costs by the other.",
    ),
    Text(
        title="Ideal and real cells",
        text="The paper's cells have no losses and no limit on their power, so a tiny battery can cover a deep fall "
        "for some seconds. Real cells need enough capacity to deliver that power. For a purchase, use real cells and "
        "the balancing definition.",
    ),
)


def why_answers_differ(study: Study) -> View:
    """Return the battery of lowest VLCOE for ideal and real cells by each definition, and the paper's own figure."""
    sizing = priced(study, 0.2)
    with progress.part(0.2, 0.4):
        controller = sizing.lowest_vlcoe.case.battery.controller
    asked = sizing.asked.changed(rule={"compliance_pct": None}, battery={"controller": controller})
    is_ideal = asked.battery.max_c_rate is None
    ideal = asked if is_ideal else asked.changed(battery=_IDEAL, options={"size_power": False})
    real = asked.with_ordinary_cells() if is_ideal else asked
    cells = {"Ideal": ideal, f"{real.battery.max_c_rate:g} C, {real.battery.round_trip_pct:g} % round trip": real}
    cases = [
        (name, case.changed(options={"definition": way}))
        for name, case in cells.items()
        for way in ("published", "balancing")
    ]
    with progress.part(0.4, 1):
        curves = search(*(case for _, case in cases), drawn=False)
    rows = [_row(name, case, curve) for (name, case), curve in zip(cases, curves, strict=True)]
    limit_pct_min = 100 * 60 * min(asked.terms.up_kw_s, asked.terms.down_kw_s) / asked.rated_kw
    papers = formats.energy(float(np.polyval(published_polynomial(asked.rated_kw), limit_pct_min)))
    low, high = PUBLISHED_TRUSTED_PCT_MIN
    if not low <= round(limit_pct_min, 9) <= high:
        papers += f" (doubtful outside {low:g} to {high:g} %/min)"
    rows.append(["The paper's own figure, scaled", "Published", papers, "its site, its prices, ideal cells", None])
    labels = ("Cells", "Definition", "Best battery", "What it has to do")
    table = Table(
        id="definitions",
        title="The battery of lowest VLCOE, by cells and definition",
        columns=[
            *(TableColumn(label=each) for each in labels),
            TableColumn(label=f"VLCOE ({asked.prices.currency}/kWh)", format=".4f"),
        ],
        rows=rows,
        highlight=None
        if sizing.curve.compliance_required
        else 2 * (not is_ideal) + (asked.options.definition == "balancing"),
        note=f"All under the {controller} controller. No compliance is required here.",
    )
    return view_of(sizing, table, Row(blocks=[TO_ORDINARY]) if is_ideal else None, *_WHY)


def _row(cells: str, case: Case, curve: Curve) -> list[Cell]:
    (curtailing,), best = case.try_baselines([case.baseline_of("curtail")]), curve.optimum
    definition = case.options.definition.capitalize()
    if best is None or curtailing.vlcoe <= best.vlcoe:
        return [cells, definition, "No battery pays", "curtailment alone is cheaper", curtailing.vlcoe]
    edge = " (edge of the range)" * curve.at_edge
    return [cells, definition, words.size(best) + edge, words.demands(case, best), best.vlcoe]
