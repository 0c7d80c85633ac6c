"""What the check of a plant shows. The rule and the rating are the study's own."""

from engine.parameters import Section, param


class CheckOptions(Section):
    """The event whose trace is open."""

    event: str | None = param(
        None,
        "Event near",
        "A date and time, such as 2024-06-21 12:30. The trace shows the event that starts nearest to it.",
        blank="the worst event",
        shown_only=True,
    )
