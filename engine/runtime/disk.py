"""The room on this machine's disk."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from engine.errors import InputError
from engine.runtime import settings


class NoRoom(InputError):
    """The disk or the quota is full."""


def free_bytes() -> int:
    """Return the room that is left on the disk of the home."""
    home = settings.home().absolute()
    return shutil.disk_usage(next(folder for folder in (home, *home.parents) if folder.exists())).free


@contextmanager
def explained() -> Iterator[None]:
    """Turn a write that failed for want of room into an error that the user can act on."""
    try:
        yield
    except (OSError, InputError) as error:
        # A writer's own message names its file, which tells a visitor nothing but the server's folders.
        cause = error if isinstance(error, OSError) else error.__context__
        if isinstance(cause, OSError) and _is_want_of_room(cause):
            raise NoRoom(
                "The server's disk is full, so this could not be stored. The datasets stored earlier are unharmed. "
                "Delete one that you no longer need, or ask whoever runs the server for more room."
            ) from cause
        raise


def _is_want_of_room(error: OSError) -> bool:
    # numpy and pyarrow report a short write without its error number.
    return error.errno in (errno.ENOSPC, errno.EDQUOT) or (error.errno is None and free_bytes() < settings.MB)
