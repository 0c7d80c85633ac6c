"""The operator's rule in plain words, and the published rules to start from."""

import datetime as dt
import math

from dashboard.shared import formats
from dashboard.shared.view import Link, Notice
from engine.ramps.rule import MEASURES, Measure, Period, RampRule, WrittenLimit
from engine.ramps.sourced import SOURCED_RULES
from engine.units import SECONDS_PER_MINUTE

_MEASURED = {
    "step": "from each value to the next",
    "rolling": "as P(t) − P(t − {window})",
    "range": "as the range within that time",
    "means": "between the means of consecutive blocks of that length",
}
_PLANNERS_OWN = ("compliance_pct", "period")
_VERBS = {"both": "rise or fall", "up": "rise", "down": "fall"}
_ONE = {1: "a second", 60: "a minute", 3600: "an hour"}


def rule_sentence(rule: RampRule, rated_kw: float) -> str:
    """Return the whole rule in one sentence."""
    clauses = [_clause(each, rated_kw) for each in _limits(rule)]
    limits = " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    free = _free(rule, rated_kw)
    tolerance = f", with a tolerance of {formats.short(rule.tolerance_pct)} % of the limit" * bool(rule.tolerance_pct)
    each = "" if rule.period == "record" else f" in each {rule.period}"
    judged = each and f", judged{each}"
    if rule.compliance_pct is not None:
        judged = (
            f", for {'all' if rule.compliance_pct == 100 else f'{rule.compliance_pct:g} %'} of producing time{each}"
        )
    window = "window" if rule.further() else f"{formats.short(rule.window_s)} s"
    measured = _MEASURED[rule.measure or "rolling"].format(window=window)
    return f"Output may {limits}, measured {measured}{tolerance}{judged}{free}."


def rule_brief(rule: RampRule) -> str:
    """Return the limits in a few words, such as "2 MW/min and 1 MW/s"."""
    return " and ".join(
        f"{formats.short(each.amount)} {each.unit}/{formats.duration(each.window_s).removeprefix('1 ')}"
        + ("" if each.direction == "both" else f" {each.direction}")
        for each in _limits(rule)
    )


def method(rule: RampRule, unless_given: Measure = "rolling") -> str:
    """Return the name of the way of measuring, with its window."""
    measure, window = rule.measure or unless_given, _length(rule.window_s)
    named = {"rolling": f"rolling {window} difference", "range": f"range in a {window} window"}
    return named.get(measure, f"{window} block means" if measure == "means" else MEASURES[measure])


def compliance_text(value_pct: float, required_pct: float | None = None) -> str:
    """Return a compliance, with the digits that it needs not to seem to lie on the other side of a requirement."""
    for digits in range(3, 9):
        shown = float(f"{value_pct:.{digits}g}")
        if all((shown < bar) == (value_pct < bar) for bar in (100, required_pct or 100)):
            break
    return formats.amount(value_pct, "%", digits)


def period_name(start: dt.date, period: Period) -> str:
    """Return "June 2016", "the week from 6 June 2016" or "6 June 2016"."""
    day = formats.date(start)
    return {"month": f"{start:%B %Y}", "week": f"the week from {day}", "record": "the whole record"}.get(period, day)


def rule_changes(name: str) -> dict[str, str | None]:
    """Return the changes that put a published rule in place of the study's.

    The required compliance stays, and so does its period unless the published rule names one.
    """
    values = SOURCED_RULES[name].values | {"source": name}
    names = [each for each in RampRule.model_fields if each in values or each not in _PLANNERS_OWN]
    return {f"rule.{each}": values.get(each) for each in names}


def rule_links() -> list[Link]:
    """Return a button for each published rule."""
    return [Link(label=rule.place, changes=rule_changes(name)) for name, rule in SOURCED_RULES.items()]


def source_text(rule: RampRule, *, advises: bool = True) -> str:
    """Return where the rule comes from, or nothing if it is the planner's own."""
    if rule.source is None:
        return ""
    sourced = SOURCED_RULES[rule.source]
    own = {name: getattr(rule, name) for name in _PLANNERS_OWN}
    as_published = RampRule(**own | sourced.values, source=rule.source)
    origin = "This is the rule of" if rule == as_published else "This rule was changed from that of"
    text = f"{origin} {sourced.place}, second-hand from {sourced.source}. "
    text += "The source gives no required compliance and no penalty."
    if advises:
        text += " Confirm against your contract, and ask whether falls caused by cloud count at all."
    return text


def rule_text(rule: RampRule, rated_kw: float, *, advises: bool = True) -> str:
    """Return the rule and its source. Unless it `advises` the planner, it suits a report's reader."""
    return f"{rule_sentence(rule, rated_kw)} {source_text(rule, advises=advises)}".strip()


def rule_notice(rule: RampRule, rated_kw: float) -> Notice:
    """Return the rule and its source, for a page or a report."""
    return Notice(title="The rule", text=rule_text(rule, rated_kw))


def _limits(rule: RampRule) -> list[WrittenLimit]:
    unit, minutes = "%" if rule.unit == "pct" else "MW", rule.window_s / SECONDS_PER_MINUTE
    rates = {"both": rule.limit, "up": rule.limit, "down": rule.limit_down or rule.limit}
    ways = ("up", "down") if rule.direction == "both" and rates["down"] != rule.limit else (rule.direction,)
    further = [
        WrittenLimit(x.amount, x.unit, x.window_s, rule.direction if x.direction == "both" else x.direction)
        for x in rule.further()
    ]
    return [*(WrittenLimit(rates[way] * minutes, unit, rule.window_s, way) for way in ways), *further]


def _clause(limit: WrittenLimit, rated_kw: float) -> str:
    amount = f"{formats.short(limit.amount)} {limit.unit}"
    if limit.unit == "%":
        amount = f"{formats.power(limit.kw_s(rated_kw) * limit.window_s)} ({amount} of the rating)"
    within = next((text for seconds, text in _ONE.items() if seconds == limit.window_s), None)
    return f"{_VERBS[limit.direction]} by at most {amount} in {within or formats.duration(limit.window_s)}"


def _free(rule: RampRule, rated_kw: float) -> str:
    if math.isinf(rule.down_kw_s(rated_kw)):
        return "; falls are free"
    return "; rises are free" if math.isinf(rule.up_kw_s(rated_kw)) else ""


def _length(window_s: float) -> str:
    return "one-minute" if window_s == SECONDS_PER_MINUTE else formats.duration(window_s).replace(" ", "-")
