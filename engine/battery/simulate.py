"""Many designs run through one record together. This is the only costly step of sizing, and it knows no price."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import numpy as np

from engine.battery import state
from engine.battery.controllers import works_on_blocks
from engine.battery.design import Design
from engine.battery.groups import BlockGroup, Detail, Group, needs_every_output
from engine.battery.lanes import LANES
from engine.battery.traces import Following
from engine.errors import InputError
from engine.ramps.baselines import BaselineRuns
from engine.ramps.compliance import Periods
from engine.ramps.measures import Counting
from engine.ramps.rule import Period
from engine.ramps.totals import Totals
from engine.runtime import cache, progress, settings
from engine.runtime.cluster import spreading
from engine.runtime.compiled import Call, stream
from engine.runtime.jobs import in_job
from engine.series.passes import bounded_pass
from engine.series.record import CHUNK_SAMPLES, Record
from engine.units import Floats

# Totals and windows are held until a pass ends, so designs beyond this much memory wait for another pass.
_BYTES_A_PASS = 32 * 2**20
_BYTES_A_DAY = 150  # of one design's totals
# Below a hundred designs through a year of seconds, another worker would still be preparing the record at the end.
_SPREAD_FROM_STEPS = 3 * 10**9

_Rider = BaselineRuns | Following


def simulate(power: Record, designs: Sequence[Design], followed: Design | None = None) -> list[Totals]:
    """Return each design's totals for each day of a record of available power. Each is cached on its own.

    If that takes a pass over the record, the design to be `followed` shares it, and `follow` then finds it cached.
    """
    shared_key = cache.key_of("sweep", power)
    found: dict[Design, Any] = dict.fromkeys(design for design in designs if not design.baseline)
    plain = _plain_runs(power, designs)

    def run(some: list[Design]) -> None:
        riders: list[_Rider] = [Following(power, followed)] if followed and some else []
        for results in _passes(power, some, [*riders, *plain.values()], Detail()):
            found.update(results)
            cache.save_all({f"{shared_key}/{design}": days for design, days in results.items()})

    def still_missing() -> list[Design]:
        found.update({each: cache.load(f"{shared_key}/{each}") for each, kept in found.items() if kept is None})
        return [design for design, totals in found.items() if totals is None]

    _refuse_if_too_large(len(found), power)
    spreading.help_if_invited(shared_key, run)
    missing = still_missing()
    if missing or any(runs.waiting for runs in plain.values()):
        # Whoever waits here for the same designs finds them in the cache afterwards.
        with cache.one_at_a_time(cache.key_of(shared_key, str(designs))):
            plain = _plain_runs(power, designs)
            if len(missing) * power.length >= _SPREAD_FROM_STEPS:
                spreading.spread(shared_key, still_missing(), run, multiple=2 * LANES)
            run(still_missing())
    return [plain[each.terms].found[each.baseline] if each.baseline else found[each] for each in designs]


def screen(power: Record, designs: Sequence[Design], period: Period, with_energies: bool) -> tuple[Totals, Floats]:
    """Return totals over the record with a column for each design, and each one's compliance in its worst period.

    This is for the hundreds of designs that a search looks at: it keeps no days, and counts as the kernel does.
    Unless `with_energies`, the violation energies are left at zero.
    """
    shared_key = cache.key_of("screen", power, period, with_energies)
    keys = {design: f"{shared_key}/{design}" for design in designs}
    _refuse_if_too_large(len(keys), power)
    with cache.one_at_a_time(cache.key_of(*keys.values())):
        found = {design: cache.load(key, shared=False) for design, key in keys.items()}
        missing = [design for design, column in found.items() if column is None]
        periods = Periods.of(power.dates, period) if missing else None
        for results in _passes(power, missing, [], Detail(exact_counts=False, violation_energies=with_energies)):
            assert periods
            for design, days in results.items():
                _, worst_pct = periods.worst(days.violations, days["counted"], design.terms.sample_s(power.step_s))
                found[design] = np.append(days.summed().values, worst_pct)
            cache.save_all({keys[design]: found[design] for design in results}, shared=False)
    columns = np.stack([found[design] for design in designs], axis=1)
    return Totals(columns[:-1]), columns[-1]


def batches(power: Record, designs: Sequence[Design]) -> list[Sequence[Design]]:
    """Return the designs in as many parts as keep the totals of one, for each day, small."""
    size = max(_BYTES_A_PASS // (_BYTES_A_DAY * len(power.dates)), 2 * LANES)
    _refuse_if_too_large(len(designs), power)
    return [designs[n : n + size] for n in range(0, len(designs), size)]


def most_steps() -> int:
    """Return the most samples times designs in a sweep for a visitor. Commands and scripts have no limit."""
    return settings.whole_number("SUNRAMP_MAX_SWEEP_MILLIONS", 200_000) * 10**6


def _refuse_if_too_large(count: int, power: Record) -> None:
    if in_job() and count * power.length > most_steps():
        raise InputError(
            f"This would run {count:,} batteries through {power.length:,} samples each, and this server allows "
            f"{most_steps() // power.length:,} on a record of that length. Choose a shorter period or fewer sizes "
            "and limits, or run `sunramp size` on your own computer."
        )


def _plain_runs(power: Record, designs: Sequence[Design]) -> dict[Any, BaselineRuns]:
    """Return the runs of the plain strategies among some designs, by their terms."""
    baselines: dict[Any, list[Any]] = {}
    for design in designs:
        if design.baseline:
            baselines.setdefault(design.terms, []).append(design.baseline)
    return {terms: BaselineRuns(power, terms, own) for terms, own in baselines.items()}


def _in_lanes(designs: Sequence[Design]) -> list[list[Design]]:
    """Return the designs in groups that one call of the kernel can take."""
    any_period = next((design.budget.period for design in designs if design.budget), None)
    alike: dict[Any, list[Design]] = {}
    for design in designs:
        kind = design.controller if works_on_blocks(design.controller) else state.kind_of(design)
        period = design.budget.period if design.budget else any_period
        alike.setdefault((kind, design.terms, design.horizon_s, design.skill, period), []).append(design)
    # Batteries of like size meet their limits at the same moments, and so can skip the same work.
    ordered = [sorted(each, key=lambda design: design.capacity_kwh) for each in alike.values()]
    return [each[n : n + LANES] for each in ordered for n in range(0, len(each), LANES)]


def _passes(
    power: Record, designs: list[Design], riders: list[_Rider], detail: Detail
) -> Iterator[dict[Design, Totals]]:
    """Yield the totals that each pass over the record gives. The `riders` share the first."""
    in_lanes = _in_lanes(designs)
    waiting = [each for each in riders if each.waiting]
    if not (in_lanes or waiting):
        return
    window_bytes = max((state.state_bytes(group[0], power) for group in in_lanes), default=0)
    a_pass = max(_BYTES_A_PASS // (LANES * _BYTES_A_DAY * len(power.dates) + window_bytes), 2)
    for first in progress.steps(range(0, max(len(in_lanes), 1), a_pass)):
        together = in_lanes[first : first + a_pass]
        with _bounded(power, together, detail):
            results = _one_pass(power, together, waiting, detail)
        waiting = []
        yield results


def _bounded(power: Record, in_lanes: list[list[Design]], detail: Detail) -> AbstractContextManager[None]:
    """Refuse a pass that needs too much memory or time, and let a large one wait for room."""
    keeps_outputs = detail.exact_counts and any(needs_every_output(each[0]) for each in in_lanes)
    window_bytes = sum(state.state_bytes(each[0], power) for each in in_lanes)
    return bounded_pass(
        power,
        "Simulating the designs",
        bytes_per_sample=48 + 8 * LANES * keeps_outputs,
        ns_per_sample=20 * len(in_lanes),
        more_bytes=window_bytes * (1 + keeps_outputs) + len(in_lanes) * LANES * _BYTES_A_DAY * len(power.dates),
    )


def _one_pass(
    power: Record, in_lanes: list[list[Design]], riders: list[_Rider], detail: Detail
) -> dict[Design, Totals]:
    groups = [
        BlockGroup(each, power) if works_on_blocks(each[0].controller) else Group(each, power, detail)
        for each in in_lanes
    ]
    by_terms = {terms: Counting(power, terms) for terms in {each[0].terms for each in in_lanes}}
    countings = {each.key: each for each in by_terms.values()}
    stream(_calls(power, groups, [*countings.values(), *riders], detail))
    counted = {terms: countings[each.key].by_day() for terms, each in by_terms.items()}
    for each in riders:
        each.finish()
    return dict(each for group in groups for each in group.totals(counted[group.designs[0].terms]))


def _calls(
    power: Record, groups: list[Group | BlockGroup], sharing: list[Counting | _Rider], detail: Detail
) -> Iterator[list[Call]]:
    """Yield the calls that take the groups, and what shares their pass, through each chunk."""
    leaders = [group.designs[0] for group in groups]
    keys = [(each.terms, each.horizon_s, each.skill) for each in leaders]
    samples = CHUNK_SAMPLES // 4 if detail.exact_counts and any(map(needs_every_output, leaders)) else CHUNK_SAMPLES
    for chunk in power.chunks("Simulating designs", samples):
        forecasts = {
            key: state.forecast_of(each, power, chunk) for key, each in dict(zip(keys, leaders, strict=True)).items()
        }
        calls: list[Call] = [
            partial(group.feed, chunk, forecasts[key]) for key, group in zip(keys, groups, strict=True)
        ]
        yield calls + [call for each in sharing for call in each.calls(chunk)]
