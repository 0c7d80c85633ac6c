"""A calm and a variable day, and one day in detail."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError, Remedy
from engine.money.clock import SLOT_H, SLOT_NS
from engine.self_use.case import SelfUseCase
from engine.self_use.coverage import Coverage
from engine.self_use.running import Running
from engine.self_use.summaries import Steps, steps_in_order
from engine.self_use.sweep import ideal_by_slot
from engine.self_use.trace import Trace, traces
from engine.units import Floats

# A day is offered only if it has this share of the usual hours.
_WELL_COVERED = 0.9


@dataclass(frozen=True)
class DayPair:
    """The two days that are compared."""

    calm: dt.date
    variable: dt.date


def pick_days(case: SelfUseCase, darr: Floats) -> DayPair:
    """Return the user's days, or else those with the lowest and highest DARR, which is given for each PV date.

    The calm day comes from the sunnier half of the days, since a dark overcast day is smooth as well.
    """
    coverage, dates, options = case.coverage, case.premises.pv.dates, case.options
    usable = _usable(coverage)
    sunny = usable & (coverage.day_kwh >= np.median(coverage.day_kwh[usable]))
    calm = np.where(sunny, np.nan_to_num(darr, nan=np.finfo(float).max), np.inf).argmin()
    variable = np.where(usable, np.nan_to_num(darr, nan=-1), -np.inf).argmax()
    return DayPair(options.calm_day or dates[calm], options.variable_day or dates[variable])


def _usable(coverage: Coverage) -> np.ndarray:
    producing = coverage.day_kwh > 0
    covered = producing & (coverage.day_hours >= _WELL_COVERED * coverage.usual_day_hours)
    return covered if covered.any() else producing


def checked_day(case: SelfUseCase, day: dt.date, field: str) -> int:
    """Return a date's place in the PV record, or raise `InputError` if it has nothing to show."""
    dates = case.premises.pv.dates
    remedy = Remedy("Let Sunramp pick the day", {field: None})
    if not dates[0] <= day <= dates[-1]:
        message = f"{day} is outside the PV data, which runs from {dates[0]} to {dates[-1]}."
        raise InputError(message, field=field, remedy=remedy)
    index = (day - dates[0]).days
    if not case.coverage.day_hours[index]:
        raise InputError(f"On {day} the PV data and the load share no time.", field=field, remedy=remedy)
    return index


def day_trace(case: SelfUseCase, day: dt.date) -> Trace:
    """Return the chosen system over one day, which starts as the days before left it. The ideal is in slots."""
    index, system = checked_day(case, day, "use.day"), case.systems()
    premises, day_alone = case.premises, case.premises.on(day)
    if system.is_ideal and (tariff := system.terms.tariff):
        books = ideal_by_slot(premises, case.limit, system)
        first, last = day_alone.slots(np.array([0, day_alone.samples - 1]))
        slots = np.arange(first, last + 1)
        times = pd.DatetimeIndex((slots * SLOT_NS).view("datetime64[ns]"), tz="UTC").tz_convert(premises.pv.local_zone)
        own = slots - tariff.first_slot
        return Trace(times, books.at(own), np.maximum(books.stored_kwh.cumsum()[own], 0), slots, SLOT_H)
    running = Running.on(premises, case.limit, system)
    if case.options.battery_kwh:
        for piece in running.pieces(_steps_before(case, index)):
            running.through(piece)
    return next(traces(day_alone, case.limit, system, running))


def _steps_before(case: SelfUseCase, days: int) -> Iterator[Steps]:
    for steps in steps_in_order(case.premises, case.limit):
        held = steps.edges.size - 1
        yield steps.days(0, min(days, held))
        days -= held
        if days <= 0:
            return
