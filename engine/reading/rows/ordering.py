"""Rows in the order of time, one for each stamp. Sorting works through the spool, a stretch of time at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.reading.rows.spool import WINDOW_ROWS, Rows
from engine.runtime import progress
from engine.units import Floats, Ints

_PROBE_ROWS = 256


@dataclass
class Disorder:
    """What ordering found. `conflicts` counts the stamps with different values."""

    unsorted: bool = False
    duplicates: int = 0
    conflicts: int = 0
    first_conflict: tuple[int, float, float] | None = None


def in_order(rows: Rows, conflicts: str = "first") -> tuple[Rows, Disorder]:
    """Return the rows sorted, with one value for each stamp: the first, the last, the mean or the sum."""
    pieces = sorted(rows.pieces, key=lambda piece: piece.times.low)
    disorder = Disorder()
    if all(p.times.increasing for p in pieces) and all(a.times.high < b.times.low for a, b in pairwise(pieces)):
        return Rows(rows.spool, pieces), disorder
    merged = Rows(rows.spool)
    for times, values in _stretches(_sorted_pieces(rows, disorder)):
        order = np.argsort(times, kind="stable")
        merged.append(*_one_each(times[order], values[order], conflicts, disorder))
    return merged, disorder


def _sorted_pieces(rows: Rows, disorder: Disorder) -> Rows:
    result = Rows(rows.spool)
    for piece in rows.pieces:
        progress.report()
        if piece.times.increasing:
            result.pieces.append(piece)
            continue
        times = piece.times.read(rows.spool)
        disorder.unsorted |= bool((times[1:] < times[:-1]).any())
        order = np.argsort(times, kind="stable")
        result.append(times[order], piece.values(rows.spool)[order])
    return result


def _stretches(rows: Rows) -> Iterator[tuple[Ints, Floats]]:
    """Yield the rows of sorted pieces in stretches of time that each hold about one window of them."""
    spool = rows.spool
    probes = np.sort(np.concatenate([piece.times.read(spool)[::_PROBE_ROWS].copy() for piece in rows.pieces]))
    edges = np.unique(probes[:: max(WINDOW_ROWS // _PROBE_ROWS, 1)][1:])
    cuts = [[0, *np.searchsorted(piece.times.read(spool), edges), piece.times.count] for piece in rows.pieces]
    for index in progress.steps(range(len(edges) + 1)):
        spans = [
            (p, cut[index], cut[index + 1])
            for p, cut in zip(rows.pieces, cuts, strict=True)
            if cut[index] < cut[index + 1]
        ]
        if sum(hi - lo for _, lo, hi in spans) > 2_000_000:
            raise InputError("Millions of rows have the same timestamp. Check the column of times.")
        if spans:
            times = np.concatenate([piece.times.read(spool, lo, hi) for piece, lo, hi in spans])
            yield times, np.concatenate([piece.values(spool, lo, hi) for piece, lo, hi in spans])


def _one_each(times: Ints, values: Floats, conflicts: str, disorder: Disorder) -> tuple[Ints, Floats]:
    starts = np.flatnonzero(np.diff(times, prepend=times[0] - 1))
    if len(starts) == len(times):
        return times, values
    disorder.duplicates += len(times) - len(starts)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    differing = np.flatnonzero(high - low > 1e-9 * np.abs(high))
    disorder.conflicts += len(differing)
    if differing.size and disorder.first_conflict is None:
        first = differing[0]
        disorder.first_conflict = (int(times[starts[first]]), float(low[first]), float(high[first]))
    present = ~np.isnan(values)
    counts = np.add.reduceat(present, starts, dtype=np.int64)
    if conflicts in ("mean", "sum"):
        chosen = np.add.reduceat(np.where(present, values, 0), starts) / (
            np.maximum(counts, 1) if conflicts == "mean" else 1
        )
    else:
        before = np.cumsum(counts) - counts
        chosen = np.append(values[present], np.nan)[before if conflicts == "first" else before + counts - 1]
    return times[starts], np.where(counts > 0, chosen, np.nan)


def without_gaps(rows: Rows) -> Rows:
    """Return the rows that have a value."""
    result = Rows(rows.spool)
    for window in rows.windows():
        present = ~np.isnan(window.values)
        result.append(window.times[present], window.values[present])
    return result
