import numpy as np
import pandas as pd
import pytest

from engine.reading import Question


def table(header, *cells, sep=","):
    rows = [sep.join([f"2024-06-01 {hour:02}:00", *(each[hour % len(each)] for each in cells)]) for hour in range(24)]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Day-ahead (EUR/MWh)", ["250", "-99"]),
        ("price_eur_per_mwh", ["250", "-99"]),
        ("spot_eur_mwh", ["250", "-99"]),
        ("LMP [$/MWh]", ["250", "-99"]),
        ("Unit rate (p/kWh)", ["25", "-9.9"]),
        ("Arbeitspreis in Cent/kWh", ["25", "-9.9"]),
        ("Pris (öre/kWh)", ["25", "-9.9"]),
        ("Precio (€/kWh)", ["0.25", "-0.099"]),
        ("price per kWh", ["0.25", "-0.099"]),
        ("price_kwh", ["0.25", "-0.099"]),
    ],
)
def test_prices_in_any_usual_unit_keep_their_sign_and_are_no_measurement(read, name, cells):
    text = table(f"time,{name}", cells)
    record = read(text, quantity="price").record()
    assert record.quantity == "price"
    assert record.read(0, 2) == pytest.approx([0.25, -0.099])
    for role in (None, "pv", "load"):
        with pytest.raises(Question, match="holds prices") as asked:
            read(text, role=role)
        assert next(iter(asked.value.choices)) == "price"


def test_one_file_gives_its_load_or_its_prices_as_asked(read):
    header = "time;Feed-in (ct/kWh);Consumption (kWh);Cost (EUR);Import (ct/kWh)"
    text = table(header, ["7,5"], ["0,4", "0,6"], ["0,1"], ["30,0"], sep=";")
    assert [column.name for column in read(text).info.columns] == ["Consumption (kWh)"]
    prices = read(text, quantity="price")
    assert [prices.record(each.name).read(0, 1)[0] for each in prices.info.columns] == pytest.approx([0.3, 0.075])
    assert not prices.info.warnings


def test_a_price_without_a_unit_is_asked_about_unless_it_can_only_be_per_kwh(read):
    small = read(table("time,price", ["0.1", "0.35"]), quantity="price")
    assert small.record().read(0, 2).tolist() == [0.1, 0.35]
    assert any("names no unit" in note for note in small.info.notes)
    text = table("time,price", ["250", "120"])
    with pytest.raises(Question, match="In which unit") as asked:
        read(text, quantity="price")
    found = [read(text, quantity="price", unit=unit).record().read(0, 1)[0] for unit in asked.value.choices]
    assert found == pytest.approx([250, 2.5, 0.25])


@pytest.mark.parametrize("name", ["Phase C kWh", "Phase C/kWh", "Energy/kWh"])
def test_a_measurement_is_not_taken_for_a_price(read, name):
    with pytest.raises(Question, match="No column is named like a price"):
        read(table(f"time,{name}", ["1", "2"]), quantity="price")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time;Prix (c€/kWh)", ["25", "-9,9"]),
        ("time;Prix (cts €/kWh)", ["25", "-9,9"]),
        ("time;Price per kWh (pence)", ["25", "-9.9"]),
        ("time;Price per kWh (p)", ["25", "-9.9"]),
        ("time;Price per kWh\n;ct", ["25", "-9.9"]),
        ("time;Price per kWh", ["25p", "-9.9p"]),
        ("time;Price CT ($/kWh)", ["0.25", "-0.099"]),
        ("time;Price (EUR/MWhe)", ["250", "-99"]),
        ("time;Price (EUR/MWh)\n;€", ["250", "-99"]),
        ("time;Price (EUR/MWh)", ["€250.00", "€-99.00"]),
        ("time;Price ($/MWh)", ["$250.00", "-$99.00"]),
        ("time;Price ($/MWh)", ["$250.00", "($99.00)"]),
        ("time;Price per MWh", ["250 EUR", "-99 EUR"]),
        ("time;Preis pro kWh in Cent", ["25", "-9,9"]),
        ("time;Prix par MWh", ["250 €", "-99 €"]),
        ("time;Preis", ["0,25 €", "-0,099 €"]),
        ("time;Preis", ["250 €/MWh", "-99 €/MWh"]),
        ("Prices in ct/kWh\ntime;price", ["25", "-9.9"]),
        ("Unit: EUR/MWh\ntime;price", ["250", "-99"]),
        ("With a grid fee of 8 ct/kWh\ntime;price", ["0.25", "-0.099"]),
    ],
)
def test_a_currency_or_its_cents_wherever_they_are_written(read, header, cells):
    assert read(table(header, cells, sep=";"), quantity="price").record().read(0, 2) == pytest.approx([0.25, -0.099])


def test_cents_in_the_cells_are_not_taken_for_whole_money(read):
    with pytest.raises(Question, match="In which unit"):
        read(table("time,price", ["1.5p", "0.9p"]), quantity="price")
    with pytest.raises(Question, match="'25p' is not a number"):
        read(table("time,price (£/kWh)", ["£0.25", "25p"]), quantity="price")


def test_money_is_no_measurement(read):
    assert read(table("time,Load (kW),Paid", ["2"], ["$0.50"])).info.columns[0].name == "Load (kW)"
    with pytest.raises(Question, match="is not a number"):
        read(table("time,Load (kW)", ["2", "3", "$4"]))


def test_a_header_with_winter_and_summer_time_is_the_local_clock(read):
    record = read(table("MTU (CET/CEST),Day-ahead Price [EUR/MWh]", ["250", "90"]), quantity="price").record()
    assert record.time(0).isoformat() == "2024-06-01T00:00:00+02:00"


def test_several_prices_are_asked_about(read):
    text = table("time,DK1 (EUR/MWh),DK2 (EUR/MWh),Feed-in (EUR/MWh)", ["50", "61.5"], ["55", "60"], ["5"])
    with pytest.raises(Question, match="several prices") as asked:
        read(text, quantity="price")
    assert list(asked.value.choices) == list(asked.value.sketches) == ["DK1 (EUR/MWh)", "DK2 (EUR/MWh)"]
    assert read(text, quantity="price", column="DK2").record().read(0, 1) == pytest.approx([0.055])


def test_the_parts_of_a_nodal_price_are_not_the_price(read):
    header = "time,Energy ($/MWHr),Marginal Cost Congestion ($/MWHr),Losses ($/MWHr),LBMP ($/MWHr)"
    dataset = read(table(header, ["40", "45"], ["3"], ["1"], ["44", "49"]), quantity="price")
    assert dataset.record().read(0, 2) == pytest.approx([0.044, 0.049])


@pytest.mark.parametrize(
    ("header", "cell", "unit", "currency"),
    [
        ("time;Price (EUR/MWh)", "25", None, "€"),
        ("time;SpotPriceDKK", "25", "per MWh", "DKK"),
        ("time;Unit rate (p/kWh)", "25", None, "£"),
        ("time;RRP (A$/MWh)", "25", None, "A$"),
        ("time;Price per kWh", "$0.25", None, "$"),
        ("Prices in CHF/kWh\ntime;price", "0.25", None, "CHF"),
        ("time;price", "25", "SEK/MWh", "SEK"),
        ("time;Price in Europe (ct/kWh)", "25", None, ""),
    ],
)
def test_prices_keep_their_currency(read, header, cell, unit, currency):
    assert read(table(header, [cell], sep=";"), quantity="price", unit=unit).info.columns[0].currency == currency


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_price_that_is_left_out_repeats_the_one_before_but_not_for_a_day(read, stamps):
    times = pd.date_range("2024-06-01", periods=96, freq="h", tz="Asia/Kolkata")
    kept = [*range(10), *range(13, 40), *range(70, 96)]
    text = "time,Price (INR/kWh)\n" + "".join(f"{times[row].isoformat()},{row}\n" for row in kept)
    prices = read(text, quantity="price", stamps=stamps).record().read()
    assert prices[8:15].tolist() == [8, 9, 9, 9, 9, 13, 14]
    assert len(prices) == 96 and np.isnan(prices[40:70]).all()
