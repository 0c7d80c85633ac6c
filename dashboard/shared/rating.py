"""A rated power that the data contradicts. It spoils every figure, so it is said before any of them."""

from dashboard.shared import formats
from dashboard.shared.view import RATING, Block, Link, Notice, View
from engine.plant.power import fits_rating
from engine.study.inputs import GivenData, study_peak_kw
from engine.study.model import Study

_LEAST_RATING_KW = 0.1


def rating_notice(study: Study, given: GivenData | None = None) -> Notice | None:
    """Return a warning if the study's data is power that cannot come from a plant of its rating."""
    peak_kw = study_peak_kw(study, given)
    rated_kw = study.plant.rated_kw
    if not peak_kw or fits_rating(peak_kw, rated_kw):
        return None
    text = (
        f"The data peaks at {formats.power(peak_kw)}, but the plant is rated at {formats.power(rated_kw)}. "
        "Limits in %, sizes and costs refer to the rating, so the answer does not hold for this plant."
    )
    links = []
    if peak_kw >= _LEAST_RATING_KW:
        rounded_kw = float(f"{peak_kw:.3g}")
        links.append(Link(label="Use the peak as the rating", changes={"plant.rated_kw": f"{rounded_kw:.10g}"}))
    return Notice(title="Check the rated power", text=text, level="warning", links=links, topic=RATING)


def with_rating_first(view: View, study: Study | None) -> View:
    """Return a view that opens with its own warning of the rating, or else with the study's if it uses the data."""
    own = (block for block in view.blocks if isinstance(block, Notice) and block.topic == RATING)
    warning = next(own, None)
    if warning is None and study is not None and view.origin is not None:
        warning = rating_notice(study)
    if warning is None:
        return view
    others: list[Block] = [block for block in view.blocks if block is not warning]
    return View(blocks=[warning, *others], origin=view.origin)
