"""The first screen: the shares in a sentence, the calendar, and the chosen day."""

import datetime as dt
import itertools

import numpy as np

from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.view import Block, Chart, KeyNumber, KeyNumbers, Link, Notice, Row, Sentence, View
from dashboard.studies.days import words
from dashboard.studies.days.figures.classes import calendar_figure, day_figure
from dashboard.studies.days.views.common import COUNT_INCOMPLETE, coarse_warning
from engine.days.classes import CLEAR, INCOMPLETE, NO_DATA, OVERCAST, DayClasses
from engine.days.daylight import clear_sky
from engine.series.record import Record
from engine.series.resample import minute_means
from engine.study.days import category_ranges, classified
from engine.study.inputs import generates_seconds
from engine.study.model import Study
from engine.units import Ints

_MOST_MONTHS = 14
_HEIGHT = 380


def build(study: Study) -> View:
    """Return the page's answer. Under modelled clouds its shares are ranges."""
    return _view(study, category_ranges(study) if generates_seconds(study) else None)


def first(study: Study) -> View | None:
    """Return the answer under the chosen clouds alone, while the calmer and rougher ones are generated."""
    return _view(study, None) if generates_seconds(study) else None


def _view(study: Study, ranges: Ints | None) -> View:
    record, classes = classified(study)
    asked = classes.place_of(study.days.day)
    chosen = classes.most_variable() if asked is None else asked
    shown, other_years = _calendar_days(classes, chosen)
    calendar = Chart(
        id="calendar",
        title="Calendar of categories",
        reading="Each cell is a day, from 1 (calm) to 5 (highly variable).",
        hint="Click one to see its curve.",
        method="daily-aggregate-ramp-rate",
        figure=calendar_figure(classes, shown, chosen),
        height=_HEIGHT,
        click="days.day",
        download="days",
    )
    date = classes.measures.dates[chosen]
    sizing = {"sizing.day": date.isoformat(), "tab": "day"}
    links: list[Block] = [Link(label="See this day on the sizing page", path="/sizing", changes=sizing), *other_years]
    blocks: list[Block] = [_sentence(record, classes, ranges), *_warnings(study, record, classes)]
    blocks.append(_numbers(study, classes, ranges))
    if asked is None and study.days.day:
        blocks.append(Notice(text=f"{formats.date(study.days.day)} has no data, so the most variable day is shown."))
    blocks += [Row(blocks=[calendar, _day_chart(study, record, classes, chosen)]), Row(blocks=links)]
    origin = origin_of(record)
    origin.text += f" {words.basis(record, study.plant.rated_kw)}"
    return View(blocks=[*blocks, *_clear_sky_notices(study, record)], origin=origin)


def _sentence(record: Record, classes: DayClasses, ranges: Ints | None) -> Sentence:
    measures, categories = classes.measures, classes.category[classes.counted]
    top = classes.most_variable()
    darr = formats.number(measures.darr[top])
    most_variable = (
        f"The most variable day, {formats.date(measures.dates[top])}, has a daily aggregate ramp rate (DARR) of {darr}."
    )
    if not categories.size:
        return Sentence(text=f"No day is complete, so none is counted in the shares. {most_variable}", strong=[darr])
    calm, variable = (formats.percent(100 * float(days.mean())) for days in (categories == 1, categories == 5))
    if ranges is not None:
        calm, variable = (words.share_range(days, categories.size) for days in (ranges[0], ranges[-1]))
        most_variable = words.MODELLED_RANGE
    elif record.synthetic:
        calm, variable = (f"about {round(100 * days.mean())} %" for days in (categories == 1, categories == 5))
        most_variable = words.MODELLED
    calm, variable = f"{calm} are calm", f"{variable} are highly variable"
    caveat = " The data is too coarse to show how variable they really are." if classes.understated else ""
    days = formats.plural(categories.size, "day")
    text = f"Of {days}, {calm} (category 1) and {variable} (category 5). {most_variable}{caveat}"
    return Sentence(text=text, strong=[calm, variable])


def _numbers(study: Study, classes: DayClasses, ranges: Ints | None) -> KeyNumbers:
    categories, counts = classes.category[classes.counted], classes.counts()
    if not categories.size:
        categories = classes.category[classes.kind == INCOMPLETE]
    edges = list(map(formats.short, study.days.thresholds))
    bands = [f"< {edges[0]}", *(f"{low}–{high}" for low, high in itertools.pairwise(edges)), f"≥ {edges[-1]}"]
    items = []
    for category, darr in enumerate(bands, start=1):
        days = int((categories == category).sum())
        note = formats.plural(days, "day")
        if category == 1 and days and counts[CLEAR] + counts[OVERCAST] == days:
            note = f"{formats.count(counts[CLEAR])} clear, {formats.count(counts[OVERCAST])} overcast"
        value = formats.percent(100 * days / categories.size)
        if not classes.counted.any():
            value, note = note, "incomplete" if days else ""
        elif ranges is not None:
            value = words.share_range(ranges[category - 1], categories.size)
            note = f"{formats.plural(days, 'day')} in the calendar"
        items.append(KeyNumber(label=f"Category {category}, DARR {darr}", value=value, note=note))
    return KeyNumbers(items=items)


def _warnings(study: Study, record: Record, classes: DayClasses) -> list[Block]:
    blocks = coarse_warning(record)
    if incomplete := int((~classes.complete & (classes.kind != NO_DATA)).sum()):
        allowed = formats.short(study.days.missing_pct)
        lack = f"{formats.plural(incomplete, 'day')} with over {allowed} % of daylight missing"
        if study.days.count_incomplete:
            blocks.append(Notice(text=f"The shares include {lack} (hatched), whose DARR may be too low."))
        else:
            blocks.append(Notice(text=f"The shares leave out {lack} (hatched).", links=[COUNT_INCOMPLETE]))
    return blocks


def _clear_sky_notices(study: Study, record: Record) -> list[Block]:
    if record.site is None:
        text = "Enter latitude and longitude under Site and plant to tell clear days from overcast ones."
    elif record.quantity != "ghi" and not study.plant.oriented:
        text = "The clear sky is that of a level plane. Enter the panels' tilt under Site and plant to match the data."
    else:
        return []
    return [Notice(text=text)]


def _calendar_days(classes: DayClasses, chosen: int) -> tuple[Ints, list[Link]]:
    """Return the days to draw: all, or of a long record the chosen day's year, with links to the others."""
    dates, known = classes.measures.dates, np.flatnonzero(classes.kind != NO_DATA)
    if len({dates[day].replace(day=1) for day in known}) <= _MOST_MONTHS:
        return known, []
    years = np.array([dates[day].year for day in known])
    links = []
    for year in np.unique(years[years != dates[chosen].year]):
        days = known[years == year]
        most_variable = dates[days[classes.measures.darr[days].argmax()]]
        links.append(Link(label=str(year), changes={"days.day": most_variable.isoformat()}))
    return known[years == dates[chosen].year], links


def _day_chart(study: Study, record: Record, classes: DayClasses, day: int) -> Chart:
    minutes, measures = minute_means(record), classes.measures
    date = measures.dates[day]
    lo, hi = minutes.index(date), minutes.index(date + dt.timedelta(1))
    clear = None if record.site is None else clear_sky(minutes, study.plant, lo, hi)[0]
    reading = f"Its rises and falls add up to a DARR of {formats.number(measures.darr[day])}"
    if np.isfinite(measures.relative_darr[day]):
        reading += f" ({formats.number(measures.relative_darr[day])} × clear sky)"
    if not classes.complete[day]:
        lack = formats.percent(measures.missing_pct[day]) if record.site else "Part"
        reading += f". {lack} of its daylight is missing"
    return Chart(
        id="day",
        title=f"{formats.date(date)}: {words.KIND_LABELS[classes.own_kind[day]].lower()}",
        reading=f"{reading}.",
        method="clear-and-overcast-days",
        figure=day_figure(minutes, lo, np.maximum(minutes.read(lo, hi), 0), clear),
        height=_HEIGHT,
        shows="days.day",
    )
