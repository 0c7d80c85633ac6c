"""One folder for each study, and the list of them.

A folder's `__init__` names its `METHODS` page and its `COMMANDS`, and imports nothing, so that a command starts
quickly. Its module `page` exports `PAGE`.
"""

import importlib
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboard.shared.page import Page

# In the order of the menu.
_STUDIES = (
    "sizing",
    "compare",
    "hybrid",
    "check",
    "worst_case",
    "days",
    "self_use",
    "cooling",
)
_DATA = "data"


@cache
def study_pages() -> "dict[str, Page]":
    """Return the pages that answer a question about the study, by path."""
    return {page.path: page for page in (_module(f"{name}.page").PAGE for name in _STUDIES)}


def page_at(path: str) -> "Page":
    """Return a page that has slots: one of the studies, or the Data page."""
    return _module(f"{_DATA}.page").PAGE if path == "/data" else study_pages()[path]


def study_commands() -> dict[str, tuple[str, str]]:
    """Return each command's module and summary, by its name."""
    return {
        command: (f"{__name__}.{name}.{module}", summary)
        for name in (_DATA, *_STUDIES)
        for command, (module, summary) in _module(name).COMMANDS.items()
    }


def methods_order() -> list[str]:
    """Return the names of the studies' files in `docs/methods`."""
    return [_module(name).METHODS for name in (*_STUDIES, _DATA)]


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")
