"""The whole server's memory (PSS) over every page and tab, from an empty cache, and then with every job thread busy.

    python -m benchmarks.memory

Run it with no other Python program open: libraries that another process also uses count only in part.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.timing import empty_home
from benchmarks.visitor import MemoryGauge, Visitor, gauging
from dashboard.studies import study_pages
from tests.browser.servers import web_server
from tests.stored import power_csv

LIMIT_MB = 512
# Changes that leave nothing of the default study in the cache. A month streams in pieces as large as a year's.
_OTHER_STUDY = "data.seed=7&data.start=2021-06-01&data.end=2021-06-30&plant.rated_kw=5000&rule.measure=range"


def _visit(url: str, path: str, query: str) -> float:
    """Open a page's answer and all its tabs, and return the longest request."""
    visitor = Visitor(url)
    for tab in (None, *(tab.id for tab in study_pages()[path].tabs)):
        if error := visitor.view(path, query, tab).error:
            print(f"  {path} {tab or ''}: {error}")
    return visitor.longest_request_s


def _upload_and_export(url: str) -> float:
    """Upload a month of seconds, fetch a report and a workbook, and return the longest request."""
    visitor, pages = Visitor(url), [path.removeprefix("/") for path in study_pages()]
    if refusal := visitor.upload("month.csv", power_csv(30 * 86_400), piece_bytes=8 * 2**20).get("refused"):
        raise SystemExit(refusal)
    for kind in ("report", "workbook"):
        if (reply := visitor.export(kind, _OTHER_STUDY, pages)).status != 200:
            raise SystemExit(reply.body.decode())
    return visitor.longest_request_s


def _report(label: str, gauge: MemoryGauge, started: float, longest_s: float) -> float:
    peak_mb = gauge.read_mb()
    print(f"{label:<28}{peak_mb:>8.0f}{time.monotonic() - started:>10.1f}{longest_s:>18.1f}", flush=True)
    return peak_mb


def main() -> int:
    """Print the peak for each page, and return 1 if any passes the limit."""
    print(f"{'':<28}{'peak MB':>8}{'took, s':>10}{'longest request':>18}")
    started = time.monotonic()
    with empty_home() as home, web_server(home) as (url, process), gauging(process.pid) as gauge:
        peaks = [_report("started", gauge, started, 0)]
        for path in study_pages():
            started = time.monotonic()
            peaks.append(_report(path, gauge, started, _visit(url, path, "")))
        started = time.monotonic()
        with ThreadPoolExecutor(len(study_pages()) + 1) as pool:
            files = pool.submit(_upload_and_export, url)
            longest_s = max(*pool.map(lambda path: _visit(url, path, _OTHER_STUDY), study_pages()), files.result())
        peaks.append(_report("all at once, and an upload", gauge, started, longest_s))
        print(f"Peak RSS of the web process, which no other program can lower: {gauge.largest_rss_mb:.0f} MB.")
    print(f"Peak: {max(peaks):.0f} MB, {max(peaks) / LIMIT_MB:.2f} of the {LIMIT_MB} MB allowed.")
    return int(max(peaks) >= LIMIT_MB)


if __name__ == "__main__":
    sys.exit(main())
