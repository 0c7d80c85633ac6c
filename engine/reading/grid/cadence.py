"""How often the rows come, and so which interval each of them stands for."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.reading.rows.spool import Rows
from engine.reading.times.stamps import NS_PER_HOUR
from engine.units import NS_PER_SECOND, Ints

MARGIN_ROWS = 64
_USUAL_STEPS_S = (
    0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180,
    300, 360, 600, 900, 1200, 1800, 3600, 7200, 10_800, 21_600, 86_400,
)  # fmt: skip
_USUAL = np.array([round(step * NS_PER_SECOND) for step in _USUAL_STEPS_S])
_JITTER = 0.2  # of a step


@dataclass(frozen=True)
class Cadence:
    """Regular rows come at `step_ns`, or for a stretch at one of `steps_ns`, and a missing one is a gap.

    Irregular rows hold their value until the next one, if that comes within `hold_ns`.
    """

    step_ns: int
    phase_ns: int = 0
    steps_ns: tuple[int, ...] = ()
    hold_ns: int | None = None
    jitters: bool = False
    shortest_run: int = 6
    on_change: bool = False

    def snapped(self, times: Ints) -> Ints:
        """Return the times with their jitter taken out."""
        if not self.jitters:
            return times
        error = (times - self.phase_ns + self.step_ns // 2) % self.step_ns - self.step_ns // 2
        roomy = np.diff(times) > self.step_ns // 2
        alone = np.append(roomy, True) & np.append(True, roomy)
        return times - np.where(alone & (np.abs(error) <= _JITTER * self.step_ns), error, 0)

    def durations(self, times: Ints) -> Ints:
        """Return how long each row holds, for stamps that start their intervals."""
        gaps = np.diff(times)
        if self.hold_ns is not None:
            into_step = (times[-1] - self.phase_ns) % self.step_ns if self.on_change else 0
            last = self.step_ns - into_step
            return np.append(np.where(gaps <= self.hold_ns, gaps, self.step_ns), last)
        if (gaps == self.step_ns).all():
            return np.broadcast_to(self.step_ns, len(times))
        local = np.full(len(times), self.step_ns)
        if len(self.steps_ns) > 1:
            lengths = _runs(gaps)[1]
            settled = (np.repeat(lengths, lengths) >= self.shortest_run) & (gaps <= 1.1 * self.steps_ns[-1])
            settled |= np.abs(gaps - self.step_ns) <= _JITTER * self.step_ns
            latest = np.maximum.accumulate(np.where(np.append(settled, False), np.arange(len(times)), -1))
            local = np.where(latest >= 0, _usual(gaps)[latest], local)
        return np.append(np.where(gaps <= 1.5 * local[:-1], gaps, local[:-1]), local[-1])


@dataclass(frozen=True)
class Gaps:
    """The times between rows: the distinct ones in order, how often each occurs, and the rows in runs of each step."""

    sizes: Ints
    counts: Ints
    in_runs: Counter[int]
    widest_at: int
    first_times: Ints
    shortest_run: int
    divisor: int  # of all gaps, before they were rounded to `sizes`

    def quantile(self, share: float) -> int:
        """Return the shortest gap that this share of all gaps does not exceed."""
        return int(self.sizes[np.searchsorted(np.cumsum(self.counts), share * self.counts.sum())])

    def share(self, chosen: np.ndarray) -> float:
        """Return the share of the gaps that have the chosen sizes."""
        return float(self.counts[chosen].sum() / self.counts.sum())


def survey_gaps(rows: Rows) -> Gaps:
    """Return the gaps between at least two rows in order."""
    tally: Counter[int] = Counter()
    in_runs: Counter[int] = Counter()
    shortest_run = 6 if rows.count > 30 else 3
    widest, first_times = (0, 0), np.empty(0, np.int64)
    if step := rows.one_step_ns:
        first_times, count = rows.pieces[0].times.read(rows.spool)[:5000], rows.count - 1
        return Gaps(np.array([step]), np.array([count]), in_runs, int(first_times[0]), first_times, shortest_run, step)
    divisor = 0
    for window in rows.windows(margin=1):
        times = window.times[window.own.start :]
        first_times = first_times if first_times.size else times[:5000].copy()
        gaps = np.diff(times)
        if not gaps.size:
            continue
        widest = max(widest, (int(gaps.max()), int(times[gaps.argmax()])))
        divisor = int(np.gcd.reduce(gaps[gaps != gaps[0]], initial=np.gcd(divisor, gaps[0])))
        if gaps.min() == gaps.max():
            tally[int(gaps[0])] += len(gaps)
            in_runs[int(_usual(gaps[:1])[0])] += len(gaps)
            continue
        # Four digits tell steps apart, and keep the tally small however the stamps jitter.
        grain = 10 ** np.maximum(np.log10(gaps).astype(np.int64) - 3, 0)
        sizes, counts = np.unique((gaps + grain // 2) // grain * grain, return_counts=True)
        tally.update(dict(zip(sizes.tolist(), counts.tolist(), strict=True)))
        starts, lengths = (each[_runs(gaps)[1] >= shortest_run] for each in _runs(gaps))
        for step, length in zip(
            _usual((times[starts + lengths] - times[starts]) // lengths).tolist(), lengths.tolist(), strict=True
        ):
            in_runs[step] += length
    sizes, counts = np.array(sorted(tally.items()), np.int64).T
    return Gaps(sizes, counts, in_runs, widest[1], first_times, shortest_run, divisor)


def find_cadence(gaps: Gaps) -> Cadence:
    """Return the cadence of rows with these gaps."""
    median = gaps.quantile(0.5)
    exact = gaps.share(gaps.sizes == median) >= 0.9 and median % 1_000_000 == 0
    usual = max(median if exact and median % NS_PER_SECOND == 0 else int(_usual(np.array([median]))[0]), _USUAL[0])
    others = (step for step in gaps.in_runs if _USUAL[0] <= step <= NS_PER_HOUR and abs(step - usual) > _JITTER * usual)
    steps = sorted({int(usual), *others})
    at_a_step = np.logical_or.reduce([np.abs(gaps.sizes - step) <= _JITTER * step for step in steps[:20]])
    multiples = np.maximum(np.round(gaps.sizes / usual), 1)
    on_grid = at_a_step | (np.abs(gaps.sizes - multiples * usual) <= _JITTER * usual) | (multiples > 3)
    if len(steps) > 6 or gaps.share(at_a_step) < 0.5 or gaps.share(~on_grid) > 0.02:
        return _irregular(gaps)
    rows, span = gaps.counts.sum(), (gaps.sizes * gaps.counts.astype(float))[at_a_step].sum()
    step = next(s for s in steps if s == usual or (gaps.in_runs[s] >= rows / 20 and gaps.in_runs[s] * s >= span / 50))
    phase, jitters = _phase(gaps.first_times, step)
    return Cadence(step, phase, tuple(steps), None, jitters or gaps.divisor % step != 0, gaps.shortest_run)


def _irregular(gaps: Gaps) -> Cadence:
    median, short, long = gaps.quantile(0.5), gaps.quantile(0.02), gaps.quantile(0.98)
    time = np.cumsum(np.where(gaps.sizes <= 6 * NS_PER_HOUR, gaps.sizes * gaps.counts.astype(float), 0))
    if long <= 5 * 60 * NS_PER_SECOND and short <= 5 * NS_PER_SECOND and long >= 20 * short:
        step = NS_PER_SECOND  # a logger that writes when the value moves
    else:
        # A short burst of quick rows must not make years of slow ones look fine.
        slow = int(gaps.sizes[np.searchsorted(time, time[-1] / 10)])
        step = usual_step_within(max(median, slow))
    # Such loggers also write at a fixed interval when nothing moves. Silence for longer than that is a gap.
    beats, groups = np.unique(_usual(gaps.sizes), return_inverse=True)
    counts = np.bincount(groups, gaps.counts)
    heartbeat = beats[
        (counts >= max(5, gaps.counts.sum() / 2000)) & (beats <= NS_PER_HOUR) & np.isin(beats, _USUAL)
    ].max(initial=0)
    return Cadence(step, hold_ns=int(max(1.5 * heartbeat, 3 * min(gaps.quantile(0.9), NS_PER_HOUR), 3 * step)))


def usual_step_within(gap_ns: int) -> int:
    """Return the longest usual step that a gap holds, give or take jitter."""
    return int(_USUAL[max(int(np.searchsorted(_USUAL, 1.05 * gap_ns, "right")) - 1, 0)])


def _phase(times: Ints, step: int) -> tuple[int, bool]:
    """Return where in its step a row usually stands, and whether the rows scatter around that."""
    phases, counts = np.unique(times % step, return_counts=True)
    if len(phases) == 1:
        return int(phases[0]), False
    if np.median(np.abs((times + step // 2) % step - step // 2)) <= _JITTER * step / 2:
        return 0, True
    likeliest = int(phases[counts.argmax()])
    return (likeliest + int(np.median((times - likeliest + step // 2) % step - step // 2))) % step, True


def _usual(gaps: Ints) -> Ints:
    """Return each gap as the usual step within 5 % of it, or else to the millisecond."""
    nearest = _USUAL[np.minimum(np.searchsorted(_USUAL, gaps / 1.05), len(_USUAL) - 1)]
    return np.where(np.abs(gaps - nearest) <= nearest / 20, nearest, (gaps + 500_000) // 1_000_000 * 1_000_000)


def _runs(gaps: Ints) -> tuple[Ints, Ints]:
    """Return the start and length of each run of similar gaps."""
    starts = np.flatnonzero(np.append(True, np.abs(np.diff(gaps)) > gaps[1:] / 10))
    return starts, np.diff(starts, append=len(gaps))
