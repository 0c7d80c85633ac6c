import numba
import numpy as np
import pytest

from dashboard.studies.results import build_view
from engine.battery import control
from engine.errors import InputError
from engine.money.periods import parse_periods
from engine.ramps.rule import RampRule
from engine.runtime import progress, work
from engine.runtime.settings import MB
from engine.self_use import summaries
from engine.self_use.case import case_for
from engine.self_use.comparisons import by_dispatch
from engine.self_use.days import day_trace
from engine.self_use.ideal import ideal_books
from engine.self_use.kernels import run_batteries
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.sweep import by_day, sweep
from engine.series.record import Record
from engine.study.model import Study


def case_over(days, **options):
    hours = np.arange(24 * days)
    kw = np.maximum(-np.cos(hours * np.pi / 12), 0) * np.random.default_rng(days).uniform(1, 9, hours.size)
    pv = Record.from_values(kw, "1991-01-01", 3600, "power")
    chosen = SelfUseOptions(profile="evening", battery_kwh=20, import_periods="17-21 0.5", other_limits=(), **options)
    return case_for(pv, 10, None, RampRule(), chosen)


@pytest.mark.parametrize("options", [{"dispatch": "ideal"}, {"dispatch": "prices", "demand_charge": 9}])
def test_thirty_years_are_refused_to_a_visitor_where_they_do_not_fit_and_one_is_offered(options):
    with work.for_visitor():
        with (
            pytest.raises(InputError, match=r"over 30 years .* MB of memory") as raised,
            case_over(10_950, **options).bounded(),
        ):
            pass
        assert raised.value.remedy.changes == {"data.start": "2019-12-25"}
        with case_over(10_950, dispatch="prices").bounded(), case_over(365, **options).bounded():
            pass


def test_a_dispatch_that_does_not_fit_is_left_out_of_the_comparison(monkeypatch):
    monkeypatch.setenv("SUNRAMP_MAX_STUDY_MB", "20")
    assert list(by_dispatch(case_over(3))) == ["surplus", "prices"]


def test_the_tariff_tab_holds_the_memory_of_the_ideal_dispatch_that_it_compares(empty_home, monkeypatch):
    study = Study.from_values({"data.start": "2021-06-01", "data.end": "2021-06-03", "use.battery_kwh": "10"})
    solved_with = []

    def solve(*arguments):
        solved_with.append(work._room._held_bytes)
        return ideal_books(*arguments)

    monkeypatch.setattr("engine.self_use.sweep.ideal_books", solve)
    monkeypatch.setattr("engine.self_use.effort._SWEEP_BYTES", 60 * MB)
    with work.for_visitor():
        build_view("/self-consumption", "tariff", study)
    assert len(solved_with) == 1 and solved_with[0] > 60 * MB


def test_spans_give_the_books_of_one_run(empty_home, monkeypatch):
    def books(case):
        arguments = case.premises, case.limit, case.systems()
        last = day_trace(case, case.premises.pv.dates[-2])
        return [sweep(case.premises, [case.limit], case.systems())[0].bill[0], *by_day(*arguments).bill, *last.held_kwh]

    options = {"dispatch": "prices", "demand_charge": 9}
    whole = books(case_over(40, **options))
    monkeypatch.setattr(summaries, "_SPAN_DAYS", 9)
    monkeypatch.setattr("engine.runtime.cache.load", lambda *_, **__: None)
    assert len(summaries.spans(case_over(40).premises)) == 5
    assert books(case_over(40, **options)) == pytest.approx(whole)


def test_a_year_of_planning_can_be_cancelled_after_each_month(empty_home):
    case, reports = case_over(365, dispatch="prices"), []
    with progress.listening(lambda _, label: reports.append(label)):
        sweep(case.premises, [case.limit], case.systems())
    assert reports.count("Running the batteries") >= 12


def test_a_period_holds_each_time_once_however_often_it_is_named():
    (period,) = parse_periods("0-24 jan-dec mon-sun " * 90 + "0.4")
    assert [len(each) for each in (period.months, period.days, period.quarters)] == [12, 7, 96]


def test_the_home_battery_charges_and_discharges_as_the_shared_one_does():
    @numba.njit
    def delivered(surplus_kwh):
        cells = control.Cells(3.0, 0.8, -0.8, 0.0, 0.0, 0.9, 1 / 0.9, -0.9, -1 / 0.9)
        stored = total = 0.0
        for each in surplus_kwh:
            flow, stored = control.exchange(cells, stored, -each)
            total += max(flow, 0.0)
        return total

    pv, load = np.random.default_rng(0).gamma(1, 1, (2, 500))
    steps = np.column_stack([pv, pv, load, np.ones(500)])
    steps.flags.writeable = False
    own = run_batteries(steps, np.array([[1.0], [3.0], [0.8]]), 1.0, 0.9, np.zeros(1))
    assert own[3, 0] == pytest.approx(delivered(pv - load))
