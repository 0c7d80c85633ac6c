"""The bound on what uploads take in all."""

from engine.runtime import settings
from engine.runtime.disk import NoRoom
from engine.runtime.storage import place

# Files count too, on their way in and while they are kept for corrections.
COUNTED = ("datasets", "attachments", "uploads")


def quota_bytes() -> int:
    """Return the most that stored and arriving uploads may take together."""
    return settings.whole_number("SUNRAMP_STORE_MB", 51_200) * settings.MB


def used_bytes(*kinds: str) -> int:
    """Return what uploads take now: those of some kinds, or all."""
    return sum(entry.size for kind in kinds or COUNTED for entry in place().files(kind).values())


def require_room(size: int, *kinds: str) -> None:
    """Refuse to store this many bytes more, if they would pass the quota. Nothing is ever deleted to make room."""
    if size > (left := quota_bytes() - used_bytes(*kinds)):
        raise NoRoom(
            f"This needs {_megabytes(size)}, but only {_megabytes(max(left, 0))} of the server's "
            f"{_megabytes(quota_bytes())} for uploads is free. Delete a dataset that you no longer need, or ask "
            "whoever runs the server to raise SUNRAMP_STORE_MB."
        )


def _megabytes(size: int) -> str:
    return f"{size / settings.MB:,.1f}".removesuffix(".0") + " MB"
