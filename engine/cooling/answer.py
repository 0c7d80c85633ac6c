"""The cooling study in one call."""

from engine.cooling.parameters import CoolingOptions
from engine.cooling.schedule import Comparison, compare_cases
from engine.cooling.system import system_of
from engine.cooling.window import conditions_of, pick_window
from engine.plant.parameters import Plant
from engine.series.record import Record


def compare_cooling(
    irradiance: Record,
    plant: Plant,
    options: CoolingOptions | None = None,
    air: Record | None = None,
    load: Record | None = None,
) -> Comparison:
    """Return the best schedules for one window with a battery alone, with cooling, and with plain curtailment.

    Args:
        irradiance: Irradiance in W/m².
        plant: The plant, with its rating in kW.
        options: The cooling, the battery and the window, which is the most variable one unless they name it.
        air: The air temperature in °C, in place of the options' steady value.
        load: The load in kW, in place of the options' steady value.

    Returns:
        `cases`: the schedule and `scores` of `battery_only`, `cooling` and `curtailment`.
    """
    options = options or CoolingOptions()
    window = pick_window(conditions_of(irradiance, options, plant, air, load), options)
    return compare_cases(window, system_of(options, plant))
