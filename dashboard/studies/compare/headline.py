"""The verdict on some designs: its sentence and its key numbers."""

import math
from collections.abc import Sequence

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.columns import margin, stress_name, verdict
from dashboard.shared.rule import rule_brief
from dashboard.shared.view import KeyNumber, KeyNumbers, Sentence
from engine.reading.notes import listed
from engine.sizing.comparison import Column
from engine.sizing.evaluation import evaluate
from engine.sizing.question import Question


def headline(columns: Sequence[Column], *, with_prices: bool = True) -> Sentence:
    """Return which designs pass and which of them costs least, or all about a single one."""
    if not any(each.question.coverage.highest_kw for each in columns):
        return Sentence(text="This record holds no power at all, so there is no ramp to limit.")
    if len(columns) == 1:
        return _alone(columns[0], with_prices)
    question = columns[0].question
    is_alike = all(each.differs == columns[0].differs for each in columns)
    setting = _setting(question) if is_alike else "Each under its own settings"
    judged = [each for each in columns if each.passed is not None]
    if not judged:
        return _unjudged(columns, setting, with_prices and is_alike)
    target = _target(question) if is_alike else "the required compliance"
    passing = [each for each in judged if each.passed]
    if not passing:
        nearest = max(judged, key=lambda each: each.margin_points)
        text = f"{setting}, no design reaches {target}. The nearest is {_named(nearest)}, {_margin(nearest)}."
        return Sentence(text=text, strong=["no design reaches"])
    if len(passing) == 1:
        only = passing[0]
        sentences = [f"{setting}, only {_named(only)} reaches {target}, {_margin(only)}."]
        sentences += [_weakness(only), _costs(only) * with_prices]
        return Sentence(text=" ".join(filter(None, sentences)), strong=[f"only {_named(only)}"])
    count = f"{len(passing)} of {len(judged)} designs"
    sentences = [f"{setting}, {count} reach {target}."]
    if len(passing) < len(judged):
        sentences = [f"{setting}, {count} reach {target}: {listed(map(_named, passing))}."]
    strong = [count]
    priced = [each for each in passing if math.isfinite(each.option.yearly_cost.total)]
    # Costs and margins under different settings are no ranking.
    if is_alike and with_prices and priced:
        best = min(priced, key=lambda each: each.option.yearly_cost.total)
        sentences.append(f"Of these, {_named(best)} costs least, at {_yearly(best)}, and is {_margin(best)}.")
        sentences.append(_weakness(best))
        strong += [f"{_named(best)} costs least", _yearly(best)]
        offers = [each for each in priced if _is_offer(each)]
        if offers and not _is_offer(best):
            offer = min(offers, key=lambda each: each.option.yearly_cost.total)
            sentences.append(f"The cheapest offer that passes is {_named(offer)}, at {_yearly(offer)}.")
    elif is_alike:
        safest = max(passing, key=lambda each: each.margin_points)
        sentences += [f"{_named(safest)} has the widest margin, {_margin(safest)}.", _weakness(safest)]
    return Sentence(text=" ".join(filter(None, sentences)), strong=strong)


def _named(column: Column) -> str:
    """Return a design's name for a sentence, in which "No battery costs least" would mean something else."""
    return column.name if column.given.name else f"“{column.name}”"


def _is_offer(column: Column) -> bool:
    return bool(column.option.battery and not column.given.sizing)


def _setting(question: Question) -> str:
    return f"At {rule_brief(question.rule)} on this {formats.power(question.rated_kw)} plant"


def _target(question: Question) -> str:
    each = "" if question.rule.period == "record" else f" in each {question.rule.period}"
    return f"{question.rule.compliance_pct:g} % compliance{each}"


def _margin(column: Column) -> str:
    return words.margin(column.question, column.option) or "at exactly the requirement"


def _yearly(column: Column) -> str:
    return formats.per(words.money(column.question, column.option.yearly_cost.total), " a year")


def _costs(column: Column) -> str:
    cost = column.option.yearly_cost
    if not cost.total > 0:
        return ""
    lead = f"With {words.charges(column.question)} for its violations," if cost.fines > 0 else "With it"
    return f"{lead} the rule costs {_yearly(column)}, {formats.percent(cost.pct_of_revenue)} of revenue."


def _weakness(column: Column) -> str:
    if not (column.passed and column.stresses):
        return ""
    if stress := column.fails_first:
        reached = words.compliance(column.question, stress.worst_period_pct)
        return f"It would fail with {stress_name(stress)}, at {reached}."
    return f"It still passes with {listed([stress_name(each) for each in column.stresses], 3)}."


def _alone(column: Column, with_prices: bool) -> Sentence:
    question = column.question
    option = column.option
    subject = f"{column.name} ({words.size(option)})"
    if option.battery and not (column.given.name or column.given.sizing):
        subject = f"a battery of {words.size(option)}"
    if math.isnan(option.worst_period_pct):
        return Sentence(text=f"{_setting(question)}, compliance is not defined: the record is too short to judge.")
    reached = words.compliance(question, option.worst_period_pct)
    where = "" if question.rule.period == "record" else f" in its worst {question.rule.period}"
    effect = f"keeps the rule {reached} of the time{where}"
    if option.design.controller != "none":
        free = evaluate(question, [question.plain("none")])[0]
        effect += f", against {words.compliance(question, free.worst_period_pct)} with no control"
    if column.passed is None:
        sentences = [f"{_setting(question)}, {subject} {effect}."]
        strong = [reached]
    else:
        outcome = f"{'passes' if column.passed else 'fails'} {_target(question)}"
        sentences = [f"{_setting(question)}, {subject} {outcome}, {_margin(column)}.", f"It {effect}."]
        strong = [outcome, reached]
    sentences += [_weakness(column), _costs(column) * with_prices]
    return Sentence(text=" ".join(filter(None, sentences)), strong=strong)


def _unjudged(columns: Sequence[Column], setting: str, ranks_costs: bool) -> Sentence:
    scored = [each for each in columns if math.isfinite(each.option.compliance_pct)]
    if not scored or any(each.question.requires_compliance for each in columns):
        return Sentence(text=f"{setting}, compliance is not defined: the record is too short to judge.")
    best = max(scored, key=lambda each: each.option.compliance_pct)
    reached = words.compliance(best.question, best.option.compliance_pct)
    text = f"{setting}, {_named(best)} keeps the rule best, {reached} of the time."
    strong = [f"{_named(best)} keeps the rule best"]
    priced = [each for each in columns if math.isfinite(each.option.cost)]
    if ranks_costs and priced:
        cheapest = min(reversed(priced), key=lambda each: each.option.cost)
        measure = "" if words.by_money(cheapest.question) else "a VLCOE of "
        least = "also costs least" if cheapest is best else f"{_named(cheapest)} costs least"
        subject = "It " if cheapest is best else ""
        text += f" {subject}{least}, at {measure}{words.cost(cheapest.question, cheapest.option)}."
        strong.append(least)
    return Sentence(text=f"{text} No compliance is required, so none passes or fails.", strong=strong)


def key_numbers(columns: Sequence[Column]) -> KeyNumbers:
    """Return each design's compliance as the rule judges it, or the main figures of a single one."""
    if len(columns) > 1:
        return KeyNumbers(items=[_compliance(each, each.name) for each in columns])
    question = columns[0].question
    option = columns[0].option
    share = f"{formats.percent(option.yearly_cost.pct_of_revenue)} of revenue"
    items = [
        _compliance(columns[0], words.judged(question)),
        KeyNumber(label="In violation", value=formats.amount(option.violation_minutes_per_year, "min"), note="a year"),
        KeyNumber(label="Curtailed", value=formats.percent(option.curtailed_pct), note="of the available energy"),
    ]
    if math.isfinite(option.yearly_cost.total):
        items.append(KeyNumber(label="Yearly cost", value=words.money(question, option.yearly_cost.total), note=share))
    return KeyNumbers(items=items)


def _compliance(column: Column, label: str) -> KeyNumber:
    note = words.size(column.option) if column.passed is None else f"{verdict(column)}: {margin(column)}"
    return KeyNumber(label=label, value=words.compliance(column.question, column.option.worst_period_pct), note=note)
