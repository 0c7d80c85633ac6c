"""Whether a column of energy holds the amount of each interval or a running counter."""

import numpy as np

from engine.reading.columns.channels import Channel
from engine.reading.columns.meanings import Form
from engine.reading.notes import Notes
from engine.reading.options import QUANTITY_LABELS, Question
from engine.reading.rows.spool import Rows
from engine.reading.words import measures
from engine.reading.words.vocabulary import spelled
from engine.units import NS_PER_DAY, Floats

_CHOICES = {name: QUANTITY_LABELS[name] for name in ("energy", "counter")}


def moves(rows: Rows) -> tuple[int, int]:
    """Return how often the first values go up, and how often down."""
    values = next(rows.windows()).values
    changes = np.diff(values[~np.isnan(values)])
    return int(np.count_nonzero(changes > 0)), int(np.count_nonzero(changes < 0))


def form_of(channel: Channel, rows: Rows, notes: Notes) -> Form:
    """Tell the energy of each interval from a running counter, which hardly ever falls, or ask."""
    form = channel.meaning.form
    if form == "mean":
        return form
    window = next(rows.windows())
    rises, falls = moves(rows)
    climbs = rises >= max(4 * falls, 1)
    whole_day = window.times[-1] - window.times[0] >= 0.9 * NS_PER_DAY and rises >= 5
    levels = window.values[window.values > 0]
    if form == "counter" and falls > max(rises / 2, 20) and not _stands(levels):
        raise Question(
            f"{channel.name} falls {falls:,} times, which a counter does not. What is it?", "quantity", _CHOICES
        )
    if form == "energy" and climbs and whole_day:
        notes.warnings.append(
            f"{channel.name} is read as the energy in each interval, but climbs like a running counter."
        )
    if form != "energy or counter":
        return form
    named = bool(measures.COUNTER.search(spelled(channel.name)))
    question = Question(f"Is {channel.name} the energy in each interval, or a running counter?", "quantity", _CHOICES)
    if not climbs and not (named and rises > 2 * falls):
        # A made-up flat profile is a small, round number. Any other that stands still may be an idle counter.
        if _stands(levels) and not (levels[-1] < 100 and float(f"{levels[-1]:.3g}") == round(levels[-1], 9)):
            raise question
        if _stands(levels) and levels.size > window.values.size / 2:
            notes.warnings.append(
                f"{channel.name} hardly changes. It is read as the energy in each interval; if it is an idle counter, "
                "set the quantity."
            )
        return "energy"
    if not (named or whole_day or (rises >= 5 and levels.size and levels.min() > 20 * np.ptp(levels))):
        raise question
    notes.remarks.append(f"{channel.name} is read as a running counter: it hardly ever falls.")
    return "counter"


def _stands(levels: Floats) -> bool:
    """Return whether nearly all of the values above zero are the same, or within a thousandth of it."""
    return len(levels) > 2 and bool((np.abs(levels / np.median(levels) - 1) < 1e-3).mean() >= 0.9)
