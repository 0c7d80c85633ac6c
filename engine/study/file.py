"""The study file: a study with all its data, for another installation. docs/sharing.md describes the format.

Both directions work a piece at a time, so the size of the data does not matter to memory.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from engine.errors import InputError
from engine.reading import incoming, limits
from engine.runtime import progress
from engine.series import store
from engine.series.dataset import DATASET_VERSION, INFO_FILE, Dataset, DatasetInfo
from engine.series.quality import Quality, assess
from engine.series.record import CHUNK_SAMPLES
from engine.series.zones import zone
from engine.study.model import STUDY_VERSION, Study
from engine.study.references import FOLDERS, Kind, references, require_stored, with_ids
from engine.units import NS_PER_SECOND
from engine.version import __version__

SUFFIX = ".sunramp"
FORMAT = "sunramp-study"
FORMAT_VERSION = 1
_MANIFEST = "study.json"
_MOST_JSON_BYTES = 8 * 2**20
_NS_PER_YEAR = 366 * 86_400 * NS_PER_SECOND
# No file is read to a step outside these.
_SHORTEST_STEP_NS, _LONGEST_STEP_NS = NS_PER_SECOND // 1000, 86_400 * NS_PER_SECOND
# pandas counts nanoseconds from 1678 to 2261.
_FURTHEST_NS = 285 * _NS_PER_YEAR
# What zipfile raises for a cut, altered, encrypted or oddly packed archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError)


@dataclass(frozen=True)
class SavedStudy:
    """A study, with the page and tab on which it was saved."""

    study: Study
    page: str = "/"
    tab: str = ""

    @property
    def address(self) -> str:
        """Return the part of its link that follows the host."""
        return f"{self.page}?{self.study.to_query()}" + (f"&{urlencode({'tab': self.tab})}" if self.tab else "")


class _Manifest(BaseModel):
    format: str = FORMAT
    version: int = FORMAT_VERSION
    written_by: str = ""
    page: str = Field("/", pattern=r"^/[a-z-]{0,40}$")
    tab: str = Field("", max_length=100)
    study_version: int
    settings: dict[str, str]
    attachments: dict[str, str] = {}  # key: the file's name


def study_file_pieces(saved: SavedStudy) -> Iterator[bytes]:
    """Return the bytes of a study file in pieces. Data that is gone or cut is refused before the first piece."""
    require_stored(saved.study)
    # Ids grant access on this server, so the file counts from 1 instead.
    wanted = dict.fromkeys((each.kind, each.id) for each in references(saved.study))
    keys = {stored: str(number) for number, stored in enumerate(wanted, 1)}
    datasets = {key: store.open_dataset(name) for (kind, name), key in keys.items() if kind == "dataset"}
    attachments = {key: store.open_attachment(name) for (kind, name), key in keys.items() if kind == "file"}
    manifest = _Manifest(
        written_by=f"Sunramp {__version__}",
        page=saved.page,
        tab=saved.tab,
        study_version=STUDY_VERSION,
        settings=with_ids(saved.study, keys).changed_values(),
        attachments={key: attachment.name for key, attachment in attachments.items()},
    )
    small = {_MANIFEST: manifest.model_dump_json(indent=2).encode()}
    small |= {f"attachments/{key}": attachment.content for key, attachment in attachments.items()}
    small |= {f"datasets/{key}/{INFO_FILE}": each.info.model_dump_json().encode() for key, each in datasets.items()}
    return _zipped(small, datasets)


class _Outlet(io.RawIOBase):
    """Holds what zipfile has written until it is taken. It cannot seek, so zipfile never goes back."""

    def __init__(self) -> None:
        self._held: list[bytes] = []

    def write(self, data: Any) -> int:
        self._held.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        taken, self._held = b"".join(self._held), []
        return taken


def _zipped(small: Mapping[str, bytes], datasets: Mapping[str, Dataset]) -> Iterator[bytes]:
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in small.items():
            archive.writestr(name, content)
        for key, dataset in datasets.items():
            for index, column in enumerate(dataset.info.columns):
                record = dataset.record(column.name).signed()
                with archive.open(f"datasets/{key}/{index}.f8", "w", force_zip64=True) as member:
                    for lo in range(0, record.length, CHUNK_SAMPLES):
                        member.write(record.read(lo, min(lo + CHUNK_SAMPLES, record.length)).astype("<f8").tobytes())
                        yield outlet.take()
    yield outlet.take()


def open_study_file(path: Path, owner: str, name: str = "") -> SavedStudy:
    """Put a study file's data into this installation's store as the owner's, and return the study that uses it.

    All of the file is checked before any of it is stored. `name` is what messages call it.
    """
    name = name or path.name
    if path.stat().st_size > limits.most_bytes():
        raise InputError(f"{name} is larger than the {limits.size_text(limits.most_bytes())} allowed here.")
    try:
        with zipfile.ZipFile(path) as archive:
            return _restore(archive, owner)
    except _Refusal as refusal:
        raise InputError(f"{name} {refusal}") from None
    except _ZIP_ERRORS:
        with path.open("rb") as file:
            ours = _MANIFEST.encode() in file.read(64)
        raise InputError(f"{name} {_damaged('it is cut short or altered') if ours else _foreign()}") from None


def open_uploaded_study(upload_id: str, owner: str) -> str:
    """Open a study file that a browser has uploaded, and return the study's address. This runs as a job."""
    with store.scratch_folder() as folder:
        source = incoming.joined_files(upload_id, owner, folder)[0]
        return open_study_file(source.path, owner, source.name).address


class _Refusal(Exception):
    """Why a file cannot be opened, as the rest of a sentence that starts with its name."""


def _foreign() -> _Refusal:
    return _Refusal(f"is not a Sunramp study file. Those end in {SUFFIX}; measurements go on the Data page.")


def _damaged(how: str) -> _Refusal:
    return _Refusal(f"is damaged: {how}. Ask its sender to save it again.")


def _newer() -> _Refusal:
    return _Refusal("was saved by a newer version of Sunramp. Update this installation to open it.")


def _restore(archive: zipfile.ZipFile, owner: str) -> SavedStudy:
    manifest = _read_manifest(archive)
    try:
        study = Study.from_values(manifest.settings)
    except InputError as error:
        raise _Refusal(f"has a setting that Sunramp {__version__} cannot use. {error}") from None
    unpacked, most = sum(member.file_size for member in archive.infolist()), limits.most_unpacked_bytes()
    if unpacked > most:
        raise _Refusal(f"unpacks to {limits.size_text(unpacked)}, more than the {limits.size_text(most)} allowed here.")
    wanted = dict.fromkeys((each.kind, each.id) for each in references(study))
    attachments = {key: _read_attachment(archive, manifest, key) for kind, key in wanted if kind == "file"}
    with ExitStack() as folders:
        datasets = {
            key: _read_dataset(archive, f"datasets/{key}", folders.enter_context(store.scratch_folder()))
            for key in progress.steps([key for kind, key in wanted if kind == "dataset"], "Unpacking the data")
        }
        return SavedStudy(_store_all(study, datasets, attachments, owner), manifest.page, manifest.tab)


def _store_all(
    study: Study, datasets: Mapping[str, Dataset], attachments: Mapping[str, store.Attachment], owner: str
) -> Study:
    ids: dict[tuple[Kind, str], str] = {}
    with ExitStack() as undo:
        for key, dataset in datasets.items():
            ids["dataset", key] = store.add_dataset(dataset, owner)
            undo.callback(store.remove, FOLDERS["dataset"], ids["dataset", key])
        for key, attachment in attachments.items():
            ids["file", key] = store.add_attachment(attachment)
            undo.callback(store.remove, FOLDERS["file"], ids["file", key])
        restored = with_ids(study, ids)
        undo.pop_all()
    return restored


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    try:
        member = archive.getinfo(name)
    except KeyError:
        raise _damaged(f"{name[:60]} is missing") from None
    # zipfile puts no bound on what one read of the other methods unpacks to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.header_offset < 0:
        raise _damaged(f"{name[:60]} cannot be unpacked")
    return member


def _read_small(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    with archive.open(_member(archive, name)) as member:
        content = member.read(most_bytes + 1)
    if len(content) > most_bytes:
        raise _Refusal(f"holds a part, {name[:60]}, that is larger than the {limits.size_text(most_bytes)} allowed.")
    return content


def _read_json(archive: zipfile.ZipFile, name: str) -> dict[str, Any]:
    try:
        content = json.loads(_read_small(archive, name, _MOST_JSON_BYTES))
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _is_newer(version: Any, ours: int) -> bool:
    return isinstance(version, int) and version > ours


def _read_manifest(archive: zipfile.ZipFile) -> _Manifest:
    content = _read_json(archive, _MANIFEST) if _MANIFEST in archive.namelist() else {}
    if content.get("format") != FORMAT:
        raise _foreign()
    if _is_newer(content.get("version"), FORMAT_VERSION) or _is_newer(content.get("study_version"), STUDY_VERSION):
        raise _newer()
    try:
        return _Manifest.model_validate(content)
    except ValidationError:
        raise _damaged("its settings cannot be read") from None


def _read_attachment(archive: zipfile.ZipFile, manifest: _Manifest, key: str) -> store.Attachment:
    content = _read_small(archive, f"attachments/{key}", store.MOST_ATTACHMENT_BYTES)
    return store.Attachment(manifest.attachments.get(key, "file")[:200], content)


def _read_dataset(archive: zipfile.ZipFile, place: str, folder: Path) -> Dataset:
    content = _read_json(archive, f"{place}/{INFO_FILE}")
    if _is_newer(content.get("version"), DATASET_VERSION):
        raise _newer()
    try:
        dataset = Dataset(DatasetInfo.model_validate(content), folder)
        zone(dataset.info.tz)
    except (ValidationError, InputError):
        raise _damaged("the description of its data cannot be read") from None
    if not _is_possible(dataset.info):
        raise _damaged("its data has impossible times, columns or coordinates")
    for index, column in progress.steps(list(enumerate(dataset.info.columns))):
        # The cache trusts a digest, so one from outside could put wrong results under another dataset's name.
        column.digest = _copy_values(archive, f"{place}/{index}.f8", dataset.info.length, dataset.column_path(index))
    try:
        Quality.model_validate(dataset.info.quality)
    except ValidationError:
        dataset.info.quality = assess(dataset.record(), dataset.info.columns[0].role).model_dump()
    return dataset


def _is_possible(info: DatasetInfo) -> bool:
    span_ns, names = info.step_ns * info.length, {column.name for column in info.columns}
    return (
        info.version == DATASET_VERSION
        and 0 < len(names) == len(info.columns) <= limits.MOST_COLUMNS
        and 0 < info.length <= limits.MOST_SAMPLES
        and _SHORTEST_STEP_NS <= info.step_ns <= _LONGEST_STEP_NS
        and 0 < span_ns <= (limits.MOST_YEARS + 1) * _NS_PER_YEAR
        and -_FURTHEST_NS < info.start_ns < _FURTHEST_NS - span_ns
        and (info.site is None or (abs(info.site.latitude) <= 90 and abs(info.site.longitude) <= 180))
    )


def _copy_values(archive: zipfile.ZipFile, name: str, length: int, target: Path) -> str:
    """Unpack one column, and return the digest of its values."""
    digest, member = hashlib.sha256(), _member(archive, name)
    if member.file_size != 8 * length:
        raise _damaged("a column has the wrong length")
    with archive.open(member) as packed, target.open("wb") as file:
        for lo in progress.steps(range(0, length, CHUNK_SAMPLES)):
            size = 8 * min(CHUNK_SAMPLES, length - lo)
            piece = packed.read(size)
            if len(piece) != size or np.isinf(np.frombuffer(piece, "<f8")).any():
                raise _damaged("a column holds values that are not numbers")
            digest.update(piece)
            file.write(piece)
    return digest.hexdigest()
