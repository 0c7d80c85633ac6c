"""Gunicorn's threaded worker, with a quick start and a word of help for a link that is too long to reach the app."""

from contextlib import suppress
from typing import Any

from gunicorn.http.errors import LimitRequestLine
from gunicorn.util import write_error
from gunicorn.workers.gthread import ThreadWorker

from dashboard.serving import process

_ADVICE = (
    "A link to Sunramp can hold about 8,000 characters. Ask its sender for a study file instead, from the Share "
    "dialog. If the study is yours, take the part that starts with sizing.pinned out of the address, or shorten its "
    "lists."
)


class Worker(ThreadWorker):
    """See the module."""

    def load_wsgi(self) -> None:
        """Import the app."""
        with process.starting():
            super().load_wsgi()

    def handle_error(self, req: Any, client: Any, addr: Any, exc: BaseException) -> None:
        """Answer a request that gunicorn has refused."""
        if not isinstance(exc, LimitRequestLine):
            super().handle_error(req, client, addr, exc)
            return
        self.log.warning("A link was too long.")
        with suppress(OSError):
            write_error(client, 414, "This link is too long", _ADVICE)
