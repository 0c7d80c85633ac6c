"""The search for the best controller, capacity and power.

A long record is searched on a sample of its days. The whole record then runs only the batteries that the sample leaves
in doubt, and more only if the best lies at their edge.
"""

import dataclasses
import itertools
import math
from collections.abc import Generator, Hashable, Sequence
from functools import lru_cache

from engine.battery.battery import Battery
from engine.ramps.baselines import BaselineRuns
from engine.ramps.totals import Totals
from engine.runtime import progress
from engine.sizing import lattice
from engine.sizing.case import Case, Option
from engine.sizing.curve import Curve, curve_of
from engine.sizing.narrowing import Narrowing, Point, Tried

# A controller stays in the race while what it adds to the cost of the plant alone is within this share of the best's:
# on the sample, and once its own best is roughly known.
_IN_DOUBT, _STILL_IN_DOUBT = 0.15, 0.1
# A runner-up costs at most this share more than the best.
_CLOSE = 0.03

Plan = dict[Narrowing, list[Point]]
# A search yields the batteries that it wants simulated, and is sent their totals.
_Steps = Generator[list[Battery], dict[Battery, Totals], None]


def search(*cases: Case, horizon_s: float = 0.0, riders: BaselineRuns | None = None, drawn: bool = True) -> list[Curve]:
    """Return each case's curve. Cases on one record share its passes, with the `riders` on it.

    Unless the curves are to be `drawn`, they hold only the batteries that the search itself needed.
    """
    searches = [_Search(case, horizon_s, drawn) for case in cases]
    sampled = [each for each in searches if each.case.is_long and not (each.case.estimate or each.case.options.sizes)]
    for each in sampled:
        each.guide = _Search(each.case.estimated(), horizon_s, drawn=False)
    share = 0.25 if sampled else 0.0
    with progress.part(0, share):
        _run([each.guide for each in searches if each.guide], None)
    with progress.part(share, 1):
        _run(searches, riders)
    return [each.curve() for each in searches]


def _run(searches: Sequence["_Search"], riders: BaselineRuns | None) -> None:
    steps = {each: each.steps() for each in searches}
    wanted = {each: batteries for each, own in steps.items() if (batteries := next(own, None))}
    for turn in itertools.count():
        if not wanted:
            return
        by_record: dict[str, list[_Search]] = {}
        for each in wanted:
            by_record.setdefault(each.record_key, []).append(each)
        with progress.part(1 - 0.5**turn, 1 - 0.5 ** (turn + 1)):
            for sharing in progress.steps(list(by_record.values())):
                together = list(dict.fromkeys(battery for each in sharing for battery in wanted[each]))
                totals = dict(zip(together, sharing[0].case.run(together, riders=riders), strict=True))
                for each in sharing:
                    try:
                        wanted[each] = steps[each].send(totals)
                    except StopIteration:
                        del wanted[each]


@lru_cache(maxsize=24)
def _lines_of(*_question: Hashable) -> dict[str, dict[int, dict[int, Tried]]]:
    return {}


class _Search:
    """One case's search. Each controller is narrowed on its own, so it ends where it would if it were the only one."""

    def __init__(self, case: Case, horizon_s: float, drawn: bool) -> None:
        self.case, self._horizon_s, self._drawn = case, horizon_s, drawn and not case.options.sizes
        self.guide: _Search | None = None
        self.narrowings = [Narrowing(case, name) for name in case.controllers()]
        self._for_drawing: dict[tuple[Narrowing, Point], Option] = {}

    @property
    def record_key(self) -> str:
        """Return what cases have in common that can share a pass and its totals."""
        sample = self.case.sample
        return self.case.run_power.cache_key + (str(hash(sample.choice.stand_in.tobytes())) if sample else "")

    def steps(self) -> _Steps:
        """Yield rounds of batteries until the best is found, and the curve through it."""
        # A page asks for one estimate up to three times: to see whether it is needed, to show it, and to confirm it.
        case = self.case
        asked = (case.rated_kw, case.rule, case.battery, case.prices, case.options, case.count_measure)
        remembered = _lines_of(self.record_key, *asked, self._horizon_s) if case.estimate else {}
        for each in self.narrowings:
            each.lines = remembered.get(each.controller, {})
        if not remembered:
            yield from self._narrow(*self._opening())
        if self.guide:
            yield from self._narrow(self._second_chances(self.guide), {})
        remembered.update({each.controller: each.lines for each in self.narrowings})
        if self._drawn:
            winner, rate, size = self._leader()
            yield from self._try({}, {winner: self._context(winner, rate, size)})

    def curve(self) -> Curve:
        """Return the line of the best battery."""
        winner, rate, _ = self._leader()
        options = {
            point[1]: each for (own, point), each in self._for_drawing.items() if (own, point[0]) == (winner, rate)
        }
        options |= {size: tried.option for size, tried in winner.lines[rate].items()}
        settled = {"controller": winner.controller, "max_c_rate": winner.c_rate(rate)}
        curve = curve_of(self.case.changed(battery=settled, options={"size_power": False}), list(options.values()))
        return dataclasses.replace(curve, runner_up=self._runner_up())

    def _runner_up(self) -> Option | None:
        found = sorted((best[1] for each in self.narrowings if (best := each.best())), key=lambda tried: tried.cost)
        close = (each.option for each in found[1:] if each.cost <= found[0].cost * (1 + _CLOSE))
        return next((each for each in close if each.battery_price < found[0].option.battery_price), None)

    def _opening(self) -> tuple[Plan, Plan]:
        if self.guide is None:
            return {each: each.opening(thorough=not self.case.estimate) for each in self.narrowings}, {}
        leader, rate, size = self.guide._leader()
        plan, for_drawing = {}, {}
        for own, guiding in zip(self.narrowings, self.guide.narrowings, strict=True):
            if guiding is leader:
                plan[own] = own.around(rate, size, leading=True)
                if self._drawn and rate == 0:  # another line seldom stays the best
                    for_drawing[own] = self._context(own, rate, size)
            elif (best := guiding.best()) and not self.guide._is_dearer(guiding, _IN_DOUBT):
                plan[own] = own.around(best[0], best[1].size, leading=False)
        return plan, for_drawing

    def _second_chances(self, guide: "_Search") -> Plan:
        """Return the controllers that the sample dropped only because it made the leader look too good.

        A sample that lacks the worst week lets too small a battery comply. So they are held against what the whole
        record's best battery costs on the sample.
        """
        dropped = [(own, its) for own, its in zip(self.narrowings, guide.narrowings, strict=True) if not own.lines]
        if not dropped:
            return {}
        best = self._leader()[0].best()
        battery = best[1].option.battery if best else None
        bar = guide.case.cost(guide.case.try_batteries([battery])[0]) if battery else math.inf
        return {
            own: own.around(found[0], found[1].size, leading=False)
            for own, its in dropped
            if (found := its.best()) and not guide._is_dearer(its, _IN_DOUBT, bar)
        }

    def _narrow(self, plan: Plan, for_drawing: Plan) -> _Steps:
        while any(plan.values()):
            yield from self._try(plan, for_drawing)
            plan, for_drawing = {each: each.wanted() for each in plan if not self._is_beaten(each)}, {}

    def _try(self, plan: Plan, for_drawing: Plan) -> _Steps:
        drawn = {(own, point) for own, points in for_drawing.items() for point in points} - set(self._for_drawing)
        searched = {(own, point) for own, points in plan.items() for point in points}
        batteries = {
            (own, point): self.case.battery_of(*own.size_kwh_kw(point), self._horizon_s, own.controller)
            for own, point in sorted(searched | drawn, key=lambda pair: (pair[0].controller, pair[1]))
        }
        totals = (yield list(batteries.values())) if batteries else {}
        for (own, point), battery in batteries.items():
            option = self.case.option("battery", totals[battery], battery)
            if (own, point) in searched:
                own.add(point, option)
            else:
                self._for_drawing[own, point] = option

    def _leader(self) -> tuple[Narrowing, int, int]:
        """Return the best battery's narrowing, rate and size; with none, those of the nearest thing to one."""
        found = [(best[1].cost, n, best) for n, each in enumerate(self.narrowings) if (best := each.best())]
        if found:
            _, n, (rate, tried) = min(found)
            return self.narrowings[n], rate, tried.size
        first = next(each for each in self.narrowings if each.lines)
        return first, min(first.lines), max(first.lines[min(first.lines)])

    def _is_beaten(self, narrowing: Narrowing) -> bool:
        return narrowing.is_enclosed() and self._is_dearer(narrowing, _STILL_IN_DOUBT if self.guide else 2 * _IN_DOUBT)

    def _is_dearer(self, narrowing: Narrowing, margin: float, lowest: float | None = None) -> bool:
        if (own := narrowing.best()) is None:
            return False
        if lowest is None:
            lowest = min(best[1].cost for each in self.narrowings if (best := each.best()))
        plant = self.case.least_cost(own[1].option, with_battery=False)
        return own[1].cost > lowest and own[1].cost - plant > (lowest - plant) * (1 + margin)

    def _context(self, narrowing: Narrowing, rate: int, size: int) -> list[Point]:
        """Return the rungs that show the curve around a battery. They do not steer the search."""
        # Around a useless or an unreachable battery, the curve says most where batteries are usual.
        centre = min(max(size, lattice.size_of(0.1)), lattice.size_of(10))
        centre = (
            round((size if narrowing.best() and size > lattice.RUNG else centre) / (2 * lattice.RUNG))
            * 2
            * lattice.RUNG
        )
        sizes = lattice.rungs(centre - lattice.DECADE, centre + lattice.DECADE, sparse=self.case.is_long)
        near = {point[1] for own, point in self._for_drawing if (own, point[0]) == (narrowing, rate)}
        if near and min(near) + lattice.DECADE // 2 <= centre <= max(near) - lattice.DECADE // 2:
            return []
        return narrowing.untried((rate, each) for each in sizes)
