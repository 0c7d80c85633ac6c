"""What the views of a sizing question all start from."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Cell, Table, TableColumn, View
from engine.errors import InputError
from engine.runtime import progress
from engine.sizing.answer import Answer, solve
from engine.sizing.coverage import LEAST_HOURS_FOR_VLCOE
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.sizing import sizing_question


def answered(study: Study, share: float = 1.0) -> Answer:
    """Return the study's answer, as the first `share` of the progress bar."""
    with progress.part(0, share):
        return solve(sizing_question(study))


def require_costs(question: Question) -> Question:
    """Return the question, for a tab that has nothing to show without a year's costs."""
    if not (question.coverage.to_year > 0 and question.coverage.highest_kw):
        raise InputError(f"This tab needs a VLCOE, which takes {LEAST_HOURS_FOR_VLCOE:g} hours of data and some yield.")
    return question


def coarsely(answer: Answer) -> Answer:
    """Return the same answer, but with its neighbours to be searched at the coarse step, where two digits will do."""
    return dataclasses.replace(answer, question=answer.question.estimate or answer.question)


def coarse_note(question: Question) -> str:
    """Return how exact the figures from `coarsely` are."""
    if question.estimate is None:
        return ""
    step = formats.duration(question.estimate.power.step_s)
    return f"Beside the recommendation, figures may be from means over {step}, good to about two digits."


def design_cells(question: Question, option: Option) -> dict[str, Cell]:
    """Return the figures by which designs are compared, by their headings."""
    cost = words.money(question, option.yearly_cost.total) if words.by_money(question) else words.cost(question, option)
    return {
        "Battery": formats.energy(option.battery_kwh) if option.battery else "none",
        "Power": formats.power(option.battery_kw) if option.battery else None,
        "Price": words.money(question, option.battery_price) if option.battery else None,
        words.cost_name(question): cost,
        "Curtailed": formats.percent(option.curtailed_pct),
        words.judged(question): words.compliance(question, option.worst_period_pct),
    }


def table_of(name: str, title: str, rows: Sequence[Mapping[str, Cell]], **more: Any) -> Table:
    """Return a table of rows that hold their cells by heading. A row may leave some out."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    columns = [TableColumn(label=heading) for heading in headings]
    return Table(id=name, title=title, columns=columns, rows=[list(map(row.get, headings)) for row in rows], **more)


def plant_text(study: Study, question: Question) -> str:
    """Return the plant's rating, its sides and its site."""
    text = f"{formats.power(study.plant.rated_kw)} AC, taken as {formats.sides(*study.plant.sides_m())}"
    if site := question.power.site:
        text += f", at {site.latitude:.2f}°, {site.longitude:.2f}°".replace("-", "−")
    return text


def view_of(question: Question, *blocks: Block | None) -> View:
    """Return a view that says how much data it rests on."""
    origin = origin_of(question.power)
    coverage = question.coverage
    origin.text += f" Rests on {formats.plural(coverage.days, 'day')} with {formats.short(coverage.hours)} h of data"
    if abs(coverage.to_year - 1) > 1e-6:
        scaled = "clear-sky energy" if question.options.season else f"a factor of {formats.short(coverage.to_year)}"
        origin.text += f", scaled to a year by {scaled}"
    origin.text += "."
    return View(blocks=[block for block in blocks if block is not None], origin=origin)
