"""What the sizing page's answer and tabs all start from."""

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, View
from dashboard.studies.sizing.doubts import RANGE, VARIABILITY
from engine.errors import InputError
from engine.ramps.compliance import Periods
from engine.runtime import progress
from engine.sizing.answer import Sizing, solve
from engine.sizing.case import Case, Option
from engine.sizing.coverage import LEAST_HOURS_FOR_VLCOE
from engine.sky.parameters import Variability
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import Floats

NEEDS_VLCOE = f"This tab needs a VLCOE, which takes {LEAST_HOURS_FOR_VLCOE:g} hours of data and some yield."


def case_of(study: Study) -> Case:
    """Return the study's sizing question."""
    sections, required = (study.rule, study.battery, study.prices, study.sizing), study.rule.compliance_pct is not None
    return Case(study_power(study), study.plant.rated_kw, *sections, as_compliance=required)


def sized(study: Study, share: float = 1.0) -> Sizing:
    """Return the study's answer, as the first `share` of the progress bar."""
    with progress.part(0, share):
        return solve(case_of(study))


def priced(study: Study, share: float) -> Sizing:
    """Return the answer, for a tab that has nothing to show without a VLCOE."""
    sizing = sized(study, share)
    if sizing.curve.cheapest is None:
        raise InputError(NEEDS_VLCOE)
    return sizing


def period_compliance(case: Case, option: Option, periods: Periods) -> Floats:
    """Return an option's compliance in each period, or NaN where one is not judged."""
    days = case.days_of(option)
    return periods.judged_pct(days.violations, days["counted"], case.terms.sample_s(case.power.step_s))


def by_variability(study: Study, sizing: Sizing) -> dict[Variability, Sizing]:
    """Return the answer for each level in the cloud model's range. `sizing` is that for the study's own."""
    cases = {level: case_of(study.replace({VARIABILITY: level})) for level in RANGE}
    return {
        level: sizing if level == study.data.variability else solve(cases[level], drawn=False)
        for level in progress.steps(RANGE, "Trying calmer and wilder clouds")
    }


def view_of(of: Sizing | Case, *blocks: Block | None) -> View:
    """Return a view that says how much data it rests on."""
    case = of if isinstance(of, Case) else of.case
    origin, coverage = origin_of(case.power), case.coverage
    scaled = "by clear-sky energy" if case.options.season else f"by 365/{coverage.days}"
    to_year = f", scaled to a year {scaled}" if abs(coverage.to_year - 1) > 1e-6 else ""
    basis = f"Rests on {formats.plural(coverage.days, 'day')} with {formats.short(coverage.hours)} h of data{to_year}."
    sampled = f" This is an estimate from {case.sample.choice.days.size} of them." if case.sample else ""
    origin.text = f"{origin.text} {basis}{sampled}"
    return View(blocks=[block for block in blocks if block is not None], origin=origin)
