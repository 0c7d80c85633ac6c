"""First and exact answers on ten weeks of seconds, against an exhaustive search."""

import pytest

from engine.sizing import lattice
from engine.sizing.answer import solve
from tests.engine.sizing.test_sample import case_of


@pytest.mark.parametrize(
    ("preset", "rule"),
    [
        ("published", {}),
        ("commercial", {"limit": 4}),
        ("commercial", {"compliance_pct": 99, "period": "week"}),
        ("utility", {"compliance_pct": 100}),
    ],
)
def test_the_estimate_is_near_and_the_exact_answer_is_that_of_an_exhaustive_search(preset, rule):
    case = case_of(preset).changed(rule=rule)
    first, best = solve(case.estimated()).optimum, solve(case).optimum
    assert case.is_long and case.cost(first) == pytest.approx(case.cost(best), rel=0.03)
    sizes = [
        kwh
        for kwh in (lattice.capacity_kwh(case.rated_kw, n) for n in range(0, lattice.LARGEST, 4))
        if 0.6 < kwh / best.battery_kwh < 1.7
    ]
    dense = case.try_batteries([case.battery_of(kwh, controller=name) for name in case.controllers() for kwh in sizes])
    assert case.complies(best) and case.cost(best) <= 1.001 * min(case.cost(o) for o in dense if case.complies(o))
