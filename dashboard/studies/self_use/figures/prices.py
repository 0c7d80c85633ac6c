"""A tariff as a picture: each day against the time of day."""

import numpy as np
import pandas as pd

from dashboard.shared import colours, figures
from dashboard.shared.view import Figure
from engine.money.periods import QUARTERS_A_DAY
from engine.units import Floats

MOST_DAYS = 366


def price_map(wall: pd.DatetimeIndex, prices: Floats, title: str) -> Figure:
    """Return the price of each quarter hour of the local clock, for the first year. The hour that it skips is blank."""
    day = np.asarray((wall.normalize() - wall[0].normalize()).days)
    shown, days = (day >= 0) & (day < MOST_DAYS), min(int(day[-1]) + 1, MOST_DAYS)
    by_hour = not np.ptp(prices.reshape(-1, 4), axis=1).any() and wall[0].minute == 0
    rows = 24 if by_hour else QUARTERS_A_DAY
    cell = (np.asarray(wall.hour * 60 + wall.minute) * rows // 1440 * days + day)[shown]
    counts, sums = (np.bincount(cell, weights, rows * days) for weights in (None, prices[shown]))
    means = np.round(sums / np.where(counts > 0, counts, np.nan), 5).reshape(rows, days)
    dates = pd.date_range(wall[0].normalize(), periods=days)
    across, clock = figures.day_by_hour_axes(days, "Local time (h:min)")
    trace = {
        "type": "heatmap",
        "name": title,
        "x": list(dates.strftime("%a %d %b" if across["type"] == "category" else "%Y-%m-%d")),
        "y": (np.arange(rows) + 0.5) * 24 / rows,
        "z": means,
        "colorscale": colours.ORDERED_SCALE,
        "colorbar": figures.colour_bar(title),
        "hoverongaps": False,
        "hovertemplate": "%{x}, around %{y:.3~f} h: %{z:,.4~r}<extra></extra>",
    }
    return figures.figure([trace], across, clock)
