"""Twenty planners change inputs at once for a minute, against the Procfile's command on loopback.

    python -m benchmarks.load

Each works on the sizing page with the example year, and pauses one to three seconds after each first answer, while the
page goes on asking for the exact one and for its tab. Four changes in five set a price that nobody has tried. The fifth
sets the ramp limit to a whole number from 2 to 20 %/min. The time is from the change until the first answer arrives.
"""

import argparse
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

_PATH = "/sizing"


@dataclass(frozen=True)
class Change:
    """One change of an input, and how it went."""

    kind: str
    seconds: float
    errors: list[str]


def _redraw(visitor: Visitor, values: dict[str, float], pause_s: float) -> tuple[float, list[str]]:
    """Return the wait for the first answer, and any errors until the pause after it ends."""
    started, waits, errors = time.perf_counter(), list[float](), list[str]()

    def follow(tab: str | None) -> None:
        for shown in visitor.drafts(_PATH, urlencode(values), tab):
            if shown and tab is None:
                waits.append(time.perf_counter() - started)
            errors.extend([shown.error] if shown and shown.error else [])
            if waits and time.perf_counter() - started > waits[0] + pause_s:
                return

    with ThreadPoolExecutor(2) as slots:
        list(slots.map(follow, (None, study_pages()[_PATH].tabs[0].id)))
    time.sleep(max(started + waits[0] + pause_s - time.perf_counter(), 0))
    return waits[0], errors


def _plan(url: str, seed: int, seconds: float) -> list[Change]:
    chance, visitor, changes = random.Random(seed), Visitor(url), []
    values: dict[str, float] = {}
    visitor.request("GET", _PATH)
    deadline = time.monotonic() + seconds
    time.sleep(chance.uniform(1, 3))
    for turn in range(seed, sys.maxsize):
        if time.monotonic() > deadline:
            break
        if turn % 5:
            values["prices.battery_per_kwh"] = round(Prices().battery_per_kwh * chance.uniform(0.5, 1.5), 2)
        else:
            values["rule.limit"] = chance.randint(2, 20)
        changes.append(Change("price" if turn % 5 else "ramp limit", *_redraw(visitor, values, chance.uniform(1, 3))))
    return changes


def _run(planners: int, seconds: float) -> list[Change]:
    """Return the changes that some planners make on a server of their own, and print how they went."""
    with empty_home() as home, web_server(home) as (url, process), gauging(process.pid) as gauge:
        Visitor(url).view(_PATH)
        with ThreadPoolExecutor(planners) as pool:
            plans = pool.map(lambda seed: _plan(url, seed, seconds), range(planners))
            changes = [change for plan in plans for change in plan]
        peak_mb = gauge.read_mb()
    errors = [error for change in changes for error in change.errors]
    print(f"{planners} at once: {len(changes)} changes, {len(errors)} errors, peak memory {peak_mb:.0f} MB (PSS)")
    for kind in ("price", "ramp limit", "all"):
        if times := [change.seconds for change in changes if kind in (change.kind, "all")]:
            print(f"  {kind:<12}median {np.median(times):5.2f} s   95th percentile {np.percentile(times, 95):5.2f} s")
    for error in sorted(set(errors)):
        print(f"  error: {error}")
    return changes


def main() -> int:
    """Print one planner's times and those of many, and return 1 if any met an error."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--planners", type=int, default=20, choices=range(2, 101), metavar="2..100")
    parser.add_argument("--seconds", type=int, default=60, choices=range(10, 601), metavar="10..600")
    args = parser.parse_args()
    alone, together = _run(1, args.seconds), _run(args.planners, args.seconds)
    median, high = (
        np.percentile([c.seconds for c in together], share) / np.percentile([c.seconds for c in alone], share)
        for share in (50, 95)
    )
    print(f"Beside one planner's: {median:.1f} times the median, {high:.1f} times the 95th percentile.")
    return int(any(change.errors for change in alone + together))


if __name__ == "__main__":
    sys.exit(main())
