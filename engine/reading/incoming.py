"""Files on their way in from a browser. They arrive in pieces, and stay while their reading may still be corrected.

uploads/ID/upload.json    the files' names and sizes, and a digest of the owner's token
uploads/ID/N/OFFSET       a piece of the Nth file
uploads/ID/outcome.json   how the last reading ended
"""

import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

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


class IncomingFile(BaseModel):
    """A file as the browser announces it."""

    name: str
    size: int


class _Upload(BaseModel):
    owner: str
    files: list[IncomingFile]


class Outcome(BaseModel):
    """How a reading ended. After an error, `dataset` is still the result of the last reading that worked."""

    options: dict[str, str] = {}
    role: str | None = None  # what the files were read as: by the options, or else by what they were uploaded for
    files: list[str] = []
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
    if not 0 < len(files) <= limits.MOST_FILES or min(file.size for file in files) < 0:
        raise InputError(f"Choose from 1 to {limits.MOST_FILES:,} files.")
    size = sum(file.size for file in files)
    limits.check_size(size)
    quota.require_room(size)
    upload_id = secrets.token_hex(16)
    named = [IncomingFile(name=_printable(file.name), size=file.size) for file in files]
    place().write(
        f"uploads/{upload_id}/upload.json",
        _Upload(owner=store.owner_digest(owner), files=named).model_dump_json().encode(),
    )
    return upload_id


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
    """Remove an upload's files. A dataset that was read from them stays."""
    with suppress(store.DataGone):
        _open(upload_id, owner)
        place().remove(f"uploads/{upload_id}", first="upload.json")


def outcome_of(upload_id: str, owner: str) -> Outcome | None:
    """Return how an upload's last reading ended, if it has been read."""
    _open(upload_id, owner)
    try:
        return Outcome.model_validate_json(place().read(f"uploads/{upload_id}/outcome.json", fresh=True))
    except FileNotFoundError:
        return None


def read_upload(
    upload_id: str,
    owner: str,
    options: Mapping[str, str],
    role: str | None = None,
    choose: Chooser | None = None,
    ask_role: bool = False,
) -> dict[str, Any]:
    """Read an upload into the store, in place of the dataset of its last reading.

    `role` holds unless the options give one. `choose` is that of `read_files`.
    """
    upload, before = _open(upload_id, owner), outcome_of(upload_id, owner) or Outcome()
    if before.options == options and before.dataset and not before.error:
        return before.model_dump()
    outcome = before.model_copy(update={"options": dict(options), "files": [file.name for file in upload.files]})
    outcome.role = options.get("role", role)
    try:
        with store.scratch_folder() as folder:
            chosen = ReadOptions(**{"role": role, **options})
            with progress.part(0, 0.1, "Joining the pieces"):
                sources = joined_files(upload_id, owner, folder)
            with progress.part(0.1, 0.98):
                dataset = read_files(
                    sources,
                    chosen,
                    folder / "dataset",
                    show=lambda seen: setattr(outcome, "preview", seen),
                    choose=choose,
                )
            if ask_role:
                _ask_if_never_dark(dataset.info)
            with suppress(store.DataGone):
                dataset.info.name = store.open_dataset(before.dataset or "").info.name
            progress.report(0.98, "Storing")
            outcome.dataset = store.add_dataset(dataset, owner)
    except InputError as error:
        outcome.error, outcome.field = str(error), error.field
        outcome.asked, outcome.choices = isinstance(error, Question), getattr(error, "choices", {})
        outcome.sketches = getattr(error, "sketches", {})
    else:
        outcome.error, outcome.field, outcome.asked, outcome.choices, outcome.sketches = None, None, False, {}, {}
        with suppress(store.DataGone):
            store.delete_dataset(before.dataset or "", owner)
    if outcome.final and not outcome.dataset:
        discard(upload_id, owner)
    else:
        place().write(f"uploads/{upload_id}/outcome.json", outcome.model_dump_json().encode())
        _require_still_wanted(upload_id, owner)
    return outcome.model_dump()


def _ask_if_never_dark(info: DatasetInfo) -> None:
    """Ask before power that neither its name nor the user calls PV would become the study's PV, against its looks."""
    if info.columns[0].role is None and info.quality.get("never_dark"):
        raise Question(f"{NIGHT_WARNING} What is it?", "role")


def joined_files(upload_id: str, owner: str, folder: Path) -> list[Source]:
    """Put an upload's files together in a folder."""
    files = list(enumerate(_open(upload_id, owner).files))
    return [_joined(upload_id, number, file, folder) for number, file in progress.steps(files)]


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
        with suppress(FileNotFoundError):
            upload = _Upload.model_validate_json(place().read(f"uploads/{upload_id}/upload.json", fresh=True))
            if secrets.compare_digest(upload.owner, store.owner_digest(owner)):
                return upload
    raise _gone()


def _gone() -> store.DataGone:
    return store.DataGone("The uploaded files are no longer on this server. Upload them again.")


def _printable(name: str) -> str:
    return "".join(letter for letter in name[-200:] if letter.isprintable()) or "file"
