"""Cost over power and capacity, around the best battery."""

import dataclasses
from dataclasses import dataclass

from engine.battery.design import Design
from engine.sizing import ladders
from engine.sizing.answer import Answer
from engine.sizing.evaluation import evaluate
from engine.sizing.option import Option
from engine.sizing.question import Question

CAPACITIES, POWERS = 32, 16


@dataclass(frozen=True)
class PowerMap:
    """`cells[row][column]` is the battery of `powers_kw[row]` and `capacities_kwh[column]`, or None past the C-rate."""

    capacities_kwh: list[float]
    powers_kw: list[float]
    cells: list[list[Option | None]]


def power_map(answer: Answer) -> PowerMap:
    """Return the map for batteries that are run like an answer's best one. The cells' power limit is its upper end."""
    question = answer.question
    centre = answer.optimum or answer.curve.batteries[-1]

    def design(kwh: float, kw: float | None = None) -> Design:
        return dataclasses.replace(centre.design, capacity_kwh=kwh, power_kw=question.design(kwh, kw).power_kw)

    capacities = _capacities(question, centre.battery_kwh)
    (largest,) = evaluate(question, [design(capacities[-1])])
    top_kw = float(f"{largest.peak_battery_kw * 1.05:.2g}") or question.rated_kw
    if question.battery.power_kw is not None:
        top_kw = min(top_kw, question.battery.power_kw)
    powers = sorted({float(f"{top_kw * (n + 1) / POWERS:.3g}") for n in range(POWERS - 1)} | {top_kw})
    designs = {(kwh, kw): design(kwh, kw) for kw in powers for kwh in capacities}
    possible = {cell: each for cell, each in designs.items() if each.power_kw == cell[1]}
    grid = dict(zip(possible, evaluate(question, list(possible.values())), strict=True))
    return PowerMap(capacities, powers, [[grid.get((kwh, kw)) for kwh in capacities] for kw in powers])


def _capacities(question: Question, centre_kwh: float) -> list[float]:
    if question.options.sizes:
        return sorted(set(question.options.sizes))[-CAPACITIES:]
    all_kwh = [ladders.capacity_kwh(question.rated_kw, size) for size in ladders.round_sizes(0, ladders.LARGEST)]
    first = min(max(sum(kwh < centre_kwh for kwh in all_kwh) - CAPACITIES // 2, 0), len(all_kwh) - CAPACITIES)
    return all_kwh[first : first + CAPACITIES]
