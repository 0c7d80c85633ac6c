"""Figures of the cooling studies: the fair comparison, battery by COP, and the seasons."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dashboard.shared import colours, formats
from dashboard.shared.figures import Trace, axis, figure, line, log_axis, points, stacked_axes
from dashboard.shared.view import Figure
from dashboard.studies.cooling.figures.schedule import CASE_COLOURS, CASE_NAMES
from dashboard.studies.cooling.units import Units, weight_text
from engine.cooling.model import Scores
from engine.cooling.schedule import Case
from engine.cooling.seasons import SeasonCell
from engine.cooling.sweep import Sweep
from engine.cooling.system import System
from engine.cooling.tradeoff import TradeoffPoint

_DIGITS = {"hoverformat": ".3~r"}


def _marked(name: str, x: Sequence[float], y: Sequence[float | None], colour: str, dash: str, **more: Any) -> Trace:
    return line(name, list(x), np.array(y, dtype=float), colour, dash, **more) | {
        "mode": "lines+markers",
        "marker": {"size": 7},
    }


def _ramp_axis(title: str, traces: Sequence[Trace]) -> dict[str, Any]:
    """Return an axis for ramps that differ a hundredfold. It is logarithmic, unless one of them is zero."""
    ramps = np.hstack([trace["y"] for trace in traces])
    if ramps.min() <= 0:
        return axis(title, rangemode="tozero", **_DIGITS)
    return log_axis(title, ramps.min() / 1.5, ramps.max() * 1.5)


def tradeoff(curve: Sequence[TradeoffPoint], battery_only: Scores, system: System) -> Figure:
    """Return exported energy against mean ramp. A click on a point takes its β."""
    units = Units(system)
    betas = [weight_text(point.beta) for point in curve]
    hover = f"β = %{{customdata}}<br>%{{x:.3~r}} {units.ramp_unit}, %{{y:.4~r}} {units.energy_unit}"

    def place(*scores: Scores) -> tuple[list[float], list[float]]:
        return [units.ramp(s.mean_ramp_kw_s) for s in scores], [units.energy(s.export_kwh) for s in scores]

    strokes: dict[Case, str] = {"cooling": "solid", "curtailment": "dot"}
    traces = [
        _marked(
            CASE_NAMES[case], *place(*(getattr(point, case) for point in curve)), CASE_COLOURS[case], dash,
            customdata=betas, hovertemplate=hover,
        )
        for case, dash in strokes.items()
    ]  # fmt: skip
    own = next(point.cooling for point in curve if point.beta == system.beta)
    traces.append(points("Cooling at your β", *place(own), colours.DELIVERED, "circle-open", 16, hoverinfo="skip"))
    traces.append(points("Battery alone at your β", *place(battery_only), colours.BATTERY, "diamond", 11))
    return figure(
        traces, axis(f"Mean ramp ({units.ramp_unit})", **_DIGITS), axis(f"Exported ({units.energy_unit})", **_DIGITS)
    )


def cooling_gain(curve: Sequence[TradeoffPoint], system: System) -> Figure:
    """Return what cooling exports beyond curtailment at each mean ramp."""
    units = Units(system)
    ramps = [units.ramp(point.cooling.mean_ramp_kw_s) for point in curve]
    gains = [None if point.gain_kwh is None else units.energy(point.gain_kwh) for point in curve]
    return figure(
        [_marked("Gain from cooling", ramps, gains, colours.COOLING, "solid")],
        axis(f"Mean ramp ({units.ramp_unit})", **_DIGITS),
        axis(f"Extra export ({units.energy_unit})", rangemode="tozero", **_DIGITS),
    )


def battery_by_cop(sweep: Sweep, system: System) -> Figure:
    """Return panels of mean ramp, largest ramp and export against the battery's capacity."""
    units = Units(system)
    capacity = formats.scale(max(sweep.battery_only), "Wh")
    panels: dict[str, Callable[[Scores], float]] = {
        f"Mean ramp ({units.ramp_unit})": lambda scores: units.ramp(scores.mean_ramp_kw_s),
        f"Largest ramp ({units.ramp_unit})": lambda scores: units.ramp(scores.max_ramp_kw_s),
        f"Exported ({units.energy_unit})": lambda scores: units.energy(scores.export_kwh),
    }
    cops = sorted({point.cop for point in sweep.points})
    families = [(CASE_NAMES["battery_only"], colours.BATTERY, "dash", list(sweep.battery_only.values()))]
    for cop, colour in zip(cops, colours.ordered(len(cops)), strict=True):
        families.append((f"COP {cop:g}", colour, "solid", [p.scores for p in sweep.points if p.cop == cop]))
    families.append((CASE_NAMES["curtailment"], colours.CURTAILED, "dot", list(sweep.curtailment.values())))
    sizes = [kwh / capacity.divisor for kwh in sweep.battery_only]
    traces = [
        _marked(
            name, sizes, list(map(measure, scores)), colour, dash,
            yaxis=f"y{row + 1 if row else ''}", legendgroup=name, showlegend=row == 0,
        )
        for row, measure in enumerate(panels.values())
        for name, colour, dash, scores in families
    ]  # fmt: skip
    mean, largest, exported = panels
    count = len(families)
    axes = stacked_axes(
        _ramp_axis(mean, traces[:count]), _ramp_axis(largest, traces[count : 2 * count]), axis(exported, **_DIGITS)
    )
    return figure(traces, axis(f"Battery capacity ({capacity.unit})", anchor="y3"), None, **axes, hovermode="x unified")


def seasons(cells: Sequence[SeasonCell], system: System) -> Figure:
    """Return the mean ramp that each case leaves. A click opens a point's window."""
    units = Units(system)
    names = [f"{cell.season} {cell.time_of_day.lower()}" for cell in cells]
    starts = [f"{cell.start:%Y-%m-%d %H:%M:%S}" for cell in cells]
    # Cooling and curtailment often coincide, so one is a ring around the other.
    marks: dict[Case, tuple[str, int]] = {
        "battery_only": ("diamond", 11),
        "cooling": ("circle", 9),
        "curtailment": ("circle-open", 16),
    }
    traces = [
        points(
            CASE_NAMES[case], names, [units.ramp(cell.cases[case].mean_ramp_kw_s) for cell in cells],
            CASE_COLOURS[case], *mark, customdata=starts,
        )
        for case, mark in marks.items()
    ]  # fmt: skip
    ramps = _ramp_axis(f"Mean ramp ({units.ramp_unit})", traces)
    return figure(traces, axis("Season and time of day"), ramps, hovermode="x unified")
