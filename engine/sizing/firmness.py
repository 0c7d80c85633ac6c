"""How firm an optimum is: against the prices, and against the luck of the days that the record happens to hold."""

from dataclasses import dataclass

import numpy as np

from engine.ramps.compliance import compliance_pct
from engine.ramps.totals import Totals
from engine.runtime import progress
from engine.sizing.answer import Sizing
from engine.sizing.case import Case, Option
from engine.sizing.curve import curve_of
from engine.units import DAYS_PER_YEAR, SECONDS_PER_HOUR, Floats

SWING = 0.3
RESAMPLES = 1000
CONFIDENCE_PCT = 90
_SWUNG = (
    "pv_per_kw", "battery_per_kwh", "battery_per_kw", "battery_install",
    "penalty_down", "penalty_up", "upkeep_pct", "discount_pct",
)  # fmt: skip


@dataclass(frozen=True)
class Swing:
    """The optimum with one price, named as in `Prices`, lower and higher by `SWING`."""

    name: str
    low_value: float
    high_value: float
    low: Option
    high: Option


@dataclass(frozen=True)
class Interval:
    """Where the middle `CONFIDENCE_PCT` of resampled optima and of their VLCOE fall, and how often each size won."""

    capacity_kwh: tuple[float, float]
    vlcoe: tuple[float, float]
    wins_pct: dict[float, float]


def swung_values(case: Case) -> dict[str, tuple[float, float]]:
    """Return each price that is not zero, lower and higher by `SWING`."""
    prices = {name: getattr(case.prices, name) for name in _SWUNG}
    return {
        name: (value * (1 - SWING), min(value * (1 + SWING), case.prices.parameter(name).high or np.inf))
        for name, value in prices.items()
        if value
    }


def repriced(sizing: Sizing, name: str, value: float) -> Sizing:
    """Return the answer at another price, chosen among the options that are already simulated."""
    case = sizing.case.changed(prices={name: value})
    baselines = case.try_baselines([case.baseline_of(strategy) for strategy in sizing.baselines])
    batteries = case.try_batteries([option.battery for option in sizing.curve.batteries if option.battery])
    return Sizing(case, {option.strategy: option for option in baselines}, curve_of(case, batteries))


def tornado(sizing: Sizing) -> list[Swing]:
    """Return each price's swing of the cost that ranks the options, widest first."""
    swings, cost = [], sizing.case.cost
    for name, values in swung_values(sizing.case).items():
        low, high = (repriced(sizing, name, value).optimum for value in values)
        if low and high and abs(cost(high) - cost(low)) > 0:
            swings.append(Swing(name, *values, low, high))
    return sorted(swings, key=lambda swing: -abs(cost(swing.high) - cost(swing.low)))


def resample_days(sizing: Sizing, seed: int = 0) -> Interval | None:
    """Draw the record's days again with replacement, and choose the optimum each time. One day gives no interval."""
    case, options = sizing.case, sizing.curve.batteries
    coverage, required = case.coverage, case.rule.compliance_pct
    if coverage.days < 2 or sizing.optimum is None or np.isnan(sizing.optimum.vlcoe):
        return None
    chances = (coverage.hours_by_day > 0) / coverage.days
    uses = np.random.default_rng(seed).multinomial(coverage.days, chances, RESAMPLES).T.astype(np.float64)
    with np.errstate(divide="ignore"):
        to_year = DAYS_PER_YEAR / (coverage.weight_by_day @ uses)
    vlcoe, rank = np.empty((2, len(options), RESAMPLES))
    for row, option in enumerate(progress.steps(options, "Resampling the days")):
        assert option.battery
        days = case.days_of(option)
        totals = days.summed(uses)
        parts = case.costs(totals, option.battery, to_year)
        vlcoe[row] = rank[row] = parts.vlcoe
        if required is not None:
            rank[row] = np.where(_resampled_pct(case, days, uses) >= required, parts.lcoe, np.inf)
    rank[np.isnan(rank)] = np.inf
    # Where no battery passes, the need is at least the largest.
    winners = np.where(np.isfinite(rank).any(axis=0), rank.argmin(axis=0), len(options) - 1)
    capacities = np.array([option.battery_kwh for option in options])
    ends = [(100 - CONFIDENCE_PCT) / 2, (100 + CONFIDENCE_PCT) / 2]
    smallest, largest = np.percentile(capacities[winners], ends, method="nearest")
    lowest, highest = np.nanpercentile(vlcoe[winners, np.arange(RESAMPLES)], ends)
    wins = np.bincount(winners, minlength=len(options)) * 100 / RESAMPLES
    won = {float(kwh): float(share) for kwh, share in zip(capacities, wins, strict=True) if share}
    return Interval((float(smallest), float(largest)), (float(lowest), float(highest)), won)


def _resampled_pct(case: Case, days: Totals, uses: Floats) -> Floats:
    """Return the compliance of the worst period in each draw. A drawn day stays in its own period."""
    violations, counted = (case.periods.sums(row[:, None] * uses) for row in (days.violations, days["counted"]))
    judged = counted * case.terms.sample_s(case.power.step_s) >= SECONDS_PER_HOUR
    worst = np.where(judged, compliance_pct(violations, counted), np.inf).min(axis=0)
    return np.where(judged.any(axis=0), worst, compliance_pct(violations.sum(axis=0), counted.sum(axis=0)))
