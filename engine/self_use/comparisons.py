"""The chosen system beside itself with one thing changed: what each limit costs, and what each dispatch gains."""

import math
from dataclasses import dataclass

from engine.self_use.case import SelfUseCase
from engine.self_use.flows import Flows
from engine.self_use.premises import NO_LIMIT


@dataclass(frozen=True)
class LimitCosts:
    """By how much the yearly bill would fall if the ramp limit alone, the export limit alone, or both were lifted."""

    ramp: float
    export: float
    both: float


def limit_costs(case: SelfUseCase) -> LimitCosts:
    """Return what the limits cost the chosen system."""
    system = case.systems()
    lifted = system.under(export_kw=math.inf, export_share=math.inf)
    # One at a time, as the page asks for them too, so that each is run once.
    (now, no_ramp), (no_cap, neither) = (
        [float(case.yearly(each, (limit,))[0].bill[0]) for limit in (case.limit, NO_LIMIT)] for each in (system, lifted)
    )
    return LimitCosts(now - no_ramp, now - no_cap, now - neither)


def by_dispatch(case: SelfUseCase) -> dict[str, Flows]:
    """Return the chosen system's yearly books under each dispatch that the record is not too long for."""
    books = {}
    for name in case.dispatches():
        other = case.changed(dispatch=name)
        books[name] = other.yearly(other.systems(), (case.limit,))[0].at(0)
    return books
