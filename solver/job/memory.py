"""How much memory a run will take, and how many inflows fit side by side."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import psutil

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.kernels.cells import GHOSTS

ARRAYS = 29  # the most that are held at once, in units of one field with its ghosts
RANK_BYTES = 300e6  # Python and its libraries


def inflow_bytes(case: Case, grids: Iterable[tuple[int, int, int]]) -> float:
    stored = max(math.prod(count + 2 * GHOSTS for count in cells) for cells in grids)
    return stored * ARRAYS * np.dtype(case.flow.precision).itemsize


def available_bytes() -> float:
    """On this machine, or within the limit of its container or batch job."""
    free = float(psutil.virtual_memory().available)
    try:
        group = Path("/proc/self/cgroup").read_text().strip().rpartition("::/")[2]
        return min(free, float((Path("/sys/fs/cgroup") / group / "memory.max").read_text()))
    except (OSError, ValueError):
        return free


def refuse_too_large(case: Case, grids: list[tuple[int, int, int]], machines: int) -> None:
    needed, free = inflow_bytes(case, grids) + RANK_BYTES, machines * available_bytes()
    if needed > free:
        cells = max(math.prod(cells) for cells in grids)
        cause = f"{cells:,} cells need {needed / 1e9:,.1f} GB of memory; {free / 1e9:.1f} is free"
        remedy = "Use fewer cells, or run under mpirun on more machines."
        raise InputError(case.file, "domain.cells", cause, remedy)


def groups_that_fit(each: float, tasks: int, ranks: int, machines: int) -> int:
    """Inflows side by side share nothing and run fastest, so there are as many as can be."""
    room = 0.9 * machines * available_bytes() - ranks * RANK_BYTES
    return max(min(tasks, ranks, int(room // each)), 1)
