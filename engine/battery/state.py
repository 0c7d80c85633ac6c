"""How the kernels are told of some designs: up to `LANES` under one kind of controller, with the same terms."""

import datetime as dt
import math
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from engine.battery import control, counting
from engine.battery.design import Design
from engine.battery.lanes import LANES
from engine.ramps.compliance import Periods
from engine.ramps.measures import steps_per_minute
from engine.ramps.nowcast import forecast_ceiling
from engine.ramps.rule import PRODUCING, Period, RuleTerms
from engine.ramps.scoring import StepLimits
from engine.runtime import cache
from engine.series.record import LONG_SAMPLES, Chunk, Record
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats, Ints

NO_FORECAST = np.empty(0)
_MEASURES = {"range": counting.RANGE, "means": counting.MEANS}


def kind_of(design: Design) -> int:
    """Return the controller as the kernels know it. Where falls are free, nothing is held back for them."""
    if design.controller == "window":
        return control.WINDOW
    if design.terms.down_kw_s == math.inf or (design.controller == "standard" and not design.horizon_s):
        return control.STANDARD
    return control.CEILING


def forecast_of(design: Design, power: Record, chunk: Chunk) -> Floats:
    """Return what a design's forecast allows in a chunk, or an empty array if it has none."""
    if not design.horizon_s or design.terms.down_kw_s == math.inf:
        return NO_FORECAST
    outlook = (design.terms, design.horizon_s, design.skill)
    compute = partial(forecast_ceiling, power, chunk, *outlook)
    if not design.skill or power.length >= LONG_SAMPLES:
        return compute()
    # A search asks for this in each of its rounds. The kernel is compiled for arrays that can be written to.
    key = cache.key_of("nowcast", power, chunk.offset, chunk.values.size, outlook)
    return cache.remember(key, compute, shared=False).copy()


def pace_of(design: Design, step_s: float) -> control.Pace:
    """Return the changes that the controller allows itself."""
    terms = design.terms
    lag = terms.limits[0].steps(step_s)
    rise = terms.up_kw_s * step_s
    fall = terms.down_kw_s * step_s
    if design.controller != "window":
        return control.Pace(rise, fall, rise * lag, fall * lag, fall)
    # Keeping the tightest rate over the main window keeps every limit over a multiple of it, and every limit that
    # allows as much in less time. Any other is kept step by step.
    others = [(limit, limit.steps(step_s)) for limit in terms.limits if limit.steps(step_s) % lag]
    step_rise = _tightest([(limit.up_kw_s * step_s, steps) for limit, steps in others], rise * lag, lag)
    step_fall = _tightest([(limit.down_kw_s * step_s, steps) for limit, steps in others], fall * lag, lag)
    return control.Pace(step_rise, step_fall, rise * lag, fall * lag, fall)


def _tightest(limits: list[tuple[float, int]], window_kw: float, lag: int) -> float:
    unkept = (step_kw for step_kw, steps in limits if step_kw * steps < window_kw * math.ceil(steps / lag))
    return min(unkept, default=math.inf)


def scoring_of(designs: Sequence[Design], power: Record, energies: bool = True) -> counting.Scoring:
    """Return what the kernels count as a violation."""
    terms, step_s = designs[0].terms, power.step_s
    steps = StepLimits.under(terms, step_s)
    limits = terms.scored(step_s)
    lags = np.array([limit.steps(step_s) for limit in limits])
    return counting.Scoring(
        rise=steps.rise,
        fall=steps.fall,
        tolerance=steps.tolerance,
        minute=min(steps_per_minute(step_s), power.length),
        lags=lags,
        falls=np.array([limit.down_kw_s for limit in limits]) * lags * step_s + steps.tolerance,
        measure=_MEASURES.get(terms.measure, counting.DIFFERENCE),
        producing_kw=PRODUCING * terms.rated_kw,
        feedback=any(design.budget for design in designs),
        energies=energies,
    )


def calendar_of(designs: Sequence[Design], power: Record) -> Ints:
    """Return a row for each day: whether the count for a budget starts afresh, and its first sample's place in it."""
    calendar = np.zeros((len(power.dates), 2), np.int64)
    if budget := next((design.budget for design in designs if design.budget), None):
        calendar[list(_first_days(power.dates[0], len(power.dates), budget.period)), 0] = 1
    start = power.time(0).tz_localize(None)
    calendar[0, 1] = (start - start.normalize()).value // power.step_ns
    return calendar


@lru_cache(maxsize=8)  # each of a search's hundred groups asks
def _first_days(first: dt.date, days: int, period: Period) -> tuple[int, ...]:
    return tuple(Periods.of([first + dt.timedelta(day) for day in range(days)], period).first_days)


def starting_state(designs: Sequence[Design], power: Record) -> counting.State:
    """Return some designs at the start of a record. The last fills the spare lanes."""
    table = zero_rows(control.TABLE_ROWS)
    for lane, design in enumerate(designs):
        for row, value in _column(design, power.step_s).items():
            table[row, lane:] = value
    memory = zero_rows(_memory_rows(designs[0], power))
    rows = _ring_rows(designs[0].terms, power)
    return counting.State(table, memory, zero_rows(rows), np.zeros(rows), np.zeros(counting.CLOCKS, np.int64))


def zero_rows(*shape: int) -> Floats:
    """Return rows of `LANES` zeros that each fill one line of the processor's cache. A row across two is slower."""
    size = math.prod(shape) * LANES
    spare = np.zeros(size + LANES)
    skipped = -spare.ctypes.data % (LANES * spare.itemsize) // spare.itemsize
    return spare[skipped : skipped + size].reshape(*shape, LANES)


def state_bytes(design: Design, power: Record) -> int:
    """Return the memory that a design's group takes for its windows."""
    return 8 * (LANES + 1) * (_memory_rows(design, power) + _ring_rows(design.terms, power))


def _memory_rows(design: Design, power: Record) -> int:
    if design.controller != "window":
        return control.MEMORY_ROWS
    return control.MEMORY_ROWS + 2 * min(design.terms.limits[0].steps(power.step_s), power.length)


def _ring_rows(terms: RuleTerms, power: Record) -> int:
    longest = max(limit.steps(power.step_s) for limit in terms.limits)
    if terms.measure == "means":  # two blocks of a further limit, behind one of the main limit
        longest *= 3
    remembered = min(max(longest, steps_per_minute(power.step_s)), power.length)
    return 1 << (remembered + counting.STRETCH).bit_length()


def _column(design: Design, step_s: float) -> dict[int, float]:
    usable = design.usable_kwh * SECONDS_PER_HOUR / step_s
    eta = math.sqrt(design.round_trip)
    headroom_kw = design.ceiling.headroom * design.terms.down_kw_s * SECONDS_PER_MINUTE
    has_ceiling = design.controller in ("held", "adaptive", "guarantee") and design.terms.down_kw_s < math.inf
    return {
        control.USABLE: usable,
        control.POWER: design.power_kw if design.has_battery else 0.0,
        control.REST: design.rest_share * usable,
        control.STORED: design.rest_share * usable,
        control.PULL: step_s / max(design.recharge_s, step_s),
        control.ETA: eta,
        control.INVERSE_ETA: 1 / eta,
        control.RECOVERY: 0.0 if design.controller == "guarantee" else min(step_s / design.ceiling.recovery_s, 1.0),
        control.HEADROOM: headroom_kw if has_ceiling else math.inf,
        control.BUDGET: design.budget.share_of_samples if design.budget else math.nan,
    }
