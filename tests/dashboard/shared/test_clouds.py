from pathlib import Path

import pytest

from dashboard.shared import clouds
from engine.sky.scores import CONTRACT, FIVE_MINUTES, LARGE_PLANT, QUARTER_HOUR, ROOF

ROOT = Path(__file__).parents[3]


def text_of(name):
    return " ".join((ROOT / name).read_text().replace("**", "").split())


@pytest.mark.parametrize("name", ["README.md", "docs/validation.md"])
def test_the_docs_quote_the_pages_scores(name):
    for words in (clouds.TYPICAL_MISS, clouds.RANGE_HELD):
        assert words in clouds.cloud_scores(3600)
        assert words in text_of(name)
        assert words not in clouds.cloud_scores(60)


def test_the_validation_tables_hold_the_scores():
    text = text_of("docs/validation.md")
    rows = {"50 MW, all sites": LARGE_PLANT, "Roof, all sites": ROOF}
    rows |= {"50 MW from 15-minute means": QUARTER_HOUR, "50 MW from 5-minute means": FIVE_MINUTES}
    for name, own in rows.items():
        errors = f"{own.error_pct} % | {own.bad_error_pct} %"
        cells = (name, own.months, f"{own.ratio:.2f}", errors, own.violations, own.in_range)
        assert f"| {' | '.join(map(str, cells))} |" in text
    assert f"{LARGE_PLANT.span} times its bottom for 50 MW and {ROOF.span} times" in text
    assert f"in {FIVE_MINUTES.in_range} of {FIVE_MINUTES.months} months" in clouds.cloud_scores(300)
    assert f"battery by {QUARTER_HOUR.error_pct} %, either way" in clouds.cloud_scores(900)
    assert f"| High | {CONTRACT.passed_at_high} of {CONTRACT.months} |" in text
    assert f"| Extreme | {CONTRACT.passed_at_extreme} of {CONTRACT.months} |" in text
