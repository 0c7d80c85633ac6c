"""A regular series in time whose values stay on disk until a piece of it is read."""

import dataclasses
import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.runtime import cache, progress, work
from engine.runtime.lazy import cached_property
from engine.series.from_pandas import on_grid
from engine.series.zones import offset_name, zone, zone_at
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR, Floats, Ints

Quantity = Literal["ghi", "poa", "power", "temp_air", "price", "dhi", "dni"]
_LIGHT: tuple[Quantity, ...] = ("ghi", "poa", "dhi", "dni")
UNITS: dict[Quantity, str] = {**dict.fromkeys(_LIGHT, "W/m²"), "power": "kW", "temp_air": "°C", "price": "per kWh"}
# What may go with irradiance or power, and cannot stand in for it.
COMPANIONS: dict[Quantity, str] = {
    "temp_air": "an air temperature",
    "price": "a price",
    "dhi": "only the diffuse irradiance",
    "dni": "only the direct irradiance",
}
_FACTORS: dict[Quantity, dict[str, float]] = {
    **{quantity: {"W/m²": 1.0, "W/m2": 1.0} for quantity in _LIGHT},
    "power": {"W": 1e-3, "kW": 1.0, "MW": 1e3},
    "temp_air": {"°C": 1.0, "C": 1.0},
    "price": {"per kWh": 1.0, "cent/kWh": 0.01, "per MWh": 1e-3},
}
# These fall below zero, may stay the same for days, and add up to no energy.
SIGNED: tuple[Quantity, ...] = ("temp_air", "price")
Source = Callable[[int, int], Floats]

# About four days of seconds: large enough to hide the cost of a call, small enough for many jobs at once.
CHUNK_SAMPLES = 350_000
# From this length on, a pass over a record is a wait: about five weeks of seconds.
LONG_SAMPLES = 3_000_000
# The least that a pass holds for each sample of a chunk: its values, and a few arrays made from them.
_PASS_BYTES = 32
# A clock further than this from the sun is not the site's own, and would cut its days in two.
FOREIGN_CLOCK_H = 3.5


@dataclass(frozen=True)
class Site:
    """A place, in degrees north and east."""

    latitude: float
    longitude: float


@dataclass(frozen=True)
class Chunk:
    """Some whole local days of a record. Day `first_day + i` is `values[edges[i]:edges[i + 1]]`."""

    offset: int
    values: Floats
    first_day: int
    edges: Ints


@dataclass(frozen=True)
class LightParts:
    """Global horizontal irradiance as it was given, with its diffuse or its direct normal part or both, on one grid."""

    ghi: "Record"
    dhi: "Record | None"
    dni: "Record | None"


@dataclass(frozen=True)
class Record:
    """Interval means at a fixed step, in the unit that `UNITS` gives for the quantity. NaN marks a gap.

    Sample `i` covers the step that starts at `start_ns + i * step_ns`, in nanoseconds since 1970 UTC.
    `key` identifies the values: two records with one key hold the same numbers.
    """

    key: str
    source: Source = field(repr=False, compare=False)
    start_ns: int
    step_ns: int
    length: int
    quantity: Quantity
    tz: str = "UTC"
    site: Site | None = None
    name: str = ""
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    tz_assumed: bool = False  # the stamps named no zone, so they show some local clock, whatever `tz` says
    parts: LightParts | None = field(default=None, repr=False)  # stays with a period cut from it, and with its seconds
    signed_source: Source | None = field(default=None, repr=False, compare=False)  # see `counted_from_zero`
    tz_guessed: bool = False  # `tz` is only one of the zones whose clocks change as the stamps do

    @classmethod
    def from_values(
        cls, values: ArrayLike, start: str | dt.datetime, step_s: float, quantity: Quantity, **details: Any
    ) -> "Record":
        """Return a record of values in memory. A `start` without an offset is read in the zone `tz`."""
        array = np.array(values, dtype=np.float64)
        if array.ndim != 1 or not array.size or np.isinf(array).any() or not step_s > 0:
            raise InputError(
                "A record needs a flat, non-empty list of finite values (NaN for a gap) and a positive step."
            )
        stamp = pd.Timestamp(start)
        if stamp.tzinfo is None:
            stamp = stamp.tz_localize(zone(details.get("tz", "UTC")))
        details.setdefault("tz", getattr(stamp.tzinfo, "key", None) or offset_name(stamp.utcoffset().total_seconds()))
        start_ns, step_ns = stamp.as_unit("ns").value, round(step_s * NS_PER_SECOND)
        key = cache.key_of(array)
        return cls(key, lambda lo, hi: array[lo:hi].copy(), start_ns, step_ns, array.size, quantity, **details)

    @classmethod
    def from_series(
        cls,
        series: pd.Series,
        quantity: Quantity,
        *,
        unit: str | None = None,
        stamps: Literal["start", "end"] = "start",
        **details: Any,
    ) -> "Record":
        """Return a record of a pandas series on a regular `DatetimeIndex`. Rows that are left out become gaps.

        `unit` is that of `UNITS` unless given: pvlib's power is in "W". `stamps` says which end of its interval a stamp
        marks. An index without a zone is read in the zone `tz`.
        """
        factors = _FACTORS.get(quantity)
        if factors is None:
            raise InputError(f"The quantity must be one of {', '.join(UNITS)}, not {quantity!r}.")
        if (unit := unit or UNITS[quantity]) not in factors:
            raise InputError(f"The unit of {quantity} must be one of {', '.join(factors)}, not {unit!r}.")
        if stamps not in ("start", "end"):
            raise InputError(f"Timestamps mark the 'start' or the 'end' of their interval, not {stamps!r}.")
        values, first, step, tz = on_grid(series, details.get("tz"))
        details = {"name": str(series.name or ""), "tz": tz or "UTC", "tz_assumed": tz is None} | details
        values = values * factors[unit] if quantity not in _LIGHT else np.maximum(values * factors[unit], 0)
        record = cls.from_values(
            values, first - step if stamps == "end" else first, step.total_seconds(), quantity, **details
        )
        return record.counted_from_zero() if quantity == "power" and (values < 0).any() else record

    def counted_from_zero(self) -> "Record":
        """Return this power as PV has it, with zero for negative values. `signed` brings those back."""
        source = self.source
        clipped = self.derive("from zero", lambda lo, hi: np.clip(source(lo, hi), 0, np.inf))
        return dataclasses.replace(clipped, signed_source=source)

    def signed(self) -> "Record":
        """Return this power as the meter gave it, with any negative values that count as zero in it."""
        return self.derive("signed", self.signed_source) if self.signed_source else self

    def with_parts(self, *, dhi: "Record | None" = None, dni: "Record | None" = None) -> "Record":
        """Return this horizontal irradiance with its diffuse or direct normal light, for tilted panels to use."""
        grids = {(each.start_ns, each.step_ns) for each in (self, dhi, dni) if each}
        if self.quantity != "ghi" or len(grids) > 1:
            raise InputError("Direct and diffuse irradiance go with horizontal irradiance of the same start and step.")
        alone = dataclasses.replace(self, parts=None)
        return dataclasses.replace(self, parts=LightParts(alone, dhi, dni)) if dhi or dni else alone

    def to_series(self) -> pd.Series:
        """Return all values, in the unit of `UNITS`, by the local time at which each interval starts."""
        return pd.Series(self.read(), self.times(np.arange(self.length)), name=self.name or self.quantity)

    @cached_property
    def cache_key(self) -> str:
        """Return what stands for this record in the cache."""
        grid = (self.start_ns, self.step_ns, self.length)
        return cache.key_of(self.key, *grid, self.quantity, self.tz, self.site, self.synthetic, self.parts)

    @property
    def step_s(self) -> float:
        """Return the step in seconds."""
        return self.step_ns / NS_PER_SECOND

    @cached_property
    def local_zone(self) -> dt.tzinfo:
        """Return the zone of the site's days: the record's own, unless that is UTC or hours away from the sun."""
        own = zone(self.tz)
        if self.site is None:
            return own
        own_h = pd.Timestamp(self.start_ns, tz=own).utcoffset().total_seconds() / SECONDS_PER_HOUR
        apart_h = abs((own_h - self.site.longitude / 15 + 12) % 24 - 12)
        is_local = apart_h <= FOREIGN_CLOCK_H and own != dt.UTC
        return own if is_local else zone(zone_at(self.site.latitude, self.site.longitude))

    def read(self, lo: int = 0, hi: int | None = None) -> Floats:
        """Return samples `lo` up to `hi` as a new array. Samples outside the record are NaN."""
        hi = self.length if hi is None else hi
        first, last = max(lo, 0), min(hi, self.length)
        if first >= last:
            return np.full(max(hi - lo, 0), np.nan)
        values = self.source(first, last)
        return values if (first, last) == (lo, hi) else np.pad(values, (first - lo, hi - last), constant_values=np.nan)

    def time(self, index: int) -> pd.Timestamp:
        """Return the local time at which a sample starts."""
        return pd.Timestamp(self.start_ns + int(index) * self.step_ns, tz=self.local_zone)

    def times(self, indices: ArrayLike) -> pd.DatetimeIndex:
        """Return the local times at which some samples start."""
        stamps = self.start_ns + np.asarray(indices, dtype=np.int64) * self.step_ns
        return pd.DatetimeIndex(stamps.view("datetime64[ns]"), tz="UTC").tz_convert(self.local_zone)

    def index(self, time: str | dt.date) -> int:
        """Return the first sample that starts at or after a time, which may lie outside the record.

        A time without an offset is local.
        """
        stamp = pd.Timestamp(time)
        if stamp.tzinfo is None:
            stamp = stamp.tz_localize(self.local_zone, ambiguous=True, nonexistent="shift_forward")
        return -((self.start_ns - stamp.as_unit("us").asm8.view("i8").item() * 1000) // self.step_ns)

    @cached_property
    def dates(self) -> list[dt.date]:
        """Return every local date from the first sample to the last.

        Whole days in UTC, or of instants, overhang the site's midnight. That scrap of night joins the day beside it.
        """
        start, end = self.time(0), self.time(self.length)
        first, last = start.date(), self.time(self.length - 1).date()
        if self.site is not None and end - start >= pd.Timedelta(days=1):
            scrap = pd.Timedelta(hours=FOREIGN_CLOCK_H)
            first, last = (start + scrap).date(), min(last, (end - scrap).date())
        return [first + dt.timedelta(days) for days in range((last - first).days + 1)]

    @cached_property
    def day_edges(self) -> Ints:
        """Return the samples at which local days start, and the length: day `i` is `edges[i]` up to `edges[i + 1]`."""
        midnights = pd.date_range(self.dates[0], periods=len(self.dates), unit="ns")
        first_of_two = np.ones(len(midnights), dtype=bool)
        local = midnights.tz_localize(self.local_zone, ambiguous=first_of_two, nonexistent="shift_forward")
        return np.concatenate([[0], -((self.start_ns - local.asi8[1:]) // self.step_ns), [self.length]])

    def chunk_samples(self) -> int:
        """Return the most samples that one of `chunks()` holds."""
        longest_day = int(np.diff(self.day_edges).max())
        return min(max(longest_day, CHUNK_SAMPLES), self.length)

    def chunks(self, label: str = "", samples: int = CHUNK_SAMPLES, first_day: int = 0) -> Iterator[Chunk]:
        """Yield the record in pieces of whole days, reporting progress. Cancelled work stops between pieces."""
        if self.length >= LONG_SAMPLES:
            progress.long_work()
        work.require(
            f"Reading a day at a step of {self.step_s:g} s",
            memory_bytes=self.chunk_samples() * _PASS_BYTES,
            advice="Use data with a longer step.",
        )
        edges = self.day_edges
        days = max(1, samples // int(np.diff(edges).max()))
        for first in progress.steps(range(first_day, len(edges) - 1, days), label):
            own = edges[first : first + days + 1]
            yield Chunk(int(own[0]), self.read(int(own[0]), int(own[-1])), first, own - own[0])

    def between(self, start: str | dt.date | None = None, end: str | dt.date | None = None) -> "Record":
        """Return the part from `start` up to, but not including, `end`."""
        lo = 0 if start is None else max(self.index(start), 0)
        hi = self.length if end is None else min(self.index(end), self.length)
        if lo >= hi:
            raise InputError(
                f"The chosen period holds no data. The record runs from {self.time(0):%Y-%m-%d %H:%M} "
                f"to {self.time(self.length):%Y-%m-%d %H:%M}."
            )
        if (lo, hi) == (0, self.length):
            return self
        start_ns = self.start_ns + lo * self.step_ns
        part = self.derive(("part", lo), lambda a, b: self.source(lo + a, lo + b), start_ns=start_ns, length=hi - lo)
        signed = self.signed_source
        return dataclasses.replace(part, signed_source=lambda a, b: signed(lo + a, lo + b)) if signed else part

    def derive(self, recipe: Any, source: Source, **changes: Any) -> "Record":
        """Return a record computed from this one. `recipe` holds all else that its values depend on."""
        if changes.get("quantity", self.quantity) != "ghi":
            changes["parts"] = None
        return dataclasses.replace(self, key=cache.key_of(self, recipe), source=source, signed_source=None, **changes)

    def kept(self) -> "Record":
        """Return this record, computed a block at a time and kept in the cache at single precision.

        For values that cost more to compute than to read. The source must give the same values however it is cut.
        """
        key = cache.key_of(self, "kept")

        @lru_cache(maxsize=3)  # a chunk and its surroundings reach into the neighbouring blocks
        def block(start: int) -> np.ndarray:
            stop = min(start + _BLOCK_SAMPLES, self.length)
            return cache.remember(f"{key}/{start}", lambda: self.source(start, stop).astype(np.float32))

        def source(lo: int, hi: int) -> Floats:
            starts = range(lo - lo % _BLOCK_SAMPLES, hi, _BLOCK_SAMPLES)
            parts = [block(start)[max(lo - start, 0) : hi - start] for start in starts]
            return np.concatenate(parts, dtype=np.float64)

        return dataclasses.replace(self, key=key, source=source)

    def in_memory(self) -> "Record":
        """Return this record for many passes. Unless it is long, it keeps its values from the first read on."""
        if self.length >= LONG_SAMPLES:
            return self
        values = lru_cache(maxsize=1)(self.read)
        return dataclasses.replace(self, source=lambda lo, hi: values()[lo:hi].copy())


_BLOCK_SAMPLES = 4 * 86_400
