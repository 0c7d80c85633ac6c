"""Twenty planners change inputs at once for a minute, against the Procfile's command on loopback.

    python -m benchmarks.load [--mixed]

Each works on the sizing page with the example year, and pauses one to three seconds after each first answer, while the
page goes on asking for the exact one and for its tab. Four changes in five set a price that nobody has tried. The fifth
sets the ramp limit to a whole number from 2 to 20 %/min. The time is from the change until the first answer arrives.

With `--mixed`, every other planner works on one of the other pages in turn, and each change there is a new value of the
input that costs that page most.
"""

import argparse
import itertools
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from urllib.parse import urlencode

import numpy as np

from benchmarks.timing import empty_home
from benchmarks.visitor import Visitor, gauging
from dashboard.studies import study_pages
from engine.money.prices import Prices
from tests.browser.servers import web_server

_SIZING = "/sizing"
_OTHER_INPUTS = {
    "/check": ("rule.limit", 2, 20),
    "/self-consumption": ("use.pv_kw", 3, 15),
    "/hybrid": ("rule.limit", 2, 20),
    "/days": ("days.overcast_below", 0.4, 0.8),
    "/worst-case": ("plant.cloud_speed_m_s", 5, 25),
    "/cooling": ("cooling.cop", 1, 10),
}


@dataclass(frozen=True)
class Change:
    """One change of an input, and how it went."""

    kind: str
    seconds: float
    errors: list[str]


def _redraw(visitor: Visitor, path: str, values: dict[str, float], pause_s: float) -> tuple[float, list[str]]:
    """Return the wait for the first answer, and any errors until the pause after it ends."""
    started, waits, errors = time.perf_counter(), list[float](), list[str]()

    def follow(tab: str | None) -> None:
        for shown in visitor.drafts(path, urlencode(values), tab):
            if shown and tab is None:
                waits.append(time.perf_counter() - started)
            errors.extend([shown.error] if shown and shown.error else [])
            if waits and time.perf_counter() - started > waits[0] + pause_s:
                return

    with ThreadPoolExecutor(2) as slots:
        list(slots.map(follow, (None, study_pages()[path].tabs[0].id)))
    time.sleep(max(started + waits[0] + pause_s - time.perf_counter(), 0))
    return waits[0], errors


def _change(path: str, turn: int, chance: random.Random) -> tuple[str, dict[str, float]]:
    """Return the kind of a planner's next change, and the value that it sets."""
    if path != _SIZING:
        name, low, high = _OTHER_INPUTS[path]
        return path, {name: round(chance.uniform(low, high), 4)}
    if turn % 5:
        price = round(Prices().battery_per_kwh * chance.uniform(0.5, 1.5), 2)
        return "/sizing, price", {"prices.battery_per_kwh": price}
    return "/sizing, limit", {"rule.limit": chance.randint(2, 20)}


def _plan(url: str, path: str, seed: int, seconds: float) -> list[Change]:
    chance, visitor, changes = random.Random(seed), Visitor(url), []
    values: dict[str, float] = {}
    visitor.request("GET", path)
    deadline = time.monotonic() + seconds
    time.sleep(chance.uniform(1, 3))
    for turn in range(seed, sys.maxsize):
        if time.monotonic() > deadline:
            break
        kind, value = _change(path, turn, chance)
        values |= value
        changes.append(Change(kind, *_redraw(visitor, path, values, chance.uniform(1, 3))))
    return changes


def _run(paths: list[str], seconds: float) -> list[Change]:
    """Return the changes that a planner on each path makes on a server of their own, and print how they went."""
    with empty_home() as home, web_server(home) as (url, process), gauging(process.pid) as gauge:
        for path in dict.fromkeys(paths):
            Visitor(url).view(path)
            Visitor(url).view(path, tab=study_pages()[path].tabs[0].id)
        with ThreadPoolExecutor(len(paths)) as pool:
            plans = pool.map(lambda seed: _plan(url, paths[seed], seed, seconds), range(len(paths)))
            changes = [change for plan in plans for change in plan]
        peak_mb = gauge.read_mb()
    errors = [error for change in changes for error in change.errors]
    print(f"{len(paths)} at once: {len(changes)} changes, {len(errors)} errors, peak memory {peak_mb:.0f} MB (PSS)")
    for kind in [*sorted({change.kind for change in changes}), "all"]:
        times = [change.seconds for change in changes if kind in (change.kind, "all")]
        median, high = np.percentile(times, [50, 95])
        print(f"  {kind:<20}{len(times):4} answers   median {median:5.2f} s   95th percentile {high:5.2f} s")
    for error in sorted(set(errors)):
        print(f"  error: {error}")
    return changes


def main() -> int:
    """Print one planner's times and those of many, and return 1 if any met an error."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--planners", type=int, default=20, choices=range(2, 101), metavar="2..100")
    parser.add_argument("--seconds", type=int, default=60, choices=range(10, 601), metavar="10..600")
    parser.add_argument("--mixed", action="store_true", help="put every other planner on another page")
    args = parser.parse_args()
    paths = [_SIZING] * args.planners
    if args.mixed:
        paths[1::2] = itertools.islice(itertools.cycle(_OTHER_INPUTS), args.planners // 2)
        return int(any(change.errors for change in _run(paths, args.seconds)))
    alone, together = _run([_SIZING], args.seconds), _run(paths, args.seconds)
    median, high = (
        np.percentile([c.seconds for c in together], share) / np.percentile([c.seconds for c in alone], share)
        for share in (50, 95)
    )
    print(f"Beside one planner's: {median:.1f} times the median, {high:.1f} times the 95th percentile.")
    return int(any(change.errors for change in alone + together))


if __name__ == "__main__":
    sys.exit(main())
