"""The worst case from shape and cloud motion alone."""

import math

import numpy as np

from dashboard.shared import formats
from dashboard.shared.rule import rule_sentence
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Link, Notice, Row, Sentence, Text, View
from dashboard.studies.worst_case import words
from dashboard.studies.worst_case.figures import estimate as figures
from dashboard.studies.worst_case.views import motion, sources
from engine.parameters import as_text
from engine.plant.outline import Outline
from engine.runtime.cache import cached
from engine.study.model import Study
from engine.units import SECONDS_PER_MINUTE
from engine.worst_case.bound import WorstCase, automatic_step_s, ramps_pct_per_s
from engine.worst_case.crossing import edge_crossing
from engine.worst_case.shapes import narrowest_m, outline_of

# Roofs take about 7 m² for each kW, and fields about 25.
_PLAUSIBLE_M2_KW = (2, 200)


def answer(study: Study) -> View:
    """Return the ramp, its battery, and the drawing."""
    return _answer(study, motion.offer(study))


def before_measured_motion(study: Study) -> View | None:
    """Return the answer without waiting for the motion in a sensor network, if the study has one."""
    return _answer(study, []) if motion.has_network(study) else None


def _answer(study: Study, offer: list[Block]) -> View:
    case = sources.worst_case(study)
    # An outline's overlaps cost far more than a formula, and stay the same while the direction's slider moves.
    spacing_deg, find = (5, cached(ramps_pct_per_s)) if isinstance(case.shape, Outline) else (1, ramps_pct_per_s)
    half = np.arange(0.0, 180.0, spacing_deg)
    ramps = find(case.shape, case.speed_m_s, half, study.worst.drop, case.step_s)
    drawing = Chart(
        id="plant",
        title="The plant from above",
        reading="The ramp grows with the strip that a cloud covers in one step.",
        method="the-worst-case-formula",
        figure=figures.plant_drawing(case),
        height=380,
    )
    polar = Chart(
        id="directions",
        title="Ramp for every direction",
        reading=f"By where clouds move toward: from {words.ramp(ramps.min())} to {words.ramp(ramps.max())}.",
        method="the-worst-case-formula",
        figure=figures.ramp_by_direction(case, np.r_[half, half + 180, 360], np.r_[ramps, ramps, ramps[0]]),
        height=380,
    )
    blocks: list[Block] = [_sentence(study, case), _numbers(case), *_saturation(case), *_mismatch(study, case)]
    blocks += offer
    blocks += [Row(blocks=[drawing, polar]), *_basis(study, case), *_rule(study, case)]
    return View(blocks=blocks, origin=None)


def speed_and_battery(study: Study) -> View:
    """Return the ramp against speed, and the drop that the battery bridges."""
    case, rated_kw = sources.worst_case(study), study.plant.rated_kw
    speeds = np.linspace(0, max(30, 10 * np.ceil(case.speed_m_s / 8)), 61)[1:].clip(max=100).round(2)
    ramps = ramps_pct_per_s(case.shape, speeds, case.toward_deg, study.worst.drop, case.step_s)
    by_speed = Chart(
        id="speeds",
        title="Ramp against cloud speed",
        reading="It levels off once clouds cross the plant in one step.",
        hint="Click to take a speed.",
        method="the-worst-case-formula",
        figure=figures.ramp_by_speed(case, speeds, ramps, 100 * case.limit_kw_s / rated_kw),
        click="plant.cloud_speed_m_s",
    )
    if not case.ramp_kw_s:
        return View(blocks=[by_speed], origin=None)
    drop = Chart(
        id="drop",
        title="The battery for one drop",
        reading="The shaded area is its energy, and the greatest height its power."
        if case.battery.power_kw
        else "The rule allows this drop, so the grid can follow it without a battery.",
        method="the-single-event-battery",
        figure=figures.single_drop(case, _start_kw(study, case)),
    )
    return View(blocks=[Row(blocks=[by_speed, drop])], origin=None)


def cloud_edge(study: Study) -> View:
    """Return a straight edge crossing the plant."""
    case, drop_pct = sources.worst_case(study), 100 * study.worst.drop
    crossing = edge_crossing(case.shape, case.speed_m_s, case.toward_deg)
    peak, lasts = words.ramp(drop_pct * crossing.shading_per_s.max()), formats.duration(crossing.times_s[-1])
    first, last = (formats.number(time) if time > 1e-6 * crossing.times_s[-1] else "0" for time in crossing.steady_s)
    when = f"at {first} s" if first == last else f"from {first} s to {last} s"
    sentence = Sentence(
        text=f"A straight cloud edge takes {lasts} to cross the plant. Its ramp peaks at {peak} in phase II, {when}. "
        f"The worst case, {words.ramp(case.ramp_pct_per_s)} over a step, also allows for edges of any other shape.",
        strong=[lasts, peak],
    )
    chart = Chart(
        id="edge",
        title="A cloud edge crosses the plant",
        reading="The edge grows longer in phase I, is longest in phase II, and leaves the plant in phase III.",
        method="a-straight-cloud-edge",
        figure=figures.crossing_phases(crossing, case, _start_kw(study, case), drop_pct),
        height=440,
    )
    return View(blocks=[sentence, chart], origin=None)


def _start_kw(study: Study, case: WorstCase) -> float:
    """Return the output before the drop. A safety factor can make the drop deeper than the output is high."""
    return max(max(study.worst.k_max, study.worst.k_min) * study.plant.rated_kw, case.depth_kw)


def _sentence(study: Study, case: WorstCase) -> Sentence:
    ramp, need = f"{formats.power(case.ramp_kw_s)}/s", case.battery
    battery = f"{formats.power(need.power_kw)} and {formats.energy(need.energy_kwh)}"
    limit = f"the limit of {words.limit(case, study.plant.rated_kw)}"
    verdict = (
        f"To keep one such drop within {limit}, a battery needs at least {battery}."
        if need.power_kw
        else f"That is within {limit}, so one such drop needs no battery."
    )
    if math.isinf(case.limit_kw_s):
        verdict = "The rule leaves falls free, so one such drop needs no battery. Curtailing can hold back the rises."
    return Sentence(
        text=f"Clouds moving at {formats.short(case.speed_m_s)} m/s toward {words.bearing(case.toward_deg)} can cut "
        f"this {formats.power(study.plant.rated_kw)} plant's output by {formats.power(case.depth_kw)}, "
        f"at up to {ramp}. {verdict}",
        strong=[ramp, battery if need.power_kw else "no battery"],
    )


def _rule(study: Study, case: WorstCase) -> list[Block]:
    """Return the rule, where it is more than the one rate that the answer names."""
    rule = study.rule
    if not (rule.further() or rule.window_s != SECONDS_PER_MINUTE or rule.tolerance_pct or rule.direction != "both"):
        return []
    steady = (
        " The battery holds the drop to the rule's tightest rate throughout, and uses neither a tolerance nor the room "
        "for quicker steps within a window."
    )
    text = rule_sentence(rule, study.plant.rated_kw) + steady * bool(case.battery.power_kw)
    return [Notice(title="The rule", text=text)]


def _numbers(case: WorstCase) -> KeyNumbers:
    times = case.minute_kw / (case.limit_kw_s * SECONDS_PER_MINUTE)
    against = "falls are free" if math.isinf(case.limit_kw_s) else f"{formats.number(times)} times the limit"
    rows = (
        ("Worst-case ramp (WCS-RR)", words.ramp(case.ramp_pct_per_s), f"{formats.power(case.ramp_kw_s)}/s"),
        (
            "In one minute",
            formats.percent(case.minute_pct),
            f"{formats.power(case.minute_kw)}, {against}",
        ),
        (
            "Longest valid step",
            formats.amount(case.longest_step_s, "s"),
            f"the step used is {formats.short(case.step_s)} s",
        ),
        ("Battery power", formats.power(case.battery.power_kw), "single-event minimum"),
        ("Battery energy", formats.energy(case.battery.energy_kwh), "usable, starting full"),
    )
    return KeyNumbers(items=[KeyNumber(label=label, value=value, note=note) for label, value, note in rows])


def _saturation(case: WorstCase) -> list[Block]:
    if not case.saturated:
        return []
    shorter_s = automatic_step_s(min(narrowest_m(case.shape), case.longest_step_s * case.speed_m_s), case.speed_m_s)
    notice = Notice(
        level="warning",
        text=f"The ramp is saturated: clouds cross the plant in {formats.number(case.longest_step_s)} s, so the whole "
        f"drop falls within one step of {formats.short(case.step_s)} s. A shorter step shows a steeper ramp.",
        links=[Link(label=f"Use a step of {formats.short(shorter_s)} s", changes={"worst.step_s": as_text(shorter_s)})],
    )
    return [notice]


def _mismatch(study: Study, case: WorstCase) -> list[Block]:
    area_m2, rated_kw = outline_of(case.shape).area_m2, study.plant.rated_kw
    if _PLAUSIBLE_M2_KW[0] <= area_m2 / rated_kw <= _PLAUSIBLE_M2_KW[1]:
        return []
    text = (
        f"Check the rated power: {formats.power(rated_kw)} does not suit a plant of {words.area(area_m2)}. "
        "The ramp in %/s holds at any rating, but the kW and the battery follow it."
    )
    return [Notice(level="warning", text=text)]


def _basis(study: Study, case: WorstCase) -> list[Block]:
    """Return what the answer assumes, with the link that tries the battery on a whole record."""
    options, plant, need = study.worst, study.plant, case.battery
    known = isinstance(case.shape, Outline) or (plant.east_west_m and plant.north_south_m)
    text = (
        f"The plant is {words.shape(case.shape)}{'' if known else ', estimated from its rating'}. "
        f"Output drops by {formats.percent(100 * options.drop)} of rated power, which stands for clear-sky power. "
        "Faster clouds give a steeper ramp, so use the fastest that the site sees."
    )
    if not need.power_kw:
        return [Text(text=text)]
    changes: dict[str, str | None] = {
        "sizing.inspect_kwh": _rounded(min(max(need.energy_kwh, 1e-6), 1e9)),
        "battery.power_kw": _rounded(min(need.power_kw, 1e8)),
        # Each of these would turn it into a smaller or weaker battery.
        **dict.fromkeys(("battery.max_c_rate", "battery.soc_min_pct", "battery.soc_max_pct", "sizing.size_power")),
        "sizing.strategy": None,
        "battery.controller": None,
        "tab": "day",
    }
    if isinstance(case.shape, Outline):
        sides = [_rounded(max(side, 0.1)) for side in case.shape.sides_m()]
        changes |= dict(zip(("plant.east_west_m", "plant.north_south_m"), sides, strict=True))
    link = Link(label="Simulate this battery", path="/sizing", changes=changes)
    c_rate = formats.number(need.power_kw / need.energy_kwh)
    why = Notice(
        title="Why Battery sizing differs",
        text=f"This battery runs at {c_rate} C and covers the steepest drop once, from full. Sizing runs real cells "
        "through the record's own clouds. It needs less power, as it may leave rare drops uncovered, and more energy, "
        "for clouds in a row. Its ramps can pass this bound, since they are smoothed from one sensor.",
        links=[link],
    )
    return [Text(text=text), why]


def _rounded(value: float) -> str:
    return as_text(float(f"{value:.4g}"))
