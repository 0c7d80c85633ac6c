"""Whether what the gaps hide could change a verdict."""

from dataclasses import dataclass

import numpy as np

from engine.check.tallies import COUNTED, DOWN, UP
from engine.check.verdict import PlantCheck
from engine.ramps.compliance import Periods


@dataclass(frozen=True)
class GapUncertainty:
    """`hidden_pct` is the estimated share of the producing time that gaps keep from being scored.

    `decisive` says whether that time could turn the verdict, and is None without one. If it could turn a pass,
    `violations` in one period are the fewest that would.
    """

    hidden_pct: float
    decisive: bool | None = None
    violations: int | None = None


def gap_uncertainty(check: PlantCheck) -> GapUncertainty:
    """Return what the verdict would be if the hidden samples counted, with any number of them violating."""
    days, hidden, required = check.found.by_day, check.found.hidden_by_day, check.rule.compliance_pct
    seen, counted = (days[:, UP] + days[:, DOWN]).astype(np.float64), days[:, COUNTED] + hidden
    hidden_pct = float(100 * hidden.sum() / max(counted.sum(), 1))
    if required is None or check.passed is None:
        return GapUncertainty(hidden_pct)
    periods = Periods.of(check.export.dates, check.rule.period)
    judged = ~np.isnan(periods.judged_pct(seen, counted, check.sample_s))
    if not judged.any():
        periods, judged = Periods.of(check.export.dates, "record"), np.array([True])
    allowed = np.floor(periods.sums(counted) * (100 - required) / 100 + 1e-9)
    spare = (allowed - periods.sums(seen))[judged]
    if not check.passed:
        return GapUncertainty(hidden_pct, bool((spare >= 0).all()))
    enough = spare[spare < np.ceil(periods.sums(hidden)[judged])] + 1
    return (
        GapUncertainty(hidden_pct, True, max(int(enough.min()), 0))
        if enough.size
        else GapUncertainty(hidden_pct, False)
    )
