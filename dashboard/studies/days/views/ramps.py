"""The ramps, violations and curtailment that each kind of day brings."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.rule import method, rule_notice
from dashboard.shared.view import Block, Cell, Chart, Link, Notice, Row, Sentence, Table, TableColumn, View
from dashboard.studies.days import words
from dashboard.studies.days.figures.classes import shares_figure
from dashboard.studies.days.figures.ramps import histogram_figure, kind_exceedance_figure
from dashboard.studies.days.views.common import coarse_warning, statistics_cells, statistics_columns
from engine.days.classes import INCOMPLETE, KINDS
from engine.days.distributions import RampStatistics
from engine.days.duties import KindDuties, duties_by_kind
from engine.days.ramps import KindRamps, ramp_steps_s, ramps_by_kind
from engine.runtime import progress
from engine.study.days import classified
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import Floats


def distributions(study: Study) -> View:
    """Return the tab of ramp distributions."""
    record, classes = classified(study)
    source = study_power(study) if study.days.ramps_of == "plant" else record
    base = f"the rated {formats.power(study.plant.rated_kw)}" if source.quantity == "power" else "1000 W/m²"
    blocks = [*coarse_warning(record), *_rule_notices(study, source.step_s)]
    main_s = max(study.rule.window_s, source.step_s)
    for step_s in progress.steps(sorted(ramp_steps_s(source, study.rule), key=lambda each: each != main_s)):
        ramps = ramps_by_kind(source, classes.kind, step_s, study.rule, study.plant.rated_kw)
        if not ramps.overall.count and step_s != main_s:
            continue
        if not ramps.overall.count:
            return View(blocks=[Notice(text="This period has no daytime ramps.")], origin=origin_of(source))
        if step_s == main_s:
            blocks.insert(0, _ramp_sentence(ramps, base))
        blocks += _interval_blocks(ramps, base)
    if source.step_s > 1:
        blocks.append(Notice(text="One-second ramps need data with a value every second."))
    return View(blocks=blocks, origin=origin_of(source))


def _rule_notices(study: Study, step_s: float) -> list[Block]:
    warnings = [Notice(text=text, level="warning") for text in [words.unjudged(study.rule, step_s)] if text]
    return [*warnings, rule_notice(study.rule, study.plant.rated_kw)]


def _ramp_sentence(ramps: KindRamps, base: str) -> Sentence:
    kind = max(
        (kind for kind, each in ramps.by_kind.items() if each.count), key=lambda kind: (kind != INCOMPLETE, kind)
    )
    highest = ramps.by_kind[kind]
    beyond = formats.percent(100 * highest.beyond_limit / highest.count)
    way = _limited_way(ramps)
    strong = f"{beyond} of {words.interval(ramps.step_s)} ramps {f'are {way} beyond' if way else 'exceed'} the limit"
    largest = f"their largest {'ramp either way ' * bool(way)}is {formats.percent(100 * highest.max_pu)} of {base}"
    text = f"On {words.KIND_LABELS[kind].lower()} days, {strong}, and {largest}."
    if ramps.overall.max_pu > highest.max_pu:
        text += f" The largest on any day is {formats.percent(100 * ramps.overall.max_pu)}."
    return Sentence(text=text, strong=[strong])


def _limited_way(ramps: KindRamps) -> str:
    """Return "rises" or "falls" if only those are limited."""
    return "rises" if np.isinf(ramps.fall_limit_pu) else "falls" if np.isinf(ramps.rise_limit_pu) else ""


def _interval_blocks(ramps: KindRamps, base: str) -> list[Block]:
    interval = words.interval(ramps.step_s)
    name, title = interval.replace(" ", "-"), f"{interval.capitalize()} ramps"
    histogram = Chart(
        id=f"histogram-{name}",
        title=f"Histogram, {formats.duration(ramps.step_s)}",
        reading="Daytime ramps by category; falls are negative. The scale is logarithmic, to show the rare ones.",
        method="ramp-distributions",
        figure=histogram_figure(ramps),
    )
    reading = "Where a curve crosses the limit, read off the share of that category's ramps that exceed it."
    if way := _limited_way(ramps):
        reading = f"The curves hold ramps both ways, but only {way} are limited. The table has the share that break it."
    exceedance = Chart(
        id=f"exceedance-{name}",
        title=f"Exceedance, {formats.duration(ramps.step_s)}",
        reading=reading,
        method="ramp-distributions",
        figure=kind_exceedance_figure(ramps),
    )
    rows = [_ramp_row(words.KIND_LABELS[kind], each) for kind, each in ramps.by_kind.items()]
    table = Table(
        id=f"ramps-{name}",
        title=f"{title} by category",
        note=f"Changes from one {interval} mean to the next, by day, in % of {base}.",
        columns=[
            TableColumn(label="Days"),
            TableColumn(label="Ramps"),
            *statistics_columns(ramps.step_s),
            TableColumn(label="Beyond the limit (%)"),
        ],
        rows=[*rows, _ramp_row("All days", ramps.overall)],
        highlight=len(rows),
    )
    return [Row(blocks=[histogram, exceedance]), table]


def _ramp_row(label: str, ramps: RampStatistics) -> list[Cell]:
    beyond_pct = 100 * ramps.beyond_limit / ramps.count if ramps.count else None
    return [label, ramps.count, *statistics_cells(ramps), beyond_pct]


def violations(study: Study) -> View:
    """Return the tab that shows which days a battery is for."""
    record, classes = classified(study)
    power = study_power(study)
    duties = duties_by_kind(power, classes, study.rule, study.plant.rated_kw, study.sizing.definition)
    totals = {
        "Days": duties.days,
        "Violations": duties.violations,
        "Violation energy": duties.violation_kwh,
        "Curtailment": duties.curtailed_kwh,
    }
    shares = {name: 100 * values / values.sum() for name, values in totals.items() if values.sum() > 0}
    chart = Chart(
        id="duties",
        title="Which days the battery is for",
        reading="A category that is wider in the lower bars than in the top one causes more than its share.",
        method="violations-by-category",
        figure=shares_figure(shares, "Share of", "Share of the record's total (%)"),
        height=250,
    )
    notices = [*coarse_warning(record), *_rule_notices(study, power.step_s)]
    blocks = [_duty_sentence(shares), *notices, chart, _duty_table(study, duties, shares)]
    size = Link(label="Size the battery", path="/sizing", changes={"tab": None})
    return View(blocks=[*blocks, Row(blocks=[size])], origin=origin_of(power))


def _duty_sentence(shares: dict[str, Floats]) -> Sentence:
    if "Violations" not in shares:
        return Sentence(text="No day of this record breaks the ramp limit.")
    # The fewest categories, from the most variable down, that hold most of the violations.
    first = next((k for k in range(INCOMPLETE - 1, 2, -1) if shares["Violations"][k:INCOMPLETE].sum() >= 50), None)
    if first is None:
        first = int(shares["Violations"].argmax())
        kinds, who = [first], f"{words.KIND_LABELS[first]} days"
    else:
        kinds = list(range(first, INCOMPLETE))
        who = "Category 5 days" if len(kinds) == 1 else f"Days of categories {KINDS[first]} to 5"
    part = {name: formats.percent(min(float(values[kinds].sum()), 100)) for name, values in shares.items()}
    strong = f"{part['Violations']} of the violations"
    curtailed = f" and {part['Curtailment']} of the curtailment" if "Curtailment" in part else ""
    return Sentence(text=f"{who} are {part['Days']} of the days, and bring {strong}{curtailed}.", strong=[strong])


def _duty_table(study: Study, duties: KindDuties, shares: dict[str, Floats]) -> Table:
    scale = formats.scale(max(duties.violation_kwh.max(), duties.curtailed_kwh.max()), "Wh")
    amounts = {
        "Days": ("Number of days", duties.days),
        "Violations": ("Violations", duties.violations.round().astype(int)),
        "Violation energy": (f"Violation energy ({scale.unit})", duties.violation_kwh / scale.divisor),
        "Curtailment": (f"Curtailment ({scale.unit})", duties.curtailed_kwh / scale.divisor),
    }
    columns = [TableColumn(label="Days")]
    kinds = np.flatnonzero(duties.days)
    rows: list[list[Cell]] = [[words.KIND_LABELS[kind]] for kind in kinds]
    for name, (label, values) in amounts.items():
        columns += [TableColumn(label=label), TableColumn(label=f"Share of {name.lower()} (%)", format=".1f")]
        for row, kind in zip(rows, kinds, strict=True):
            row += [values[kind].item(), shares[name][kind] if name in shares else None]
    note = (
        f"Violations are those with no control ({method(study.rule, 'step')}). Curtailment is "
        "what the inverter holds back to limit rises without a battery."
    )
    if np.isinf(study.rule.up_kw_s(study.plant.rated_kw)):
        note += " This rule leaves rises free, so there is none."
    return Table(id="violations", title="Totals over the record", note=note, columns=columns, rows=rows)
