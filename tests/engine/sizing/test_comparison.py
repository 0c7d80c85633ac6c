"""Given designs are judged as given, and their figures are those of a plain loop."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine import GivenDesign, InputError, Study
from engine.battery import simulate
from engine.sizing.comparison import as_given
from engine.sizing.given import designs_text, read_designs
from engine.study.references import references, with_ids
from tests.naive import sizing as naive

RULE = engine.RampRule(limit=10, compliance_pct=95)
CELLS = engine.BatteryType(max_c_rate=1, round_trip_pct=90, soc_min_pct=10)
STEP_S = 10
DAYS = "plant.rated_kw=500&data.start=2021-07-12&data.end=2021-07-13&rule.compliance_pct=99&battery.max_c_rate=2"


def record(seed=0):
    kw = np.repeat(np.random.default_rng(seed).uniform(20, 95, 300), 30)[:8640]
    times = pd.date_range("2024-06-01", periods=kw.size, freq=f"{STEP_S}s", tz="UTC")
    return engine.Record.from_series(pd.Series(kw, times), "power"), kw


def compared(designs, cells=CELLS, rule=RULE, seed=0, **more):
    return engine.compare_designs(record(seed)[0], 100, designs, rule, cells, **more).designs


def looped_pct(kw, design):
    out = np.array(naive.battery(kw.tolist(), STEP_S, design)[0])
    return 100 * (1 - np.mean(np.abs(out[6:] - out[:-6]) > 10 + 1e-4))


def test_each_design_is_as_given_and_equals_a_plain_loop():
    tuned = "controller=adaptive,recovery_s=600,headroom=1,budget_pct=0,rest_pct=50,recharge_s=600"
    columns = compared(["kwh=3,kw=40", "kwh=6,kw=70,controller=held", f"kwh=2,kw=30,{tuned}", "kwh=9"])
    sizes = [(each.option.battery_kwh, each.option.battery_kw, each.option.controller) for each in columns]
    assert sizes == [(3, 40, "standard"), (6, 70, "held"), (2, 30, "adaptive"), (9, 9, "standard")]
    for column in columns:
        expected_pct = looped_pct(record()[1], column.option.design)
        assert column.margin_points == pytest.approx(expected_pct - 95)
        assert column.passed == (expected_pct >= 95)
    assert {each.passed for each in columns} == {True, False}


def test_six_designs_share_one_pass(monkeypatch):
    passes = []
    real = simulate._passes

    def counted(power, designs, *more, **named):
        passes.append(len(designs))
        return real(power, designs, *more, **named)

    monkeypatch.setattr(simulate, "_passes", counted)
    compared([f"kwh={n},kw=50,controller={('standard', 'held')[n % 2]}" for n in range(1, 7)], seed=31)
    assert passes == [12]  # each also at the end of its life


def test_a_quote_replaces_the_price_and_an_owned_battery_has_none():
    prices = engine.Prices(battery_per_kwh=400, battery_install=0, energy_price=0.05)
    usual, quoted, owned = compared(["kwh=5,kw=50", "kwh=5,kw=50,price=4000", "kwh=5,kw=50,price=owned"], prices=prices)
    assert [each.option.battery_price for each in (usual, quoted, owned)] == [2000, 4000, 0]
    assert quoted.option.yearly_cost.battery == pytest.approx(2 * usual.option.yearly_cost.battery)
    assert owned.is_owned and owned.option.yearly_cost.total == pytest.approx(usual.option.yearly_cost.lost_energy)
    assert len({each.name for each in (usual, quoted, owned)}) == 3


def test_the_best_controller_is_no_dearer_than_any_that_passes():
    prices = engine.Prices(energy_price=0.05)
    names = ("best", "standard", "held", "guarantee", "window")
    best, *others = compared([f"kwh=4,kw=60,controller={name}" for name in names], prices=prices)
    assert best.passed and (best.option.battery_kwh, best.option.battery_kw) == (4, 60)
    assert best.option.cost <= min(each.option.cost for each in others if each.passed)
    without, curtailing = compared(["kwh=0,controller=best", "kwh=0"], prices=prices)
    assert not without.option.battery and curtailing.option.strategy == "curtail"
    assert without.margin_points > curtailing.margin_points


def test_capacity_fades_in_a_line_and_is_renewed():
    cells = CELLS.replace(ageing=True, calendar_years=10, cycle_life=10**7, end_of_life_pct=50)
    (new,) = compared(["kwh=5,kw=80"])
    assert {(each.capacity_pct, each.worst_period_pct) for each in new.by_year()} == {
        (100, new.option.worst_period_pct)
    }
    required_pct = new.option.worst_period_pct - 0.5
    (column,) = compared(["kwh=5,kw=80"], cells, RULE.replace(compliance_pct=required_pct))
    years = column.by_year()
    assert [each.year for each in years] == list(range(1, 26))
    assert [years[n].capacity_pct for n in (0, 3, 9, 10, 24)] == pytest.approx([95, 80, 50, 95, 75])
    for year in years[3], years[9]:
        faded = column.option.design.faded(year.capacity_pct / 100)
        assert year.worst_period_pct == pytest.approx(looped_pct(record()[1], faded))
    assert column.passed is False and years[9].passed is False
    assert column.margin_points == pytest.approx(years[9].worst_period_pct - required_pct)


def test_harder_cases_are_the_same_design_under_other_settings():
    offer = "kwh=60,kw=200,controller=standard"
    designs = f"{offer}; {offer},plant.cloud_speed_m_s=20; {offer},data.variability=extreme; kwh=48,kw=200"
    study = Study.from_query(DAYS).replace({"compare.designs": designs, "plant.cloud_speed_m_s": 10})
    column, *others = engine.compare_study(study).designs
    assert [each.cause for each in column.stresses] == ["faster_clouds", "rougher_clouds", "end_of_life"]
    expected = [each.option.worst_period_pct for each in others]
    assert [each.worst_period_pct for each in column.stresses] == pytest.approx(expected)
    assert others[0].differs == {"plant.cloud_speed_m_s": 20} and not column.differs
    just = study.replace({"compare.designs": offer, "rule.compliance_pct": column.option.worst_period_pct - 1e-6})
    assert engine.compare_study(just).designs[0].fails_first.cause == "faster_clouds"


def test_the_opening_columns_are_sizings_and_can_be_written_down():
    study = Study.from_query(f"{DAYS}&battery.controller=best&prices.energy_price=0.05")
    sizing = engine.size_study(study)
    columns = engine.compare_study(study, stressed=False).designs
    assert columns[0].name == "No control" and columns[-1].option.design == sizing.recommended.design
    for option in (sizing.recommended, sizing.best_without_battery, *sizing.finalists):
        written = study.replace({"compare.designs": as_given(option.design, "Again").text()})
        assert engine.compare_study(written, stressed=False).designs[0].option.design == option.design


def test_a_pinned_study_opens_as_two_columns():
    pinned = Study.from_query(DAYS).replace({"rule.compliance_pct": None, "rule.limit": 5})
    study = Study.from_query(DAYS).replace({"sizing.pinned": pinned.to_query()})
    before, after = engine.compare_study(study, stressed=False).designs
    assert before.option.design == engine.size_study(pinned).recommended.design
    assert after.option.design == engine.size_study(study).recommended.design
    assert (before.name, before.differs) == ("Pinned", {"rule.limit": 5, "rule.compliance_pct": None})


def test_a_columns_own_data_travels_with_the_study():
    study = Study.from_values({"compare.designs": f"kwh=1; kwh=2,data.dataset={'a' * 32}"})
    assert [each.id for each in references(study)] == ["a" * 32]
    moved = with_ids(study, {("dataset", "a" * 32): "b" * 32})
    assert moved.compare.designs == f"kwh=1; kwh=2,data.dataset={'b' * 32}"


def test_any_name_survives_the_text():
    designs = [GivenDesign(name=name, kwh=1.5) for name in ("A, kw=3; B", "80 %2C <b>", "x=y")]
    assert read_designs(designs_text(designs)) == designs
    assert read_designs("name=Offer A, revised, kwh=5")[0].name == "Offer A, revised"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kw=5", "capacity in kWh"),
        ("kwh=5,000", "must be a number, not '5,000'"),
        ("kwh=5,price=2,400,000", "Price must be a number"),
        ("kwh=-1", "Capacity must be from 0"),
        ("kwh=5,kwh=6", "given twice"),
        ("kwh=5,size=3", "no key 'size'"),
        ("kwh=0,price=5", "no battery to have"),
        ("kwh=5,controller=none", "uses no battery"),
        ("kwh=5,nowcast=true", "hit rate"),
        ("kwh=5,controller=epri", "block means"),
        ("kwh=5,rule.limit=-3", "Design 1: .*must be"),
        ("kwh=5,plant.rated_kw=3", "cannot differ"),
        ("kwh=1;" * 7, "At most 6"),
    ],
)
def test_a_wrong_design_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        compared([text])
