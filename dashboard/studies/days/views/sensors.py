"""What several sensors or inverters show: their mean as a stand-in for the plant, and the shells."""

import dataclasses

import numpy as np

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, Link, Notice, Origin, Row, Sentence, Table, TableColumn, Text, View
from dashboard.studies.days import words
from dashboard.studies.days.figures import ramps as days_ramps
from dashboard.studies.days.views.common import statistics_cells, statistics_columns
from engine.days.comparison import SensorComparison, compare_sensors
from engine.days.distributions import RampStatistics
from engine.days.network import Network, Sensor, network_of
from engine.days.parameters import CORNERS
from engine.days.shells import Shells, inverter_shells
from engine.errors import InputError, Remedy
from engine.plant.power import fits_rating, peak_of
from engine.reading.notes import listed
from engine.series import store
from engine.series.record import Record
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.units import STC_IRRADIANCE_W_M2
from engine.worst_case.examples import example_network

_NO_RAMPS = "These columns have no daytime ramps in this period."


def comparison(study: Study) -> View:
    """Return the tab that sets one sensor beside the mean of all."""
    network = _network(study)
    if len(network.sensors) < 2:
        only = "".join(f" Of this data's columns, only {sensor.name} counts as one." for sensor in network.sensors)
        return _needs(
            f"This compares one sensor or inverter with the mean of several, and needs a column for each.{only} "
            "Loads, batteries, set points and extremes are left out, unless you name them under “Sensors or inverters”."
        )
    meter = _meter(study, network)
    columns = network.sensors if study.data.dataset == EXAMPLE else store.open_dataset(study.data.dataset).info.columns
    single = study.data.column or columns[0].name
    found = compare_sensors(network.sensors, study.days, single, meter)
    origin = _origin(study, network, *([meter.record] if meter else []))
    if not found.stand_ins["mean"].statistics.count:
        return View(blocks=[Notice(text=_NO_RAMPS)], origin=origin)
    curves = Chart(
        id="stand-ins",
        title="Around the steepest ramp",
        reading="Averaging smooths the output; clipping first removes peaks that an inverter would not pass on.",
        method="several-sensors-as-a-plant",
        figure=days_ramps.stand_in_figure(found),
    )
    exceedance = Chart(
        id="stand-in-exceedance",
        title="Exceedance of each",
        reading="The further left a curve, the smaller its rare ramps. The clipped mean is the best guide to a plant.",
        method="several-sensors-as-a-plant",
        figure=days_ramps.stand_in_exceedance_figure(found),
    )
    one, clipped = (_largest(found.stand_ins[name].statistics) for name in ("single", "clipped_mean"))
    measured = f" The plant's own is {_largest(found.stand_ins['plant'].statistics)}." if meter else ""
    text = (
        f"The largest {words.interval(found.step_s)} ramp is {one} for {found.single} alone, and {clipped} for "
        f"the clipped mean of all {len(network.sensors)}.{measured}"
    )
    blocks = [Sentence(text=text, strong=[one, clipped]), *_columns_used(study, network), *_rating_warning(meter)]
    blocks.append(Row(blocks=[curves, exceedance]))
    return View(blocks=[*_if_example(study), *blocks, _comparison_table(found), _darr_table(found)], origin=origin)


def shells(study: Study) -> View:
    """Return the tab of the inverter shells."""
    network = _network(study)
    placed = [sensor for sensor in network.sensors if sensor.east_m is not None]
    if len(placed) < 2:
        return _needs(
            "The shells show how ramps shrink as a plant grows. They need a dataset with a column for each inverter "
            "or sensor, and a file of their positions."
        )
    grown, origin = inverter_shells(placed, study.days), _origin(study, network)
    first, whole = grown.shells[0], grown.shells[-1]
    if not whole.statistics.count:
        return View(blocks=[Notice(text=_NO_RAMPS)], origin=origin)
    before, after = _largest(first.statistics), _largest(whole.statistics)
    text = (
        f"As the sub-plant grows from the {CORNERS[grown.corner].lower()} corner, from {first.members} to all "
        f"{whole.members} {_noun(network)}s, its largest {words.interval(grown.step_s)} ramp goes from {before} "
        f"to {after}."
    )
    charts = [
        ("shell-map", "Map of the shells", days_ramps.shell_map_figure,
         "Each rectangle is a sub-plant of the plant's own shape, and holds all the smaller ones."),
        ("shell-statistics", "Ramps at each size", days_ramps.shell_statistics_figure,
         "All sizes see the same weather, so the differences come from size and place alone."),
        ("shell-exceedance", "Exceedance at each size", days_ramps.shell_exceedance_figure,
         "The further left a curve, the smaller that sub-plant's rare ramps."),
    ]  # fmt: skip
    plan, sizes, exceedance = (
        Chart(id=name, title=title, reading=reading, method="inverter-shells", figure=draw(grown), height=400)
        for name, title, draw, reading in charts
    )
    sentence = Sentence(text=text, strong=[before, after])
    blocks = [*_if_example(study), sentence, Row(blocks=[plan, sizes]), _shell_table(grown, network), exceedance]
    return View(blocks=blocks, origin=origin)


def _network(study: Study) -> Network:
    if study.data.dataset == EXAMPLE:
        return _example(study)
    return network_of(store.open_dataset(study.data.dataset), study_source(study), study.days)


def _example(study: Study) -> Network:
    modelled, scale = example_network(), study.days.sensor_rating or STC_IRRADIANCE_W_M2
    placed = enumerate(zip(modelled.sensors, modelled.places_m.tolist(), strict=True), start=1)
    return Network([Sensor(f"sensor {n}", record, scale, *place) for n, (record, place) in placed], [], None)


def _if_example(study: Study) -> list[Block]:
    text = "This is a built-in, synthetic network. Upload data with a column for each sensor or inverter to see yours."
    return _needs(text).blocks if study.data.dataset == EXAMPLE else []


def _columns_used(study: Study, network: Network) -> list[Block]:
    if study.data.dataset == EXAMPLE:
        return []
    text = f"The {_noun(network)}s are {listed([sensor.name for sensor in network.sensors], 12)}."
    if network.meter is not None and study.days.meter_dataset is None:
        text += f" Plant power is {network.meter.name}."
    return [Text(text=f"{text} Choose others under “Sensors or inverters”.")]


def _needs(text: str) -> View:
    return View(blocks=[Notice(text=text, links=[Link(label="Add data", path="/data")])], origin=None)


def _noun(network: Network) -> str:
    return "inverter" if network.sensors[0].record.quantity == "power" else "sensor"


def _origin(study: Study, network: Network, *more: Record) -> Origin:
    first, noun = network.sensors[0], _noun(network)
    if study.days.sensor_rating is None and noun == "inverter":
        scale = "its own peak"
    else:
        scale = formats.power(first.full_scale) if noun == "inverter" else f"{formats.short(first.full_scale)} W/m²"
    notes = [f"The full scale of each {noun} is {scale}."]
    if network.dead:
        names = ", ".join(network.dead[:8]) + (", …" if len(network.dead) > 8 else "")
        notes.append(
            f"Left out, for never reading above zero: {formats.plural(len(network.dead), 'column')} ({names})."
        )
    source = example_network() if study.data.dataset == EXAMPLE else store.open_dataset(study.data.dataset).info
    name = f"{source.name}, {formats.plural(len(network.sensors), noun)}"
    return origin_of(dataclasses.replace(first.record, name=name, notes=tuple(notes)), *more)


def _meter(study: Study, network: Network) -> Sensor | None:
    options, record = study.days, network.meter
    if options.meter_dataset is not None:
        remedy = Remedy("Compare without plant power", {"days.meter_dataset": None, "days.meter_column": None})
        try:
            record = _meter_record(options.meter_dataset, options.meter_column)
        except InputError as error:
            raise InputError(str(error), field="days.meter_dataset", remedy=remedy) from None
    return None if record is None else Sensor(record.name, record, study.plant.rated_kw)


def _meter_record(dataset_id: str, column: str | None) -> Record:
    if dataset_id != EXAMPLE:
        dataset = store.open_dataset(dataset_id)
        powers = [each.name for each in dataset.info.columns if each.quantity == "power"]
        if (record := dataset.record(column or next(iter(powers), None))).quantity == "power":
            return record
    raise InputError("The data chosen as plant power is not power. Choose a column that is.")


def _rating_warning(meter: Sensor | None) -> list[Block]:
    if meter is None:
        return []
    peak_kw = peak_of(meter.record)
    if fits_rating(peak_kw, meter.full_scale):
        return []
    text = (
        f"{meter.name} peaks at {formats.power(peak_kw)}, but is taken over a rated {formats.power(meter.full_scale)}."
    )
    return [Notice(title="Check the rated power.", text=text, level="warning")]


def _largest(ramps: RampStatistics) -> str:
    return formats.percent(100 * ramps.max_pu)


def _comparison_table(found: SensorComparison) -> Table:
    return Table(
        id="sensors",
        title="Ramps of each",
        note="Daytime steps only, in % of full scale.",
        columns=[TableColumn(label="Seen by"), TableColumn(label="Ramps"), *statistics_columns(found.step_s)],
        rows=[
            [words.STAND_INS[name], each.statistics.count, *statistics_cells(each.statistics)]
            for name, each in found.stand_ins.items()
        ],
    )


def _darr_table(found: SensorComparison) -> Table:
    days = zip(found.dates, *(each.darr.tolist() for each in found.stand_ins.values()), strict=False)
    return Table(
        id="sensor-darr",
        title="DARR of each",
        note="Averaging lowers DARR, which is why days are classed by one sensor.",
        columns=[
            TableColumn(label="Date"),
            *(TableColumn(label=words.STAND_INS[name]) for name in found.stand_ins),
        ],
        rows=[
            [date.isoformat(), *(None if np.isnan(value) else value for value in darr)]
            for date, *darr in days
            if not np.isnan(darr).all()
        ],
    )


def _shell_table(grown: Shells, network: Network) -> Table:
    sides = [TableColumn(label=f"{side} (m)", format=",.0f") for side in ("East–west", "North–south")]
    members = TableColumn(label=f"{_noun(network).capitalize()}s")
    return Table(
        id="shells",
        title="Statistics at each size",
        note="Daytime steps only, in % of the sub-plant's own full scale.",
        columns=[TableColumn(label="Shell"), members, *sides, *statistics_columns(grown.step_s)],
        rows=[
            [str(place), shell.members, shell.east_west_m, shell.north_south_m, *statistics_cells(shell.statistics)]
            for place, shell in enumerate(grown.shells, start=1)
        ],
    )
