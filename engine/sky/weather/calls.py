"""One bounded call to a weather service. Its address comes from the environment or the default, never from a user."""

import json
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

from engine.errors import InputError, Remedy
from engine.runtime import settings

MOST_BYTES = 5 * settings.MB  # a year is 1.3 MB
_CONNECT_S = 4.0
_MOST_REDIRECTS = 4


class NoWeather(InputError):
    """A weather service has not given a year. The message offers the upload."""

    def __init__(self, cause: str, *, may_pass: bool = True) -> None:
        offer = f"{'Try again later, or' if may_pass else 'You can'} upload a weather file instead (EPW, TMY or CSV)."
        super().__init__(f"{cause} {offer}", remedy=Remedy("Upload a file", {}, path="/data"))
        self.cause = cause


@dataclass(frozen=True)
class Service:
    """A service's name, the setting that replaces its base address, that address, and the path of the call."""

    name: str
    setting: str
    base: str
    path: str

    def url(self) -> str:
        """Return the call's address. A base that already holds the start of the path does not get it twice."""
        base = (settings.text(self.setting) or self.base).rstrip("/")
        if not base.startswith(("http://", "https://")):
            raise InputError(f"The setting {self.setting} must start with http:// or https://.")
        cuts = [at for at, letter in enumerate(f"{self.path}/") if letter == "/"]
        return base + self.path[max(at for at in cuts if urlsplit(base).path.endswith(self.path[:at])) :]

    @property
    def host(self) -> str:
        """Return where the coordinates go."""
        return urlsplit(self.url()).hostname or ""

    def call(self, query: Mapping[str, Any], patience_s: float) -> Any:
        """Return the JSON that the service sends within some seconds."""
        url, reply = self.url(), Future[tuple[int, bytes]]()

        def download() -> None:
            try:
                reply.set_result(self._download(url, query, patience_s))
            except Exception as error:
                reply.set_exception(error)

        # A socket's timeout bounds neither the look-up of a name nor headers that trickle in.
        threading.Thread(target=download, name="weather", daemon=True).start()
        try:
            status, body = reply.result(patience_s)
        except TimeoutError:
            raise NoWeather(f"{self.name} has not answered in time.") from None
        return self._parsed(status, body)

    def _download(self, url: str, query: Mapping[str, Any], patience_s: float) -> tuple[int, bytes]:
        import requests
        from urllib3.exceptions import HTTPError, ReadTimeoutError

        deadline, body = time.monotonic() + patience_s, bytearray()
        try:
            with self._response(url, query, patience_s) as got:
                while piece := got.raw.read1(2**16, decode_content=True):
                    body += piece
                    if len(body) > MOST_BYTES:
                        raise NoWeather(f"{self.name} has sent far more than a year of weather.")
                    if time.monotonic() > deadline:
                        raise TimeoutError
                return got.status_code, bytes(body)
        except (requests.ReadTimeout, ReadTimeoutError):
            raise TimeoutError from None
        except requests.exceptions.SSLError:
            raise NoWeather(
                f"The certificate of {self.name} is not trusted here. If your network inspects HTTPS, set "
                "REQUESTS_CA_BUNDLE to a file with its certificate."
            ) from None
        except requests.exceptions.ProxyError:
            raise NoWeather(f"{self.name} cannot be reached through the proxy. Check HTTPS_PROXY.") from None
        except requests.RequestException:
            raise NoWeather(f"{self.name} cannot be reached from this server.") from None
        except HTTPError:
            raise NoWeather(f"The reply of {self.name} was cut short.") from None
        except OSError as error:  # as when REQUESTS_CA_BUNDLE names no file
            if isinstance(error, TimeoutError):
                raise
            raise NoWeather(f"{self.name} cannot be called. Check that REQUESTS_CA_BUNDLE names a file.") from None

    def _response(self, url: str, query: Mapping[str, Any], patience_s: float) -> Any:
        """Return the open response, after any redirects that stay on the service's own host."""
        import requests

        options: dict[str, Any] = {"headers": {"User-Agent": "Sunramp"}, "timeout": (_CONNECT_S, patience_s)}
        for _ in range(_MOST_REDIRECTS + 1):
            asked = {} if urlsplit(url).query else query
            response = requests.get(url, asked, stream=True, allow_redirects=False, **options)
            if not response.is_redirect:
                return response
            response.close()
            if not (url := _on_same_host(url, response.headers["Location"])):
                raise NoWeather(f"{self.name} has moved to another host. Set {self.setting} to its new address.")
        raise NoWeather(f"{self.name} redirects without end.")

    def _parsed(self, status: int, body: bytes) -> Any:
        if status in (429, 529):  # PVGIS says 529 when it is overloaded
            raise NoWeather(f"{self.name} has too many requests just now.")
        try:
            content = json.loads(body)
        except (ValueError, RecursionError):
            content = None
        if status in (400, 422) and isinstance(content, dict) and (why := _reason(content)):
            raise NoWeather(f"{self.name} has no data for this place: “{why}”.")
        if status != 200:
            raise NoWeather(f"{self.name} has answered with an error (status {status}).")
        if content is None and body.lstrip().startswith(b"{"):
            raise NoWeather(f"The reply of {self.name} was cut short.")
        if content is None:
            raise NoWeather(f"{self.name} has sent a page in place of data, as in an outage.")
        return content


def _on_same_host(url: str, location: str) -> str:
    """Return where a redirect leads, or nothing if that is another server. It may go from HTTP to HTTPS, not back."""
    try:
        old, new = urlsplit(url), urlsplit(urljoin(url, location))
        stays = (new.scheme, new.port) in ((old.scheme, old.port), ("https", None))
    except ValueError:
        return ""
    return new.geturl() if stays and new.hostname == old.hostname else ""


def _reason(content: dict[str, Any]) -> str:
    said = content.get("message") or content.get("messages") or ""
    return printable(" ".join(map(str, said)) if isinstance(said, list) else said, 200).rstrip(". ")


def printable(said: Any, most: int) -> str:
    """Return what a service says as one short line."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in str(said)[:most]).split())
