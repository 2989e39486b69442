"""The files that a key of the case refers to, and a checksum that shows when they change."""

import hashlib
from contextlib import suppress
from pathlib import Path

from kazashio.inputs.files.archive import files_under


def files_at(path: Path | None) -> list[Path]:
    if path is None:
        return []
    return files_under(path) if path.is_dir() else [path]


def digest_of(path: Path) -> bytes:
    digest = hashlib.sha256()
    for file in files_at(path):
        # If a file cannot be opened, its reader reports the error.
        with suppress(OSError), file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.digest()
