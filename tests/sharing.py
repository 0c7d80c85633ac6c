"""Generated data for the tests of links, exports and study files."""

import hashlib
import json

import numpy as np
import pandas as pd

from engine.series import store
from engine.series.dataset import Column, Dataset, DatasetInfo
from engine.series.record import Site
from engine.series.writing import iso_texts
from engine.study.model import Study

START = "2023-06-05T00:00:00-05:00"
# Markup, quotes, path separators, a formula, and what Plotly, Jinja and a script element would act on.
AWKWARD = "=1+1 <img src=x onerror=alert(1)></script><b>\"q' ..\\../a %{x} {{7*7}} &amp; é"
OUTLINE = json.dumps(
    {
        "type": "Polygon",
        "coordinates": [[[-79.95, 36.1], [-79.946, 36.1], [-79.946, 36.102], [-79.949, 36.103], [-79.95, 36.1]]],
    }
).encode()


def sunshine(days=3, step_s=10, seed=1):
    """Return whole watts of irradiance under passing clouds."""
    hours = np.arange(days * 86_400 // step_s) * step_s / 3600 % 24
    shaded = np.cumsum(np.random.default_rng(seed).random(hours.size) < step_s / 400) % 2
    return np.round(950 * np.maximum(np.cos((hours - 12.3) / 14.4 * np.pi), 0) * (1 - 0.6 * shaded))


def household(days=3, step_s=900):
    """Return a load in kW."""
    hours = np.arange(days * 86_400 // step_s) * step_s / 3600 % 24
    return 0.5 + 1.5 * ((hours > 17) & (hours < 22)) + 0.25 * (hours > 7)


def stored(name, columns, step_s, quantity, owner="sender", **details):
    """Store columns of values as a dataset, and return its id."""
    described = [
        Column(name=heading, quantity=quantity, digest=hashlib.sha256(values.tobytes()).hexdigest())
        for heading, values in columns.items()
    ]
    info = DatasetInfo(
        name=name, start_ns=pd.Timestamp(START).as_unit("ns").value, step_ns=step_s * 10**9, tz="UTC-05:00",
        length=len(next(iter(columns.values()))), columns=described, site=Site(36.1, -79.95), files=[name], **details,
    )  # fmt: skip
    with store.scratch_folder() as folder:
        for index, values in enumerate(columns.values()):
            values.tofile(Dataset(info, folder).column_path(index))
        return store.add_dataset(Dataset(info, folder), owner)


def full_study(step_s=10):
    """Return a study with a second column, a gap, a load, an outline, and a pinned study on other data."""
    east = sunshine(step_s=step_s, seed=2)
    east[100:110] = np.nan
    site = stored("site.csv", {"west": sunshine(step_s=step_s), "east": east}, step_s, "ghi", notes=["Made up."])
    earlier = stored("earlier.csv", {"ghi": sunshine(1, step_s, seed=3)}, step_s, "ghi")
    load = stored("meter.csv", {"house": household()}, 900, "power")
    return Study.from_values(
        {
            "data.dataset": site,
            "data.column": "east",
            "data.end": "2023-06-06",
            "plant.rated_kw": 7.5,
            "rule.limit": 5,
            "use.load": load,
            "worst.outline": store.add_attachment(store.Attachment("site.geojson", OUTLINE)),
            "sizing.pinned": Study.from_values({"data.dataset": earlier, "use.load": load}).to_query(),
        }
    )


def write_csv(path, columns, step_s):
    """Write columns of values under their headings, after a column of times."""
    times = pd.date_range(START, periods=len(next(iter(columns.values()))), freq=f"{step_s}s", unit="s")
    pd.DataFrame(columns, pd.Index(iso_texts(times, " ").to_pylist(), name="time")).to_csv(path)
    return path
