"""A site's PV and load on one time grid, read a piece at a time with the limiter applied."""

import dataclasses
import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.money.clock import SLOT_NS
from engine.ramps.limiters import curtail
from engine.self_use.kernels import hold, trim_once
from engine.self_use.parameters import Limiter
from engine.series.record import CHUNK_SAMPLES, Record
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats, Ints

_MINUTE_NS = SECONDS_PER_MINUTE * NS_PER_SECOND
# More than this (four years of seconds) comes only from holding a long record at a tiny step.
_MOST_SAMPLES = 130_000_000
# A standard profile is made a year at a time, and work is cancelled only between pieces.
_LONGEST_PIECE_NS = 2 * 366 * NS_PER_DAY


@dataclass(frozen=True)
class RiseLimit:
    """A limit on rises of generation, in % of rated power a minute. Infinity is no limit."""

    pct_min: float = math.inf
    limiter: Limiter = "enforced"

    def __post_init__(self) -> None:
        if not self.pct_min > 0 or self.limiter not in ("enforced", "published"):
            raise InputError("A limit must be above zero, and its limiter 'enforced' or 'published'.")


NO_LIMIT = RiseLimit()


@dataclass(frozen=True)
class Piece:
    """Whole days on the common grid, in kW. Day `first_day + i` is `edges[i]` up to `edges[i + 1]`."""

    offset: int
    first_day: int
    edges: Ints
    available: Floats
    load: Floats
    own_step: Floats  # the available power before it was held
    held: Ints | None  # the sample of `own_step` behind each sample of the grid, if they differ


@dataclass(frozen=True)
class Premises:
    """PV power from a plant of `rated_kw`, and a load that is already on the same calendar and clock."""

    pv: Record
    rated_kw: float
    load: Record
    gaps_as_zero: bool = False
    in_slots: bool = False  # the grid must fit the quarter hours of a tariff as well
    samples_a_row: int | None = None  # in a span of a longer record, that record's `summaries.block_samples`

    def __post_init__(self) -> None:
        if not 0 < self.rated_kw < math.inf:
            raise InputError("The rated power must be above zero.", field="plant.rated_kw")
        for record, role, field in ((self.pv, "PV", "data.column"), (self.load, "load", "use.load_column")):
            if record.quantity != "power":
                raise InputError(
                    f"The {role} must be power or energy, and {record.name or 'this record'} is not.", field=field
                )
        if self.samples > max(_MOST_SAMPLES, self.pv.length):
            raise InputError(
                f"Holding the PV data at the load's step would take {self.samples:,} samples. Choose a shorter period.",
                field="data.end",
            )

    @property
    def step_ns(self) -> int:
        """Return the step of the common grid: one that fits both records, or else the finer, at most a minute."""
        pv, load = self.pv, self.load
        fitting = math.gcd(pv.step_ns, load.step_ns, pv.start_ns - load.start_ns)
        fitting = math.gcd(fitting, SLOT_NS, pv.start_ns) if self.in_slots else fitting
        finer = min(pv.step_ns, load.step_ns, _MINUTE_NS)
        return fitting if fitting >= finer else pv.step_ns // math.ceil(pv.step_ns / finer)

    @property
    def step_h(self) -> float:
        """Return the step of the common grid in hours."""
        return self.step_ns / NS_PER_SECOND / SECONDS_PER_HOUR

    @property
    def samples(self) -> int:
        """Return the length of the common grid."""
        return self.pv.length * (self.pv.step_ns // self.step_ns)

    def times(self, indices: Ints) -> pd.DatetimeIndex:
        """Return the local times at which some samples of the common grid start."""
        return dataclasses.replace(self.pv, step_ns=self.step_ns).times(indices)

    @property
    def day_edges(self) -> Ints:
        """Return the samples of the common grid at which local days start, and its length."""
        return self.pv.day_edges * (self.pv.step_ns // self.step_ns)

    def slots(self, indices: Ints) -> Ints:
        """Return the quarter hours, counted from 1970 UTC, in which some samples of the common grid start."""
        return (self.pv.start_ns + indices * self.step_ns) // SLOT_NS

    def fitting_slots(self) -> "Premises":
        """Return the premises on a grid whose samples do not run from one quarter hour into the next."""
        fitted = dataclasses.replace(self, in_slots=True)
        return self if fitted.step_ns == self.step_ns or self.step_ns <= _MINUTE_NS else fitted

    def on(self, day: dt.date) -> "Premises":
        """Return one local day."""
        return dataclasses.replace(self, pv=self.pv.between(day, day + dt.timedelta(days=1)))

    def pieces(self, label: str = "") -> Iterator[Piece]:
        """Yield the whole in pieces, reporting progress. Negative readings count as zero."""
        step_ns = self.step_ns
        repeats = self.pv.step_ns // step_ns
        for chunk in self.pv.chunks(label, min(CHUNK_SAMPLES // repeats, _LONGEST_PIECE_NS // self.pv.step_ns)):
            own = _not_negative(chunk.values)
            if self.gaps_as_zero:
                for day in np.split(own, chunk.edges[1:-1]):
                    missing = np.isnan(day)
                    day[missing & ~missing.all()] = 0
            held = None if repeats == 1 else np.repeat(np.arange(own.size), repeats)
            start_ns = self.pv.start_ns + chunk.offset * self.pv.step_ns
            load = _held(self.load, start_ns, step_ns, own.size * repeats)
            available = own if held is None else own[held]
            yield Piece(chunk.offset * repeats, chunk.first_day, chunk.edges * repeats, available, load, own, held)

    def shared_pv(self) -> Record:
        """Return the PV power with a gap wherever the load has one."""
        pv = self.pv

        def source(lo: int, hi: int) -> Floats:
            load = _held(self.load, pv.start_ns + lo * pv.step_ns, pv.step_ns, hi - lo)
            values = np.nan_to_num(pv.read(lo, hi)) if self.gaps_as_zero else pv.read(lo, hi)
            return np.where(np.isnan(load), np.nan, values)

        return pv.derive(("shared with", self.load, self.gaps_as_zero), source)


def _not_negative(values: Floats) -> Floats:
    # Looking is several times quicker than writing, and there is rarely anything to change.
    return np.maximum(values, 0, out=values) if (values < 0).any() else values


def _held(record: Record, start_ns: int, step_ns: int, count: int) -> Floats:
    """Return a record's value in the middle of each of some finer steps."""
    middle_ns = start_ns + step_ns // 2 - record.start_ns
    first, last = middle_ns // record.step_ns, (middle_ns + (count - 1) * step_ns) // record.step_ns
    values = _not_negative(record.read(first, last + 1))
    if record.step_ns == step_ns:
        return values
    edges = -((middle_ns - np.arange(first, last + 2) * record.step_ns) // step_ns)
    return hold(values, np.clip(edges, 0, count))


class Inverter:
    """Applies one limit at the PV record's own step, and remembers its state from piece to piece."""

    def __init__(self, premises: Premises, limit: RiseLimit) -> None:
        self._rise_kw = limit.pct_min / 100 * premises.rated_kw * premises.pv.step_s / SECONDS_PER_MINUTE
        self._enforced = limit.limiter == "enforced"
        self._previous_kw = math.nan

    def output(self, piece: Piece) -> Floats:
        """Return the limited power of the next piece, on the common grid."""
        if math.isinf(self._rise_kw) or not piece.own_step.size:
            return piece.available
        limited = (curtail if self._enforced else trim_once)(piece.own_step, self._rise_kw, self._previous_kw)
        self._previous_kw = float((limited if self._enforced else piece.own_step)[-1])
        return limited if piece.held is None else limited[piece.held]
