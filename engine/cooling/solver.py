"""Sparse quadratic programmes, solved by PIQP without starving the process's other threads."""

import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.runtime import progress
from engine.units import Floats

MOST_ITERATIONS = 70  # 10 to 35 are usual; this also bounds how long one solve holds the GIL
_RESIDUAL, _GAP, _RELATIVE_GAP = 2e-8, 1e-11, 1e-6
# Each is a unit for the variables, a factor for the objective, and whether PIQP may rescale too. The first nearly
# always serves. Extreme weights or batteries sometimes stall it, and then rarely stall the next.
SCALINGS = ((1.0, 1e2, False), (1.0, 1.0, False), (1.0, 1e4, False), (10.0, 1.0, True), (1.0, 1e6, True))
_PAUSE_S = 0.001
_turn = threading.Lock()


@dataclass(frozen=True)
class Programme:
    """Minimise `x·hessian·x / 2 + cost·x` with `equations·x = targets` and `lower ≤ x ≤ upper`. Matrices are CSC."""

    hessian: Any
    cost: Floats
    equations: Any
    targets: Floats
    lower: Floats
    upper: Floats


def minimise(programme: Programme, tolerance: float) -> tuple[Floats, bool]:
    """Return the solution of a programme whose variables are of order one, and whether it is one.

    If the solver stalls, it is the nearest miss, within its bounds. `tolerance` scales the usual ones.
    """
    import piqp

    p = programme
    # PIQP takes the entries of a column to be in order, and some versions of SciPy leave them otherwise.
    p.hessian.sort_indices()
    p.equations.sort_indices()
    nearest, least_miss = np.clip(np.zeros(p.cost.size), p.lower, p.upper), np.inf
    for unit, factor, rescale in SCALINGS:
        progress.report()
        weight = factor / max(1.0, 100 * float(np.abs(p.cost).max()))
        solver = piqp.SparseSolver()
        settings = solver.settings
        settings.max_iter, settings.preconditioner_iter = MOST_ITERATIONS, 10 if rescale else 0
        settings.eps_abs = settings.eps_rel = _RESIDUAL * tolerance
        settings.eps_duality_gap_abs, settings.eps_duality_gap_rel = _GAP * weight * tolerance, _RELATIVE_GAP
        with _turn:
            began = time.perf_counter()
            solver.setup(
                p.hessian * weight * unit**2, p.cost * weight * unit, p.equations, p.targets / unit,
                x_l=p.lower / unit, x_u=p.upper / unit,
            )  # fmt: skip
            status = solver.solve()
            _give_way(time.perf_counter() - began)
        point, info = np.clip(solver.result.x * unit, p.lower, p.upper), solver.result.info
        if status == piqp.PIQP_SOLVED:
            return point, True
        miss = info.primal_res * unit + (info.dual_res / unit + info.duality_gap) / weight
        if miss < least_miss and np.isfinite(point).all():
            nearest, least_miss = point, miss
    return nearest, False


def _give_way(held_s: float) -> None:
    """Pause while other threads have work, for at most as long as the solver kept them waiting.

    PIQP holds the GIL for a whole solve. A web request needs the GIL again after each read and write, and without
    this pause would wait for another solve each time.
    """
    deadline = time.perf_counter() + held_s
    while threading.active_count() > 1 and time.perf_counter() < deadline:
        others_s = time.process_time() - time.thread_time()
        time.sleep(_PAUSE_S)
        if time.process_time() - time.thread_time() - others_s < _PAUSE_S / 20:
            return
