"""One controller's part of a search: the sizes tried under each setting, and what to try next."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence

from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.sizing import tuning
from engine.sizing.ladders import Ladder
from engine.sizing.lines import Trial, sizes_to_try
from engine.sizing.question import Question
from engine.sizing.tuning import Forecast, Setting

Point = tuple[Setting, int]

# A setting stays in the running if its added cost is within this share of the best's.
_SETTING_IN_DOUBT = 0.04
_MOST_SETTINGS = 3
_CLOSE_BY = 24  # sizes
# Few violations make the cost jagged. On a short record, every size within about 30 % of the best is tried.
_JAGGED_WITHIN = 32


def rank(trial: Trial) -> tuple[int, float, int]:
    """Return what orders trials: the cheapest that comply first, then the nearest to complying."""
    if trial.counts:
        return 0, trial.cost, trial.size
    return 1, 0.0 if math.isnan(trial.worst_period_pct) else -trial.worst_period_pct, trial.size


class Family:
    """One controller on one ladder. Of a geometric ladder, only every `grain`th size is tried."""

    def __init__(self, controller: ControllerName, ladder: Ladder, forecast: Forecast) -> None:
        self.controller = controller
        self.ladder = ladder
        self.forecast = forecast
        self.has_battery = ladder.hardware(0).kwh > 0
        self.restart()

    def restart(self, grain: int = 1) -> None:
        """Forget all trials."""
        self.grain = grain if self.ladder.is_geometric else 1
        self.lines: dict[Setting, dict[int, Trial]] = {}
        self._best_of: dict[Setting, Trial] = {}

    def add(self, setting: Setting, trial: Trial) -> None:
        """Take in a trial."""
        self.lines.setdefault(setting, {})[trial.size] = trial
        self._best_of[setting] = min(self._best_of.get(setting, trial), trial, key=rank)

    def design(self, question: Question, point: Point) -> Design:
        """Return the design at a point."""
        return tuning.design_of(question, point[0], self.ladder.hardware(point[1]), self.forecast)

    def ranked(self) -> list[tuple[Setting, Trial]]:
        """Return each setting with its best size, the best first."""
        return sorted(self._best_of.items(), key=lambda pair: rank(pair[1]))

    def best(self) -> Trial:
        """Return the best trial."""
        return min(self._best_of.values(), key=rank)

    def untried(self, points: Iterable[Point]) -> list[Point]:
        """Return the nearest points that may be tried, less those that have been."""
        inside = dict.fromkeys(
            (setting, min(max(_nearest(size, self.grain), 0), self.ladder.last)) for setting, size in points
        )
        return [(setting, size) for setting, size in inside if size not in self.lines.get(setting, {})]

    def first_look(self, question: Question) -> list[Point]:
        """Return the starting settings, at sizes that span the plausible ones."""
        settings = self._first_settings(question)
        if not self.has_battery and question.requires_compliance:
            # If the setting that curtails most does not comply, none does.
            settings = [max(settings, key=lambda each: (each.recovery_s, -each.headroom, -each.budget_pct))]
        count = 8 if len(settings) == 1 else 4
        return self.untried(itertools.product(settings, self.ladder.spread(count)))

    def every_setting(self, question: Question) -> list[Point]:
        """Return the settings without a battery that have not been tried."""
        return self.untried((each, 0) for each in self._first_settings(question))

    def halving(self, question: Question) -> list[Point]:
        """Return settings without a battery that halve the recovery times still open, for each of the other constants.

        A slower recovery curtails more and violates less, so the quickest that complies is the cheapest.
        """
        lines: dict[Setting, list[Setting]] = {}
        for each in self._first_settings(question):
            lines.setdefault(dataclasses.replace(each, recovery_s=0.0), []).append(each)
        points = []
        for line in lines.values():
            tried = {at: self._best_of[each] for at, each in enumerate(line) if each in self._best_of}
            passing = min((at for at, trial in tried.items() if trial.complies), default=len(line))
            failing = max((at for at in tried if at < passing), default=-1)
            if passing - failing > 1 and (failing < 0 or tried[failing].cost < self.best().cost):
                points.append((line[(failing + passing + 1) // 2], 0))
        return points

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

    def is_roughly_sized(self) -> bool:
        """Return whether sizes have been tried close by on either side of the best."""
        setting, best = self.ranked()[0]
        offsets = [size - best.size for size in self.lines[setting]]
        return best.counts and all(any(0 < side * each <= _CLOSE_BY for each in offsets) for side in (-1, 1))

    def climbing(self, question: Question, *, from_rivals: bool) -> list[Point]:
        """Return the settings not yet tried beside the best one, and beside its rivals, at sizes near their own."""
        points: dict[Setting, list[int]] = {}
        for setting, best in self._in_doubt() if from_rivals else self.ranked()[:1]:
            for other in tuning.neighbours(question, setting, self.lines) if best.cost < math.inf else ():
                if other not in self.lines:
                    centre = best.size + tuning.size_shift(setting, other) * self.ladder.is_geometric
                    points.setdefault(other, self.ladder.near(centre, (-16, -2, 12)))
        return self.untried((setting, size) for setting, sizes in points.items() for size in sizes)

    def finalists(self, steps_pct: Sequence[int], centred_on: int = 1) -> list[Point]:
        """Return the points that confirm the best settings at a finer step, which mostly needs a larger battery.

        The best is tried `steps_pct` from the nearest multiple of `centred_on`.
        """
        (setting, best), *rivals = self._in_doubt()
        if self.ladder.last == 0:
            # With no size to adjust, some safer settings come along in case the cheapest then fail.
            passing = [each for each, trial in self.ranked() if trial.counts]
            return [(each, 0) for each in [setting, *passing[:5], *passing[5:][:: max(len(passing) // 4, 1)][:3]]]
        centre = _nearest(best.size, centred_on if self.ladder.is_geometric else 1)
        points = [(setting, size) for size in self.ladder.near(centre, steps_pct)]
        for other, trial in rivals:
            points += [(other, size) for size in self.ladder.near(trial.size, (-5, 0, 4, 10))]
        return points

    def polishing(self) -> list[Point]:
        """Return every size near the best."""
        setting, best = self.ranked()[0]
        if not (best.counts and self.ladder.is_geometric):
            return []
        return self.untried((setting, best.size + step) for step in range(-_JAGGED_WITHIN, _JAGGED_WITHIN + 1))

    def _first_settings(self, question: Question) -> list[Setting]:
        return tuning.first_settings(question, self.controller, self.has_battery, self.ladder.sizes_power)

    def _in_doubt(self) -> list[tuple[Setting, Trial]]:
        first, *others = self.ranked()[:_MOST_SETTINGS]
        bar = first[1].cost * (1 + _SETTING_IN_DOUBT)
        return [first, *((setting, trial) for setting, trial in others if trial.counts and trial.cost <= bar)]


def _nearest(size: int, grain: int) -> int:
    return (size + grain // 2) // grain * grain
