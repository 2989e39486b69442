"""The files within a folder or an archive. They are read in memory, never unpacked to disk."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from kazashio.errors import InputError
from kazashio.inputs.files.text import MAX_FILE_BYTES, first_bytes, read_bytes

MAX_UNPACKED_BYTES = 2 * 2**30
MAX_MEMBERS = 20_000
MAX_NESTING = 3  # archives within archives; a .tar.gz counts as two
DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
ZIP = b"PK\x03\x04"
ARCHIVE_ERRORS = (
    *(OSError, EOFError, ValueError, NotImplementedError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, zlib.error),
)


class ArchiveMember(NamedTuple):
    path: Path
    """Used in messages. Inside an archive, it is the archive's path plus the member's name."""
    data: bytes


@dataclass
class _UnpackLimits:
    path: Path
    size: int = MAX_UNPACKED_BYTES
    count: int = MAX_MEMBERS

    def consume(self, sizes: list[int]) -> None:
        self.size, self.count = self.size - sum(sizes), self.count - len(sizes)
        if max(sizes, default=0) > MAX_FILE_BYTES:
            cause = f"it contains a file of more than {MAX_FILE_BYTES // 2**20} MB"
        elif self.size < 0:
            cause = f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GB"
        elif self.count < 0:
            cause = f"it contains more than {MAX_MEMBERS:,} files"
        else:
            return
        raise InputError(self.path, None, cause, "Keep only what is needed.")


def is_folder_or_archive(path: Path) -> bool:
    """A folder, an archive or a compressed file."""
    return path.is_dir() or _is_packed(first_bytes(path))


def members(path: Path) -> Iterator[ArchiveMember]:
    """Every file under `path`, or that file itself. A workbook counts as one file."""
    limits = _UnpackLimits(path)
    files = files_under(path) if path.is_dir() else [path]
    if path.is_dir():
        limits.consume([file.stat().st_size for file in files])
    found = False
    for file in files:
        for member in _unpacked(ArchiveMember(file, read_bytes(file)), limits, 0):
            found = True
            yield member
    if not found:
        raise InputError(
            path, None, "it contains no files", "Give a file, or a folder that contains files."
        )


def zipped_names(path: Path) -> list[str]:
    """The names in a zip that another library will read. The same size limits apply."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except ARCHIVE_ERRORS:
        return []
    _UnpackLimits(path).consume([entry.file_size for entry in entries])
    return [entry.filename for entry in entries if not _is_hidden(entry.filename)]


def files_under(folder: Path) -> list[Path]:
    files = []
    for count, file in enumerate(folder.rglob("*")):
        if count >= MAX_MEMBERS:
            cause = f"it contains more than {MAX_MEMBERS:,} files"
            raise InputError(folder, None, cause, "Give a folder with only what is needed.")
        if file.is_file() and not _is_hidden(file.relative_to(folder).as_posix()):
            files.append(file)
    return sorted(files)


def _is_hidden(name: str) -> bool:
    return bool(re.search(r"(^|/)(\.[^./]|~\$|__MACOSX|Thumbs\.db|desktop\.ini)", name))


def _is_packed(data: bytes) -> bool:
    return data.startswith((ZIP, *DECOMPRESSORS)) or data[257:262] == b"ustar"


def _unpacked(member: ArchiveMember, limits: _UnpackLimits, depth: int) -> Iterator[ArchiveMember]:
    if not _is_packed(member.data):
        yield member
        return
    if depth == MAX_NESTING:
        cause = f"its archives are nested more than {MAX_NESTING} deep"
        raise InputError(limits.path, None, cause, "Unpack it, and give the folder.")
    try:
        for inner in _opened(member, limits):
            if inner is member:
                yield member
            else:
                yield from _unpacked(inner, limits, depth + 1)
    except InputError:
        raise
    except ARCHIVE_ERRORS as error:
        cause = f"the archive is damaged, truncated or encrypted ({str(error)[:80]})"
        raise InputError(member.path, None, cause, "Download or create it again.") from None


def _opened(member: ArchiveMember, limits: _UnpackLimits) -> Iterator[ArchiveMember]:
    path, stream = member.path, io.BytesIO(member.data)
    for magic, opener in DECOMPRESSORS.items():
        if member.data.startswith(magic):
            data = opener(stream).read(MAX_FILE_BYTES + 1)
            limits.consume([len(data)])
            yield ArchiveMember(path, data)
            return
    if member.data.startswith(ZIP):
        archive = zipfile.ZipFile(stream)
        # The module reads no more than the size that an entry declares.
        limits.consume([entry.file_size for entry in archive.infolist()])
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield member
            return
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            if not entry.is_dir() and not _is_hidden(entry.filename):
                with archive.open(entry) as file:
                    yield ArchiveMember(
                        path / entry.filename.lstrip("/"), file.read(entry.file_size)
                    )
        return
    with tarfile.open(fileobj=stream, mode="r:") as tar:
        for item in tar:
            limits.consume([item.size])
            if item.isfile() and not _is_hidden(item.name) and (content := tar.extractfile(item)):
                yield ArchiveMember(path / item.name.lstrip("/"), content.read())
