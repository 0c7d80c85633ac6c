"""The tab that stands beside the paper: its polynomial, and why other cells and definitions give other batteries."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import require_costs, table_of, view_of
from dashboard.shared.view import Block, Cell, Chart, Link, Row, Table, TableColumn, Text, View
from dashboard.studies.sizing.figures import rule as figures
from engine.runtime import progress
from engine.sizing.alternatives import ORDINARY_C_RATE, ORDINARY_ROUND_TRIP_PCT
from engine.sizing.answer import solve
from engine.sizing.polynomial import PUBLISHED_TRUSTED_PCT_MIN, LimitFit, fit_limits, is_fitted, published_polynomial
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.sizing import sizing_question
from engine.units import SECONDS_PER_MINUTE

_ORDINARY = {"max_c_rate": ORDINARY_C_RATE, "round_trip_pct": ORDINARY_ROUND_TRIP_PCT}
_IDEAL = {"max_c_rate": None, "round_trip_pct": 100, "power_kw": None, "soc_min_pct": 0, "soc_max_pct": 100}
TO_ORDINARY = Link(
    label="Switch to ordinary cells",
    changes={f"battery.{name}": f"{value:g}" for name, value in _ORDINARY.items()}
    | {"sizing.definition": "balancing", "sizing.sizes": None},
)
_WHY = Text(
    title="Why answers differ",
    text="When a battery runs out, output falls off a cliff. The published definition charges for that one step. The "
    "balancing definition charges for all that other plants must supply until they have caught up, and so buys more. "
    "The paper's cells have no losses and no power limit, so a tiny battery covers a deep fall. For a purchase, use "
    "real cells and the balancing definition.",
)


def estimate(study: Study) -> View | None:
    """Return the polynomial from a coarser step, if the record is long."""
    question = sizing_question(study, searches=len(study.sizing.fit_limits)).estimate
    if question is None or study.sizing.sizes:
        return None
    return view_of(question, *_polynomials(require_costs(question)))


def first(study: Study) -> View:
    """Return the optimal capacity against the ramp limit, with both polynomials."""
    question = require_costs(sizing_question(study, searches=len(study.sizing.fit_limits)))
    return view_of(question, *_polynomials(question))


def with_definitions(study: Study) -> View:
    """Return the polynomials, and the answer for ideal and real cells by each definition of violation energy."""
    question = require_costs(sizing_question(study, searches=len(study.sizing.fit_limits)))
    with progress.part(0, 0.6):
        blocks = _polynomials(question)
    with progress.part(0.6, 1):
        table = _definitions(question)
    switch = Row(blocks=[TO_ORDINARY]) if question.battery.max_c_rate is None else None
    return view_of(question, *blocks, table, _WHY, switch)


def is_exact(fit: LimitFit) -> bool:
    """Return whether a fit has no more points than coefficients, so that its R² of 1 says nothing."""
    return sum(map(is_fitted, fit.answers.values())) == len(fit.polynomial or ())


def _polynomials(question: Question) -> list[Block]:
    fit = fit_limits(question, question.options.fit_limits)
    low, high = PUBLISHED_TRUSTED_PCT_MIN
    published = published_polynomial(question.rated_kw)
    rows: list[list[Cell]] = []
    note = "The published one belongs to one site in Hawaii, ideal cells and the paper's prices."
    if fit.polynomial and fit.holds_for_pct_min:
        holds = "{:g} to {:g}".format(*fit.holds_for_pct_min)
        r_squared = fit.r_squared
        if is_exact(fit):
            r_squared = None
            note += " Yours passes through its three points exactly: add limits to see how well it fits."
        rows.append(["Fitted to your optima", *fit.polynomial, r_squared, holds])
    else:
        note += " There is no fit of your own: it takes three limits that each need a battery."
    rows.append(["Published, scaled to this plant", *published, None, f"uncertain outside {low:g} to {high:g}"])
    columns = {"Polynomial": "", "a": ".5g", "b": ".5g", "c": ".5g", "R²": ".3f", "Range (%/min)": ""}
    table = Table(
        id="polynomials",
        title="Optimal-capacity polynomial: kWh = a·r² + b·r + c, for a limit r in %/min",
        columns=[TableColumn(label=label, format=code) for label, code in columns.items()],
        rows=rows,
        note=note,
    )
    chart = Chart(
        id="optimum-by-limit",
        title="Optimal capacity against the ramp limit",
        reading="Each point is the recommendation at that limit. Zero means that no battery pays.",
        method="optimal-capacity",
        figure=figures.optimum_by_limit(question, fit, published),
    )
    return [chart, table]


def _definitions(question: Question) -> Table:
    note = "Costs by one definition cannot be compared with costs by the other."
    is_own = not words.by_money(question) and question.battery.controller != "best"
    if not is_own:
        note += " These answer the paper's question, not yours: a plain ramp limit, ranked by VLCOE alone."
        question = question.at_compliance(None).changed(
            battery={"controller": "standard"}, prices={"energy_price": None, "fine_per_minute": 0.0}
        )
    is_ideal = question.battery.max_c_rate is None
    ideal = question if is_ideal else question.changed(battery=_IDEAL, options={"size_power": False})
    real = question.changed(battery=_ORDINARY, options={"sizes": ()}) if is_ideal else question
    cells = {"Ideal": ideal, f"{real.battery.max_c_rate:g} C, {real.battery.round_trip_pct:g} % round trip": real}
    pairs = [(name, definition) for name in cells for definition in ("published", "balancing")]
    rows = [
        {"Cells": name, "Definition": way.capitalize(), **_best(cells[name].changed(options={"definition": way}))}
        for name, way in progress.steps(pairs, "Trying other cells and definitions")
    ]
    limit_pct_min = 100 * SECONDS_PER_MINUTE * min(question.terms.up_kw_s, question.terms.down_kw_s) / question.rated_kw
    papers = formats.energy(float(np.polyval(published_polynomial(question.rated_kw), limit_pct_min)))
    low, high = PUBLISHED_TRUSTED_PCT_MIN
    if not low <= round(limit_pct_min, 9) <= high:
        papers += f" (uncertain outside {low:g} to {high:g} %/min)"
    rows.append({"Cells": "The paper's own figure, scaled", "Definition": "Published", "Best battery": papers})
    own = pairs.index((list(cells)[not is_ideal], question.options.definition)) if is_own else None
    return table_of("definitions", "The answer by cells and definition", rows, highlight=own, note=note)


def _best(question: Question) -> dict[str, Cell]:
    best = solve(question, drawn=False).recommended
    return {
        "Best battery": words.size(best) if best.battery else "No battery pays",
        "What it has to do": words.demands(question, best) if best.battery else words.doing(best),
        "Curtailed": formats.percent(best.curtailed_pct),
        "VLCOE": words.per_kwh(question, best.vlcoe),
    }
