"""The buttons that clear an error."""

from dashboard.shared.view import Link
from engine.errors import InputError


def remedy_links(error: InputError) -> list[Link]:
    """Return a link for an error's remedy, or for each answer to its question."""
    remedies = [error.remedy, *error.remedy.others] if error.remedy else []
    return [Link(label=each.label, changes=each.changes, path=each.path) for each in remedies]
