"""How a page is declared. A page is functions from a study to a view; the callbacks are shared by all pages."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from dashboard.shared.view import Figure, Link, View
from engine.study.model import Study
from engine.study.presets import PRESETS

ANSWER = "answer"  # the part of a page that is no tab
COVER = "cover"
MEMO = "memo"
WITHOUT_PRICES = "without-prices"


@dataclass(frozen=True)
class Inputs:
    """Parameters by full name, such as "plant.rated_kw". A page's first group is open; the others fold away."""

    title: str
    names: Sequence[str]


@dataclass(frozen=True)
class Draft:
    """A view to show while a later one is computed, or None if it would be no sooner. Exports never hold one."""

    build: Callable[[Study], View | None]
    is_estimate: bool = True  # otherwise its figures are exact, and only more is to come


@dataclass(frozen=True)
class Tab:
    """Detail under the answer, computed when it is opened. `controls` are parameters shown above it."""

    id: str
    label: str
    build: Callable[[Study], View]
    controls: Sequence[str] = ()
    drafts: Sequence[Draft] = ()
    featured: bool = False  # named on the overview
    always_exported: bool = False  # in every report and workbook that holds its page
    picked_by: str = ""  # the parameter, such as a day, that picks what it shows: a click that sets it opens the tab
    # The ids of earlier tabs whose content is now here, each with the chart or table to go to, or "" for the top.
    formerly: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    """A page of results.

    The builders run as jobs: `progress` shows how far they are and cancels them, and an `InputError` becomes a
    message. `answer` starts with a `Sentence`; that and its first chart also go on the overview.
    """

    path: str
    title: str
    question: str
    inputs: Sequence[Inputs]
    answer: Callable[[Study], View]
    tabs: Sequence[Tab]
    presets: Sequence[Link] = ()
    # For exports: the study as this page takes it, and the page's parameters that then play no part.
    as_taken: Callable[[Study], tuple[Study, Sequence[str]]] = lambda study: (study, ())
    # The parameters that play no part with the study's other values, each with the reason. Their controls are disabled.
    ignores: Callable[[Study], Mapping[str, str]] = lambda study: {}
    checks_rating: bool = False  # it holds the rating against another record than the study's main one, by itself
    rules: Sequence[Link] = ()  # published rules to start from
    drafts: Sequence[Draft] = ()  # of the answer, in order
    cover: Callable[[Study], View] | None = None  # the first page of a report, for a reader who must decide
    memo: Callable[[Study], View] | None = None  # the whole report, where that holds this page alone and no tab
    without_prices: Callable[[Study], View] | None = None  # all that the operator's copy says of this page
    # Each takes the ends of the visible x range as Plotly spells them, or None and None for the whole.
    zooms: Mapping[str, Callable[[Study, str | None, str | None], Figure]] = field(default_factory=dict)
    # Each yields the pieces of one CSV file.
    downloads: Mapping[str, Callable[[Study], Iterator[pd.DataFrame]]] = field(default_factory=dict)

    def export_only(self) -> dict[str, Callable[[Study], View]]:
        """Return the views that only exports show, by the id of each part."""
        parts = {COVER: self.cover, MEMO: self.memo, WITHOUT_PRICES: self.without_prices}
        return {part: build for part, build in parts.items() if build}

    def tab(self, tab_id: str | None) -> Tab:
        """Return the tab that has or once had this id, or else the first."""
        return self.tabs_by_id().get(tab_id or "", self.tabs[0])

    def tabs_by_id(self) -> dict[str, Tab]:
        """Return the tabs by each id that a link may name, the earlier ones too."""
        return {old: tab for tab in self.tabs for old in tab.formerly} | {tab.id: tab for tab in self.tabs}

    def parameters(self) -> set[str]:
        """Return the full names of all parameters that have a control on this page."""
        groups = [*(group.names for group in self.inputs), *(tab.controls for tab in self.tabs)]
        return {name for names in groups for name in names}

    def unread_by(self, part: str) -> list[str]:
        """Return the `shown_only` parameters for which a tab, or else the answer, has no control."""
        own = [name for group in self.inputs for name in group.names]
        for tab in self.tabs:
            if tab.id == part:
                own = list(tab.controls)
        return [name for name in _shown_only() if name not in own]


@cache
def _shown_only() -> list[str]:
    declarations = {name: Study.section_of(name) for name in Study().values()}
    return [name for name, (section, own) in declarations.items() if section.parameter(own).shown_only]


def preset_links() -> list[Link]:
    """Return a link for each preset, from the smallest plant up, and the paper's last."""
    presets = [PRESETS[name] for name in ("home", "commercial", "utility", "published")]
    return [Link(label=preset.label, changes=preset.changes()) for preset in presets]


def data_inputs(*shown_elsewhere: str) -> Inputs:
    """Return the folded group that chooses the data, without the parameters that the page shows elsewhere."""
    return section_inputs("Data and period", "data", *shown_elsewhere)


def plant_inputs(*shown_elsewhere: str) -> Inputs:
    """Return the folded group for site and plant, without the parameters that the page shows elsewhere."""
    return section_inputs("Site and plant", "plant", *shown_elsewhere)


def section_inputs(title: str, section: str, *shown_elsewhere: str) -> Inputs:
    """Return a group with all parameters of one section, but for those named."""
    names = [name for name in Study().values() if name.startswith(f"{section}.")]
    return Inputs(title, [name for name in names if name not in shown_elsewhere])
