"""What the first days of a series look like. Names can mislead, so its values have a say in what it is."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.reading.columns.channels import Channel, identity
from engine.reading.columns.fields import Contents, Field
from engine.reading.columns.keys import row_keys
from engine.reading.options import ReadOptions, Sketch
from engine.reading.rows.codes import CODES
from engine.reading.tables.cells import decimal_evidence
from engine.reading.tables.numbers import to_numbers
from engine.reading.times.row_times import times_in_any_order
from engine.reading.times.stamps import NS_PER_HOUR
from engine.reading.words.units import Unit
from engine.runtime import progress
from engine.runtime.lazy import cached_property
from engine.units import NS_PER_DAY, Floats, Ints

_MOST_BATCHES = 4
_MOST_VALUES = 2_000_000  # of all series together
_SKETCH_POINTS, _SKETCH_DAYS = 144, 3
_DARK = 0.03  # of the brightest hour


@dataclass(frozen=True)
class Profile:
    """The first rows of a series, in the engine's unit if it has one. `whole` says that there are no more."""

    times: Ints
    values: Floats
    is_amount: bool = False
    in_utc: bool = False
    whole: bool = True

    @classmethod
    def summed(cls, parts: Sequence["Profile"]) -> "Profile":
        """Return the profile of a sum."""
        if len(parts) == 1:
            return parts[0]
        times, rows = np.unique(np.concatenate([each.times for each in parts]), return_inverse=True)
        values = np.bincount(rows, np.nan_to_num(np.concatenate([each.values for each in parts])), len(times))
        return cls(times, values.astype(float), parts[0].is_amount, parts[0].in_utc, parts[0].whole)

    @cached_property
    def _present(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def _covers_a_day(self) -> bool:
        return bool(self.times.size and np.ptp(self.times) >= 20 * NS_PER_HOUR)

    @cached_property
    def climbs(self) -> bool:
        """Return whether the values rise like a counter's."""
        changes = np.diff(self._present)
        return int((changes > 0).sum()) >= max(4 * int((changes < 0).sum()), 5)

    @property
    def is_clock(self) -> bool:
        """Return whether the values keep step with the stamps, as a Unix time or a row's number does."""
        changes, gaps = np.diff(self.values), np.diff(self.times)
        moving = (gaps != 0) & (np.abs(gaps) < NS_PER_DAY)
        rates = changes[moving] / gaps[moving]
        return len(rates) >= 2 and np.median(rates) > 0 and np.isclose(rates, np.median(rates), 1e-3, 0).mean() > 0.95

    @property
    def counts(self) -> bool:
        """Return whether the values are whole numbers that stand or go up by one, as those of hours and groups do."""
        values = self.values[np.argsort(self.times, kind="stable")]
        values = values[~np.isnan(values)]
        return values.size > 2 and not (values % 1).any() and np.isin(np.diff(values), (0, 1)).mean() > 0.7

    @property
    def is_idle(self) -> bool:
        """Return whether the series is empty or never changes, for long enough to tell."""
        return (self.whole or self._covers_a_day) and (not self._present.size or not np.ptp(self._present))

    @cached_property
    def flow(self) -> Floats:
        """Return the size of each value as a rate, with the few highest cut down so that no spike decides."""
        values = self.values
        if self.climbs and (self.is_amount or self._covers_a_day):
            values = np.maximum(np.diff(values, append=np.nan), 0)
        if self.is_amount and (gaps := np.abs(np.diff(self.times))).any():
            values = values * NS_PER_HOUR / np.median(gaps[gaps > 0])
        sizes = np.abs(np.nan_to_num(values))
        return np.minimum(sizes, 2 * np.quantile(sizes[sizes > 0], 0.9, method="lower")) if sizes.any() else sizes

    @property
    def level(self) -> float:
        """Return the mean rate."""
        return float(self.flow.mean()) if self.flow.size else 0.0

    @cached_property
    def follows_sun(self) -> bool | None:
        """Return whether the mean day is one hump between nights of nothing, or None if the rows cannot tell."""
        if not self._covers_a_day or not self.flow.any():
            return None
        hours = self.times % NS_PER_DAY // NS_PER_HOUR
        day = np.bincount(hours, self.flow, 24) / np.maximum(np.bincount(hours, minlength=24), 1)
        lit = day > _DARK * day.max()
        if lit.sum() > 21:
            return False
        one_hump = np.count_nonzero(lit != np.roll(lit, 1)) == 2 and lit.sum() >= 4
        return True if one_hump and (self.in_utc or lit[11:14].all()) else None

    def moves_with(self, other: "Profile") -> bool:
        """Return whether two series have the same level within a tenth, and rise and fall together."""
        if abs(self.level - other.level) > 0.1 * max(self.level, other.level):
            return False
        # A counter's steps are coarse, and may lag by a row.
        stretches = 3 if self.climbs or other.climbs else 48
        ours, theirs = self._means(self.flow, stretches), other._means(other.flow, stretches)
        return len(ours) == len(theirs) and np.nansum(np.abs(ours - theirs)) <= 0.2 * np.nansum(ours)

    def takes_turns_with(self, other: "Profile") -> bool:
        """Return whether each of two series runs only while the other rests, as a meter's registers do."""
        ours, theirs = self.times[self.flow > 0], other.times[other.flow > 0]
        return len(np.intersect1d(ours, theirs)) < min(len(ours), len(theirs)) / 5

    def sketch(self, unit: Unit | None) -> Sketch:
        """Return the first days, small enough to draw on a button."""
        if not self._present.size:
            return Sketch()
        early = np.abs(self.times - self.times[0]) < _SKETCH_DAYS * NS_PER_DAY
        values = self.values[early if early.sum() >= 24 else slice(None)]
        means = self._means(values[::-1] if self.times[0] > self.times[-1] else values, _SKETCH_POINTS)
        low, high = np.fmin.reduce(means, initial=0), np.fmax.reduce(means, initial=0)
        heights = np.round((np.nan_to_num(means) - low) / ((high - low) or 1), 3).tolist()
        top = float(self._present.max()) / (unit.scale if unit else 1)
        highest = f"{top:,.0f}" if abs(top) >= 1000 else f"{top:.3g}"
        return Sketch(heights, self.follows_sun, f"{highest} {unit.name}" if unit else highest)

    @staticmethod
    def _means(values: Floats, most: int) -> Floats:
        bins, present = np.arange(len(values)) * min(most, len(values)) // max(len(values), 1), ~np.isnan(values)
        counts = np.bincount(bins, present)
        return np.bincount(bins, np.where(present, values, 0)) / np.where(counts > 0, counts, np.nan)


def profiles_of(channels: Sequence[Channel], tables: Sequence[Contents], options: ReadOptions) -> dict[str, Profile]:
    """Return each channel's profile by its name, from the first table that holds it."""
    wanted = {part for channel in channels for part in channel.parts}
    parts: dict[str, Profile] = {}
    for contents in tables:
        if len(parts) < len(wanted):
            fields = [each for each in contents.fields if identity(each) in wanted and identity(each) not in parts]
            parts |= _first_rows(contents, fields, options) if fields else {}
    return {channel.name: Profile.summed([parts[part] for part in channel.parts]) for channel in channels}


def _first_rows(contents: Contents, fields: Sequence[Field], options: ReadOptions) -> dict[str, Profile]:
    table, clock = contents.table, contents.times
    columns = list(dict.fromkeys(each.column for each in fields))
    shown = (cell for column in columns[:20] for cell in table.cells(column)[::5])
    mark, doubtful = decimal_evidence(shown)
    decimal = options.decimal or mark or ("comma" if "," in (doubtful or "") else "point")
    loaders = table.loaders([*clock.text_columns, *contents.keys], [*columns, *clock.number_columns], decimal)
    found: dict[Field, list[tuple[Ints, Floats]]] = {each: [] for each in fields}
    in_utc, whole = "epoch" in clock.parts or (clock.zone(table) or table.hints.tz) == "UTC", True
    for number, (_, load) in enumerate(itertools.islice(loaders, None if contents.keys else _MOST_BATCHES)):
        progress.report()
        batch, whole = load(), number + 1 < _MOST_BATCHES
        times = times_in_any_order(batch, clock, decimal)
        in_utc |= bool((times.stamps.offset_s == 0).any())
        numbers = {column: to_numbers(batch.columns[column], decimal)[0] for column in columns}
        keys = row_keys(batch, contents.keys).dictionary_encode() if contents.keys else None
        codes = {key: code for code, key in enumerate(keys.dictionary.to_pylist())} if keys else {}
        for each, pieces in found.items():
            rows = times.fault < 0
            if keys and each.key is not None:
                rows &= keys.indices.to_numpy() == codes.get(each.key, -1)
            if rows.any() and sum(len(piece[0]) for piece in pieces) * len(fields) < _MOST_VALUES:
                pieces.append((times.stamps.wall_ns[rows], numbers[each.column][rows]))
        if all(pieces and abs(pieces[-1][0][-1] - pieces[0][0][0]) > 7 * NS_PER_DAY for pieces in found.values()):
            break
    return {identity(each): _profile(each, pieces, in_utc, whole) for each, pieces in found.items()}


def _profile(field: Field, pieces: list[tuple[Ints, Floats]], in_utc: bool, whole: bool) -> Profile:
    times, values = map(np.concatenate, zip(*pieces, strict=True)) if pieces else (np.empty(0, np.int64), np.empty(0))
    values = np.where((np.abs(values) < 1e19) & ~np.isin(values, CODES), values, np.nan)
    meaning = field.meaning
    return Profile(times, values * (meaning.unit.scale if meaning.unit else 1), meaning.form != "mean", in_utc, whole)
