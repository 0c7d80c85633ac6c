"""How load and PV were matched, and how much the step of the data matters."""

import dataclasses

from dashboard.shared import formats
from dashboard.shared.view import Cell, Chart, Table, TableColumn, Text, View
from dashboard.studies.self_use.figures import flows as self_use_flows
from dashboard.studies.self_use.views import shared
from dashboard.studies.self_use.views.checks import split_notices
from dashboard.studies.self_use.words import NET_IMPORT
from engine.self_use.case import SelfUseCase
from engine.self_use.coverage import mean_day
from engine.self_use.flows import Systems, share_pct
from engine.self_use.premises import NO_LIMIT
from engine.self_use.sizes import curve_sizes
from engine.self_use.sweep import sweep
from engine.series.resample import block_means
from engine.study.model import Study
from engine.units import SECONDS_PER_HOUR

_MEANS_S = (60, 900, 3600)


def build(study: Study, case: SelfUseCase) -> View:
    """Return the notices that the answer has no room for, the matching, and the rates at coarser steps."""
    premises = case.premises
    step = formats.duration(premises.step_h * SECONDS_PER_HOUR)
    hours = premises.samples * premises.step_h
    how = Text(
        title="How load and PV were matched",
        text=f"{' '.join(premises.load.notes)} PV is limited at its own step; then both are held at a step of {step}. "
        f"Only times that both cover count: {formats.percent(min(100 * case.coverage.hours / hours, 100))} of the PV "
        f"record. {NET_IMPORT}",
    )
    clock_h, pv_kw, load_kw = mean_day(premises)
    chart = Chart(
        id="mean-day",
        title="The mean day",
        reading="If the load's morning and evening lie at the wrong hours, correct it under Matching load and PV.",
        method="matching-load-and-pv",
        figure=self_use_flows.mean_day(clock_h, pv_kw * case.pv_kw / premises.rated_kw, load_kw * case.load_scale),
        height=300,
    )
    notices = [*split_notices(study, case)[1], shared.averaging_note(case, case.systems(curve_sizes(case), 1))]
    return shared.view_of(case, *notices, how, chart, _coarser(case))


def _coarser(case: SelfUseCase) -> Table | None:
    premises = case.premises
    finest_s = min(premises.pv.step_s, premises.load.step_s)
    versions = {"As given": premises}
    for step_s in (each for each in _MEANS_S if each > finest_s):
        pv, load = (block_means(record, step_s) for record in (premises.pv, premises.load))
        versions[f"Means over {formats.duration(step_s)}"] = dataclasses.replace(premises, pv=pv, load=load)
    rows: list[list[Cell]] = []
    bare = Systems.of(case.pv_kw, load_scale=case.load_scale)
    labels = ["SCR (%)", "SSR (%)"]
    if shared.shows_limit(case):
        labels = ["SCR, no limit (%)", "SSR, no limit (%)", f"PV curtailed {shared.limit_words(case)} (%)"]
    for name, version in versions.items():
        free, limited = (flows.at(0) for flows in sweep(version, [NO_LIMIT, case.limit], bare))
        values = [free.scr_pct, free.ssr_pct, share_pct(limited.curtailed_kwh, free.pv_kwh)]
        rows.append([name, *shared.cells(values[: len(labels)])])
    table = Table(
        id="averaging",
        title=f"What coarser data would say, for {shared.kw_words(case.pv_kw)} of PV, no battery and free export",
        columns=[TableColumn(label="Data"), *(TableColumn(label=label, format=".2f") for label in labels)],
        rows=rows,
        note="Averaging lets a surplus cancel a shortfall, and hides ramps. What your data already averaged is lost.",
    )
    return table if len(rows) > 1 else None
