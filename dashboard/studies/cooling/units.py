"""The units of a cooling study's figures. They follow the plant, so that the cases are easy to compare."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.view import Amount
from engine.cooling.system import System


class Units:
    """Puts a plant's ramps, and its energies over one window, into their units. The solver's rounding becomes zero."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._ramp = formats.scale(system.rated_kw / 1000, "W/s")
        self._energy = formats.scale(system.rated_kw / 20, "Wh")
        self.ramp_unit, self.energy_unit = self._ramp.unit, self._energy.unit

    def ramp(self, kw_s: float) -> float:
        """Return a ramp in `ramp_unit`."""
        return kw_s / self._ramp.divisor if kw_s > self._system.least_ramp_kw_s else 0.0

    def energy(self, kwh: float) -> float:
        """Return an energy in `energy_unit`."""
        return kwh / self._energy.divisor if abs(kwh) > self._system.least_energy_kwh else 0.0


def weight_text(weight: float) -> str:
    """Return β or the dumping penalty as one would type it."""
    return Amount.of(np.format_float_positional(weight, precision=6, fractional=False, trim="-"), weight)
