"""A plant's outline on the ground, read from GeoJSON, KML or KMZ."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import numpy as np

from engine.errors import InputError
from engine.runtime.lazy import cached_property
from engine.sky.places.coordinates import metres_per_degree
from engine.units import Floats

Block = tuple[Floats, ...]  # the outer ring, then any holes; each is rows of east and north, closed

_WIDEST_M = 100_000
_MOST_CORNERS = 20_000
_MOST_UNZIPPED_BYTES = 20 * 2**20
_UTM = re.compile(r"EPSG\D*(32[67]|258|269)\d\d\b")


@dataclass(frozen=True)
class Outline:
    """Separate blocks of ground, in metres east and north of their middle."""

    blocks: tuple[Block, ...]
    name: str = ""

    @classmethod
    def of(cls, geometry: Any, name: str = "") -> "Outline":
        """Return the polygons in a shapely geometry, with outer rings anticlockwise and holes clockwise."""
        import shapely

        parts = shapely.get_parts(shapely.orient_polygons(geometry))
        polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
        return cls(tuple(tuple(map(shapely.get_coordinates, shapely.get_rings(each))) for each in polygons), name)

    @cached_property
    def geometry(self) -> Any:
        """Return the outline as a shapely geometry."""
        import shapely

        return shapely.MultiPolygon([(block[0], block[1:]) for block in self.blocks])

    @property
    def rings(self) -> list[Floats]:
        """Return the rings of all blocks."""
        return [ring for block in self.blocks for ring in block]

    @property
    def area_m2(self) -> float:
        """Return the area, without the holes."""
        return float(self.geometry.area)

    def sides_m(self) -> tuple[float, float]:
        """Return the east–west and north–south sides of a rectangle with the same area and proportions."""
        extent = np.ptp(np.vstack(self.rings), axis=0)
        east_west, north_south = extent * np.sqrt(self.area_m2 / extent.prod())
        return float(east_west), float(north_south)


def read_outline(content: bytes, name: str = "The outline") -> Outline:
    """Return every polygon in a GeoJSON, KML or KMZ file as one outline. Blocks that overlap count once.

    Args:
        content: The bytes of the file.
        name: What to call the file in an error.

    Returns:
        The outline in metres, to pass to `worst_case_ramp` as its `shape`.
    """
    import shapely

    if not isinstance(content, bytes | bytearray):
        raise InputError("An outline is read from the bytes of its file: pass Path(name).read_bytes().")
    blocks, in_metres = _parse(content, name)
    if not blocks:
        raise InputError(f"{name} holds no polygon. Draw the plant as one or more closed shapes, not points or paths.")
    for number, block in enumerate(blocks, 1):
        if any(len(np.unique(ring, axis=0)) < 3 for ring in block):
            raise InputError(f"Block {number} of {name} has a ring with fewer than three corners.")
    metres = _centred(blocks, name) if in_metres else _projected(blocks, name)
    polygons = [shapely.Polygon(block[0], block[1:]) for block in metres]
    for number, polygon in enumerate(polygons, 1):
        _check(polygon, f"Block {number} of {name}" if len(polygons) > 1 else f"The outline in {name}")
    return Outline.of(_simplified(shapely.union_all(polygons), name), name)


def _parse(content: bytes, name: str) -> tuple[list[Block], bool]:
    """Return the blocks as the file has them, and whether that is in metres."""
    text = _text(_unzipped(content, name) if content.startswith(b"PK") else content)
    try:
        if text.startswith("<"):
            return _kml_blocks(ElementTree.fromstring(text)), False
        if text.startswith(("{", "[")):
            document = json.loads(text)
            system = str(document.get("crs", "")) if isinstance(document, dict) else ""
            return _geojson_blocks(document), bool(_UTM.search(system))
    except (json.JSONDecodeError, ElementTree.ParseError) as error:
        raise InputError(f"{name} is damaged or incomplete ({error}). Export it again.") from None
    except (ValueError, TypeError, KeyError, IndexError, OverflowError, RecursionError):
        raise InputError(f"{name} has a shape whose corners are not pairs of numbers. Export it again.") from None
    raise InputError(f"{name} is not GeoJSON, KML or KMZ. Export the outline in one of these formats.")


def _unzipped(content: bytes, name: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            member = next(each for each in archive.infolist() if each.filename.lower().endswith((".kml", "json")))
            with archive.open(member) as file:
                unzipped = file.read(_MOST_UNZIPPED_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, StopIteration, RuntimeError, EOFError):
        raise InputError(f"{name} is an archive without a readable KML or GeoJSON file in it.") from None
    if len(unzipped) > _MOST_UNZIPPED_BYTES:
        raise InputError(f"{name} unpacks to more than {_MOST_UNZIPPED_BYTES // 2**20} MB. Export the outline alone.")
    return unzipped


def _text(content: bytes) -> str:
    # Only tags and numbers matter, so a legacy code page may garble the names.
    return content.decode(json.detect_encoding(content), errors="replace").strip()


def _ring(corners: Any) -> Floats:
    ring = np.array([(corner[0], corner[1]) for corner in corners], dtype=np.float64).reshape(-1, 2)
    if not np.isfinite(ring).all():
        raise ValueError("A corner is not a number.")
    return ring


def _closed(paths: list[Floats]) -> list[Block]:
    """Return the paths that end where they start: drawing programs often export a boundary as one."""
    return [(path,) for path in paths if len(path) > 3 and (path[0] == path[-1]).all()]


def _geometries(node: Any) -> Iterator[tuple[str, Any]]:
    """Yield the type and coordinates of each single geometry in a GeoJSON value."""
    if isinstance(node, list):
        for item in node:
            yield from _geometries(item)
    elif isinstance(node, dict) and "coordinates" in node:
        kind = str(node.get("type"))
        parts = node["coordinates"] if kind.startswith("Multi") else [node["coordinates"]]
        yield from ((kind.removeprefix("Multi"), part) for part in parts if part)
    elif isinstance(node, dict):
        yield from _geometries([node.get(key) for key in ("features", "geometry", "geometries")])


def _geojson_blocks(document: Any) -> list[Block]:
    found = list(_geometries(document))
    polygons = [tuple(map(_ring, rings)) for kind, rings in found if kind == "Polygon"]
    return polygons or _closed([_ring(path) for kind, path in found if kind == "LineString"])


def _kml_blocks(root: ElementTree.Element) -> list[Block]:
    def rings(element: ElementTree.Element, inside: str) -> list[Floats]:
        texts = (each.text or "" for each in element.iterfind(f".//{{*}}{inside}//{{*}}coordinates"))
        return [_ring(corner.split(",") for corner in re.sub(r"\s*,\s*", ",", text).split()) for text in texts]

    polygons = root.iterfind(".//{*}Polygon")
    blocks = [(rings(each, "outerBoundaryIs")[0], *rings(each, "innerBoundaryIs")) for each in polygons]
    return blocks or _closed(rings(root, "LineString") + rings(root, "LinearRing"))


def _projected(blocks: list[Block], name: str) -> list[Block]:
    """Return degrees as metres on the plane that touches the Earth at the plant."""
    corners = np.vstack([ring for block in blocks for ring in block])
    if (np.abs(corners) > (360, 90)).any():
        raise InputError(
            f"The corners in {name} are not longitude and latitude, in that order. Export it in WGS 84 (EPSG:4326)."
        )
    degree_m = metres_per_degree((corners[:, 1].min() + corners[:, 1].max()) / 2)

    def metres(ring: Floats) -> Floats:
        return ((ring - corners[0] + 180) % 360 - 180) * degree_m

    return _centred([tuple(map(metres, block)) for block in blocks], name)


def _centred(blocks: list[Block], name: str) -> list[Block]:
    corners = np.vstack([ring for block in blocks for ring in block])
    low, high = corners.min(axis=0), corners.max(axis=0)
    if (across_m := (high - low).max()) > _WIDEST_M:
        raise InputError(
            f"The shapes in {name} spread over {across_m / 1000:,.0f} km, which is too far for one plant. "
            "Check that the corners are in degrees, and that the file holds nothing else."
        )
    return [tuple(ring - (low + high) / 2 for ring in block) for block in blocks]


def _check(polygon: Any, subject: str) -> None:
    import shapely

    if polygon.convex_hull.area < 0.01:
        raise InputError(f"{subject} has no area: its corners lie on one line, or within a few centimetres.")
    if not all(ring.is_simple for ring in shapely.get_rings(polygon)):
        raise InputError(f"{subject} crosses itself. List its corners in order around the edge.")
    if not polygon.is_valid:
        raise InputError(f"{subject} has a hole that crosses its edge or another hole, or lies outside it.")


def _simplified(geometry: Any, name: str) -> Any:
    """Return a traced curve with fewer corners, moved by at most a thousandth of a block's usual width."""
    import shapely

    if shapely.get_num_coordinates(geometry) > 500:
        geometry = geometry.simplify(0.002 * geometry.area / geometry.length)
    if (corners := shapely.get_num_coordinates(geometry)) > _MOST_CORNERS:
        raise InputError(
            f"{name} has {corners:,} corners, and at most {_MOST_CORNERS:,} can be used. "
            "Draw the blocks of the plant, not each row of modules."
        )
    return geometry
