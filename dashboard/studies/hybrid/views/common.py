"""What all views of the hybrid page start from."""

import functools
from collections.abc import Callable, Sequence

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Link, Row, Sentence, Text, View
from dashboard.studies.hybrid.words import UPLOAD_PRICES
from engine.errors import InputError
from engine.hybrid.case import HybridCase
from engine.hybrid.market import USE_ILLUSTRATIVE
from engine.study.data_choice import EXAMPLE
from engine.study.hybrid import hybrid_case
from engine.study.model import Study

Builder = Callable[[Study], View]


def view_of(case: HybridCase, *blocks: Block | None) -> View:
    """Return a view of these blocks, with the records that it rests on."""
    records = [case.power, case.market] if case.market else [case.power]
    return View(blocks=[block for block in blocks if block], origin=origin_of(*records))


def lacks_prices(study: Study) -> bool:
    """Return whether the study has data of its own, and no price to sell at."""
    return study.data.dataset != EXAMPLE and not study.hybrid.has_prices


def or_offer(build: Builder) -> Builder:
    """Return a builder of the answer that asks for prices where there are none."""
    return functools.wraps(build)(lambda study: _offer(study) if lacks_prices(study) else build(study))


def _offer(study: Study) -> View:
    verdict = "There is no price for the energy yet"
    text = f"{verdict}. Enter a flat price or prices by time of use, or upload a series of market prices."
    links = [UPLOAD_PRICES, Link(label=USE_ILLUSTRATIVE.label, changes=USE_ILLUSTRATIVE.changes, path="/hybrid")]
    if price := study.prices.energy_price:
        label = f"Use sizing's {formats.money(price, study.prices.currency)} a kWh"
        links.append(Link(label=label, changes={"hybrid.price": f"{price:.10g}"}, path="/hybrid"))
    return View(blocks=[Sentence(text=text, strong=[verdict]), Row(blocks=[*links])], origin=None)


def or_hint(build: Builder) -> Builder:
    """Return a builder of a tab that waits for prices where there are none."""
    hint = View(blocks=[Text(text="This needs a price for the energy.")], origin=None)
    return functools.wraps(build)(lambda study: hint if lacks_prices(study) else build(study))


def as_taken(study: Study) -> tuple[Study, Sequence[str]]:
    """Return the study with the prices, the currency and the battery that the page works with."""
    try:
        case = hybrid_case(study)
    except InputError:  # the answer gives the reason
        return study, ()
    sizes = {"battery_kw": case.design.battery_kw, "battery_kwh": case.design.battery_kwh}
    taken = study.model_copy(update={"prices": case.prices, "hybrid": case.options.derived(**sizes)})
    return taken, ["battery.power_kw"]
