"""The tab on how firm the answer is."""

from dashboard.shared.view import Block, Chart, Notice, Row, Text, View
from dashboard.studies.sizing import doubts, words
from dashboard.studies.sizing.figures import firmness as figures
from dashboard.studies.sizing.views.shared import by_variability, case_of, priced, view_of
from engine.runtime import progress
from engine.sizing.doubts import spreads
from engine.sizing.firmness import CONFIDENCE_PCT, SWING, resample_days, tornado
from engine.study.inputs import generates_seconds, study_source
from engine.study.model import Study

_METHOD = "how-firm-the-answer-is"


def how_firm(study: Study) -> View:
    """Return the battery against each input in doubt, and the optimum against the prices and resampled days."""
    sizing = priced(study, 0.15)
    if sizing.optimum is None:
        return view_of(
            sizing, Notice(text="No battery reaches the required compliance, so there is no answer to test.")
        )
    with progress.part(0.15, 0.2):
        interval = resample_days(sizing)
    with progress.part(0.2, 0.95):
        found = spreads(sizing, doubts.weather_doubts(study, case_of))
    battery: Block = Text(text=doubts.NOTHING_MOVES)
    if any(each.share for each in found):
        battery = Chart(
            id="doubts",
            title="What moves the battery",
            reading="The battery is chosen again at both ends of each input's range. The line is the present answer.",
            method=_METHOD,
            figure=figures.battery_tornado(sizing, found),
            height=100 + 58 * len(found),
        )
    charts: list[Block] = [
        Chart(
            id="tornado",
            title=f"{words.ranked_by(sizing.case)} with each price {SWING * 100:g} % lower and higher",
            reading="The optimum is chosen again each time; under each name is how its capacity moves.",
            method=_METHOD,
            figure=figures.price_tornado(sizing.case, tornado(sizing), sizing.chosen),
        )
    ]
    if interval:
        charts.append(
            Chart(
                id="resampled",
                title="The optimum on resampled days",
                reading=f"How often each capacity was the best. The band holds the middle {CONFIDENCE_PCT} %.",
                method=_METHOD,
                figure=figures.resampled(sizing.case, interval),
            )
        )
    clouds = None
    if generates_seconds(study):
        with progress.part(0.95, 1):
            clouds = Notice(text=doubts.cloud_range(by_variability(study, sizing), study_source(study).step_s))
    days = f"{words.interval(sizing.case, interval)} {doubts.short_record(sizing.case)}".strip()
    return view_of(sizing, battery, clouds, Text(text=days), Row(blocks=charts))
