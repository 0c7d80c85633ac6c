"""What in the study's weather, plant, load and costs would make a quote wrong, each with the way to put it right."""

import math

from dashboard.shared import formats
from dashboard.shared.load_offer import load_offer, pv_offer
from dashboard.shared.price_slips import price_slip
from dashboard.shared.rating import rating_notice
from dashboard.shared.site_notice import site_notice
from dashboard.shared.view import Link, Notice
from dashboard.studies.self_use.views.shared import kw_words
from dashboard.studies.self_use.words import (
    cautions,
    connection_cautions,
    cost_caution,
    currency_caution,
    night_caution,
    rule_note,
    size_caution,
)
from engine.parameters import as_text
from engine.plant.electrical import dc_rating_kw
from engine.plant.parameters import USUAL_LOSSES_PCT
from engine.plant.power import peak_of
from engine.self_use.case import SelfUseCase
from engine.series import store
from engine.sky.example import EXAMPLE_PLACE
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import study_record, study_source
from engine.study.model import Study
from engine.study.self_use import has_two_meters, price_currencies

_MOST_NOTICES = 2


def split_notices(study: Study, case: SelfUseCase) -> tuple[list[Notice], list[Notice]]:
    """Return the notices that stand with the answer, and those that are left to a tab."""
    notices = all_notices(study, case)
    # Every page is given these, and they count as well.
    given = [rating_notice(study), site_notice(study), price_slip(study, ("use.import_price", "use.export_price"))]
    room = max(_MOST_NOTICES - sum(map(bool, given)), 0)
    return notices[:room], notices[room:]


def all_notices(study: Study, case: SelfUseCase) -> list[Notice]:
    """Return every notice that applies, the gravest first."""
    yearly = case.yearly(case.systems(), (case.limit,))[0].at(0)
    found = [
        load_as_pv(study),
        _foreign_sun(study),
        _load(study),
        size_caution(case),
        currency_caution(study.prices.currency, price_currencies(study)),
        *connection_cautions(case, yearly),
        cost_caution(study.prices, study.use),
        *cautions(case, not has_two_meters(study)),
        _plant(study, case),
        rule_note(case, study.rule),
    ]
    return sorted(filter(None, found), key=lambda notice: notice.level == "info")


def borrows_sun(study: Study) -> bool:
    """Return whether the user's own load meets the example's weather."""
    return study.data.dataset == EXAMPLE and study.use.load is not None


def load_as_pv(study: Study) -> Notice | None:
    """Return a warning if the study's data is a load, with the offer to use it as one."""
    notice = night_caution(study_source(study))
    if notice is None or study.use.load is not None:
        return notice
    columns = store.open_dataset(study.data.dataset).info.columns
    in_use = study.data.column or columns[0].name
    changes: dict[str, str | None] = {"use.load": study.data.dataset, "use.load_column": in_use}
    if pv := next((each.name for each in columns if each.role == "pv" and each.name != in_use), None):
        changes["data.column"] = pv
    else:
        changes |= dict.fromkeys(f"data.{name}" for name in ("dataset", "column", "start", "end", "generate"))
    return notice.model_copy(update={"links": [Link(label="Use it as the load", changes=changes)]})


def _foreign_sun(study: Study) -> Notice | None:
    if not borrows_sun(study):
        return None
    text = f"Your load meets the example's weather, from {EXAMPLE_PLACE}. A typical year for your site will do instead."
    links = [Link(label="Upload local weather", path="/data")]
    if offer := pv_offer(study, store.open_dataset(study.use.load or "").info.columns):
        links.insert(0, offer)
    return Notice(title="This is not your weather", text=text, level="warning", links=links)


def _load(study: Study) -> Notice | None:
    if study.use.load is None:
        return _unused_load(study)
    dataset = store.open_dataset(study.use.load)
    roles = {column.name: column.role for column in dataset.info.columns}
    exports = [name for name, role in roles.items() if role == "export" and peak_of(dataset.record(name)) > 0]
    if not exports or roles.get(study.use.load_column or next(iter(roles))) != "import":
        return None
    text = (
        "The meter also records export. Its import lacks what that PV served, so these figures are for PV added to it."
    )
    return Notice(title="This site seems to have PV already", text=text, level="warning")


def _unused_load(study: Study) -> Notice | None:
    if study.data.dataset == EXAMPLE:
        return None
    if not (link := load_offer(study, store.open_dataset(study.data.dataset).info.columns)):
        return None
    return Notice(
        title="Your load is not in use",
        text="Your data holds a load, but a standard profile is in use.",
        level="warning",
        links=[link],
    )


def _plant(study: Study, case: SelfUseCase) -> Notice | None:
    record, plant = study_record(study), study.plant
    if record.quantity == "power":
        return None
    if not plant.modelled:
        changes: dict[str, str | None] = {"plant.losses_pct": as_text(USUAL_LOSSES_PCT)}
        text = "Output is size × irradiance, with no tilt, heat or losses. Describe the roof under Site and plant."
        return Notice(
            title="The panels are ideal",
            text=text,
            level="info" if study.data.dataset == EXAMPLE else "warning",
            links=[Link(label="Add usual losses", changes=changes | _one_kwp_a_kw(study))],
        )
    ratio = dc_rating_kw(plant) / plant.rated_kw
    if math.isclose(ratio, 1):
        return None
    per_kw, currency = study.prices.pv_per_kw, study.prices.currency
    text = (
        f"{kw_words(case.pv_kw)} carries {kw_words(case.pv_kw * ratio)}p of panels, so "
        f"{formats.money(per_kw, currency)} a kW is {formats.money(per_kw / ratio, currency)} a kWp."
    )
    link = Link(label="Size and price in kWp", changes=_one_kwp_a_kw(study))
    return Notice(title="Sizes are inverter (AC) ratings", text=text, links=[link])


def _one_kwp_a_kw(study: Study) -> dict[str, str | None]:
    return {"plant.dc_kw": as_text(study.plant.rated_kw)}
