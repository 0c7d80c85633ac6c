"""Many batteries run through one record together. Nothing here knows a price, so no change of price reruns it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from engine.battery.battery import NO_CEILING, Battery
from engine.battery.groups import BlockGroup, Group, needs_every_output
from engine.battery.lanes import LANES
from engine.errors import InputError
from engine.ramps.baselines import BaselineRuns
from engine.ramps.measures import Counting
from engine.ramps.totals import Totals
from engine.runtime import cache, progress, settings
from engine.runtime.cluster import spreading
from engine.runtime.compiled import Call, stream
from engine.runtime.jobs import in_job
from engine.series.record import CHUNK_SAMPLES, Record

# Day totals are held until a pass ends, so a long record takes its batteries in several passes.
_BATTERY_DAYS_A_PASS = 200_000
# Below a hundred batteries through a year of seconds, another worker would still be preparing the record at the end.
_SPREAD_FROM_STEPS = 3 * 10**9


def sweep(power: Record, batteries: Sequence[Battery], *, riders: BaselineRuns | None = None) -> list[Totals]:
    """Return each battery's totals for each day of a record of available power.

    If the record has to be read, `riders` on the same record share that pass.
    """
    shared_key = cache.key_of("sweep", power)

    def run(some: list[Battery]) -> None:
        for results in _simulate(power, some, riders):
            found.update(results)
            cache.save_all({f"{shared_key}/{battery}": days for battery, days in results.items()})

    def still_missing() -> list[Battery]:
        found.update({each: cache.load(f"{shared_key}/{each}") for each, kept in found.items() if kept is None})
        return [battery for battery, totals in found.items() if totals is None]

    found: dict[Battery, Any] = dict.fromkeys(batteries)
    _refuse_if_too_large(len(found), power)
    spreading.help_if_invited(shared_key, run)
    if missing := still_missing():
        # Whoever waits here for the same batteries finds them in the cache afterwards.
        with cache.one_at_a_time(cache.key_of(shared_key, str(missing))):
            if len(missing) * power.length >= _SPREAD_FROM_STEPS:
                spreading.spread(shared_key, still_missing(), run, multiple=2 * LANES)
            run(still_missing())
    return [found[battery] for battery in batteries]


def simulate(power: Record, batteries: list[Battery], riders: BaselineRuns | None = None) -> dict[Battery, Totals]:
    """Return each battery's totals for each day, without the cache."""
    return {battery: days for results in _simulate(power, batteries, riders) for battery, days in results.items()}


def batches(power: Record, batteries: Sequence[Battery]) -> list[Sequence[Battery]]:
    """Return the batteries in as many parts as keep the totals of one, for each day, small."""
    size = _teams_a_pass(power) * LANES
    _refuse_if_too_large(len(batteries), power)
    return [batteries[n : n + size] for n in range(0, len(batteries), size)]


def most_steps() -> int:
    """Return the most samples times batteries in a sweep for a visitor. Commands and scripts have no limit."""
    return settings.whole_number("SUNRAMP_MAX_SWEEP_MILLIONS", 200_000) * 10**6


def _refuse_if_too_large(count: int, power: Record) -> None:
    if in_job() and count * power.length > most_steps():
        raise InputError(
            f"This would run {count:,} batteries through {power.length:,} samples each, and this server allows "
            f"{most_steps() // power.length:,} on a record of that length. Choose a shorter period or fewer sizes "
            "and limits, or run `sunramp size` on your own computer."
        )


def _teams_a_pass(power: Record) -> int:
    return max(1, _BATTERY_DAYS_A_PASS // len(power.dates) // (2 * LANES)) * 2


def _simulate(power: Record, batteries: list[Battery], riders: BaselineRuns | None) -> Iterator[dict[Battery, Totals]]:
    alike: dict[tuple[Any, ...], list[Battery]] = {}
    for battery in batteries:
        alike.setdefault((battery.controller, battery.terms, battery.horizon_s), []).append(battery)
    # Batteries of like size meet their limits at the same moments, and so can skip the same work.
    ordered = [sorted(each, key=lambda battery: battery.capacity_kwh) for each in alike.values()]
    teams = [each[n : n + LANES] for each in ordered for n in range(0, len(each), LANES)]
    a_pass = _teams_a_pass(power)
    for together in progress.steps([teams[n : n + a_pass] for n in range(0, len(teams), a_pass)]):
        by_terms = {terms: Counting(power, terms) for terms in {team[0].terms for team in together}}
        countings = {each.key: each for each in by_terms.values()}
        groups = [(BlockGroup if team[0].controller == "epri" else Group)(team, power) for team in together]
        stream(_turns(power, together, groups, [*countings.values(), *filter(None, [riders])]))
        counted = {terms: countings[each.key].by_day() for terms, each in by_terms.items()}
        if riders:
            riders.finish()
        pairs = zip(together, groups, strict=True)
        yield dict(each for team, group in pairs for each in group.totals(counted[team[0].terms]))


def _turns(
    power: Record, teams: list[list[Battery]], groups: list[Group | BlockGroup], riders: list[Counting | BaselineRuns]
) -> Iterator[list[Call]]:
    leaders = [team[0] for team in teams]
    forecasts = {(each.horizon_s, each.terms): each for each in leaders if each.horizon_s}
    samples = CHUNK_SAMPLES // 4 if any(map(needs_every_output, leaders)) else CHUNK_SAMPLES
    for chunk in power.chunks(f"Simulating {sum(map(len, teams))} batteries", samples):
        ceilings = {key: each.ceiling(power, chunk) for key, each in forecasts.items()}
        calls: list[Call] = [
            partial(group.feed, chunk, ceilings.get((leader.horizon_s, leader.terms), NO_CEILING))
            for leader, group in zip(leaders, groups, strict=True)
        ]
        yield calls + [call for rider in riders for call in rider.calls(chunk)]
