"""First and exact answers on six weeks of seconds, against a scan of every controller over all usual sizes."""

import dataclasses
import itertools

import numpy as np
import pytest

from engine.battery.design import Budget, Ceiling
from engine.sizing.answer import solve
from engine.sizing.evaluation import evaluate
from tests.engine.sizing.test_estimate import question_of


def scan(question):
    """Yield batteries of 1 minute to 1 hour of rated power, 6 % apart, and a grid of tuned ones with and without."""
    sizes = np.geomspace(1 / 60, 1, 72) * question.rated_kw
    yield from (question.design(kwh, controller=name) for name in question.controllers() for kwh in sizes)
    required = question.rule.compliance_pct
    budgets = [None] if required in (None, 100) else [None, Budget(80, required, question.rule.period)]
    for kwh, *constants in itertools.product([0, *sizes[::6]], (600, 1800, 7200), (0, 1), budgets):
        if "adaptive" in question.controllers():
            yield dataclasses.replace(question.design(kwh, controller="adaptive"), ceiling=Ceiling(*constants))


@pytest.mark.parametrize(
    ("preset", "rule"),
    [
        ("published", {}),
        ("commercial", {"limit": 4}),
        ("commercial", {"compliance_pct": 99, "period": "week"}),
        ("utility", {"compliance_pct": 98, "period": "month"}),
        ("utility", {"compliance_pct": 100}),
    ],
)
def test_the_estimate_is_near_and_no_scanned_design_beats_the_exact_answer(preset, rule):
    question = question_of(preset).changed(rule=rule)
    best = solve(question).recommended
    scanned = [each.added_cost for each in evaluate(question, list(scan(question))) if each.complies]
    assert best.complies and best.added_cost <= 1.01 * min(scanned)
    if preset != "published":
        assert solve(question.estimate).recommended.added_cost == pytest.approx(best.added_cost, rel=0.05)
