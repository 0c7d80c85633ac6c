import pandas as pd
import pytest

from dashboard.cli import main

PLANT = ("--rated-kw", 100, "--dc-kw", 160, "--round-trip", 0.88, "--battery-kwh", 200, "--battery-kw", 100)
RULE = ("--compliance", 99.5, "--period", "day")


@pytest.mark.parametrize("more", [(), ("--coupling", "dc"), ("--grid-charging",), ("--reserve-pct", 0)], ids=str)
def test_the_series_gives_the_revenue_and_the_same_verdict_from_the_check(sunramp, files, tmp_path, more):
    written = tmp_path / "series.csv"
    prices = ("--prices", files / "prices.csv")
    result = sunramp("hybrid", files / "light.csv", *PLANT, *RULE, *prices, *more, "--series", written)
    assert result["revenue_pv_only"] < result["revenue"] < result["revenue_without_rule"]
    assert result["revenue_without_rule"] < result["revenue_bound"] + 1e-9
    assert result["passed"] == ("--reserve-pct" not in more) == (result["reserve_pct"] > 0)
    assert result["clipped_kwh"] > result["recovered_kwh"] and (result["recovered_kwh"] > 0) == ("dc" in more)
    export = pd.read_csv(written).delivered_kw.to_numpy().reshape(-1, 60).mean(axis=1)
    assert export @ pd.read_csv(files / "prices.csv").iloc[:, 1] / 1000 == pytest.approx(result["revenue"])
    assert (export.min() < 0) == ("--grid-charging" in more)
    checked = sunramp("check", written, "--rated-kw", 100, *RULE)
    for key in ("passed", "violations", "compliance_pct", "worst_period_pct"):
        assert checked[key] == pytest.approx(result[key])


def test_the_text_is_in_the_prices_currency_and_says_what_flatters_it(sunramp, files, capsys):
    words = ["hybrid", files / "light.csv", *PLANT, *RULE, "--prices", files / "older.csv", "--currency", "€"]
    result = sunramp(*words, "--both-couplings")
    assert result["couplings"]["ac"]["revenue"] == result["revenue"] < result["couplings"]["dc"]["revenue"]
    assert main([*map(str, words[:-2]), "--both-couplings"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    earned = (result["revenue"] - result["revenue_pv_only"]) * 365 / 4
    assert f"earns €{float(f'{earned:.3g}'):,.0f} a year more than the PV alone. It keeps the rule" in printed
    assert "The prices are from another year" in printed and "The DC-coupled battery is ahead" in printed
    assert printed.count("$") == printed.count("and the battery's costs in $") == 1


def test_the_separate_battery_is_the_one_that_sizing_recommends(sunramp, files):
    shared = (files / "light.csv", *PLANT[:6], *RULE, "--max-c-rate", 2)
    separate = sunramp("hybrid", *shared, *PLANT[6:], "--price", 0.05, "--separate-battery")["separate_battery"]
    sized = sunramp("size", *shared, "--energy-price", 0.05)["recommended"]
    assert separate["battery_kwh"] == sized["battery_kwh"] > 0
    assert separate["yearly_cost"] == pytest.approx(sized["yearly_cost"]["total"])


def test_hours_need_generated_seconds_which_add_clipping(sunramp, refused, files):
    words = ("hybrid", files / "hours.csv", *PLANT, "--price", 0.05, "--lat", 10, "--lon", 0)
    assert "add --generate" in refused(*words)
    result = sunramp(*words, "--generate")
    light = pd.read_csv(files / "hours.csv").ghi
    assert result["clipped_as_given_kwh"] == pytest.approx((light * 0.16 * 0.86 * 0.96 - 100).clip(lower=0).sum(), 1e-5)
    assert result["synthetic"] and result["clipped_kwh"] > result["clipped_as_given_kwh"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["light.csv"], "no price for the energy"),
        (["light.csv", "--prices", "few.csv"], "too few prices"),
        (["light.csv", "--prices", "prices.csv", "--price", "0.1"], "cannot be used with --prices"),
        (["light.csv", "--price-periods", "evening 3"], "--price-periods: Period 1"),
        (["power.csv", "--price", "0.1", "--coupling", "dc"], "measured AC power cannot show"),
        (["light.csv", "--prices", "prices.csv", "--series", "prices.csv"], "must not name one of the input files"),
    ],
)
def test_what_is_refused(refused, files, monkeypatch, words, message):
    monkeypatch.chdir(files)
    assert message in refused("hybrid", *words, *PLANT)
