"""The warning that a large plant is still priced as a roof."""

from dashboard.shared import formats
from dashboard.shared.view import Link, Notice
from engine.study.model import Study
from engine.study.presets import PRESETS, UTILITY_FROM_KW, outgrown_roof_kw

_CELLS = ("battery.", "sizing.definition", "sizing.size_power")


def roof_prices(study: Study) -> Notice | None:
    """Return a warning if the prices are still those of a preset for a far smaller plant."""
    if (roof_kw := outgrown_roof_kw(study)) is None:
        return None
    rated_kw, ideal = study.plant.rated_kw, study.battery.max_c_rate is None
    name = "utility" if rated_kw >= UTILITY_FROM_KW else "commercial"
    changes = {key: text for key, text in PRESETS[name].costs().items() if key.startswith("prices.")}
    if ideal:
        changes |= {key: text for key, text in PRESETS[name].changes().items() if key.startswith(_CELLS)}
    return Notice(
        title=f"These are the prices{' and ideal cells' * ideal} of a {formats.short(roof_kw)} kW roof",
        text=f"For a plant of {formats.power(rated_kw)} they give "
        + ("a battery that is far too small." if ideal else "costs that are too high."),
        level="warning",
        links=[Link(label=f"Use {'real cells and ' * ideal}{name} prices", changes=changes)],
    )
