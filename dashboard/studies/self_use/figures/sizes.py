"""Self-consumption against PV size: curves for each limit, and the map over battery size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from engine.self_use.case import SelfUseCase
from engine.self_use.premises import NO_LIMIT, RiseLimit
from engine.self_use.sizes import Best, SizeMap
from engine.units import Floats

_DASHES = ("dash", "dot", "dashdot", "longdash", "longdashdot")
# Without its darkest colours, so that black labels read on all of it.
_MAP_SCALE = [[index / 3, colour] for index, colour in enumerate(colours.ORDERED[2:])]


@dataclass(frozen=True)
class Panel:
    """One quantity under each limit. Limits without values are left out of it."""

    title: str
    values: dict[RiseLimit, Floats]
    span: tuple[float, float] | None = None


def limit_name(limit: RiseLimit, own: RiseLimit | None = None) -> str:
    """Return "10 %/min" or "No limit". For a site whose `own` limit is none, the others are only what-ifs."""
    if limit == NO_LIMIT:
        return "No limit"
    return f"{'If ramps were limited to ' * (own == NO_LIMIT)}{formats.short(limit.pct_min)} %/min"


def _styles(limits: Sequence[RiseLimit]) -> dict[RiseLimit, tuple[str, str]]:
    """Return each limit's colour and dash. Curves often coincide, and dashes let the lower one show."""
    real = [limit for limit in limits if limit != NO_LIMIT]
    styles = zip(colours.ordered(len(real) + 1), _DASHES, strict=False)
    return {NO_LIMIT: (colours.AVAILABLE, "solid"), **dict(zip(real, styles, strict=False))}


def against_size(pv_kw: Floats, case: SelfUseCase, panels: Sequence[Panel]) -> Figure:
    """Return panels over one axis of PV size, with a line at the chosen size."""
    scale, styles = formats.scale(float(pv_kw[-1])), _styles(case.limits)
    several = len(panels) > 1
    traces: list[figures.Trace] = []
    for row, panel in enumerate(panels):
        for limit, values in panel.values.items():
            name = limit_name(limit, case.limit)
            traces.append(
                figures.line(
                    f"{panel.title}, {name}" if row else name,
                    pv_kw / scale.divisor,
                    values,
                    *styles[limit],
                    yaxis=f"y{row + 1 if row else ''}",
                    legendgroup=name,
                    showlegend=row == 0,
                    customdata=[repr(float(size)).removesuffix(".0") for size in pv_kw],
                    hovertemplate=f"{name}: %{{y:,.3~r}}<extra></extra>",
                )
            )
    ys = [figures.axis(panel.title, **({"range": panel.span} if panel.span else {})) for panel in panels]
    x = figures.axis(
        f"PV size ({scale.unit})",
        range=[0, pv_kw[-1] / scale.divisor],
        anchor=f"y{len(panels) if several else ''}",
        unifiedhovertitle={"text": f"%{{x}} {scale.unit}"},
    )
    marks = [_chosen_line(case.pv_kw / scale.divisor)] if case.pv_kw <= pv_kw[-1] else []
    axes = figures.stacked_axes(*ys)
    return figures.figure(traces, x, None, **axes, shapes=marks, hovermode="x unified", showlegend=True)


def _chosen_line(x: float) -> dict[str, Any]:
    style = {"color": colours.REFERENCE, "width": 1}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style, "layer": "below"}


def with_best(figure: Figure, top_kw: float, name: str, best: Best) -> Figure:
    """Return a figure of `against_size` with the best size marked."""
    x = best.pv_kw / formats.scale(top_kw).divisor
    marks = figures.points(name, [x], [best.npv], colours.DELIVERED, "diamond", hoverinfo="skip", cliponaxis=False)
    return {**figure, "data": [*figure["data"], marks]}


def size_map(
    found: SizeMap, values: Floats, title: str, chosen: tuple[float, float], best: tuple[float, float] | None = None
) -> Figure:
    """Return a quantity over PV size and battery size, with the chosen system and the best marked."""
    across, up = formats.scale(float(found.pv_kw[-1])), formats.scale(float(found.battery_kwh[-1]), "Wh")
    x, y = found.pv_kw / across.divisor, found.battery_kwh / up.divisor
    contour = {
        "type": "contour",
        "name": title,
        "x": x,
        "y": y,
        "z": values.tolist(),
        "colorscale": _MAP_SCALE,
        "ncontours": 14,
        "contours": {"coloring": "heatmap", "showlabels": True, "labelfont": {"color": "#000000"}},
        "line": {"color": "rgba(255,255,255,0.6)", "width": 1},
        "colorbar": figures.colour_bar(title),
        "hovertemplate": f"%{{x}} {across.unit} of PV, %{{y}} {up.unit} of battery: %{{z:,.3~r}}<extra></extra>",
    }
    marks = []
    for name, place, symbol in (("Your system", chosen, "circle"), ("Best pair", best, "diamond")):
        if place:
            mark = figures.points(name, [place[0] / across.divisor], [place[1] / up.divisor], "#FFFFFF", symbol, 11)
            mark["marker"]["line"] = {"color": "#212529", "width": 2}
            marks.append(mark | {"cliponaxis": False, "hoverinfo": "name"})
    return figures.figure(
        [contour, *marks],
        figures.axis(f"PV size ({across.unit})", range=[x[0], x[-1]]),
        figures.axis(f"Usable battery ({up.unit})", range=[0, y[-1]]),
        showlegend=True,
    )
