"""The strategies without a battery."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.ramps.forecasts import horizon_steps, perfect_ceiling, persistence_ceiling
from engine.ramps.limiters import curtail
from engine.ramps.measures import Counting, Tally
from engine.ramps.rule import RampRule, RuleTerms
from engine.ramps.scoring import Scorer, StepLimits
from engine.ramps.strategies import Strategy
from engine.ramps.totals import Totals
from engine.runtime import cache
from engine.runtime.compiled import Call, stream
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_MINUTE, Floats


@dataclass(frozen=True)
class Baseline:
    """A strategy without a battery. Only the forecasts have a horizon."""

    strategy: Strategy
    horizon_s: float = 0.0


class Limiter:
    """A baseline's output over a record's consecutive chunks."""

    def __init__(self, baseline: Baseline, terms: RuleTerms, step_s: float) -> None:
        self.steps = horizon_steps(baseline.horizon_s, step_s)
        self._strategy = baseline.strategy
        self.previous = np.array([math.nan])  # the last output
        self._rise, self._fall = terms.up_kw_s * step_s, terms.down_kw_s * step_s

    def feed(self, surrounded: Floats, margin: int) -> Floats:
        """Return the output for a chunk that is given with `margin` samples, at least `steps`, on either side."""
        power = surrounded[margin:-margin]
        if self._strategy == "none":
            return power
        if self._strategy != "curtail" and self._fall < math.inf:
            forecast = perfect_ceiling if self._strategy == "perfect" else persistence_ceiling
            ceiling = forecast(surrounded, self._fall, self.steps)[margin:-margin]
            power = np.minimum(power, ceiling, out=ceiling)
        out = curtail(power, self._rise, self.previous[0])
        self.previous[0] = out[-1]
        return out


def simulate_baselines(power: Record, rated_kw: float, rule: RampRule) -> dict[Strategy, Totals]:
    """Return each day's totals with no control, and with curtailment alone."""
    none, curtailed = run_baselines(power, rule.terms(rated_kw), [Baseline("none"), Baseline("curtail")])
    return {"none": none, "curtail": curtailed}


def run_baselines(power: Record, terms: RuleTerms, baselines: Sequence[Baseline]) -> list[Totals]:
    """Return each baseline's totals for each day. Those not in the cache share one pass over the record."""
    with cache.one_at_a_time(cache.key_of("baseline", power, terms)):
        runs = BaselineRuns(power, terms, baselines)
        if runs.waiting:
            stream(map(runs.calls, power.chunks("Simulating the strategies without a battery")))
            runs.finish()
    return [runs.found[baseline] for baseline in baselines]


class BaselineRuns:
    """Some baselines: `found` in the cache, or `waiting` for a pass over the record, which a sweep may share."""

    def __init__(self, power: Record, terms: RuleTerms, baselines: Sequence[Baseline]) -> None:
        self._power, self._terms, self._highest_kw = power, terms, 0.0
        self._key = cache.key_of("baseline", power, terms)
        self.found = {baseline: cache.load(f"{self._key}/{baseline}") for baseline in baselines}
        self.waiting = {each: _Run(each, power, terms) for each in baselines if self.found[each] is None}

    def calls(self, chunk: Chunk) -> list[Call]:
        """Return the calls that take those waiting through the record's next chunk."""
        if not self.waiting:
            return []
        power, margin = self._power, max(run.limiter.steps for run in self.waiting.values())
        self._highest_kw = np.fmax.reduce(chunk.values, initial=self._highest_kw)
        # This far into a night, no forecast or window reaches the day, and the follower has come down.
        window_s, fall_kw_s = max(limit.window_s for limit in self._terms.limits), self._terms.down_kw_s
        settled = (
            margin + math.ceil((max(window_s, SECONDS_PER_MINUTE) + self._highest_kw / fall_kw_s) / power.step_s) + 2
        )
        days = np.split(chunk.values, chunk.edges[1:-1])
        # Block means need every sample's place on the clock.
        parts = [[day] if self._terms.measure == "means" else _without_deep_night(day, settled) for day in days]
        end = chunk.offset + chunk.values.size
        before, after = power.read(chunk.offset - margin, chunk.offset), power.read(end, end + margin)
        surrounded = np.concatenate([before, *itertools.chain(*parts), after])
        edges = np.cumsum([0, *(sum(map(len, day)) for day in parts)])
        shorter = Chunk(chunk.offset, surrounded[margin:-margin], chunk.first_day, edges)
        return [partial(run.feed, shorter, surrounded, margin) for run in self.waiting.values()]

    def finish(self) -> None:
        """Keep the totals, once the calls for the last chunk have been made."""
        for baseline, run in self.waiting.items():
            self.found[baseline] = Totals(np.concatenate(run.pieces, axis=1))
            self.found[baseline]["counted"][:] = Counting(self._power, self._terms).by_day()
            cache.save(f"{self._key}/{baseline}", self.found[baseline])
        self.waiting = {}


def _without_deep_night(day: Floats, kept: int) -> list[Floats]:
    """Return a day in parts, with the zeros before dawn and after dusk cut to `2 * kept` each. They change no total."""
    lit = day != 0
    dawn, dusk = (int(lit.argmax()), day.size - int(lit[::-1].argmax())) if lit.any() else (day.size, day.size)
    return [day[: min(dawn, 2 * kept)], day[dawn : dusk + 2 * kept]]


class _Run:
    def __init__(self, baseline: Baseline, power: Record, terms: RuleTerms) -> None:
        # No forecast sees past the record's ends.
        horizon_s = min(baseline.horizon_s, power.length * power.step_s)
        self.limiter = Limiter(Baseline(baseline.strategy, horizon_s), terms, power.step_s)
        self.judge = Judge(terms, power)
        self.pieces: list[Floats] = []

    def feed(self, chunk: Chunk, surrounded: Floats, margin: int) -> None:
        rows = self.judge.feed(chunk, self.limiter.feed(surrounded, margin))
        self.pieces.append(Totals.of(chunk.edges.size - 1, **rows).values)


class Judge:
    """Scores any output in every way, as it arrives in a record's consecutive chunks."""

    def __init__(self, terms: RuleTerms, power: Record) -> None:
        self._scorer = Scorer(StepLimits.under(terms, power.step_s), power.step_s)
        self._tally = Tally(terms, power)

    def feed(self, chunk: Chunk, out: Floats) -> dict[str, Floats]:
        """Return rows for `Totals`, with a value for each day of the chunk: all but "counted"."""
        return self._scorer.feed(chunk.values, out, chunk.edges) | self._tally.feed(chunk, out)
