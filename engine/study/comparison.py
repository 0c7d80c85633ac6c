"""From a study to its designs side by side. Each may differ from the study in any setting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from engine.battery.cells import BatteryType
from engine.battery.design import Design
from engine.errors import InputError
from engine.money.prices import Prices
from engine.parameters import as_text
from engine.ramps.rule import RampRule
from engine.runtime import progress
from engine.series.record import Record
from engine.sizing.comparison import Cause, Column, Comparison, cell_settings, design_for, judge, under_stress
from engine.sizing.given import MOST_DESIGNS, OPENING, SECTIONS, GivenDesign, read_designs
from engine.sizing.parameters import SizingOptions
from engine.sizing.question import Question
from engine.study.effort import require_time
from engine.study.inputs import GivenData, simulation_s, study_source
from engine.study.model import Study
from engine.study.references import DESIGNS, PINNED
from engine.study.sizing import CLOUD_SPEED, sizing_question, weather_ranges

_OF_OTHER_TABS = ("sizing.fit_limits", "sizing.compare_limits")
_HARDER_WEATHERS = 2


def compare_designs(
    power: Record,
    rated_kw: float,
    designs: Sequence[GivenDesign | str],
    rule: RampRule | None = None,
    battery: BatteryType | None = None,
    prices: Prices | None = None,
    options: SizingOptions | None = None,
) -> Comparison:
    """Judge up to six designs, each exactly as given, on one record of power.

    Args:
        power: The plant's available AC power in kW, at a step of a minute or less.
        rated_kw: The plant's rated AC power in kW, which limits in % refer to.
        designs: Each a `GivenDesign`, or a text such as "name=Offer A,kwh=5000,kw=5000,price=2400000".
        rule: The operator's ramp limits, and the compliance that decides whether a design passes.
        battery: The cells and their fade, and the controller of a design that names none.
        prices: What energy and violations cost, and a battery that has no quoted price.
        options: The nowcast, for a design that uses one.

    Returns:
        A column for each of the `designs`, with `passed`, `margin_points`, its figures as `option`, and `by_year()`.
    """
    if isinstance(designs, str | GivenDesign):
        designs = [designs]
    listed = read_designs("; ".join(each if isinstance(each, str) else each.text() for each in designs))
    if not listed:
        raise InputError(f"Give from one to {MOST_DESIGNS} designs.")
    _refuse_settings(listed, ("data.", "plant."), "The power is given, so use `compare_study` for that.")
    sections = {"rule": rule, "battery": battery, "prices": prices, "sizing": options}
    study = Study.model_validate({name: section for name, section in sections.items() if section is not None})
    columns = _columns(
        study, listed, lambda own: Question(power, rated_kw, own.rule, own.battery, own.prices, own.sizing)
    )
    return Comparison(under_stress(columns, [[]] * len(columns)))


def compare_study(study: Study, given: GivenData | None = None, *, stressed: bool = True) -> Comparison:
    """Judge a study's designs, as the Compare designs page does.

    Args:
        study: The data, plant, rule, cells and prices, with the designs in `compare.designs`.
        given: Data that stands in for the study's stored dataset.
        stressed: Whether to try each design under faster and rougher clouds, and at the end of its life.

    Returns:
        A column for each of the `designs`.
    """
    listed = designs_of(study)
    if given:
        _refuse_settings(listed, ("data.dataset",), "All designs run on the files that are given.")
    _require_time(study, listed, given, stressed)
    with progress.part(0, 0.6 if stressed else 1):
        columns = _columns(study, listed, lambda own: sizing_question(own, given, searches=0))
    if study.compare.designs == OPENING and not study.sizing.pinned:
        columns = _without_repeat(columns)
    if stressed:
        with progress.part(0.6, 1, "Trying harder cases"):
            weathers = [_harder_weathers(_own_study(study, each.given), given, each.question) for each in columns]
            columns = under_stress(columns, weathers)
    return Comparison(columns)


def _require_time(study: Study, listed: Sequence[GivenDesign], given: GivenData | None, stressed: bool) -> None:
    """Refuse designs that together take too long. Those with the same settings share their passes and their search."""
    groups: dict[str, tuple[Study, bool]] = {}
    for number, design in enumerate(listed, 1):
        with _named(number):
            own = _own_study(study, design)
        is_searched = bool(design.sizing) or own.battery.controller in ("best", "adaptive")
        _, was_searched = groups.get(own.to_query(), (own, False))
        groups[own.to_query()] = own, is_searched or was_searched
    seconds = 0.0
    sources = []
    for own, is_searched in groups.values():
        # A fault in a design's data is reported with its column.
        with suppress(InputError):
            sources.append(study_source(own, given))
            seconds += simulation_s(own, given, int(is_searched))
    if sources and stressed:
        with suppress(InputError):
            seconds += _HARDER_WEATHERS * simulation_s(study, given, searches=0)
    if sources:
        require_time("Comparing these designs", seconds, max(sources, key=lambda each: len(each.dates)))


def designs_of(study: Study) -> list[GivenDesign]:
    """Return a study's designs. A pinned study comes first, beside the present one unless others are listed."""
    if not study.sizing.pinned:
        return study.compare.listed()
    try:
        pinned = Study.from_query(study.sizing.pinned)
    except InputError as error:
        raise InputError(f"The pinned study cannot be read. {error}", field=PINNED) from None
    settings = {name: as_text(value) for name, value in _differences(pinned, study).items()}
    others = study.compare.listed()
    if study.compare.designs == OPENING:
        others = [GivenDesign(name="Present", sizing="recommended")]
    return [GivenDesign(name="Pinned", sizing="recommended", settings=settings), *others]


def _differences(own: Study, study: Study) -> dict[str, Any]:
    """Return those of a column's settings that are not the study's, and bear on its figures."""
    usual = study.values()
    found = {}
    for full_name, value in own.values().items():
        section, name = Study.section_of(full_name)
        bears = full_name.partition(".")[0] in SECTIONS and full_name not in (PINNED, *_OF_OTHER_TABS)
        if bears and value != usual[full_name] and not section.parameter(name).shown_only:
            found[full_name] = value
    return found


def _refuse_settings(designs: Sequence[GivenDesign], starts: tuple[str, ...], reason: str) -> None:
    for name in (name for design in designs for name in design.settings if name.startswith(starts)):
        raise InputError(f"A design cannot differ in {name} here. {reason}", field=DESIGNS)


def _with_settings(study: Study, design: GivenDesign) -> Study:
    return study.replace(design.settings) if design.settings else study


def _own_study(study: Study, design: GivenDesign) -> Study:
    own = _with_settings(study, design)
    return own.model_copy(update={"battery": own.battery.replace(**cell_settings(design))})


@contextmanager
def _named(number: int) -> Iterator[None]:
    """Say which design an error is about."""
    try:
        yield
    except InputError as error:
        if error.remedy:
            raise
        raise InputError(f"Design {number}: {error}", field=DESIGNS) from None


def _columns(study: Study, listed: Sequence[GivenDesign], ask: Callable[[Study], Question]) -> list[Column]:
    if not all(each.settings or each.controller == "epri" for each in listed):
        # What is wrong with the study itself is no fault of a design.
        _ = ask(study).coverage
    runs = []
    with progress.part(0, 0.7):
        for number, given in enumerate(progress.steps(listed), 1):
            with _named(number):
                question = ask(_own_study(study, given))
                runs.append((question, design_for(question, given)))
    with progress.part(0.7, 1):
        options = judge(runs)
    columns: list[Column] = []
    for given, (question, design), option in zip(listed, runs, options, strict=True):
        name = given.name or _usual_name(given, design, option.complies)
        while name in (each.name for each in columns):
            name += f" ({len(columns) + 1})"
        columns.append(Column(name, given, question, option, _differences(_with_settings(study, given), study)))
    return columns


def _usual_name(given: GivenDesign, design: Design, complies: bool) -> str:
    if given.sizing == "recommended":
        return "Recommended" if complies else "Nearest in sizing"
    if given.sizing or (given.controller == "best" and not design.has_battery):
        return "Best without a battery"
    if design.has_battery:
        return f"{design.capacity_kwh:,.10g} kWh"
    return "No control" if design.controller == "none" else "No battery"


def _without_repeat(opening: list[Column]) -> list[Column]:
    """Leave out the best without a battery where one of its neighbours is that design."""
    free, without, recommended = opening
    if without.option.design in (free.option.design, recommended.option.design):
        return [free, recommended]
    return opening


def _harder_weathers(own: Study, given: GivenData | None, usual: Question) -> list[tuple[Cause, Any, Question]]:
    found: list[tuple[Cause, Any, Question]] = []
    for weather in reversed(weather_ranges(own, given)):
        if weather.questions[1].power.cache_key != usual.power.cache_key:
            cause: Cause = "faster_clouds" if weather.name == CLOUD_SPEED else "rougher_clouds"
            found.append((cause, weather.values[1], weather.questions[1]))
    return found
