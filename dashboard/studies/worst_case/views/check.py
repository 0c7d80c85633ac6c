"""The bound against measured ramps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.coarse import coarse_notice
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, Figure, Notice, Row, Sentence, Table, TableColumn, Text, View
from dashboard.studies.worst_case import words
from dashboard.studies.worst_case.figures import check as figures
from dashboard.studies.worst_case.figures.estimate import histogram
from dashboard.studies.worst_case.views import sources
from dashboard.studies.worst_case.views.motion import EXAMPLE_NOTICE
from engine.errors import InputError, Remedy
from engine.study.inputs import study_source
from engine.study.model import Study
from engine.worst_case.comparison import POINT_SENSOR
from engine.worst_case.envelope import Comparison, envelope
from engine.worst_case.examples import example_network
from engine.worst_case.motion import Vector
from engine.worst_case.scores import PUBLISHED, WINDOWS_MIN, Check, DayPeak, check_bound

_METHOD = "the-bound-over-time"
_SCORING = "scoring-the-bound"
_COARSE_STEP_S = 15
_CLEAR_SKY = {
    "model": "from a model, without low sun",
    "recent": "that of the most recent clear day, without low sun",
    "level": "taken as constant in each window",
}


def over_time(study: Study) -> View:
    """Return one day's envelope, and each day's largest ramp."""
    comparison, check = _checked(study)
    safety, record = study.worst.safety, comparison.output
    day = _chosen_day(study, check)
    chart = Chart(
        id="envelope",
        title=f"Measured ramps and their bound, {formats.date(day.date)}",
        reading="Ramps should stay between the two lines. Where these break, there is no estimate.",
        hint="Drag to zoom.",
        method=_METHOD,
        figure=_envelope_figure(study, comparison, *_daylight(comparison, day)),
        height=460,
        zoom="envelope",
        download="envelope",
    )
    peaks = Chart(
        id="peaks",
        title="Each day's largest ramp",
        reading="A bar below its diamond was contained.",
        hint="Click a day to draw it above.",
        method=_SCORING,
        figure=figures.daily_peaks(check.days, safety),
        height=280,
        click="worst.day",
    )
    table = Table(
        id="days",
        title="Each day's largest ramp and its bound",
        columns=[TableColumn(label=label) for label in ("Day", "Time", "Ramp (%/s)", "Bound (%/s)", "Contained")],
        rows=[
            [
                each.date.isoformat(),
                f"{record.time(each.sample):%H:%M:%S}",
                each.ramp_pct_s,
                None if each.bound_pct_s is None else safety * each.bound_pct_s,
                words.CONTAINED[each.contained(safety)],
            ]
            for each in check.days
        ],
    )
    return _view(study, comparison, [_peak_sentence(check, safety), chart, *[peaks][: len(check.days) - 1], table])


def scores(study: Study) -> View:
    """Return both errors, beside a flat assumption and the paper's, and what the safety factor does to them."""
    comparison, check = _checked(study)
    safety = study.worst.safety
    factors = np.unique(np.append(np.arange(0.5, max(2.5, safety) + 0.01, 0.05), safety).round(4))
    trade = Chart(
        id="safety",
        title="The safety factor trades one error for the other",
        reading="Over windows of 2 minutes.",
        hint="Click a factor to take it.",
        method=_SCORING,
        figure=figures.safety_trade(factors, [check.score(2, factor) for factor in factors], safety),
        click="worst.safety",
    )
    blocks = [_score_sentence(study, check), _score_table(study, check), trade, *_exceedances(check, safety)]
    return _view(study, comparison, blocks)


def zoom(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the envelope for a part of the chosen day."""
    comparison, check = _checked(study)
    lo, hi = _daylight(comparison, _chosen_day(study, check))
    if start and end:
        first = min(max(comparison.output.index(start) - 1, lo), hi - 1)
        lo, hi = first, max(min(comparison.output.index(end) + 1, hi), first + 1)
    return _envelope_figure(study, comparison, lo, hi)


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every sample of the chosen day."""
    comparison, check = _checked(study)
    lo, hi = _daylight(comparison, _chosen_day(study, check))
    part = envelope(comparison, lo, hi)
    table = pd.DataFrame({"time": comparison.output.times(np.arange(lo, hi)), **vars(part)})
    table["bound_pct_s"] *= study.worst.safety
    yield table.assign(synthetic=True) if comparison.output.synthetic else table


def _checked(study: Study) -> tuple[Comparison, Check]:
    comparison = sources.comparison(study)
    return comparison, check_bound(comparison)


def _view(study: Study, comparison: Comparison, blocks: list[Block]) -> View:
    record = comparison.output
    coarse = coarse_notice(record, _COARSE_STEP_S, "Its ramps are means over a step, and hide the steepest seconds.")
    notices: list[Block] = [EXAMPLE_NOTICE] if record.name.startswith(f"{example_network().name},") else []
    # The study's power hides where it came from, so the comparison cannot know that it was a point sensor.
    from_point = not comparison.of_network and study_source(study).quantity != "power"
    if caution := POINT_SENSOR if from_point else comparison.caution:
        notices.append(Notice(level="warning", text=caution))
    basis = Text(title="What is compared", text=_basis(study, comparison))
    return View(blocks=[*filter(None, [coarse]), blocks[0], *notices, *blocks[1:], basis], origin=origin_of(record))


def _basis(study: Study, comparison: Comparison) -> str:
    motions, options = comparison.motions, study.worst
    motion = (
        f"Clouds move steadily at {formats.short(motions.speed_m_s)} m/s toward {words.bearing(motions.toward_deg)}."
        if isinstance(motions, Vector)
        else " ".join([f"Cloud motion is from {motions.name}.", *motions.notes])
    )
    full = "the highest value of the sensors' mean" if comparison.of_network else "rated power"
    hindsight = ", so the scores are hindsight" if options.window == "centred" else ""
    return (
        f"The plant is {words.shape(comparison.shape)}. {motion} Clear-sky output is "
        f"{_CLEAR_SKY[comparison.clear.method]}. The search window is {formats.short(options.window_min)} minutes and "
        f"{options.window}{hindsight}. Percentages are of {full}."
    )


def _chosen_day(study: Study, check: Check) -> DayPeak:
    if study.worst.day is None:
        return check.steepest
    if chosen := next((day for day in check.days if day.date == study.worst.day), None):
        return chosen
    raise InputError(
        f"There are no measured ramps on {study.worst.day}. "
        f"They run from {check.days[0].date} to {check.days[-1].date}.",
        field="worst.day",
        remedy=Remedy("Show the day with the largest ramp", {"worst.day": None}),
    )


def _daylight(comparison: Comparison, day: DayPeak) -> tuple[int, int]:
    """Return the samples from a day's first output to its last."""
    record = comparison.output
    lo, hi = record.day_edges[record.dates.index(day.date) :][:2].tolist()
    lit = np.append(np.flatnonzero(record.read(lo, hi) > 0), day.sample - lo)
    return lo + int(lit.min()), lo + int(lit.max()) + 1


def _envelope_figure(study: Study, comparison: Comparison, lo: int, hi: int) -> Figure:
    return figures.envelope_over_time(envelope(comparison, lo, hi), comparison.output, lo, study.worst.safety)


def _peak_sentence(check: Check, safety: float) -> Sentence:
    peak, verdicts = check.steepest, [day.contained(safety) for day in check.days]
    ramp, held = words.ramp(peak.ramp_pct_s), f"{verdicts.count(True)} of {formats.plural(len(verdicts), 'day')}"
    bound = "at a moment without an estimate"
    if peak.bound_pct_s is not None:
        bound = (
            f"{'within' if peak.contained(safety) else 'above'} its bound of {words.ramp(safety * peak.bound_pct_s)}"
        )
    unknown = f"; {verdicts.count(None)} had no estimate at that moment" if None in verdicts else ""
    return Sentence(
        text=f"The largest measured ramp is {ramp}, {bound}. The day's largest ramp is contained on {held}{unknown}.",
        strong=[ramp, held],
    )


def _score_sentence(study: Study, check: Check) -> Sentence:
    own, flat = check.score(2, study.worst.safety), check.flat_score(2, study.worst.flat_pct_s)
    if not own.windows:
        return Sentence(text="No window has both cloud motion and daylight, so there is nothing to score.")
    missed, over = formats.percent(own.non_compliance_pct), formats.percent(own.overestimation_pct)
    rest = "" if own.overestimation_pct is None else f", and in the others overestimates by {over}"
    flat_rest = (
        "" if flat.overestimation_pct is None else f" and overestimates by {formats.percent(flat.overestimation_pct)}"
    )
    return Sentence(
        text=f"The bound is exceeded in {missed} of {formats.count(own.windows)} two-minute windows{rest}. A flat "
        f"{formats.short(study.worst.flat_pct_s)} %/s is exceeded in "
        f"{formats.percent(flat.non_compliance_pct)}{flat_rest}.",
        strong=[missed, over],
    )


def _score_table(study: Study, check: Check) -> Table:
    rows: list[list[str | int | float | None]] = []
    for minutes in WINDOWS_MIN:
        own, flat = check.score(minutes, study.worst.safety), check.flat_score(minutes, study.worst.flat_pct_s)
        errors = [error for score in (own, flat) for error in (score.non_compliance_pct, score.overestimation_pct)]
        rows.append([f"{minutes} min", own.windows, *errors, *PUBLISHED[minutes]])
    labels = ["Non-compliance (%)", "Overestimation (%)"]
    labels += [f"{whose}: {label.lower()}" for whose in ("Flat", "Paper") for label in labels]
    return Table(
        id="scores",
        title="Non-compliance and overestimation",
        columns=[TableColumn(label="Window"), TableColumn(label="Windows")]
        + [TableColumn(label=label, format=".1f") for label in labels],
        rows=rows,
        note="Non-compliance is the share of windows with a ramp above the bound. Overestimation is how far the "
        "closest ramp stays below it in the others. The paper's figures are for a 31 kW roof in San Diego.",
    )


def _exceedances(check: Check, safety: float) -> list[Block]:
    ramps, excess = check.exceedances(safety)
    if not ramps.size:
        return [Text(title="Exceedances", text="No measured ramp exceeds the bound at this safety factor.")]
    charts = (
        ("missed", "Ramps above the bound", "Measured ramp (%/s)", ramps),
        ("excess", "By how much", "Excess over the bound (%/s)", excess),
    )
    blocks: list[Block] = [
        Chart(
            id=name,
            title=title,
            reading=f"The worst in each two-minute window. The largest is {words.ramp(values.max())}.",
            method=_SCORING,
            figure=histogram(values, axis_title, "Windows (count)"),
            height=280,
        )
        for name, title, axis_title, values in charts
    ]
    return [Row(blocks=blocks)]
