"""What tuning the controller gains, how it fares on weeks that it did not see, and how firm a nowcast's worth is.

python -m benchmarks.tuning [gain] [unseen] [nowcast]
"""

import dataclasses
import itertools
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
from engine.sizing.alternatives import SHORT_DAYS
from engine.sizing.answer import solve
from engine.sizing.evaluation import compliance_by_period
from engine.sizing.foresight import nowcast_value
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.units import Floats

REQUIRED_PCT = (98, 99)
# Each controller with its margin, as a share of the allowed violations. None leaves the margin to Sunramp.
MARGINS = (("standard", 0.0), *(("adaptive", share) for share in (0.0, 0.1, 0.2, 0.3)), ("best", None))
_LEAST_DAYS_A_WEEK = 5
_HORIZON_S, _SEEDS = 300, range(8)
_UTILITY = Study.from_values(PRESETS["utility"].values)


def _question(record: Record, rule: RampRule, rated_kw: float = _UTILITY.plant.rated_kw) -> Question:
    power = plant_power(record, _UTILITY.plant.replace(rated_kw=rated_kw))
    return Question(power, rated_kw, rule, _UTILITY.battery, _UTILITY.prices, _UTILITY.sizing)


def _joined(parts: list[Record]) -> Record:
    """Return a site's separate months as one record with gaps."""
    first = parts[0]
    offsets = [(each.start_ns - first.start_ns) // first.step_ns for each in parts]
    values = np.full(offsets[-1] + parts[-1].length, np.nan)
    for offset, part in zip(offsets, parts, strict=True):
        values[offset : offset + part.length] = part.read()
    return Record.from_values(values, pd.Timestamp(first.start_ns), first.step_s, "ghi", tz="UTC", site=first.site)


def _sites() -> Iterator[tuple[str, Question]]:
    """Yield the 50 MW preset at 98 % a week on each site's minutes, and the real plant at Gatton."""
    folder = measurements.data_folder()
    rule = RampRule(compliance_pct=98, period="week")
    yield "Gatton", _question(measurements.gatton(folder), rule, measurements.GATTON_RATED_KW)
    for name in measurements.MINUTE_SITES:
        yield name.title(), _question(_joined(measurements.minute_site(folder, name)), rule)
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


@dataclasses.dataclass(frozen=True)
class _Run:
    """A design that was chosen on one half of a site's weeks. `margins` are its points to spare in each other week."""

    added_cost: float
    margins: Floats
    is_from_a_year: bool


def _runs(question: Question, controller: str, share: float | None) -> Iterator[_Run]:
    even, odd = _alternate_weeks(question)
    for (seen, other), required_pct in itertools.product(((even, odd), (odd, even)), REQUIRED_PCT):
        margin_points = None if share is None else share * (100 - required_pct)
        asked = seen.at_compliance(required_pct)
        option = _recommended(
            asked.changed(battery={"controller": controller}, options={"margin_points": margin_points})
        )
        _, each_pct = compliance_by_period(other, option.design, "week")
        margins = each_pct[~np.isnan(each_pct)] - required_pct
        yield _Run(option.added_cost, margins, question.coverage.days >= SHORT_DAYS)


def _failures(runs: list[_Run]) -> str:
    margins = np.concatenate([each.margins for each in runs])
    short = -margins[margins < 0]
    failed_runs = sum(each.margins.min() < 0 for each in runs)
    text = f"{short.size} of {margins.size} weeks fail, in {failed_runs} of {len(runs)} runs"
    if short.size:
        text += f", by {np.median(short):.2f} points at the median and {short.max():.2f} at most"
    return text


def unseen() -> None:
    """Print how often, and by how much, a design fails in the weeks that it was not chosen on."""
    found: dict[tuple[str, float | None], list[_Run]] = {each: [] for each in MARGINS}
    for _, question in _sites():
        for (controller, share), runs in found.items():
            runs += _runs(question, controller, share)
    for (controller, share), runs in found.items():
        pairs = zip(runs, found["adaptive", 0.0], strict=True)
        dearer = [own.added_cost / bare.added_cost - 1 for own, bare in pairs if bare.added_cost > 0]
        margin = "its default margin" if share is None else f"a margin of {share:.0%}"
        print(
            f"{controller} with {margin}: added cost {np.median(dearer):+.0%} at the median, beside adaptive with none"
        )
        print(f"  all sites: {_failures(runs)}")
        print(f"  sites with a year: {_failures([each for each in runs if each.is_from_a_year])}")
        print(f"  shorter records: {_failures([each for each in runs if not each.is_from_a_year])}", flush=True)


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
