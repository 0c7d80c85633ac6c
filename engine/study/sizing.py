"""From a study to its sizing question: the one path that the page, the command and the library take."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.sizing.question import Question
from engine.sizing.released import Sizing
from engine.sky.parameters import LIKELY_LEVELS
from engine.study.effort import require_time
from engine.study.inputs import GivenData, simulation_s, study_power, study_power_means, study_source
from engine.study.model import Study

VARIABILITY, CLOUD_SPEED = "data.variability", "plant.cloud_speed_m_s"
CALMER, ROUGHER = LIKELY_LEVELS[0], LIKELY_LEVELS[-1]


@dataclass(frozen=True)
class WeatherRange:
    """An input about the clouds that nobody knows well, by its name in a study, with its calmer and its rougher end."""

    name: str
    values: tuple[Any, Any]
    questions: tuple[Question, Question]


def sizing_question(study: Study, given: GivenData | None = None, searches: int = 1) -> Question:
    """Return the study's sizing question, unless so many searches would take too long."""
    require_time("Sizing", simulation_s(study, given, searches), study_source(study, given))
    power_at = partial(study_power_means, study, given)
    sections = (study.rule, study.battery, study.prices, study.sizing)
    return Question(study_power(study, given), study.plant.rated_kw, *sections, power_at=power_at)


def size_study(study: Study) -> Sizing:
    """Find the design that keeps a study's ramp rule at least cost, as the Battery sizing page does.

    Args:
        study: The data, plant, rule, battery, prices and search options, as from `Study.from_query` or a preset.

    Returns:
        The `recommended` design, which may have no battery, and the other `options` that were tried.
    """
    return Sizing.of(sizing_question(study))


def weather_ranges(study: Study, given: GivenData | None = None) -> list[WeatherRange]:
    """Return the modelled clouds' variability and the clouds' speed, where each bears on the study's power."""
    speed = study.plant.cloud_speed_m_s
    allowed = study.plant.parameter("cloud_speed_m_s")
    ends: dict[str, tuple[Any, Any]] = {
        VARIABILITY: (CALMER, ROUGHER),
        CLOUD_SPEED: (max(speed / 2, allowed.low or 0), min(speed * 2, allowed.high or speed)),
    }
    ranges = []
    for name, values in ends.items():
        calmer, rougher = (sizing_question(study.replace({name: value}), given) for value in values)
        if calmer.power.cache_key != rougher.power.cache_key:
            ranges.append(WeatherRange(name, values, (calmer, rougher)))
    return ranges
