"""Elevations, or other values, on a north-up grid of square cells in the working CRS."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Raster:
    values: np.ndarray
    """Values by [row, column], finite everywhere. Row 0 is the southernmost."""
    x0: float
    """With `y0`, the centre of cell [0, 0]."""
    y0: float
    cell: float
    known: np.ndarray
    """False where the values were extrapolated past the file's edge or data."""
    warnings: tuple[str, ...] = ()

    def at(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The value at any points: bilinear between cell centres, and constant past the last."""
        from scipy.ndimage import map_coordinates

        rows, columns = np.broadcast_arrays(
            (np.asarray(y, float) - self.y0) / self.cell,
            (np.asarray(x, float) - self.x0) / self.cell,
        )
        points = [rows.ravel(), columns.ravel()]
        levels = map_coordinates(self.values, points, output=float, order=1, mode="nearest")
        return levels.reshape(rows.shape)
