"""One series made ready for the grid: its rows in order, its cadence, and what its values are."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.reading import limits
from engine.reading.columns.channels import Channel
from engine.reading.columns.meanings import Form
from engine.reading.grid.cadence import Cadence, Gaps, find_cadence, held_on_change, survey_gaps
from engine.reading.grid.forms import form_of, moves
from engine.reading.notes import Notes, counted, duration_text, listed, time_text
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.codes import without_codes
from engine.reading.rows.ordering import Disorder, in_order, without_gaps
from engine.reading.rows.spikes import Bounds, Spikes, bounds_for, without_spikes
from engine.reading.rows.spool import Rows
from engine.reading.rows.sums import added, added_levels
from engine.units import NS_PER_DAY, NS_PER_SECOND

TOO_COARSE = (
    "That is too coarse for any study here. Export the data at one hour or finer: 15 minutes or an hour will do for "
    "self-consumption and for generating seconds, and measured ramps need a minute or, better, a second."
)
_KEPT = {
    "first": "the first is kept",
    "last": "the last is kept",
    "mean": "they are averaged",
    "sum": "they are added up",
}


@dataclass(frozen=True)
class Series:
    """The rows of a column, one for each stamp and in order. `gaps` is None for a single row."""

    channel: Channel
    rows: Rows
    form: Form
    cadence: Cadence
    gaps: Gaps | None
    disorder: Disorder
    missing_codes: int
    jumps: Bounds | None = None  # for a counter's steps

    @property
    def span(self) -> tuple[int, int]:
        """Return the first stamp and the last."""
        return self.rows.pieces[0].times.low, self.rows.pieces[-1].times.high


def prepare(
    channel: Channel, parts: Sequence[Rows], options: ReadOptions, tz: dt.tzinfo, notes: Notes, on_change: bool = False
) -> Series:
    """Return the series that is the sum of some staged rows. `on_change` says that rows mark changes of the value."""
    codes: Counter[float] = Counter()
    signed = (
        (channel.meaning.quantity == "power" and channel.meaning.role not in ("pv", None))
        or options.role == "load"
        or channel.meaning.quantity == "price"
    )
    ordered, disorder = [], Disorder()
    for part in parts:
        cleaned, found = without_codes(part, signed)
        rows, own = in_order(cleaned, options.duplicates or "first")
        _report_disorder(channel, rows, own, options, tz, notes)
        ordered.append(rows)
        codes += found
        disorder.duplicates += own.duplicates
        disorder.conflicts += own.conflicts
    if codes:
        names = listed(f"{code:.10g}" if code < np.inf else "numbers beyond any measure" for code in codes)
        notes.repairs.append(f"Taken as missing, not as values: {counted(codes.total(), 'cell')} with {names}.")
    # An idle register says least about what the registers are.
    form = form_of(channel, max(ordered, key=lambda each: sum(moves(each))) if ordered[1:] else ordered[0], notes)
    rows, spikes = _summed(channel, ordered, form), list[Spikes]()
    bounds = bounds_for(channel.meaning.role or options.role)
    if form != "counter" and channel.meaning.quantity == "power":
        rows, spikes = without_spikes(rows, bounds, options.spikes == "keep")
    for each in spikes:
        _report_spikes(each, form, tz, notes)
    if form != "counter" and _is_sparse(rows):
        rows = without_gaps(rows)
    if rows.count < (2 if form == "counter" else 1):
        raise InputError(f"The column {channel.name!r} holds too few values. Choose another column.", field="column")
    if rows.count == 1:
        if options.step_s is None:
            raise Question("There is only one time in the data. What is its step, in seconds?", "step_s")
        step_ns = round(options.step_s * NS_PER_SECOND)
        return Series(channel, rows, form, Cadence(step_ns, rows.pieces[0].times.low % step_ns), None, disorder, 0)
    gaps = survey_gaps(rows)
    cadence = find_cadence(gaps)
    if form == "mean" and (held := held_on_change(cadence, gaps, next(rows.windows()).values, on_change)):
        cadence = held
    jumps = bounds if options.spikes == "gap" else Bounds(bounds.doubtful, np.inf)
    faults = codes.total() + sum(each.count for each in spikes if each.removed)
    series = Series(channel, rows, form, cadence, gaps, disorder, faults, jumps)
    if series.span[1] - series.span[0] > limits.MOST_YEARS * 365.25 * NS_PER_DAY:
        raise InputError(
            f"The data spans more than the {limits.MOST_YEARS} years that are allowed. {widest_gap(series, tz)}"
        )
    if (step := max(series.cadence.step_ns, gaps.quantile(0.5))) > limits.LONGEST_STEP_S * NS_PER_SECOND * 1.05:
        every = "a day" if abs(step / NS_PER_DAY - 1) < 0.05 else f"every {duration_text(step)}"
        raise InputError(f"The data has one value {every}. {TOO_COARSE}")
    return series


def widest_gap(series: Series, tz: dt.tzinfo) -> str:
    """Return a sentence that points at the likeliest wrong stamp."""
    if series.gaps is None:
        return ""
    size, start = int(series.gaps.sizes[-1]), series.gaps.widest_at
    return f"No row follows {time_text(start, tz)} for {duration_text(size)}: is a stamp wrong there?"


def _report_disorder(
    channel: Channel, rows: Rows, disorder: Disorder, options: ReadOptions, tz: dt.tzinfo, notes: Notes
) -> None:
    if disorder.unsorted:
        notes.repairs.append("The rows were not in the order of time, and have been sorted.")
    if disorder.duplicates and (disorder.duplicates > disorder.conflicts or not disorder.first_conflict):
        notes.repairs.append(
            f"Duplicates: {counted(disorder.duplicates, 'row')} repeat a stamp. Each time is counted once."
        )
    if disorder.first_conflict is None:
        return
    time, low, high = disorder.first_conflict
    found = (
        f"{channel.name} has different values in duplicate rows for {counted(disorder.conflicts, 'stamp')}, "
        f"first {low:.6g} and {high:.6g} at {time_text(time, tz)}"
    )
    if options.duplicates is None and disorder.conflicts >= max(10, rows.count / 5):
        raise Question(
            f"{found}. They may be several sensors or files for one period, or stamps that have lost their seconds. "
            "Which value should count?",
            "duplicates",
        )
    (notes.repairs if options.duplicates else notes.warnings).append(
        f"{found}; {_KEPT[options.duplicates or 'first']}."
    )


def _summed(channel: Channel, parts: list[Rows], form: Form) -> Rows:
    if form == "counter":
        parts = [rows for rows in map(without_gaps, parts) if rows.count] or [Rows(parts[0].spool)]
    if len(parts) == 1:
        return parts[0]
    # Registers that a user adds may leave their cells empty while they rest.
    take_turns = channel.take_turns or all(np.isnan(next(rows.windows()).values).mean() > 0.1 for rows in parts)
    side_by_side = not take_turns and (form == "mean" or len({rows.count for rows in parts}) == 1)
    return added_levels(parts, form == "counter") if form == "counter" or side_by_side else added(parts)


def _report_spikes(spikes: Spikes, form: Form, tz: dt.tzinfo, notes: Notes) -> None:
    unit = "kW" if form == "mean" else "kWh"
    found = (
        f"{counted(spikes.count, 'spike')} of up to {spikes.largest:,.6g} {unit}, first at "
        f"{time_text(spikes.first_ns, tz)}, where no other value passes {spikes.ordinary:,.4g} {unit}"
    )
    notes.has_outliers |= not spikes.removed
    notes.warnings.append(
        f"Left as gaps: {found}. If they are real, set spikes to keep."
        if spikes.removed
        else f"Kept: {found}. Check them, for they count in the total and set the worst ramp."
    )


def _is_sparse(rows: Rows) -> bool:
    """Return whether a column is logged less often than the table has rows, so that its empty cells are no gaps."""
    window = next(rows.windows())
    present = np.flatnonzero(~np.isnan(window.values))
    return len(present) >= 10 and np.median(np.diff(present)) >= 2


def describe_cadence(series: Series, step_ns: int, notes: Notes) -> None:
    """Say what was done about stamps that do not come at one step."""
    cadence, step = series.cadence, duration_text(step_ns)
    if cadence.hold_ns is not None and series.form == "counter":
        notes.repairs.append(f"The readings are irregular. The energy between them is spread over steps of {step}.")
    elif cadence.hold_ns is not None:
        notes.repairs.append(
            f"The rows are irregular. Each value is held until the next, for at most {duration_text(cadence.hold_ns)}, "
            f"and weighted by time into steps of {step}."
        )
    elif len(cadence.steps_ns) > 1:
        notes.repairs.append(
            f"The step changes between {listed(map(duration_text, cadence.steps_ns))}. "
            f"Each value holds for its own interval, weighted by time into steps of {step}."
        )
    elif cadence.jitters:
        notes.repairs.append(
            f"The stamps jitter. They are moved to a regular step of {duration_text(cadence.step_ns)}."
        )
    if step_ns < cadence.step_ns:
        notes.warnings.append(
            f"The rows come every {duration_text(cadence.step_ns)}, so at a step of {step} each value is repeated. "
            "Ramps computed from that are not real."
        )
