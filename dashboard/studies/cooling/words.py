"""The cooling study's findings in words, for the page and the command alike."""

from collections.abc import Iterable, Sequence

from dashboard.shared import formats
from dashboard.shared.view import Notice, Sentence
from engine.cooling.model import Scores, Window
from engine.cooling.schedule import Comparison, reduction_pct
from engine.cooling.seasons import SeasonCell
from engine.cooling.sweep import FLAT_SHARE, Sweep
from engine.cooling.system import System
from engine.cooling.tradeoff import TradeoffPoint
from engine.cooling.window import Conditions
from engine.reading.notes import listed

ASSUMPTIONS = (
    "The schedule assumes a perfect forecast of the whole window, so a real controller would do worse. The panel "
    "model is the paper's (Iwabuchi et al. 2025), fitted to one 200 W module, with coolers of unlimited power."
)
LONGEST_STEP_S = 10.0
COARSE = "It hides the cloud edges that the coolers are meant to smooth, so all ramps come out too gentle."
# Smaller differences between two ramps are not worth a planner's attention.
_NOTABLE_PCT = 1.0


def ramp(kw_s: float, system: System) -> str:
    """Return a ramp in a unit that fits it. The solver's rounding becomes zero."""
    return formats.per(formats.power(kw_s if kw_s > system.least_ramp_kw_s else 0.0), "/s")


def energy(kwh: float, system: System) -> str:
    """Return an energy in a unit that fits it. The solver's rounding becomes zero."""
    return formats.energy(kwh if abs(kwh) > system.least_energy_kwh else 0.0)


def when(window: Window) -> str:
    """Return a window as "the 15 min from 12:30 on 7 Jul 2021"."""
    start = window.start
    clock = f"{start:%H:%M:%S}".removesuffix(":00")
    return f"the {formats.duration(window.steps * window.step_s)} from {clock} on {formats.short_date(start)}"


def window_notes(window: Window, system: System, comparison: Comparison) -> list[str]:
    """Return what was assumed or repaired in this window."""
    notes, coldest_c = list(window.notes), float(comparison.uncontrolled.temp_panel.min())
    limit_c = comparison.temperature_limit_c
    limit = f"{formats.short(limit_c)} °C"
    cold = f"The panels are below {formats.short(system.lowest_panel_c)} °C even without cooling"
    if coldest_c < limit_c:
        notes.append(
            f"{cold}, down to {formats.number(coldest_c)} °C. The coolers are off until they stay above {limit}."
        )
    elif coldest_c < system.lowest_panel_c:
        notes.append(f"{cold}, so the limit is {limit}, as in the paper.")
    if comparison.too_cold and coldest_c >= limit_c:
        notes.append(f"The coolers take the panels down to their lowest temperature, {limit}.")
    return notes


def unsettled(schedules: Iterable[Scores]) -> Notice | None:
    """Return how far from the optimum the schedules behind a result may be, unless the search settled on them all."""
    gaps = [(scores.objective_gap, scores.objective) for scores in schedules if scores.objective_gap]
    if not gaps:
        return None
    gap, objective = max(gaps, key=lambda pair: pair[0] / (abs(pair[1]) or pair[0]))
    share = f" ({formats.percent(100 * gap / abs(objective))})" if gap <= abs(objective) else ""
    which = "It is the best one found. Its" if len(gaps) == 1 else "They are the best found. The least certain one's"
    text = (
        f"The optimiser did not settle on {len(gaps)} of the schedules here. {which} objective of "
        f"{formats.number(objective)} is at most {formats.number(gap)}{share} above the optimum. Every schedule keeps "
        "all the limits. A shorter window, or weights and a battery nearer their defaults, usually settle."
    )
    return Notice(text=text, level="warning", title="Feasible, but perhaps not the best")


def headline(window: Window, system: System, comparison: Comparison, conditions: Conditions) -> Sentence:
    """Return what cooling does against the battery alone, whether plain curtailment would do as well, and on what."""
    finding, load = _finding(window, system, comparison), conditions.load
    assumed = [f"{formats.power(system.rated_kw)} of its panels with no inverter limit"]
    if isinstance(load, int | float):
        assumed.append(f"a steady load of {formats.power(load)}" if load else "no load")
    assumed += ["one sensor's irradiance on every panel"] * conditions.one_sensor
    text = f"{finding.text} This is the paper's model, not your plant: {listed(assumed)}."
    return Sentence(text=text, strong=finding.strong)


def _finding(window: Window, system: System, comparison: Comparison) -> Sentence:
    alone, cooled, curtailed = (comparison.cases[case].scores for case in ("battery_only", "cooling", "curtailment"))
    if comparison.uncontrolled.scores.mean_ramp_kw_s <= system.least_ramp_kw_s:
        cause = "the panels give no power" if comparison.uncontrolled.scores.pv_kwh == 0 else "the power is steady"
        return Sentence(text=f"In {when(window)} {cause}, so there is nothing to smooth.", strong=["nothing to smooth"])
    other = f"a battery of {formats.energy(system.battery_kwh)} alone" if system.battery_kwh > 0 else "dumping alone"
    cut_pct = reduction_pct(alone.mean_ramp_kw_s, cooled.mean_ramp_kw_s, system)
    before, after = ramp(alone.mean_ramp_kw_s, system), ramp(cooled.mean_ramp_kw_s, system)
    if cut_pct is None or cut_pct < _NOTABLE_PCT:
        finding = "does not smooth the plant further"
        text = f"In {when(window)}, cooling {finding}: the mean ramp is {after} with it and {before} with {other}."
        text += " The panels are too cold to be cooled much." * comparison.too_cold
        return Sentence(text=text, strong=[finding])
    lost_kwh = alone.export_kwh - cooled.export_kwh
    cut = f"cuts the mean ramp by {formats.percent(cut_pct)}"
    cost = _cost(lost_kwh, system)
    text = f"In {when(window)}, cooling {cut} against {other}, to {after}, and {cost}."
    rival = f"Plain curtailment reaches {ramp(curtailed.mean_ramp_kw_s, system)}"
    shared_pct = (
        100 * (alone.mean_ramp_kw_s - curtailed.mean_ramp_kw_s) / (alone.mean_ramp_kw_s - cooled.mean_ramp_kw_s)
    )
    if abs(curtailed.export_kwh - cooled.export_kwh) > 0.1 * abs(lost_kwh):
        rival += f" and {_cost(alone.export_kwh - curtailed.export_kwh, system)}"
    verdict = ": the smoothing comes mostly from using power up, not from cooler panels." if shared_pct > 50 else "."
    return Sentence(text=f"{text} {rival}{verdict}", strong=[cut, cost, rival])


def _cost(lost_kwh: float, system: System) -> str:
    """Return a loss of energy in words that hold whether the site exports less for it or imports more."""
    if abs(lost_kwh) <= system.least_energy_kwh:
        return "costs no energy"
    return f"{'costs' if lost_kwh > 0 else 'gains'} {energy(abs(lost_kwh), system)}"


def cooling_gain(curve: Sequence[TradeoffPoint], system: System) -> Sentence:
    """Return what the cooling itself gains over plain curtailment."""
    gains = [point.gain_kwh for point in curve if point.gain_kwh is not None]
    pv_kwh = curve[0].curtailment.pv_kwh
    if pv_kwh == 0:
        return Sentence(text="The panels give no power in this window, so cooling them gains nothing.")
    if not gains:
        return Sentence(text="Cooling and plain curtailment never reach the same smoothness in this window.")
    if max(gains) <= 1e-5 * pv_kwh:
        text = "At the same smoothness, cooling exports no more than plain curtailment in this window, whatever β is."
        return Sentence(text=text, strong=["no more than plain curtailment"])
    most = f"at most {energy(max(gains), system)} more"
    text = (
        f"At the same smoothness, cooling exports {most} than plain curtailment in this window, "
        f"{formats.percent(100 * max(gains) / pv_kwh)} of the PV energy: that is all the cooling itself gains."
    )
    return Sentence(text=text, strong=[most])


def equal_battery(sweep: Sweep, system: System) -> Sentence:
    """Return the battery that would do without coolers what the swept system nearest to the study's does with them."""
    point = min(sweep.points, key=lambda p: (abs(p.battery_kwh - system.battery_kwh), abs(p.cop - system.cop)))
    battery = f"a {formats.energy(point.battery_kwh)} battery" if point.battery_kwh else "no battery"
    opening = (
        f"Coolers of COP {point.cop:g} with {battery} give a mean ramp of {ramp(point.scores.mean_ramp_kw_s, system)}."
    )
    if point.equal_battery_kwh == point.battery_kwh:
        return Sentence(text=f"{opening} It can be as smooth without cooling.", strong=["as smooth without cooling"])
    need = formats.energy(point.equal_battery_kwh) if point.equal_battery_kwh else ""
    need = need or f"more than {formats.energy(sweep.largest_tried_kwh)}"
    rival = ramp(sweep.curtailment[point.battery_kwh].mean_ramp_kw_s, system)
    text = f"{opening} A battery alone needs {need} to be as smooth; plain curtailment with {battery} reaches {rival}."
    if sweep.flat_battery_kwh and 0 < point.scores.mean_ramp_kw_s < sweep.flat_kw_s:
        text += (
            f" Alone, {formats.energy(sweep.flat_battery_kwh)} already gets down to {ramp(sweep.flat_kw_s, system)}, "
            f"which is {100 * FLAT_SHARE:g} % of the ramp without control."
        )
    return Sentence(text=text, strong=[f"needs {need}"])


def seasonal(cells: Sequence[SeasonCell], system: System) -> Sentence:
    """Return the range of the reductions over seasons and times of day."""
    spans = []
    for case in ("cooling", "curtailment"):
        ramps = [(cell.cases["battery_only"].mean_ramp_kw_s, cell.cases[case].mean_ramp_kw_s) for cell in cells]
        cuts = [cut for pair in ramps if (cut := reduction_pct(*pair, system)) is not None]
        if not cuts:
            return Sentence(text="The data has no complete daylight window with a ramp left for coolers to smooth.")
        spans.append(_change(min(cuts), max(cuts), "the mean ramp" if case == "cooling" else "it"))
    text = (
        f"Over {formats.plural(len(cells), 'window')}, cooling {spans[0]} against the battery alone, and plain "
        f"curtailment {spans[1]}."
    )
    if cold := [f"{cell.season.lower()} {cell.time_of_day.lower()}" for cell in cells if cell.too_cold]:
        text += f" The lowest panel temperature holds the coolers back in: {', '.join(cold)}."
    return Sentence(text=text, strong=spans[:1])


def _change(least_cut_pct: float, most_cut_pct: float, what: str) -> str:
    """Return a range of cuts in words. A schedule may ramp harder for the sake of export, which is no cut."""
    least, most = round(least_cut_pct, 1), round(most_cut_pct, 1)
    if least < 0 < most:
        return f"cuts {what} by up to {most:.1f} % or raises it by up to {-least:.1f} %"
    ends = dict.fromkeys(f"{size:.1f} %" for size in sorted([abs(least), abs(most)]))
    return f"{'raises' if least < 0 else 'cuts'} {what} by {' to '.join(ends)}"
