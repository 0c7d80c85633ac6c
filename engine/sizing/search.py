"""The search, which only proposes designs. Their figures come from `evaluate`.

1. Screen: hundreds of designs run on the coarsest means that the question allows. Each controller's best size is
   narrowed, and its neighbouring settings are tried until none is cheaper.
2. Confirm: the few best settings are sized again at each finer step, and last on the record itself.

Each controller has its own search, which is dropped once it lies far behind the best.
"""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.battery.simulate import screen
from engine.runtime import progress
from engine.sizing import ladders, tuning
from engine.sizing.evaluation import at_end_of_life, evaluate
from engine.sizing.ladders import NO_BATTERY, Ladder
from engine.sizing.lines import Trial, sizes_to_try
from engine.sizing.option import Option
from engine.sizing.pricing import complies, costs_of
from engine.sizing.question import Question
from engine.sizing.tuning import NO_FORECAST, Forecast, Setting

# A size is tried only if it could save this share of the cost that the rule adds: in screening, and in confirming.
_WORTH_SCREENING, _WORTH_CONFIRMING = 0.01, 0.005
# A controller is confirmed if its added cost is within this share of the best's; and so is a setting within one.
_CONTROLLER_IN_DOUBT, _SETTING_IN_DOUBT = 0.12, 0.04
_MOST_SETTINGS = 3
# Screening gives up on a controller whose added cost lies this share above the best.
_WORTH_TUNING = 0.35
# Few violations make the cost jagged. On a short record, every size within about 30 % of the best is tried.
_JAGGED_WITHIN = 32

Point = tuple[Setting, int]


@dataclass(frozen=True)
class Found:
    """The end of a search.

    `batteries` are those tried under the best battery's setting, and `to_draw` are more of them that would show the
    curve. `finalists` holds the best of each controller that stayed in the running, with a battery or without.
    """

    batteries: list[Option]
    to_draw: list[Design]
    finalists: list[Option]


class _Family:
    """One controller on one ladder, with the sizes that have been tried under each setting."""

    def __init__(self, controller: ControllerName, ladder: Ladder, forecast: Forecast) -> None:
        self.controller = controller
        self.ladder = ladder
        self.forecast = forecast
        self.lines: dict[Setting, dict[int, Trial]] = {}

    @property
    def has_battery(self) -> bool:
        return self.ladder.hardware(0).kwh > 0

    def design(self, question: Question, point: Point) -> Design:
        return tuning.design_of(question, point[0], self.ladder.hardware(point[1]), self.forecast)

    def ranked(self) -> list[tuple[Setting, Trial]]:
        """Return each setting with its best size: the cheapest that comply first, then the nearest to complying."""
        each = [(setting, min(line.values(), key=_rank)) for setting, line in self.lines.items()]
        return sorted(each, key=lambda pair: _rank(pair[1]))

    def best(self) -> Trial:
        return min((trial for line in self.lines.values() for trial in line.values()), key=_rank)

    def untried(self, points: Iterable[Point]) -> list[Point]:
        inside = dict.fromkeys((setting, min(max(size, 0), self.ladder.last)) for setting, size in points)
        return [(setting, size) for setting, size in inside if size not in self.lines.get(setting, {})]

    def first_look(self, question: Question) -> list[Point]:
        settings = tuning.first_settings(question, self.controller, self.has_battery, self.ladder.sizes_power)
        if not self.has_battery and question.requires_compliance:
            # If the setting that curtails most does not comply, none does.
            settings = [max(settings, key=lambda each: (each.recovery_s, -each.headroom, -each.budget_pct))]
        count = 8 if len(settings) == 1 else 4
        return list(itertools.product(settings, self.ladder.spread(count)))

    def every_setting(self, question: Question) -> list[Point]:
        return self.untried((each, 0) for each in tuning.first_settings(question, self.controller, False, False))

    def narrowing(self, worth: float, parts: int, highest_cost: float = math.inf) -> list[Point]:
        """Return the sizes that could be cheaper than the best, and than `highest_cost`, under the settings tried."""
        if self.ladder.is_list:
            return []
        best = self.best()
        bar = min(best.cost * (1 - worth) if best.counts else math.inf, highest_cost)
        return self.untried(
            (setting, size)
            for setting, line in self.lines.items()
            for size in sizes_to_try(sorted(line.values()), best if best.counts else None, bar, parts)
        )

    def climbing(self, question: Question) -> list[Point]:
        """Return the settings beside the best one that have not been tried, at sizes near the best."""
        setting, best = self.ranked()[0]
        if best.cost == math.inf:
            return []
        points = []
        for other in tuning.neighbours(question, setting, self.lines):
            if other not in self.lines:
                centre = best.size + tuning.size_shift(setting, other) * self.ladder.is_geometric
                points += [(other, size) for size in self.ladder.near(centre, (-16, -2, 12))]
        return self.untried(points)

    def finalists(self) -> list[Point]:
        """Return the points that confirm the best settings at a finer step, which mostly needs a larger battery."""
        ranked = self.ranked()
        setting, best = ranked[0]
        if self.ladder.last == 0:
            # With no size to adjust, some safer settings come along in case the cheapest then fail.
            passing = [each for each, trial in ranked if trial.counts]
            return [(each, 0) for each in [setting, *passing[:5], *passing[5:][:: max(len(passing) // 4, 1)][:3]]]
        points = [(setting, size) for size in self.ladder.near(best.size, (-8, -4, -2, 0, 2, 4, 8, 14))]
        for other, trial in ranked[1:_MOST_SETTINGS]:
            if trial.counts and trial.cost <= best.cost * (1 + _SETTING_IN_DOUBT):
                points += [(other, size) for size in self.ladder.near(trial.size, (-5, 0, 4, 10))]
        return points

    def polishing(self) -> list[Point]:
        """Return every size near the best."""
        setting, best = self.ranked()[0]
        if not (best.counts and self.ladder.is_geometric):
            return []
        return self.untried((setting, best.size + step) for step in range(-_JAGGED_WITHIN, _JAGGED_WITHIN + 1))


def _rank(trial: Trial) -> tuple[int, float, int]:
    if trial.counts:
        return 0, trial.cost, trial.size
    return 1, 0.0 if math.isnan(trial.worst_period_pct) else -trial.worst_period_pct, trial.size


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
    with progress.part(0.4, 1):
        for finer in progress.steps(steps[1:] or steps):
            families = _in_the_running(families)
            _confirm(finer, families)
    return _found(question, families)


def _families(question: Question, on: Sequence[Ladder], forecast: Forecast, without_battery: bool) -> list[_Family]:
    controllers = question.controllers()
    families = []
    if without_battery:
        # With no battery, `standard` is plain curtailment and `guarantee` exports nothing. The others must compete
        # without one, or the search would buy a token battery just to get its controller.
        alone: tuple[ControllerName, ...] = ("adaptive",) if question.options.sizes else ("window", "held", "adaptive")
        families += [_Family(name, NO_BATTERY, forecast) for name in alone if name in controllers]
        if forecast.skill:
            families.insert(0, _Family("standard", NO_BATTERY, forecast))
    return families + [_Family(name, ladder, forecast) for ladder in on for name in controllers]


def _screen(question: Question, families: list[_Family]) -> None:
    def wanted(family: _Family) -> list[Point]:
        if not family.lines:
            return family.first_look(question)
        if not family.has_battery:
            return family.every_setting(question) if family.best().counts else []
        # A controller that is far dearer than another needs no closer look.
        best = min((each.best() for each in families if each.has_battery), key=_rank)
        highest_cost = best.cost * (1 + _WORTH_TUNING) if best.counts else math.inf
        points = family.narrowing(_WORTH_SCREENING, 4, highest_cost)
        if points or (best.counts and _rank(family.best()) > (0, highest_cost)):
            return points
        return family.climbing(question)

    _in_rounds(question, families, wanted, _screened)


def _confirm(question: Question, families: list[_Family]) -> None:
    with progress.part(0, 0.2):
        _ = question.coverage
    finalists = {family: family.finalists() for family in families}
    for family in families:
        family.lines = {}

    def wanted(family: _Family) -> list[Point]:
        if not family.lines:
            return family.untried(finalists[family])
        if question.is_long:
            return family.narrowing(_WORTH_CONFIRMING, parts=8)
        return family.narrowing(_WORTH_CONFIRMING, parts=8) or family.polishing()

    with progress.part(0.2, 1):
        _in_rounds(question, families, wanted, _evaluated)


def _in_rounds(
    question: Question,
    families: list[_Family],
    wanted: Callable[[_Family], list[Point]],
    judge: Callable[[Question, list[Design]], list[Trial]],
) -> None:
    """Try what each family wants, all in one pass over the record, until none wants more."""
    for turn in itertools.count():
        points = [(family, point) for family in families for point in wanted(family)]
        if not points:
            return
        with progress.part(1 - 0.7**turn, 1 - 0.7 ** (turn + 1)):
            trials = judge(question, [family.design(question, point) for family, point in points])
        for (family, (setting, size)), trial in zip(points, trials, strict=True):
            family.lines.setdefault(setting, {})[size] = trial._replace(size=size)


def _screened(question: Question, designs: list[Design]) -> list[Trial]:
    faded = [at_end_of_life(question, each) for each in designs]
    totals, worst_pct = screen(question.power, designs + faded, question.rule.period, not question.requires_compliance)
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


def _in_the_running(families: list[_Family]) -> list[_Family]:
    """Return the families without a battery, and those with one whose best is near the best of all."""
    with_battery = [each for each in families if each.has_battery]
    if not with_battery:
        return families
    leader = min(with_battery, key=lambda each: _rank(each.best()))
    bar = leader.best().cost * (1 + _CONTROLLER_IN_DOUBT)
    near = [each for each in with_battery if each.best().counts and each.best().cost <= bar]
    return [each for each in families if each is leader or each in near or not each.has_battery]


def _found(question: Question, families: list[_Family]) -> Found:
    finalists = [option for family in families if (option := family.best().option)]
    leader = min((each for each in families if each.has_battery), key=lambda each: _rank(each.best()), default=None)
    if leader is None:
        return Found([], [], finalists)
    setting, best = leader.ranked()[0]
    batteries = [trial.option for trial in sorted(leader.lines[setting].values()) if trial.option]
    sizes = _sizes_to_draw(question, best) if leader.ladder.is_geometric else []
    to_draw = [leader.design(question, point) for point in leader.untried((setting, size) for size in sizes)]
    return Found(batteries, to_draw, finalists)


def _sizes_to_draw(question: Question, best: Trial) -> list[int]:
    """Return round sizes for a decade on either side of the best. Around a useless battery, they are the usual ones."""
    smallest, largest = ladders.size_of(0.1), ladders.size_of(10)
    centre = best.size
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
