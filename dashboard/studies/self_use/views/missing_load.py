"""What the page says in place of an answer when a large plant has only the default household's load to serve."""

from dashboard.shared import formats
from dashboard.shared.view import Link, Row, Sentence, View
from dashboard.studies.self_use.views.shared import kw_words
from engine.parameters import as_text
from engine.self_use.parameters import SelfUseOptions
from engine.study.model import Study

# From here on a plant yields ten times the default consumption, or more.
_BEYOND_A_HOME_KW = 100
_HOURS_A_YEAR_AT_RATING = 2000


def lacks_load(study: Study) -> bool:
    """Return whether the plant is no home's, and the planner has said nothing about its consumption."""
    untouched = study.use.load is None and study.use.yearly_kwh == SelfUseOptions().yearly_kwh
    return untouched and _size_kw(study) >= _BEYOND_A_HOME_KW


def _size_kw(study: Study) -> float:
    return study.use.pv_kw or study.plant.rated_kw


def load_request(study: Study) -> View:
    """Return the view that asks for a load."""
    verdict, yearly_kwh = (
        "Self-consumption does not apply yet",
        float(f"{_size_kw(study) * _HOURS_A_YEAR_AT_RATING:.2g}"),
    )
    text = (
        f"{verdict}: the only load for this {kw_words(_size_kw(study))} plant is the default of one household, "
        f"{formats.energy(study.use.yearly_kwh)} a year. If the site uses power itself, give its yearly consumption "
        "or a meter export."
    )
    changes: dict[str, str | None] = {"use.profile": "business", "use.yearly_kwh": as_text(min(yearly_kwh, 1e11))}
    links = [
        Link(label=f"Try a business of {kw_words(yearly_kwh)}h a year", changes=changes, path="/self-consumption"),
        Link(label="Upload a meter export", path="/data", changes={"for": "load"}),
    ]
    return View(blocks=[Sentence(text=text, strong=[verdict]), Row(blocks=[*links])], origin=None)
