"""The sensors or inverters of a dataset, and the ramps of groups of them."""

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from engine.days.darr import changes_within_days, darr_of
from engine.days.distributions import DAYTIME_PU, RampStatistics, RampTally
from engine.days.parameters import DayOptions
from engine.errors import InputError
from engine.plant.power import peak_of
from engine.reading.words import measures
from engine.reading.words.vocabulary import spelled
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.series.dataset import Column, Dataset
from engine.series.passes import bounded_pass
from engine.series.record import CHUNK_SAMPLES, COMPANIONS, Record
from engine.series.resample import block_means
from engine.units import STC_IRRADIANCE_W_M2, Floats

# A column of power whose peak is this share of all the others' together is their total.
_TOTAL_SHARE = 0.8


@dataclass(frozen=True)
class Sensor:
    """One sensor or inverter. `full_scale` is its 1 p.u.; the position is in metres from any common origin."""

    name: str
    record: Record
    full_scale: float
    east_m: float | None = None
    north_m: float | None = None

    def clipped(self) -> "Sensor":
        """Return this sensor as an inverter would pass it on: never above its full scale."""
        own, top = self.record, self.full_scale
        record = own.derive(("clipped", top), lambda lo, hi: np.minimum(own.read(lo, hi), top))
        return dataclasses.replace(self, record=record)


@dataclass(frozen=True)
class Network:
    """Sensors on one time grid, the names of those that never read above zero, and any column of plant power."""

    sensors: list[Sensor]
    dead: list[str]
    meter: Record | None


@dataclass(frozen=True)
class GroupRamps:
    """The ramps of several sensors together, each day's sum of them, and the sample that ends the steepest."""

    statistics: RampStatistics
    daily_sums: Floats
    steepest: int


def network_of(dataset: Dataset, like: Record, options: DayOptions) -> Network:
    """Return a dataset's sensors or inverters, for the period and on the clock of `like`, one of its columns."""
    columns = _chosen_columns(dataset, options.sensors)
    powers = [column.name for column in dataset.info.columns if column.quantity == "power" and _is_output(column)]
    records = {name: dataset.record(name) for name in (*(column.name for column in columns), *powers)}
    peaks = {name: peak_of(records[name]) for name in progress.steps(list(records), "Finding each column's peak")}
    live = [column for column in columns if peaks[column.name] > 0]
    meter = max(powers, key=peaks.__getitem__, default=None)
    if meter is not None and live and live[0].quantity == "power":
        others = [column for column in live if column.name != meter]
        is_total = len(others) > 1 and peaks[meter] >= _TOTAL_SHARE * sum(peaks[each.name] for each in others)
        live, meter = (others, meter) if is_total else (live, None)

    def sensor(column: Column) -> Sensor:
        own_scale = peaks[column.name] if column.quantity == "power" else STC_IRRADIANCE_W_M2
        record = dataclasses.replace(records[column.name], tz=like.tz, site=like.site)
        record = record.between(like.time(0), like.time(like.length))
        return Sensor(column.name, record, options.sensor_rating or own_scale, column.east_m, column.north_m)

    dead = [column.name for column in columns if not peaks[column.name] > 0]
    return Network([sensor(column) for column in live], dead, None if meter is None else records[meter])


def _chosen_columns(dataset: Dataset, patterns: str | None) -> list[Column]:
    columns = [column for column in dataset.info.columns if column.quantity not in COMPANIONS]
    if patterns:
        named: set[str] = set()
        for pattern in filter(None, map(str.strip, re.split("[,;]", patterns))):
            # Names often hold a unit in brackets, which must not be read as a set of characters.
            glob = pattern.lower().replace("[", "[[]")
            if not (found := {column.name for column in columns if fnmatchcase(column.name.lower(), glob)}):
                known = ", ".join(column.name for column in columns[:12])
                raise InputError(f"No column is called {pattern!r}. The data has {known}.", field="days.sensors")
            named |= found
        columns = [column for column in columns if column.name in named]
        if len({column.quantity for column in columns}) > 1:
            raise InputError("These columns measure different things. Name those of one kind.", field="days.sensors")
        return columns
    placed = [column for column in columns if column.east_m is not None]
    columns = placed if len(placed) > 1 else [each for each in columns if _is_output(each) and each.role != "export"]
    commonest = Counter(column.quantity for column in columns).most_common(1)
    columns = [column for column in columns if column.quantity == commonest[0][0]]
    # An inverter's strings and its DC side would count it again.
    whole = [column for column in columns if not measures.SECOND_CHOICE.search(spelled(column.name))]
    parts = [column for column in columns if column not in whole]
    return columns if len(placed) > 1 else max(whole, parts, key=lambda group: min(len(group), 2))


def _is_output(column: Column) -> bool:
    """Return whether a column is measured irradiance or PV power, as far as its name tells."""
    others = [measures.STATISTIC, measures.MODELLED]
    if column.quantity == "power":
        others += [measures.BATTERY, measures.COMMAND]
    return column.role not in ("load", "import") and not any(each.search(spelled(column.name)) for each in others)


@cached
def group_ramps(sensors: Sequence[Sensor], sizes: Sequence[int], step_s: float) -> list[GroupRamps]:
    """Return the ramps of the first `size` sensors together, in p.u. of their joint full scale, for each size.

    A step uses the sensors that have a value at both its ends, so one that drops out adds no ramp. It is a gap if
    they make up less than half of the group.
    """
    means = [block_means(sensor.record, step_s) for sensor in sensors]
    # Each sensor's means keep up to three pieces at hand.
    held_bytes = 0 if means[0] is sensors[0].record else 8 * len(sensors) * min(means[0].length, CHUNK_SAMPLES)
    with bounded_pass(
        means[0], "Adding up the sensors", bytes_per_sample=80, ns_per_sample=15 * len(sensors), more_bytes=held_bytes
    ):
        return _group_ramps(sensors, means, sizes)


def _group_ramps(sensors: Sequence[Sensor], means: Sequence[Record], sizes: Sequence[int]) -> list[GroupRamps]:
    tallies = {size: RampTally() for size in sizes}
    daily: dict[int, list[Floats]] = {size: [] for size in sizes}
    steepest = dict.fromkeys(sizes, 0)
    for chunk in means[0].chunks("Adding up the sensors"):
        change, level, present = np.zeros((3, chunk.values.size))
        for size, (sensor, record) in enumerate(zip(sensors, means, strict=True), start=1):
            progress.report(size / len(sensors))
            values = np.maximum(record.read(chunk.offset, chunk.offset + change.size), 0)
            own = changes_within_days(values, chunk.edges)
            known = ~np.isnan(own)
            np.add(change, own, out=change, where=known)
            np.add(level, values, out=level, where=known)
            present += known * sensor.full_scale
            if size not in tallies:
                continue
            enough = 2 * present >= sum(each.full_scale for each in sensors[:size])
            ramps = np.divide(change, present, out=np.full(change.size, np.nan), where=enough)
            daytime = np.flatnonzero(enough & (np.maximum(level, level - change) > DAYTIME_PU * present))
            before = tallies[size].largest_pu
            tallies[size].add(ramps[daytime])
            if tallies[size].largest_pu > before:
                steepest[size] = chunk.offset + int(daytime[np.abs(ramps[daytime]).argmax()])
            daily[size].append(darr_of(ramps, chunk.edges, 1.0))
    return [GroupRamps(tallies[size].statistics(), np.concatenate(daily[size]), steepest[size]) for size in sizes]


def group_output(sensors: Sequence[Sensor], step_s: float, lo: int, hi: int) -> Floats:
    """Return the sensors' output together in p.u., for means `lo` up to `hi`."""
    total, present = np.zeros((2, hi - lo))
    for sensor in sensors:
        values = block_means(sensor.record, step_s).read(lo, hi)
        total += np.fmax(values, 0)
        present += ~np.isnan(values) * sensor.full_scale
    return np.divide(total, present, out=np.full(hi - lo, np.nan), where=present > 0)
