"""Files that appear whole or not at all."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Writers = dict[str, Callable[[Path], None]]
"""For each file's name, what writes it to a given path."""


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to, and rename it to `path` if the writing succeeds."""
    partial = path.with_name(path.name + ".partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class _DeferredErrorFile(io.FileIO):
    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and not self.failure:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return size or 0


@contextmanager
def for_hdf5(path: Path) -> Iterator[io.FileIO]:
    """HDF5 crashes after a write fails, as on a full disk. So the error waits until it is done."""
    with _DeferredErrorFile(path, "w+") as file:
        try:
            yield file
        finally:
            if file.failure:
                raise OSError(file.failure.errno, file.failure.strerror, str(path)) from None
