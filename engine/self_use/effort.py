"""The memory and time that a self-consumption study takes, estimated before it starts."""

import datetime as dt
import math
from typing import Any

from engine.errors import Remedy
from engine.money.clock import SLOT_NS
from engine.runtime.settings import MB
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.premises import Premises
from engine.self_use.summaries import MOST_STEPS, most_rows
from engine.units import DAYS_PER_YEAR, NS_PER_DAY

# Measured on a page's answer, which runs some ten sweeps. A row is a step that batteries are run on.
_SWEEP_BYTES = 30 * MB
_TARIFF_SLOT_BYTES = 70
_PLAN_SLOT_BYTES = 25
_PEAK_PLAN_SLOT_BYTES = 110
_SOLVER_BYTES = 40 * MB
_IDEAL_SLOT_BYTES = 300
_SAMPLE_S = 1e-7
_ROW_S = 1e-5
_PLAN_SLOT_S = 2e-5
_PEAK_PLAN_SLOT_S = 2.5e-4
_IDEAL_SLOT_S = 2e-4


def needs(premises: Premises, options: SelfUseOptions, has_tariff: bool) -> dict[str, Any]:
    """Return the arguments of `work.bounded` and `work.require`."""
    span_ns = premises.pv.length * premises.pv.step_ns
    slots = span_ns / SLOT_NS
    memory_bytes = _SWEEP_BYTES * min(premises.samples / MOST_STEPS, 1)
    seconds = premises.samples * _SAMPLE_S + most_rows(premises) * _ROW_S
    if has_tariff:
        memory_bytes += slots * _TARIFF_SLOT_BYTES
    if options.dispatch != "surplus" and (options.demand_charge or options.import_limit_kw is not None):
        memory_bytes += slots * _PEAK_PLAN_SLOT_BYTES
        seconds += slots * _PEAK_PLAN_SLOT_S
    elif options.dispatch != "surplus":
        memory_bytes += slots * _PLAN_SLOT_BYTES
        seconds += slots * _PLAN_SLOT_S
    if options.dispatch == "ideal" and options.battery_kwh:
        memory_bytes += _SOLVER_BYTES + slots * _IDEAL_SLOT_BYTES
        seconds += slots * _IDEAL_SLOT_S
    days = math.ceil(span_ns / NS_PER_DAY)
    span = f"{days / DAYS_PER_YEAR:.0f} years" if days > 2 * DAYS_PER_YEAR else f"{days} days"
    last_year = None
    if days > DAYS_PER_YEAR + 1:
        last_day = premises.pv.time(premises.pv.length - 1).date()
        last_year = Remedy("Use the last year", {"data.start": str(last_day - dt.timedelta(DAYS_PER_YEAR - 1))})
    return {
        "what": f"Self-consumption over {span} with this tariff and dispatch",
        "memory_bytes": memory_bytes,
        "seconds": seconds,
        "advice": "Choose a shorter period.",
        "field": "data.end",
        "remedy": last_year,
    }
