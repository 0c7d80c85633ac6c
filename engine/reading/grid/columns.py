"""From a prepared series to a column on the dataset's grid."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.reading import limits
from engine.reading.grid import between, cadence, counters
from engine.reading.grid.means import Grid, GridWriter
from engine.reading.grid.series import Series, widest_gap
from engine.reading.notes import Notes, counted, duration_text, time_text
from engine.reading.options import Question, ReadOptions
from engine.reading.rows.spool import Rows, Window
from engine.reading.times.stamps import NS_PER_HOUR
from engine.series.findings import Finding
from engine.series.record import SIGNED, UNITS
from engine.units import NS_PER_DAY, NS_PER_SECOND, Floats, Ints

# Cloud edges lift irradiance to about 1,900 W/m², and a pyranometer reads some tens below zero at night.
_POSSIBLE = dict.fromkeys(("ghi", "poa", "dhi", "dni"), (-100.0, 2200.0)) | {"temp_air": (-90.0, 65.0)}
_DARK_W_M2 = 6  # above the 1.5 of kW/m² and the 4.5 of MJ/m² in an hour
_ALWAYS_ALLOWED_SAMPLES = 40_000_000
_MOST_SAMPLES_A_ROW = 200


@dataclass
class Written:
    """What was found while a column was written. The sums are of the values above and below zero."""

    digest: str = ""
    samples: int = 0
    impossible: int = 0
    positive: int = 0
    negative: int = 0
    positive_sum: float = 0.0
    negative_sum: float = 0.0
    peak: float = 0.0
    from_zero: bool = False  # negative values were written that count as zero
    spread: int = 0  # long silences of a counter with energy in them
    events: counters.CounterEvents = field(default_factory=counters.CounterEvents)


def grid_for(series: Series, stamps: str, step_s: float | None, tz: dt.tzinfo) -> Grid:
    """Return the grid that just holds a series, if that is within the limits."""
    step = series.cadence.step_ns if step_s is None else round(step_s * NS_PER_SECOND)
    pieces, spool = series.rows.pieces, series.rows.spool
    head = next(Rows(spool, pieces[:100]).windows()).times[: cadence.MARGIN_ROWS]
    tail = np.concatenate([p.times.read(spool, max(p.times.count - cadence.MARGIN_ROWS, 0)) for p in pieces[-100:]])
    start, end = int(_spans(series, head, stamps)[0][0]), int(_spans(series, tail, stamps)[1][-1])
    phase = series.cadence.phase_ns - (series.cadence.step_ns // 2 if stamps == "middle" else 0)
    start -= (start - phase) % step
    length = -((start - end) // step)
    if length > limits.MOST_SAMPLES or length > max(_ALWAYS_ALLOWED_SAMPLES, _MOST_SAMPLES_A_ROW * series.rows.count):
        raise InputError(
            f"{counted(series.rows.count, 'row')} over {duration_text(end - start)} would make {length:,} samples of "
            f"{duration_text(step)}, which is past the limit. {widest_gap(series, tz)} If not, choose a longer step.",
            field="step_s",
        )
    return Grid(start, step, length)


def _spans(series: Series, times: Ints, stamps: str) -> tuple[Ints, Ints]:
    """Return the start and the end of the interval that each row stands for."""
    times = series.cadence.snapped(times)
    if series.form == "counter":
        return times, times
    if series.between == "join":
        stamps = "start"  # the rows are instants
    if stamps == "end" and series.cadence.on_change and series.channel.meaning.quantity == "price":
        times, stamps = times - series.cadence.step_ns, "start"  # a missing price repeats the one before it
    if stamps == "end":
        return times - series.cadence.durations(-times[::-1])[::-1], times
    starts = times - series.cadence.step_ns // 2 if stamps == "middle" else times
    return starts, starts + series.cadence.durations(times)


def _intervals(series: Series, grid: Grid, stamps: str, written: Written) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield intervals with their mean value."""
    for window in series.rows.windows(counters.MARGIN_ROWS if series.form == "counter" else cadence.MARGIN_ROWS):
        starts, ends, values = _own_intervals(series, window, stamps, written)
        if series.between == "join":
            yield from between.lines(starts, ends, values, _last_values(window, ends), grid)
        else:
            yield starts, ends, values if series.form == "mean" else values * (NS_PER_HOUR / (ends - starts))


def _last_values(window: Window, ends: Ints) -> Floats:
    """Return the value that each row's line ends at: the next row's if it reaches that, and otherwise its own."""
    following = np.minimum(np.arange(window.own.start, window.own.stop) + 1, len(window.times) - 1)
    reaches = (window.times[following] == ends) & ~np.isnan(window.values[following])
    return np.where(reaches, window.values[following], window.values[window.own])


def _own_intervals(series: Series, window: Window, stamps: str, written: Written) -> tuple[Ints, Ints, Floats]:
    starts, ends = _spans(series, window.times, stamps)
    if series.night is not None and stamps != "end":
        failed = series.night.reached(starts, ends, window.values) & (ends - starts > series.cadence.step_ns)
        ends = np.where(failed, starts + series.cadence.step_ns, ends)
    if series.form != "counter":
        return starts[window.own], ends[window.own], window.values[window.own]
    assert series.jumps is not None
    starts, ends, energy = counters.increments(window, starts, written.events, series.jumps)
    longest = series.cadence.hold_ns or 1.5 * series.cadence.steps_ns[-1]
    written.spread += int(np.count_nonzero((ends - starts > longest) & (energy > 0)))
    return starts, ends, energy


def keeps_negatives(series: Series, options: ReadOptions) -> bool:
    """Return whether values below zero mean something: they do in a load or a price, not in sunshine or PV power."""
    meaning = series.channel.meaning
    if meaning.quantity != "power" or options.negative in ("zero", "keep"):
        return meaning.quantity in SIGNED or (meaning.quantity == "power" and options.negative == "keep")
    return meaning.role in ("load", "import") or (options.role == "load" and meaning.role != "pv")


def write_column(series: Series, grid: Grid, stamps: str, options: ReadOptions, path: Path) -> Written:
    """Write a series on a grid."""
    meaning, written = series.channel.meaning, Written()
    low, high = (
        _POSSIBLE.get(meaning.quantity or "", (-np.inf, np.inf)) if meaning.role != "sensor" else (-np.inf, np.inf)
    )
    signed = keeps_negatives(series, options)
    # A plant's export is judged with its sign, whatever the column is called.
    stores_sign = signed or (meaning.quantity == "power" and options.negative != "zero")
    with path.open("wb") as file, GridWriter(grid, file, keeps_energy=series.form != "mean") as writer:
        for starts, ends, values in _intervals(series, grid, stamps, written):
            values = -values if options.negative == "flip" and meaning.quantity == "power" else values
            impossible = (values < low) | (values > high)
            values[impossible] = np.nan
            above, below = values > 0, values < 0
            written.impossible += int(np.count_nonzero(impossible))
            written.positive += int(np.count_nonzero(above))
            written.negative += int(np.count_nonzero(below))
            written.positive_sum += float(values.sum(where=above))
            written.negative_sum -= float(values.sum(where=below))
            written.peak = float(np.fmax.reduce(values, initial=written.peak))
            if not stores_sign:
                values[below] = 0
            writer.add(starts, ends, values)
        written.digest, written.samples = writer.finish(), writer.samples
    written.from_zero = stores_sign and not signed and written.negative > 0
    return written


def check_column(series: Series, grid: Grid, written: Written, options: ReadOptions) -> None:
    """Ask about a column whose values do not fit what it was taken for."""
    channel = series.channel
    name, meaning = channel.name, channel.meaning
    if written.impossible > max(written.positive / 10, 5):
        low, high = _POSSIBLE[meaning.quantity or ""]
        raise Question(
            f"In {meaning.unit.name if meaning.unit else ''}, {written.impossible:,} values of {name} lie outside the "
            f"possible {low:g} to {high:,g} {UNITS[meaning.quantity or 'ghi']}. Which unit is it in?",
            "unit",
        )
    if not written.samples:
        raise InputError(f"The column {name!r} holds no values. Choose another column.", field="column")
    whole_day = grid.length * grid.step_ns > 10 * NS_PER_HOUR and written.positive > written.negative
    if (
        meaning.role == "pv"
        and meaning.quantity != "power"
        and 0.05 < written.peak < _DARK_W_M2
        and whole_day
        and not channel.unit_told
    ):
        names = ("kW", "MJ", "kWh", "W") if series.form == "mean" else ("kWh", "MJ", "Wh")
        units = {f"{each}/m2": f"{each}/m²" for each in names}
        raise Question(
            f"{name} never exceeds {written.peak:.3g} W/m², which is night. Which unit is it in?", "unit", units
        )
    backwards = written.negative_sum > written.positive_sum * (20 if keeps_negatives(series, options) else 1)
    backwards = backwards and written.negative > written.positive / 5  # and not for a few outliers
    if meaning.quantity == "power" and backwards and options.negative is None:
        raise Question(f"{name} is mostly negative. Does the file count this power with a minus sign?", "negative")


def describe_column(series: Series, written: Written, options: ReadOptions, notes: Notes) -> None:
    """Say what was changed in a column's values."""
    name, meaning = series.channel.name, series.channel.meaning
    if written.impossible:
        low, high = _POSSIBLE[meaning.quantity or ""]
        notes.repairs.append(
            f"Left as gaps: {counted(written.impossible, 'impossible value')}, outside {low:g} to {high:,g} "
            f"{UNITS[meaning.quantity or 'ghi']}."
        )
    signed = keeps_negatives(series, options)
    if written.from_zero and series.channel.checked:
        notes.remarks.append(
            f"The check of a plant keeps the {counted(written.negative, 'negative value')}; other studies take zero."
        )
    elif written.negative and not signed:
        notable = meaning.quantity == "power" and written.negative_sum > written.positive_sum / 20
        notable = notable and meaning.role != "export"
        text = (
            f"Counted as zero: {counted(written.negative, 'negative value')}."
            + (" Only the check of a plant uses them as they are." if written.from_zero else "")
            + (" They are too large for standby: if this is a load or a net meter, say so." if notable else "")
        )
        (notes.warnings if notable else notes.repairs).append(notes.marked(Finding.NEGATIVES_ZEROED, text))
    net = meaning.role in ("import", "export") or (signed and written.negative and meaning.quantity == "power")
    if net and not series.channel.checked:
        notes.warnings.append(
            f"{name} looks like a net meter's reading: what passes to or from the grid, not the gross load or the PV "
            "output. Where the site already has PV, what is used directly is missing from it."
            + (" For the check of a plant it is the right meter." if meaning.role == "export" else "")
        )
    elif meaning.role in ("pv", "load") and options.role not in (None, meaning.role):
        kinds = {"pv": "PV output or irradiance", "load": "a load"}
        notes.warnings.append(
            f"{name} is named like {kinds[meaning.role]}, but is used as {kinds[options.role or 'pv']}."
        )
    if not written.positive and not written.negative:
        notes.warnings.append(f"{name} is zero throughout. Is it the right column?")
    days = (series.span[1] - series.span[0]) / NS_PER_DAY
    if (
        meaning.role == "pv"
        and meaning.quantity != "power"
        and 0 < written.peak < (600 if days > 250 else 40 * (days > 2))
    ):
        notes.warnings.append(
            f"{name} never exceeds {written.peak:.3g} W/m² in {days:,.0f} days. Check its unit: it may be the "
            "irradiation of each interval, in Wh/m²."
        )


def describe_counter(series: Series, written: Written, tz: dt.tzinfo, notes: Notes) -> None:
    """Say what a counter did other than climb."""
    meaning, events = series.channel.meaning, written.events
    if events.resets:
        notes.repairs.append(
            f"The counter resets to zero {counted(len(events.resets), 'time')}, first at "
            f"{time_text(events.resets[0], tz)}. Counting goes on from there."
        )
    if events.steps_back:
        time, size = max(events.steps_back, key=lambda step: step[1])
        notes.warnings.append(
            f"The counter steps back {counted(len(events.steps_back), 'time')}, most by {size:,.4g} "
            f"{'kWh' if meaning.quantity == 'power' else 'Wh/m²'} at {time_text(time, tz)}. "
            "No energy is counted for a step back, or for the return from it."
        )
    for jumps, fate in (
        (events.false_jumps, "No energy is counted for that"),
        (events.kept_jumps, "That is kept; check it"),
    ):
        if jumps:
            time, size = max(jumps, key=lambda jump: jump[1])
            notes.warnings.append(
                f"The counter jumps up {counted(len(jumps), 'time')}, most by {size:,.6g} "
                f"{'kWh' if meaning.quantity == 'power' else 'Wh/m²'} at {time_text(time, tz)}, far more than it "
                f"otherwise climbs. {fate}."
            )
    notes.has_outliers |= bool(events.kept_jumps)
    if written.spread:
        notes.repairs.append(
            f"The counter has {counted(written.spread, 'long gap')}. The energy of each is spread evenly over it."
        )
