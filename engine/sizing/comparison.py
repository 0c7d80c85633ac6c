"""Given designs side by side: whether each passes, what would make it fail, and how it fares as its battery fades."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from engine.battery.design import Design, Quote
from engine.battery.simulate import simulate
from engine.errors import InputError
from engine.runtime import progress
from engine.sizing import ladders, tuning
from engine.sizing.answer import solve
from engine.sizing.evaluation import at_end_of_life, checked, evaluate
from engine.sizing.given import CONSTANTS, WITHOUT_BATTERY, GivenDesign
from engine.sizing.option import Option
from engine.sizing.pricing import choose
from engine.sizing.question import Question
from engine.sizing.search import search

# Where the study has no fade, the end of life is tried at the share that is usual in warranties.
USUAL_END_OF_LIFE_PCT = 80.0
_ROUNDING = 1e-9

Cause = Literal["faster_clouds", "rougher_clouds", "end_of_life"]


@dataclass(frozen=True)
class Stress:
    """A design's worst period in a harder case. `value` is the clouds' m/s, their variability, or the % of capacity."""

    cause: Cause
    value: float | str
    worst_period_pct: float
    passed: bool | None


@dataclass(frozen=True)
class ProjectYear:
    """The worst period of the record, with the least capacity that a battery has in one year of the project."""

    year: int
    capacity_pct: float
    worst_period_pct: float
    passed: bool | None


@dataclass(frozen=True)
class Column:
    """One design under its own question. `option` has its figures, and `differs` the settings that it alone has."""

    name: str
    given: GivenDesign
    question: Question = field(repr=False)
    option: Option
    differs: dict[str, Any] = field(default_factory=dict)
    stresses: tuple[Stress, ...] = ()

    @property
    def passed(self) -> bool | None:
        """Return whether the required compliance is reached, at the end of life too. None if none is required."""
        return self.option.passed

    @property
    def margin_points(self) -> float:
        """Return how far the worst period lies above the required compliance."""
        return self.option.margin_points

    @property
    def is_owned(self) -> bool:
        """Return whether the battery is there already."""
        return self.option.battery is not None and self.given.price == 0

    @property
    def fails_first(self) -> Stress | None:
        """Return the first harder case in which a design that passes would fail."""
        return next((each for each in self.stresses if self.passed and each.passed is False), None)

    def by_year(self) -> list[ProjectYear]:
        """Simulate each year of the project. Capacity falls in a straight line, and is renewed with the battery."""
        question = self.question
        years = range(1, math.ceil(question.prices.life_years) + 1)
        capacities_pct = {year: self._least_capacity_pct(year) for year in years}
        faded = sorted(set(capacities_pct.values()) - {100.0})
        worst_pct = dict(zip(faded, _worst_when_faded(question, self.option.design, faded), strict=True))
        worst_pct[100.0] = self.option.worst_period_pct
        return [
            ProjectYear(year, left_pct, worst_pct[left_pct], _passes(question, worst_pct[left_pct]))
            for year, left_pct in capacities_pct.items()
        ]

    def _least_capacity_pct(self, year: int) -> float:
        if not self.option.battery:
            return 100.0
        cells = self.question.battery
        life_years = self.option.life_years
        if math.isnan(life_years):  # the record is too short to count a year's cycles
            life_years = cells.calendar_years
        bought = math.floor((year - 1) / life_years + _ROUNDING) * life_years
        age_years = min(year, self.question.prices.life_years) - bought
        return round(100 - (100 - cells.end_of_life_pct) * min(age_years / life_years, 1), 6)

    def row(self) -> dict[str, Any]:
        """Return the figures by name, as in a row of `sunramp compare --json` but without `by_year`."""
        return {
            "name": self.name,
            **self.option.row(),
            "owned": self.is_owned,
            "settings": self.differs,
            "stresses": [dataclasses.asdict(each) for each in self.stresses],
            "fails_first": self.fails_first and self.fails_first.cause,
        }


@dataclass(frozen=True)
class Comparison:
    """The result of `compare_designs` and `compare_study`: a column for each of the `designs`, in their order."""

    designs: list[Column]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each design. The parts of its costs are columns such as "yearly_cost.total"."""
        return pd.json_normalize([each.row() for each in self.designs])


def cell_settings(given: GivenDesign) -> dict[str, Any]:
    """Return what a design says about its battery's control, by the names of `BatteryType`."""
    settings = {name: value for name in CONSTANTS if (value := getattr(given, name)) is not None}
    if given.controller:
        settings["controller"] = "standard" if given.controller in WITHOUT_BATTERY else given.controller
    return settings


def design_for(question: Question, given: GivenDesign) -> Design:
    """Return the design to simulate, for a question that has its `cell_settings`. Only what is open is searched."""
    if given.sizing:
        answer = solve(question)
        return (answer.recommended if given.sizing == "recommended" else answer.best_without_battery).design
    if given.controller in WITHOUT_BATTERY:
        return question.plain(given.controller)  # type: ignore[arg-type]
    forecast = _forecast(question, given)
    controller = question.battery.controller
    hardware = ladders.NO_BATTERY.hardware(0)
    if given.kwh:
        hardware = ladders.Hardware(given.kwh, given.kw, None if given.price is None else Quote(given.price))
    elif controller == "best":
        return _best_without_battery(question, forecast)
    elif controller == "standard" and not given.nowcast:
        return question.plain("curtail")
    if controller != "best":
        settings = tuning.first_settings(question, controller, hardware.kwh > 0, sizes_power=False)
        if len(settings) == 1:
            return tuning.design_of(question, settings[0], hardware, forecast)
    return choose(search(question, [ladders.listed([hardware])], forecast, without_battery=False).finalists).design


def _forecast(question: Question, given: GivenDesign) -> tuning.Forecast:
    if not given.nowcast:
        return tuning.NO_FORECAST
    if question.options.skill is None:
        raise InputError("It uses a nowcast, and the study has none. Enter the nowcast's hit rate.")
    if not question.can_use_forecast:
        raise InputError("A nowcast is of no use where falls are free, or to a controller that works on blocks.")
    return tuning.Forecast(question.options.horizon_s, question.options.skill)


def _best_without_battery(question: Question, forecast: tuning.Forecast) -> Design:
    options = []
    if not forecast.skill:
        options += evaluate(question, [question.plain(each) for each in ("none", "curtail", "persistence")])
    useful = ("standard", "adaptive") if forecast.skill else ("adaptive", "window")
    for controller in question.controllers():
        if controller in useful:
            own = question.changed(battery={"controller": controller})
            options += search(own, [ladders.NO_BATTERY], forecast, without_battery=False).finalists
    return choose(options).design


def as_given(design: Design, name: str) -> GivenDesign:
    """Return the words for a design that a search has found, with every constant that it was tuned to."""
    values: dict[str, Any] = {"kwh": design.capacity_kwh, "controller": design.controller}
    if design.has_battery:
        values["kw"] = design.power_kw if math.isfinite(design.power_kw) else None
        values["price"] = design.quote and design.quote.price
        values["rest_pct"] = round(100 * design.rest_share, 9)
        values["recharge_s"] = design.recharge_s or None
    if design.controller == "adaptive":
        values["recovery_s"] = design.ceiling.recovery_s
        values["headroom"] = design.ceiling.headroom
        values["budget_pct"] = design.budget.pct if design.budget else 0
    return GivenDesign(name=name, nowcast=design.skill is not None, **values)


def judge(runs: Sequence[tuple[Question, Design]]) -> list[Option]:
    """Return each design's figures under its question. Those on the same power share one pass over it."""
    _simulate_together((question, each) for question, design in runs for each in _lives(question, design))
    options = [evaluate(question, [design])[0] for question, design in runs]
    return [each if run[0].is_long else checked(run[0], each) for run, each in zip(runs, options, strict=True)]


def _lives(question: Question, design: Design) -> list[Design]:
    return [design, design.faded(_end_of_life_pct(question) / 100)]


def _simulate_together(runs: Iterable[tuple[Question, Design]]) -> None:
    """Fill the cache, from which each design is then priced under its own question."""
    groups: dict[Any, tuple[Question, list[Design]]] = {}
    for question, design in runs:
        groups.setdefault((question.power.cache_key, question.terms), (question, []))[1].append(design)
    for question, designs in progress.steps(list(groups.values())):
        simulate(question.power, designs)


def under_stress(columns: Sequence[Column], weathers: Sequence[Sequence[tuple[Cause, Any, Question]]]) -> list[Column]:
    """Return the columns with their designs held fixed: under each one's harder weathers, and at the end of life."""
    _simulate_together(
        (question, each)
        for column, own in zip(columns, weathers, strict=True)
        for _, _, question in own
        for each in (column.option.design, at_end_of_life(question, column.option.design))
    )
    stressed = []
    for column, own in zip(columns, weathers, strict=True):
        design = column.option.design
        stresses = []
        for cause, value, question in own:
            option = evaluate(question, [design])[0]
            stresses.append(Stress(cause, value, min(option.worst_period_pct, option.outcome.faded_pct), option.passed))
        if design.has_battery:
            left_pct = _end_of_life_pct(column.question)
            (worst_pct,) = _worst_when_faded(column.question, design, [left_pct])
            stresses.append(Stress("end_of_life", left_pct, worst_pct, _passes(column.question, worst_pct)))
        stressed.append(dataclasses.replace(column, stresses=tuple(stresses)))
    return stressed


def _end_of_life_pct(question: Question) -> float:
    left_pct = question.battery.end_of_life_pct
    return left_pct if left_pct < 100 else USUAL_END_OF_LIFE_PCT


def _worst_when_faded(question: Question, design: Design, capacities_pct: Sequence[float]) -> list[float]:
    as_it_is = question.changed(battery={"end_of_life_pct": 100.0})
    return [each.worst_period_pct for each in evaluate(as_it_is, [design.faded(pct / 100) for pct in capacities_pct])]


def _passes(question: Question, worst_period_pct: float) -> bool | None:
    required_pct = question.rule.compliance_pct
    if required_pct is None or math.isnan(worst_period_pct):
        return None
    return bool(worst_period_pct >= required_pct)
