"""A design's worst day, and its steps as a table."""

import datetime as dt

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.battery.design import Design
from engine.battery.traces import Trace
from engine.ramps.measures import Meter
from engine.ramps.rule import RuleTerms
from engine.series.record import Chunk
from engine.sizing.evaluation import days_of
from engine.sizing.question import Question
from engine.units import Floats


def worst_day(question: Question, design: Design) -> dt.date:
    """Return the day with the most violation energy, or the most violations if a compliance is required.

    Among equals, it is the one that would have the most with no control.
    """
    controlled = days_of(question, design)
    keys = [question.coverage.hours_by_day]
    for days in (days_of(question, question.plain("none")), controlled):
        energy_kwh = sum(days[f"{question.options.definition}_{way}"] for way in ("up", "down"))
        keys.append(np.round(energy_kwh / question.rated_kw, 9))  # rounding noise must not outrank a real difference
    if question.requires_compliance:
        keys.append(controlled.violations)
    return question.power.dates[int(np.lexsort(keys)[-1])]


def state_of_charge_pct(question: Question, battery: Design, trace: Trace) -> Floats:
    """Return the state of charge after each step, in % of nameplate capacity."""
    charge = question.battery.soc_min_pct + 100 * trace.stored_kwh / battery.capacity_kwh
    return np.where(np.isnan(trace.available_kw), np.nan, charge)


def shown_terms(question: Question) -> RuleTerms:
    """Return the terms by which violations are shown: those of the compliance, where one is required."""
    return question.terms if question.requires_compliance else question.count_terms


def measured_change_kw(question: Question, day: Trace) -> Floats:
    """Return the change of one day's output by `shown_terms`: NaN where nothing is measured."""
    power = question.power
    number = int(np.searchsorted(power.day_edges, day.offset))
    chunk = Chunk(day.offset, day.available_kw, number, np.array([0, day.available_kw.size]))
    changes_kw, _ = Meter(shown_terms(question), power).measure(chunk, day.delivered_kw)
    return changes_kw[0]


def ran_out_of(battery: Design, trace: Trace) -> NDArray[np.str_]:
    """Return "power" or "energy" for each violating step on which the battery is at that limit."""
    empty = trace.stored_kwh <= 1e-12 * battery.capacity_kwh
    return np.select([trace.broken == 0, trace.short_of_power(battery), empty], ["", "power", "energy"], "")


def trace_table(question: Question, design: Design, trace: Trace) -> pd.DataFrame:
    """Return a trace as a table with a row for each step. A gap is a row without values."""
    broken, steps = trace.broken, np.arange(trace.available_kw.size)
    gap = np.isnan(trace.available_kw)
    table = {
        "time": question.power.times(trace.offset + steps),
        "available_kw": trace.available_kw,
        "delivered_kw": trace.delivered_kw,
    }
    table["violation"] = np.select([broken > 0, broken < 0], ["up", "down"], "")
    if design.has_battery:
        table["ran_out_of"] = ran_out_of(design, trace)
        table["battery_discharge_kw"] = np.where(gap, np.nan, trace.battery_kw)
        table["state_of_charge_pct"] = state_of_charge_pct(question, design, trace).round(6) + 0.0
    return pd.DataFrame(table | ({"data": "synthetic"} if question.power.synthetic else {}))
