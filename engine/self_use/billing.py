"""From what the planner entered to the terms that the sweeps run under."""

import calendar
import math

import numpy as np

from engine.money.clock import LocalClock
from engine.money.tariff import SIDES, Placed, period_prices, series_prices
from engine.money.tariff_options import Side, TariffOptions
from engine.self_use.coverage import HOURS_PER_DAY, WHOLE_DAY_H, Coverage
from engine.self_use.terms import GridTerms, Tariff
from engine.series.record import Record
from engine.units import Floats, Ints


def is_plain(options: TariffOptions, series: dict[Side, Record]) -> bool:
    """Return whether the options say for certain that prices are flat and change no energy flow."""
    varies = series or options.import_periods or options.export_periods
    return not varies and _is_unhindered(options, options.export_price)


def _is_unhindered(options: TariffOptions, export_price: float) -> bool:
    limits = (options.export_limit_kw, options.export_limit_pct, options.import_limit_kw)
    return limits == (None,) * 3 and not options.demand_charge and options.dispatch == "surplus" and export_price >= 0


def terms_for(
    options: TariffOptions, series: dict[Side, Record], clock: LocalClock, coverage: Coverage
) -> tuple[GridTerms, list[Placed]]:
    """Return the terms, and how each series was placed."""
    wall = clock.wall
    covered = coverage.day_hours[clock.day] > 0
    rows = np.zeros((wall.size, 4))
    buy, sell, demand, month = rows.T
    placed = []
    for side, prices in zip(SIDES, (buy, sell), strict=True):
        if side in series:
            values, how = series_prices(clock, series[side], side, f"use.{side}_prices", covered)
            prices[:] = values * getattr(options, f"{side}_factor") + getattr(options, f"{side}_surcharge")
            placed.append(how)
        else:
            prices[:] = period_prices(clock, getattr(options, f"{side}_price"), getattr(options, f"{side}_periods"))
    if _is_constant(buy) and _is_constant(sell) and _is_unhindered(options, sell[0]):
        return GridTerms(float(buy[0]), float(sell[0])), placed
    month[:] = wall.year * 12 + wall.month - 1
    if options.demand_charge:
        demand[:] = options.demand_charge * _month_shares(month.astype(np.int64), clock.day, coverage)
    tariff = Tariff(clock.first_slot, rows, clock.quarter, clock.weekday, options.demand_charge)
    terms = GridTerms(
        tariff=tariff,
        export_kw=_or_none(options.export_limit_kw),
        export_share=_or_none(options.export_limit_pct) / 100,
        import_kw=_or_none(options.import_limit_kw),
        dispatch=options.dispatch,
        grid_charging=options.grid_charging,
    )
    return terms, placed


def _or_none(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _is_constant(prices: Floats) -> bool:
    return bool(np.ptp(prices) <= 1e-12 * abs(prices[0]))


def _month_shares(month: Ints, day: Ints, coverage: Coverage) -> Floats:
    """Return for each slot the share of its month that the data covers."""
    months = np.arange(month.min(), month.max() + 1)
    place = month - months[0]
    slots_a_day = np.bincount(day, minlength=coverage.day_hours.size)
    # A meter's peak is charged by time, whenever the sun shines.
    is_whole_time = coverage.usual_day_hours > WHOLE_DAY_H
    day_shares = coverage.day_hours / HOURS_PER_DAY if is_whole_time else coverage.day_shares
    days = np.bincount(place, (day_shares / np.maximum(slots_a_day, 1))[day])
    lengths = np.array([calendar.monthrange(each // 12, each % 12 + 1)[1] for each in months.tolist()])
    return np.minimum(days / lengths, 1)[place]
