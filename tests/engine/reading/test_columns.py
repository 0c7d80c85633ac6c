"""Which column is the main one, in which unit, and when the reader asks."""

import random

import numpy as np
import pandas as pd
import pytest

from engine.reading import Question
from tests.engine.reading.samples import notes_of, sunny, total_of, values_of

TIMES = pd.date_range("2024-06-20", periods=72, freq="h")
_RANDOM = np.random.default_rng(0)
CLEAR = sunny(TIMES, peak=1)
PV = np.round(5 * CLEAR * _RANDOM.uniform(0.4, 1, 72), 3)
LOAD = np.round(_RANDOM.uniform(0.4, 1.6, 72), 3)
OTHER = np.round(_RANDOM.uniform(0.1, 0.5, 72), 3)
DAY = (TIMES.hour >= 7) & (TIMES.hour < 22)
USED, BOUGHT, SOLD = np.minimum(PV, LOAD), np.maximum(LOAD - PV, 0), np.maximum(PV - LOAD, 0)


def csv(columns, title=""):
    return title + pd.DataFrame({"time": TIMES, **columns}).to_csv(index=False, float_format="%.5f")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("pv", "load", "others"),
    [
        ("Fotovoltaico (kW)", "Utenze (kW)", {}),
        ("Aurinko (kW)", "Kiinteistö (kW)", {}),
        ("Φωτοβολταϊκά (kW)", "Κατανάλωση (kW)", {}),
        ("Generation (kW)", "Windsor low voltage feeder (kW)", {"Wind generation (kW)": 9 * OTHER}),
        ("Solar (kW)", "Discount store demand (kW)", {"Air source heat pump (kW)": OTHER}),
        ("光伏发电功率(kW)", "负载功率(kW)", {"上网功率(kW)": SOLD, "购电功率(kW)": BOUGHT}),
        ("Production (kWh)", "Consumption (kWh)", {"Self Consumption (kWh)": USED, "Export (kWh)": SOLD}),
        ("PV-Erzeugung / kW", "Hausverbrauch / kW", {"Eigenverbrauch / kW": USED, "Netzbezug / kW": BOUGHT}),
        ("Produzione (kW)", "Consumo (kW)", {"Autoconsumo (kW)": USED}),
        ("P_AC (kW)", "P_load (kW)", {"P_DC (kW)": 1.04 * PV, "Q (kvar)": OTHER, "PV forecast (kW)": 5 * CLEAR}),
        ("House PV (kW)", "House (kW)", {"PV consumption (kW)": USED, "Battery (kW)": OTHER}),
        ("pvPowerKW", "loadPowerkW", {"gridImportKw": BOUGHT}),
        ("Total PV (kW)", "Site load (kW)", {"PV east (kW)": 0.3 * PV, "PV west (kW)": 0.7 * PV}),
        ("PV park (kW)", "Load (kW)", {"PV roof (kW)": 0.3 * PV, "PV barn (kW)": 0.7 * PV}),
        ("AC output (kW)", "AC load (kW)", {"UPS output (kW)": OTHER, "Spare (kW)": 0 * PV}),
        ("Power (kW)", "Usage (kWh)", {"Daily yield (kWh)": PV.reshape(3, 24).cumsum(axis=1).ravel().round(1)}),
        ("AC power (kW)", "Costa load (kW)", {"PV power (kW)": 1.04 * PV, "Puissance CC (kW)": 1.04 * PV}),
        ("Yield (kWh)", "Usage (kWh)", {"Total yield (kWh)": 900 + PV.cumsum(), "Gas usage (kWh)": 9 * OTHER}),
    ],
)
def test_pv_and_load_among_other_columns(read, pv, load, others, order):
    columns = {pv: PV, load: LOAD} | others
    content = csv(dict(list(columns.items())[::order]))
    for role, name, values in ((None, pv, PV), ("pv", pv, PV), ("load", load, LOAD)):
        dataset = read(content, role=role)
        assert (dataset.info.columns[0].name, total_of(dataset)) == (name, pytest.approx(values.sum()))


UNRELATED = {
    "Price (EUR/kWh)": OTHER, "Tarif (ct/kWh)": 90 * OTHER, "Spot": 300 * OTHER, "Cena (zł/kWh)": OTHER,
    "Cost (€)": OTHER, "CO2 (g/kWh)": 900 * OTHER, "QF": (OTHER > 0.4) * 1, "PV power flag": (OTHER > 0.3) * 1,
    "Messstelle": [4_012_345_678_901] * 72, "meter_id": [17] * 72, "ts": TIMES.as_unit("s").asi8, "n": range(7, 79),
    "Site": ["North Field Solar Park"] * 72, "Remark": ["ok", "estimated by grid operator"] * 36,
    "Clear sky GHI (W/m2)": 1000 * CLEAR, "ghi_cs": 1000 * CLEAR, "ClearskyGHI": 1000 * CLEAR, "Unom": [230] * 72,
}  # fmt: skip


@pytest.mark.parametrize("seed", range(40))
def test_unrelated_columns_and_their_order_never_change_the_result_silently(read, seed):
    rng = random.Random(seed)
    name, values, options = rng.choice(
        [
            ("PV (kW)", PV, {}), ("Power (W)", 1000 * PV, {"role": "pv"}), ("GHI", 200 * PV, {}),
            ("Verbrauch (kWh)", LOAD, {}), ("Power (kW)", LOAD, {"role": "load"}),
            ("Consumption", LOAD, {"unit": "kWh"}),
            ("value", PV, {"quantity": "power", "unit": "kW"}), ("X7", 200 * PV, {"quantity": "ghi"}),
        ]
    )  # fmt: skip
    alone = read(csv({name: values}), **options)
    columns = [("time", TIMES), (name, values), *rng.sample(sorted(UNRELATED.items()), rng.randint(1, 5))]
    rng.shuffle(columns)
    content = pd.DataFrame(dict(columns)).to_csv(index=False, float_format="%.5f")
    try:
        dataset = read(content, **options)
    except Question as asked:
        assert (name, asked.field) == ("X7", "column") and name in asked.choices
        dataset = read(content, column=name, **options)
    assert (values_of(dataset), dataset.info.start_ns) == (values_of(alone), alone.info.start_ns)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Inverter 1 (kW)": PV, "Inverter 2 (kW)": 2 * PV}, {}),
        ({"PV east (kW)": PV, "PV west (kW)": 1.02 * PV}, {}),
        ({"Hall load (kW)": LOAD, "Office load (kWh)": OTHER}, {"role": "load"}),
        ({"Meter A (kWh)": LOAD, "Meter B (kWh)": OTHER}, {}),
        ({"Demand high (kW)": LOAD, "Demand low (kW)": OTHER}, {}),
        ({"PV roof (kW)": PV, "GHI": 200 * PV}, {"role": "load"}),
        ({"Dzień (kWh)": LOAD * DAY, "Noc (kWh)": LOAD * ~DAY}, {"role": "load"}),
        ({"PV (kW)": PV, "Water works (kW)": LOAD}, {"role": "load"}),
        ({"k1": 200 * PV, "k2": 60 * PV}, {"quantity": "ghi"}),
        ({"GHI satellite": 1000 * CLEAR, "GHI ground": 200 * PV}, {}),
    ],
)
def test_what_nothing_tells_apart_is_asked_with_a_sketch_of_each(read, columns, options):
    with pytest.raises(Question) as asked:
        read(csv(columns), **options)
    assert asked.value.field == "column" and set(columns) <= set(asked.value.choices) == set(asked.value.sketches)
    for name, values in columns.items():
        assert asked.value.sketches[name].heights == pytest.approx(values / values.max(), abs=1e-3)
        assert read(csv(columns), column=name, **options).info.columns[0].name == name


def test_the_sum_is_among_the_answers(read):
    content = csv({"Inverter 1 (kW)": PV, "Inverter 2 (W)": 2000 * PV})
    with pytest.raises(Question) as asked:
        read(content)
    total = next(value for value, label in asked.value.choices.items() if label == "Their sum")
    assert total_of(read(content, column=total)) == pytest.approx(3 * PV.sum())


def test_registers_with_empty_cells_are_added_on_request(read):
    content = csv({"Dzień (kWh)": np.where(DAY, LOAD, np.nan), "Noc (kWh)": np.where(DAY, np.nan, LOAD)})
    assert values_of(read(content, column="Dzień (kWh) + Noc (kWh)")) == pytest.approx(LOAD)


def test_twin_inverters_are_warned_of(read):
    dataset = read(csv({"Inv1 (kW)": PV, "Inv2 (kW)": 1.03 * PV}))
    assert "Inv1 (kW) + Inv2 (kW)" in dataset.info.warnings[0]


@pytest.mark.parametrize("unit", ["kW", "kWh"])
def test_an_answer_goes_to_the_column_that_was_asked_about(read, unit):
    content = csv({"Export (kWh)": SOLD, "Grid power (kW)": BOUGHT, "Solar": PV})
    with pytest.raises(Question, match="'Solar'"):
        read(content)
    assert read(content, unit=unit).info.columns[0].name == "Solar"


@pytest.mark.parametrize(
    "columns",
    [
        {"P L1 (kW)": LOAD / 2, "P L2 (kW)": LOAD / 4, "P L3 (W)": 250 * LOAD, "U L1 (V)": 230 + OTHER},
        {f"Active Power Phase {x} [kW]": LOAD / 3 for x in "ABC"},
        {f"Active energy kWh ({x})": LOAD / 3 for x in "ABC"},
        {f"{x}PhasePowerKW": LOAD / 3 for x in "abc"},
        {"Wirkleistung (kW)": LOAD, **{f"Wirkleistung L{x} (kW)": LOAD / 3 for x in "123"}},
        {"Total power (kW)": LOAD, **{f"L{x} power (kW)": LOAD / 3 for x in "123"}},
        {"Bezug HT (kWh)": LOAD * DAY, "Bezug NT (kWh)": LOAD * ~DAY, "Einspeisung (kWh)": SOLD},
        {"1.8.1 (kWh)": LOAD * DAY, "1.8.2 (kWh)": LOAD * ~DAY, "2.8.1 (kWh)": SOLD, "2.8.2 (kWh)": 0 * SOLD},
        {"Peak usage (kWh)": LOAD * DAY / 2, "Shoulder usage (kWh)": LOAD * DAY / 2,
         "Off-peak usage (kWh)": LOAD * ~DAY},
        {"electricity_1 (kWh)": LOAD * DAY, "electricity_2 (kWh)": LOAD * ~DAY, "electricity_returned_1 (kWh)": SOLD},
        {"Consumo punta (kWh)": LOAD * DAY, "Consumo valle (kWh)": np.where(DAY, np.nan, LOAD)},
        {"Prelievo F1 (kWh)": LOAD * DAY, "Prelievo F2 (kWh)": 0 * LOAD, "Prelievo F3 (kWh)": LOAD * ~DAY},
    ],
)  # fmt: skip
def test_parts_are_added(read, columns):
    assert total_of(read(csv(columns))) == pytest.approx(LOAD.sum(), rel=1e-4)


def test_a_gap_in_one_phase_is_a_gap(read):
    holed = np.where(np.arange(72) == 5, np.nan, LOAD)
    assert values_of(read(csv({"L1 (kW)": LOAD, "L2 (kW)": holed})))[4:7] == pytest.approx(
        [2 * LOAD[4], None, 2 * LOAD[6]]
    )


def test_counters_that_report_only_while_they_run_are_added(read):
    rows = [
        f"sensor.import_tariff_{number},{start + (LOAD * runs)[:row].sum():.3f},{TIMES[row]}"
        for number, start, runs in ((1, 5000, DAY), (2, 800, ~DAY))
        for row in range(72)
        if runs[row] or runs[row - 1]
    ]
    dataset = read("\n".join(["entity_id,state,last_changed", *rows]), unit="kWh")
    assert total_of(dataset) == pytest.approx(LOAD[:-1].sum()) and "steps back" not in notes_of(dataset)


@pytest.mark.parametrize(
    ("title", "name", "per_kilo"),
    [
        ("All values in kWh\n", "Production", 1),
        ("Plant,Roof (9.8 kWp)\nEnergy report [Wh]\n\n", "Production", 1000),
        ("Anlage: 10 kW Dach\nWerte in W\n", "Leistung", 1000),
        ("単位：ｋＷｈ\n", "発電量", 1),
        ("# Pac: AC power at the inverter (MW)\n", "Pac", 0.001),
        ("# GLO - global horizontal irradiation [MJ/m2]\n", "GLO", 3.6),
        ("# SWD  short-wave flux (kW/m^2)\n", "SWD", 1),
        ("", "発電量（ｋＷｈ）", 1),
        ("", "発電電力【㎾】", 1),
        ("", "発電量kWh", 1),
        ("", "日射量(MJ/㎡)", 3.6),
        ("", "全天日射量(0.01MJ/m2)", 360),
        ("", "energyProducedWh", 1000),
        ("", "ActivePowerMW", 0.001),
        ("", "kWhGenerated", 1),
        ("", "generationkwh", 1),
        ("", "GHI (MJ)", 3.6),
        ("", "GHI (MJ/m^2/hr)", 3.6),
    ],
)
def test_a_stated_unit(read, title, name, per_kilo):
    assert total_of(read(csv({name: PV / 5 * per_kilo}, title))) == pytest.approx(PV.sum() / 5, rel=2e-3)


@pytest.mark.parametrize("title", ["System size (kW),5\n", "Plant: 5 kW roof\n", "Power: 5 kW\n", "Roof W\n"])
def test_a_rating_in_the_title_is_no_unit(read, title):
    with pytest.raises(Question, match="In which unit"):
        read(csv({"Power": 1000 * PV}, title))


def test_irradiance_that_peaks_near_three_is_a_question(read):
    content = csv({"GHI": 3.3 * CLEAR})
    with pytest.raises(Question, match="Which unit") as asked:
        read(content)
    assert "MJ/m2" in asked.value.choices
    assert total_of(read(content, unit="MJ/m2")) == pytest.approx(3.3 * CLEAR.sum() / 3.6)


def test_a_unit_for_the_main_column_leaves_the_stated_units_of_the_others(read):
    dataset = read(csv({"PV (kW)": 1000 * PV, "Load (kW)": LOAD}), column="PV (kW)", unit="W")
    assert dataset.record().read() == pytest.approx(PV)
    assert dataset.record("Load (kW)").read() == pytest.approx(LOAD)
