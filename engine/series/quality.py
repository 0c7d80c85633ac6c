"""How complete and how believable a record is. These checks flag values and change none."""

import math
from dataclasses import dataclass, field

import numpy as np
from pydantic import BaseModel

from engine.runtime.cache import cached
from engine.series.record import SIGNED, UNITS, Chunk, Record
from engine.units import NS_PER_DAY, SECONDS_PER_DAY, SECONDS_PER_HOUR, Floats, Ints

SUN_WARNING = "The daylight in the data is centred"
NIGHT_WARNING = "This power runs day and night, which PV output does not."

_PROFILE_BINS = 96
# Below this share of the brightest hour's power an hour is dark: standby, or a meter's offset. PV leaves three or more
# hours dark, except in summer beyond this latitude.
_DARK, _LIT_HOURS, _WHITE_NIGHTS_DEG = 0.03, 22, 60
_BRIGHT = 0.6  # of the mean day's peak: the sun is up at those hours in every season
_LISTED = 10
_STUCK_SAMPLES = 6
_MOST_MAP_COLUMNS = 750


class Stretch(BaseModel):
    """A gap, or a run of one value. `start` is the local time."""

    start: str
    duration_s: float
    value: float | None = None


class Quality(BaseModel):
    """A record's quality report. The last four counts are the reader's, and describe the rows of the files.

    `noon_h` is the middle of the daylight in the data and `peak_h` its brightest time, in hours of the day in UTC.
    `never_dark` marks power that should follow the sun, but has no night. With `daylight_covered` the gaps hold
    little of the light; they are only `gaps_at_night` if, beside that, none touches the bright hours.
    """

    samples: int
    coverage: float
    gaps_at_night: bool
    total_kwh: float | None
    peak: float
    usual_peak: float
    gaps: int
    longest_gaps: list[Stretch]
    stuck: int
    longest_stuck: list[Stretch]
    noon_h: float | None
    peak_h: float | None
    never_dark: bool = False
    daylight_covered: bool = False
    duplicates: int = 0
    conflicts: int = 0
    missing_codes: int = 0
    impossible: int = 0


@dataclass
class _Runs:
    """Collects runs of samples that come a chunk at a time, as (length, start, value)."""

    shortest: int
    count: int = 0
    longest: list[tuple[int, int, float]] = field(default_factory=list)
    _open: tuple[int, int, float] | None = None

    def add(self, inside: np.ndarray, offset: int, values: Floats) -> None:
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
        starts, lengths, levels = edges[::2] + offset, edges[1::2] - edges[::2], values[edges[::2]]
        if self._open and starts.size and starts[0] == offset:
            lengths[0], starts[0], self._open = lengths[0] + self._open[0], self._open[1], None
        self.close()
        if starts.size and edges[-1] == len(inside):
            self._open = (int(lengths[-1]), int(starts[-1]), float(levels[-1]))
            lengths = lengths[:-1]
        long = np.flatnonzero(lengths >= self.shortest)
        self.count += len(long)
        best = long[np.argsort(-lengths[long], kind="stable")[:_LISTED]]
        self._keep([(int(lengths[i]), int(starts[i]), float(levels[i])) for i in best])

    def close(self) -> None:
        if self._open and self._open[0] >= self.shortest:
            self.count += 1
            self._keep([self._open])
        self._open = None

    def _keep(self, runs: list[tuple[int, int, float]]) -> None:
        self.longest = sorted([*self.longest, *runs], key=lambda run: (-run[0], run[1]))[:_LISTED]


def assess(record: Record, role: str | None = None) -> Quality:
    """Return a record's quality report. `role` says whose power it is: a load does not follow the sun."""
    sunlit = record.quantity in ("ghi", "poa") or (record.quantity == "power" and role in (None, "pv"))
    stuck_s = SECONDS_PER_HOUR if sunlit else SECONDS_PER_DAY
    gaps, stuck = _Runs(1), _Runs(max(_STUCK_SAMPLES, math.ceil(stuck_s / record.step_s)) - 1)
    profile = np.zeros((2, _PROFILE_BINS))
    in_a_gap = np.zeros(_PROFILE_BINS, bool)
    daily_peaks, previous = [], np.nan
    stride = max(round(10 / record.step_s), 1)
    total, samples = 0.0, 0
    for chunk in record.chunks():
        values = chunk.values
        if not values.size:
            continue
        missing = np.isnan(values)
        samples += len(values) - int(np.count_nonzero(missing))
        total += float(values.sum(where=~missing))
        daily_peaks.append(np.fmax.reduceat(values, np.minimum(chunk.edges[:-1], len(values) - 1)))
        gaps.add(missing, chunk.offset, values)
        if missing.any():
            in_a_gap |= _times_of_day(record, chunk.offset, missing)
        # Zero is night, and a small constant is standby or a sensor's offset at night.
        floor = 0.02 * np.fmax.reduce(daily_peaks[-1], initial=0)
        stuck.add(np.append(values[0] == previous, values[1:] == values[:-1]) & (values > floor), chunk.offset, values)
        previous = values[-1]
        profile += _by_time_of_day(record, chunk, stride)
    gaps.close()
    stuck.close()
    peaks = np.concatenate(daily_peaks)
    peaks = peaks[~np.isnan(peaks)] if samples else np.zeros(1)
    # An inverter that clips holds its highest value for hours, and is not stuck.
    held = [run for run in stuck.longest if record.quantity != "power" or run[2] < 0.98 * peaks.max()]
    noon_h, peak_h = _daylight(*profile) if sunlit else (None, None)
    covered = noon_h is not None and _covers_daylight(profile, len(record.dates), record.step_s * stride)
    means = profile[0] / np.maximum(profile[1], 1)
    per_kilo = 1 if record.quantity == "power" else 1000
    return Quality(
        samples=samples,
        coverage=samples / record.length,
        gaps_at_night=covered and not in_a_gap[means > _BRIGHT * means.max()].any(),
        daylight_covered=covered,
        total_kwh=None if record.quantity in SIGNED else total * record.step_s / SECONDS_PER_HOUR / per_kilo,
        peak=float(peaks.max()),
        usual_peak=float(np.quantile(peaks, 0.9, method="lower")),
        gaps=gaps.count,
        longest_gaps=[_stretch(record, *run) for run in gaps.longest],
        stuck=stuck.count - len(stuck.longest) + len(held) if held else 0,
        longest_stuck=[_stretch(record, length + 1, start - 1, value) for length, start, value in held],
        noon_h=noon_h,
        peak_h=peak_h,
        never_dark=sunlit and is_never_dark(record, profile),
    )


def _by_time_of_day(record: Record, chunk: Chunk, stride: int) -> Floats:
    """Return the sum and the number of a chunk's values for each quarter of an hour of the day in UTC."""
    taken = np.flatnonzero(~np.isnan(chunk.values[::stride])) * stride
    middles = record.start_ns + (chunk.offset + taken) * record.step_ns + record.step_ns // 2
    bins = middles % NS_PER_DAY // (NS_PER_DAY // _PROFILE_BINS)
    return np.array([np.bincount(bins, chunk.values[taken], _PROFILE_BINS), np.bincount(bins, minlength=_PROFILE_BINS)])


def _times_of_day(record: Record, offset: int, chosen: np.ndarray) -> np.ndarray:
    """Return which quarters of an hour of the day in UTC the runs of chosen samples reach into."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)) + offset
    middle_ns, quarter_ns = record.start_ns + record.step_ns // 2, NS_PER_DAY // _PROFILE_BINS
    first = (middle_ns + edges[::2] * record.step_ns) // quarter_ns
    last = (middle_ns + (edges[1::2] - 1) * record.step_ns) // quarter_ns
    starts = first % _PROFILE_BINS
    ends = starts + np.minimum(last - first + 1, _PROFILE_BINS)
    # Over two days, since a run may pass midnight.
    changes = np.bincount(starts, minlength=2 * _PROFILE_BINS) - np.bincount(ends, minlength=2 * _PROFILE_BINS)
    return np.asarray(np.cumsum(changes).reshape(2, -1).any(axis=0))


def _stretch(record: Record, length: int, start: int, value: float) -> Stretch:
    time = f"{record.time(start):%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return Stretch(start=time, duration_s=length * record.step_s, value=None if math.isnan(value) else value)


def _daylight(sums: Floats, counts: Floats) -> tuple[float | None, float | None]:
    """Return the middle of the mean day's light, if the record shows both its rise and its fall, and its peak."""
    seen = np.flatnonzero(counts)
    means, hours = sums[seen] / counts[seen], (seen + 0.5) * 24 / _PROFILE_BINS
    if not seen.size or means.max() <= 0:
        return None, None
    # The record's hours start and end on either side of the longest time of day that it never covers.
    apart = np.diff(hours, append=hours[0] + 24)
    edge = means.min() if apart.max() <= 3.1 else max(means[apart.argmax()], means[(apart.argmax() + 1) % len(seen)])
    peak_h = float(hours[means.argmax()])
    if edge > 0.6 * means.max() or 24 - apart.max() < 6:
        return None, peak_h
    # Capping the weights makes this the middle between first and last light, which clouds hardly move.
    weights = np.clip(means, 0, max(edge, means.max() / 10))
    pull = np.sum(weights * np.exp(2j * np.pi * hours / 24)) / weights.sum()
    return (float(np.angle(pull) / (2 * np.pi) * 24 % 24) if abs(pull) > 0.2 else None), peak_h


def is_never_dark(record: Record, profile: Floats) -> bool:
    """Return whether power has no night, as a load has none. `profile` has sums and counts by the time of day."""
    if record.quantity != "power" or (record.site and abs(record.site.latitude) > _WHITE_NIGHTS_DEG):
        return False
    sums, counts = profile.reshape(2, 24, -1).sum(axis=2)
    means = sums / np.maximum(counts, 1)
    return bool(np.count_nonzero(means > _DARK * means.max()) >= _LIT_HOURS)


def _covers_daylight(profile: Floats, days: int, step_s: float) -> bool:
    """Return whether nearly all samples are there at the times of day that have light."""
    sums, counts = profile
    full = days * max(SECONDS_PER_DAY / _PROFILE_BINS / step_s, 1)
    return bool(sums.sum() >= 0.95 * full * (sums / np.maximum(counts, 1)).sum())


def sun_warning(record: Record, quality: Quality, moved_h: float = 0.0) -> str | None:
    """Return a warning if the daylight in a record is not where its clock and site put the sun.

    `moved_h` is the offset from UTC that the record's stamps were given after they were assessed.
    """
    middle_h = quality.peak_h if quality.noon_h is None else quality.noon_h
    if middle_h is None:
        return None
    own_h = record.time(0).utcoffset().total_seconds() / SECONDS_PER_HOUR
    noon_h = 12 - (record.site.longitude / 15 if record.site else own_h)
    late_h = (middle_h - moved_h - noon_h + 12) % 24 - 12
    if quality.noon_h is None:
        bright = record.quantity != "power" and quality.peak > 200
        wrong = bright and record.site is not None and abs(late_h) > _half_day_h(record, record.site.latitude) + 0.5
    else:
        wrong = abs(late_h) > (3 if record.site is None else 1.5 if record.quantity == "ghi" else 2)
    if not wrong:
        return None
    off = f"{SUN_WARNING} {abs(late_h):.1f} hours {'after' if late_h > 0 else 'before'}"
    if record.site is None:
        return f"{off} noon on its clock. The time zone looks wrong, or is not the site's: give it, or the longitude."
    return f"{off} solar noon at longitude {record.site.longitude:g}°. The time zone or the longitude looks wrong."


def _half_day_h(record: Record, latitude: float) -> float:
    """Return the hours from noon to sunset on the record's first day, to within some minutes."""
    declination = math.radians(23.44) * math.sin(2 * math.pi * (record.time(0).day_of_year - 80) / 365)
    return math.degrees(math.acos(min(max(-math.tan(math.radians(latitude)) * math.tan(declination), -1), 1))) / 15


def duration_text(seconds: float) -> str:
    """Return a duration in the largest unit that suits it."""
    for size, name in ((365.25 * SECONDS_PER_DAY, "years"), (SECONDS_PER_DAY, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size or (seconds == size and size <= 3600):
            return f"{seconds / size:.3g} {name}"
    return f"{seconds:.3g} s"


def quality_notes(record: Record, quality: Quality) -> tuple[list[str], list[str]]:
    """Return a report's warnings and remarks."""
    warnings: list[str] = []
    remarks: list[str] = []
    unit = UNITS[record.quantity]
    if quality.never_dark:
        warnings.append(f"{NIGHT_WARNING} If it is a load, use it as one.")
    if quality.gaps:
        gap, missing = quality.longest_gaps[0], record.length - quality.samples
        which = "1 gap," if quality.gaps == 1 else f"{quality.gaps:,} gaps, the longest"
        (warnings if quality.coverage < 0.9 and not quality.daylight_covered else remarks).append(
            f"The record has {which} of {duration_text(gap.duration_s)} from {gap.start}: {missing:,} of "
            f"{record.length:,} samples are missing. A gap is not zero: no energy and no ramp is counted in it."
        )
    if quality.stuck and record.quantity not in SIGNED:
        run = quality.longest_stuck[0]
        warnings.append(
            f"The value is stuck {'once' if quality.stuck == 1 else f'{quality.stuck:,} times, longest'} at "
            f"{run.value:.4g} {unit} for {duration_text(run.duration_s)} from {run.start}. These values are kept."
        )
    if quality.peak_h is not None and len(record.dates) >= 5 and quality.peak > 3 * quality.usual_peak > 0:
        warnings.append(
            f"The highest value, {quality.peak:,.4g} {unit}, is more than three times the peak of a good day "
            f"({quality.usual_peak:,.4g} {unit}). It is kept; check it, for it will set the worst ramp."
        )
    return warnings, remarks


@dataclass(frozen=True)
class DayMap:
    """Means by local time of day (rows, starting at `hours`) and by day (columns, `days_each` days from `dates`)."""

    dates: list[str]
    hours: Floats
    means: Floats
    days_each: int


@cached
def day_map(record: Record) -> DayMap:
    """Return a record folded into days, with NaN where it has no value."""
    rows = int(min(SECONDS_PER_DAY / record.step_s, 288 if len(record.dates) <= 62 else 96))
    days_each = -(-len(record.dates) // _MOST_MAP_COLUMNS)
    dates = record.dates[::days_each]
    sums, counts = np.zeros((2, len(dates) * rows))
    stride = max(int(SECONDS_PER_DAY / record.step_s / rows / 60), 1)
    for chunk in record.chunks("Drawing the days"):
        taken: Ints = np.flatnonzero(~np.isnan(chunk.values[::stride])) * stride
        # By their middles, since the hours of some weather files do not start on the hour.
        clock = (record.times(chunk.offset + taken).tz_localize(None).asi8 + record.step_ns // 2) % NS_PER_DAY
        days = chunk.first_day + np.searchsorted(chunk.edges, taken, "right") - 1
        cells = days // days_each * rows + clock * rows // NS_PER_DAY
        sums += np.bincount(cells, chunk.values[taken], len(sums))
        counts += np.bincount(cells, minlength=len(sums))
    means = np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0).reshape(len(dates), rows).T
    hours = np.arange(rows) * 24 / rows
    if rows * record.step_ns == NS_PER_DAY:  # each row is one sample, so it is drawn just where that lies
        half_ns = record.step_ns // 2
        hours += ((record.time(0).tz_localize(None).value + half_ns) % record.step_ns - half_ns) * 24 / NS_PER_DAY
    return DayMap([date.isoformat() for date in dates], hours, means.copy(), days_each)
