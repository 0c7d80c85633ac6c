"""Warnings that the data hides ramps, by its step or in its gaps, so that the battery comes out too small."""

from dashboard.shared import formats
from dashboard.shared.view import Link, Notice
from engine.errors import GENERATE_SECONDS
from engine.series.gaps import hidden_steps
from engine.series.record import Record
from engine.sizing.question import Question
from engine.sky.synthetic import can_generate

_FINE_STEP_S = 10
_FEW_PCT = 3


def hidden_ramps(question: Question, source: Record) -> list[Notice]:
    """Return the warnings for a question, each with its remedy.

    `source` is its record before any seconds are generated.
    """
    return [notice for notice in (_gaps(source), _step(question, source)) if notice]


def as_advice(notice: Notice) -> str:
    """Return a warning for the command line, with the flags that do what its buttons do."""
    flags = [
        f"--{name.removeprefix('data.').replace('_', '-')}" + ("" if value == "true" else f" {value}")
        for link in notice.links
        for name, value in link.changes.items()
    ]
    return notice.line + "".join(f" Add {flag}." for flag in flags)


def _step(question: Question, source: Record) -> Notice | None:
    if question.power.step_s <= _FINE_STEP_S or question.terms.measure == "means":
        return None
    return Notice(
        title=f"A step of {formats.duration(question.power.step_s)} hides the steepest falls",
        text="In tests, minute means gave a battery up to 35 % too small.",
        level="warning",
        links=[Link(label="Generate seconds", changes=GENERATE_SECONDS.changes)] if can_generate(source) else [],
    )


def _gaps(source: Record) -> Notice | None:
    found = hidden_steps(source)
    if found.all_pct <= _FEW_PCT:
        return None
    label = f"Bridge gaps of up to {formats.duration(found.short_s)}"
    return Notice(
        title=f"Gaps hide {found.all_pct:.0f} % of the daylight steps",
        text="No ramp is counted across a gap, so the battery may be too small.",
        level="warning",
        links=[Link(label=label, changes={"data.bridge_s": f"{found.short_s:g}"})] if found.short_pct > 1 else [],
    )
