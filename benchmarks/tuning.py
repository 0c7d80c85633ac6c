"""What tuning the controller gains, how it fares on weeks that it did not see, and how firm a nowcast's worth is.

python -m benchmarks.tuning [gain] [unseen] [nowcast]
"""

import dataclasses
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import measurements
from benchmarks.timing import empty_home
from engine.plant.power import plant_power
from engine.ramps.nowcast import Skill
from engine.ramps.rule import RampRule
from engine.series.record import Record
from engine.sizing.answer import solve
from engine.sizing.evaluation import compliance_by_period
from engine.sizing.foresight import nowcast_value
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.presets import PRESETS

REQUIRED_PCT = (98, 99)
# Each controller with its margin, as a share of the allowed violations.
MARGINS = (("standard", 0.0), ("adaptive", 0.0), ("adaptive", 0.1), ("adaptive", 0.2), ("adaptive", 0.3))
_LEAST_DAYS_A_WEEK = 5
_HORIZON_S, _SEEDS = 300, range(8)
_UTILITY = Study.from_values(PRESETS["utility"].values)


def _question(record: Record, rule: RampRule, rated_kw: float = _UTILITY.plant.rated_kw) -> Question:
    power = plant_power(record, _UTILITY.plant.replace(rated_kw=rated_kw))
    return Question(power, rated_kw, rule, _UTILITY.battery, _UTILITY.prices, _UTILITY.sizing)


def _sites() -> Iterator[tuple[str, Question]]:
    """Yield the 50 MW preset at 98 % a week on each site's longest run of minutes, and the real plant at Gatton."""
    folder = measurements.data_folder()
    rule = RampRule(compliance_pct=98, period="week")
    yield "Gatton", _question(measurements.gatton(folder), rule, measurements.GATTON_RATED_KW)
    for name in measurements.MINUTE_SITES:
        longest = max(measurements.minute_site(folder, name), key=lambda each: each.length)
        yield name.title(), _question(longest, rule)
    yield "Albuquerque", _question(measurements.albuquerque(folder), rule)
    yield "Copenhagen", _question(measurements.dtu(folder), rule)


def _recommended(question: Question) -> Option:
    answer = solve(question, drawn=False)
    if not answer.has_recommendation:
        raise RuntimeError("No design complies, so there is nothing to compare.")
    return answer.recommended


def _described(option: Option) -> str:
    return f"{1000 * option.added_cost:.2f} ({option.controller or option.strategy}, {option.battery_kwh:,.0f} kWh)"


def gain() -> None:
    """Print what the rule adds to the LCOE under `standard`, and under `best` with its usual margin and with none."""
    print("Added to the LCOE in $/MWh, at 98 % a week")
    for name, question in _sites():
        standard = _recommended(question.changed(battery={"controller": "standard"}))
        line = f"{name}, {question.coverage.days} days: standard {_described(standard)}"
        for label, margin_points in (("best", None), ("with no margin", 0)):
            best = _recommended(question.changed(options={"margin_points": margin_points}))
            saved = 1 - best.added_cost / standard.added_cost if standard.added_cost else 0
            line += f"; {label} {_described(best)}, saves {saved:.0%}"
        print(line, flush=True)


def _alternate_weeks(question: Question) -> list[Question]:
    """Return the question on the even weeks and on the odd ones. The others, and scraps of weeks, become gaps."""
    power, periods = question.power, question.periods
    is_whole = periods.sums(question.coverage.weight_by_day) >= _LEAST_DAYS_A_WEEK
    start = pd.Timestamp(power.start_ns)
    times_ns = power.start_ns + np.arange(power.length) * power.step_ns
    # These records keep UTC, so their weeks start at midnight on that clock.
    week = np.searchsorted([pd.Timestamp(each).value for each in periods.starts], times_ns, side="right") - 1
    values = power.read()
    halves = []
    for parity in (0, 1):
        kept = np.where(is_whole[week] & (week % 2 == parity), values, np.nan)
        half = Record.from_values(kept, start, power.step_s, "power", tz="UTC", site=power.site)
        halves.append(dataclasses.replace(question, power=half))
    return halves


def _runs(name: str, question: Question) -> Iterator[dict[str, object]]:
    """Yield a row for each design that is chosen on one half of a site's weeks and scored on the other."""
    even, odd = _alternate_weeks(question)
    for seen, unseen in ((even, odd), (odd, even)):
        for required_pct in REQUIRED_PCT:
            for controller, share in MARGINS:
                asked = seen.at_compliance(required_pct).changed(
                    battery={"controller": controller}, options={"margin_points": share * (100 - required_pct)}
                )
                option = _recommended(asked)
                _, each_pct = compliance_by_period(unseen.at_compliance(required_pct), option.design, "week")
                short = required_pct - each_pct[~np.isnan(each_pct)]
                yield {
                    "site": name,
                    "controller": controller,
                    "margin": share,
                    "added_cost": option.added_cost,
                    "weeks": short.size,
                    "shortfalls": short[short > 0],
                }


def unseen() -> None:
    """Print how often, and by how much, a design fails in the weeks that it was not chosen on."""
    rows = []
    for name, question in _sites():
        own = list(_runs(name, question))
        failed = pd.DataFrame(own).groupby(["controller", "margin"], sort=False)["shortfalls"]
        counts = ", ".join(str(sum(map(len, each))) for _, each in failed)
        print(f"{name}: failed weeks under each margin {counts}", flush=True)
        rows += own
    groups = dict(iter(pd.DataFrame(rows).groupby(["controller", "margin"], sort=False)))
    bare_cost = groups["adaptive", 0.0]["added_cost"].to_numpy()
    for (controller, share), runs in groups.items():
        shortfalls = np.concatenate(runs["shortfalls"].tolist())
        weeks = runs["weeks"].sum()
        cost = runs["added_cost"].to_numpy()
        dearer = cost[bare_cost > 0] / bare_cost[bare_cost > 0] - 1
        print(f"{controller}, margin {share:.0%} of the allowed violations:")
        print(f"  {shortfalls.size} of {weeks} unseen weeks fail ({shortfalls.size / weeks:.1%})", end="")
        print(f", in {np.count_nonzero(runs['shortfalls'].map(len))} of {len(runs)} runs")
        if shortfalls.size:
            print(f"  by {np.median(shortfalls):.2f} points at the median, and {shortfalls.max():.2f} at most")
        print(f"  added cost {np.median(dearer):+.0%} at the median, beside adaptive with no margin")


def nowcast() -> None:
    """Print the yearly price below which a nowcast pays on Oahu's seconds, by its skill and over some seeds."""
    question = _question(measurements.oahu(measurements.data_folder()), RampRule(compliance_pct=99))
    answer = solve(question, drawn=False)
    print(f"Oahu, 50 MW at 99 %. Added to the LCOE with no nowcast, in $/MWh: {_described(answer.recommended)}")
    for hit_pct, false_pct in ((100, 0), (90, 10), (80, 20), (60, 40)):
        seeds = _SEEDS if hit_pct < 100 else _SEEDS[:1]
        values = [nowcast_value(answer, Skill(hit_pct, false_pct, seed=seed), _HORIZON_S) for seed in seeds]
        added = [1000 * each.with_nowcast.added_cost for each in values]
        prices = [each.break_even_price for each in values]
        print(f"  {hit_pct} % hits, {false_pct} % false: {np.mean(added):.2f} ({min(added):.2f} to {max(added):.2f})")
        print(f"    pays below ${np.mean(prices):,.0f} a year ({min(prices):,.0f} to {max(prices):,.0f})", flush=True)


if __name__ == "__main__":
    parts = {"gain": gain, "unseen": unseen, "nowcast": nowcast}
    with empty_home():
        for part in sys.argv[1:] or parts:
            parts[part]()
