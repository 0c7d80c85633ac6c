"""The terms on which a site meets the grid. Prices hold, and peaks are metered, for a slot: a quarter of an hour."""

import math
from dataclasses import dataclass, fields

import numpy as np

from engine.money.tariff_options import Dispatch
from engine.runtime import cache
from engine.runtime.lazy import cached_property
from engine.units import Floats


@dataclass(frozen=True)
class Tariff:
    """One value for each slot of some whole hours. Slots are counted from 1970 UTC, and these start at `first_slot`."""

    first_slot: int
    # A row for each slot, as the kernels take it: the import price, the export price, the demand charge and the month.
    rows: Floats
    quarter: np.ndarray  # of the local day
    weekday: np.ndarray  # 0 is Monday
    demand_charge: float  # for a whole month

    @property
    def buy(self) -> Floats:
        """Return the import prices."""
        return self.rows[:, 0]

    @property
    def sell(self) -> Floats:
        """Return the export prices."""
        return self.rows[:, 1]

    @property
    def demand(self) -> Floats:
        """Return the charge on a kW of that month's peak: less for a month that the data covers in part."""
        return self.rows[:, 2]

    @property
    def month(self) -> Floats:
        """Return a number that rises by one with each calendar month."""
        return self.rows[:, 3]

    @cached_property
    def cache_key(self) -> str:
        """Return what stands for this tariff in the cache."""
        return cache.key_of(*(getattr(self, field.name) for field in fields(self)))


@dataclass(frozen=True)
class GridTerms:
    """Prices, connection limits and dispatch.

    Without a `tariff` the terms are plain: two flat prices that change no energy flow, no limit, and `surplus`.
    """

    import_price: float = 0.0
    export_price: float = 0.0
    tariff: Tariff | None = None
    export_kw: float = math.inf
    export_share: float = math.inf  # of the PV size
    import_kw: float = math.inf
    dispatch: Dispatch = "surplus"
    grid_charging: bool = False

    @property
    def caps_export(self) -> bool:
        """Return whether there is a limit on export."""
        return min(self.export_kw, self.export_share) < math.inf

    def export_limits_kw(self, pv_kw: Floats) -> Floats:
        """Return the export limit of each PV size."""
        by_share = pv_kw * self.export_share if self.export_share < math.inf else np.full(pv_kw.size, math.inf)
        return np.minimum(by_share, self.export_kw)


PLAIN = GridTerms()
