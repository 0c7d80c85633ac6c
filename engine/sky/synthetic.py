"""Synthetic seconds from a coarser record. docs/methods/synthetic.md describes the model."""

import dataclasses
from collections.abc import Iterator

from engine.errors import InputError
from engine.series.record import Record
from engine.series.resample import block_means
from engine.sky import sun
from engine.sky.backdrop import Backdrop
from engine.sky.climates import Climate, levels
from engine.sky.envelope import envelope_of
from engine.sky.fill import TICKS_S, fill
from engine.sky.parameters import Clouds, Variability
from engine.sky.texture import texture_of
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR, Floats

LONGEST_STEP_S = 3 * SECONDS_PER_HOUR
LONGEST_YEARS = 30
_FEWEST_DAYS = 5


def can_generate(record: Record) -> bool:
    """Return whether the cloud model can fill this record with seconds."""
    return _obstacle(record) is None


def generate_seconds(record: Record, variability: Variability = "high", seed: int = 0) -> Record:
    """Return a record of synthetic seconds with the energy of each of this one's intervals.

    Negative values count as zero and gaps stay gaps. The seconds are computed when they are first read.

    Args:
        record: Irradiance in W/m² or PV power in kW, at a step of more than a second. The seconds keep its unit.
        variability: How sharp the clouds are: "low", "medium", "high" or "extreme". "high" is the best estimate.
        seed: The same seed gives the same clouds.
    """
    return generate_means(record, variability, seed, 1)


def generate_means(record: Record, variability: Variability, seed: int, step_s: int) -> Record:
    """Return about the means of `generate_seconds` over `step_s`. For 2 s and 4 s they cost that much less."""
    choice = Clouds(variability=variability, seed=seed)
    if obstacle := _obstacle(record):
        raise InputError(obstacle, field="data.generate")
    if step_s > 1 and (step_s not in TICKS_S or record.step_s % step_s or record.step_s == step_s):
        return block_means(generate_seconds(record, variability, seed), step_s).kept()
    kept = clouds_under(record, levels(record)[choice.variability], choice.seed, step_s).kept()
    return dataclasses.replace(kept, notes=(*record.notes, *_notes(record, variability)))


def clouds_under(record: Record, climate: Climate, seed: int, tick_s: int = 1) -> Record:
    """Return the light under any climate. It is not kept: a read computes just the intervals that it touches."""
    size = record.step_ns // NS_PER_SECOND // tick_s

    def source(lo: int, hi: int) -> Floats:
        first = lo // size
        backdrop = Backdrop.of(record, first, -(-hi // size))
        light = fill(backdrop, texture_of(backdrop, climate, seed), climate.speed, seed, tick_s)
        return light[lo - first * size : hi - first * size]

    recipe = ("clouds", climate.cache_key, seed, tick_s)
    return record.derive(recipe, source, step_ns=tick_s * NS_PER_SECOND, length=record.length * size, synthetic=True)


def _obstacle(record: Record) -> str | None:
    if record.quantity == "temp_air":
        return "Seconds can be generated from irradiance or PV power, not from air temperature."
    if record.step_s <= 1:
        return "This record already has a value every second, so there is nothing to generate."
    if record.step_s > LONGEST_STEP_S or record.step_ns % NS_PER_SECOND:
        return f"Seconds can be generated from a step of whole seconds up to 3 hours, not {record.step_s:,g} s."
    if record.length * record.step_s > LONGEST_YEARS * 366 * 24 * SECONDS_PER_HOUR:
        return f"Seconds can be generated for at most {LONGEST_YEARS} years. Choose a shorter period."
    return None


def _notes(record: Record, variability: Variability) -> Iterator[str]:
    size, envelope = round(record.step_s), envelope_of(record)
    origin = "hourly" if size == SECONDS_PER_HOUR else f"{size // 60}-minute" if size % 60 == 0 else f"{size}-second"
    yield f"Synthetic seconds: modelled clouds of {variability} variability on {origin} means."
    if record.site is not None and envelope.site is None:
        yield sun.WRONG_SITE
    elif not envelope.modelled and len(record.dates) < _FEWEST_DAYS:
        remedy = "Give the site" if record.quantity == "ghi" else "Use a longer record"
        yield f"So few days cannot show what a clear sky gives, and the clouds may come out too mild. {remedy}."
