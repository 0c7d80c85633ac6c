"""One planner's question: the site, the system in mind, and the limits to compare."""

import dataclasses
import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from engine.money.clock import LocalClock
from engine.money.tariff import SIDES, Placed
from engine.money.tariff_options import DISPATCHES, Side
from engine.ramps.rule import RampRule
from engine.runtime import work
from engine.runtime.lazy import cached_property
from engine.self_use.align import aligned_load, profile_load
from engine.self_use.billing import is_plain, terms_for
from engine.self_use.coverage import HOURS_PER_DAY, Coverage, coverage_of
from engine.self_use.effort import needs
from engine.self_use.flows import Flows, Systems
from engine.self_use.local_clock import local_clock
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.premises import NO_LIMIT, Premises, RiseLimit
from engine.self_use.summaries import bins_for
from engine.self_use.sweep import sweep
from engine.self_use.terms import GridTerms
from engine.self_use.trace import exact_totals
from engine.series.clock import on_clock, stated_clock
from engine.series.record import Record
from engine.units import DAYS_PER_YEAR


@dataclass(frozen=True)
class SelfUseCase:
    """The premises with the chosen PV size and limit. `limits` runs from none to the tightest, and holds `limit`."""

    premises: Premises
    pv_kw: float
    load_scale: float
    limit: RiseLimit
    limits: tuple[RiseLimit, ...]
    options: SelfUseOptions
    measured_load: Record | None  # as it was recorded
    price_series: dict[Side, Record]

    @cached_property
    def coverage(self) -> Coverage:
        """Return what the records share."""
        if not self.options.battery_kwh and is_plain(self.options, self.price_series):
            # The sweeps will need them all, and one reading of the records then serves.
            bins_for(self.premises, self.limits)
        return coverage_of(self.premises)

    @cached_property
    def clock(self) -> LocalClock:
        """Return the clock that the tariff follows."""
        return local_clock(self.premises.pv, self.measured_load, self.options)

    @cached_property
    def _priced(self) -> tuple[GridTerms, list[Placed]]:
        if is_plain(self.options, self.price_series):
            return GridTerms(self.options.import_price, self.options.export_price), []
        return terms_for(self.options, self.price_series, self.clock, self.coverage)

    @property
    def terms(self) -> GridTerms:
        """Return the prices, the connection's limits and the dispatch."""
        return self._priced[0]

    @property
    def placed_prices(self) -> list[Placed]:
        """Return how each series of prices met the site's calendar."""
        return self._priced[1]

    @property
    def attainable(self) -> "SelfUseCase":
        """Return the case that sizes are recommended from. No battery knows the future, so it follows the prices."""
        return self._following_prices if self.options.dispatch == "ideal" else self

    @cached_property
    def _following_prices(self) -> "SelfUseCase":
        return self.changed(dispatch="prices")

    def bounded(self, every_dispatch: bool = False) -> AbstractContextManager[None]:
        """Return a block for work on the case, or on all its `dispatches`. It refuses a case that is too large."""
        own = self._needs(self.options.dispatch)
        if every_dispatch and self.options.battery_kwh:
            for name in self.dispatches():
                own["memory_bytes"] = max(own["memory_bytes"], self._needs(name)["memory_bytes"])
        return work.bounded(**own)

    def dispatches(self) -> list[str]:
        """Return the ways to run the battery that the record is not too long for."""
        each = {name: self._needs(name) for name in DISPATCHES}
        return [name for name, need in each.items() if work.fits(need["memory_bytes"], need["seconds"])]

    def _needs(self, dispatch: str) -> dict[str, Any]:
        options = self.options.replace(dispatch=dispatch)
        return needs(self.premises, options, not is_plain(options, self.price_series))

    def changed(self, **options: Any) -> "SelfUseCase":
        """Return the case with another battery, dispatch or tariff."""
        changed = self.options.replace(**options)
        premises = self.premises if is_plain(changed, self.price_series) else self.premises.fitting_slots()
        case = dataclasses.replace(self, premises=premises, options=changed)
        # What does not depend on those options is not worked out again.
        same = ["coverage", "clock", *(["_priced", "bill_without_pv"] if options.keys() == {"battery_kwh"} else [])]
        vars(case).update({name: found for name, found in vars(self).items() if name in same})
        if options.keys() == {"dispatch"} and self.terms.tariff and not is_plain(changed, self.price_series):
            vars(case)["_priced"] = (dataclasses.replace(self.terms, dispatch=changed.dispatch), self.placed_prices)
        return case

    @cached_property
    def bill_without_pv(self) -> float:
        """Return the yearly bill of the load alone, without the standing charge."""
        if self.terms.tariff is None:
            return self.coverage.load_kwh * self.load_scale * self.coverage.per_year * self.terms.import_price
        return float(self.yearly(self.systems(0, 0).under(dispatch="surplus"), (self.limit,))[0].bill[0])

    @property
    def described_load(self) -> Record:
        """Return the load with its own period, and the notes on how it was placed."""
        placed = self.premises.load
        load = self.measured_load
        return placed if load is None else dataclasses.replace(load, notes=(*load.notes, *placed.notes))

    def systems(self, pv_kw: ArrayLike | None = None, battery_kwh: ArrayLike | None = None) -> Systems:
        """Return the chosen system, or others like it with other sizes."""
        options = self.options
        sizes = self.pv_kw if pv_kw is None else pv_kw
        capacities = options.battery_kwh if battery_kwh is None else battery_kwh
        round_trip = options.round_trip_pct / 100
        return Systems.of(sizes, capacities, options.battery_kw, round_trip, self.load_scale, self.terms)

    def yearly(self, systems: Systems, limits: tuple[RiseLimit, ...]) -> list[Flows]:
        """Return the books of some systems under each limit, scaled to a year."""
        per_year = self.coverage.per_year
        return [flows.map(lambda kwh: kwh * per_year) for flows in sweep(self.premises, limits, systems)]


def case_for(
    pv: Record,
    rated_kw: float,
    load: Record | None,
    rule: RampRule,
    options: SelfUseOptions,
    price_series: dict[Side, Record] | None = None,
) -> SelfUseCase:
    """Return the case for the power of a plant of `rated_kw`, with a measured load or else the options' profile."""
    clock = stated_clock(options.site_tz, [pv, load, *(price_series or {}).values()])
    pv = on_clock(pv, clock)
    load = load and on_clock(load, clock)
    placed = profile_load(pv, options) if load is None else aligned_load(pv, load, options)
    load_scale = options.yearly_kwh / (DAYS_PER_YEAR * HOURS_PER_DAY) if load is None else 1.0
    pv_kw = options.pv_kw or rated_kw
    rise = rule.up_pct_min(pv_kw) if options.limited else math.inf
    limit = RiseLimit(rise, options.limiter) if rise < math.inf else NO_LIMIT
    limits = {NO_LIMIT, limit, *(RiseLimit(other, options.limiter) for other in options.other_limits)}
    ordered = tuple(sorted(limits, key=lambda each: -each.pct_min))
    premises, series = Premises(pv, rated_kw, placed, options.gaps_as_zero), price_series or {}
    premises = premises if is_plain(options, series) else premises.fitting_slots()
    return SelfUseCase(premises, pv_kw, load_scale, limit, ordered, options, load, series)


def self_consumption(
    pv: Record,
    load: Record | None,
    rated_kw: float,
    rule: RampRule | None = None,
    options: SelfUseOptions | None = None,
    import_prices: Record | None = None,
    export_prices: Record | None = None,
) -> Flows:
    """Return the energy books in kWh, SCR and SSR of a plant against a load, from every sample.

    Args:
        pv: The plant's available AC power in kW.
        load: The site's whole consumption in kW. With None, the options' standard profile is used.
        rated_kw: The AC rating in kW behind `pv`. The options' `pv_kw` scales the plant from it.
        rule: Its tightest limit on rises is applied. With None, there is no ramp limit.
        options: The battery, the tariff and the connection.
        import_prices: What a bought kWh costs, in place of the options' flat price and periods.
        export_prices: What a sold kWh earns, likewise.

    Returns:
        The energy flows in kWh, with `scr_pct`, `ssr_pct` and the `bill` before any standing charge.
    """
    options = (options or SelfUseOptions()).replace(other_limits=(), **({} if rule else {"limited": False}))
    series = {side: record for side, record in zip(SIDES, (import_prices, export_prices), strict=True) if record}
    case = case_for(pv, rated_kw, load, rule or RampRule(), options, series)
    with case.bounded():
        coverage_of(case.premises)
        return exact_totals(case.premises, case.limit, case.systems())
