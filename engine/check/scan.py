"""One pass over an export, a piece at a time, that gathers all that a check reports."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from engine.check.events import EventFinder, Events
from engine.check.gaps import GapFinder, Gaps
from engine.check.spans import Spans
from engine.check.tallies import MISSING, Calendar, Distribution, Histograms
from engine.ramps.measures import Meter, Verdicts
from engine.ramps.rule import RuleTerms
from engine.runtime.cache import cached
from engine.series.passes import bounded_pass
from engine.series.record import Chunk, Record
from engine.units import Floats, Ints


@dataclass(frozen=True)
class Scan:
    """What a rule makes of an export. `by_day`, `by_quarter` and `hidden_by_day` are those of `Calendar`."""

    by_day: Ints
    by_quarter: Ints
    hidden_by_day: Floats
    events: Events
    gaps: Gaps
    distributions: list[Distribution]
    lowest_kw: float
    highest_kw: float


@cached
def scan(export: Record, terms: RuleTerms, available: Record | None = None) -> Scan:
    """Return the findings. They do not depend on the required compliance or its period."""
    spans = Spans.of(terms, export)
    limits = spans.lags.size
    with bounded_pass(
        export,
        "Checking this record",
        bytes_per_sample=32 + 24 * limits,
        ns_per_sample=10 + 15 * limits,
        more_bytes=32 * spans.lags.sum(),
    ):
        return _scan(export, terms, spans, available)


def _scan(export: Record, terms: RuleTerms, spans: Spans, available: Record | None) -> Scan:
    meter = Meter(terms, export)
    calendar, histograms = Calendar(export, terms.sample_s(export.step_s)), Histograms(spans, terms.rated_kw)
    events, gaps = EventFinder(spans), GapFinder(spans)
    lowest = highest = np.nan
    for chunk in export.chunks("Checking the ramps"):
        out = chunk.values
        if not out.size:
            continue
        verdicts = meter.judge(chunk if available is None else _producing(export, chunk, available), out)
        totals = calendar.feed(chunk, verdicts)
        gaps.feed(chunk.offset, out, whole=not totals[MISSING])
        events.feed(chunk.offset, out, verdicts, _stacked(verdicts))
        histograms.feed(verdicts)
        lowest, highest = np.fmin.reduce(out, initial=lowest), np.fmax.reduce(out, initial=highest)
    missing = (calendar.by_day[:, MISSING].sum(), calendar.missing_while_producing())
    found = gaps.finish(export.length, *(float(samples * export.step_s) for samples in missing))
    counts = calendar.by_day, calendar.by_quarter, calendar.hidden_by_day()
    return Scan(*counts, events.finish(), found, histograms.finish(), float(lowest), float(highest))


def _producing(export: Record, chunk: Chunk, available: Record) -> Chunk:
    """Return the chunk with the power that decides what counts: the export stands in where none is known."""
    lo = chunk.offset + (export.start_ns - available.start_ns) // export.step_ns
    power = available.read(lo, lo + chunk.values.size)
    return dataclasses.replace(chunk, values=np.where(np.isnan(power), chunk.values, power))


def _stacked(verdicts: Verdicts) -> Floats:
    return verdicts.changes_kw[0][None] if len(verdicts.changes_kw) == 1 else np.stack(verdicts.changes_kw)
