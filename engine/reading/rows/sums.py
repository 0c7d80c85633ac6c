"""The sum of a meter's registers or phases, or of the columns that a user adds and subtracts."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.reading.rows.ordering import in_order
from engine.reading.rows.spool import Rows
from engine.units import Floats, Ints


def negated(rows: Rows) -> Rows:
    """Return the rows with the other sign."""
    result = Rows(rows.spool)
    for window in rows.windows():
        result.append(window.times, -window.values)
    return result


def added(parts: Sequence[Rows]) -> Rows:
    """Return the sum of the values that each stamp has. An empty cell adds nothing."""
    return in_order(Rows(parts[0].spool, [piece for each in parts for piece in each.pieces]), "sum")[0]


def added_levels(parts: Sequence[Rows], counters: bool) -> Rows:
    """Return the sum of each part's latest value, at every stamp that one of them has. A gap in one is a gap."""
    stamps, total = added(parts), Rows(parts[0].spool)
    followers = [_latest(part, stamps, counters) for part in parts]
    for window, *values in zip(stamps.windows(), *followers, strict=True):
        total.append(window.times, np.sum(values, axis=0))
    return total


def _latest(part: Rows, stamps: Rows, counter: bool) -> Iterator[Floats]:
    """Yield a part's latest value for each window of stamps. Before its first reading, a counter stood at that."""
    own = part.windows()
    first = next(own)
    times: Ints = np.append(np.iinfo(np.int64).min, first.times)
    values = np.append(first.values[0] if counter else np.nan, first.values)
    for window in stamps.windows():
        while times[-1] < window.times[-1] and (more := next(own, None)):
            times, values = np.append(times, more.times), np.append(values, more.values)
        rows = np.searchsorted(times, window.times, "right") - 1
        yield values[rows]
        times, values = times[rows[-1] :], values[rows[-1] :]
