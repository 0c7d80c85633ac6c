"""A study from nothing but a place: its weather as an ordinary dataset, and the settings that go with it."""

import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from engine.errors import InputError
from engine.reading import ReadOptions, read_files
from engine.series import store
from engine.series.dataset import Dataset
from engine.series.findings import Finding
from engine.series.record import Site
from engine.sky.places.coordinates import site_text
from engine.sky.places.towns import Place, find_places
from engine.sky.weather.file import write_weather
from engine.sky.weather.services import WeatherYear, weather_year
from engine.study.inputs import study_source
from engine.study.model import Study

# One at a time, so that two presses of the button store one dataset.
_STORING = threading.Lock()


def fetch_weather(place: str | Site | Place, folder: Path | str) -> Dataset:
    """Return a year of hourly weather as a dataset, built in an empty folder. Of several towns, the likeliest is taken.

    This sends the coordinates, rounded to 0.01°, to PVGIS, and if that fails to NASA POWER.

    Args:
        place: A text or a result of `find_places`, or a `Site` in degrees north and east.
        folder: Where the dataset's files are written.

    Returns:
        A dataset whose `record()` is the global horizontal irradiance in W/m².
    """
    if not isinstance(place, Place):
        place = find_places(place)[0] if isinstance(place, str) else Place(site_text(place), place)
    return _as_dataset(weather_year(place.site), place, Path(folder))


def _as_dataset(year: WeatherYear, place: Place, folder: Path) -> Dataset:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as work:
        write_weather(year, Path(work) / "weather.csv")
        dataset = read_files([Path(work) / "weather.csv"], ReadOptions(), folder)
    info = dataset.info
    info.name, info.files = f"{place.name} ({year.title})", []
    info.source, info.typical_year = year.source, year.typical
    # The timestamps are the service's own. Light that seems early or late is the shade of the horizon.
    shade = info.found(Finding.OFF_THE_SUN)
    info.warnings = [text for text in info.warnings if text not in shade]
    info.notes = [text for text in info.notes if text not in shade]
    info.notes.append(f"The weather for {place.label} is from {year.source}.")
    if not year.typical:
        doubt = f"This is one year of NASA POWER on a grid of about 100 km, not a typical year. {year.why_not_typical}"
        info.warnings.append(doubt)
        info.notes.insert(0, doubt)
    dataset.write_info()
    return dataset


def usual_tilt_deg(latitude: float) -> int:
    """Return about the tilt that gathers most in a year, and at least what rain needs to wash the panels."""
    return round(min(max(0.76 * abs(latitude) + 3, 10), 45))


def study_at(place: Place, study: Study, owner: str) -> dict[str, str | None]:
    """Store a place's weather, and return the changes that move a study there. A tilt of the user's own is kept."""
    year = weather_year(place.site)  # a failure must leave nothing behind, not even a folder
    with _STORING, store.scratch_folder() as folder:
        dataset = _as_dataset(year, place, folder / "dataset")
        same = (key for key, each in store.datasets_of(owner).items() if _is_same_weather(each, dataset))
        dataset_id = next(same, None) or store.add_dataset(dataset, owner)
    changes = {"data.dataset": dataset_id, "data.generate": "true", "plant.latitude": None, "plant.longitude": None}
    if study.plant.mounting == "fixed" and study.plant.tilt_deg in (None, _suggested_tilt_deg(study)):
        changes["plant.tilt_deg"] = str(usual_tilt_deg(place.site.latitude))
    return changes


def _is_same_weather(stored: Dataset, fetched: Dataset) -> bool:
    """Return whether two datasets differ at most in what they are called."""
    return all(getattr(stored.info, fact) == getattr(fetched.info, fact) for fact in ("site", "source", "columns"))


def _suggested_tilt_deg(study: Study) -> int | None:
    with suppress(InputError):
        if site := study_source(study).site:
            return usual_tilt_deg(site.latitude)
    return None
