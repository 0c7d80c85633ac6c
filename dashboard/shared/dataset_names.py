"""Names by which datasets can be told apart."""

from collections import Counter
from collections.abc import Mapping


def tags(names: Mapping[str, str]) -> dict[str, str]:
    """Return, by id, a short tag for each dataset that shares its name with another."""
    uses = Counter(names.values())
    return {key: f"#{key[:4]}" for key, name in names.items() if uses[name] > 1}


def distinct(names: Mapping[str, str]) -> dict[str, str]:
    """Return the names by id, with those tags."""
    return {**names, **{key: f"{names[key]} {tag}" for key, tag in tags(names).items()}}
