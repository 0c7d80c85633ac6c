"""The time that generating a study's seconds and searching its designs take, estimated before either starts."""

import datetime as dt
import math

from engine.battery.controllers import contenders
from engine.errors import Remedy
from engine.runtime import shelves, work
from engine.series.record import Record
from engine.study.model import Study
from engine.units import DAYS_PER_YEAR

# Seconds of one core for each sample, measured on a year of seconds.
_CLOUDS_S = 70e-9
_PLANT_STAGE_S = 45e-9
_FIRST_CONTROLLER_S = 100e-9
_FURTHER_CONTROLLER_S = 75e-9
_FIXED_DESIGNS_S = 60e-9
# The cache keeps the seconds after each stage. Where they do not fit, each of a study's passes makes them again.
_KEPT_BYTES = 4
_PASSES = 5


def generating_s(study: Study, source: Record) -> float:
    """Return the time to generate seconds for a record as it was measured, and the plant's power from them."""
    plant = study.plant
    seconds = source.length * source.step_s
    stages = plant.oriented + (plant.modelled or plant.smoothed)
    fits = seconds * _KEPT_BYTES * (1 + stages) <= shelves.size_limit()
    return seconds * (_CLOUDS_S + stages * _PLANT_STAGE_S) * (1 if fits else _PASSES)


def simulating_s(study: Study, samples: float, searches: int) -> float:
    """Return the time of some searches, or with none that of trying a few given designs."""
    if not searches:
        return samples * _FIXED_DESIGNS_S
    further = 0
    if study.battery.controller == "best":
        further = len(contenders(study.rule, study.plant.rated_kw)) - 1
    return searches * samples * (_FIRST_CONTROLLER_S + further * _FURTHER_CONTROLLER_S)


def require_time(what: str, seconds: float, source: Record) -> None:
    """Refuse work on a record if it takes too long, and offer as many of its last years as would do."""
    if seconds <= work.most_seconds():
        return
    days = len(source.dates)
    span = f"{days / DAYS_PER_YEAR:.0f} years" if days > 2 * DAYS_PER_YEAR else f"{days:,} days"
    years = math.floor(days / DAYS_PER_YEAR * work.most_seconds() / seconds)
    remedy = None
    if years:
        start = source.dates[-1] - dt.timedelta(years * DAYS_PER_YEAR - 1)
        label = "Use the last year" if years == 1 else f"Use the last {years} years"
        remedy = Remedy(label, {"data.start": str(start)})
    advice = "Choose a shorter period."
    if work.is_for_visitor():
        advice = "Choose a shorter period, or use the sunramp command on your own computer."
    work.require(f"{what} over {span}", seconds=seconds, advice=advice, field="data.start", remedy=remedy)
