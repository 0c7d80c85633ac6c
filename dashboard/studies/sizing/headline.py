"""The answer to a sizing question: its sentence and its key numbers."""

import math

from dashboard.shared import formats
from dashboard.shared.designs import periods, words
from dashboard.shared.rule import method, rule_brief
from dashboard.shared.view import KeyNumber, KeyNumbers, Sentence
from engine.sizing.answer import Answer
from engine.sizing.coverage import LEAST_HOURS_FOR_VLCOE
from engine.sizing.option import Option
from engine.sizing.pricing import energy_price
from engine.sizing.question import Question
from engine.units import SECONDS_PER_HOUR


def headline(answer: Answer) -> Sentence:
    """Return which design is recommended, what it costs, what it curtails, and what compliance it reaches."""
    question = answer.question
    best = answer.recommended
    if not question.coverage.highest_kw:
        return Sentence(
            text="This record holds no power at all, so there is no ramp to limit and VLCOE is not defined."
        )
    if not answer.has_recommendation:
        return _out_of_reach(answer) if question.requires_compliance else _too_short(answer)
    verdict, strong = _with_battery(answer) if best.battery else _without_battery(question, best)
    sentences = [f"{_setting(question)}, {verdict}.", _edge(answer), _costs(question, best), _effect(question, best)]
    if words.containers(best) and answer.optimum:
        sentences.append(f"At any size and the study's prices, the best battery is {words.size(answer.optimum)}.")
    amounts = [words.money(question, best.battery_price)] if best.battery else []
    if words.by_money(question):
        amounts.append(words.cost(question, best))
    return Sentence(text=" ".join(filter(None, sentences)), strong=[strong, *amounts])


def headline_without_prices(answer: Answer) -> Sentence:
    """Return the recommended design, what it curtails, and what compliance it reaches."""
    question = answer.question
    best = answer.recommended
    if not (question.coverage.highest_kw and answer.has_recommendation):
        return headline(answer)  # with no design, that names no cost
    design = f"a battery of {words.size(best)}" if best.battery else f"{words.doing(best)}, with no battery"
    aim = f" for {_target(question)}" if question.requires_compliance else ""
    return Sentence(
        text=f"{_setting(question)}, the design{aim} is {design}. {_effect(question, best)}", strong=[design]
    )


def _setting(question: Question) -> str:
    return f"At {rule_brief(question.rule)} on this {formats.power(question.rated_kw)} plant"


def _target(question: Question) -> str:
    each = "" if question.rule.period == "record" else f" in each {question.rule.period}"
    return f"{question.rule.compliance_pct:g} % compliance{each}"


def _with_battery(answer: Answer) -> tuple[str, str]:
    question = answer.question
    best = answer.recommended
    size = words.size(best)
    battery = f"about {size}" if question.is_estimate else size
    if product := words.containers(best):
        battery += f" ({product})"
    if best.design.skill:
        battery += ", with the nowcast"
    if question.requires_compliance:
        return f"the cheapest way to reach {_target(question)} is a battery of {battery}", size
    return f"the cheapest battery is {battery}", size


def _without_battery(question: Question, best: Option) -> tuple[str, str]:
    if question.requires_compliance:
        return f"{_target(question)} needs no battery: {words.doing(best)} is cheapest", "needs no battery"
    return f"no battery pays: {words.doing(best)} is cheapest, at {words.cost(question, best)}", "no battery pays"


def _edge(answer: Answer) -> str:
    if not (answer.at_edge and answer.recommended is answer.optimum):
        return ""
    if len(answer.curve.batteries) == 1:
        return "That is the only size tried."
    end = "smallest" if answer.optimum is answer.curve.batteries[0] else "largest"
    return f"That is the {end} tried, not an optimum."


def _costs(question: Question, best: Option) -> str:
    sentences = [f"It costs {words.money(question, best.battery_price)} to buy."] if best.battery else []
    if best.yearly_cost.total > 0:
        share = f"{formats.percent(best.yearly_cost.pct_of_revenue)} of revenue"
        if question.prices.energy_price is None:
            share += " with energy valued at the plant's own LCOE"
        lead = f"With {words.charges(question)} for its violations" if best.yearly_cost.fines > 0 else "In all"
        sentences.append(f"{lead}, the rule costs {words.money(question, best.yearly_cost.total)} a year, {share}.")
    return " ".join(sentences)


def _effect(question: Question, best: Option) -> str:
    text = "The plant curtails nothing"
    if best.curtailed_pct:
        text = f"The plant curtails {formats.percent(best.curtailed_pct)} of its energy"
    if math.isnan(best.compliance_pct):
        return f"{text}."
    text += f" and keeps the rule {words.compliance(question, best.compliance_pct)} of the time"
    details = "; ".join(filter(None, [periods.worst_period(question, best), words.margin(question, best)]))
    return f"{text} ({details})." if details else f"{text}."


def _out_of_reach(answer: Answer) -> Sentence:
    question = answer.question
    nearest = answer.recommended
    if math.isnan(nearest.compliance_pct):
        reason = "compliance is not defined: no whole window of this record has power in it"
        return Sentence(text=f"{_setting(question)}, {reason}.")
    what = words.size(nearest) if nearest.battery else words.doing(nearest)
    text = f"{_setting(question)}, no battery tried reaches {_target(question)}. The nearest is {what}."
    return Sentence(text=f"{text} {_effect(question, nearest)}", strong=["no battery tried reaches"])


def _too_short(answer: Answer) -> Sentence:
    question = answer.question
    free = answer.baselines["none"]
    count = free.violations_up + free.violations_down
    violations = formats.plural(count, "violation")
    text = f"{_setting(question)}, this record has {violations} with no control."
    enough = [each for each in answer.curve.batteries if not each.violations_up + each.violations_down]
    if count and enough:
        text += f" A battery of {words.size(enough[0])} removes them all."
    held = formats.duration(question.coverage.hours * SECONDS_PER_HOUR)
    text += f" It holds only {held} of data, and a VLCOE needs {LEAST_HOURS_FOR_VLCOE:g} h, so no size is recommended."
    return Sentence(text=text, strong=[violations])


def key_numbers(answer: Answer) -> KeyNumbers:
    """Return the recommendation's battery, cost, curtailment and compliance."""
    question = answer.question
    best = answer.recommended
    items = [_battery(answer)]
    if best.battery:
        items.append(_price(answer) if words.by_money(question) else _peak(question, best))
    curtailed = f"{formats.energy(best.curtailed_pct / 100 * best.available_kwh * question.coverage.to_year)} a year"
    if math.isnan(question.coverage.to_year):
        curtailed = "of the available energy"
    kept = words.compliance(question, best.worst_period_pct)
    items += [
        _cost(answer),
        KeyNumber(label="Curtailed", value=formats.percent(best.curtailed_pct), note=curtailed),
        KeyNumber(label=words.judged(question), value=kept, note=method(question.rule)),
    ]
    return KeyNumbers(items=items)


def _battery(answer: Answer) -> KeyNumber:
    best = answer.recommended
    if not best.battery:
        return KeyNumber(label="Battery", value="Not needed", note=words.doing(best))
    note = words.containers(best) or words.control(best).lower()
    near_kwh = answer.curve.near_kwh
    if near_kwh and best is answer.optimum and not (words.by_money(answer.question) or answer.at_edge):
        note = f"within 1 %: {formats.energy_range(*near_kwh)}"
    if _edge(answer):
        note = "not an optimum"
    return KeyNumber(label="Best battery", value=formats.energy(best.battery_kwh), note=note)


def _price(answer: Answer) -> KeyNumber:
    best = answer.recommended
    note = "installed" if math.isnan(best.life_years) else f"lasts {words.years(best.life_years)}"
    if words.has_no_quotes(answer) and not best.design.quote:
        note += "; illustrative"
    return KeyNumber(label="Price to buy", value=words.money(answer.question, best.battery_price), note=note)


def _peak(question: Question, best: Option) -> KeyNumber:
    note = f"{formats.number(best.c_rate)} C; worst minute {words.worst_minute(question, best)} of rating"
    return KeyNumber(label="Peak battery power", value=formats.power(best.peak_battery_kw), note=note)


def _cost(answer: Answer) -> KeyNumber:
    question = answer.question
    best = answer.recommended
    if words.by_money(question):
        note = f"energy at {words.per_energy(question, energy_price(question, best))}"
        return KeyNumber(label="Yearly cost", value=words.money(question, best.yearly_cost.total), note=note)
    note = f"{words.cost(question, answer.baselines['none'])} with no control"
    return KeyNumber(label="VLCOE", value=words.cost(question, best), note=note)
