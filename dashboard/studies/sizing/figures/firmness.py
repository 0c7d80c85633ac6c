"""Figures on how firm the answer is."""

from collections.abc import Sequence

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from dashboard.studies.sizing import doubts, words
from dashboard.studies.sizing.figures.capacity import capacity_axis, capacity_scale
from engine.sizing.answer import Sizing
from engine.sizing.case import Case, Option
from engine.sizing.doubts import Spread, bought_kwh
from engine.sizing.firmness import Interval, Swing


def battery_tornado(sizing: Sizing, spreads: Sequence[Spread]) -> Figure:
    """Return the capacity to buy at both ends of each doubt, as bars from the present answer."""
    now_kwh = bought_kwh(sizing)
    most_kwh = max(now_kwh, *(max(each.kwh) for each in spreads)) or sizing.chosen.battery_kwh
    scale = formats.scale(most_kwh, "Wh")
    names = [
        "<br>".join([doubts.label(each.doubt), figures.plain(doubts.ends(each.doubt)), doubts.sizes(each)])
        for each in spreads
    ]
    traces = []
    for end, (label, colour) in enumerate((("Lower end", colours.DELIVERED), ("Upper end", colours.AVAILABLE))):
        sizes, texts = [each.kwh[end] for each in spreads], [doubts.battery(each.answers[end]) for each in spreads]
        # The bars only join the points to the present answer, so that a download holds capacities.
        reach = [(now_kwh - kwh) / scale.divisor for kwh in sizes]
        bars = {"array": [max(by, 0) for by in reach], "arrayminus": [max(-by, 0) for by in reach]}
        trace = figures.points(label, [kwh / scale.divisor for kwh in sizes], names, colour, size=11)
        trace |= {"text": texts, "hoverinfo": "text+name", "cliponaxis": False}
        traces.append(trace | {"error_x": bars | {"width": 0, "thickness": 11, "color": colour}})
    now, most = now_kwh / scale.divisor, most_kwh / scale.divisor
    line = {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": colours.BATTERY}}
    x = figures.axis(f"Battery to buy ({scale.unit})", range=[0, 1.05 * most])
    return figures.figure(traces, x, figures.axis("", range=[len(names) - 0.5, -0.5], showgrid=False), shapes=[line])


def price_tornado(case: Case, swings: Sequence[Swing], best: Option) -> Figure:
    """Return how far each price moves the optimum's cost."""
    names = [f"{case.prices.parameter(swing.name).label}<br>{_capacities_at(swing)}" for swing in swings]
    sides = (
        ("Price lower", colours.DELIVERED, [(swing.low_value, swing.low) for swing in swings]),
        ("Price higher", colours.AVAILABLE, [(swing.high_value, swing.high) for swing in swings]),
    )
    traces = [
        figures.bars(
            label,
            [100 * (case.cost(option) / case.cost(best) - 1) for _, option in ends],
            names,
            colour,
            orientation="h",
            hovertext=[
                figures.plain(f"At {formats.short(value)}: {words.vlcoe(case, case.cost(o))}") for value, o in ends
            ],
            hoverinfo="text",
        )
        for label, colour, ends in sides
    ]
    reach = 1.1 * max((abs(change) for trace in traces for change in trace["x"]), default=1)
    x = figures.axis(f"Change in {words.ranked_by(case, capital=False)} (%)", range=[-reach, reach])
    return figures.figure(traces, x, figures.axis("", autorange="reversed"), barmode="overlay")


def _capacities_at(swing: Swing) -> str:
    return " → ".join(dict.fromkeys(formats.energy(option.battery_kwh) for option in (swing.low, swing.high)))


def resampled(case: Case, interval: Interval) -> Figure:
    """Return how often each capacity won."""
    divisor, sizes = capacity_scale(case).divisor, list(interval.wins_pct)
    x, y = [kwh / divisor for kwh in sizes], list(interval.wins_pct.values())
    stems = {"array": [0] * len(y), "arrayminus": y, "width": 0, "thickness": 1.5, "color": colours.BATTERY}
    trace = figures.points("Best capacity", x, y, colours.BATTERY, size=8, error_y=stems)
    band = figures.band("Interval", [kwh / divisor for kwh in interval.capacity_kwh], colours.BATTERY)
    share = figures.axis("Share of resamples (%)", rangemode="tozero")
    return figures.figure(
        [trace], capacity_axis(case, sizes[0] / 1.5, sizes[-1] * 1.5), share, shapes=[band], showlegend=True
    )
