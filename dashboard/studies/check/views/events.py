"""The events, the worst first, and the trace around one of them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.view import Cell, Chart, Notice, Table, TableColumn, View
from dashboard.studies.check import figures, words
from dashboard.studies.check.subject import subject_of
from dashboard.studies.check.views.common import view_of
from engine.check.trace import event_trace, nearest_event
from engine.check.verdict import PlantCheck
from engine.errors import InputError
from engine.study.model import Study

_MOST_ROWS = 200


def build(study: Study) -> View:
    """Return the tab of events."""
    subject = subject_of(study)
    check = subject.check
    if not check.violations:
        return view_of(subject, Notice(text="There are no events: no measured ramp breaks the limit."))
    rank = nearest_event(check, study.check.event)
    event = check.events_frame(rank + 1).iloc[-1]
    which = (
        f"Event {formats.count(rank + 1)} of {formats.count(check.found.events.count)}" if rank else "The worst event"
    )
    how = {"step": "", "means": ", from the block before to the one that starts at each point"}.get(
        check.terms.measure, ", looking back over its window"
    )
    found = check.found.events
    saved = "all" if found.count == found.first.size else f"the worst {formats.count(found.first.size)}"
    more = f", or the table's CSV for {saved}" if found.count > _MOST_ROWS else ""
    chart = Chart(
        id="event",
        title=f"{which}: a {words.WAYS[event.direction].lower()} of {formats.power(event.depth_kw)} at "
        f"{words.time_text(event.start)}",
        reading=f"The output, and under it the change that the rule measures{how}.",
        hint=f"Click a row below for its event{more}.",
        method="events",
        figure=figures.event(check, rank, event_trace(check, rank)),
        height=380,
        download="event",
    )
    return view_of(subject, chart, _table(check, rank))


def _table(check: PlantCheck, rank: int) -> Table:
    events, found = check.events_frame(_MOST_ROWS), check.found.events
    scale = formats.scale(check.rated_kw)
    several = len(check.spans.window_s) > 1
    within = "" if several else f" in {formats.duration(check.spans.window_s[0])}"
    rows: list[list[Cell]] = [
        [
            words.time_text(row.start),
            row.length_s,
            words.WAYS[row.direction],
            row.depth_kw / scale.divisor,
            row.steepest_kw / scale.divisor,
            *[row.window_s] * several,
            row.times_limit,
        ]
        for row in events.itertuples()
    ]
    note = "The worst first, by how many times the steepest ramp is the limit."
    if found.count > len(rows):
        note += f" These are {len(rows)} of {formats.count(found.count)}; compliance counts them all."
    columns = [
        TableColumn(label="Start"),
        TableColumn(label="Length (s)", format=",.10g"),
        TableColumn(label="Direction"),
        TableColumn(label=f"Depth ({scale.unit})"),
        TableColumn(label=f"Steepest ramp ({scale.unit}{within})"),
        *[TableColumn(label="Within (s)", format=",.10g")] * several,
        TableColumn(label="Times the limit"),
    ]
    return Table(
        id="events",
        title="Events",
        note=note,
        columns=columns,
        rows=rows,
        highlight=rank if rank < len(rows) else None,
        click="check.event",
        keys=[start.isoformat(" ") for start in events["start"]],
        download="events",
    )


def download(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every event that is kept."""
    yield words.events_csv(subject_of(study))


def download_trace(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every sample around the open event."""
    check = subject_of(study).check
    if not check.violations:
        raise InputError("There is no event to save.")
    trace = event_trace(check, nearest_event(check, study.check.event))
    table = {
        "time": check.export.times(trace.offset + np.arange(trace.export_kw.size)),
        "export_kw": trace.export_kw,
        "measured_change_kw": trace.change_kw,
        "violation": np.select([trace.broken > 0, trace.broken < 0], ["up", "down"], ""),
    }
    yield pd.DataFrame(table | ({"data": "synthetic"} if check.export.synthetic else {}))
