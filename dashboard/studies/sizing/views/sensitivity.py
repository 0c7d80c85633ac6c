"""The tab on what could change the answer."""

from dashboard.shared import formats
from dashboard.shared.clouds import cloud_scores
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered, coarsely, require_costs, table_of, view_of
from dashboard.shared.view import Block, Cell, Chart, Link, Notice, Table, Text, View
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.figures import battery as figures
from engine.runtime import progress
from engine.sizing.alternatives import power_limited
from engine.sizing.answer import Answer, solve
from engine.sizing.evaluation import under_other_weather
from engine.sizing.option import Option
from engine.sizing.power_map import power_map
from engine.sizing.question import Question
from engine.sizing.sensitivity import price_sensitivities, resample
from engine.study.inputs import generates_seconds, study_source
from engine.study.model import Study
from engine.study.sizing import ROUGHER, VARIABILITY, WeatherRange, weather_ranges

_TO_ROUGHER = Link(label="Size for rougher clouds", changes={VARIABILITY: ROUGHER})
_NO_ANSWER = Notice(text="No design reaches the required compliance, so there is no answer to test.")


def first(study: Study) -> View:
    """Return what needs no further search."""
    return _view(study, searches=False)


def with_searches(study: Study) -> View:
    """Return the design under other clouds and prices, what rougher clouds would buy, and the map of its power."""
    return _view(study, searches=True)


def _view(study: Study, searches: bool) -> View:
    answer = answered(study, 0.1)
    question = require_costs(answer.question)
    if not answer.has_recommendation:
        return view_of(question, _NO_ANSWER)
    ranges = weather_ranges(study)
    with progress.part(0.1, 0.3):
        blocks: list[Block | None] = [weather_table(answer, ranges)]
    if searches and ranges:
        with progress.part(0.3, 0.7):
            blocks.append(Text(text=" ".join(map(if_rougher, progress.steps(ranges, "Sizing for rougher clouds")))))
    if generates_seconds(study):
        links = [] if study.data.variability == ROUGHER else [_TO_ROUGHER]
        blocks.append(
            Notice(title="The clouds are modelled", text=cloud_scores(study_source(study).step_s), links=links)
        )
    blocks.append(_prices(answer))
    days = f"{uncertainty.interval(question, resample(answer))} {uncertainty.short_record(question)}"
    blocks.append(Text(title="Other days", text=days.strip()))
    if searches and answer.needs_battery:
        with progress.part(0.7, 1):
            blocks += _power(answer)
    return view_of(question, *blocks)


def weather_table(answer: Answer, ranges: list[WeatherRange]) -> Table | None:
    """Return the recommended design, held fixed, at both ends of each range of the weather."""
    if not ranges:
        return None
    best = answer.recommended
    rows = [_weather_row(answer.question, "as assumed", best)]
    for weather in progress.steps(ranges, "Trying other clouds"):
        for end, other in enumerate(weather.questions):
            option = under_other_weather(other, best.design)
            rows.append(_weather_row(answer.question, uncertainty.weather_name(weather, end), option))
    title = f"The recommended design ({words.size(best)}) under other clouds"
    note = "The design is held fixed: the same battery, controller and constants."
    return table_of("weather", title, rows, highlight=0, note=note)


def _weather_row(question: Question, name: str, option: Option) -> dict[str, Cell]:
    row: dict[str, Cell] = {
        "Weather": name.capitalize(),
        words.judged(question): words.compliance(question, option.worst_period_pct),
        "Curtailed": formats.amount(option.curtailed_pct, "%", 2),
        "Yearly cost": uncertainty.rough_cost(question, option),
    }
    if option.passed is not None:
        row["Verdict"] = "passes" if option.passed else "fails"
    return row


def if_rougher(weather: WeatherRange) -> str:
    """Return what would be bought if the rougher end of a range were true."""
    question = weather.questions[1].estimate or weather.questions[1]
    answer = solve(question, drawn=False)
    lead = f"If {uncertainty.weather_name(weather, 1)} were true,"
    if not answer.has_recommendation:
        return f"{lead} no battery tried would comply."
    about = "about " if question.is_estimate and answer.needs_battery else ""
    return f"{lead} the answer would be {about}{words.brief(question, answer.recommended)}."


def _prices(answer: Answer) -> Block:
    rows = [
        {
            "Price": uncertainty.price_label(swing),
            "Range": uncertainty.price_range(answer.question, swing),
            "Best at the lower end": words.size(swing.low),
            "Best at the upper end": words.size(swing.high),
            "Cost of a wrong guess": formats.amount(swing.regret_pct, "%", 2),
        }
        for swing in price_sensitivities(answer)
    ]
    if not rows:
        return Text(title="Other prices", text="None of the prices that were tried changes the design.")
    note = "A wrong guess costs this share of what the rule costs, if the recommended design is bought all the same."
    return table_of("prices", "The prices that change the design", rows, note=note)


def _power(answer: Answer) -> list[Block]:
    limits = uncertainty.what_limits(answer, power_limited(answer, coarse=True))
    chart = Chart(
        id="power-map",
        title=f"{words.cost_name(answer.question)} over power and capacity",
        reading=f"Darker is cheaper. Blank cells exceed the C-rate or do not comply. {limits}".strip(),
        method="power-and-energy-together",
        figure=figures.cost_map(answer, power_map(coarsely(answer))),
        height=380,
    )
    return [chart]
