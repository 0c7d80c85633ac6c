"""Whether a study's site agrees with its data."""

import datetime as dt
import math

from engine.runtime.cache import cached
from engine.series import store
from engine.series.quality import assess, sun_warning
from engine.series.record import Record, Site
from engine.sky.example import example_hours
from engine.sky.places.coordinates import site_text
from engine.sky.sun import shines_at_night
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import site_of
from engine.study.model import Study

_SAME_WEATHER_KM = 300
_EARTH_RADIUS_KM = 6371
_ASSESSED = dt.timedelta(days=14)


def site_warning(study: Study) -> str | None:
    """Return a warning if the data's daylight is not that of the study's site, or if the data is from far away."""
    entered = site_of(study.plant)
    if study.data.dataset == EXAMPLE:
        return _far_away(entered, example_hours().site)
    dataset = store.open_dataset(study.data.dataset)
    if warning := _far_away(entered, dataset.info.site):
        return warning
    record = dataset.record(study.data.column, entered)
    role = next(each.role for each in dataset.info.columns if study.data.column in (None, each.name))
    if record.site is None or dataset.info.source or role in ("load", "import"):
        return None
    if record.quantity in ("ghi", "poa", "power") and _misses_the_sun(record, role):
        return (
            f"The daylight in the data does not match the sun at {site_text(record.site)}, so days, clear-sky values "
            "and tilted panels come out wrong. Check the latitude and longitude, and the data's time zone."
        )
    return None


def _far_away(entered: Site | None, own: Site | None) -> str | None:
    if entered is None or own is None or (apart_km := _distance_km(entered, own)) < _SAME_WEATHER_KM:
        return None
    return (
        f"The data is from {site_text(own)}, {round(apart_km, -1):,.0f} km from the site that is entered "
        f"({site_text(entered)}). Its weather and its hours of daylight are not that site's."
    )


def _distance_km(first: Site, second: Site) -> float:
    north, other_north = math.radians(first.latitude), math.radians(second.latitude)
    east = math.radians(first.longitude - second.longitude)
    cosine = math.sin(north) * math.sin(other_north) + math.cos(north) * math.cos(other_north) * math.cos(east)
    return _EARTH_RADIUS_KM * math.acos(min(max(cosine, -1), 1))


@cached
def _misses_the_sun(record: Record, role: str | None) -> bool:
    first_days = record.between(None, record.dates[0] + _ASSESSED)
    quality = assess(first_days)
    if quality.never_dark:
        return False
    # A plant with a battery may export in the dark, and so only the middle of its day tells.
    follows_sun = record.quantity != "power" or role == "pv"
    return sun_warning(first_days, quality) is not None or (follows_sun and shines_at_night(record))
