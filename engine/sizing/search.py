"""The search, which only proposes designs. Their figures come from `evaluate`.

1. Screen: hundreds of designs run on the coarsest means that the question allows. Each controller's best size is
   narrowed, and its neighbouring settings are tried until none is cheaper.
2. Confirm: the few best settings are sized again at each finer step, and last on the record itself.

Each controller has its own search, which is dropped once it lies far behind the best.
"""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.battery.simulate import screen
from engine.runtime import progress
from engine.series.record import Record
from engine.sizing import ladders
from engine.sizing.evaluation import at_end_of_life, evaluate
from engine.sizing.family import Family, Point, rank
from engine.sizing.ladders import NO_BATTERY, Ladder
from engine.sizing.lines import Trial
from engine.sizing.option import Option
from engine.sizing.pricing import complies, costs_of
from engine.sizing.question import Question
from engine.sizing.tuning import NO_FORECAST, Forecast

# A size is tried only if it could save this share of the cost that the rule adds: in screening, and in confirming.
_WORTH_SCREENING, _WORTH_CONFIRMING = 0.01, 0.005
# A controller goes on to a finer step if its added cost is within this share of the best's.
_DOUBT_WHEN_SCREENED, _DOUBT_WHEN_CONFIRMED = 0.12, 0.05
# Screening gives up on a controller whose added cost lies this share above the best. Tuning can make up for more.
_WORTH_SIZING, _WORTH_TUNING = 0.15, 0.35
# With no compliance to reach, the cost is flat around its lowest: sizes 4 % apart miss that by about 0.3 % at most.
_COST_GRAIN = 4


@dataclass(frozen=True)
class Found:
    """The end of a search.

    `batteries` are those tried under the best battery's setting, and `to_draw` are more of them that would show the
    curve. `finalists` holds the best of each controller that stayed in the running, with a battery or without.
    """

    batteries: list[Option]
    to_draw: list[Design]
    finalists: list[Option]


def _is_hasty(question: Question) -> bool:
    """Return whether so many designs compete on so long a record that the search settles for 1 % of the added cost."""
    return question.is_long and len(question.controllers()) > 1


def search(
    question: Question, on: Sequence[Ladder] = (), forecast: Forecast = NO_FORECAST, *, without_battery: bool = True
) -> Found:
    """Search the question's controllers over its own capacities, or `on` other ladders, and without a battery."""
    families = _families(question, on or [ladders.ladder_of(question)], forecast, without_battery)
    steps = [question]
    while steps[0].estimate:
        steps.insert(0, steps[0].estimate)
    with progress.part(0, 0.15):
        _ = steps[0].coverage  # the first pass, which prepares the record on two cores
    with progress.part(0.15, 0.4):
        _screen(steps[0], families)
    doubt = _DOUBT_WHEN_SCREENED
    with progress.part(0.4, 1):
        for finer in progress.steps(steps[1:] or steps):
            families = _in_the_running(families, doubt)
            _confirm(finer, families)
            doubt = _DOUBT_WHEN_CONFIRMED
    return _found(question, families)


def _families(question: Question, on: Sequence[Ladder], forecast: Forecast, without_battery: bool) -> list[Family]:
    controllers = question.controllers()
    families = []
    if without_battery:
        # With no battery, `standard` is plain curtailment and `guarantee` exports nothing. The others must compete
        # without one, or the search would buy a token battery just to get its controller.
        alone: tuple[ControllerName, ...] = ("adaptive",) if question.options.sizes else ("window", "held", "adaptive")
        families += [Family(name, NO_BATTERY, forecast) for name in alone if name in controllers]
        if forecast.skill:
            families.insert(0, Family("standard", NO_BATTERY, forecast))
    return families + [Family(name, ladder, forecast) for ladder in on for name in controllers]


def _screen(question: Question, families: list[Family]) -> None:
    is_hasty = _is_hasty(question)
    for family in families if is_hasty else ():
        family.restart(grain=2 if question.requires_compliance else 8)

    def without_battery(family: Family) -> list[Point]:
        if not family.best().counts:
            return []
        if is_hasty and question.requires_compliance and not question.prices.fine_per_minute:
            return family.halving(question)
        return family.every_setting(question)

    def wanted(family: Family) -> list[Point]:
        if not family.lines:
            return family.first_look(question)
        if not family.has_battery:
            return without_battery(family)
        # A controller that is far dearer than another needs no closer look.
        best = _leader(families, has_battery=True).best()
        behind = _WORTH_TUNING if family.controller == "adaptive" or not is_hasty else _WORTH_SIZING
        highest_cost = best.cost * (1 + behind) if best.counts else math.inf
        # A controller with one setting has a pass of the kernel's lanes to itself.
        parts = 8 if is_hasty and family.controller in ("standard", "window") else 4
        points = family.narrowing(_WORTH_SCREENING, parts, highest_cost)
        if best.counts and rank(family.best()) > (0, highest_cost):
            return points
        if points and not (is_hasty and family.is_roughly_sized()):
            return points
        return points + family.climbing(question, from_rivals=not question.is_long)

    _in_rounds(question, families, wanted, partial(_screened, question, question.power.in_memory()))


def _confirm(question: Question, families: list[Family]) -> None:
    with progress.part(0, 0.2):
        _ = question.coverage
    is_hasty = _is_hasty(question)
    finalists = {family: _finalists(question, family, families) for family in families}
    for family in families:
        family.restart(_COST_GRAIN if is_hasty and not question.requires_compliance else 1)

    def wanted(family: Family) -> list[Point]:
        if not family.lines:
            return family.untried(finalists[family])
        if is_hasty and family.has_battery:
            best = _leader(families, has_battery=True).best()
            highest_cost = best.cost * (1 - _WORTH_CONFIRMING) if best.counts else math.inf
            return family.narrowing(_WORTH_CONFIRMING, 8, highest_cost)
        points = family.narrowing(_WORTH_CONFIRMING, parts=8)
        return points if points or question.is_long else family.polishing()

    with progress.part(0.2, 1):
        _in_rounds(question, families, wanted, partial(_evaluated, question))


def _finalists(question: Question, family: Family, families: list[Family]) -> list[Point]:
    if not _is_hasty(question):
        return family.finalists((-8, -4, -2, 0, 2, 4, 8, 14))
    if family is not _leader(families, has_battery=family.has_battery):
        return family.finalists((-4, 0, 4, 12))
    if question.requires_compliance:
        return family.finalists((-4, -2, -1, 0, 1, 2, 4, 10))
    # Prices move the best size a little. These sizes then stay the same, and are found in the cache.
    return family.finalists(range(-3 * _COST_GRAIN, 5 * _COST_GRAIN, _COST_GRAIN), centred_on=4 * _COST_GRAIN)


def _in_rounds(
    question: Question,
    families: list[Family],
    wanted: Callable[[Family], list[Point]],
    judge: Callable[[list[Design]], list[Trial]],
) -> None:
    """Try what each family wants, all in one pass over the record, until none wants more."""
    for turn in itertools.count():
        points = [(family, point) for family in families for point in wanted(family)]
        if not points:
            return
        with progress.part(1 - 0.7**turn, 1 - 0.7 ** (turn + 1)):
            trials = judge([family.design(question, point) for family, point in points])
        for (family, (setting, size)), trial in zip(points, trials, strict=True):
            family.add(setting, trial._replace(size=size))


def _screened(question: Question, power: Record, designs: list[Design]) -> list[Trial]:
    faded = [at_end_of_life(question, each) for each in designs]
    totals, worst_pct = screen(power, designs + faded, question.rule.period, not question.requires_compliance)
    worst_pct = worst_pct.reshape(2, -1).min(axis=0)
    totals = dataclasses.replace(totals, values=totals.values[:, : len(designs)])
    added = costs_of(question, designs, totals, question.coverage.to_year).added_cost
    return [_trial(question, *each) for each in zip(designs, added.tolist(), worst_pct.tolist(), strict=True)]


def _evaluated(question: Question, designs: list[Design]) -> list[Trial]:
    trials = []
    for option in evaluate(question, designs):
        worst_pct = min(option.worst_period_pct, option.outcome.faded_pct)
        trials.append(_trial(question, option.design, option.added_cost, worst_pct)._replace(option=option))
    return trials


def _trial(question: Question, design: Design, added_cost: float, worst_pct: float) -> Trial:
    cost = math.inf if math.isnan(added_cost) else added_cost
    return Trial(0, cost, bool(complies(question, design, worst_pct)), worst_pct)


def _leader(families: list[Family], *, has_battery: bool) -> Family:
    return min((each for each in families if each.has_battery == has_battery), key=lambda each: rank(each.best()))


def _in_the_running(families: list[Family], doubt: float) -> list[Family]:
    """Return the families whose best is near the best of all those with a battery, or of all those without."""

    def stays(family: Family) -> bool:
        leader = _leader(families, has_battery=family.has_battery)
        if not family.has_battery and (family.controller == "adaptive" or not leader.best().counts):
            return True  # the fallback, should the others fail at a finer step
        return family is leader or (family.best().counts and family.best().cost <= leader.best().cost * (1 + doubt))

    return list(filter(stays, families))


def _found(question: Question, families: list[Family]) -> Found:
    finalists = [option for family in families if (option := family.best().option)]
    if not any(each.has_battery for each in families):
        return Found([], [], finalists)
    leader = _leader(families, has_battery=True)
    setting, best = leader.ranked()[0]
    batteries = [trial.option for trial in sorted(leader.lines[setting].values()) if trial.option]
    sizes = _sizes_to_draw(question, best) if leader.ladder.is_geometric else []
    to_draw = [leader.design(question, point) for point in leader.untried((setting, size) for size in sizes)]
    return Found(batteries, to_draw, finalists)


def _sizes_to_draw(question: Question, best: Trial) -> list[int]:
    """Return round sizes for a decade on either side of the best. Around a useless battery, they are the usual ones."""
    smallest, largest = ladders.size_of(0.1), ladders.size_of(10)
    centre = best.size
    if _is_hasty(question):  # another price then mostly draws the same sizes
        centre = round(centre / ladders.SIZES_A_ROUND) * ladders.SIZES_A_ROUND
    if not best.counts or best.size <= ladders.SIZES_A_ROUND:
        centre = min(max(best.size, smallest), largest)
    sizes = ladders.round_sizes(centre - ladders.DECADE, centre + ladders.DECADE, sparse=question.is_long)
    if not question.is_long:
        return sizes + ladders.round_sizes(smallest, largest)
    if question.controllers() == ["standard"]:
        return sizes
    # The other controllers take twice as long, so they get one pass of the kernel's lanes, most of it below the best.
    below = [size for size in sizes if size < centre - 8]
    above = [size for size in sizes if size > centre + 16]
    return below[:1] + below[1:][-4:] + above[:3]
