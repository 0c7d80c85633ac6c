"""Systems to try, and the energy books that they give."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.self_use.terms import PLAIN, GridTerms
from engine.units import Floats

DEFAULT_C_RATE = 0.5
_ROW = {
    "available_kwh": "available_kwh",
    "pv_kwh": "pv_kwh",
    "curtailed_kwh": "curtailed_kwh",
    "load_kwh": "load_kwh",
    "direct_kwh": "direct_kwh",
    "battery_delivered_kwh": "battery_kwh",
    "battery_loss_kwh": "loss_kwh",
    "battery_stored_kwh": "stored_kwh",
    "export_kwh": "export_kwh",
    "import_kwh": "import_kwh",
    "scr_pct": "scr_pct",
    "ssr_pct": "ssr_pct",
    "ramp_curtailed_kwh": "trimmed_kwh",
    "export_limit_curtailed_kwh": "capped_kwh",
    "negative_price_curtailed_kwh": "stopped_kwh",
    "grid_charged_kwh": "grid_kwh",
    "import_above_limit_kwh": "beyond_limit_kwh",
}


@dataclass(frozen=True)
class Systems:
    """PV sizes, each with a home battery, that serve the site's load times `load_scale`."""

    pv_kw: Floats
    battery_kwh: Floats
    battery_kw: Floats
    round_trip: float
    load_scale: float
    terms: GridTerms = PLAIN

    @classmethod
    def of(
        cls,
        pv_kw: ArrayLike,
        battery_kwh: ArrayLike = 0.0,
        battery_kw: float | None = None,
        round_trip: float = 0.9,
        load_scale: float = 1.0,
        terms: GridTerms = PLAIN,
    ) -> "Systems":
        """Return the systems for sizes and capacities that broadcast together. Power defaults to half the capacity."""
        sizes, capacities = (each.astype(np.float64).ravel() for each in np.broadcast_arrays(pv_kw, battery_kwh))
        powers = capacities * DEFAULT_C_RATE if battery_kw is None else np.full(sizes.size, float(battery_kw))
        given = np.concatenate([sizes, capacities, powers, [load_scale]])
        if not (sizes.size and np.isfinite(given).all() and given.min() >= 0 and 0 < round_trip <= 1):
            raise InputError("Sizes must be finite and not negative, and the round trip above 0 and at most 1.")
        return cls(sizes, capacities, powers, round_trip, load_scale, terms)

    def part(self, which: slice) -> "Systems":
        """Return some of the systems."""
        sizes = self.pv_kw[which], self.battery_kwh[which], self.battery_kw[which]
        return Systems(*sizes, self.round_trip, self.load_scale, self.terms)

    def under(self, **changes: Any) -> "Systems":
        """Return the systems with some of their terms changed."""
        return dataclasses.replace(self, terms=dataclasses.replace(self.terms, **changes))

    @property
    def is_ideal(self) -> bool:
        """Return whether there are batteries that know the future."""
        return self.terms.dispatch == "ideal" and bool(self.battery_kwh.any())

    @property
    def one_way(self) -> float:
        """Return the efficiency of charging, which is also that of discharging."""
        return math.sqrt(self.round_trip)


@dataclass(frozen=True)
class Flows:
    """Energy in kWh, and money, over the times that both records cover. Each is a number, or an array of one shape."""

    available_kwh: Any
    limited_kwh: Any  # what passes the limiter
    load_kwh: Any
    direct_kwh: Any
    caught_kwh: Any  # into the battery, from what the limiter would curtail
    charged_kwh: Any  # into the battery, from surplus
    battery_kwh: Any  # from the battery to the load
    stored_kwh: Any  # the change in what the battery holds
    grid_kwh: Any = None  # into the battery, from the grid
    capped_kwh: Any = None  # curtailed at the export limit
    stopped_kwh: Any = None  # curtailed while the export price is negative
    beyond_limit_kwh: Any = None  # imported above the import limit
    import_cost: Any = None
    export_income: Any = None
    demand_cost: Any = None

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if value is None:
                object.__setattr__(self, name, self.direct_kwh * 0.0)

    @property
    def pv_kwh(self) -> Any:
        """Return the PV energy that is put to any use."""
        return _rest(self.limited_kwh + self.caught_kwh, self.capped_kwh + self.stopped_kwh)

    @property
    def trimmed_kwh(self) -> Any:
        """Return the energy that the ramp limit curtails."""
        return _rest(self.available_kwh, self.limited_kwh + self.caught_kwh)

    @property
    def curtailed_kwh(self) -> Any:
        """Return all the energy that is curtailed."""
        return self.trimmed_kwh + self.capped_kwh + self.stopped_kwh

    @property
    def used_kwh(self) -> Any:
        """Return the load that PV serves, at once or through the battery: not what came from the grid that way."""
        taken = self.caught_kwh + self.charged_kwh + self.grid_kwh
        return self.direct_kwh + self.battery_kwh * (1 - self.grid_kwh / np.where(taken > 0, taken, 1)[()])

    @property
    def export_kwh(self) -> Any:
        """Return the energy sent to the grid."""
        return _rest(self.limited_kwh, self.direct_kwh + self.charged_kwh + self.capped_kwh + self.stopped_kwh)

    @property
    def import_kwh(self) -> Any:
        """Return the energy taken from the grid, for the load and for the battery."""
        return _rest(self.load_kwh, self.direct_kwh + self.battery_kwh) + self.grid_kwh

    @property
    def loss_kwh(self) -> Any:
        """Return the energy lost in the battery."""
        return _rest(self.caught_kwh + self.charged_kwh + self.grid_kwh, self.battery_kwh + self.stored_kwh)

    @property
    def bill(self) -> Any:
        """Return what imports and peaks cost, less what exports earn. A standing charge comes on top."""
        return self.import_cost + self.demand_cost - self.export_income

    @property
    def scr_pct(self) -> Any:
        """Return the self-consumption rate, or NaN where there is no PV energy."""
        return share_pct(self.used_kwh, self.pv_kwh)

    @property
    def ssr_pct(self) -> Any:
        """Return the self-sufficiency rate, or NaN where there is no load."""
        return share_pct(self.used_kwh, self.load_kwh)

    def row(self) -> dict[str, Any]:
        """Return the books and the two rates by their names in `sunramp self-consumption --json`."""
        return {key: getattr(self, entry) for key, entry in _ROW.items()}

    def to_frame(self) -> pd.DataFrame:
        """Return `row` as a table, with one row for each system or period."""
        return pd.DataFrame({key: np.ravel(values) for key, values in self.row().items()})

    def map(self, change: Callable[[Any], Any]) -> "Flows":
        """Return the books with each entry changed, for instance summed or scaled."""
        return Flows(*(change(getattr(self, field.name)) for field in dataclasses.fields(self)))

    def at(self, index: Any) -> "Flows":
        """Return the books of some of the systems or periods."""
        return self.map(lambda values: values[index])


def share_pct(part: Any, whole: Any) -> Any:
    """Return a share in per cent, or NaN of nothing."""
    return 100 * part / np.where(whole > 0, whole, np.nan)[()]


def _rest(whole: Any, part: Any) -> Any:
    # Sums of millions of samples differ in their last digits, and that is not energy.
    return np.where(np.abs(whole - part) <= 1e-9 * whole, 0.0, whole - part)[()]
