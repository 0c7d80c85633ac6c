"""One series made ready for the grid: its rows in order, its cadence, and what its values are."""

import dataclasses
import datetime as dt
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.reading import limits
from engine.reading.columns.channels import Channel
from engine.reading.columns.meanings import Form
from engine.reading.grid.between import Between, Night, between_rows, held_on_change, joining, night_of, repeats
from engine.reading.grid.cadence import Cadence, Gaps, find_cadence, survey_gaps
from engine.reading.grid.forms import form_of, moves
from engine.reading.notes import Notes, counted, duration_text, listed, time_text
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.codes import without_codes
from engine.reading.rows.ordering import Disorder, in_order, without_gaps
from engine.reading.rows.spikes import Bounds, Spikes, bounds_for, without_spikes
from engine.reading.rows.spool import Rows
from engine.reading.rows.sums import added, added_levels, negated
from engine.series.findings import Finding
from engine.units import NS_PER_DAY, NS_PER_SECOND

TOO_COARSE = (
    "That is too coarse for any study here. Export the data at one hour or finer: 15 minutes or an hour will do for "
    "self-consumption and for generating seconds, and measured ramps need a minute or, better, a second."
)
_FINE_STEP_NS = 10 * NS_PER_SECOND
_MANY_GAPS = 0.05  # of the rows
_SUNLIT_ROLES = ("pv", "export", None)
_HOLD_OR_JOIN = (
    "{} moves far between some of its rows. If a logger wrote them on each change, those moves are sudden steps. "
    "If a historian compressed them, they are slow ramps."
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
    between: Between | None = None  # where it matters what the value does between rows
    night: Night | None = None  # of irregular rows that follow the sun

    @property
    def span(self) -> tuple[int, int]:
        """Return the first stamp and the last."""
        return self.rows.pieces[0].times.low, self.rows.pieces[-1].times.high


def prepare(
    channel: Channel,
    parts: Mapping[str, Rows],
    options: ReadOptions,
    tz: dt.tzinfo,
    notes: Notes,
    on_change: bool = False,
) -> Series:
    """Return the series that is the sum of some staged rows. `on_change` says that rows mark changes of the value."""
    codes: Counter[float] = Counter()
    signed = (
        (channel.meaning.quantity == "power" and channel.meaning.role not in ("pv", None))
        or options.role == "load"
        or channel.meaning.quantity == "price"
    )
    ordered, disorder = [], Disorder()
    for part in parts.values():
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
    if channel.minus and form == "counter":
        raise InputError(
            f"{channel.name} is a difference of running counters, which does not count up. Subtract columns of power, "
            "or of the energy in each interval.",
            field="column",
        )
    ordered = [negated(rows) if part in channel.minus else rows for part, rows in zip(parts, ordered, strict=True)]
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
    jumps = bounds if options.spikes == "gap" else Bounds(bounds.doubtful, np.inf)
    faults = codes.total() + sum(each.count for each in spikes if each.removed)
    series = Series(channel, rows, form, find_cadence(gaps), gaps, disorder, faults, jumps)
    if form == "mean":
        series = _between_rows(series, gaps, options, on_change)
    if series.span[1] - series.span[0] > limits.MOST_YEARS * 365.25 * NS_PER_DAY:
        raise InputError(
            f"The data spans more than the {limits.MOST_YEARS} years that are allowed. {widest_gap(series, tz)}"
        )
    if (step := max(series.cadence.step_ns, gaps.quantile(0.5))) > limits.LONGEST_STEP_S * NS_PER_SECOND * 1.05:
        every = "a day" if abs(step / NS_PER_DAY - 1) < 0.05 else f"every {duration_text(step)}"
        raise InputError(f"The data has one value {every}. {TOO_COARSE}")
    return series


def _between_rows(series: Series, gaps: Gaps, options: ReadOptions, on_change: bool) -> Series:
    """Return a series with what its value does where rows are missing or irregular."""
    if gaps.sizes.size == 1:
        return series
    cadence, meaning, window = series.cadence, series.channel.meaning, next(series.rows.windows())
    is_price = meaning.quantity == "price"
    said = on_change or options.between is not None
    if is_price:  # a market may leave out a price that repeats the one before
        said = said or not repeats(window.values)
        held = held_on_change(dataclasses.replace(cadence, steps_ns=cadence.steps_ns[:1]), gaps, window.values, said)
    else:
        held = held_on_change(cadence, gaps, window.values, said)
    cadence = held or cadence
    if cadence.hold_ns is None:
        return series
    role = meaning.role or options.role
    sunlit = meaning.quantity in ("ghi", "poa", "dhi", "dni") or (meaning.quantity == "power" and role in _SUNLIT_ROLES)
    between: Between | None = None if is_price else options.between
    if between is None and sunlit and not on_change:
        between = between_rows(window, cadence.step_ns)
    if between == "either" and series.channel.checked:
        raise Question(f"{_HOLD_OR_JOIN.format(series.channel.name)} Which wrote this file?", "between")
    cadence = joining(cadence, gaps) if between == "join" else cadence
    return dataclasses.replace(series, cadence=cadence, between=between, night=night_of(window) if sunlit else None)


def widest_gap(series: Series, tz: dt.tzinfo) -> str:
    """Return a sentence that points at the likeliest wrong stamp."""
    if series.gaps is None:
        return ""
    size, start = int(series.gaps.sizes[-1]), series.gaps.widest_at
    return f"No row follows {time_text(start, tz)} for {duration_text(size)}: is a timestamp wrong there?"


def _report_disorder(
    channel: Channel, rows: Rows, disorder: Disorder, options: ReadOptions, tz: dt.tzinfo, notes: Notes
) -> None:
    if disorder.unsorted:
        notes.repairs.append("The rows were not in the order of time, and have been sorted.")
    if disorder.duplicates and (disorder.duplicates > disorder.conflicts or not disorder.first_conflict):
        notes.repairs.append(
            f"Duplicates: {counted(disorder.duplicates, 'row')} repeat a timestamp. Each time is counted once."
        )
    if disorder.first_conflict is None:
        return
    time, low, high = disorder.first_conflict
    found = (
        f"{channel.name} has different values in duplicate rows for {counted(disorder.conflicts, 'timestamp')}, "
        f"first {low:.6g} and {high:.6g} at {time_text(time, tz)}"
    )
    if options.duplicates is None and disorder.conflicts >= max(10, rows.count / 5):
        raise Question(
            f"{found}. They may be several sensors or files for one period, or timestamps that lost their seconds. "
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
    text = f"Kept: {found}. Check them, for they count in the total and set the worst ramp."
    if spikes.removed:
        text = f"Left as gaps: {found}. If they are real, set spikes to keep."
    notes.warnings.append(notes.marked(Finding.SPIKES, text))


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
    elif series.between == "join":
        notes.repairs.append(
            f"The rows are irregular, and are read as a historian's compressed values: joined by straight lines of up "
            f"to {duration_text(cadence.hold_ns or 0)}, in steps of {step}. If each was logged on a change, hold them."
        )
    elif cadence.hold_ns is not None and series.channel.meaning.quantity == "price":
        notes.repairs.append(
            f"Some rows are left out, as prices that repeat may be. Each price holds until the next, for at most "
            f"{duration_text(cadence.hold_ns)}."
        )
    elif cadence.hold_ns is not None:
        notes.repairs.append(
            f"The rows are irregular. Each value is held until the next, for at most {duration_text(cadence.hold_ns)}, "
            f"and weighted by time into steps of {step}."
        )
    elif len(cadence.steps_ns) > 1:
        text = (
            f"The step changes between {listed(map(duration_text, cadence.steps_ns))}. "
            f"Each value holds for its own interval, weighted by time into steps of {step}."
        )
        notes.repairs.append(notes.marked(Finding.STEP_CHANGES, text))
    elif cadence.jitters:
        notes.repairs.append(
            f"The timestamps jitter. They are moved to a regular step of {duration_text(cadence.step_ns)}."
        )
    gaps = series.gaps
    is_fine = cadence.hold_ns is None and cadence.step_ns <= _FINE_STEP_NS and series.form == "mean"
    if is_fine and gaps is not None and gaps.share(gaps.sizes > 1.5 * max(cadence.steps_ns, default=0)) > _MANY_GAPS:
        notes.warnings.append(
            "Many rows are missing, and count as gaps. If the logger writes only on a change, or compresses its "
            "values, say whether to hold or join them between rows."
        )
    if series.between == "either":
        notes.warnings.append(
            f"{_HOLD_OR_JOIN.format(series.channel.name)} They are held; join them in the second case."
        )
    if step_ns < cadence.step_ns and series.between != "join":
        text = (
            f"The rows come every {duration_text(cadence.step_ns)}, so at a step of {step} each value is repeated. "
            "Ramps computed from that are not real."
        )
        notes.warnings.append(notes.marked(Finding.VALUES_REPEATED, text))
