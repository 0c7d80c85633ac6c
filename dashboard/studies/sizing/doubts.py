"""What is in doubt about an answer: the inputs that are tried, and the words for what they do to the battery."""

from collections.abc import Callable, Mapping

from dashboard.shared import formats
from dashboard.studies.sizing import words
from engine.sizing.alternatives import SHORT_DAYS
from engine.sizing.answer import Sizing
from engine.sizing.case import Case
from engine.sizing.doubts import PENALTY, Doubt, Spread, bought_kwh
from engine.sky.parameters import Variability
from engine.study.model import Study
from engine.units import SECONDS_PER_MINUTE

VARIABILITY, _SPEED = "data.variability", "plant.cloud_speed_m_s"
RANGE: tuple[Variability, ...] = ("medium", "high", "extreme")
NOTHING_MOVES = "None of the inputs that were tried changes this answer."
# These say what docs/validation.md shows, and must change with it.
_FROM_HOURS = (
    "High is the best estimate. From hours, on four sites that were each left out of the fit, it typically missed a "
    "month's measured battery by 12 to 19 %, either way, and the range held that battery in 39 of 43 cases. "
    "Measure on site before you buy."
)
_FROM_MINUTES = (
    "High is the best estimate. From minutes, with real cells, it came within about 10 % of the battery for the "
    "measured seconds. That rests on seven variable days at two sites; on a mild day it gave twice the size."
)


def weather_doubts(study: Study, case_for: Callable[[Study], Case]) -> list[Doubt]:
    """Return the doubts about the clouds, where they bear on the study's power."""
    speed, limits = study.plant.cloud_speed_m_s, study.plant.parameter("cloud_speed_m_s")
    speeds = (max(speed / 2, limits.low or 0), min(speed * 2, limits.high or speed))
    ranges: dict[str, tuple[float, float] | tuple[str, str]] = {VARIABILITY: (RANGE[0], RANGE[-1]), _SPEED: speeds}
    found = []
    for name, values in ranges.items():
        low, high = (case_for(study.replace({name: value})) for value in values)
        if low.power.cache_key != high.power.cache_key:
            found.append(Doubt(name, values, (low, high)))
    return found


def label(doubt: Doubt) -> str:
    """Return what a doubt is called."""
    section, name = Study.section_of(doubt.name)
    return "Penalty" if doubt.name == PENALTY else section.parameter(name).label


def ends(doubt: Doubt) -> str:
    """Return a doubt's range, such as "5 to 20 m/s"."""
    section, name = Study.section_of(doubt.name)
    unit, currency = section.parameter(name).unit, doubt.cases[0].prices.currency

    def shown(value: float | str) -> str:
        if isinstance(value, str):
            return value
        return formats.money(value, currency) if unit.startswith(("per ", "each ")) else formats.short(value)

    return f"{' to '.join(map(shown, doubt.values))} {unit}".strip()


def battery(sizing: Sizing) -> str:
    """Return the capacity to buy in a few words."""
    if not sizing.needs_battery:
        return "no battery"
    return ("at least " if sizing.at_edge or sizing.optimum is None else "") + formats.energy(bought_kwh(sizing))


def sizes(spread: Spread) -> str:
    """Return the capacities at both ends of a doubt, in one unit."""
    each = list(dict.fromkeys(map(battery, spread.answers)))
    are_plain = len(each) == 2 and each == list(map(formats.energy, spread.kwh))
    return formats.energy_range(*spread.kwh) if are_plain else " to ".join(each)


def effect(spread: Spread) -> str:
    """Return what a doubt does, such as "Cloud speed, 5 to 20 m/s: 7.30 to 12.1 MWh"."""
    return f"{label(spread.doubt)}, {ends(spread.doubt)}: {sizes(spread)}"


def short_record(case: Case) -> str:
    """Return the doubt of a record that lacks some seasons, under a rule by which the worst weather sets the size."""
    required, days = case.rule.compliance_pct, case.coverage.days
    if required is None or days >= SHORT_DAYS or (required < 100 and case.rule.period == "record"):
        return ""
    worst = "fall" if required == 100 else case.rule.period
    return f"Only {formats.plural(days, 'day')} of data: a year's worst {worst} may need a far larger battery."


def cloud_range(answers: Mapping[Variability, Sizing], step_s: float) -> str:
    """Return the size at each level of the modelled clouds, and how far the model is to be trusted from that step."""
    shown = {level: answers[level] for level in RANGE}
    if any(each.needs_battery for each in shown.values()):
        lead = f"The clouds are modelled, so the size is a range: {words.variability_range(shown)}."
        lead += f" By their variability, {words.variability_sizes(shown)}."
    else:
        lead = "No battery is needed from medium to extreme variability of the modelled clouds."
    return f"{lead} {_FROM_MINUTES if step_s <= SECONDS_PER_MINUTE else _FROM_HOURS}"
