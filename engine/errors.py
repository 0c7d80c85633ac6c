"""Errors whose message is written for the user."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """A change to the study that would clear an error. `None` restores a parameter's default.

    Where the error is a question, `others` are its further answers.
    """

    label: str
    changes: dict[str, str | None]
    path: str | None = None
    others: tuple["Remedy", ...] = ()


class InputError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and what to do.

    `field` names the study parameter at fault, such as "plant.rated_kw".
    """

    def __init__(self, message: str, *, field: str | None = None, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.remedy = remedy


GENERATE_SECONDS = Remedy("Generate synthetic seconds from this data", {"data.generate": "true"})
