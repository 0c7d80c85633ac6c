"""What goes into an export: the chosen views of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dashboard.shared.page import ANSWER, COVER, MEMO, WITHOUT_PRICES, Page
from dashboard.shared.view import Notice, Sentence, View
from dashboard.studies import study_pages
from dashboard.studies.results import build_view
from engine.errors import InputError
from engine.runtime import progress
from engine.study.model import Study
from engine.study.references import references

DEFAULT_TITLE = "Ramp-rate study"
MOST_TITLE_CHARACTERS = 120
SYNTHETIC_WARNING = "Results marked as synthetic rest on modelled clouds or a standard load, not on measurements."
WITHOUT_PRICES_NOTE = "This copy leaves out all prices and costs."
ALL = "all"


@dataclass(frozen=True)
class Part:
    """A page's answer, which has no label, or one of its tabs."""

    label: str
    view: View
    failed: bool = False  # the view holds only the reason why there is no result

    @property
    def synthetic(self) -> bool:
        """Return whether it rests on synthetic data."""
        return bool(self.view.origin and self.view.origin.synthetic)


@dataclass(frozen=True)
class Chapter:
    """One page, with its answer as the first part."""

    page: Page
    parts: list[Part]

    @property
    def lead(self) -> Sentence:
        """Return the answer in one sentence, or why there is none."""
        blocks = list(self.parts[0].view.flat())
        messages = [Sentence(text=block.text) for block in blocks if isinstance(block, Notice)]
        return next(iter([block for block in blocks if isinstance(block, Sentence)] + messages), Sentence(text=""))


@dataclass(frozen=True)
class Contents:
    """All that an export shows. The cover and the methods are the report's alone."""

    title: str
    study: Study
    chapters: list[Chapter]
    about: Sequence[str] = ()  # the user's lines under the title
    cover: Part | None = None
    with_methods: bool = True
    memo: Part | None = None  # if there is one, the report shows nothing else

    def parts(self) -> Iterator[Part]:
        """Yield the parts of all chapters."""
        return (part for chapter in self.chapters for part in chapter.parts)

    @property
    def synthetic(self) -> bool:
        """Return whether any part rests on synthetic data."""
        return any(part.synthetic for part in self.parts())


def chosen_tabs(choice: Sequence[str]) -> dict[str, list[str]]:
    """Return tab ids by page path, in the pages' order, for words such as "days", "days:ramps", "days:all", "all"."""
    pages, wanted = study_pages(), set()
    for word in [f"{path[1:]}:{ALL}" for path in pages] if ALL in choice else choice:
        name, _, tab = word.partition(":")
        if f"/{name}" not in pages:
            raise InputError(f"There is no page {name[:40]!r}. Choose from {', '.join(path[1:] for path in pages)}.")
        known = [each.id for each in pages[f"/{name}"].tabs]
        if found := pages[f"/{name}"].tabs_by_id().get(tab):
            tab = found.id
        if tab not in ("", ALL, *known):
            raise InputError(f"The page {name} has no tab {tab[:40]!r}. Choose from {', '.join(known)}.")
        wanted |= {(f"/{name}", each) for each in ["", *(known if tab == ALL else [tab])]}
    if not wanted:
        raise InputError("Choose at least one page.")
    chosen = [page for page in pages.values() if (page.path, "") in wanted]
    return {
        page.path: [tab.id for tab in page.tabs if tab.always_exported or (page.path, tab.id) in wanted]
        for page in chosen
    }


def gather(
    study: Study, choice: Sequence[str], title: str = "", about: str = "", with_methods: bool = True
) -> Contents:
    """Compute the chosen views. One that cannot answer for this study holds its message instead."""
    tabs = chosen_tabs(choice)
    for reference in references(study):
        if reference.parameter == "data.dataset" and reference.name() is None:
            raise reference.gone()
    title = " ".join((title.strip() or study.report.title).split())[:MOST_TITLE_CHARACTERS] or DEFAULT_TITLE
    lines = [line.strip() for line in (about or study.report.about).splitlines() if line.strip()]
    if not study.report.prices:
        return _without_prices(title, study, list(tabs), lines)
    wanted = [(path, part) for path, ids in tabs.items() for part in (ANSWER, *ids)]
    chapters = {path: Chapter(study_pages()[path], []) for path in tabs}
    for path, part_id in progress.steps(wanted):
        page, parts = chapters[path].page, chapters[path].parts
        label = "" if part_id == ANSWER else page.tab(part_id).label
        progress.report(0, ": ".join(filter(None, [page.title, label])))
        part = _part(label, path, part_id, study)
        if (part := _without_repeats(part, parts)).view.blocks or not parts:
            parts.append(part)
    if len(wanted) == 1 and page.memo:
        memo = _part("", page.path, MEMO, study)
        return Contents(title, study, list(chapters.values()), lines, with_methods=False, memo=memo)
    cover = _cover(list(chapters.values()), study)
    if len(chapters) == 1:
        study = page.as_taken(study)[0]
    return Contents(title, study, list(chapters.values()), lines, cover, with_methods)


def _without_prices(title: str, study: Study, paths: list[str], about: list[str]) -> Contents:
    """Return the operator's copy. It is made of views that never held a price, so none can remain in a chart's data."""
    offered = [page for page in study_pages().values() if page.without_prices]
    pages = [page for page in offered if page.path in paths]
    if not pages:
        names = " or ".join(page.title for page in offered)
        raise InputError(f"A copy without prices is made from {names}. Choose one of those, or keep the prices.")
    chapters = [Chapter(page, [_part("", page.path, WITHOUT_PRICES, study)]) for page in progress.steps(pages)]
    memo = chapters[0].parts[0] if len(pages) == 1 and pages[0].memo else None
    return Contents(title, study, chapters, [*about, WITHOUT_PRICES_NOTE], with_methods=False, memo=memo)


def _cover(chapters: list[Chapter], study: Study) -> Part | None:
    """Return the cover of the first page that has one and can answer."""
    answered = (each.page for each in chapters if each.page.cover and not each.parts[0].failed)
    covers = (_part("", page.path, COVER, study) for page in answered)
    return next((cover for cover in covers if not cover.failed), None)


def _without_repeats(part: Part, earlier: list[Part]) -> Part:
    """Return a part without the notices that its page has already shown."""
    said = [block for each in earlier for block in each.view.blocks if isinstance(block, Notice)]
    blocks = [block for block in part.view.blocks if block not in said]
    return Part(part.label, View(blocks=blocks, origin=part.view.origin), part.failed)


def _part(label: str, path: str, part_id: str, study: Study) -> Part:
    try:
        return Part(label, build_view(path, part_id, study))
    except InputError as error:
        message = Notice(title="No result.", text=str(error), level="warning")
        return Part(label, View(blocks=[message], origin=None), failed=True)
