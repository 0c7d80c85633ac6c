"""A study's day classes, and how far they move with its modelled clouds."""

import numpy as np

from engine.days.classes import DayClasses, classify_days
from engine.runtime import progress
from engine.series.record import Record
from engine.sky.parameters import LIKELY_LEVELS
from engine.study.inputs import GivenData, generates_seconds, study_power, study_record
from engine.study.model import Study
from engine.units import Ints


def classified(study: Study, given: GivenData | None = None) -> tuple[Record, DayClasses]:
    """Return the study's record as its own sensor or meter would see it, and the classes of its days."""
    record = study_record(study, given)
    if record.quantity == "power" and generates_seconds(study, given):
        # Generated clouds are those over one point, and a meter sees the whole plant.
        record = study_power(study, given)
    return record, classify_days(record, study.days, study.plant)


def category_ranges(study: Study, given: GivenData | None = None) -> Ints:
    """Return the fewest and the most days in each category, from calmer to rougher clouds: five rows of two."""
    counts = []
    for level in progress.steps(list(dict.fromkeys([study.data.variability, *LIKELY_LEVELS]))):
        classes = classified(study.replace({"data.variability": level}), given)[1]
        counts.append(np.bincount(classes.category[classes.counted], minlength=6)[1:])
    return np.column_stack([np.min(counts, axis=0), np.max(counts, axis=0)])
