"""Fields that are seldom read, kept in a temporary file rather than in the process's memory."""

import tempfile
import weakref

import numpy as np


class DiskArrays:
    """Numbered places for arrays of one shape and type."""

    def __init__(self, shape: tuple[int, ...], dtype: type) -> None:
        self.buffer: np.ndarray = np.empty(shape, dtype)
        self.file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the shelf)
        weakref.finalize(self, self.file.close)

    def put(self, place: int, array: np.ndarray) -> None:
        self.file.seek(place * self.buffer.nbytes)
        self.file.write(array.data)

    def get(self, place: int) -> np.ndarray:
        """Valid until the next call."""
        self.file.seek(place * self.buffer.nbytes)
        self.file.readinto(self.buffer.data)
        return self.buffer
