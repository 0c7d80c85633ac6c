import pytest

from dashboard.shared.rule import compliance_text, rule_changes, rule_sentence, source_text
from engine import InputError, RampRule, Study
from engine.ramps.sourced import SOURCED_RULES


def published(name):
    return Study().replace({"rule.limit": 3, "rule.compliance_pct": 99}).replace(rule_changes(name)).rule


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("puerto-rico", "rise or fall by at most 5.00 MW (10 % of the rating) in a minute"),
        ("puerto-rico", "for 99 % of producing time in each week."),
        ("hawaii", "at most 2 MW in a minute and rise or fall by at most 1 MW in a second"),
        ("ireland", "may rise by at most 30 MW in a minute"),
        ("ireland", "falls are free"),
        ("hokkaido", "500 kW (1 % of the rating) in a minute, measured as the range"),
        ("epri", "5.00 MW (10 % of the rating) in 10 min, measured between the means"),
    ],
)
def test_a_published_rule_in_one_sentence(name, words):
    sentence = rule_sentence(published(name), 50_000)
    assert words in sentence and ". " not in sentence


@pytest.mark.parametrize("name", SOURCED_RULES)
def test_a_published_rule_names_its_source_and_says_when_it_was_changed(name):
    rule = published(name)
    assert source_text(rule).startswith("This is the rule of") and "Confirm against your contract" in source_text(rule)
    assert "changed from" in source_text(rule.replace(limit=7)) and not source_text(rule.replace(source=None))


@pytest.mark.parametrize(
    ("text", "kw_s"),
    [("1 MW/s", 1000), ("25 %/10 min", 25 / 6), ("±2mw per minute", 2000 / 60), ("600 kW in 2 h", 1 / 12)],
)
def test_further_limits_as_contracts_write_them(text, kw_s):
    assert RampRule(limit=10_000, also_limits=text).down_kw_s(10_000) == pytest.approx(kw_s)


@pytest.mark.parametrize("text", ["1 MW", "1,5 MW/s", "0 MW/s", "1 MW/0 s", "5 %/3 h", "1 MWh/s", "1 MW/s;" * 5])
def test_a_further_limit_that_cannot_be_read_is_refused(text):
    with pytest.raises(InputError) as refusal:
        RampRule(also_limits=text)
    assert refusal.value.field == "also_limits"


def test_a_compliance_never_rounds_across_the_requirement():
    assert [compliance_text(value, 98.5) for value in (98.4996, 98.5004, 99.9996)] == [
        "98.4996 %",
        "98.5 %",
        "99.9996 %",
    ]


def test_a_published_rule_keeps_the_planners_period_unless_it_names_one():
    study = Study().replace({"rule.compliance_pct": 99, "rule.period": "day"})
    kept = study.replace(rule_changes("horizon-power")).rule
    assert (kept.period, kept.compliance_pct) == ("day", 99) and source_text(kept).startswith("This is the rule of")
    assert study.replace(rule_changes("puerto-rico")).rule.period == "week"
