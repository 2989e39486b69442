"""An object for other ranks, in a file. They map its arrays, and so hold only what they touch."""

import mmap
import pickle
from pathlib import Path
from typing import Any

_ALIGNMENT = 64  # bytes


def dump(item: object, path: Path) -> None:
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(item, protocol=5, buffer_callback=arrays.append)
    with path.open("wb") as file:
        pickle.dump((rest, [len(array.raw()) for array in arrays]), file)
        for array in arrays:
            file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(array.raw())


def load(path: Path) -> Any:
    with path.open("rb") as file:
        rest, sizes = pickle.load(file)
        start, whole = file.tell(), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    arrays = []
    for size in sizes:
        start += -start % _ALIGNMENT
        arrays.append(memoryview(whole)[start : start + size])
        start += size
    return pickle.loads(rest, buffers=arrays)
