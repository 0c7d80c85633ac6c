"""Put a load on the calendar and clock of a PV record, and say how."""

import dataclasses
import datetime as dt
import functools
from collections.abc import Callable

import numpy as np

from engine.errors import InputError, Remedy
from engine.runtime import cache
from engine.self_use import clocks
from engine.self_use.coverage import ALL_SEASONS_DAYS
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.profiles import standard_load
from engine.series.record import Record
from engine.series.zones import offset_s, zone
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_HOUR, Floats

_HALF_YEAR = dt.timedelta(weeks=26)
# Spain in summer and western China are this far from their sun; a zone further away is another place.
_SAME_PLACE_H = 3.0
# A load that covers this share of the PV record as it is needs no other years.
_ENOUGH_OVERLAP = 0.9

# The seconds to add to a load's stamp to reach the PV's, from the PV's date and the load's.
_ClockShift = Callable[[dt.date, dt.date], int]


def profile_load(pv: Record, options: SelfUseOptions) -> Record:
    """Return the standard profile for a PV record, with a mean of 1 kW. Its `notes` say how it was placed."""
    clock = clocks.site_clock(pv, options.site_tz)
    swap = options.seasons == "swap" or (options.seasons is None and clocks.hemisphere(pv, options.site_tz) < 0)
    notes = [f"The profile follows the clock {'in the PV file' if pv.tz_assumed else f'of {clock}'}."]
    notes += ["Its seasons are moved by half a year, for the southern hemisphere."] * swap + _moved(options)
    return dataclasses.replace(standard_load(options.profile, pv, clock, swap, options.shift_h), notes=tuple(notes))


def aligned_load(pv: Record, load: Record, options: SelfUseOptions) -> Record:
    """Return a measured load on the PV record's timeline, at its own step. Its `notes` say how it was placed."""
    shifts, used, swap = _matching(pv, load, options)
    notes = [_calendar_words(used, swap), clock_rule(pv, load, options)[1], *_moved(options)]
    return dataclasses.replace(_shifted(pv, load, shifts), notes=tuple(filter(None, notes)))


def load_dates(pv: Record, load: Record, options: SelfUseOptions) -> list[dt.date]:
    """Return for each PV date the date of the measured load that it meets, or itself if there is none."""
    met = dict(_matching(pv, load, options)[1])
    return [met.get(date, date) for date in pv.dates]


def _matching(
    pv: Record, load: Record, options: SelfUseOptions
) -> tuple[list[list[int]], list[tuple[dt.date, dt.date]], bool]:
    """Return each PV day's shifts of the load, the dates that meet, and whether the seasons are swapped."""
    clock_shift = clock_rule(pv, load, options)[0]
    swap = options.align != "instant" and _swaps_seasons(pv, load, options)
    by_hand_ns = round(options.shift_h * SECONDS_PER_HOUR) * NS_PER_SECOND

    def shift_ns(pv_date: dt.date, load_date: dt.date) -> int:
        return (pv_date - load_date).days * NS_PER_DAY + clock_shift(pv_date, load_date) * NS_PER_SECOND + by_hand_ns

    as_is = _overlap_share(pv, load, shift_ns(pv.dates[0], pv.dates[0]))
    borrows = options.align != "instant" and (swap or as_is < _ENOUGH_OVERLAP)
    years = range(load.dates[0].year, load.dates[-1].year + 1)
    sources = [_load_dates(date, years, swap) if borrows else [date] for date in pv.dates]
    shifts = [[shift_ns(date, source) for source in row] for date, row in zip(pv.dates, sources, strict=True)]
    used = _dates_within(pv, load, sources, shifts)
    if not used:
        raise _no_overlap(pv, load, options)
    return shifts, used, swap


def clock_rule(pv: Record, load: Record, options: SelfUseOptions) -> tuple[_ClockShift, str]:
    """Return how a load's clock is set against the PV's, and that in words."""
    if options.align == "instant":
        return lambda *_: 0, "Both are read at the same instant."
    if pv.tz_assumed and load.tz_assumed:
        apart_s = clocks.written_offset_s(load) - clocks.written_offset_s(pv)
        return lambda *_: apart_s, "Neither names a time zone, so both are taken to show the same clock."
    both_known = not (pv.tz_assumed or load.tz_assumed)
    if options.align is None and both_known and _same_place(pv, load):
        words = f"The zones ({pv.tz} for PV, {load.tz} for the load) are taken to describe one site and are converted."
        return lambda *_: 0, "" if pv.tz == load.tz else words
    own, site = zone(load.tz) if load.tz_assumed else load.local_zone, clocks.site_clock(pv, options.site_tz)
    if load.tz == "UTC" and not load.tz_assumed and options.site_tz:
        own = zone(options.site_tz)  # nobody lives by a meter's UTC
    # Between two known zones standard time is matched, so the load keeps its hour to the sun under summer time.
    offset = functools.cache(lambda clock, day: offset_s(clock, day, standard=both_known))
    there = "in the load's file" if load.tz_assumed else f"in {own}"
    here = "in the PV file" if pv.tz_assumed else f"in {site}"
    words = f"Noon {there} meets noon {here}{', both in standard time' if both_known else ''}."
    return lambda pv_date, load_date: offset(own, load_date) - offset(site, pv_date), words


def _same_place(pv: Record, load: Record) -> bool:
    if load.tz in (pv.tz, "UTC"):
        return True
    own, day = zone(load.tz), pv.dates[0]
    if pv.tz != "UTC" and not isinstance(own, dt.timezone):
        # A place's name beside another local clock is a neighbour at best, and then the local hour is what counts.
        return offset_s(own, day) == offset_s(zone(pv.tz), day)
    return clocks.hours_from_the_sun(pv, load.local_zone) <= _SAME_PLACE_H


def _swaps_seasons(pv: Record, load: Record, options: SelfUseOptions) -> bool:
    if options.seasons is not None:
        return options.seasons == "swap"
    opposite = clocks.hemisphere(pv, options.site_tz) * clocks.hemisphere(load) < 0
    return opposite and len(load.dates) >= ALL_SEASONS_DAYS


def _end_ns(record: Record) -> int:
    return record.start_ns + record.length * record.step_ns


def _overlap_share(pv: Record, load: Record, shift_ns: int) -> float:
    shared_ns = min(_end_ns(pv), _end_ns(load) + shift_ns) - max(pv.start_ns, load.start_ns + shift_ns)
    return shared_ns / (_end_ns(pv) - pv.start_ns)


def _load_dates(date: dt.date, years: range, swap: bool) -> list[dt.date]:
    """Return the dates of the load that may stand for a PV date: that very day first, then the latest years."""
    wanted = date + _HALF_YEAR if swap else date
    found = []
    for year in sorted(range(years.start - 1, years.stop + 1), key=lambda year: (year != date.year, -year)):
        try:
            found.append(wanted.replace(year=year))
        except ValueError:
            continue  # 29 February
    return found


def _day_edges_ns(pv: Record) -> list[int]:
    return (pv.start_ns + pv.day_edges * pv.step_ns).tolist()


def _dates_within(
    pv: Record, load: Record, sources: list[list[dt.date]], shifts: list[list[int]]
) -> list[tuple[dt.date, dt.date]]:
    """Return each PV date that the load's span reaches, with the load's date that it meets first."""
    edges, pairs = _day_edges_ns(pv), []
    for day, date in enumerate(pv.dates):
        for source, shift in zip(sources[day], shifts[day], strict=True):
            if edges[day] < _end_ns(load) + shift and load.start_ns + shift < edges[day + 1]:
                pairs.append((date, source))
                break
    return pairs


def _shifted(pv: Record, load: Record, shifts: list[list[int]]) -> Record:
    """Return the load with each PV day filled from its shifts in turn, so that a later one only fills gaps."""
    distinct = {shift for row in shifts for shift in row}
    # A grid on which every shift is a whole number of samples: summer time moves a two-hour meter by half a step.
    step_ns = int(np.gcd.reduce([load.step_ns, *(shift - min(distinct) for shift in distinct)]))
    step_ns = step_ns if step_ns >= min(load.step_ns, 900 * NS_PER_SECOND) else load.step_ns
    start_ns = pv.start_ns - (pv.start_ns - load.start_ns - min(distinct)) % step_ns
    length = -((start_ns - _end_ns(pv)) // step_ns)
    edges = np.array([0, *((edge - start_ns) // step_ns for edge in _day_edges_ns(pv)[1:-1]), length])
    repeats = load.step_ns // step_ns

    def read(lo: int, hi: int, shift: int) -> Floats:
        first = lo + (start_ns - shift - load.start_ns + step_ns // 2) // step_ns
        values = load.read(first // repeats, (first + hi - lo - 1) // repeats + 1)
        return np.repeat(values, repeats)[first % repeats :][: hi - lo]

    def source(lo: int, hi: int) -> Floats:
        if len(distinct) == 1 and all(shifts):
            return read(lo, hi, min(distinct))
        values = np.full(hi - lo, np.nan)
        for day in range(np.searchsorted(edges, lo, "right") - 1, np.searchsorted(edges, hi)):
            first, last = max(edges[day], lo), min(edges[day + 1], hi)
            part = values[first - lo : last - lo]
            for shift in shifts[day]:
                if (missing := np.isnan(part)).any():
                    part[missing] = read(first, last, shift)[missing]
        return values

    key = cache.key_of(load, __name__, start_ns, edges, np.array([each for row in shifts for each in (len(row), *row)]))
    return Record(key, source, start_ns, step_ns, length, load.quantity, pv.tz, pv.site, load.name, load.synthetic)


def _calendar_words(pairs: list[tuple[dt.date, dt.date]], swap: bool) -> str:
    if all(date == source for date, source in pairs):
        return "Load and PV are matched on the days that both recorded."
    years = sorted({source.year for _, source in pairs})
    span = " and ".join(map(str, years)) if len(years) <= 2 else f"{years[0]} to {years[-1]}"
    when = "half a year away, to swap the hemisphere," if swap else "of the same calendar date"
    return f"Each PV day meets the load {when} from {span}."


def _moved(options: SelfUseOptions) -> list[str]:
    words = f"The load is moved {abs(options.shift_h):g} h {'later' if options.shift_h > 0 else 'earlier'}."
    return [words] if options.shift_h else []


def _no_overlap(pv: Record, load: Record, options: SelfUseOptions) -> InputError:
    spans = [f"{each.time(0):%Y-%m-%d %H:%M} to {each.time(each.length):%Y-%m-%d %H:%M}" for each in (pv, load)]
    facts = f"The PV data ({spans[0]}) and the load ({spans[1]}) do not overlap"
    if options.align == "instant":
        return InputError(
            f"{facts} in time. Match them by calendar and clock instead.",
            remedy=Remedy("Match by calendar and clock", {"use.align": None}),
        )
    return InputError(
        f"{facts}, even on the same dates of other years. Use data from the same season, or a standard profile.",
        remedy=Remedy("Use a standard profile", {"use.load": None, "use.load_column": None}),
    )
