"""The tabs of periods, ramps, hours and gaps."""

import numpy as np

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, method, period_name
from dashboard.shared.view import Cell, Chart, Notice, Row, Sentence, Table, TableColumn, Text, View
from dashboard.studies.check import figures, words
from dashboard.studies.check.subject import subject_of
from dashboard.studies.check.views.common import view_of
from engine.ramps.rule import Period
from engine.series.findings import Finding
from engine.study.model import Study

_MOST_GAP_ROWS = 200


def periods(study: Study) -> View:
    """Return the counts behind each period's compliance."""
    subject = subject_of(study)
    check, period = subject.check, words.shown_period(subject.check)
    required = check.rule.compliance_pct
    held = required is not None and period == check.rule.period
    # Days within the rule's only month or week add up to that, and anything else to the record.
    whole: Period = "record" if period == check.rule.period else check.rule.period
    frames = {period: check.to_frame(period)}
    if len(frames[period]) > 1 or whole != "record":
        frames[whole] = check.to_frame(whole)
    rows: list[list[Cell]] = []
    for kind, frame in frames.items():
        for row in frame.itertuples():
            counts = [row.violations_up, row.violations_down, row.counted, row.producing_h, row.data_pct]
            verdict = [words.period_verdict(row.passed, row.judged)] * held
            rows.append([str(row.start) if kind == period else f"Whole {kind}", row.compliance_pct, *verdict, *counts])
    # Enough decimals that no period seems to lie on the other side of the requirement, or to be flawless.
    shown = (
        compliance_text(value, required) for frame in frames.values() for value in frame["compliance_pct"].dropna()
    )
    decimals = max([3, *(len(text.removesuffix(" %").partition(".")[2]) for text in shown)])
    columns = [
        TableColumn(label=f"{period.capitalize()} from" if period != "day" else "Day"),
        TableColumn(label="Compliance (%)", format=f".{decimals}f"),
        *([TableColumn(label=f"Required {required:g} %")] if held else []),
        *(TableColumn(label=label) for label in ("Violations up", "Violations down", "Counted")),
        TableColumn(label="Producing time (h)", format=",.1f"),
        TableColumn(label="Data coverage (%)", format=".2f"),
    ]
    note = f"Compliance is 1 − violations / counted ({method(check.rule)}). Coverage is of the whole {period}."
    if not held and check.passed is not None:
        note += (
            f" The required {required:g} % holds for the whole {whole}, and is {'met' if check.passed else 'missed'}."
        )
    table = Table(id="periods", title=f"Each {period}", note=note, columns=columns, rows=rows, highlight=len(rows) - 1)
    return view_of(subject, table)


def ramps(study: Study) -> View:
    """Return the distribution of the measured changes against each limit."""
    subject = subject_of(study)
    check, charts = subject.check, []
    for limit, found in enumerate(check.found.distributions):
        beyond, total = int(found.beyond.sum()), int(found.beyond.sum() + found.within.sum())
        if total:
            chart = Chart(
                id=f"ramps-{limit + 1}",
                title=f"Changes within {formats.duration(check.spans.window_s[limit])}",
                reading=f"{formats.count(beyond)} of {formats.count(total)} break this limit. Falls are negative. The "
                "scale is logarithmic, to show the rare ones.",
                method="ramps-against-the-limit",
                figure=figures.distribution(check, limit),
            )
            charts.append(chart)
    return view_of(
        subject, Row(blocks=[*charts]) if charts else Notice(text="The plant never produces in this period.")
    )


def when(study: Study) -> View:
    """Return the violations by local hour and month."""
    subject = subject_of(study)
    check = subject.check
    if not check.violations:
        return view_of(subject, Notice(text="There are no violations at any hour."))
    months, violations, _ = check.by_hour()
    hour, month = int(violations.sum(axis=0).argmax()), int(violations.sum(axis=1).argmax())
    of_hour, of_month = (
        formats.percent(100 * np.sum(part) / check.violations) for part in (violations[:, hour], violations[month])
    )
    hours = f"{hour:02}:00 to {hour + 1:02}:00"
    text = f"The hour with the most violations is {hours}, with {of_hour} of them."
    if len(months) > 1:
        text += f" The month with the most is {period_name(months[month], 'month')}, with {of_month}."
    chart = Chart(
        id="hours",
        title="Violations by hour and month",
        reading="Hours are local. An hour in which nothing was measured is left blank.",
        method="compliance-of-a-plant",
        figure=figures.hours(check),
        height=min(200 + 18 * len(months), 640),
    )
    return view_of(subject, Sentence(text=text, strong=[hours]), chart)


def gaps(study: Study) -> View:
    """Return the gaps, and what was done to the data when it was read."""
    subject = subject_of(study)
    check, info = subject.check, subject.info
    scale, frame = formats.scale(check.rated_kw), check.gaps_frame().head(_MOST_GAP_ROWS)
    rows: list[list[Cell]] = [
        [
            words.time_text(row.start),
            row.length_s,
            *(None if np.isnan(kw) else kw / scale.divisor for kw in (row.before_kw, row.after_kw)),
            "yes" if row.steep else "no",
        ]
        for row in frame.itertuples()
    ]
    columns = [
        TableColumn(label="Start"),
        TableColumn(label="Length (s)", format=",.10g"),
        TableColumn(label=f"Output before ({scale.unit})"),
        TableColumn(label=f"Output after ({scale.unit})"),
        TableColumn(label="More than the rule allows"),
    ]
    note = "First those across which the output changes by more than the rule allows, then the longest."
    if check.found.gaps.count > len(rows):
        note += f" These are {len(rows)} of {formats.count(check.found.gaps.count)}."
    table = Table(id="gaps", title="Gaps", note=note, columns=columns, rows=rows)
    # Only the other studies count these negative values as zero.
    applied = info.repairs if info else []
    if info and info.columns[0].from_zero:
        applied = [note for note in applied if note not in info.found(Finding.NEGATIVES_ZEROED)]
    repairs = " ".join(applied)
    return view_of(
        subject,
        Text(text=words.gaps_text(check)),
        table if rows else None,
        Text(title="Repairs when the files were read", text=repairs) if repairs else None,
    )
