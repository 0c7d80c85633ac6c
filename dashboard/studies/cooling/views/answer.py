"""The cooling page's answer, and the schedule behind it."""

from collections.abc import Iterator

import pandas as pd

from dashboard.shared import formats
from dashboard.shared.coarse import coarse_notice
from dashboard.shared.view import Chart, KeyNumber, KeyNumbers, Link, Notice, View
from dashboard.studies.cooling import tables, words
from dashboard.studies.cooling.figures import schedule as figures
from dashboard.studies.cooling.views.setup import Setup, view_of
from engine.cooling.export import schedule_table
from engine.cooling.schedule import Comparison, compare_cases
from engine.cooling.system import System
from engine.study.model import Study


def build(study: Study) -> View:
    """Return the sentence, the key numbers and the power to the grid."""
    setup = Setup.of(study)
    window, system = setup.window, setup.system
    comparison = compare_cases(window, system)
    chart = Chart(
        id="grid-power",
        title="Power to the grid",
        shows="cooling.start",
        reading="Flatter is smoother, and lower exports less. Below zero, the site imports.",
        method="the-cooling-schedule",
        figure=figures.grid_power(window, system, comparison),
        height=320,
        download="schedule",
    )
    notes = " ".join([words.ASSUMPTIONS, *words.window_notes(window, system, comparison)])
    return view_of(
        setup.conditions,
        words.headline(window, system, comparison, setup.conditions),
        coarse_notice(setup.conditions.irradiance, words.LONGEST_STEP_S, words.COARSE),
        words.unsettled(comparison.all_scores),
        _night_notice(study, comparison),
        _key_numbers(system, comparison),
        chart,
        Notice(text=notes),
        _light_notice(study, setup),
    )


def schedule(study: Study) -> View:
    """Return the cases side by side, and what each piece of equipment does."""
    setup = Setup.of(study)
    window, system = setup.window, setup.system
    comparison = compare_cases(window, system)
    chart = Chart(
        id="schedule",
        title="The schedule",
        reading="Battery power is positive while it discharges. The temperatures are the panels' and the air's.",
        method="panels-and-coolers",
        figure=figures.schedule(window, system, comparison),
        height=920 if system.battery_kwh else 640,
        download="schedule",
    )
    cases, settings = tables.cases(system, comparison), tables.settings(window, system, comparison)
    return view_of(setup.conditions, cases, chart, settings)


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every step of every case."""
    setup = Setup.of(study)
    yield schedule_table(setup.window, compare_cases(setup.window, setup.system), setup.conditions.irradiance.synthetic)


def _key_numbers(system: System, comparison: Comparison) -> KeyNumbers:
    alone, cooled = comparison.cases["battery_only"].scores, comparison.cases["cooling"].scores
    items = [
        KeyNumber(
            label=label,
            value=words.ramp(getattr(cooled, name), system),
            note=f"{words.ramp(getattr(alone, name), system)} without cooling",
        )
        for label, name in (("Mean ramp", "mean_ramp_kw_s"), ("Largest ramp", "max_ramp_kw_s"))
    ]
    items.append(_directed(cooled.export_kwh, alone.export_kwh, ("exported", "imported"), system))
    if system.battery_kwh:
        ways = ("taken from the battery", "put into the battery")
        items.append(_directed(cooled.battery_rundown_kwh, alone.battery_rundown_kwh, ways, system))
    won_back = f"wins back {words.energy(cooled.pv_kwh - alone.pv_kwh, system)} of PV"
    coolers = KeyNumber(label="Used by the coolers", value=words.energy(cooled.cooling_kwh, system), note=won_back)
    return KeyNumbers(items=[*items, coolers])


def _directed(cooled_kwh: float, alone_kwh: float, ways: tuple[str, str], system: System) -> KeyNumber:
    """Return a net energy with its direction in words, in place of a sign."""
    way, other = (ways[kwh < -system.least_energy_kwh] for kwh in (cooled_kwh, alone_kwh))
    note = f"{words.energy(abs(alone_kwh), system)}{f' {other}' * (other != way)} without cooling"
    return KeyNumber(label=way.capitalize(), value=words.energy(abs(cooled_kwh), system), note=note)


def _night_notice(study: Study, comparison: Comparison) -> Notice | None:
    if comparison.uncontrolled.scores.pv_kwh > 0 or not study.cooling.start:
        return None
    link = Link(label="Go to the most variable window", changes={"cooling.start": None})
    return Notice(text="It is dark throughout this window.", links=[link])


def _light_notice(study: Study, setup: Setup) -> Notice | None:
    plant, record = study.plant, setup.conditions.irradiance
    if study.cooling.plant_light or setup.conditions.from_power:
        return None
    differences = []
    if setup.conditions.one_sensor and plant.smoothed:
        differences.append(
            "Every panel gets the irradiance of one sensor here, as in the paper. "
            f"A plant of {formats.power(plant.rated_kw)} covers enough ground to have gentler ramps."
        )
    if plant.oriented and record.quantity == "ghi":
        differences.append("The panels' tilt is not applied.")
    link = Link(label="Use the plant's tilt and area", changes={"cooling.plant_light": "true"})
    return Notice(text=" ".join(differences), links=[link]) if differences else None
