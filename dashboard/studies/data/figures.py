"""The figure of the Data page."""

import numpy as np

from dashboard.shared import colours, formats
from dashboard.shared.figures import colour_bar, day_by_hour_axes, figure
from dashboard.shared.view import Figure
from engine.series.quality import DayMap
from engine.series.record import UNITS, Quantity

_NAMES = dict.fromkeys(UNITS, "Irradiance") | {"power": "Power", "temp_air": "Temperature", "price": "Price"}


def day_heat_map(folded: DayMap, quantity: Quantity) -> Figure:
    """Return a record as a heat map of day against time of day. Gaps show the card behind them."""
    means, unit = folded.means, UNITS[quantity]
    if quantity == "power":
        scale = formats.scale(float(np.fmax.reduce(np.abs(means), axis=None, initial=0)))
        means, unit = means / scale.divisor, scale.unit
    half_row_h = 12 / len(folded.hours)
    trace = {
        "type": "heatmap",
        "name": _NAMES[quantity],
        "x": folded.dates,
        "y": np.round(folded.hours + half_row_h, 3),
        "z": np.round(means, 3),
        "colorscale": colours.ORDERED_SCALE,
        "colorbar": colour_bar(f"{_NAMES[quantity]} ({unit})"),
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y:.2f}} h<br>%{{z:,.4~g}} {unit}<extra></extra>",
    }
    return figure([trace], *day_by_hour_axes(len(folded.dates), "Time of day (h:min)"))
