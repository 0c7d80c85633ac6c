"""What every page says when the site and the data disagree."""

from contextlib import suppress

from dashboard.shared.view import Link, Notice, Sentence, View
from engine.errors import InputError
from engine.study.model import Study
from engine.study.site_check import site_warning

CLEAR_SITE = Link(label="Clear the site", changes={"plant.latitude": None, "plant.longitude": None})


def site_notice(study: Study) -> Notice | None:
    """Return the warning, with the way to mend it."""
    text = None
    with suppress(InputError):  # a page that needs the data has said what is wrong with it
        text = site_warning(study)
    if text is None:
        return None
    link = Link(label="Check the data", path="/data") if study.plant.latitude is None else CLEAR_SITE
    return Notice(title="The site does not fit the data", text=text, level="warning", links=[link])


def with_site_notice(view: View, study: Study) -> View:
    """Return an answer with that warning under its sentence, if it rests on a record."""
    notice = site_notice(study) if view.origin else None
    if notice is None:
        return view
    at = next((number + 1 for number, block in enumerate(view.blocks) if isinstance(block, Sentence)), 0)
    return view.model_copy(update={"blocks": [*view.blocks[:at], notice, *view.blocks[at:]]})
