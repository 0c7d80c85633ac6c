"""Cost over power and capacity, around the best battery."""

from dataclasses import dataclass

from engine.runtime import progress
from engine.sizing import lattice
from engine.sizing.case import Case, Option
from engine.sizing.curve import Curve
from engine.sizing.search import search

CAPACITIES, POWERS = 32, 16


@dataclass(frozen=True)
class PowerMap:
    """`cells[row][column]` is the battery of `powers_kw[row]` and `capacities_kwh[column]`, or None past the C-rate.

    `curve` holds the best battery when both are sized, and the cells are under its controller.
    """

    capacities_kwh: list[float]
    powers_kw: list[float]
    cells: list[list[Option | None]]
    curve: Curve

    @property
    def only_cause(self) -> str | None:
        """Return "power" or "energy" if nothing else ever runs out on this map."""
        options = [option for row in self.cells for option in row if option]
        energy, power = any(o.ran_out_of_energy for o in options), any(o.ran_out_of_power for o in options)
        return None if energy == power else "energy" if energy else "power"


def power_map(case: Case) -> PowerMap:
    """Return the map for a case, whose power limit is its upper end."""
    with progress.part(0, 0.2):
        (curve,) = search(case.changed(options={"size_power": True}))
        case = case.changed(battery={"controller": curve.case.battery.controller})
        capacities = _capacities(case, (curve.optimum or curve.batteries[-1]).battery_kwh)
        (largest,) = case.try_batteries([case.battery_of(capacities[-1])])
    top_kw = float(f"{largest.peak_battery_kw * 1.05:.2g}") or case.rated_kw
    top_kw = top_kw if case.battery.power_kw is None else min(top_kw, case.battery.power_kw)
    powers = sorted({float(f"{top_kw * (n + 1) / POWERS:.3g}") for n in range(POWERS - 1)} | {top_kw})
    batteries = {(kwh, kw): case.battery_of(kwh, kw) for kw in powers for kwh in capacities}
    possible = {cell: battery for cell, battery in batteries.items() if battery.power_kw == cell[1]}
    with progress.part(0.2, 1):
        grid = dict(zip(possible, case.try_batteries(list(possible.values())), strict=True))
    return PowerMap(capacities, powers, [[grid.get((kwh, kw)) for kwh in capacities] for kw in powers], curve)


def _capacities(case: Case, centre_kwh: float) -> list[float]:
    if case.options.sizes:
        return sorted(set(case.options.sizes))[-CAPACITIES:]
    rungs = [lattice.capacity_kwh(case.rated_kw, size) for size in lattice.rungs(0, lattice.LARGEST)]
    first = min(max(sum(kwh < centre_kwh for kwh in rungs) - CAPACITIES // 2, 0), len(rungs) - CAPACITIES)
    return rungs[first : first + CAPACITIES]
