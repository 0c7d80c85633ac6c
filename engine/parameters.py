"""One declaration for each parameter feeds the form, the link, the command line and the report."""

import datetime as dt
import functools
import re
import types
import typing
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from engine.errors import InputError

Widget = Literal["number", "slider", "numbers", "switch", "choice", "text", "date", "dataset", "column", "file"]


def split_numbers(text: str) -> list[str]:
    """Return the entries of a list as links and flags spell it."""
    return text.replace(",", " ").replace(";", " ").split()


def _split(value: Any) -> Any:
    if isinstance(value, str) and ";" in value and re.search(r"\d,\d", value):
        raise ValueError("Beside semicolons, a comma may be a decimal one.")
    return split_numbers(value) if isinstance(value, str) else value


def joined(value: Any) -> Any:
    """Return the entries of a repeated flag as one text, with semicolons between them."""
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value


# A short list of numbers, written "5, 10, 20". A declared range holds for each of them.
Numbers = Annotated[tuple[float, ...], BeforeValidator(_split)]
MOST_NUMBERS = 64
# The fields of the section being made that nobody has just typed.
_not_typed: ContextVar[frozenset[str]] = ContextVar("not_typed", default=frozenset())


@dataclass(frozen=True)
class Parameter:
    """How a parameter is shown and checked."""

    label: str
    help: str
    unit: str = ""
    unit_from: str = ""  # a choice, as "section.name", whose label is the unit
    low: float | None = None
    high: float | None = None
    step: float | None = None
    slide: tuple[float, float] | None = None  # a slider's ends, where the whole range is too wide for one
    choices: Mapping[Any, str] = field(default_factory=dict)  # value: label
    rising: bool = False  # a list that the form keeps in order
    blank: str = "automatic"  # what no value means
    blank_from: str = ""  # the parameter, as "section.name", whose value then stands in
    widget: Widget | None = None  # taken from the type unless given
    of: str = ""  # the dataset parameter beside it that it applies to; for a file: the extensions it takes
    shown_only: bool = False  # it chooses what one view shows, such as the day, and no other view reads it
    when: Mapping[str, tuple[Any, ...]] = field(
        default_factory=dict
    )  # shown only while "section.name" has one of these

    @property
    def range_text(self) -> str:
        """Return the allowed range in words, or nothing if there is none."""
        low, high = (None if end is None else f"{end:,.15g}" for end in (self.low, self.high))
        words = f"from {low} to {high}" if low and high else f"at least {low}" if low else f"at most {high}"
        return f"{words} {self.unit}".strip() if low or high else ""


def param(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a `Section`. The details are the fields of `Parameter`."""
    declared = Field(default, title=label, description=help)
    declared.metadata.append(Parameter(label, help, **details))
    return declared


class Section(BaseModel):
    """A group of parameters. Creating one with a bad value raises `InputError`, whose `field` names it.

    A check across fields goes in a `model_validator` that raises `InputError(..., field="name")`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_max_length=2000)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise self._explain(error.errors()[0]) from None

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        """Return the declaration of one field."""
        return _parameter(cls, name)

    @classmethod
    def declared(cls, name: str) -> Any:
        """Return one field, for another section that has it too."""
        return cls.model_fields[name]

    @classmethod
    def widget(cls, name: str) -> Widget:
        """Return the kind of control that edits one field."""
        declared, kind = cls.parameter(name), cls.model_fields[name].annotation
        if typing.get_origin(kind) in (types.UnionType, typing.Union):
            kind = typing.get_args(kind)[0]
        by_type: dict[Any, Widget] = {bool: "switch", int: "number", float: "number", dt.date: "date", tuple: "numbers"}
        return declared.widget or (
            "choice" if declared.choices else by_type.get(typing.get_origin(kind) or kind, "text")
        )

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some values changed."""
        return self._copy(changes, type(self).model_fields.keys() - changes.keys())

    def derived(self, **changes: Any) -> Self:
        """Return a copy with values that Sunramp has worked out. Ranges are for typed values, not for these."""
        return self._copy(changes, type(self).model_fields)

    def _copy(self, changes: Mapping[str, Any], not_typed: Iterable[str]) -> Self:
        token = _not_typed.set(frozenset(not_typed))
        try:
            return type(self)(**{**dict(self), **changes})
        finally:
            _not_typed.reset(token)

    @model_validator(mode="after")
    def _within_ranges(self) -> Self:
        for name, value in self:
            declared = self.parameter(name)
            numbers = value if isinstance(value, tuple) else [value] if isinstance(value, int | float) else []
            if len(numbers) > MOST_NUMBERS:
                raise InputError(f"{declared.label} takes at most {MOST_NUMBERS} numbers.", field=name)
            for number in [] if name in _not_typed.get() else numbers:
                too_low = declared.low is not None and number < declared.low
                if too_low or (declared.high is not None and number > declared.high):
                    raise InputError(f"{declared.label} must be {declared.range_text}, not {number:,.10g}.", field=name)
        return self

    @classmethod
    def _explain(cls, problem: ErrorDetails) -> InputError:
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            return cause
        name = str(problem["loc"][0]) if problem["loc"] else ""
        if name not in cls.model_fields:
            return InputError(f"There is no setting called {name!r}.", field=name)
        declared = cls.parameter(name)
        expected = {
            "choice": "one of " + ", ".join(declared.choices),
            "switch": "true or false",
            "date": "a date such as 2024-06-21",
            "numbers": "a list of numbers such as 5, 7.5, 20",
            "number": "a whole number" if problem["type"].startswith("int") else "a number",
            "slider": "a number",
        }.get(cls.widget(name))
        given = str(problem["input"])[:40]
        if expected is None:
            return InputError(f"{declared.label}: {given!r} cannot be used. {problem['msg']}.", field=name)
        return InputError(f"{declared.label} must be {expected}" + (f", not {given!r}." if given else "."), field=name)


@functools.cache  # each new section asks for all of its own
def _parameter(section: type[Section], name: str) -> Parameter:
    return next(item for item in section.model_fields[name].metadata if isinstance(item, Parameter))


def as_text(value: Any) -> str:
    """Return a value as links and forms spell it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return ",".join(map(as_text, value))
    if isinstance(value, dt.date):
        return value.isoformat()
    return "" if value is None else str(value)
