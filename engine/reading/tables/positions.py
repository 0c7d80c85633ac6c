"""The file that says where the sensors of a network stand."""

import re
from dataclasses import dataclass

from engine.errors import InputError
from engine.reading import limits
from engine.reading.files.sources import Source
from engine.reading.files.text import encoding_of, head_lines
from engine.reading.tables.cells import SPACES, parse_number
from engine.reading.tables.layout import Row, split_rows
from engine.reading.words.vocabulary import TIME_NAME, plain
from engine.series.record import Site
from engine.sky.places.coordinates import metres_per_degree

_AXES = {
    "degrees": (r"(lon|long|lng|longitude|langengrad)\b", r"(lat|latitude|breitengrad)\b"),
    "metres": (r"(utm )?(east|easting|x|e)( m| utm)?$", r"(utm )?(north|northing|y|n)( m| utm)?$"),
}


@dataclass(frozen=True)
class Positions:
    """Metres east and north for each sensor's simplified name, and the network's middle if it was given in degrees."""

    file: str
    metres: dict[str, tuple[float, float]]
    site: Site | None


def read_positions(source: Source) -> Positions | None:
    """Return the positions in a file, or None if its header is not that of a positions file."""
    if source.path.stat().st_size > 2**18 or source.head(4) == b"PAR1":
        return None
    try:
        lines = head_lines(source, encoding_of(source), 2 * limits.MOST_COLUMNS + 100)
    except InputError:
        return None
    for separator in ("\t", ";", ",", "|", SPACES):
        for index, row in enumerate(split_rows(lines[:10], separator)):
            names = [plain(cell) for cell in row.cells[:50]]
            for kind, patterns in _AXES.items():
                axes = [next((i for i, name in enumerate(names) if re.match(each, name)), -1) for each in patterns]
                if min(axes) >= 0 and 2 < len(names) < 12 and not any(map(TIME_NAME.search, names)):
                    rows = split_rows(lines, separator)[index + 1 :]
                    if not any(TIME_NAME.search(plain(below.cells[0])) for below in rows[:20]):
                        return _positions(source.name, rows, names, axes, kind == "degrees")
    return None


def _positions(file: str, rows: list[Row], names: list[str], axes: list[int], in_degrees: bool) -> Positions:
    others = [column for column in range(len(names)) if column not in axes]
    label = next((c for c in others if re.search("sensor|name|station|column", names[c])), others[0])
    points: dict[str, tuple[float, float]] = {}
    for row in rows:
        cells = row.cells + [""] * len(names)
        if not any(cells[axis] for axis in axes):
            continue
        east, north = (
            _coordinate(cells[axis], f"Row {row.line + 1:,} of {file}, column {names[axis]!r}") for axis in axes
        )
        if in_degrees and (abs(north) > 90 or abs(east) > 180):
            raise InputError(f"Row {row.line + 1:,} of {file}: {north:g}, {east:g} is not a latitude and longitude.")
        if points.setdefault(plain(cells[label]), (east, north)) != (east, north):
            raise InputError(f"Row {row.line + 1:,} of {file}: {cells[label]!r} has two positions. Delete one.")
    if not points:
        raise InputError(f"{file} lists no positions.")
    return _projected(file, points) if in_degrees else Positions(file, points, None)


def _coordinate(cell: str, place: str) -> float:
    parsed = parse_number(cell, None) or parse_number(cell, "comma")
    if parsed is None or not abs(parsed[0]) < 1e8:
        raise InputError(f"{place}: {cell[:40]!r} is not a number. Correct it or delete the row.")
    return parsed[0]


def _projected(file: str, points: dict[str, tuple[float, float]]) -> Positions:
    """Return degrees as metres on the plane that touches the ellipsoid in the middle of the network."""
    first = next(iter(points.values()))[0]
    unwrapped = {name: (first + (lon - first + 180) % 360 - 180, lat) for name, (lon, lat) in points.items()}
    lon0, lat0 = (sum(axis) / len(points) for axis in zip(*unwrapped.values(), strict=True))
    east_m, north_m = metres_per_degree(lat0)
    metres = {name: ((lon - lon0) * east_m, (lat - lat0) * north_m) for name, (lon, lat) in unwrapped.items()}
    return Positions(file, metres, Site(round(lat0, 5), round((lon0 + 180) % 360 - 180, 5)))
