"""Figures of ramps: by kind of day, by plant size, and by the number of sensors. Ramps are drawn in %."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.shared import colours, formats
from dashboard.shared.figures import Trace, axis, clock_times, figure, line, plain, points
from dashboard.shared.view import Figure
from dashboard.studies.days.figures.classes import SHORT_LABELS
from dashboard.studies.days.words import STAND_INS
from engine.days import published
from engine.days.comparison import SensorComparison
from engine.days.distributions import RampStatistics
from engine.days.plant_size import ExtremeRamp, extreme_ramp
from engine.days.ramps import KindRamps
from engine.days.shells import Shells
from engine.units import SECONDS_PER_MINUTE

_OTHER_SPEEDS_M_S = (5.0, 15.0, 30.0)
_STAND_IN_LINES = {
    "single": (colours.AVAILABLE, "solid", 1.3),
    "mean": (colours.ORDERED[0], "dot", 2),
    "clipped_mean": (colours.ORDERED[3], "solid", 2),
    "plant": (colours.DELIVERED, "solid", 2.5),
}
_BESIDE = {"x": 1.01, "y": 1, "font": {"size": 11}}
_SHELL_SYMBOLS = ("circle", "square", "diamond", "triangle-up")


def ramp_unit(step_s: float) -> str:
    """Return the unit of a ramp over this interval, such as "%/min"."""
    return f"%/{formats.duration(step_s).removeprefix('1 ')}"


def _exceedance(name: str, ramps: RampStatistics, *style: Any) -> Trace:
    hint = "%{y:.3~r} % of ramps reach %{x:.3~r} %"
    return line(name, 100 * ramps.ramps_pu, 100 * ramps.exceeded, *style, hovertemplate=hint)


def _exceedance_figure(traces: Sequence[Trace], step_s: float) -> Figure:
    x = axis(f"Ramp, up or down ({ramp_unit(step_s)})", rangemode="tozero")
    y = axis("Ramps at least this large (%)", type="log", dtick=1, tickformat="~g")
    return figure(traces, x, y, showlegend=True)


def _limits(places_pu: Sequence[float], low: float, high: float) -> Trace:
    x = [value for place in places_pu if np.isfinite(place) for value in (100 * place, 100 * place, np.nan)]
    return line("Limit", x, [low, high, np.nan] * (len(x) // 3), colours.VIOLATION, "dash", 1.5, hoverinfo="x+name")


def kind_exceedance_figure(ramps: KindRamps) -> Figure:
    """Return each kind's exceedance curve, with the limits."""
    traces = [
        _exceedance(SHORT_LABELS[kind], each, colours.DAY_KINDS[kind])
        for kind, each in ramps.by_kind.items()
        if each.count
    ]
    rarest = 100 / max(each.count for each in ramps.by_kind.values())
    limits = _limits(sorted({ramps.rise_limit_pu, ramps.fall_limit_pu}), rarest, 100)
    drawn = _exceedance_figure([*traces, limits], ramps.step_s)
    drawn["layout"]["legend"] = _BESIDE
    if ramps.step_s < SECONDS_PER_MINUTE:
        # Over seconds the limit is a hundredth of the largest ramp, and would merge with a linear axis's zero.
        ends = sorted(pu for pu in (ramps.rise_limit_pu, ramps.fall_limit_pu, ramps.overall.max_pu) if 0 < pu < np.inf)
        shown = np.log10([10 * ends[0], 130 * ends[-1]]).tolist()
        drawn["layout"]["xaxis"] |= {"type": "log", "dtick": 1, "tickformat": "~g", "range": shown}
    return drawn


def histogram_figure(ramps: KindRamps) -> Figure:
    """Return the outline of each kind's histogram on a logarithmic scale, with the limits."""
    middles = 100 * (ramps.edges_pu[:-1] + ramps.edges_pu[1:]) / 2
    traces = []
    for kind, counts in reversed(ramps.histograms.items()):
        outline = line(SHORT_LABELS[kind], middles, counts, colours.DAY_KINDS[kind], width=1.6, legendrank=int(kind))
        outline["line"]["shape"] = "hvh"
        traces.append(outline | {"hovertemplate": "%{y:,} ramps near %{x:.3~r} %"})
    most = max(int(counts.max()) for counts in ramps.histograms.values())
    limits = _limits([-ramps.fall_limit_pu, ramps.rise_limit_pu], 0.6, 1.5 * most)
    y = axis("Ramps (count)", type="log", dtick=1, tickformat=",", range=[np.log10(0.6), np.log10(1.5 * most)])
    return figure([*traces, limits], axis(f"Ramp ({ramp_unit(ramps.step_s)})"), y, legend=_BESIDE)


def _side_axis(title: str) -> dict[str, Any]:
    ticks = [factor * 10.0**power for power in range(-1, 6) for factor in (1, 3)]
    return axis(title, type="log", tickvals=ticks, ticktext=list(map(formats.short, ticks)))


def _model_curve(name: str, sides_m: Any, speed_m_s: float, depth_pu: float, worst: bool, *style: Any) -> Trace:
    ramps = [extreme_ramp(side, speed_m_s, depth_pu) for side in sides_m]
    y = [100 * (each.worst_timing_pu if worst else each.published_pu) for each in ramps]
    return line(name, sides_m, y, *style, hovertemplate="%{y:.3~r} %/min at %{x:,.3~r} m")


def plant_size_figure(own: ExtremeRamp, depth_pu: float, worst: bool) -> Figure:
    """Return the extreme ramp against the shortest side for several cloud speeds, with the plants marked."""
    sides = np.geomspace(min(20, own.shortest_side_m / 1.5), max(5000, own.shortest_side_m * 1.5), 90)
    speeds = sorted({*_OTHER_SPEEDS_M_S, own.cloud_speed_m_s})
    traces = [
        _model_curve(f"{speed:g} m/s", sides, speed, depth_pu, worst, colour, "solid", 1.5 + 1.5 * mine)
        for speed, colour in zip(speeds, colours.ordered(len(speeds)), strict=True)
        for mine in [speed == own.cloud_speed_m_s]
    ]
    for name, symbol, stated in (("Observed", "diamond", True), ("Side estimated", "diamond-open", False)):
        plants = [plant for plant in published.PLANTS if (plant.stated_side_m is not None) == stated]
        seen = points(
            name,
            [plant.shortest_side_m for plant in plants],
            [100 * plant.largest_ramp_pu for plant in plants],
            colours.REFERENCE,
            symbol,
            text=[f"{plant.rated_mw:g} MW" for plant in plants],
            hovertext=[plant.name for plant in plants],
            hovertemplate="%{hovertext}, %{text}: %{y:.0f} %/min<extra></extra>",
        )
        traces.append(seen)
    y = 100 * (own.worst_timing_pu if worst else own.published_pu)
    hint = "%{y:.3~r} %/min at %{x:,.3~r} m"
    traces.append(points("Your plant", [own.shortest_side_m], [y], colours.DELIVERED, "star", 16, hovertemplate=hint))
    top = max(100, 105 * depth_pu)
    # No curve or plant comes near the lower left corner.
    legend = {"x": 0, "y": 0, "yanchor": "bottom", "font": {"size": 11}}
    return figure(traces, _side_axis("Shortest side (m)"), axis("Extreme ramp (%/min)", range=[0, top]), legend=legend)


def stand_in_figure(comparison: SensorComparison) -> Figure:
    """Return each stand-in's output around the steepest ramp."""
    traces = [
        line(STAND_INS[name], clock_times(each.times), 100 * each.output_pu, *_STAND_IN_LINES[name])
        for name, each in comparison.stand_ins.items()
    ]
    y = axis("Output (% of full scale)", rangemode="tozero", hoverformat=".3~r")
    return figure(traces, axis("Local time", type="date"), y, hovermode="x unified")


def stand_in_exceedance_figure(comparison: SensorComparison) -> Figure:
    """Return each stand-in's exceedance curve."""
    traces = [
        _exceedance(STAND_INS[name], each.statistics, *_STAND_IN_LINES[name])
        for name, each in comparison.stand_ins.items()
    ]
    return _exceedance_figure(traces, comparison.step_s)


def _shell_colours(count: int) -> list[str]:
    """Return colours along the ordered family, as many as are asked for."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours.ORDERED])
    places = np.linspace(0, len(stops) - 1, count)
    channels = [np.interp(places, np.arange(len(stops)), channel).round().astype(int) for channel in stops.T]
    return [f"#{red:02X}{green:02X}{blue:02X}" for red, green, blue in zip(*channels, strict=True)]


def shell_map_figure(grown: Shells) -> Figure:
    """Return the sensors by the shell that they join, within each shell's rectangle."""
    (east, north), traces, frames = grown.corner_m, [], []
    for place, (shell, colour) in enumerate(zip(grown.shells, _shell_colours(len(grown.shells)), strict=True)):
        members = np.flatnonzero(grown.joins == place)
        x, y = grown.positions_m[members].T
        names = {"hovertext": [plain(grown.names[member]) for member in members], "hoverinfo": "text"}
        traces.append(points(str(place + 1), x, y, colour, _SHELL_SYMBOLS[place % len(_SHELL_SYMBOLS)], 8, **names))
        far = {"x1": east + grown.growth[0] * shell.east_west_m, "y1": north + grown.growth[1] * shell.north_south_m}
        frames.append({"type": "rect", "x0": east, "y0": north, **far, "line": {"color": colour, "width": 1}})
    legend = {"title": {"text": "Shell"}, "x": 1.01, "y": 1}
    flat = {"showgrid": False, "zeroline": False}
    y_axis = axis("North (m)", scaleanchor="x", **flat)
    return figure(traces, axis("East (m)", **flat), y_axis, shapes=frames, legend=legend)


def shell_statistics_figure(grown: Shells) -> Figure:
    """Return the three ramp statistics against each sub-plant's shortest side."""
    sides = [min(shell.east_west_m, shell.north_south_m) for shell in grown.shells]
    shown = (
        ("Maximum", "max_pu", "solid"),
        ("99.7th percentile", "p997_pu", "dash"),
        ("Standard deviation", "std_pu", "dot"),
    )
    traces = [
        line(name, sides, [100 * getattr(shell.statistics, key) for shell in grown.shells], colours.DELIVERED, dash)
        | {"mode": "lines+markers"}
        for name, key, dash in shown
    ]
    x = axis("Shortest side of the sub-plant (m)", rangemode="tozero", hoverformat=",.0f")
    y = axis(f"Ramp ({ramp_unit(grown.step_s)})", rangemode="tozero", hoverformat=".3~r")
    return figure(traces, x, y, hovermode="x unified")


def shell_exceedance_figure(grown: Shells) -> Figure:
    """Return each sub-plant's exceedance curve."""
    pairs = enumerate(zip(grown.shells, _shell_colours(len(grown.shells)), strict=True), start=1)
    traces = [_exceedance(f"Shell {place}", shell.statistics, colour) for place, (shell, colour) in pairs]
    return _exceedance_figure(traces, grown.step_s)
