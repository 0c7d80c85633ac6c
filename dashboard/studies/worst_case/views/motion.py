"""Cloud motion, from a sensor network or a table."""

import dataclasses
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Link, Notice, Origin, Row, Sentence, View
from dashboard.studies.worst_case import words
from dashboard.studies.worst_case.figures import check as figures
from dashboard.studies.worst_case.views import sources
from engine.errors import InputError
from engine.study.model import Study
from engine.worst_case.correlation import (
    LEAST_CONFIDENCE,
    LEAST_CORRELATION,
    Track,
    cloud_motion,
    fit_window,
    motion_track,
)
from engine.worst_case.examples import EXAMPLE_MOTION, example_network
from engine.worst_case.motion import FAST_PERCENTILE, Motions, Window, as_vectors, local_times, overall_motion
from engine.worst_case.network import Network

EXAMPLE_NOTICE = Notice(
    text=f"This is a built-in, synthetic network on a plant of its own, under clouds that move at "
    f"{EXAMPLE_MOTION.speed_m_s:g} m/s toward {EXAMPLE_MOTION.toward_deg:g}°. Upload your plant's power, or its "
    "sensors or combiners with their positions, to see yours.",
    links=[Link(label="Upload data", path="/data")],
)
_MEASURED = {"label": "Use the measured motion"}


def cloud_motion_view(study: Study) -> View:
    """Return the motion in the study's table, or else in its network."""
    source = _source(study)
    return _table_view(study, source) if isinstance(source, Motions) else _network_view(study, source)


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield the motion over time, as a table that this page can read again."""
    source, window = _source(study), _window(study)
    if isinstance(source, Network):
        table = motion_track(source, window).table(source.grid.local_zone)
        yield table.assign(synthetic=True) if source.grid.synthetic else table
    elif (vectors := as_vectors(source, window)).times_s is not None:
        times = local_times(vectors.times_s, sources.clock(study).local_zone)
        yield pd.DataFrame({"time": times, "speed_m_s": vectors.speed_m_s, "toward_deg": vectors.toward_deg})


def _source(study: Study) -> Motions | Network:
    table = None if study.worst.motion_source == "network" else sources.table(study)
    return table or sources.own_network(study) or example_network()


def _window(study: Study) -> Window:
    return Window.of(study.worst.window_min, study.worst.window)


@dataclasses.dataclass(frozen=True)
class _Finding:
    """A measured motion to plan with, and the words that lead up to it."""

    opening: str
    speed_m_s: float
    toward_deg: float

    def sentence(self) -> Sentence:
        speed = formats.amount(self.speed_m_s, "m/s")
        toward = words.bearing(self.toward_deg)
        return Sentence(text=f"{self.opening} at {speed} toward {toward}.", strong=[speed, toward])

    def link(self) -> Link:
        changes: dict[str, str | None] = {
            "plant.cloud_speed_m_s": f"{min(max(self.speed_m_s, 0.1), 100):.3g}",
            "worst.direction_deg": f"{self.toward_deg:.0f}",
            "worst.bearing": None,
        }
        return Link(label="Use this motion", changes=changes)


def _in_table(table: Motions) -> _Finding:
    overall = overall_motion(table)
    opening = "By regression over all edge readings, clouds move" if table.edges else "On average, clouds move"
    return _Finding(opening, overall.speed_m_s, overall.toward_deg)


def _in_network(study: Study, network: Network) -> _Finding | None:
    """Return the network's one motion, or where the wind turns, that of a window with fast clouds."""
    found = cloud_motion(network, study.worst.window_min)
    if found.speed_m_s is not None and found.toward_deg is not None:
        return _Finding(f"Across these {len(network.sensors)} sensors, clouds move", found.speed_m_s, found.toward_deg)
    motions = motion_track(network, _window(study)).motions()
    if not motions.speed_m_s.size:
        return None
    fast = motions.fast_reading()
    opening = (
        f"No one vector fits the whole period, but {formats.plural(motions.speed_m_s.size, 'window')} can be used. "
        f"Plan with their fast clouds, which move"
    )
    return _Finding(opening, float(motions.speed_m_s[fast]), float(motions.toward_deg[fast]))


def has_network(study: Study) -> bool:
    """Return whether the study has a sensor network of its own that can be used."""
    with suppress(InputError):
        return sources.own_network(study) is not None
    return False


def offer(study: Study) -> list[Block]:
    """Return the motion in the study's own table or network, unless the answer already rests on it."""
    if not (study.worst.table or has_network(study)):
        return []
    see = Link(label="See the cloud motion", changes={"tab": "motion"})
    try:
        source = _source(study)
        finding = _in_table(source) if isinstance(source, Motions) else _in_network(study, source)
    except InputError:
        finding = None  # the tab says why
    title = "This answer uses the cloud speed and direction entered"
    if finding is None:
        return [Notice(title=title, text="Your measurements give no cloud motion.", links=[see])]
    use = finding.link()
    if study.replace(use.changes) == study:
        return []
    return [Notice(title=title, text=finding.sentence().text, links=[use.model_copy(update=_MEASURED), see])]


def _over_time(figure: dict, reading: str, method: str) -> Chart:
    title = "Cloud motion vector (CMV) over time"
    return Chart(id="motion", title=title, reading=reading, method=method, figure=figure, height=420, download="motion")


def _table_view(study: Study, table: Motions) -> View:
    vectors = as_vectors(table, _window(study))
    finding = _in_table(table)
    items = [
        KeyNumber(label="Readings", value=formats.count(table.speed_m_s.size)),
        _fast(vectors),
        KeyNumber(label="Fastest", value=formats.amount(vectors.speed_m_s.max(), "m/s")),
        KeyNumber(
            label="Steadiness",
            value=formats.number(vectors.steadiness, 2),
            note="1 is always one direction, 0 is any direction",
        ),
    ]
    blocks: list[Block] = [finding.sentence(), finding.link(), KeyNumbers(items=items)]
    if vectors.times_s is not None:
        times = local_times(vectors.times_s, sources.clock(study).local_zone)
        figure = figures.motion_over_time(times, vectors.speed_m_s, vectors.toward_deg, None)
        reading = "Each point is the regression in one search window." if table.edges else "Each point is one row."
        blocks.append(_over_time(figure, reading, "cloud-motion-from-a-table"))
    return View(blocks=blocks, origin=Origin(text=" ".join([f"{table.name}.", *table.notes])))


def _fast(motions: Motions) -> KeyNumber:
    value = formats.amount(float(motions.speed_m_s[motions.fast_reading()]), "m/s")
    return KeyNumber(label="Fast clouds", value=value, note=f"{FAST_PERCENTILE} % are no faster")


def _network_view(study: Study, network: Network) -> View:
    track, found = motion_track(network, _window(study)), cloud_motion(network, study.worst.window_min)
    blocks: list[Block] = [Sentence(text=f"There is no sound vector. {found.reason}", strong=["no sound vector"])]
    if finding := _in_network(study, network):
        blocks = [finding.sentence(), finding.link()]
    sound = f"{formats.count(track.sound.sum())} of {formats.count(track.sound.size)}"
    items = [
        KeyNumber(
            label="Confidence", value=formats.number(found.confidence, 2), note=f"sound from {LEAST_CONFIDENCE} to 1"
        ),
        KeyNumber(label="Pairs used", value=formats.count(found.pairs), note=f"correlation above {LEAST_CORRELATION}"),
        KeyNumber(
            label="Sound windows", value=sound, note=f"of {formats.duration(track.samples * network.grid.step_s)}"
        ),
    ]
    blocks.append(KeyNumbers(items=[*items, _fast(track.motions())] if track.sound.any() else items))
    times = local_times(track.times_s, network.grid.local_zone)
    figure = figures.motion_over_time(times, track.speed_m_s, track.toward_deg, track.confidence)
    reading = "Each point is one search window. A window without a sound vector shows only its confidence."
    blocks += [_over_time(figure, reading, "cloud-motion-from-a-sensor-network"), _evidence(network, track)]
    if network.grid.key == example_network().grid.key:
        blocks.append(EXAMPLE_NOTICE)
    return View(
        blocks=blocks, origin=origin_of(dataclasses.replace(network.grid, name=network.name, notes=network.notes))
    )


def _evidence(network: Network, track: Track) -> Row:
    method, reading = "cloud-motion-from-a-sensor-network", "Sensors spread in both directions give the best vector."
    charts: list[Block] = [
        Chart(
            id="sensors",
            title="The sensors",
            reading=reading,
            method=method,
            figure=figures.sensor_map(network.places_m),
        )
    ]
    if track.sound.any():
        # The window of middling confidence is a fairer witness than the best.
        sound = np.flatnonzero(track.sound)
        start = int(track.starts[sound[np.argsort(track.confidence[sound])[sound.size // 2]]])
        motion, delays = fit_window(network, start, start + track.samples)
        assert delays is not None
        time = network.grid.time(start)
        reading = f"A typical window, from {time.day} {time:%b %H:%M}. The line is the fit."
        figure = figures.delay_fit(delays, motion)
        charts.append(Chart(id="delays", title="Delays between sensors", reading=reading, method=method, figure=figure))
    return Row(blocks=charts)
