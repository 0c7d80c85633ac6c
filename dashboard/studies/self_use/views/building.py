"""From a function of the study and its case to the builder that a page takes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dashboard.shared.view import Text, View
from dashboard.studies.self_use.views.missing_load import lacks_load
from engine.self_use.case import SelfUseCase
from engine.study.model import Study
from engine.study.self_use import as_measured, in_currency, price_currencies, self_use_case

Builder = Callable[[Study], View]


@contextmanager
def working_on(study: Study, every_dispatch: bool = False) -> Iterator[tuple[Study, SelfUseCase]]:
    """Yield the study as this page takes it, and its case. A case that is too large is refused."""
    study = in_currency(as_measured(study), price_currencies(study))
    case = self_use_case(study)
    with case.bounded(every_dispatch):
        yield study, case


def _hint(_study: Study) -> View:
    return View(blocks=[Text(text="This needs the site's own consumption.")], origin=None)


def builder(
    build: Callable[[Study, SelfUseCase], View], without_load: Builder = _hint, every_dispatch: bool = False
) -> Builder:
    """Return the builder of a view, which shows `without_load` where a load is lacking."""

    def built(study: Study) -> View:
        if lacks_load(study):
            return without_load(study)
        with working_on(study, every_dispatch) as taken:
            return build(*taken)

    return built
