"""What the parts of the page share: the study's case, its days, and the words for both."""

import dataclasses
import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Cell, Link, Notice, Row, Text, View
from engine.days.darr import daily_darr
from engine.errors import InputError
from engine.money.prices import Prices
from engine.parameters import as_text
from engine.self_use.case import SelfUseCase
from engine.self_use.flows import Systems
from engine.self_use.premises import NO_LIMIT, RiseLimit
from engine.self_use.sizes import Curve, Pair, curve_sizes, curves, largest_kw
from engine.self_use.sweep import averaging, needs_no_order
from engine.study.inputs import study_record, study_source
from engine.study.model import Study
from engine.study.self_use import as_measured, in_currency, price_currencies
from engine.units import SECONDS_PER_MINUTE, Floats

IN_FULL = ",.0f"  # the format of a bill in a table


def as_taken(study: Study) -> tuple[Study, list[str]]:
    """Return the study as this page takes it, and the parameters that would only mislead a reader of its inputs."""
    unused = [] if study.use.limited else [name for name in study.values() if name.startswith("rule.")]
    with suppress(InputError):  # the page itself says why there is no result
        study = in_currency(as_measured(study), price_currencies(study))
        if study.use.pv_kw not in (None, study.plant.rated_kw) and study_source(study).quantity != "power":
            # The PV size takes their place, and the origin says what was scaled.
            unused += ["plant.rated_kw", "plant.dc_kw"]
    return study, unused


def study_darr(study: Study) -> Floats:
    """Return each day's DARR, before any smoothing over the plant."""
    record = study_record(as_measured(study))
    return daily_darr(record, study.plant.rated_kw if record.quantity == "power" else None)


def view_of(case: SelfUseCase, *blocks: Block | None) -> View:
    """Return a view of the blocks that are present, with the case's origin."""
    pv, rated_kw = case.premises.pv, case.premises.rated_kw
    if case.pv_kw != rated_kw:
        scaled = f"That plant of {kw_words(rated_kw)} is scaled to {kw_words(case.pv_kw)} here."
        pv = dataclasses.replace(pv, notes=(*pv.notes, scaled))
    return View(blocks=[each for each in blocks if each], origin=origin_of(pv, case.described_load))


def chosen_curve(case: SelfUseCase, prices: Prices, limit: RiseLimit) -> Curve:
    """Return the books and money of the chosen system alone, under one limit."""
    return curves(case, prices, np.array([case.pv_kw]), (limit,))[0]


def size_curves(case: SelfUseCase, prices: Prices) -> list[Curve]:
    """Return a curve over PV size for each limit. They do not depend on the chosen size, and so stay in the cache."""
    return curves(case.attainable, prices, curve_sizes(case), case.limits)


def fitting_kw(case: SelfUseCase) -> float | None:
    """Return the size at which the search is made to end, if there is one."""
    return case.options.largest_kw and largest_kw(case)


def pair_words(pv_kw: float, battery_kwh: float, fitting_kw: float | None = None) -> str:
    """Return "7.3 kW with 5 kWh of battery"."""
    pv, battery = map(kw_words, _rounded(pv_kw, battery_kwh, fitting_kw))
    return f"{pv} with {battery}h of battery" if battery_kwh else f"{pv} with no battery"


def _rounded(pv_kw: float, battery_kwh: float, fitting_kw: float | None) -> tuple[float, float]:
    """Return a pair to the two digits that such a search deserves, but with no more PV than fits."""
    pv, battery = (float(f"{size:.2g}") for size in (pv_kw, battery_kwh))
    if fitting_kw and max(pv, pv_kw) >= fitting_kw:
        pv = fitting_kw
    return pv, battery


def fills_site(case: SelfUseCase, pv_kw: float) -> bool:
    """Return whether a best size is simply the largest that was said to fit."""
    return case.options.largest_kw is not None and pv_kw >= largest_kw(case)


def exceeds_site(case: SelfUseCase) -> bool:
    """Return whether the chosen PV size is above the largest that was said to fit."""
    return case.options.largest_kw is not None and case.pv_kw > case.options.largest_kw


def edge_words(case: SelfUseCase, pv_kw: float) -> str:
    """Return what it means that a best size lies where the search ends."""
    if fills_site(case, pv_kw) and not exceeds_site(case):
        return f"The search ends at the input Largest PV size, {kw_words(pv_kw)}: check that this is what fits."
    return "A larger system than those tried might pay better still."


def pair_offer(case: SelfUseCase, pair: Pair, currency: str) -> list[Block]:
    """Return the worth of the best pair, and a way to choose it."""
    if pair.npv <= 0:
        return []
    rate = f", and an internal rate of return of {formats.percent(pair.irr_pct)}" * math.isfinite(pair.irr_pct)
    edge = f" {edge_words(case, pair.pv_kw)}" * pair.at_edge
    worth = f"a net present value of {formats.money(pair.npv, currency)}"
    found = (pair.pv_kw, pair.battery_kwh, fitting_kw(case))
    pv_kw, battery_kwh = _rounded(*found)
    changes: dict[str, str | None] = {"use.pv_kw": as_text(pv_kw), "use.battery_kwh": as_text(battery_kwh)}
    changes |= {"use.dispatch": "prices"} if case.options.dispatch == "ideal" else {}
    link = Link(label="Choose this system", changes=changes)
    text = Text(title="The best PV and battery", text=f"{pair_words(*found)} has {worth}{rate}.{edge}")
    if (pv_kw, battery_kwh) == (case.pv_kw, case.options.battery_kwh):
        return [text]
    return [text, Row(blocks=[link])]


def may_curtail(case: SelfUseCase, curtailed_kwh: float) -> bool:
    """Return whether curtailment is worth a figure: there is some, or a limit that could have caused it."""
    return shows_limit(case) or case.terms.caps_export or curtailed_kwh > 0


def hides_ramps(case: SelfUseCase) -> bool:
    """Return whether the PV data is too coarse to tell what a limit costs."""
    return case.premises.pv.step_s > SECONDS_PER_MINUTE


def shows_limit(case: SelfUseCase) -> bool:
    """Return whether there is a ramp limit, and data that can tell what it costs."""
    return case.limit != NO_LIMIT and not hides_ramps(case)


def kw_words(kw: float) -> str:
    """Return a size that the user chose, without trailing zeros."""
    scale = formats.scale(kw)
    return f"{formats.short(kw / scale.divisor)} {scale.unit}"


def system_words(case: SelfUseCase) -> str:
    """Return "10 kW of PV and 5 kWh of battery"."""
    battery = f" and {kw_words(case.options.battery_kwh)}h of battery" if case.options.battery_kwh else ""
    return f"{kw_words(case.pv_kw)} of PV{battery}"


def capacity_words(case: SelfUseCase, prices: Prices) -> str:
    """Return which capacity the battery's size and its price mean."""
    options = case.options
    price = f"{formats.bill(prices.battery_per_kwh, prices.currency)} a kWh"
    if options.usable_pct == 100:
        return f"Battery sizes are usable capacity. All of the nameplate is taken to be usable, so {price} buys that."
    usable = f"{formats.short(options.usable_pct)} % of the nameplate"
    return f"Battery sizes are usable capacity, {usable}. The price of {price} is for nameplate capacity."


def limit_words(case: SelfUseCase) -> str:
    """Return "under a limit of 10 %/min"."""
    return (
        "with no ramp limit"
        if case.limit == NO_LIMIT
        else f"under a limit of {formats.short(case.limit.pct_min)} %/min"
    )


def averaging_note(case: SelfUseCase, systems: Systems) -> Notice | None:
    """Return what was given up for speed, if these systems ran on means."""
    found = None if needs_no_order(systems) else averaging(case.premises, systems)
    if found is None:
        return None
    limiter = ", after the limiter has seen every sample" * (case.limit != NO_LIMIT)
    return Notice(
        text=f"Batteries and tariffs run on means over {formats.duration(found.step_s)}{limiter}. "
        "Measured on this data without a battery, that moves self-sufficiency "
        f"by at most {formats.number(found.ssr_points, 2)} percentage points."
    )


def cells(values: Iterable[float]) -> list[Cell]:
    """Return numbers as table cells, empty where they are not defined."""
    return [float(value) if math.isfinite(value) else None for value in values]
