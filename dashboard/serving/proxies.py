"""A visitor's own address and protocol, behind the proxies in front of the server."""

from collections.abc import Callable
from typing import Any

from werkzeug.middleware.proxy_fix import ProxyFix

from engine.runtime import settings
from engine.runtime.hosts import current_host

Application = Callable[..., Any]


def proxy_count() -> int:
    """Return how many entries of `X-Forwarded-For` are believed."""
    return settings.whole_number("SUNRAMP_PROXIES", 1 if current_host() else 0, lowest=0)


def behind_proxies(application: Application) -> Application:
    """Return a WSGI application that sees requests as the visitor sent them."""
    if not proxy_count():
        return application
    host = current_host()
    if host and host.address_header and not settings.text("SUNRAMP_PROXIES"):
        application = _with_address_from(host.address_header, application)
    return ProxyFix(application, x_for=proxy_count(), x_proto=1)


def _with_address_from(header: str, application: Application) -> Application:
    key = "HTTP_" + header.upper().replace("-", "_")

    def addressed(environ: dict[str, Any], start_response: Any) -> Any:
        if address := environ.get(key):
            environ["REMOTE_ADDR"] = address
        return application(environ, start_response)

    return addressed
