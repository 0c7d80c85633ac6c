"""What a planner waits for, in Chromium against the Procfile's command.

Each time runs from a change of the address until the view and its chart are drawn: the first answer, the exact one, and
that with all that stands beside it. A box waits a further 0.25 s for more typing. The browser shares the cores with the
server. Each time is also given in plain-loop battery-years, as this run measures one.
"""

import statistics
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import pvlib

from benchmarks.sweep import plain_year_seconds
from benchmarks.timing import empty_home, reporting_steal
from benchmarks.visitor import Visitor, gauging
from engine.study.model import Study
from engine.study.presets import PRESETS, START
from tests.browser.planner import Planner, chromium
from tests.browser.servers import web_server

START_QUERY = Study.from_values(PRESETS[START].values).to_query()
Changes = Mapping[str, str | None]
# It waits for events: looking on every frame would keep the browser drawing, on the cores that the server needs.
_TIME_STAGES = """([changes, part]) => new Promise(finish => {
    const slot = document.querySelector(`.slot[data-part=${part}]`), start = performance.now(), times = {};
    const drawn = () => new Promise(function look(done) {
        const charts = [...slot.querySelectorAll('.card.chart')];
        const waiting = charts.some(card => !card.querySelector('.main-svg'))
            || slot.querySelector('.dash-graph--pending');
        requestAnimationFrame(() => (waiting ? look(done) : setTimeout(done)));
    });
    const watch = new MutationObserver(async () => {
        const stage = ['done', 'exact', 'estimate', 'failed'].find(name => slot.classList.contains(name));
        if (!stage || stage in times || slot.dataset.address !== location.search) return;
        times[stage] = null;
        await drawn();
        times[stage] = (performance.now() - start) / 1000;
        if (stage === 'done' || stage === 'failed') finish(times), watch.disconnect();
    });
    window.dash_clientside.sunramp.change(changes);
    watch.observe(slot, {attributes: true});
})"""


class _Clock:
    def __init__(self, planner: Planner, plain_s: float) -> None:
        self._planner, self._plain_s = planner, plain_s

    def time(self, label: str, changes: Sequence[Changes], part: str = "answer") -> None:
        """Make each change in turn, and print the median waits."""
        waits = []
        for each in changes:
            times = self._planner.page.evaluate(_TIME_STAGES, [each, part])
            exact = times.get("exact") or times["done"]
            waits.append((times.get("estimate") or exact, exact, times["done"]))
            self._planner.settled()
        medians = (statistics.median(column) for column in zip(*waits, strict=True))
        stages = zip(("first", "exact", "settled"), medians, strict=True)
        print(f"{label}: " + ", ".join(f"{name} {s:.2f} s ({s / self._plain_s:.1f})" for name, s in stages), flush=True)


def _each(name: str, *values: float) -> list[Changes]:
    return [{name: str(value)} for value in values]


def main() -> None:
    """Start with nothing cached and nothing compiled."""
    with empty_home():
        plain_s = plain_year_seconds()
    print(f"One plain-loop battery-year: {plain_s:.2f} s")
    with reporting_steal(), tempfile.TemporaryDirectory() as home, chromium(brief=False) as browser:
        start = time.perf_counter()
        with web_server(Path(home), NUMBA_CACHE_DIR=f"{home}/numba") as (url, server), gauging(server.pid) as gauge:
            print(f"Server answers after {time.perf_counter() - start:.1f} s")
            planner = Planner(browser, url)
            drafts_s = [time.perf_counter() - start for each in Visitor(url).drafts("/sizing", START_QUERY) if each]
            print(f"The first page, from the server's start: first {drafts_s[0]:.1f} s, settled {drafts_s[-1]:.1f} s")
            clock = _Clock(planner.open(f"/sizing?{START_QUERY}"), plain_s)
            clock.time("A new limit, commercial preset", _each("rule.limit", 9, 12, 7))
            clock.time("A new price", _each("prices.battery_per_kwh", 430, 480, 400))
            hours = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
            year = {
                "data.dataset": Visitor(url).upload(hours.name, hours.read_bytes())["dataset"],
                "data.generate": "true",
            }
            weekly = {"rule.limit": None, "rule.compliance_pct": "99", "rule.period": "week"}
            utility = Study.from_values(PRESETS["utility"].values).changed_values()
            reset = dict.fromkeys(PRESETS[START].values)
            clock.time("50 MW from an hourly year for the first time, 99 % a week", [reset | utility | year | weekly])
            clock.time("A new limit for that study", _each("rule.limit", 9, 12))
            clock.time("Opening One day", [{"tab": "day"}], "tab")
            clock.time("Next day", [{"sizing.day": f"2021-06-{day}"} for day in (10, 11, 12)], "tab")
            nowcast = {"tab": "forecast", "sizing.nowcast_hit_pct": "90", "sizing.nowcast_false_pct": "20"}
            clock.time("The Forecast tab with a nowcast", [nowcast], "tab")
            planner.open("/self-consumption")
            clock.time("A new PV size", _each("use.pv_kw", 4, 5.5, 7, 8.5, 11, 12.5, 6, 9))
            print(f"The server's peak memory: {gauge.read_mb():.0f} MB (PSS)")


if __name__ == "__main__":
    main()
