"""From the files that were given to plain files on disk: archives are unpacked, within limits."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from engine.errors import InputError
from engine.reading import limits
from engine.reading.files.sheet_text import XLS_START
from engine.runtime import progress

_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, UnicodeError,
    OverflowError,
)  # fmt: skip
_DEEPEST_NESTING = 3
_ALWAYS_UNPACKED_BYTES = 128 * 2**20


@dataclass(frozen=True)
class Source:
    """A file, under the name that its user knows. An `optional` one came in an archive and need not hold data."""

    name: str
    path: Path
    optional: bool = False

    def head(self, size: int) -> bytes:
        """Return the first bytes."""
        with self.path.open("rb") as file:
            return file.read(size)


def is_workbook(source: Source) -> bool:
    """Return whether a file is an Excel or OpenDocument workbook, whatever its name says."""
    head = source.head(8)
    if not head.startswith(b"PK"):
        return head == XLS_START
    try:
        with zipfile.ZipFile(source.path) as archive:
            return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())
    except (*_DAMAGE, OSError, ValueError):
        return False


def unpack(sources: Sequence[Source], folder: Path) -> list[Source]:
    """Return the plain files in some files and archives. What is unpacked is written to `folder`."""
    if not sources:
        raise InputError("No file was given.")
    limits.check_size(sum(source.path.stat().st_size for source in sources))
    unpacker = _Unpacker(folder)
    plain = []
    for source in progress.steps(sources, "Unpacking"):
        unpacker.allow(source.path.stat().st_size)
        for member in unpacker.members(source if source.path.is_file() else unpacker.drain(source), 0):
            plain.append(member)
            if len(plain) > limits.MOST_FILES:
                raise InputError(f"There are more than {limits.MOST_FILES:,} files. Join some of them.")
    return plain


class _Unpacker:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = 0
        self._written = 0
        self._allowed = _ALWAYS_UNPACKED_BYTES

    def allow(self, packed_bytes: int) -> None:
        self._allowed = min(self._allowed + packed_bytes * limits.MOST_PACKING_RATIO, limits.most_unpacked_bytes())

    def drain(self, source: Source) -> Source:
        """Return a copy of a pipe, which could be read only once."""
        self._allowed = limits.most_unpacked_bytes()
        with source.path.open("rb") as stream:
            return self._copy(stream, source.name, optional=False)

    def members(self, source: Source, depth: int) -> Iterator[Source]:
        try:
            inner = self._open(source)
        except (*_DAMAGE, OSError, ValueError) as error:
            if isinstance(error, InputError) or getattr(error, "errno", None) not in (None, 22):
                raise
            raise InputError(
                f"{source.name} is damaged or incomplete and cannot be unpacked. Export it again."
            ) from None
        if inner is None:
            yield source
            return
        if depth == _DEEPEST_NESTING:
            raise InputError(f"{source.name} holds archives within archives. Unpack it first.")
        if not inner:
            raise InputError(f"{source.name} holds no files.")
        for member in inner:
            yield from self.members(member, depth + 1)

    def _open(self, source: Source) -> list[Source] | None:
        head = source.head(262)
        for magic, open_stream in _STREAMS.items():
            if re.match(magic, head):
                with open_stream(source.path) as stream:
                    return [self._copy(stream, source.name, source.optional)]
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(source):
            with zipfile.ZipFile(source.path) as archive:
                return self._from_zip(archive, source.name)
        if head[257:] == b"ustar":
            with tarfile.open(source.path, "r:") as tar:
                entries = (entry for entry in tar if entry.isfile() and _is_content(entry.name))
                streams = ((tar.extractfile(entry), entry.name) for entry in entries)
                return [self._copy(stream, PurePosixPath(name).name, True) for stream, name in streams if stream]
        return None

    def _from_zip(self, archive: zipfile.ZipFile, name: str) -> list[Source]:
        entries = [entry for entry in archive.infolist() if _is_content(entry.filename)]
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError(f"{name} is protected by a password. Unpack it first.")
        self._check(sum(entry.file_size for entry in entries), name)
        members = []
        for entry in sorted(entries, key=lambda entry: entry.filename):
            with archive.open(entry) as stream:
                members.append(self._copy(stream, PurePosixPath(entry.filename).name, len(entries) > 1))
        return members

    def _copy(self, stream: IO[bytes], name: str, optional: bool) -> Source:
        self._files += 1
        if self._files > 3 * limits.MOST_FILES:
            raise InputError(f"There are more than {limits.MOST_FILES:,} files. Join some of them.")
        # The archive's own paths are never used on disk.
        path = self._folder / f"unpacked-{self._files}"
        with path.open("wb") as file:
            while block := stream.read(2**20):
                self._check(len(block), name)
                self._written += file.write(block)
                progress.report()
        return Source(name, path, optional)

    def _check(self, more_bytes: int, name: str) -> None:
        if self._written + more_bytes > self._allowed:
            raise InputError(
                f"{name} unpacks to more than {limits.size_text(self._allowed)}. The limit is "
                f"{limits.size_text(limits.most_unpacked_bytes())}, and {limits.MOST_PACKING_RATIO} times the "
                "packed size. Unpack it yourself, or leave out some columns or years."
            )


def _is_content(entry_name: str) -> bool:
    """Return whether an archive's entry is neither a folder nor an operating system's bookkeeping."""
    return not re.search(r"/$|^$|__MACOSX|(^|/)(\.[^/]*|Thumbs\.db)$", entry_name)
