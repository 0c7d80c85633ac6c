"""Whatever is entered within the declared ranges, each page and tab gives a sound answer or a clear error."""

import pytest

from tests.any_settings import check, drawn_values, parts, short_records

pytestmark = pytest.mark.exhaustive

SEEDS = (0, 1, 3, 8)


@pytest.fixture(scope="module")
def drawn(home):
    datasets = short_records()
    return [drawn_values(seed, datasets) for seed in SEEDS]


@pytest.mark.parametrize("part", parts())
def test_any_settings_give_an_answer_or_a_clear_error(part, drawn):
    views = [check(parts()[part], values) for values in drawn]
    assert any(views), "Every draw was refused, so nothing was checked."
