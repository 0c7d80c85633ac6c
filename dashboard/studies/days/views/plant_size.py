"""How the extreme one-minute ramp falls as a plant grows."""

from dashboard.shared import formats
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Row, Sentence, Table, TableColumn, View
from dashboard.studies.days.figures.ramps import plant_size_figure
from engine.days import published
from engine.days.plant_size import extreme_ramp
from engine.study.model import Study

_FAST_CLOUDS_M_S = 30
_TIMINGS = {
    False: (
        "published",
        "As published",
        "The cloud's edge arrives as a minute begins. Real plants have exceeded this.",
    ),
    True: ("worst", "With the worst timing", "The crossing straddles two minutes. Plan with these curves."),
}


def build(study: Study) -> View:
    """Return the tab."""
    plant, depth_pu = study.plant, study.days.clear_pu - study.days.shade_pu
    own = extreme_ramp(min(plant.sides_m()), plant.cloud_speed_m_s, depth_pu)
    side = f"{formats.number(own.shortest_side_m)} m"
    estimated = "" if plant.east_west_m and plant.north_south_m else " (estimated from the rating)"
    worst = f"{formats.percent(100 * own.worst_timing_pu)} of its rating in a minute"
    faster = ""
    if own.cloud_speed_m_s < _FAST_CLOUDS_M_S:
        fast = extreme_ramp(own.shortest_side_m, _FAST_CLOUDS_M_S, depth_pu).worst_timing_pu
        faster = f" The fastest clouds, at {_FAST_CLOUDS_M_S} m/s, would take {formats.percent(100 * fast)}."
    sentence = Sentence(
        text=f"With a shortest side of {side}{estimated} and clouds at {formats.short(own.cloud_speed_m_s)} m/s, "
        f"this plant can lose {worst}.{faster}",
        strong=[worst],
    )
    numbers = [
        KeyNumber(
            label=f"Extreme ramp, {label}",
            value=formats.amount(100 * ramp_pu, "%/min"),
            note=f"{formats.number(ramp_pu, 4)} p.u., or {formats.power(ramp_pu * plant.rated_kw)}",
        )
        for label, ramp_pu in (("as published", own.published_pu), ("worst timing", own.worst_timing_pu))
    ]
    numbers += [
        KeyNumber(
            label="Crossing time", value=formats.amount(own.crossing_s, "s"), note="shortest side over cloud speed"
        ),
        KeyNumber(
            label="Dispersion factor", value=formats.number(own.dispersion_factor), note="1 + crossing time in minutes"
        ),
    ]
    charts: list[Block] = [
        Chart(
            id=f"size-{name}",
            title=title,
            reading=f"{reading} Diamonds are the plants in the table below.",
            method="extreme-ramp-and-plant-size",
            figure=plant_size_figure(own, depth_pu, timing),
            height=400,
        )
        for timing, (name, title, reading) in _TIMINGS.items()
    ]
    return View(blocks=[sentence, KeyNumbers(items=numbers), Row(blocks=charts), _observed()], origin=None)


def _observed() -> Table:
    return Table(
        id="observed",
        title="Largest one-minute ramps observed",
        note="As reported by van Haaren, Morjaria and Fthenakis (2014). The cloud speeds at those times are not known.",
        columns=[
            TableColumn(label="Plant"),
            TableColumn(label="Rating (MW)", format="g"),
            TableColumn(label="Shortest side (m)", format=",.0f"),
            TableColumn(label="Side is"),
            TableColumn(label="Largest ramp (%/min)", format=".0f"),
        ],
        rows=[
            [
                plant.name,
                plant.rated_mw,
                plant.shortest_side_m,
                "stated" if plant.stated_side_m else "estimated",
                100 * plant.largest_ramp_pu,
            ]
            for plant in published.PLANTS
        ],
    )
