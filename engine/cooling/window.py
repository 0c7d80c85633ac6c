"""From records to the conditions of one window."""

import dataclasses
import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from engine.cooling import variability
from engine.cooling.model import Window
from engine.cooling.parameters import CoolingOptions
from engine.cooling.system import PAPER_LOAD_KW, PAPER_RATED_KW, scaled
from engine.errors import InputError, Remedy
from engine.plant.parameters import Plant
from engine.plant.power import panel_light
from engine.series.record import COMPANIONS, Record
from engine.units import STC_IRRADIANCE_W_M2, Floats

# An hour of seconds. More would slow the solver and say no more about clouds.
MOST_STEPS = 3600
DEFAULT_AIR_C = 20.0
_BRIGHTEST_W_M2 = 3000.0
_AIR_RANGE_C = (-90.0, 70.0)
_MOST_VARIABLE = Remedy("Go to the most variable window", {"cooling.start": None})


class MissingValues(InputError):
    """A series has no values for a part of the window."""


@dataclass(frozen=True)
class Conditions:
    """The irradiance, and the air temperature (°C) and load (kW) as series or steady values.

    `air_fallback` stands in where the air temperature has no values; without it, that is an error.
    """

    irradiance: Record
    air: Record | float
    load: Record | float
    air_fallback: float | None = None
    from_power: bool = False  # the irradiance is an estimate from measured power
    # The irradiance over the plant's area, if it is not that already. Only windows are read, so it costs little.
    over_area: Record | None = None
    one_sensor: bool = False  # every panel gets the irradiance of one point


def conditions_of(
    record: Record,
    options: CoolingOptions,
    plant: Plant,
    air: Record | None = None,
    load: Record | None = None,
    air_beside: Record | None = None,
) -> Conditions:
    """Return the conditions, for the period that all the series share.

    `air` and `load` replace the steady values. `air_beside` came with the irradiance, and serves if no other is given.
    """
    for series, quantity, name, what in (
        (air, "temp_air", "air", "an air temperature"),
        (load, "power", "load", "a load"),
    ):
        if series is not None:
            if series.quantity != quantity:
                raise InputError(f"{series.name or 'The series'} is not {what}.", field=f"cooling.{name}_dataset")
            record = _shared_period(record, series, f"cooling.{name}_dataset")
    given_air = air or options.temp_air
    irradiance, over_area = _irradiance(record, options, plant), None
    from_power = record.quantity == "power"
    if not (from_power or options.plant_light) and _has_own_area(plant):
        whole = dataclasses.replace(variability.bridged(irradiance), notes=irradiance.notes)
        over_area = panel_light(whole, plant.replace(mounting="fixed", tilt_deg=None))
        irradiance = dataclasses.replace(irradiance, notes=over_area.notes)
    return Conditions(
        irradiance,
        air=(air_beside or DEFAULT_AIR_C) if given_air is None else given_air,
        load=load or scaled(PAPER_LOAD_KW, plant, options.load_kw),
        air_fallback=DEFAULT_AIR_C if given_air is None else None,
        from_power=from_power,
        over_area=over_area,
        one_sensor=not (from_power or over_area or (options.plant_light and plant.smoothed)),
    )


def _has_own_area(plant: Plant) -> bool:
    """Return whether a plant that the other pages smooth is larger than the paper's, or its area was described."""
    described = plant.smoothing == "on" or plant.east_west_m or plant.north_south_m
    return plant.smoothed and bool(described or plant.rated_kw > PAPER_RATED_KW)


def first_sample(record: Record, options: CoolingOptions) -> int:
    """Return where the chosen window starts in the record: at `options.start`, or else where it is most variable."""
    samples = variability.window_samples(record, options.minutes)
    if not options.start:
        found = variability.candidates(record, options.minutes)
        if (best := found.best()) is None:
            raise InputError(
                f"Every window of {options.minutes:g} min in this data has a gap. Shorten the window.",
                field="cooling.minutes",
            )
        return int(found.starts[best])
    first = record.index(_start_time(options.start, record))
    if not 0 <= first <= record.length - samples:
        raise InputError(
            f"A window of {options.minutes:g} min from {options.start} does not fit in the data. It can start from "
            f"{_clock(record, 0)} to {_clock(record, record.length - samples)}.",
            field="cooling.start",
            remedy=_MOST_VARIABLE,
        )
    return first


def read_window(conditions: Conditions, first: int, minutes: float) -> Window:
    """Return the window that starts at a sample of the irradiance."""
    record = conditions.irradiance
    samples = variability.window_samples(record, minutes)
    every = -(-samples // MOST_STEPS)
    samples -= samples % every
    values, notes = _complete_irradiance(record, first, samples)
    if conditions.over_area:
        values = np.maximum(conditions.over_area.read(first, first + samples), 0)
    if every > 1:
        notes.append(
            f"The irradiance is averaged over {every * record.step_s:g} s, to stay within {MOST_STEPS:,} steps."
        )
    edges_ns = record.start_ns + (first + np.arange(0, samples + 1, every)) * record.step_ns
    try:
        temp_air = _at_steps(conditions.air, edges_ns, "air temperature")
    except MissingValues:
        if conditions.air_fallback is None:
            raise
        temp_air = _at_steps(conditions.air_fallback, edges_ns, "air temperature")
        notes.append(f"The data has no air temperature for this window, so {conditions.air_fallback:g} °C is assumed.")
    if not _AIR_RANGE_C[0] <= temp_air.min() <= temp_air.max() <= _AIR_RANGE_C[1]:
        raise InputError(
            f"The air temperature in the window runs from {temp_air.min():.4g} to {temp_air.max():.4g} °C, which "
            "cannot be right. Check its column and unit, or give a steady value.",
            field="cooling.temp_air",
        )
    irradiance, load_kw = values.reshape(-1, every).mean(axis=1), _at_steps(conditions.load, edges_ns, "load")
    start = record.time(first).to_pydatetime(warn=False)
    return Window(start, every * record.step_s, irradiance, temp_air, load_kw, tuple(notes))


def pick_window(conditions: Conditions, options: CoolingOptions) -> Window:
    """Return the window that the options ask for."""
    return read_window(conditions, first_sample(conditions.irradiance, options), options.minutes)


def _irradiance(record: Record, options: CoolingOptions, plant: Plant) -> Record:
    if what := COMPANIONS.get(record.quantity):
        raise InputError(f"{record.name or 'This record'} is {what}, and the panels need irradiance.")
    if record.quantity != "power":
        return panel_light(record, plant) if options.plant_light else record
    scale = STC_IRRADIANCE_W_M2 / plant.rated_kw
    note = f"The data is power, so the irradiance is estimated from it: {plant.rated_kw:,g} kW stands for 1,000 W/m²."
    irradiance = record.derive(("as irradiance", scale), lambda lo, hi: record.read(lo, hi) * scale, quantity="poa")
    return dataclasses.replace(irradiance, notes=(*record.notes, note))


def _shared_period(record: Record, series: Record, field: str) -> Record:
    start, end = series.time(0), series.time(series.length)
    if max(record.index(start), 0) >= min(record.index(end), record.length):
        raise InputError(
            f"{series.name or 'The series'} runs from {_clock(series, 0)} to {_clock(series, series.length)} and the "
            f"irradiance from {_clock(record, 0)} to {_clock(record, record.length)}. They need a period in common.",
            field=field,
            remedy=Remedy("Use a steady value", {field: None, field.replace("dataset", "column"): None}),
        )
    return record.between(start, end)


def _start_time(text: str, record: Record) -> dt.datetime:
    text = text.strip()
    # A clock time alone is on the record's first day.
    clock = r"(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?(?![\d.,:])"
    whole = f"{record.time(0).date()} {text}" if re.match(clock, text) else text
    # Python would take the point of "06.30" for that of a second, as it would any other that follows no seconds.
    whole = re.sub(f"(?<=[ T]){clock}", lambda at: f"{at[1]:0>2}:{at[2]}:{at[3] or '00'}", whole, count=1)
    try:
        time = None if re.search(r"[ T]\d\d(:?\d\d)?[.,]", whole) else dt.datetime.fromisoformat(whole)
    except ValueError:
        time = None
    if time is None or not 1700 < time.year < 2250:
        raise InputError(
            f"The window start must be a time such as {_clock(record, 0)}, not {text[:40]!r}.",
            field="cooling.start",
            remedy=_MOST_VARIABLE,
        )
    return time


def _complete_irradiance(record: Record, first: int, samples: int) -> tuple[Floats, list[str]]:
    values = np.maximum(variability.bridged(record).read(first, first + samples), 0)
    if (missing := np.flatnonzero(np.isnan(values))).size:
        raise MissingValues(
            f"The window has a gap: {missing.size * record.step_s:,g} s of irradiance are missing, the first at "
            f"{_clock(record, first + missing[0])}. A schedule needs every step, so choose another window.",
            field="cooling.start",
            remedy=_MOST_VARIABLE,
        )
    if values.max() > _BRIGHTEST_W_M2:
        raise InputError(
            f"The irradiance reaches {values.max():,.0f} W/m² at {_clock(record, first + int(values.argmax()))}, "
            "which no sky gives. Check the data's unit or, if it is power, the rated power; or choose another window."
        )
    bridged = int(np.isnan(record.read(first, first + samples)).sum())
    note = f"Gaps of up to {variability.LONGEST_BRIDGE_S:g} s are bridged by straight lines: {bridged} of the samples."
    return values, [note] if bridged else []


def _at_steps(series: Record | float, edges_ns: np.ndarray, what: str) -> Floats:
    """Return a series for the steps between these times: means of a finer one, or a line through a coarser one."""
    if not isinstance(series, Record):
        return np.full(edges_ns.size - 1, float(series))
    edges = (edges_ns - series.start_ns) / series.step_ns
    lo, hi = int(np.floor(edges[0])), int(np.ceil(edges[-1]))
    values = variability.bridged(series).read(lo - 1, hi + 1)
    if (missing := np.flatnonzero(np.isnan(values[1:-1]))).size:
        raise MissingValues(
            f"The {what} has no value at {_clock(series, lo + missing[0])}, which is in the window. Choose another "
            "window, or a steady value.",
            field="cooling.start",
        )
    if edges[1] - edges[0] >= 1:
        return np.diff(np.interp(edges, np.arange(lo, hi + 1), np.append(0, np.cumsum(values[1:-1])))) / np.diff(edges)
    # Holding each value for its interval would add a step, and so a ramp, that never happened.
    known = ~np.isnan(values)
    return np.interp((edges[:-1] + edges[1:]) / 2, np.arange(lo - 0.5, hi + 1)[known], values[known])


def _clock(record: Record, index: int) -> str:
    return f"{record.time(index):%Y-%m-%d %H:%M:%S}"
