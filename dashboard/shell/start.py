"""Where a newcomer starts, and the presets to go on from."""

import json
from html import escape

from dash import html

from dashboard.components.blocks import draw_link
from dashboard.shared.page import preset_links
from engine.study.model import Study
from engine.study.presets import MOUNTING, PRESETS, START

_TARIFF = [
    *(f"use.{side}_{name}" for side in ("import", "export") for name in ("price", "periods")),
    *("use.standing_charge", "use.demand_charge", "use.price_rise_pct"),
]


def start_tag() -> str:
    """Return the tag that tells the scripts what an empty address opens, and which values come from presets."""
    plants = [Study.from_values(preset.values).plant for preset in PRESETS.values()]
    told = {
        "query": Study.from_values(PRESETS[START].values).to_query(),
        "ratedKw": f"{Study().plant.rated_kw:g}",
        "dcRatios": [plant.dc_kw / plant.rated_kw for plant in plants if plant.dc_kw],
        "sides": [f"{plant.east_west_m:g} {plant.north_south_m:g}" for plant in plants if plant.east_west_m],
        "presets": [preset.values for preset in PRESETS.values()],
        "together": [_TARIFF, MOUNTING],  # a planner's change to one of these keeps the others too
        "ofRating": [f"plant.{name}" for name in ("rated_kw", "dc_kw", "east_west_m", "north_south_m")],
        "ofSite": MOUNTING,
    }
    return f'<meta name="sunramp-start" content="{escape(json.dumps(told))}">'


def preset_row() -> html.Div:
    """Return a button for each preset."""
    links = map(draw_link, preset_links())
    return html.Div(
        [html.Span("Start from"), *links], className="links start", role="group", **{"aria-label": "Presets"}
    )
