"""Made-up weather under made-up rules, and what the slow loops make of an output."""

import math

import numpy as np
import pytest
from hypothesis import strategies as st

from engine.ramps.rule import MEASURES, RampLimit, RampRule, RuleTerms
from engine.series.record import Record
from tests.naive import ramps as naive


def weather(seed, size, rated_kw):
    """Stretches of cloud, steady sun, night and gap."""
    rng, pieces = np.random.default_rng(seed), []
    while sum(map(len, pieces)) < size:
        length, kind = rng.integers(1, 160), rng.choice(["cloud", "cloud", "jumps", "steady", "night", "night", "gap"])
        pieces.append(
            {
                "cloud": np.clip(rng.random() + np.cumsum(rng.normal(0, 0.02, length)), 0, 1.2),
                "jumps": np.repeat(rng.random(length), 9)[:length],
                "steady": np.full(length, rng.random()),
                "night": np.zeros(length),
                "gap": np.full(length // 20 + 1, math.nan),
            }[kind]
        )
    return np.concatenate(pieces)[:size] * rated_kw


@st.composite
def scenes(draw):
    step_s, rated_kw = draw(st.sampled_from([0.1, 0.5, 1, 7, 10, 60])), draw(st.sampled_from([1.0, 10.0, 1e6]))
    values = weather(draw(st.integers(0, 10**6)), draw(st.sampled_from([1, 2, 90, 900])), rated_kw)
    # Midnight falls inside the record, and the clock's minutes do not start with it.
    start_s = 86_400 - round(step_s * len(values) * 0.4) - 13
    record = Record.from_values(values, np.datetime64("2024-05-01") + np.timedelta64(start_s, "s"), step_s, "power")
    rule = RampRule(
        limit=draw(st.sampled_from([2, 10, 77])),
        limit_down=draw(st.sampled_from([None, 5, 130])),
        measure=draw(st.sampled_from(list(MEASURES))),
        window_s=draw(st.sampled_from([60, 60, 25, 170])),
        also_limits=draw(st.sampled_from(["", "", "3.1 %/s", "13 %/100 s down; 4.3 %/10 s"])),
        direction=draw(st.sampled_from(["both", "both", "up", "down"])),
        tolerance_pct=draw(st.sampled_from([0, 0, 15])),
    )
    return record, start_s, rule.terms(rated_kw)


@pytest.fixture(scope="module", autouse=True)
def one_day_a_chunk():
    """So that every carried state crosses from one chunk to the next."""
    whole = Record.chunks
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Record, "chunks", lambda record, label="", samples=0, first_day=0: whole(record, label, 1, first_day)
        )
        yield


def at_rates(up_kw_s, down_kw_s):
    return RuleTerms((RampLimit(60, up_kw_s, down_kw_s),), 10.0)


def expected_scores(scene, out):
    (record, start_s, terms), out = scene, np.asarray(out).tolist()
    rise, fall = (rate * record.step_s * terms.widening for rate in (terms.up_kw_s, terms.down_kw_s))
    scores = naive.score(out, record.step_s, rise, fall, 1e-6 * terms.rated_kw)
    return scores | naive.measured(terms, record.read().tolist(), out, record.step_s, start_s)


def assert_totals(days, expected, rated_kw):
    for name, value in expected.items():
        counted = name.startswith(("steps", "measured", "counted", "short"))
        assert days.summed()[name] == pytest.approx(value, rel=1e-9, abs=0 if counted else 1e-9 * rated_kw), name
