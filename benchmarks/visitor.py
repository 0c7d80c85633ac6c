"""A planner without a browser, who makes the requests that the pages make, and a gauge of a server's memory."""

import gzip
import http.client
import json
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.cookies import SimpleCookie
from typing import Any
from urllib.parse import urlsplit

import psutil

PATIENCE_S = 600


@dataclass(frozen=True)
class Reply:
    """What a server answered."""

    status: int
    headers: http.client.HTTPMessage
    body: bytes


@dataclass(frozen=True)
class Shown:
    """What a part of a page came to show: all its text, and its error if it is one."""

    text: str
    error: str | None
    is_estimate: bool = False


class Visitor:
    """Keeps its cookies, and sends each request to the next of its servers, as a router without sticky sessions."""

    def __init__(self, *urls: str, headers: dict[str, str] | None = None) -> None:
        self._urls, self._headers = urls, headers or {}
        self._cookies = SimpleCookie()
        self._name, self._sent = secrets.token_hex(4), 0
        self.longest_request_s = 0.0

    def request(self, method: str, address: str, body: Any = None, headers: dict[str, str] | None = None) -> Reply:
        """Make one request. A dictionary is sent as JSON."""
        self._sent += 1
        cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self._cookies.items())
        sent = {"Cookie": cookies, "Accept-Encoding": "gzip", **self._headers, **(headers or {})}
        if isinstance(body, dict):
            body, sent["Content-Type"] = json.dumps(body), "application/json"
        connection = http.client.HTTPConnection(urlsplit(self._urls[self._sent % len(self._urls)]).netloc, timeout=120)
        started = time.perf_counter()
        try:
            connection.request(method, address, body, sent)
            response = connection.getresponse()
            self.longest_request_s = max(self.longest_request_s, time.perf_counter() - started)
            content = response.read()
        finally:
            connection.close()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self._cookies.load(cookie)
        packed = response.headers.get("Content-Encoding") == "gzip"
        return Reply(response.status, response.headers, gzip.decompress(content) if packed else content)

    def ask(self, path: str, query: str = "", tab: str | None = None, stage: int = 0) -> tuple[dict[str, Any], str]:
        """Ask once for a page's answer or a tab, and return the slot's reply and the text that came with it."""
        part = "tab" if tab else "answer"
        wanted = {"watcher": f"{self._name}-{part}", "path": path, "part": part, "tab": tab, "query": query}
        reply = self.request("POST", "/_slot", wanted | {"stage": stage})
        if reply.status != 200:
            return {"error": f"Status {reply.status}: {reply.body[:200]!r}"}, ""
        sent = json.loads(reply.body)
        return sent, " ".join(_texts([sent.get("body"), sent.get("words")]))

    def drafts(self, path: str, query: str = "", tab: str | None = None) -> Iterator[Shown | None]:
        """Ask until a page's answer or a tab is finished. Yield each view that comes, and None while there is none."""
        deadline, stage = time.monotonic() + PATIENCE_S, 0
        while time.monotonic() < deadline:
            reply, text = self.ask(path, query, tab, stage)
            yield None if reply.get("pending") else Shown(text, reply.get("error"), bool(reply.get("estimate")))
            if not reply.get("pending") and not (stage := reply.get("following", 0)):
                return
        yield Shown("", f"No answer within {PATIENCE_S} s")

    def view(self, path: str, query: str = "", tab: str | None = None) -> Shown:
        """Return a page's finished answer, or a tab."""
        return [each for each in self.drafts(path, query, tab) if each][-1]

    def upload(self, name: str, content: bytes, piece_bytes: int = 2**20, **options: str) -> dict[str, str]:
        """Send a file in pieces and have it read. Return its "dataset", or why it was "refused"."""
        reply = self.request("POST", "/uploads", json.dumps([{"name": name, "size": len(content)}]))
        if reply.status != 200:
            return {"refused": reply.body.decode()}
        address = f"/uploads/{json.loads(reply.body)['id']}"
        try:
            for start in range(0, len(content), piece_bytes):
                reply = self.request("PUT", f"{address}/0/{start}", content[start : start + piece_bytes])
                if reply.status != 200:
                    return {"refused": reply.body.decode()}
            deadline = time.monotonic() + PATIENCE_S
            while "pending" in (outcome := json.loads(self.request("POST", f"{address}/reading", options).body)):
                if time.monotonic() > deadline:
                    return {"refused": f"No answer within {PATIENCE_S} s"}
            return outcome
        finally:
            self.request("POST", f"{address}/discard")

    def export(self, kind: str, query: str, choice: list[str]) -> Reply:
        """Ask for a report or a workbook until it is there."""
        asked = {"watcher": f"{self._name}-export", "query": query, "choice": choice}
        deadline = time.monotonic() + PATIENCE_S
        while (reply := self.request("POST", f"/share/{kind}", asked)).status == 202 and time.monotonic() < deadline:
            pass
        return reply


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, list):
        for child in node:
            yield from _texts(child)
    elif isinstance(node, dict):
        yield from _texts(node.get("props", node).get("children"))


class MemoryGauge:
    """The highest proportional set size of a process with its children, since it was last read."""

    def __init__(self, pid: int) -> None:
        # Not the grandchildren, which only compile on a first start, and only on a large machine.
        self._family = [psutil.Process(pid), *psutil.Process(pid).children()]
        self._peak_mb = 0.0
        self.largest_rss_mb = 0.0

    def sample(self) -> None:
        """Measure once. This fails if one of the processes has died."""
        sizes = [each.memory_full_info() for each in self._family]
        self._peak_mb = max(self._peak_mb, sum(size.pss for size in sizes) / 2**20)
        self.largest_rss_mb = max(self.largest_rss_mb, *(size.rss / 2**20 for size in sizes))

    def read_mb(self) -> float:
        """Return the peak, and start again."""
        self.sample()
        peak_mb, self._peak_mb = self._peak_mb, 0.0
        return peak_mb


@contextmanager
def gauging(pid: int) -> Iterator[MemoryGauge]:
    """Measure a server's memory ten times a second."""
    gauge, done = MemoryGauge(pid), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            gauge.sample()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield gauge
    finally:
        done.set()
        watcher.join()
