"""The command's answer for each kind of design."""

import re

import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main

PLANT = ["--rated-kw", 10_000]
PRICES = ["--battery-per-kwh", 250, "--battery-install", 150_000, "--pv-per-kw", 1050, "--max-c-rate", 2]
TUNED = ["--controller", "adaptive", "--recovery-s", 1800, "--headroom", 0.5]
NOWCAST = ["--nowcast-hit-pct", 95, "--nowcast-false-pct", 10, "--nowcast-price", 1000]


@pytest.fixture(scope="module")
def cloudy(tmp_path_factory):
    """Two days of a 10 MW plant's power, every ten seconds."""
    times = pd.date_range("2024-06-03", periods=2 * 8640, freq="10s", tz="UTC")
    sun = np.maximum(np.sin(np.pi * (np.arange(times.size) % 8640 / 360 - 5) / 14), 0)
    clouds = np.repeat(np.random.default_rng(1).choice([0.5, 0.8, 1, 1, 1], times.size // 24), 24)
    path = tmp_path_factory.mktemp("cloudy") / "plant.csv"
    pd.DataFrame({"time": times, "pv_kw": 9500 * sun * clouds}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("required_pct", "flags", "expected", "said"),
    [
        (50, [], {"strategy": "none"}, "The output is P."),
        (
            97,
            [*TUNED, "--budget-pct", 0, "--battery-install", 1e8, "--margin-points", 0],
            {"strategy": "adaptive", "recovery_s": 1800},
            "headroom = 500 kW",
        ),
        (99, [], {"strategy": "battery", "controller": "standard"}, "SOC set point, 90 %"),
        (99, ["--controller", "window"], {"controller": "window"}, "T = 60 s"),
        (99.5, [*TUNED, "--budget-pct", 70], {"budget_pct": 70}, "spends the allowed violations"),
        (99, ["--container", "A:700:1400:3e5", "--container", "B:9e4:9e4:9e7"], {"container": "A"}, "× A"),
        (98, NOWCAST, {"uses_nowcast": True}, "announces 95 % of drops"),
    ],
)
def test_check_finds_the_recommended_compliance_in_the_series(
    sunramp, cloudy, tmp_path, required_pct, flags, expected, said
):
    rule = [*PLANT, "--compliance", required_pct]
    result = sunramp("size", cloudy, *rule, *PRICES, *flags, "--series", tmp_path / "series.csv")
    best = result["recommended"]
    assert {name: best[name] for name in expected} == expected
    assert said in " ".join(result["specification"].values())
    checked = sunramp("check", tmp_path / "series.csv", *rule)
    assert checked["compliance_pct"] == pytest.approx(best["compliance_pct"], abs=1e-9)
    assert checked["compliance_pct"] >= required_pct


def test_whole_containers_stand_beside_the_continuous_optimum_and_fade_takes_more(sunramp, cloudy):
    asked = ["size", cloudy, *PLANT, "--compliance", 99, "--container", "Small:50:500:30000", "--max-c-rate", 10]
    result = sunramp(*asked)
    best = result["recommended"]
    assert (best["battery_kwh"], best["battery_price"]) == (50 * best["count"], 30_000 * best["count"])
    assert f"{best['count']} × Small" in result["answer"] and "At any size" in result["answer"]
    assert result["optimum"]["container"] is None
    faded = sunramp(*asked, "--end-of-life-pct", 30)
    assert faded["recommended"]["count"] > best["count"] and "with 30 % of its capacity left" in faded["answer"]


def test_a_nowcast_is_recommended_only_below_its_break_even_price(sunramp, cloudy):
    asked = ["size", cloudy, *PLANT, *PRICES, "--compliance", 98, "--energy-price", 0.05, "--nowcast-hit-pct", 95]
    unpriced = sunramp(*asked)
    price = unpriced["break_even_price"]
    assert price == unpriced["nowcast"]["break_even_price"] > 0
    assert unpriced["nowcast"]["uses_nowcast"] and not unpriced["recommended"]["uses_nowcast"]
    saved = unpriced["recommended"]["yearly_cost"]["total"] - unpriced["nowcast"]["yearly_cost"]["total"]
    assert price == pytest.approx(saved)
    used = [sunramp(*asked, "--nowcast-price", share * price)["recommended"]["uses_nowcast"] for share in (0.9, 1.1)]
    assert used == [True, False]


def test_the_readable_answer_is_rounded_and_says_that_a_nowcast_is_a_what_if(cloudy, capsys):
    assert main(list(map(str, ["size", cloudy, *PLANT, *PRICES, "--compliance", 98, *NOWCAST]))) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "no real nowcast was compared" in text and "relies on curtailment" in text
    assert not re.search(r"\d,\d{3}\.\d", text)
