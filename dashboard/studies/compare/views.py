"""The answer and the tabs of Compare designs."""

from collections.abc import Sequence

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.columns import UNPIN, designs_table, edit_pinned_link, stress_name
from dashboard.shared.designs.hidden_ramps import hidden_ramps
from dashboard.shared.designs.specification import control_rows
from dashboard.shared.designs.views import table_of, view_of
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.view import Block, Cell, Link, Notice, Table, TableColumn, Text, View
from dashboard.studies.compare import charts
from dashboard.studies.compare.headline import headline, key_numbers
from engine.runtime import progress
from engine.sizing.comparison import USUAL_END_OF_LIFE_PCT, Column, ProjectYear
from engine.study.comparison import compare_study
from engine.study.inputs import study_source
from engine.study.model import Study

_FADE = Link(
    label=f"Fade to {USUAL_END_OF_LIFE_PCT:g} %", changes={"battery.end_of_life_pct": f"{USUAL_END_OF_LIFE_PCT:g}"}
)


def view_on(columns: Sequence[Column], *blocks: Block | None) -> View:
    """Return a view that says what it rests on, for columns with data of their own too."""
    view = view_of(columns[0].question, *blocks)
    assert view.origin
    said = [view.origin.text]
    for column in columns:
        own = view_of(column.question).origin
        if (
            own
            and own.text not in said
            and any(name.startswith("data.") for name in column.differs | columns[0].differs)
        ):
            said.append(own.text)
            view.origin.text += f" For {column.name}: {own.text}"
    view.origin.synthetic = any(each.question.power.synthetic for each in columns)
    return view


def first(study: Study) -> View:
    """Return the answer before the harder cases have been tried."""
    return _answer(study, compare_study(study, stressed=False).designs)


def answer(study: Study) -> View:
    """Return the verdict, each design's compliance, and the table."""
    return _answer(study, compare_study(study).designs)


def _answer(study: Study, columns: Sequence[Column]) -> View:
    notices = data_warnings(study, columns)
    if any(each.option.battery and not each.option.design.quote for each in columns):
        notices += filter(None, [roof_prices(study)])
    pinned = None
    if study.sizing.pinned:
        pinned = Notice(text="The first column is the study that was pinned.", links=[edit_pinned_link(study), UNPIN])
    blocks: list[Block] = [key_numbers(columns), charts.by_period(columns, 250), designs_table(columns)]
    return view_on(columns, headline(columns), *notices[:1], *blocks, pinned or next(iter(notices[1:]), None))


def data_warnings(study: Study, columns: Sequence[Column]) -> list[Notice]:
    """Return the warnings that the study's data hides ramps."""
    usual = [each for each in columns if not any(name.startswith("data.") for name in each.differs)]
    return hidden_ramps(usual[0].question, study_source(study)) if usual else []


def hour(study: Study) -> View:
    """Return the designs' outputs in the same cloudy hour."""
    columns = compare_study(study, stressed=False).designs
    return view_on(columns, charts.outputs(columns))


def harder_cases(study: Study) -> View:
    """Return each design's compliance under faster and rougher clouds, and at the end of its life."""
    columns = compare_study(study).designs
    return view_on(columns, stress_table(columns))


def stress_table(columns: Sequence[Column]) -> Table:
    """Return a row for each harder case that bears on any design."""
    rows: dict[str, list[Cell]] = {
        "As given, when new": [_judged(each, each.option.worst_period_pct) for each in columns]
    }
    for number, column in enumerate(columns):
        for stress in column.stresses:
            lead = "At" if stress.cause == "end_of_life" else "With"
            row = rows.setdefault(f"{lead} {stress_name(stress)}", [None] * len(columns))
            row[number] = _judged(column, stress.worst_period_pct)
    note = "Each design is held fixed, with its controller's constants."
    if not any(stress.cause != "end_of_life" for each in columns for stress in each.stresses):
        note += " This data is used as measured, so other clouds cannot be tried."
    return Table(
        id="harder-cases",
        title=f"{words.judged(columns[0].question)}, in harder cases",
        columns=[TableColumn(label="Case"), *(TableColumn(label=each.name, spelled=True) for each in columns)],
        rows=[[case, *cells] for case, cells in rows.items()],
        note=note,
    )


def _judged(column: Column, value_pct: float) -> str:
    text = words.compliance(column.question, value_pct)
    return f"{text}, fails" if value_pct < (column.question.rule.compliance_pct or 0) else text


def life(study: Study) -> View:
    """Return compliance by project year."""
    with progress.part(0, 0.3):
        columns = compare_study(study, stressed=False).designs
    if not any(each.option.battery for each in columns):
        return view_on(columns, Notice(text="No design here has a battery, so nothing fades."))
    if not has_fade(columns):
        text = "The batteries keep their whole capacity in this study, so every year is like the first."
        return view_on(columns, Notice(text=text, links=[_FADE]))
    with progress.part(0.3, 1):
        years = [each.by_year() for each in progress.steps(columns)]
    return view_on(columns, Text(text=life_text(columns, years)), charts.by_year(columns, years))


def has_fade(columns: Sequence[Column]) -> bool:
    """Return whether any of the batteries loses capacity."""
    return any(each.option.battery and each.question.battery.end_of_life_pct < 100 for each in columns)


def life_text(columns: Sequence[Column], years: Sequence[Sequence[ProjectYear]]) -> str:
    """Return for each battery the first year in which it fails, or else its worst."""
    sentences = []
    for column, own in zip(columns, years, strict=True):
        if not column.option.battery:
            continue
        failed = next((each for each in own if each.passed is False), None)
        year = failed or min(own, key=lambda each: each.worst_period_pct)
        lead = "first fails" if failed else "passes every year, and is lowest" if year.passed else "is lowest"
        reached = words.compliance(column.question, year.worst_period_pct)
        left = formats.percent(year.capacity_pct)
        sentences.append(f"{column.name} {lead} in year {year.year}: {reached}, with {left} of its capacity.")
    return " ".join(sentences)


def control(study: Study) -> View:
    """Return the law and the constants by which each design is run."""
    columns = compare_study(study, stressed=False).designs
    tables = []
    for number, column in enumerate(columns, 1):
        rows = control_rows(column.question, column.option)
        if column.option.design.controller != "none" or len(columns) == 1:
            tables.append(table_of(f"control-{number}", f"{column.name}: for the plant controller", rows))
    return view_on(columns, *tables)
