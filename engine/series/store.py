"""What users have uploaded, kept outside the evictable cache under ids that nobody can guess.

Whoever knows an id may read what it names. Only the owner, a token that the browser keeps, may list, rename or delete.

    datasets/ID/      a `Dataset`, with `owner` (the token's digest) and `used` (written when it is opened)
    attachments/ID/   `attachment.json`, `content` and `used`
    owners/DIGEST/ID  an empty file, by which a browser's datasets are listed
    owners/DIGEST/ID.UPLOAD.N   an empty file: the dataset is the Nth reading of the files in uploads/UPLOAD

A correction adds a reading and changes none, so every link keeps what it opened. Only the latest one is listed.
"""

import errno
import hashlib
import json
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import InputError, Remedy
from engine.runtime import disk, settings
from engine.runtime.storage import place
from engine.series import quota
from engine.series.dataset import DATASET_VERSION, INFO_FILE, Dataset, DatasetInfo
from engine.series.zones import zone
from engine.units import SECONDS_PER_HOUR, Floats

ATTACHMENT_VERSION = 1
MOST_ATTACHMENT_BYTES = 20 * 2**20
# The file of each kind of folder without which it does not count as stored.
DESCRIPTIONS = {"datasets": INFO_FILE, "attachments": "attachment.json"}
USE_NOTED_EVERY_S = SECONDS_PER_HOUR
_ID = re.compile(r"[0-9a-f]{32}")
_READING = re.compile(rf"(?P<dataset>{_ID.pattern})\.(?P<upload>{_ID.pattern})\.(?P<number>\d+)")
_UPLOAD_AGAIN = Remedy("Upload it again", {}, path="/data")
_DAMAGED = "Damaged: it cannot be read. Delete it, and upload the files again."
_use_noted: dict[str, float] = {}


class DataGone(InputError):
    """A study refers to data that this installation does not hold."""


class DataDamaged(DataGone):
    """Stored data that cannot be read. It is as good as gone, but takes room until it is deleted."""


class _Newer(InputError):
    """Data in a format that this release does not know."""


@dataclass(frozen=True)
class Unreadable:
    """One of an owner's datasets that does not open, and why."""

    name: str
    cause: str


@dataclass(frozen=True)
class Attachment:
    """A small file that a study refers to, such as an outline or a table of cloud motion."""

    name: str
    content: bytes


class _Remote(Dataset):
    """A dataset in object storage. Its `folder` only names it."""

    def read_values(self, index: int, lo: int, hi: int) -> Floats:
        content = place().read_part(f"datasets/{self.folder.name}/{self.column_path(index).name}", 8 * lo, 8 * hi)
        return np.frombuffer(content, "<f8", len(content) // 8).copy()


def is_id(text: str) -> bool:
    """Return whether a text has the form of an id, and so is safe in a path."""
    return bool(_ID.fullmatch(text))


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield an empty folder beside the store, in which to build a dataset. What is left in it is removed."""
    with disk.explained():
        folder = Path(tempfile.mkdtemp(dir=settings.private_folder("scratch")))
    try:
        with disk.explained():
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def add_dataset(dataset: Dataset, owner: str, upload_id: str | None = None) -> str:
    """Move a dataset that was built in a scratch folder into the store, and return its id.

    With an `upload_id` it is the latest reading of that upload, whose files then stay for as long as any reading does.
    """
    dataset.write_info()
    (dataset.folder / "owner").write_text(owner_digest(owner))
    dataset_id, folder = secrets.token_hex(16), f"owners/{owner_digest(owner)}"
    entries = [f"{folder}/{dataset_id}"]
    if upload_id:
        numbers = [int(each["number"]) for each in _readings(place().files(folder)) if each["upload"] == upload_id]
        entries.append(f"{folder}/{dataset_id}.{upload_id}.{max(numbers, default=0) + 1}")
    try:
        # Listed first: an entry without a dataset is passed over, but a dataset without one could never be deleted.
        for entry in entries:
            place().write(entry, b"")
        _add("datasets", dataset_id, dataset.folder)
    except Exception:
        with suppress(InputError):
            for entry in entries:
                place().remove(entry)
        raise
    return dataset_id


def readings_of(owner: str) -> dict[str, list[str]]:
    """Return the datasets that were read from each of an owner's uploads, the latest first."""
    found: dict[str, list[str]] = {}
    for each in _readings(place().files(f"owners/{owner_digest(owner)}")):
        found.setdefault(each["upload"], []).append(each["dataset"])
    return found


def uploads_behind(dataset_ids: set[str]) -> set[str]:
    """Return the uploads that some datasets were read from, whoever owns them."""
    names = (path.rpartition("/")[2] for path in place().files("owners"))
    return {each["upload"] for each in _readings(names) if each["dataset"] in dataset_ids}


def open_dataset(dataset_id: str) -> Dataset:
    """Return a stored dataset."""
    dataset = _dataset(dataset_id)
    _note_use(f"datasets/{dataset_id}")
    return dataset


def require_whole(dataset_id: str) -> None:
    """Refuse a dataset of which a column is cut or missing. Opening one does not look that far."""
    _check_columns(dataset_id, _dataset(dataset_id))


def owns(dataset_id: str, owner: str) -> bool:
    """Return whether a dataset is this owner's."""
    digest = owner_digest(owner)
    # The owner's list says so too, and still does when the dataset is damaged or half deleted.
    with suppress(FileNotFoundError):
        if is_id(dataset_id):
            place().read(f"owners/{digest}/{dataset_id}", fresh=True)
            return True
    return secrets.compare_digest(_read("datasets", dataset_id, "owner"), digest.encode())


def datasets_of(owner: str) -> dict[str, Dataset]:
    """Return those of an owner's datasets that open, by id, newest first."""
    return {key: each for key, each in _listed(owner) if isinstance(each, Dataset)}


def inventory_of(owner: str) -> dict[str, Dataset | Unreadable]:
    """Return all of an owner's datasets by id, newest first, with their columns checked."""
    found = dict(_listed(owner))
    for dataset_id, each in found.items():
        if isinstance(each, Dataset):
            try:
                _check_columns(dataset_id, each)
            except DataDamaged:
                found[dataset_id] = Unreadable(each.info.name, _DAMAGED)
    return found


def rename_dataset(dataset_id: str, owner: str, name: str) -> None:
    """Give one of the owner's datasets another name."""
    require_owner(dataset_id, owner)
    info = _dataset(dataset_id, fresh=True).info.model_copy(update={"name": name})
    place().write(f"datasets/{dataset_id}/{INFO_FILE}", info.model_dump_json().encode())


def delete_dataset(dataset_id: str, owner: str, *, only_earlier: bool = False) -> list[str]:
    """Delete one of the owner's datasets with all readings of its files, or only those before it. Return their ids."""
    require_owner(dataset_id, owner)
    ids = next((ids for ids in readings_of(owner).values() if dataset_id in ids), [dataset_id])
    if only_earlier:
        ids = ids[ids.index(dataset_id) + 1 :]
    for each in reversed(ids):
        remove("datasets", each)
        _unlist(each, owner_digest(owner))
    return ids


def delete_damaged_attachment(attachment_id: str) -> None:
    """Delete an attachment that does not open. They have no owner, so nobody may delete a sound one."""
    try:
        open_attachment(attachment_id)
    except DataDamaged:
        remove("attachments", attachment_id)
    else:
        raise InputError("This file is not damaged, and other links may use it.")


def remove(kind: str, stored_id: str) -> None:
    """Remove a dataset or an attachment, whoever owns it."""
    digest = b""
    with suppress(DataGone):
        digest = _read(kind, stored_id, "owner")
    place().remove(f"{kind}/{stored_id}", first=DESCRIPTIONS[kind])
    if digest.isalnum():
        _unlist(stored_id, digest.decode())


def _unlist(dataset_id: str, digest: str) -> None:
    """Take a dataset off its owner's list. The files that it was read from go with their last reading."""
    readings = _readings(place().files(f"owners/{digest}"))
    for own in (each for each in readings if each["dataset"] == dataset_id):
        if not any(each["upload"] == own["upload"] for each in readings if each is not own):
            place().remove(f"uploads/{own['upload']}", first="upload.json")
        place().remove(f"owners/{digest}/{own[0]}")
    place().remove(f"owners/{digest}/{dataset_id}")


def _readings(names: Iterable[str]) -> list[re.Match[str]]:
    """Return those of the entries in an owner's list that mark a reading, the latest first."""
    return sorted(filter(None, map(_READING.fullmatch, names)), key=lambda each: -int(each["number"]))


def add_attachment(attachment: Attachment) -> str:
    """Store a small file and return its id."""
    if len(attachment.content) > MOST_ATTACHMENT_BYTES:
        raise InputError(f"{attachment.name} is larger than the {MOST_ATTACHMENT_BYTES // 2**20} MB allowed here.")
    attachment_id = secrets.token_hex(16)
    with scratch_folder() as folder:
        (folder / "content").write_bytes(attachment.content)
        described = {"version": ATTACHMENT_VERSION, "name": attachment.name, "size": len(attachment.content)}
        (folder / DESCRIPTIONS["attachments"]).write_text(json.dumps(described))
        _add("attachments", attachment_id, folder)
    return attachment_id


def open_attachment(attachment_id: str) -> Attachment:
    """Return a stored small file."""
    described = _description("attachments", attachment_id, ATTACHMENT_VERSION)
    name, size = described.get("name"), described.get("size")
    if isinstance(name, str) and isinstance(size, int) and 0 <= size <= MOST_ATTACHMENT_BYTES:
        _note_use(f"attachments/{attachment_id}")
        with suppress(OSError):
            if len(content := place().read_part(f"attachments/{attachment_id}/content", 0, size)) == size:
                return Attachment(name, content)
    raise _damaged()


def _add(kind: str, stored_id: str, folder: Path) -> None:
    # The files that it was read from go if there is no room for both, so they do not count against it.
    quota.require_room(sum(file.stat().st_size for file in folder.iterdir()), *DESCRIPTIONS)
    place().add_folder(folder, f"{kind}/{stored_id}", last=DESCRIPTIONS[kind])


def _listed(owner: str) -> Iterator[tuple[str, Dataset | Unreadable]]:
    listed = place().files(f"owners/{owner_digest(owner)}")
    groups = {name: [name] for name in listed if is_id(name)}
    for each in _readings(listed):
        if groups.pop(each["dataset"], None):
            groups.setdefault(each["upload"], []).append(each["dataset"])
    for ids in sorted(groups.values(), key=lambda ids: -listed[ids[0]].written):
        for dataset_id in ids:
            try:
                yield dataset_id, _dataset(dataset_id, fresh=True)
            except (DataDamaged, _Newer) as error:
                name = f"Upload of {time.strftime('%Y-%m-%d %H:%M', time.gmtime(listed[dataset_id].written))} UTC"
                yield dataset_id, Unreadable(name, _DAMAGED if isinstance(error, DataDamaged) else str(error))
            except DataGone:
                continue
            break


def _dataset(dataset_id: str, *, fresh: bool = False) -> Dataset:
    described = _description("datasets", dataset_id, DATASET_VERSION, fresh=fresh)
    try:
        info = DatasetInfo.model_validate(described)
        zone(info.tz)
    except ValueError:
        raise _damaged() from None
    if not (info.columns and info.length > 0 and info.step_ns > 0):
        raise _damaged()
    return (_Remote if settings.storage_url() else Dataset)(info, settings.home() / "datasets" / dataset_id)


def _check_columns(dataset_id: str, dataset: Dataset) -> None:
    sizes = {name: entry.size for name, entry in place().files(f"datasets/{dataset_id}").items()}
    names = (dataset.column_path(index).name for index in range(len(dataset.info.columns)))
    if any(sizes.get(name, 0) < 8 * dataset.info.length for name in names):
        raise _damaged()


def _description(kind: str, stored_id: str, version: int, *, fresh: bool = False) -> dict[str, Any]:
    content = _read(kind, stored_id, DESCRIPTIONS[kind], fresh=fresh)
    try:
        described = json.loads(content)
        newer = described["version"] > version
    except (ValueError, TypeError, KeyError):
        raise _damaged() from None
    if newer:
        raise _Newer("This data was stored by a newer version of Sunramp. Update this installation.")
    return described


def _read(kind: str, stored_id: str, name: str, *, fresh: bool = False) -> bytes:
    try:
        if is_id(stored_id):
            return place().read(f"{kind}/{stored_id}/{name}", fresh=fresh)
    except FileNotFoundError:
        pass
    except OSError as error:
        # A process that is short of memory or of file handles says nothing about the data.
        if error.errno not in (errno.EIO, errno.EISDIR, errno.ENOTDIR):
            raise
        raise _damaged() from error
    raise DataGone(
        "The data that this study uses is no longer on this server. Upload it again; your settings are kept.",
        remedy=_UPLOAD_AGAIN,
    )


def _damaged() -> DataDamaged:
    return DataDamaged(
        "The data that this study uses is damaged on this server. Upload it again; your settings are kept.",
        remedy=_UPLOAD_AGAIN,
    )


def _note_use(folder: str) -> None:
    if time.time() - _use_noted.get(folder, 0) > USE_NOTED_EVERY_S:
        _use_noted[folder] = time.time()
        # Data must still open on a full or read-only disk.
        with suppress(InputError, OSError):
            place().write(f"{folder}/used", b"")


def require_owner(dataset_id: str, owner: str) -> None:
    """Refuse anyone but a dataset's owner."""
    if not owns(dataset_id, owner):
        raise InputError("Only the browser that uploaded a dataset can correct, rename or delete it.")


def owner_digest(owner: str) -> str:
    """Return what is stored of an owner's token."""
    return hashlib.sha256(owner.encode()).hexdigest()
