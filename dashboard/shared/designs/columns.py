"""Designs side by side: their table, and the links that add one."""

import math
from collections.abc import Sequence

from dashboard.shared import formats
from dashboard.shared.designs import periods, words
from dashboard.shared.rule import period_name, rule_brief
from dashboard.shared.view import Amount, Cell, Link, Table, TableColumn
from engine.parameters import as_text
from engine.sizing.comparison import Column, Stress, as_given
from engine.sizing.given import MOST_DESIGNS, GivenDesign, designs_text
from engine.sizing.option import Option
from engine.sizing.pricing import energy_price
from engine.study.comparison import designs_of
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study
from engine.study.references import DESIGNS, PINNED, Reference

PATH = "/compare"
UNPIN = Link(label="Unpin", changes={PINNED: None})
_KEPT_RULE = ("rule.limit", "rule.unit", "rule.compliance_pct", "rule.period")
_MOST_DIFFERENCES = 4


def names_a_price(full_name: str) -> bool:
    """Return whether a setting's value may tell what something costs."""
    return full_name.startswith("prices.") or full_name in (
        "sizing.containers",
        "sizing.nowcast_price",
        DESIGNS,
        PINNED,
    )


def design_name(given: GivenDesign) -> str:
    """Return a design as it was entered, for a list of inputs."""
    if given.sizing and not (given.name or given.settings):
        return given.parameter("sizing").choices[given.sizing]
    if given == GivenDesign(kwh=0, controller="none"):
        return "No control"
    return given.text().replace(",", ", ")


def pin_link(study: Study, option: Option) -> Link:
    """Return the link that adds a design from sizing as a column. It keeps the rule that it was sized for."""
    listed = study.compare.listed()
    values = study.values()
    changed = [name for name in study.changed_values() if name.startswith("rule.")]
    rule = {name: as_text(values[name]) for name in (*_KEPT_RULE, *changed)}
    design = as_given(option.design, f"Sized for {rule_brief(study.rule)}"[:40]).replace(settings=rule)
    # The column that follows sizing would only repeat this one.
    kept = [each for each in listed if each != GivenDesign(sizing="recommended")]
    if design in listed or len(kept) == MOST_DESIGNS:
        return Link(label="Open Compare designs", path=PATH)
    return Link(label="Pin to Compare designs", path=PATH, changes={DESIGNS: designs_text([*kept, design])})


def edit_pinned_link(study: Study) -> Link:
    """Return the link that turns a pinned study into an ordinary column."""
    return Link(
        label="Edit in Compare designs", path=PATH, changes={DESIGNS: designs_text(designs_of(study)), PINNED: None}
    )


def stress_name(stress: Stress) -> str:
    """Return a harder case in a few words."""
    if stress.cause == "faster_clouds":
        return f"faster clouds ({formats.short(float(stress.value))} m/s)"
    if stress.cause == "rougher_clouds":
        return f"rougher modelled clouds ({stress.value} variability)"
    return f"the end of its life ({stress.value:g} % capacity)"


def verdict(column: Column) -> str:
    """Return "Passes" or "Fails", or that it fails only once its battery has faded."""
    if column.passed is None:
        return "Not judged"
    if column.passed:
        return "Passes"
    is_sound_when_new = column.option.worst_period_pct >= (column.question.rule.compliance_pct or 0)
    return "Fails at end of life" if is_sound_when_new else "Fails"


def margin(column: Column) -> str:
    """Return the margin with its sign, such as "+0.42 points"."""
    points = column.margin_points
    sign = "+" if points >= 0 else "−"
    return Amount.of(f"{sign}{formats.number(abs(points), 2)} points", points, "points")


def designs_table(columns: Sequence[Column], name: str = "designs", *, with_prices: bool = True) -> Table:
    """Return a column for each design, and a row for each figure that any of them has."""
    cells = [
        _what_it_is(each, with_prices) | _what_it_does(each) | (_what_it_costs(each) if with_prices else {})
        for each in columns
    ]
    shown = [heading for heading in cells[0] if any(each[heading] is not None for each in cells)]
    return Table(
        id=name,
        title="The designs side by side",
        columns=[TableColumn(label="Figure"), *(TableColumn(label=each.name, spelled=True) for each in columns)],
        rows=[[heading, *(each[heading] for each in cells)] for heading in shown],
        note=_price_note(columns) if with_prices else "",
    )


def _what_it_is(column: Column, with_prices: bool) -> dict[str, Cell]:
    option = column.option
    power = None
    if option.battery:
        power = formats.power(option.battery_kw) if math.isfinite(option.design.power_kw) else "no limit"
    return {
        "Battery": formats.energy(option.battery_kwh) if option.battery else "none",
        "Power": power,
        "Control": words.control(option),
        "Differs in": _differences(column, with_prices) or None,
    }


def _what_it_does(column: Column) -> dict[str, Cell]:
    question = column.question
    option = column.option
    is_judged = column.passed is not None
    fades = option.battery and question.requires_compliance and question.battery.end_of_life_pct < 100
    return {
        "Verdict": verdict(column) if is_judged else None,
        "Margin": margin(column) if is_judged else None,
        "Compliance, whole record": words.compliance(question, option.compliance_pct),
        "Compliance, worst period": words.compliance(question, option.worst_period_pct)
        if option.worst_period
        else None,
        "Worst period": _worst_period(column),
        "Compliance at end of life": words.compliance(question, option.outcome.faded_pct) if fades else None,
        "Would first fail with": _would_fail(column),
        "Minutes a year in violation": formats.number(option.violation_minutes_per_year),
        "Curtailed": formats.percent(option.curtailed_pct),
        "Full cycles a year": formats.number(option.cycles_per_year) if option.battery else None,
        "Life": words.years(option.life_years) if math.isfinite(option.life_years) else None,
    }


def _what_it_costs(column: Column) -> dict[str, Cell]:
    question = column.question
    option = column.option
    price = None
    if option.battery:
        price = "already owned" if column.is_owned else words.money(question, option.battery_price)
    return {
        "Price": price,
        "Yearly cost": words.money(question, option.yearly_cost.total),
        "Share of revenue": formats.percent(option.yearly_cost.pct_of_revenue),
        "VLCOE": None if words.by_money(question) else words.per_kwh(question, option.vlcoe),
    }


def _worst_period(column: Column) -> str | None:
    start = column.option.worst_period
    if start is None or not column.option.worst_period_pct < 100:
        return None
    period = column.question.rule.period
    text = period_name(start, period).removeprefix("the ")
    held = periods.part_periods(column.question, period).get(start)
    return f"{text} ({formats.plural(held, 'day')} of data)" if held else text


def _would_fail(column: Column) -> str | None:
    if not (column.passed and column.stresses):
        return None
    return stress_name(column.fails_first) if column.fails_first else "none of those tried"


def _differences(column: Column, with_prices: bool) -> str:
    names = [name for name in column.differs if with_prices or not names_a_price(name)]
    texts = [_setting(column, name) for name in names[:_MOST_DIFFERENCES]]
    if len(names) > _MOST_DIFFERENCES:
        texts.append(f"and {len(names) - _MOST_DIFFERENCES} more")
    return "; ".join(texts)


def _setting(column: Column, full_name: str) -> str:
    section, name = Study.section_of(full_name)
    declared = section.parameter(name)
    value = column.differs[full_name]
    if full_name in ("rule.limit", "rule.unit"):
        text = rule_brief(column.question.rule)
    elif value in (None, "", ()):
        text = declared.blank
    elif section.widget(name) == "dataset":
        text = "example year" if value == EXAMPLE else Reference(full_name, "dataset", value).name() or "gone"
    elif isinstance(value, bool):
        text = "yes" if value else "no"
    else:
        text = f"{declared.choices.get(value, as_text(value))} {declared.unit}".strip()
    return f"{declared.label}: {text}"


def _price_note(columns: Sequence[Column]) -> str:
    first = columns[0]
    sentences = []
    if math.isfinite(first.option.yearly_cost.total):
        source = ", the plant's own LCOE" if first.question.prices.energy_price is None else ""
        value = words.per_energy(first.question, energy_price(first.question, first.option))
        whose = " in the first column" if any(each.differs for each in columns) else ""
        parts = "the battery and lost energy"
        if any(each.option.yearly_cost.fines for each in columns):
            parts = f"the battery, lost energy and {words.charges(first.question)} for violations"
        sentences.append(f"The yearly cost is of {parts}. Energy{whose} is at {value}{source}.")
    batteries = [each for each in columns if each.option.battery]
    if unquoted := [each.name for each in batteries if not each.option.design.quote]:
        which = "every battery" if len(unquoted) == len(batteries) else ", ".join(unquoted)
        sentences.append(f"The study's prices stand in for a quote for {which}.")
    if any(each.is_owned for each in columns):
        sentences.append("An owned battery's O&M and replacement are not counted.")
    return " ".join(sentences)
