"""Cloud motion from the delays between the sensors of a network.

A pattern that drifts at velocity `v` reaches a sensor at offset `d` after `d · v / |v|²`. That is linear in the
slowness `v / |v|²`, so one regression over the pairs gives the motion.
"""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.runtime import progress, work
from engine.runtime.cache import cached
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR, Floats, Ints
from engine.worst_case.motion import Motions, Window, bearing_deg, local_times
from engine.worst_case.network import Network, on_one_line
from engine.worst_case.shapes import heading

LEAST_CORRELATION = 0.8
LEAST_CONFIDENCE = 0.6
_LEAST_PAIRS = 6
# Delays that remove less of the pairs' mismatch than this are noise on a change that all sensors share.
_LEAST_GAIN = 0.1
_LEAST_PAIRS_FOR_SKEW = 10
# An endless straight front matches equally in all directions. This keeps noise from choosing one.
_SKEW_DAMPING = 0.05
_MOST_SKEW = math.radians(40)
_LEAST_SAMPLES = 20
_LEAST_COVERAGE = 0.8
_LEAST_VARIATION = 0.01  # standard deviation over mean, once the sun's own course is taken out
_SPEEDS_M_S = (0.5, 50.0)
_LONGEST_DELAY_S = 900.0
_LONGEST_SINGLE_FIT_S = 3 * SECONDS_PER_HOUR
# More than these add time and memory, but no accuracy.
_MOST_SENSORS = 256
_MOST_VALUES = 2**20
_MOST_PAIRS = 1500
_MOST_SAMPLES = 2**15
_SAMPLES_AT_ONCE = 2**19
_LABEL = "Following the clouds"
_NO_DATA = "Fewer than three sensors have data."


@dataclass(frozen=True)
class CloudMotion:
    """A network's cloud motion. Where there is no sound vector, speed and bearing are None and `reason` says why.

    `confidence` runs from 0 to 1: how well one velocity explains the delays of the `pairs` that correlate.
    """

    speed_m_s: float | None
    toward_deg: float | None
    confidence: float = 0.0
    pairs: int = 0
    reason: str = ""


@dataclass(frozen=True)
class Delays:
    """The pairs of sensors that correlate: the offset from first to second, and how much later the second is."""

    offsets_m: Floats
    delays_s: Floats
    weights: Floats
    mismatch_s: Floats  # the lag at which one sensor differs from itself as much as the pair does at its best


@dataclass(frozen=True)
class Track:
    """A network's motion window by window. Speed and bearing are NaN where there is no sound vector."""

    starts: Ints  # each window's first sample
    samples: int
    times_s: Floats  # the middle of a centred window, or the end of a trailing one
    speed_m_s: Floats
    toward_deg: Floats
    confidence: Floats
    pairs: Ints
    reason: str  # the commonest, among the windows without a vector

    @property
    def sound(self) -> np.ndarray:
        """Return which windows have a vector."""
        return ~np.isnan(self.speed_m_s)

    def table(self, zone: dt.tzinfo) -> pd.DataFrame:
        """Return a row for each window, in the form in which tables of cloud motion are read."""
        columns = {name: getattr(self, name).round(3) for name in ("speed_m_s", "toward_deg", "confidence", "pairs")}
        return pd.DataFrame({"time": local_times(self.times_s, zone), **columns})

    def motions(self, name: str = "") -> Motions:
        """Return the sound vectors."""
        return Motions(self.times_s[self.sound], self.speed_m_s[self.sound], self.toward_deg[self.sound], name=name)


def cloud_motion(network: Network, window_min: float = 30.0) -> CloudMotion:
    """Return one motion for a network: a single fit for up to three hours, and else the middle of its windows'.

    Args:
        network: The sensors' records, and their positions in metres.
        window_min: The length in minutes of the windows into which a longer record is cut.

    Returns:
        `speed_m_s`, the bearing `toward_deg` that the clouds move to, and a `confidence` from 0 to 1. If no motion is
        found, the first two are None and `reason` says why.
    """
    grid = network.grid
    if grid.length * grid.step_s <= _LONGEST_SINGLE_FIT_S + grid.step_s and grid.length <= _MOST_SAMPLES:
        return fit_window(network, 0, grid.length)[0]
    track = motion_track(network, Window.of(window_min))
    if not track.sound.any():
        return CloudMotion(None, None, reason=track.reason)
    sound, motions = track.sound, track.motions()
    speed = motions.speed_m_s
    toward = bearing_deg(*np.median(speed * heading(motions.toward_deg), axis=1))
    # Windows that disagree on the direction lower the confidence in one vector for them all.
    confidence = float(np.median(track.confidence[sound]) * motions.steadiness)
    pairs = int(np.median(track.pairs[sound]))
    if confidence < LEAST_CONFIDENCE:
        return CloudMotion(None, None, confidence, pairs, "The direction changes too much over this period.")
    return CloudMotion(float(np.median(speed)), float(toward), confidence, pairs)


@cached
def motion_track(network: Network, window: Window) -> Track:
    """Return the motion in windows that start every third of their length. Windows without any data are left out."""
    grid = network.grid
    samples = min(max(round(window.length_s / grid.step_s), 1), grid.length, _MOST_SAMPLES)
    hop = max(round(window.length_s / grid.step_s / 3), _LEAST_SAMPLES // 3)
    starts = np.unique([*range(0, grid.length - samples, hop), grid.length - samples])
    seconds = starts.size * _fit_seconds(len(network.sensors), samples)
    work.require(_LABEL, seconds=seconds, advice="Choose a shorter period or a longer search window.")
    fits = {start: fit_window(network, start, start + samples)[0] for start in progress.steps(starts.tolist(), _LABEL)}
    fits = {start: fit for start, fit in fits.items() if fit.reason != _NO_DATA} or {0: fits[0]}
    starts = np.array(list(fits))
    times_s = grid.start_ns / NS_PER_SECOND + (starts + samples * window.before_s / window.length_s) * grid.step_s
    rows = np.array([(fit.speed_m_s, fit.toward_deg, fit.confidence, fit.pairs) for fit in fits.values()], dtype=float)
    reasons = [fit.reason for fit in fits.values() if fit.reason]
    reason = max(sorted(set(reasons)), key=reasons.count, default="")
    return Track(starts, samples, times_s, rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3].astype(np.int64), reason)


def _fit_seconds(sensors: int, samples: int) -> float:
    """Return roughly how long a window takes, on average over day and night."""
    sensors = min(sensors, _MOST_SENSORS, _MOST_VALUES // samples)
    pairs = min(sensors * (sensors - 1) // 2, _MOST_PAIRS)
    return 5e-4 + 5e-5 * sensors + 5e-9 * pairs * samples


def fit_window(network: Network, lo: int, hi: int) -> tuple[CloudMotion, Delays | None]:
    """Return the motion in samples `lo` up to `hi`, and the delays that it rests on."""
    chosen = _some(len(network.sensors), min(_MOST_SENSORS, _MOST_VALUES // (hi - lo)))
    values = np.array([network.sensors[i].read(lo, hi) for i in chosen])
    return fit_motion(values, network.places_m[chosen], network.grid.step_s)


def fit_motion(values: Floats, places_m: Floats, step_s: float) -> tuple[CloudMotion, Delays | None]:
    """Return the motion in one row of values for each sensor, and the delays that it rests on."""
    if values.shape[1] < _LEAST_SAMPLES:
        return _none(f"There are fewer than {_LEAST_SAMPLES} samples: the period is too short or the step too long.")
    missing = np.isnan(values)
    reported = np.flatnonzero(~missing.all(axis=0))
    if reported.size < _LEAST_SAMPLES:
        return _none(_NO_DATA)
    span = np.s_[reported[0] : reported[-1] + 1]
    live = missing[:, reported].mean(axis=1) <= 1 - _LEAST_COVERAGE
    if live.sum() < 3:
        return _none(_NO_DATA)
    signals, varying = _signals(values[live, span])
    if len(signals) < 3:
        return _none("The irradiance hardly varies: the sky is clear, evenly overcast or dark.")
    delays = _delays(signals, places_m[live][varying], step_s)
    return _judge(delays, min(_LEAST_PAIRS, len(signals) * (len(signals) - 1) // 2), step_s), delays


def _none(reason: str) -> tuple[CloudMotion, None]:
    return CloudMotion(None, None, reason=reason), None


def _some(count: int, most: int) -> Ints:
    """Return at most so many indices, the same ones every time."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def _signals(values: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows that vary, without the sun's own course and at unit length, and which rows those are."""
    missing, steps = np.isnan(values), np.arange(values.shape[1])
    for row in np.flatnonzero(missing.any(axis=1)):
        values[row] = np.interp(steps, steps[~missing[row]], values[row, ~missing[row]])
    course = np.linalg.qr(np.vander(np.linspace(-1, 1, steps.size), 3))[0]
    # einsum keeps these small products away from BLAS, whose threads cost more than they save.
    ripple = values - np.einsum("sk,kt->st", np.einsum("st,kt->sk", values, course.T.copy()), course.T.copy())
    size = np.sqrt(np.einsum("st,st->s", ripple, ripple))
    varying = size / np.sqrt(steps.size) > _LEAST_VARIATION * np.abs(values.mean(axis=1))
    return (ripple[varying] / size[varying, None]).astype(np.float32), varying


def _delays(signals: np.ndarray, places_m: Floats, step_s: float) -> Delays:
    from scipy import fft

    first, second = np.triu_indices(len(signals), 1)
    chosen = _some(first.size, _MOST_PAIRS)
    first, second = first[chosen], second[chosen]
    reach = max(min(signals.shape[1] // 4, round(_LONGEST_DELAY_S / step_s)), 2)
    size = fft.next_fast_len(signals.shape[1] + reach, real=True)
    spectra = fft.rfft(signals, size)
    mirrored, batch, found = spectra.conj(), max(_SAMPLES_AT_ONCE // size, 1), []
    scales = _overlap_scales(signals, reach)
    for lo in range(0, first.size, batch):
        one, other = first[lo : lo + batch], second[lo : lo + batch]
        around = fft.irfft(mirrored[one] * spectra[other], size, overwrite_x=True)
        found.append(
            _peaks(np.hstack([around[:, -reach:], around[:, : reach + 1]]) * scales[one] * scales[other, ::-1])
        )
    shift, peak, unshifted = np.hstack(found).astype(np.float64)
    good = (peak > LEAST_CORRELATION) & (np.abs(shift) < reach - 1)
    # A pair counts by the share of its mismatch that the delay removes: one across the wind says little about speed.
    weights = np.clip((peak - unshifted) / (np.abs(1 - unshifted) + 1e-5), 1e-3, 1)
    own = np.minimum.accumulate(fft.irfft((spectra * mirrored).mean(axis=0), size)[:reach])
    mismatch_s = np.interp(-peak[good], -own, np.arange(reach)) * step_s
    return Delays((places_m[second] - places_m[first])[good], shift[good] * step_s, weights[good], mismatch_s)


def _overlap_scales(signals: np.ndarray, reach: int) -> np.ndarray:
    """Return for each signal and shift the factor that makes up for the end that is shifted out of the window.

    Without it, longer shifts would score lower, and every cloud would seem a little too fast.
    """
    head, tail = (np.cumsum(end**2, axis=1) for end in (signals[:, :reach], signals[:, : -reach - 1 : -1]))
    lost = np.hstack([head[:, ::-1], np.zeros((len(signals), 1), signals.dtype), tail])
    return 1 / np.sqrt(np.maximum(1 - lost, 0.5))


def _peaks(correlations: np.ndarray) -> np.ndarray:
    """Return rows of the best shift in samples, the correlation there, and the correlation without a shift."""
    reach, rows = correlations.shape[1] // 2, np.arange(len(correlations))
    best = np.clip(correlations.argmax(axis=1), 1, 2 * reach - 1)
    before, peak, after = (correlations[rows, best + offset] for offset in (-1, 0, 1))
    # The top of a parabola through three samples resolves delays shorter than a step.
    between = (after - before) / (2 * np.maximum(2 * peak - before - after, 1e-9))
    return np.array([best - reach + between, peak + between * (after - before) / 4, correlations[:, reach]])


def _judge(delays: Delays, least_pairs: int, step_s: float) -> CloudMotion:
    pairs = delays.delays_s.size
    if pairs < least_pairs:
        return CloudMotion(None, None, 0.0, pairs, "Too few pairs of sensors see the same clouds.")
    if on_one_line(delays.offsets_m):
        return CloudMotion(None, None, 0.0, pairs, "The sensors that see the same clouds lie on one line.")
    typical_s = np.median(np.abs(delays.delays_s))
    if typical_s < 0.1 * step_s or np.percentile(delays.weights, 75) < _LEAST_GAIN:
        reason = "The irradiance changes everywhere at once: the sky is even, or the step too long for this network."
        return CloudMotion(None, None, 0.0, pairs, reason)
    slowness, misfit_s = _robust_fit(delays)
    # A few pairs fit some velocity by luck, so their misfit counts for more.
    confidence = max(1 - float(misfit_s / typical_s) * (1 + _LEAST_PAIRS / pairs), 0.0)
    if confidence < LEAST_CONFIDENCE:
        return CloudMotion(None, None, confidence, pairs, "No single velocity explains the delays between the sensors.")
    skew = _skew(delays, slowness)
    speed = 1 / max(math.hypot(*slowness) * math.cos(skew), 1e-9)
    if not _SPEEDS_M_S[0] <= speed <= _SPEEDS_M_S[1]:
        return CloudMotion(None, None, 0.0, pairs, "The best fit is too slow or too fast to be a moving cloud.")
    return CloudMotion(speed, float((bearing_deg(*slowness) + math.degrees(skew)) % 360), confidence, pairs)


def _skew(delays: Delays, slowness: Floats) -> float:
    """Return the angle in radians, clockwise, from the slowness to the true motion.

    Slanting cloud edges seem to move square to themselves. But pairs match best where one sensor lies straight
    downwind of the other, so the direction in which the mismatch grows least gives the slant away.
    """
    if delays.delays_s.size < _LEAST_PAIRS_FOR_SKEW:
        return 0.0
    along, across = delays.offsets_m @ slowness, delays.offsets_m @ [slowness[1], -slowness[0]]
    terms = np.column_stack([along**2, 2 * along * across, across**2, np.ones(along.size)])
    mismatch = delays.mismatch_s**2
    fitted = np.linalg.lstsq(terms, mismatch)[0]
    skew = math.atan(-fitted[1] / (max(fitted[2], 0) + _SKEW_DAMPING))
    # Sensors also differ for reasons of their own, so the angle counts only as far as position explains the mismatch.
    explained = np.var(terms @ fitted) / (np.var(mismatch) + 1e-12)
    return float(np.clip(skew * explained, -_MOST_SKEW, _MOST_SKEW))


def _robust_fit(delays: Delays) -> tuple[Floats, float]:
    """Return the slowness in s/m and the median misfit. Pairs that locked on to the wrong cloud lose their weight."""
    weights = delays.weights
    for _ in range(8):
        weighted = delays.offsets_m.T * weights
        slowness = np.linalg.lstsq(weighted @ delays.offsets_m, weighted @ delays.delays_s)[0]
        misfits = delays.delays_s - delays.offsets_m @ slowness
        misfit_s = float(np.median(np.abs(misfits)))
        # Cauchy's weights, at the usual 2.385 standard deviations of 1.483 median misfits each.
        weights = delays.weights / (1 + (misfits / (3.54 * misfit_s + 1e-9)) ** 2)
    return slowness.astype(np.float64), misfit_s
