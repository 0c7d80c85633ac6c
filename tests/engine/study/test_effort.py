import numpy as np
import pytest

from dashboard.shared.page import ANSWER
from dashboard.studies.results import next_view
from engine.errors import InputError
from engine.runtime import work
from engine.series import store
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.record import Site
from engine.sky.example import example_hours
from engine.study.comparison import compare_study
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.sizing import sizing_question


@pytest.fixture(scope="module", params=["ghi", "power"])
def thirty_years(request):
    year = example_hours()
    values = np.tile(year.read(), 30) * (50 if request.param == "power" else 1)
    column = Column(name="Plant", quantity=request.param, digest=f"thirty years of {request.param}")
    grid = {"start_ns": year.start_ns, "step_ns": year.step_ns, "length": values.size, "tz": year.tz}
    with store.scratch_folder() as folder:
        values.tofile(folder / "0.f8")
        info = DatasetInfo(name="Long", columns=[column], site=Site(25.8, -80.3), **grid)
        dataset = store.add_dataset(Dataset(info, folder), "owner")
    chosen = {"data.dataset": dataset, "data.generate": "true", "rule.compliance_pct": "99", "rule.period": "week"}
    return Study.from_values(PRESETS["utility"].values | chosen)


class Generated(Exception):
    pass


@pytest.fixture(autouse=True)
def stop_at_the_first_second(monkeypatch):
    def stop(*_):
        raise Generated

    monkeypatch.setattr("engine.sky.synthetic.fill", stop)


@pytest.mark.parametrize("path", ["/sizing", "/compare", "/days", "/cooling"])
def test_thirty_generated_years_are_refused_before_a_second_is_made(thirty_years, path):
    with work.for_visitor(), pytest.raises(InputError, match=r"over 30 years would take .* s of computing") as refused:
        next_view(path, ANSWER, thirty_years.to_query(), 0)
    assert refused.value.remedy.label.startswith("Use the last")


def search(study):
    return sizing_question(study).coverage


@pytest.mark.parametrize("start", [search, compare_study])
def test_the_years_that_a_refusal_offers_are_taken_and_so_are_five(thirty_years, start):
    with work.for_visitor():
        with pytest.raises(InputError) as refused:
            start(thirty_years)
        for changes in (refused.value.remedy.changes, {"data.start": "2046-01-01"}):
            with pytest.raises(Generated):
                start(thirty_years.replace(changes))


def test_each_search_counts_and_a_script_has_no_limit(thirty_years):
    five_years = thirty_years.replace({"data.start": "2046-01-01"})
    designs = "; ".join(f"sizing=recommended,rule.limit={limit}" for limit in range(5, 11))
    with work.for_visitor():
        with pytest.raises(InputError, match="Comparing these designs over 5 years"):
            compare_study(five_years.replace({"compare.designs": designs}))
        with pytest.raises(InputError, match="Sizing over 5 years"):
            sizing_question(five_years, searches=12)
    with pytest.raises(Generated):
        search(thirty_years)
