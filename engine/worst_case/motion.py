"""Cloud motion over time, and its value in a search window."""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.runtime.compiled import kernel
from engine.units import SECONDS_PER_HOUR, Floats, Ints
from engine.worst_case.shapes import heading

# Edge readings whose bearings span less than this cannot fix both components of the motion.
FAST_PERCENTILE = 95
_LEAST_SPAN_DEG = 20.0
_LONGEST_HOLD_S = 6 * SECONDS_PER_HOUR


@dataclass(frozen=True)
class Motions:
    """Readings of cloud motion in order of time, in seconds since 1970 UTC. `times_s` is None if they have none.

    With `edges`, each is the speed across a cloud edge along that edge's normal, and not the cloud's own motion.
    A weather model's rows stand for the time between them: `spacing_s` keeps a search window from falling in between.
    """

    times_s: Floats | None
    speed_m_s: Floats
    toward_deg: Floats
    edges: bool = False
    spacing_s: float = 0.0
    name: str = ""
    notes: tuple[str, ...] = ()
    synthetic: bool = False

    def fast_reading(self) -> int:
        """Return the place of the reading at the `FAST_PERCENTILE` of speed."""
        return int(np.argsort(self.speed_m_s)[math.ceil(self.speed_m_s.size * FAST_PERCENTILE / 100) - 1])

    @property
    def steadiness(self) -> float:
        """Return the length of the mean unit vector: 1 if all readings share a bearing, 0 if none prevails."""
        return float(np.hypot(*heading(self.toward_deg).mean(axis=1)))


@dataclass(frozen=True)
class Vector:
    """One steady cloud motion."""

    speed_m_s: float
    toward_deg: float


@dataclass(frozen=True)
class Window:
    """The time around a moment from which its estimate is made."""

    before_s: float
    after_s: float

    @classmethod
    def of(cls, minutes: float, kind: str = "centred") -> "Window":
        """Return a "centred" or "trailing" window."""
        return cls(60 * minutes, 0.0) if kind == "trailing" else cls(30 * minutes, 30 * minutes)

    @property
    def length_s(self) -> float:
        """Return its whole length."""
        return self.before_s + self.after_s


def bearing_deg(east: Floats | float, north: Floats | float) -> Floats:
    """Return the bearing of a vector, from 0 up to but not including 360."""
    return np.asarray(np.degrees(np.arctan2(east, north)), dtype=np.float64).round(9) % 360


def local_times(times_s: Floats, zone: dt.tzinfo) -> pd.DatetimeIndex:
    """Return seconds since 1970 UTC as times in a zone, to the whole second."""
    return pd.to_datetime(times_s.round(), unit="s", utc=True).tz_convert(zone)


def regular_spacing_s(times_s: Floats) -> float:
    """Return the step of a table with a row at regular times, or else zero."""
    gaps = np.diff(np.unique(times_s))
    usual = float(np.median(gaps)) if gaps.size else 0.0
    return usual if 0 < usual <= _LONGEST_HOLD_S and np.mean(np.abs(gaps - usual) < 1) > 0.5 else 0.0


def motion_at(motions: Motions, times_s: Floats, window: Window, step_s: float) -> tuple[Floats, Floats]:
    """Return the speed and bearing at some times, or NaN where the window holds no reading.

    Each reading weighs one over its distance in time, which counts as at least `step_s`.
    """
    own_s = np.zeros(0) if motions.times_s is None else motions.times_s
    stretch = max(motions.spacing_s / window.length_s, 1.0)
    first = np.searchsorted(own_s, times_s - window.before_s * stretch, "left")
    last = np.searchsorted(own_s, times_s + window.after_s * stretch, "right")
    lo, hi = (int(first.min()), int(last.max())) if times_s.size else (0, 0)
    readings = np.vstack([own_s[lo:hi], motions.speed_m_s[lo:hi], heading(motions.toward_deg[lo:hi])])
    east, north = _fit_windows(readings, times_s, first - lo, last - lo, float(step_s), motions.edges)
    return np.hypot(east, north), bearing_deg(east, north)


def overall_motion(motions: Motions) -> Vector:
    """Return one motion for all the readings, each with the same weight."""
    readings = np.vstack([np.zeros(motions.speed_m_s.size), motions.speed_m_s, heading(motions.toward_deg)])
    east, north = _from_edges(readings, 0.0, 1.0) if motions.edges else _from_vectors(readings, 0.0, 1.0)
    return Vector(math.hypot(east, north), float(bearing_deg(east, north)))


def as_vectors(motions: Motions, window: Window) -> Motions:
    """Return the clouds' own motions: for edge readings, the regression in each minute that has a reading."""
    if not motions.edges:
        return motions
    if motions.times_s is None:
        one = overall_motion(motions)
        return Motions(None, np.array([one.speed_m_s]), np.array([one.toward_deg]), name=motions.name)
    times_s = motions.times_s[np.unique(motions.times_s // 60, return_index=True)[1]]
    return Motions(times_s, *motion_at(motions, times_s, window, 60.0), name=motions.name, notes=motions.notes)


@kernel
def _fit_windows(readings: Floats, times_s: Floats, first: Ints, last: Ints, step_s: float, edges: bool) -> Floats:
    """Return rows of east and north. `readings` has rows of time, speed, and the east and north of a unit vector."""
    out = np.full((2, times_s.size), np.nan)
    for i in range(times_s.size):
        if first[i] < last[i]:
            own = readings[:, first[i] : last[i]]
            out[0, i], out[1, i] = (
                _from_edges(own, times_s[i], step_s) if edges else _from_vectors(own, times_s[i], step_s)
            )
    return out


@kernel
def _from_vectors(readings: Floats, now_s: float, step_s: float) -> tuple[float, float]:
    """Return the mean speed along the mean vector. The mean vector's own length would shrink as the wind turns."""
    total = speed = east = north = 0.0
    for j in range(readings.shape[1]):
        weight = 1 / max(abs(readings[0, j] - now_s), step_s)
        total += weight
        speed += weight * readings[1, j]
        east += weight * readings[1, j] * readings[2, j]
        north += weight * readings[1, j] * readings[3, j]
    length = math.sqrt(east * east + north * north)
    if length <= 1e-9 * speed:
        east, north, length = readings[2, 0], readings[3, 0], 1.0
    return east / length * speed / total, north / length * speed / total


@kernel
def _from_edges(readings: Floats, now_s: float, step_s: float) -> tuple[float, float]:
    """Return the weighted least-squares solution of the paper's Eq. 12, which is linear in the two components."""
    ee = en = nn = ev = nv = left = right = 0.0
    narrow = True
    for j in range(readings.shape[1]):
        weight = 1 / max(abs(readings[0, j] - now_s), step_s)
        speed, east, north = readings[1, j], readings[2, j], readings[3, j]
        ee, en, nn = ee + weight * east * east, en + weight * east * north, nn + weight * north * north
        ev, nv = ev + weight * east * speed, nv + weight * north * speed
        if narrow:
            # Turns from the first bearing have no seam at north, and opposite bearings tell nothing new.
            turn = (east * readings[3, 0] - north * readings[2, 0]) / (east * readings[2, 0] + north * readings[3, 0])
            turn = math.degrees(math.atan(turn))
            left, right = min(left, turn), max(right, turn)
            narrow = right - left < _LEAST_SPAN_DEG - 1e-9
    if narrow:
        return float(np.median(readings[1] * readings[2])), float(np.median(readings[1] * readings[3]))
    determinant = ee * nn - en * en
    return (ev * nn - nv * en) / determinant, (nv * ee - ev * en) / determinant
