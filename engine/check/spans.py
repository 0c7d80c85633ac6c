"""A rule's limits in the samples of one record, and a list that keeps only its worst rows."""

import math
from dataclasses import dataclass

import numpy as np

from engine.ramps.rule import RuleTerms
from engine.series.record import Record
from engine.units import Floats, Ints


@dataclass(frozen=True)
class Spans:
    """For each scored limit: its window in seconds and samples, and the rise and fall that it allows, in kW.

    `block` is the number of samples that one verdict stands for: more than one only by block means.
    """

    window_s: Floats
    lags: Ints
    rise_kw: Floats
    fall_kw: Floats
    rounding_kw: float
    block: int

    @classmethod
    def of(cls, terms: RuleTerms, record: Record) -> "Spans":
        """Return the spans of a rule on a record. No lag reaches further than from before its start to its end."""
        step_s = record.step_s
        limits, blocks = terms.scored(step_s), terms.measure == "means"
        window_s = np.array([max(x.window_s, step_s) if blocks else x.steps(step_s) * step_s for x in limits])
        lags = np.array([math.ceil(each / step_s - 1e-9) for each in window_s])
        lags = np.minimum(lags, record.length + 1)
        rise_kw, fall_kw = np.array([(x.up_kw_s, x.down_kw_s) for x in limits]).T * window_s
        return cls(window_s, lags, rise_kw.copy(), fall_kw.copy(), terms.rounding_kw, int(lags[0]) if blocks else 1)


class Worst:
    """Rows that arrive in pieces, of which the `most` worst are kept: those highest in the columns `by`, in turn."""

    def __init__(self, width: int, by: tuple[int, ...], most: int) -> None:
        self._by, self._most = by, most
        self._pieces, self._held = [np.empty((0, width))], 0
        self._least = -math.inf  # in the first of `by`: a row below this can no longer be among the worst
        self.count = 0

    def add(self, rows: Floats) -> None:
        """Take some rows."""
        self._pieces.append(rows[rows[:, self._by[0]] >= self._least])
        self.count, self._held = self.count + len(rows), self._held + len(self._pieces[-1])
        if self._held > 1.5 * self._most:
            self._pieces, self._held = [self.rows()], self._most
            self._least = self._pieces[0][-1, self._by[0]]

    def rows(self) -> Floats:
        """Return the rows that are kept, the worst first and equals in the order in which they came."""
        rows = np.concatenate(self._pieces)
        return rows[np.lexsort([-rows[:, column] for column in reversed(self._by)])[: self._most]]
