"""The tabs that solve many schedules: the fair comparison, battery by COP, and the seasons."""

from dashboard.shared import formats
from dashboard.shared.view import Chart, Link, Notice, Row, Text, View
from dashboard.studies.cooling import tables, words
from dashboard.studies.cooling.figures import studies as figures
from dashboard.studies.cooling.views.setup import Setup, study_conditions, view_of
from engine.cooling.schedule import scores_of
from engine.cooling.seasons import SEASONS, TIMES_OF_DAY, season_by_time_of_day
from engine.cooling.sweep import battery_by_cop
from engine.cooling.system import system_of
from engine.cooling.tradeoff import ramp_against_export
from engine.study.model import Study


def fair(study: Study) -> View:
    """Return ramp against export for cooling and for plain curtailment."""
    setup = Setup.of(study)
    window, system = setup.window, setup.system
    curve = ramp_against_export(window, system)
    both = Chart(
        id="tradeoff",
        title="Export against ramp",
        reading="Higher and further left is better.",
        hint="Click a point to take its β.",
        method="the-fair-comparison",
        figure=figures.tradeoff(curve, scores_of(window, system, "battery_only"), system),
        height=380,
        click="cooling.beta",
    )
    gain = Chart(
        id="cooling-gain",
        title="What cooling adds",
        reading="Against curtailment with the same root-mean-square ramp, which both minimise.",
        method="the-fair-comparison",
        figure=figures.cooling_gain(curve, system),
        height=380,
    )
    why = Text(
        text="Coolers smooth in two ways: they use power up, and cooler panels give a little more. An inverter can do "
        "the first for nothing, by curtailing. So both get the same battery here, and neither pays for the power it "
        "uses up beyond the lost export, whose weight is β. Chill that is left at the window's end is not counted."
    )
    sentence = words.cooling_gain(curve, system)
    caveat = words.unsettled(scores for point in curve for scores in (point.cooling, point.curtailment))
    return view_of(setup.conditions, sentence, caveat, Row(blocks=[both, gain]), why, tables.tradeoff(curve, system))


def battery(study: Study) -> View:
    """Return each battery with each cooler, and the battery that is as smooth alone."""
    setup = Setup.of(study)
    sweep = battery_by_cop(setup.window, study.cooling, study.plant)
    chart = Chart(
        id="battery-by-cop",
        title="Battery capacity by coefficient of performance (COP)",
        reading="Each line is one kind of cooler. Lines that coincide mean that the COP makes no difference.",
        method="battery-capacity-by-cop",
        figure=figures.battery_by_cop(sweep, setup.system),
        height=600,
    )
    fixed = None
    if study.cooling.battery_kw is not None:
        fixed = Notice(
            text=f"Every battery here has your {formats.power(study.cooling.battery_kw)}. Over so short a window it is "
            "mostly power that smooths, so more capacity changes little.",
            links=[Link(label="Let the power grow with the capacity", changes={"cooling.battery_kw": None})],
        )
    equal, points = tables.equal_batteries(sweep), tables.sweep_points(sweep, setup.system)
    caveat = words.unsettled(sweep.all_scores)
    return view_of(setup.conditions, words.equal_battery(sweep, setup.system), caveat, fixed, chart, equal, points)


def seasons(study: Study) -> View:
    """Return the reductions in each season and time of day."""
    conditions, system = study_conditions(study), system_of(study.cooling, study.plant)
    cells = season_by_time_of_day(conditions, system, study.cooling.minutes)
    sentence = words.seasonal(cells, system)
    if not cells:
        return view_of(conditions, sentence)
    chart = Chart(
        id="seasons",
        title="Season by time of day",
        reading="The most variable window of each season and third of the daylight. Lower is smoother.",
        hint="Click a point to open its window.",
        method="season-by-time-of-day",
        figure=figures.seasons(cells, system),
        height=440,
        click="cooling.start",
    )
    notes = []
    if len(cells) < (every := len(SEASONS) * len(TIMES_OF_DAY)):
        notes.append(f"The data has a complete window for {len(cells)} of the {every} seasons and times of day.")
    if conditions.irradiance.site is None:
        notes.append("Without the site's position, the seasons are the northern ones and daylight is 06:00 to 18:00.")
    notice = Notice(text=" ".join(notes)) if notes else None
    caveat = words.unsettled(scores for cell in cells for scores in cell.cases.values())
    return view_of(conditions, sentence, caveat, notice, chart, tables.seasons(cells, system))
