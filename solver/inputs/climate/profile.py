"""An inflow profile given as a table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.case.reading import FileReading
from kazashio.inputs.tables.detect import read_table
from kazashio.inputs.tables.table import Table

EXAMPLE = "height (m), speed (m/s), k (m2/s2)"


@dataclass(frozen=True, eq=False)
class ProfileTable:
    height: np.ndarray
    """Metres above the ground, ascending, all above zero."""
    speed: np.ndarray
    k: np.ndarray | None = None
    epsilon: np.ndarray | None = None
    warnings: tuple[str, ...] = ()


def read_profile(path: Path | str, reading: FileReading | None = None) -> ProfileTable:
    return profile_from(read_table(path, EXAMPLE, reading))


def profile_from(table: Table) -> ProfileTable:
    table.require("height", "speed", example=EXAMPLE)
    height, notes = table.complete("height", minimum=0), list(table.warnings)
    rows = np.argsort(height, kind="stable")  # masts are often listed from the top down
    for row in rows[1:][np.diff(height[rows]) == 0][:1]:
        cause = f"the height {table.cells('height')[row]} is listed twice"
        raise table.error_at(row, cause, "Give one row for each height.")
    if height[rows[0]] == 0:
        notes.append(
            f"{table.path.name}: skipped the row at height 0, where the wall function applies."
        )
        rows = rows[1:]
    if len(rows) < 2:
        raise table.error_at(
            None, "there are fewer than two heights above the ground", "Give at least two."
        )

    def positive(quantity: str) -> np.ndarray:
        values = table.complete(quantity, minimum=0)
        for row in rows[values[rows] == 0][:1]:
            cause = f"the {quantity} is zero above the ground"
            raise table.error_at(row, cause, "Give a value above zero, or delete the row.")
        return values[rows]

    k, epsilon = (positive(name) if table.has(name) else None for name in ("k", "epsilon"))
    return ProfileTable(height[rows], positive("speed"), k, epsilon, tuple(notes))
