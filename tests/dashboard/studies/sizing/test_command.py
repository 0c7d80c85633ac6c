import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main

# strategy, kWh, delivered, curtailed, counts up and down; then energy up, energy down and VLCOE by each definition.
MEASURED = [
    ("none", 0, 346.879, 0, 31431, 30134, (5.8538, 7.3753, 0.1528), (19.843, 27.066, 0.3716)),
    ("curtail", 0, 292.542, 54.337, 0, 12520, (0, 1.6645, 0.1028), (0, 20.088, 0.3232)),
    ("perfect", 0, 274.500, 72.379, 0, 2, (0, 0.0002, 0.0883), (0, 0.090, 0.0895)),
    ("persistence", 0, 283.506, 63.373, 0, 8998, (0, 1.4722, 0.1037), (0, 17.858, 0.3060)),
    ("battery", 0.1, 322.809, 24.088, 0, 263, (0, 0.2828, 0.0929), (0, 11.055, 0.2097)),
    ("battery", 0.3, 334.878, 12.042, 0, 73, (0, 0.0714, 0.0904), (0, 5.372, 0.1458)),
    ("battery", 1, 343.536, 3.380, 0, 4, (0, 0.0021, 0.0974), (0, 0.205, 0.0995)),
    ("battery", 3, 345.795, 1.118, 0, 0, (0, 0, 0.1254), (0, 0, 0.1254)),
]
LIMITED = ("battery", 1, 316.998, 28.737, 0, 2286, (0, 0.6170, 0.1124), (0, 13.311, 0.2525))


@pytest.fixture
def oahu(data):
    files = sorted(data.glob("oahu/oahu_ghi_*.csv.gz"))
    return ["size", *files, "--column", "DH3", "--quantity", "ghi", "--rated-kw", 10, "--limit", 9.6]


def assert_row(result, expected, definition):
    strategy, kwh, delivered, curtailed, ups, downs, published, balancing = expected
    row = next(row for row in result["options"] if (row["strategy"], row["battery_kwh"]) == (strategy, kwh))
    up, down, vlcoe = published if definition == "published" else balancing
    digits = 4 if definition == "published" else 3
    assert (round(row["delivered_kwh"], 3), round(row["curtailed_kwh"], 3)) == (delivered, curtailed)
    assert (row["violations_up"], row["violations_down"]) == (ups, downs)
    assert (round(row["violation_up_kwh"], digits), round(row["violation_down_kwh"], digits)) == (up, down)
    assert round(row["vlcoe"], 4) == vlcoe


@pytest.mark.parametrize("definition", ["published", "balancing"])
def test_the_measured_table(sunramp, oahu, definition):
    result = sunramp(*oahu, "--definition", definition)
    for expected in MEASURED:
        assert_row(result, expected, definition)
    assert result["optimum"] == result["recommended"] | {"at_edge": False}
    assert (result["days"], result["synthetic"]) == (6, False)
    limited = sunramp(*oahu, "--definition", definition, "--sizes", 1, "--battery-kw", 2, "--round-trip", 0.9)
    assert_row(limited, LIMITED, definition)
    assert (limited["optimum"]["peak_battery_kw"], limited["optimum"]["at_edge"]) == (2, True)


def test_the_readable_answer_warns_of_ideal_cells(oahu, capsys):
    assert main([*map(str, oahu), "--fit-limits", "5,10,20", "--forecast", "--firmness", "--cycles"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for part in (
        "21.10",
        "0.0904",
        "ordinary cells (2 C, 90 % round trip)",
        "3 points",
        "6 days",
        "from a horizon",
    ):
        assert part in text


@pytest.mark.exhaustive
def test_further_answers_as_json(sunramp, oahu):
    asked = ["--fit-limits", "5,10,20", "--compliance", 98.5, "--max-c-rate", 2, "--measure", "rolling"]
    result = sunramp(*oahu, *asked, "--firmness", "--cycles", "--forecast")
    best = result["optimum"]
    smaller = [row for row in result["options"] if 0 < row["battery_kwh"] < best["battery_kwh"]]
    assert max(row["compliance_pct"] for row in smaller) < 98.5 <= best["compliance_pct"]
    assert np.polyval(result["polynomial"], 10) == pytest.approx(best["battery_kwh"], rel=0.05)
    assert result["interval"]["battery_kwh"][0] <= best["battery_kwh"] <= result["interval"]["battery_kwh"][1]
    assert sum(band["count"] for band in result["cycles"]) > 0


def test_violations_recounted_from_the_exported_series(sunramp, oahu, tmp_path):
    best = sunramp(*oahu, "--to", "2010-03-21", "--sizes", 0.1, "--battery-kw", 5, "--series", tmp_path / "s.csv")[
        "optimum"
    ]
    series = pd.read_csv(tmp_path / "s.csv", low_memory=False)
    assert (series["delivered_kw"].diff().abs() > 0.016 + 1e-5).sum() == best["violations_down"] > 0
    assert (series["ran_out_of"] == "power").sum() == best["ran_out_of_power"] > 0
    assert (series["ran_out_of"] == "energy").sum() == best["ran_out_of_energy"] > 0


@pytest.mark.exhaustive
def test_hourly_data_gets_no_size_until_seconds_are_generated(sunramp, refused, data):
    hourly = ["size", data / "formats" / "723170TYA.CSV"]
    assert "--generate" in refused(*hourly)
    result = sunramp(*hourly, "--generate", "--sizes", "0.03,0.1,0.3", "--definition", "balancing")
    assert list(result["by_variability"]) == ["low", "medium", "high", "extreme"]
    rows = result["by_variability"].values()
    low, _, high, extreme = (row["violation_down_kwh"] / row["battery_kwh"] for row in rows)
    assert result["synthetic"]
    assert low < high < extreme


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--limit", "0"], "--limit: Ramp limit must be"),
        (["--round-trip", "90"], "--round-trip must be a share"),
        (["--sizes", "0.1,big"], "--sizes"),
        (["--rated-kw", "nan"], "--rated-kw"),
        (["--definition", "mine"], "one of published, balancing"),
        (["--soc-min-pct", "80", "--soc-max-pct", "20"], "below the highest"),
        (["--container", "Small:big"], "--container: 'Small:big' is not a container"),
        (["--end-of-life-pct", "0"], "--end-of-life-pct"),
        (["--nowcast-hit-pct", "101"], "--nowcast-hit-pct"),
        (["missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_is_named(refused, words, cause):
    assert cause in refused("size", *words)


def test_a_place_without_a_file_does_not_pass_for_the_examples(capsys):
    week = ["--from", "2021-07-12", "--to", "2021-07-18"]
    assert main(["size", "--lat", "50", "--lon", "8", *week]) == 0
    said = capsys.readouterr().err
    assert "--lat and --lon are ignored" in said and "Miami" in said
