import dataclasses

import pytest

from benchmarks import measurements
from engine.battery.cells import BatteryType
from engine.money.prices import Prices
from engine.plant.parameters import Plant
from engine.plant.power import plant_power
from engine.ramps.rule import RampRule
from engine.sizing.parameters import SizingOptions
from engine.sizing.question import Question


@pytest.fixture(scope="session")
def oahu(data):
    """The published case on six measured days: 10 kW at 16 W/s."""
    power = plant_power(dataclasses.replace(measurements.oahu(data), site=None), Plant())
    return Question(power, 10.0, RampRule(limit=9.6), BatteryType(), Prices(), SizingOptions())
