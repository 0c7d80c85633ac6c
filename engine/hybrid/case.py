"""A hybrid plant as it is asked about: its power, prices and connection, and the batteries that are tried on it."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from engine.battery.cells import BatteryType
from engine.errors import InputError, Remedy
from engine.hybrid import kernels, plan
from engine.hybrid.market import Intervals, intervals_of
from engine.hybrid.parameters import USUAL_HOURS, USUAL_POWER_SHARE, Coupling, HybridOptions
from engine.money.prices import Prices
from engine.money.tariff import Placed
from engine.plant.electrical import INVERTER_EFFICIENCY
from engine.plant.parameters import USUAL_DC_AC_RATIO
from engine.plant.power import PlantPower
from engine.ramps.rule import RampRule, RuleTerms
from engine.runtime import cache, work
from engine.runtime.lazy import cached_property
from engine.series.part_days import day_weights
from engine.series.passes import bounded_pass, first_pass
from engine.series.record import Record
from engine.units import DAYS_PER_YEAR, SECONDS_PER_HOUR, Floats

LEAST_HOURS_FOR_A_YEAR = 6.0
_MOST_HOURS_OF_STORAGE = 1000
_SAME_DATES_SHARE = 0.98
_BYTES_A_DAY = 96 * 800


@dataclass(frozen=True)
class HybridDesign:
    """A battery, and the share of its usable energy that the plan leaves alone."""

    battery_kwh: float
    battery_kw: float
    reserve_pct: float = 0.0
    keeps_rule: bool = True


@dataclass(frozen=True)
class HybridCase:
    """All that the answer depends on. `market` is a series of prices, in place of those in `options`."""

    power: Record
    rated_kw: float
    rule: RampRule
    battery: BatteryType
    prices: Prices
    options: HybridOptions
    market: Record | None = None

    def __post_init__(self) -> None:
        if self.power.quantity != "power":
            raise InputError("A hybrid plant needs power. Pass irradiance through `plant_power` first.")
        if self.is_dc and self.unclipped is None:
            raise self.clipping_unknown()
        work.require(
            f"Planning the battery over {len(self.power.dates):,} days",
            memory_bytes=len(self.power.dates) * _BYTES_A_DAY,
            advice="Choose a shorter period.",
            field="data.end",
        )

    def clipping_unknown(self) -> InputError:
        """Return the error for a question about clipping, on power that does not tell what was clipped."""
        sensor = self.power.sensor if isinstance(self.power, PlantPower) else None
        if sensor is None or sensor.quantity == "power":
            return InputError(
                "DC coupling needs irradiance and the full plant model: measured AC power cannot show what the "
                "inverter clipped. Use irradiance with a DC rating, or choose AC coupling.",
                field="hybrid.coupling",
                remedy=Remedy("Use AC coupling", {"hybrid.coupling": None}),
            )
        dc_kw = f"{USUAL_DC_AC_RATIO * self.rated_kw:.10g}"
        return InputError(
            "DC coupling needs the full plant model, which knows what the inverter clips. Give the DC rating.",
            field="plant.dc_kw",
            remedy=Remedy(f"Use {USUAL_DC_AC_RATIO:g} × the rated power", {"plant.dc_kw": dc_kw}),
        )

    def coupled(self, coupling: Coupling) -> "HybridCase":
        """Return this plant with another coupling."""
        return dataclasses.replace(self, options=self.options.replace(coupling=coupling))

    @property
    def is_dc(self) -> bool:
        """Return whether the battery sits before the plant's inverter."""
        return self.options.coupling == "dc"

    @property
    def unclipped(self) -> Record | None:
        """Return the power before the inverter's limit, where that is known."""
        return self.power.unclipped if isinstance(self.power, PlantPower) else None

    @property
    def available(self) -> Record:
        """Return the power that export and battery share."""
        return self.unclipped if self.is_dc and self.unclipped else self.power

    @cached_property
    def terms(self) -> RuleTerms:
        """Return the rule in kW."""
        return self.rule.terms(self.rated_kw)

    @property
    def step_h(self) -> float:
        """Return the step in hours."""
        return self.power.step_s / SECONDS_PER_HOUR

    @property
    def round_trip_pct(self) -> float:
        """Return the efficiency with this coupling."""
        if self.is_dc and self.options.dc_round_trip_pct is not None:
            return self.options.dc_round_trip_pct
        return self.battery.round_trip_pct

    @property
    def eta(self) -> float:
        """Return the efficiency one way."""
        return math.sqrt(self.round_trip_pct / 100)

    @property
    def costs(self) -> Prices:
        """Return the prices with this coupling's price for power."""
        if self.is_dc and self.options.dc_per_kw is not None:
            return self.prices.replace(battery_per_kw=self.options.dc_per_kw)
        return self.prices

    @property
    def connection_kw(self) -> float:
        """Return the limit of the grid connection."""
        return self.options.connection_kw or self.rated_kw

    @cached_property
    def connection(self) -> kernels.Connection:
        """Return the limits of the export, which for a DC-coupled battery are the inverter's too."""
        most_kw = float(min(self.connection_kw, self.rated_kw) if self.is_dc else self.connection_kw)
        import_kw = most_kw if self.options.grid_charging else 0.0
        if self.is_dc:
            # Power is counted as if it had left the inverter, so import passes that twice.
            return kernels.Connection(most_kw, import_kw, INVERTER_EFFICIENCY**2, float(self.rated_kw))
        return kernels.Connection(most_kw, import_kw, 1.0, math.inf)

    @property
    def asked_kw(self) -> float:
        """Return the battery's power before the C-rate is applied."""
        return self.options.battery_kw or self.battery.power_kw or USUAL_POWER_SHARE * self.rated_kw

    @cached_property
    def design(self) -> HybridDesign:
        """Return the battery that was asked for, with no reserve."""
        return self.design_of(self.options.battery_kwh or USUAL_HOURS * self.asked_kw, self.asked_kw)

    def design_of(self, battery_kwh: float, battery_kw: float) -> HybridDesign:
        """Return a battery of these cells, with no more power than their C-rate allows."""
        return HybridDesign(battery_kwh, min(battery_kw, battery_kwh * (self.battery.max_c_rate or math.inf)))

    def usable_kwh(self, design: HybridDesign) -> float:
        """Return the energy between the lowest and the highest state of charge."""
        return design.battery_kwh * (self.battery.soc_max_pct - self.battery.soc_min_pct) / 100

    @cached_property
    def _priced(self) -> tuple[Intervals, Placed | None]:
        return intervals_of(self.power, self.options, self.market)

    @property
    def intervals(self) -> Intervals:
        """Return the intervals that the plan is made of, with their prices."""
        return self._priced[0]

    @property
    def placed(self) -> Placed | None:
        """Return how the series of prices met the record's calendar, if there is one."""
        return self._priced[1]

    @property
    def has_prices_of_another_year(self) -> bool:
        """Return whether more than a scrap of the record takes its prices from the same date of another year."""
        if self.placed is None or not self.placed.borrowed_years:
            return False
        power, series = self.power, self.placed.series
        shared = min(power.time(power.length), series.time(series.length)) - max(power.time(0), series.time(0))
        return shared.total_seconds() < _SAME_DATES_SHARE * power.length * power.step_s

    @cached_property
    def sums(self) -> Floats:
        """Return the rows of `kernels.interval_sums` for the whole record."""
        clips_above_kw = self.rated_kw if self.unclipped else math.inf
        sums = _sums(self.unclipped or self.power, self.intervals, clips_above_kw, self.connection_kw)
        if not sums[kernels.STEPS].any():
            raise InputError("The chosen period holds no values.", field="data.start")
        return sums

    def by_day(self, by_interval: Floats) -> Floats:
        """Return each day's sum of a figure."""
        return np.diff(np.append(0.0, np.cumsum(by_interval))[self.intervals.day_starts])

    @cached_property
    def hours_by_day(self) -> Floats:
        """Return the hours that hold data."""
        return self.by_day(self.sums[kernels.STEPS]) * self.step_h

    @cached_property
    def to_year(self) -> float:
        """Return what turns a total over the record into one for a year: NaN if the record is too short for that."""
        days = float(day_weights(self.power, self.hours_by_day).sum())
        if not days or self.hours_by_day.sum() < LEAST_HOURS_FOR_A_YEAR - 1e-9:
            return math.nan
        return DAYS_PER_YEAR / days

    @cached_property
    def pv_only_by_day(self) -> Floats:
        """Return the revenue with no battery and no rule. Nothing is exported at a negative price."""
        return self.by_day(self.sums[kernels.SOLD_ALONE] * np.maximum(self.intervals.price, 0)) * self.step_h

    @property
    def captured_price(self) -> float:
        """Return what the PV alone earns for each kWh that it has available."""
        available_kwh = float(self.sums[kernels.AVAILABLE].sum()) * self.step_h
        return float(self.pv_only_by_day.sum()) / available_kwh if available_kwh else 0.0

    @property
    def clipped_by_day(self) -> Floats:
        """Return the kWh that the inverter is known to clip without a battery."""
        return self.by_day(self.sums[kernels.CLIPPED]) * self.step_h

    @property
    def clipped_kwh(self) -> float | None:
        """Return the AC energy that the inverter clips without a battery, where that is known."""
        return float(self.clipped_by_day.sum()) if self.unclipped else None

    @cached_property
    def _available_sums(self) -> Floats:
        return self.sums[kernels.AVAILABLE] + self.sums[kernels.CLIPPED] * self.is_dc

    @property
    def available_kwh(self) -> float:
        """Return the energy that export and battery share."""
        return float(self._available_sums.sum() * self.step_h)

    @cached_property
    def hourly_mean_kw(self) -> Floats:
        """Return for each interval the mean available power of its hour, which is all that the plan knows."""
        hour = self.intervals.hour - self.intervals.hour[0]
        steps = np.bincount(hour, self.sums[kernels.STEPS])
        return (np.bincount(hour, self._available_sums) / np.maximum(steps, 1))[hour]

    def planned_changes(self, design: HybridDesign) -> Floats:
        """Return the change in charge that is planned for each step of each interval, in kW × steps."""
        steps = self.sums[kernels.STEPS]
        limits, cycle_cost = self._limits(design), self.options.cycle_cost
        offers = plan.offers_of(self.intervals.price, self.hourly_mean_kw, steps, limits, cycle_cost)
        free = self.usable_kwh(design) * (1 - design.reserve_pct / 100) / self.step_h
        return plan.planned_changes(offers, free, self.intervals.day_starts) / np.maximum(steps, 1)

    def revenue_bound(self, design: HybridDesign) -> float:
        """Return what no way of running this battery can earn more than: one plan for the whole record, no rule."""
        steps = self.sums[kernels.STEPS]
        mean_kw = self._available_sums / np.maximum(steps, 1)
        offers = plan.offers_of(self.intervals.price, mean_kw, steps, self._limits(design), None)
        return plan.most_revenue(offers, self.usable_kwh(design) / self.step_h) * self.step_h

    def _limits(self, design: HybridDesign) -> plan.Limits:
        grid = self.connection
        hours = design.battery_kwh / min(design.battery_kw, grid.export_kw)
        if hours > _MOST_HOURS_OF_STORAGE:
            raise InputError(
                f"This battery would take {hours:,.0f} hours to discharge, and {_MOST_HOURS_OF_STORAGE:,} is the most. "
                "Check its capacity in kWh, and its power and the connection limit in kW.",
                field="hybrid.battery_kwh",
            )
        return plan.Limits(float(design.battery_kw), self.eta, grid.export_kw, grid.import_kw, grid.import_share)

    @cached_property
    def cache_key(self) -> str:
        """Return what stands for this case in the cache: all that a run depends on, and no cost."""
        cells = (self.battery.soc_min_pct, self.battery.soc_max_pct, self.eta)
        grid = tuple(self.connection)
        return cache.key_of(self.available, self.terms, self.intervals, grid, cells, self.options.cycle_cost)


def _sums(power: Record, intervals: Intervals, clips_above_kw: float, export_kw: float) -> Floats:
    def compute() -> Floats:
        pieces = []
        with bounded_pass(power, "Taking this record's hourly means", bytes_per_sample=64, ns_per_sample=10):
            for chunk in first_pass(power, "Taking the hourly means"):
                edges = intervals.edges[intervals.within(chunk, with_end=True)] - chunk.offset
                pieces.append(kernels.interval_sums(chunk.values, edges, float(clips_above_kw), float(export_kw)))
        return np.concatenate(pieces, axis=1)

    # Other prices mostly leave the edges as they are. The kernels take only arrays that can be written to.
    return cache.remember(cache.key_of("sums", power, intervals.edges, clips_above_kw, export_kw), compute).copy()
