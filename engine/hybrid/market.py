"""A record cut into intervals that each have one price and lie within one hour."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, Remedy
from engine.hybrid.parameters import HybridOptions
from engine.money.clock import SLOT_NS, LocalClock, clock_of
from engine.money.tariff import Placed, period_prices, series_prices, step_prices
from engine.series.clock import on_clock, stated_clock
from engine.series.record import Chunk, Record
from engine.units import Floats, Ints

# An invented day with cheap noons and dear evenings, in any currency of about a dollar's worth.
ILLUSTRATIVE = {"price": "0.06", "price_periods": "9-16 0.03; 17-21 0.15"}
USE_ILLUSTRATIVE = Remedy(
    "Use an illustrative evening peak", {f"hybrid.{name}": text for name, text in ILLUSTRATIVE.items()}
)
MOST_FILLED_SHARE = 0.1
_SLOTS_AN_HOUR = 4


@dataclass(frozen=True)
class Intervals:
    """Interval `k` holds the samples from `edges[k]` up to `edges[k + 1]`, and day `d` starts with `day_starts[d]`."""

    edges: Ints
    price: Floats
    hour: Ints
    day_starts: Ints  # with one more for the record's end

    def within(self, chunk: Chunk, with_end: bool = False) -> slice:
        """Return the intervals of a chunk's days, or `with_end` their edges."""
        last_day = chunk.first_day + chunk.edges.size - 1
        return slice(self.day_starts[chunk.first_day], self.day_starts[last_day] + with_end)


def are_illustrative(options: HybridOptions) -> bool:
    """Return whether the typed prices are the invented ones."""
    return options == options.replace(**ILLUSTRATIVE)


def intervals_of(power: Record, options: HybridOptions, series: Record | None) -> tuple[Intervals, Placed | None]:
    """Return a record's intervals, and how a series of prices was placed on its calendar."""
    clock = clock_of(power, on_clock(power, stated_clock(None, [series])).tz if power.tz_guessed else None)
    slots = np.arange(clock.wall.size)
    # A sample belongs to the slot that holds its middle.
    lead_ns = power.start_ns + power.step_ns // 2 - clock.first_slot * SLOT_NS
    starts = np.clip(-((lead_ns - slots * SLOT_NS) // power.step_ns), 0, power.length)
    placed = None
    if series is None:
        prices = _typed_prices(clock, options)
    else:
        covered = np.diff(starts, append=power.length) > 0
        prices, placed = series_prices(clock, series, "export", "hybrid.prices", covered)
        _require_enough(placed, power)
    is_coarse = power.step_ns > SLOT_NS
    opens = (slots % _SLOTS_AN_HOUR == 0) | (np.diff(prices, prepend=np.nan) != 0) | is_coarse
    edges = np.union1d(starts[opens], power.day_edges)
    slot = (lead_ns + edges[:-1] * power.step_ns) // SLOT_NS
    price = step_prices(clock, prices, power, 0, power.length) if is_coarse else prices[slot]
    return Intervals(edges, price, slot // _SLOTS_AN_HOUR, np.searchsorted(edges, power.day_edges)), placed


def _typed_prices(clock: LocalClock, options: HybridOptions) -> Floats:
    if not options.has_prices:
        raise InputError(
            "There is no price for the energy. Give a flat price, prices by time of use, or a series of market prices.",
            field="hybrid.price",
            remedy=USE_ILLUSTRATIVE,
        )
    prices = period_prices(clock, np.nan if options.price is None else options.price, options.price_periods)
    if np.isnan(prices).any():
        first = clock.wall[np.isnan(prices).argmax()]
        raise InputError(
            f"The time-of-use periods give no price for {first:%A} at {first:%H:%M} in {first:%B}. "
            "Give an energy price for the time outside them.",
            field="hybrid.price",
        )
    return prices


def _require_enough(placed: Placed, power: Record) -> None:
    if placed.filled_share <= MOST_FILLED_SHARE:
        return
    series = placed.series
    raise InputError(
        f"There are too few prices: those from {series.dates[0]} to {series.dates[-1]} cover only "
        f"{100 * (1 - placed.filled_share):.3g} % of the data from {power.dates[0]} to {power.dates[-1]}, and "
        f"{100 * (1 - MOST_FILLED_SHARE):g} % are needed. Give a longer series of prices, or choose a shorter period.",
        field="hybrid.prices",
    )
