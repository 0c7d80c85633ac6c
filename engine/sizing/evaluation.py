"""Designs simulated on a question's record, and priced."""

import dataclasses
import datetime as dt
from collections.abc import Sequence

import numpy as np

from engine.battery.design import Design
from engine.battery.simulate import batches, simulate
from engine.battery.traces import follow
from engine.ramps.compliance import Periods
from engine.ramps.rule import Period
from engine.ramps.totals import Totals
from engine.runtime import progress
from engine.sizing.option import Option, Outcome
from engine.sizing.pricing import price
from engine.sizing.question import Question
from engine.units import Floats


def evaluate(question: Question, designs: Sequence[Design], to_check: Design | None = None) -> list[Option]:
    """Simulate and price some designs.

    Those that are not in the cache share one pass over the record. So does one that will be `checked` afterwards.
    """
    outcomes = []
    for some in progress.steps(batches(question.power, designs)):
        wanted = [*some, *(at_end_of_life(question, each) for each in some)]
        days = dict(zip(wanted, simulate(question.power, wanted, to_check), strict=True))
        outcomes += [outcome_of(question, each, days[each], days[at_end_of_life(question, each)]) for each in some]
    return price(question, outcomes)


def at_end_of_life(question: Question, design: Design) -> Design:
    """Return the design that the required compliance must hold for."""
    if not question.requires_compliance or question.battery.end_of_life_pct == 100:
        return design
    return design.faded(question.battery.end_of_life_pct / 100)


def outcome_of(question: Question, design: Design, days: Totals, faded_days: Totals) -> Outcome:
    """Return what a design's totals for each day come to, when new and at the end of its life."""
    worst = question.periods.worst(days.violations, days["counted"], question.sample_s)
    faded = worst
    if faded_days is not days:
        faded = question.periods.worst(faded_days.violations, faded_days["counted"], question.sample_s)
    return Outcome(design, days.summed(), *worst, faded[1])


def checked(question: Question, option: Option) -> Option:
    """Return an option with its violations counted again, by the code that checks a plant's export.

    The sweep's own count is quick because it assumes that no rise can violate.
    """
    design = option.design
    if design.baseline:  # these are always counted so
        return option
    days = {}
    for each in dict.fromkeys([design, at_end_of_life(question, design)]):
        followed = follow(question.power, each)
        days[each] = Totals(simulate(question.power, [each])[0].values.copy())
        days[each]["measured_up"][:] = followed.rises
        days[each]["measured_down"][:] = followed.falls
    outcome = outcome_of(question, design, days[design], days[at_end_of_life(question, design)])
    return price(question, [outcome])[0]


def days_of(question: Question, design: Design) -> Totals:
    """Return a design's totals for each day."""
    return simulate(question.power, [design])[0]


def compliance_by_period(question: Question, design: Design, period: Period) -> tuple[list[dt.date], Floats]:
    """Return the start of each period, and a design's compliance in it: NaN where a period is too short to judge."""
    days = days_of(question, design)
    periods = Periods.of(question.power.dates, period)
    return periods.starts, periods.judged_pct(days.violations, days["counted"], question.sample_s)


def worst_month(question: Question, design: Design) -> tuple[dt.date, float] | None:
    """Return the start and the compliance of a design's worst month, if the record has several to judge."""
    starts, each_pct = compliance_by_period(question, design, "month")
    if np.count_nonzero(~np.isnan(each_pct)) < 2:
        return None
    return starts[np.nanargmin(each_pct)], float(np.nanmin(each_pct))


def under_other_weather(question: Question, design: Design) -> Option:
    """Return a design held fixed on another question's power, at the coarse step where there is one."""
    rough = question.estimate or question
    return evaluate(rough, [dataclasses.replace(design, terms=rough.terms)])[0]
