"""One system, sample by sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.runtime.cache import cached
from engine.self_use.flows import Flows, Systems
from engine.self_use.ideal import ideal_books
from engine.self_use.premises import Inverter, Premises, RiseLimit
from engine.self_use.running import Running
from engine.self_use.summaries import Steps, merged
from engine.self_use.sweep import joined
from engine.units import Floats, Ints


@dataclass(frozen=True)
class Trace:
    """Some whole days: each sample's energy books in kWh, its start, its slot, and the battery's charge after it."""

    times: pd.DatetimeIndex
    flows: Flows
    held_kwh: Floats
    slots: Ints
    step_h: float


def traces(premises: Premises, limit: RiseLimit, system: Systems, running: Running | None = None) -> Iterator[Trace]:
    """Yield the first system's books at every sample, in pieces. Times that either record lacks are NaN.

    `running` is that system as the time before left it; without it, the battery starts empty.
    """
    running = running or Running.on(premises, limit, system)
    inverter, step_h = Inverter(premises, limit), premises.step_h
    for piece in premises.pieces("Following every sample"):
        samples, shared = piece.offset + np.arange(piece.load.size), ~np.isnan(piece.available + piece.load)
        rows = np.column_stack([piece.available, inverter.output(piece), piece.load, np.ones(shared.size)]) * step_h
        slots, before = premises.slots(samples), running.stored_kwh
        flows, held = running.traced(Steps(rows[shared], np.array([0, shared.sum()]), slots[shared]))
        # The battery rests through a gap.
        held = np.append(before, held)[np.cumsum(shared)]
        yield Trace(premises.times(samples), _with_gaps(flows, shared), held, slots, step_h)


def _with_gaps(flows: Flows, shared: np.ndarray) -> Flows:
    places = np.where(shared, np.cumsum(shared) - 1, -1)
    return flows.map(lambda values: np.append(values, np.nan)[places])


@cached
def exact_totals(premises: Premises, limit: RiseLimit, system: Systems) -> Flows:
    """Return the first system's books over the whole record, from every sample."""
    system, inverter = system.part(slice(1)), Inverter(premises, limit)
    parts = (merged(premises, piece, inverter.output(piece), 1) for piece in premises.pieces("Following every sample"))
    if system.is_ideal:
        totals = ideal_books(parts, premises.rated_kw, system).map(np.sum)
    else:
        running = Running.on(premises, limit, system)
        totals = joined([running.through(piece) for piece in running.pieces(parts)]).map(np.sum)
    # An emptied battery keeps the rounding of all its steps.
    return replace(totals, stored_kwh=0.0) if totals.stored_kwh < 1e-9 * system.battery_kwh[0] else totals
