"""What can make a self-consumption result mislead. The page and the command both say it."""

import math
import re

import numpy as np

from dashboard.shared import formats
from dashboard.shared.coarse import coarse_notice
from dashboard.shared.view import Link, Notice
from engine.money.clock import SLOT_NS
from engine.money.prices import Prices, same_currency
from engine.money.tariff import Placed
from engine.ramps.rule import RampRule
from engine.reading.notes import listed
from engine.self_use.case import SelfUseCase
from engine.self_use.clocks import foreign_noon_h
from engine.self_use.coverage import ALL_SEASONS_DAYS, WHOLE_DAY_H
from engine.self_use.flows import Flows, share_pct
from engine.self_use.night import runs_all_night
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.premises import NO_LIMIT
from engine.series.record import Record
from engine.study.presets import PRESETS
from engine.units import SECONDS_PER_MINUTE, Floats

_NET_METER_SHARE = 0.1
_FEW_PRICES_MISSING = 0.02
_ROOFS = (("home", "home"), ("business", "commercial"))
_PRESET_COSTS = {
    "prices.pv_per_kw": "a kW of PV",
    "use.pv_fixed": "of fixed PV cost",
    "use.inverter_per_kw": "a kW for a new inverter",
    "prices.battery_per_kwh": "a kWh of battery",
    "prices.battery_per_kw": "a kW of battery",
    "prices.battery_install": "to install a battery",
}
NET_IMPORT = "A meter's net import is not the load where PV is already installed: it lacks what that PV served."


def cautions(case: SelfUseCase, may_generate: bool = True) -> list[Notice]:
    """Return the warnings that apply, the gravest first."""
    found = [_foreign_zone(case), _net_meter(case), _part_days(case), _few_days(case)]
    found += [_coarse_pv(case, may_generate), _load_detail(case)]
    return [notice for notice in found if notice]


def night_caution(pv: Record) -> Notice | None:
    """Return a warning if what is taken for PV power has no nights."""
    if not runs_all_night(pv):
        return None
    text = "It has power all night, which panels do not. If it is a load, every figure here is wrong."
    return Notice(title="The PV data looks like consumption", text=text, level="warning")


def size_caution(case: SelfUseCase) -> Notice | None:
    """Return a warning if the chosen PV size is above the largest that was said to fit."""
    largest_kw = case.options.largest_kw
    if largest_kw is None or case.pv_kw <= largest_kw:
        return None
    text = (
        f"{formats.power(case.pv_kw)} of PV is above Largest PV size, {formats.power(largest_kw)}. "
        "Sizes are compared up to yours."
    )
    link = Link(label="Search without a largest size", changes={"use.largest_kw": None})
    return Notice(title="Does it fit?", text=text, level="warning", links=[link])


def currency_caution(shown: str, stated: list[str]) -> Notice | None:
    """Return a warning if a price file states another currency than the amounts are shown in."""
    others = [each for each in stated if not same_currency(each, shown)]
    if not others:
        return None
    text = f"The price files are in {listed(stated)} and the amounts in {shown}. Nothing is converted."
    links = []
    if len(stated) == 1:
        links.append(Link(label=f"Label all money {others[0]}", changes={"prices.currency": others[0]}))
    return Notice(title="Two currencies", text=text, level="warning", links=links)


def days_words(case: SelfUseCase) -> str:
    """Return the days that PV and load share, as "71 days"."""
    return formats.plural(max(round(case.coverage.days), 1), "day")


def rule_note(case: SelfUseCase, rule: RampRule) -> Notice | None:
    """Return what became of the study's ramp rule here, unless it is simply the limit that was entered."""
    if not case.options.limited:
        return None
    if case.limit == NO_LIMIT:
        return Notice(
            text="The rule limits falls only. An inverter can trim rises and nothing else, so the rule curtails no "
            "PV here. Holding falls takes a battery of its own.",
            links=[Link(label="Size that battery", path="/sizing")],
        )
    if rule.unit == "pct" and math.isclose(case.limit.pct_min, rule.limit):
        return None
    return Notice(
        text=f"The rule lets output rise by {formats.short(case.limit.pct_min)} %/min of the chosen PV size. "
        "Other sizes are drawn at that percentage."
    )


def connection_cautions(case: SelfUseCase, flows: Flows) -> list[Notice]:
    """Return what the tariff, the connection and the dispatch do to the reading of one system's yearly books."""
    found = []
    if case.systems().is_ideal:
        text = (
            "The ideal dispatch knows all future load and PV, so no real battery saves this much. "
            "Sizes are compared, and recommended, for a battery that follows the prices."
        )
        link = Link(label="Follow the prices", changes={"use.dispatch": "prices"})
        found.append(Notice(title="This is a bound, not a forecast", text=text, level="warning", links=[link]))
    if flows.beyond_limit_kwh > 0:
        text = (
            f"The load needs {formats.energy(flows.beyond_limit_kwh)} a year above the import limit of "
            f"{formats.power(case.terms.import_kw)}. It is billed here as if the connection carried it."
        )
        found.append(Notice(title="The import limit is passed", text=text, level="warning"))
    if curtailed_kwh := flows.capped_kwh + flows.stopped_kwh:
        causes = ["the export limit"] * bool(flows.capped_kwh) + ["negative prices"] * bool(flows.stopped_kwh)
        text = (
            f"{formats.energy(curtailed_kwh)} a year is curtailed because of {listed(causes)}. "
            f"That raises SCR: of all the available PV energy, "
            f"{formats.percent(share_pct(flows.used_kwh, flows.available_kwh))} is used on site."
        )
        found.append(Notice(text=text))
    return [*found, *filter(None, [*map(_price_gaps, case.placed_prices), _tariff_clock(case)])]


def _foreign_zone(case: SelfUseCase) -> Notice | None:
    told = case.options.site_tz
    noon_h = None if told is None else foreign_noon_h(case.premises.pv, told)
    if noon_h is None:
        return None
    text = (
        f"On the clock of {told} the PV data has its noon at about {round(noon_h) % 24:02}:00, so the load and the "
        "tariff meet the sun at the wrong hours. Use weather from that zone, or the zone of the data."
    )
    link = Link(label="Use the data's zone", changes={"use.site_tz": None})
    return Notice(title="The time zone does not fit the PV data", text=text, level="warning", links=[link])


def _price_gaps(placed: Placed) -> Notice | None:
    if not placed.filled_share:
        return None
    return Notice(
        title=f"Some {placed.side} prices are missing",
        text=f"The series lacks {formats.percent(100 * placed.filled_share)} of the time. Its mean price for that "
        "time of day stands in there.",
        level="warning" if placed.filled_share > _FEW_PRICES_MISSING else "info",
    )


def _tariff_clock(case: SelfUseCase) -> Notice | None:
    options, advice = case.options, "Enter the site's time zone"
    if case.placed_prices and case.clock.zone is None:
        zoned = [each.series.tz for each in case.placed_prices if not each.series.tz_assumed]
        if "UTC" in zoned:
            text = f"The prices are in UTC, and meet the other data's clock hour for hour. {advice} to convert them."
            return Notice(title="The site's clock is not known", text=text, level="warning")
    timed = options.import_periods or options.export_periods or any(p.series.tz_assumed for p in case.placed_prices)
    if not timed or options.site_tz or case.clock.keeps_summer_time:
        return None
    return Notice(text=f"The tariff follows {case.clock.name}, with no summer time. {advice} if its clock differs.")


def tariff_notes(case: SelfUseCase) -> list[str]:
    """Return how prices that vary were placed in time."""
    if not (case.placed_prices or case.options.import_periods or case.options.export_periods):
        return []
    notes = [f"Prices follow the clock of {case.clock.name}."]
    if (case.clock.wall != case.clock.load_wall).any():
        notes.append("The load is from other dates than the PV, and keeps its own weekdays.")
    for each in case.placed_prices:
        years = " and ".join(map(str, each.borrowed_years))
        moved = f", by calendar date from {years} where it lacks the load's own days" if years else ""
        notes.append(f"The {each.side} prices are those of {each.series.name or 'the series'}{moved}.")
        if each.series.step_ns < SLOT_NS:
            notes.append("They are averaged over quarter hours.")
    return notes


def amount_words(value: float, currency: str) -> str:
    """Return an amount in which a tariff of 0.05 reads as "0.05", not "0.0500"."""
    return re.sub(r"(\.\d\d)0+\b", r"\1", formats.money(value, currency))


def price_words(case: SelfUseCase, currency: str) -> str:
    """Return what a kWh costs and earns."""
    terms = case.terms

    def spoken(prices: Floats) -> str:
        low, mean, high = (amount_words(each, currency) for each in (prices.min(), prices.mean(), prices.max()))
        return low if low == high else f"{low} to {high} (on average {mean})"

    flat = np.array([[terms.import_price], [terms.export_price]])
    buy, sell = map(spoken, (terms.tariff.buy, terms.tariff.sell) if terms.tariff else flat)
    return f"A kWh costs {buy} to import and earns {sell} when exported."


def cost_caution(prices: Prices, options: SelfUseOptions, of_batteries: bool = True) -> Notice | None:
    """Return which of the costs behind the net present value are not the planner's own."""
    paper = Prices()
    costs = {
        "pv_per_kw": f"{paper.currency}{formats.count(paper.pv_per_kw)} a kW of PV",
        "battery_per_kwh": f"{paper.currency}{formats.count(paper.battery_per_kwh)} a kWh of battery",
        "upkeep_pct": f"{formats.short(paper.upkeep_pct)} % a year for O&M",
    }
    costs = {name: words for name, words in costs.items() if of_batteries or "battery" not in name}
    kept = [words for name, words in costs.items() if getattr(prices, name) == getattr(paper, name)]
    if kept:
        text = (
            f"These are defaults from the battery-sizing paper: {listed(kept)}. They are high for a roof, and decide "
            "the net present value. Enter your own, or start from a preset."
        )
        links = [Link(label=f"Use illustrative {kind} costs", changes=PRESETS[name].costs()) for kind, name in _ROOFS]
        return Notice(title="The costs are not yours", text=text, links=links)
    values = {f"prices.{name}": value for name, value in prices} | {f"use.{name}": value for name, value in options}
    own = {name: values[name] for name in _PRESET_COSTS if of_batteries or "battery" not in name}
    left = max(
        ([name for name in own if float(each.values.get(name, "nan")) == own[name]] for each in PRESETS.values()),
        key=len,
    )
    if not left:
        return None
    named = listed(f"{formats.money(own[name], prices.currency)} {_PRESET_COSTS[name]}" for name in left)
    title = f"{'The' if 'prices.pv_per_kw' in left else 'Some'} costs are illustrative"
    return Notice(title=title, text=f"These are a preset's: {named}. Enter those of your quotes.")


def _net_meter(case: SelfUseCase) -> Notice | None:
    share = case.coverage.unloaded_share
    if share < _NET_METER_SHARE:
        return None
    advice = "If the site has PV, use import plus generation minus export."
    text = f"It is zero or negative while {formats.percent(100 * share)} of the PV energy is produced. {advice}"
    return Notice(title="The load looks like a net meter", text=text, level="warning")


def _part_days(case: SelfUseCase) -> Notice | None:
    hours = case.coverage.usual_day_hours
    if hours > WHOLE_DAY_H:
        return None
    offer = Link(label="Count gaps in the PV data as zero", changes={"use.gaps_as_zero": "true"})
    return Notice(
        title="Part of each day is missing",
        text=f"PV and load share about {formats.number(hours, 2)} hours a day, and only those count. If the nights are "
        "missing, self-sufficiency is too high, the bill too low, and a battery has little load to serve.",
        level="warning",
        links=[] if case.options.gaps_as_zero else [offer],
    )


def _coarse_pv(case: SelfUseCase, may_generate: bool) -> Notice | None:
    hides = ", and hides the rises that a ramp limit would trim" if case.limit != NO_LIMIT else ""
    pv, consequence = case.premises.pv, f"Averaged PV overstates self-consumption{hides}."
    if may_generate or pv.step_s <= SECONDS_PER_MINUTE:
        return coarse_notice(pv, SECONDS_PER_MINUTE, consequence)
    text = f"PV and load are both measured, and are used as they are: PV every {formats.duration(pv.step_s)}."
    return Notice(title="The data is too coarse", text=f"{text} {consequence}", level="warning" if hides else "info")


def _few_days(case: SelfUseCase) -> Notice | None:
    if case.coverage.days >= ALL_SEASONS_DAYS:
        return None
    text = (
        f"PV and load share {days_words(case)}. Yearly energy and money are scaled up from "
        "them and miss the other seasons: do not invest on these figures."
    )
    return Notice(title="Less than a year", text=text, level="warning")


def _load_detail(case: SelfUseCase) -> Notice | None:
    if case.measured_load is None:
        text = "A standard profile averages many sites. It lacks one site's peaks, and so overstates self-consumption."
        upload = Link(label="Upload a meter export", path="/data", changes={"for": "load"})
        return None if case.options.profile == "steady" else Notice(text=text, links=[upload])
    step_s = case.measured_load.step_s
    averaged = (
        f"The load is averaged over {formats.duration(step_s)}, which hides its peaks and overstates self-consumption. "
    )
    return Notice(text=(averaged if step_s > SECONDS_PER_MINUTE else "") + NET_IMPORT)
