"""Files from a browser. They arrive in pieces, and stay with their dataset so that their reading can be corrected.

uploads/ID/upload.json     the files' names and sizes, and a digest of the owner's token
uploads/ID/N/OFFSET        a piece of the Nth file
uploads/ID/outcome.json    how the last reading ended
datasets/ID/reading.json   how the reading ended that gave this dataset
"""

import re
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from engine.errors import InputError
from engine.reading import Preview, Question, ReadOptions, Source, limits, read_files
from engine.reading.options import Sketch
from engine.reading.reader import Chooser
from engine.runtime import progress
from engine.runtime.storage import place
from engine.series import quota, store
from engine.series.dataset import DatasetInfo
from engine.series.quality import NIGHT_WARNING

MOST_PIECE_BYTES = 8 * 2**20
_READING_FILE = "reading.json"


class IncomingFile(BaseModel):
    """A file as the browser announces it."""

    name: str
    size: int


class _Upload(BaseModel):
    version: Literal[1] = 1
    owner: str
    files: list[IncomingFile]


class Request(BaseModel):
    """What a reading is asked for. With `corrects` it takes that dataset's files, and all from `added_from` on."""

    options: dict[str, str] = {}
    purpose: str | None = None
    corrects: str | None = None
    added_from: int | None = None


class Outcome(BaseModel):
    """How a reading ended. After an error, `dataset` is still the result of the last reading that worked."""

    version: Literal[1] = 1
    upload: str = ""
    options: dict[str, str] = {}
    purpose: str | None = None
    role: str | None = None  # what the files were read as: by the options, or else by what they were uploaded for
    files: list[str] = []
    numbers: list[int] = []  # of those files in the upload
    given_name: str = ""  # a dataset with another has been renamed
    preview: Preview | None = None
    dataset: str | None = None
    error: str | None = None
    field: str | None = None  # the option that would clear the error
    choices: dict[str, str] = {}
    sketches: dict[str, Sketch] = {}
    asked: bool = False

    @property
    def final(self) -> bool:
        """Return whether the files were refused in a way that no option can change."""
        return self.error is not None and self.field is None and not self.options


def begin(files: Sequence[IncomingFile], owner: str) -> str:
    """Accept the announcement of some files if they are within the limits, and return the upload's id."""
    upload_id = secrets.token_hex(16)
    _announce(upload_id, _Upload(owner=store.owner_digest(owner), files=[]), files)
    return upload_id


def add_files(upload_id: str, owner: str, files: Sequence[IncomingFile]) -> int:
    """Accept the announcement of more files for an upload, and return the number of the first."""
    upload = _open(upload_id, owner)
    _announce(upload_id, upload, files)
    return len(upload.files)


def _announce(upload_id: str, upload: _Upload, files: Sequence[IncomingFile]) -> None:
    if not 0 < len(files) <= limits.MOST_FILES - len(upload.files) or min(file.size for file in files) < 0:
        raise InputError(f"Choose from 1 to {limits.MOST_FILES:,} files.")
    size = sum(file.size for file in files)
    limits.check_size(size + sum(file.size for file in upload.files))
    quota.require_room(size)
    named = [IncomingFile(name=_printable(file.name), size=file.size) for file in files]
    content = _Upload(owner=upload.owner, files=[*upload.files, *named]).model_dump_json()
    place().write(f"uploads/{upload_id}/upload.json", content.encode())


def add_piece(upload_id: str, owner: str, number: int, offset: int, content: bytes) -> None:
    """Keep the next piece of a file. The last piece may be sent again."""
    files = _open(upload_id, owner).files
    if not 0 <= number < len(files) or not 0 < len(content) <= min(MOST_PIECE_BYTES, files[number].size - offset):
        raise InputError("A piece does not fit the file that was announced. Upload the file again.")
    pieces = _pieces(upload_id, number)
    if offset != sum(size for start, size in pieces.items() if start != offset):
        raise InputError("The pieces of a file came out of order. Upload it again.")
    place().write(f"uploads/{upload_id}/{number}/{offset}", content)
    _require_still_wanted(upload_id, owner)


def discard(upload_id: str, owner: str) -> None:
    """Remove those of an upload's files that no dataset was read from, or all if the store is over its quota."""
    with suppress(store.DataGone):
        files = _open(upload_id, owner).files
        readings = filter(None, map(_reading, store.readings_of(owner).get(upload_id, [])))
        needed = {number for reading in readings for number in reading.numbers}
        if not needed or quota.used_bytes() > quota.quota_bytes():
            place().remove(f"uploads/{upload_id}", first="upload.json")
            return
        for name in ("outcome.json", *set(range(len(files))) - needed):
            place().remove(f"uploads/{upload_id}/{name}")


def reading_of(dataset_id: str, owner: str) -> Outcome:
    """Return the reading that gave one of the owner's datasets, if its files are there to be read again."""
    store.require_owner(dataset_id, owner)
    if (reading := _reading(dataset_id)) is None:
        raise _gone()
    _open(reading.upload, owner)
    return reading


def _reading(dataset_id: str) -> Outcome | None:
    try:
        outcome = Outcome.model_validate_json(place().read(f"datasets/{dataset_id}/{_READING_FILE}", fresh=True))
    except (FileNotFoundError, ValidationError):
        return None
    return outcome.model_copy(update={"dataset": dataset_id})


def outcome_of(upload_id: str, owner: str) -> Outcome | None:
    """Return how an upload's last reading ended, if it has been read."""
    _open(upload_id, owner)
    try:
        return Outcome.model_validate_json(place().read(f"uploads/{upload_id}/outcome.json", fresh=True))
    except FileNotFoundError:
        return None


def read_upload(
    upload_id: str, owner: str, request: Request, usual: Mapping[str, str], choose: Chooser | None = None
) -> dict[str, Any]:
    """Read an upload into the store as its latest reading. The earlier ones stay.

    The `usual` options hold where the request gives none. `choose` is that of `read_files`.
    """
    files, last = _open(upload_id, owner).files, outcome_of(upload_id, owner) or Outcome()
    before = reading_of(request.corrects, owner) if request.corrects else last
    if before.upload not in ("", upload_id):
        raise _gone()
    numbers = _numbers(files, before, request.added_from)
    is_repeated = (last.options, last.numbers, last.error) == (request.options, numbers, None)
    if is_repeated and last.dataset and _reading(last.dataset):
        return last.model_dump()
    options = {**usual, **request.options}
    outcome = Outcome(upload=upload_id, options=request.options, purpose=request.purpose, role=options.get("role"))
    outcome.numbers, outcome.files = numbers, [files[number].name for number in numbers]
    outcome.preview = before.preview
    try:
        outcome.dataset = _read_into_store(outcome, ReadOptions(**options), owner, choose)
    except InputError as error:
        outcome.dataset, outcome.error, outcome.field = before.dataset, str(error), error.field
        outcome.asked, outcome.choices = isinstance(error, Question), getattr(error, "choices", {})
        outcome.sketches = getattr(error, "sketches", {})
    if outcome.final and not outcome.dataset:
        discard(upload_id, owner)
    else:
        place().write(f"uploads/{upload_id}/outcome.json", outcome.model_dump_json().encode())
        _require_still_wanted(upload_id, owner)
    return outcome.model_dump()


def _numbers(files: Sequence[IncomingFile], before: Outcome, added_from: int | None) -> list[int]:
    """Return which files to read. Added ones take their place by name, as if all had been chosen together."""
    numbers = before.numbers if before.dataset else list(range(len(files)))
    if added_from is None:
        return numbers
    return sorted(
        {*numbers, *range(max(added_from, 0), len(files))},
        key=lambda number: re.sub(r"\d+", lambda digits: digits[0].zfill(20), files[number].name.casefold()),
    )


def _read_into_store(outcome: Outcome, options: ReadOptions, owner: str, choose: Chooser | None) -> str:
    def show(preview: Preview) -> None:
        outcome.preview = preview

    with store.scratch_folder() as folder:
        with progress.part(0, 0.1, "Joining the pieces"):
            sources = joined_files(outcome.upload, owner, folder, outcome.numbers)
        with progress.part(0.1, 0.98):
            dataset = read_files(sources, options, folder / "dataset", show=show, choose=choose)
        # The page always names a purpose, if only an empty one. A program is warned where the page would ask.
        if outcome.purpose is not None:
            _ask_if_never_dark(dataset.info)
        progress.report(0.98, "Storing")
        dataset.info.name, outcome.given_name = _names(dataset.info.name, outcome, owner)
        (dataset.folder / _READING_FILE).write_text(outcome.model_dump_json(), encoding="utf-8")
        return store.add_dataset(dataset, owner, outcome.upload)


def _names(from_files: str, outcome: Outcome, owner: str) -> tuple[str, str]:
    """Return a reading's name, and the one that it has unless the owner has renamed it. No other dataset has that."""
    held = {key: each.info.name for key, each in store.datasets_of(owner).items()}
    latest = next((key for key in store.readings_of(owner).get(outcome.upload, []) if key in held), None)
    if latest and (reading := _reading(latest)):
        name = held.pop(latest)
        if name != reading.given_name or reading.numbers == outcome.numbers:
            return name, reading.given_name
    name = from_files
    for number in count(2):
        if name not in held.values():
            break
        name = f"{from_files} ({number})"
    return name, name


def _ask_if_never_dark(info: DatasetInfo) -> None:
    """Ask before power that neither its name nor the user calls PV would become the study's PV, against its looks."""
    if info.columns[0].role is None and info.quality.get("never_dark"):
        raise Question(f"{NIGHT_WARNING} What is it?", "role")


def joined_files(upload_id: str, owner: str, folder: Path, numbers: Sequence[int] = (0,)) -> list[Source]:
    """Put some of an upload's files together in a folder."""
    files = _open(upload_id, owner).files
    return [_joined(upload_id, number, files[number], folder) for number in progress.steps(numbers)]


def _joined(upload_id: str, number: int, file: IncomingFile, folder: Path) -> Source:
    pieces = _pieces(upload_id, number)
    if sum(pieces.values()) != file.size:
        raise InputError(f"Only a part of {file.name} has arrived. Upload it again.")
    try:
        place().join([f"uploads/{upload_id}/{number}/{start}" for start in sorted(pieces)], folder / str(number))
    except FileNotFoundError:
        raise _gone() from None
    return Source(file.name, folder / str(number))


def _pieces(upload_id: str, number: int) -> dict[int, int]:
    """Return the size of each piece of a file, by its offset."""
    listed = place().files(f"uploads/{upload_id}/{number}")
    return {int(name): entry.size for name, entry in listed.items() if name.isdecimal()}


def _require_still_wanted(upload_id: str, owner: str) -> None:
    """Take back a write that crossed the upload's removal."""
    try:
        _open(upload_id, owner)
    except store.DataGone:
        place().remove(f"uploads/{upload_id}")
        raise


def _open(upload_id: str, owner: str) -> _Upload:
    if store.is_id(upload_id):
        with suppress(FileNotFoundError, ValidationError):
            upload = _Upload.model_validate_json(place().read(f"uploads/{upload_id}/upload.json", fresh=True))
            if secrets.compare_digest(upload.owner, store.owner_digest(owner)):
                return upload
    raise _gone()


def _gone() -> store.DataGone:
    return store.DataGone("The uploaded files are no longer on this server. Upload them again.")


def _printable(name: str) -> str:
    return "".join(letter for letter in name[-200:] if letter.isprintable()) or "file"
