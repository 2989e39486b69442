"""Where a grid lies and how it is divided, before it is rotated to face an inflow."""

import math
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class GridLayout:
    centre: tuple[float, float]
    plan: tuple[float, float]
    """Metres along the flow and across it."""
    columns: tuple[int, int]
    levels: tuple[float, ...]
    """Heights of the cell faces over the lowest ground, from 0 to the lid."""
    stretched: tuple[tuple[float, ...], ...] = ()
    """The x and the y of the cell faces on the grid's own axes. Empty where they are uniform."""

    @property
    def spacing(self) -> tuple[float, float]:
        """Of the smallest cells."""
        if self.stretched:
            return float(np.diff(self.faces(0)).min()), float(np.diff(self.faces(1)).min())
        return self.plan[0] / self.columns[0], self.plan[1] / self.columns[1]

    @property
    def cell_size(self) -> float:
        """The shorter side in plan, leaving out an axis that is one cell wide."""
        pairs = zip(self.spacing, self.columns, strict=True)
        return min([side for side, count in pairs if count > 1] or self.spacing)

    @property
    def height(self) -> float:
        return self.levels[-1]

    @property
    def size(self) -> tuple[float, float, float]:
        return (*self.plan, self.height)

    @property
    def cells(self) -> tuple[int, int, int]:
        return (*self.columns, len(self.levels) - 1)

    @property
    def cell_count(self) -> int:
        return math.prod(self.cells)

    def faces(self, axis: int) -> np.ndarray:
        """Their x or y on the grid's own axes."""
        if self.stretched:
            return np.array(self.stretched[axis])
        return np.linspace(-0.5, 0.5, self.columns[axis] + 1) * self.plan[axis]

    def widths(self, axis: int, columns: range | np.ndarray) -> np.ndarray:
        """Columns beyond the grid are as wide as the last inside."""
        if not self.stretched:
            return np.full(np.shape(columns), self.spacing[axis])
        return np.diff(self.faces(axis)).take(columns, mode="clip")

    def centres(self, axis: int, columns: range) -> np.ndarray:
        if not self.stretched:
            return (np.array(columns) + 0.5) * self.spacing[axis] - self.plan[axis] / 2
        nearest = np.clip(columns, 0, self.columns[axis] - 1)
        return self.faces(axis)[nearest] + (columns - nearest + 0.5) * self.widths(axis, columns)

    def cells_to(self, axis: int, place: np.ndarray) -> np.ndarray:
        """How many cells lie between the low side and each place, with the fraction of the last."""
        if not self.stretched:
            return (place + self.plan[axis] / 2) / self.spacing[axis]
        faces = self.faces(axis)
        column = np.clip(np.searchsorted(faces, place) - 1, 0, self.columns[axis] - 1)
        return column + (place - faces[column]) / self.widths(axis, column)

    def width_at(self, axis: int, place: np.ndarray) -> np.ndarray:
        return self.widths(axis, np.floor(self.cells_to(axis, place)).astype(int))

    def holds(self, x: np.ndarray, y: np.ndarray, margin: float = -1e-6) -> np.ndarray:
        """Whether places on the grid's own axes lie `margin` cells or more inside it."""
        (length, width), (dx, dy) = self.plan, self.spacing
        return (np.abs(x) <= length / 2 - margin * dx) & (np.abs(y) <= width / 2 - margin * dy)

    def coarser(self) -> "GridLayout":
        return self.with_columns((self.columns[0] + 1) // 2, (self.columns[1] + 1) // 2)

    def with_columns(self, along: int, across: int) -> "GridLayout":
        """Every cell changes its width by the same factor."""
        stretched = tuple(map(resampled, self.stretched, (along, across)))
        return replace(self, columns=(along, across), stretched=stretched)


@dataclass(frozen=True)
class Rotation:
    """Between the map and a grid's own axes, which start at `centre`."""

    centre: tuple[float, float]
    bearing: float = 90.0
    """Of the grid's +x, in degrees clockwise from the map's +y."""

    def vector_to_map(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sin, cos = math.sin(math.radians(self.bearing)), math.cos(math.radians(self.bearing))
        return sin * x - cos * y, cos * x + sin * y

    def to_map(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        east, north = self.vector_to_map(x, y)
        return self.centre[0] + east, self.centre[1] + north

    def to_grid(self, east: np.ndarray, north: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        back = Rotation((0, 0), 180 - self.bearing)
        return back.vector_to_map(east - self.centre[0], north - self.centre[1])


def resampled(faces: tuple[float, ...], count: int) -> tuple[float, ...]:
    """The faces of another number of cells, with the same stretching."""
    places = np.linspace(0, len(faces) - 1, count + 1)
    return tuple(np.interp(places, np.arange(len(faces)), faces).tolist())


def stretched_levels(height: float, count: int, first: float) -> tuple[float, ...]:
    """Faces whose cells grow by a constant ratio from the first, and fill the height."""
    powers = np.arange(count)
    low, high = 1.0, max(height / first, 1.0) ** (1 / max(count - 1, 1))
    for _ in range(60):
        ratio = (low + high) / 2
        low, high = (ratio, high) if first * np.sum(ratio**powers) < height else (low, ratio)
    tops = np.cumsum(ratio**powers)
    return (0.0, *(height * tops[:-1] / tops[-1]).tolist(), height)


def banded_levels(
    height: float, band: tuple[float, float], cell: float, first: float, growth: float = 1.2
) -> tuple[float, ...]:
    """Cells of one size over a band of heights and a little more, growing beyond."""
    z = np.linspace(0, height, 4001)
    outside = np.maximum(np.maximum(band[0] - z, z - band[1]) - 2 * cell, 0)
    size = cell + (growth - 1) * outside
    if first < cell:
        size = np.minimum(size, first + (growth - 1) * z)
    count = np.append(0, np.cumsum(np.diff(z) / size[1:]))
    faces = np.interp(np.linspace(0, count[-1], math.ceil(count[-1] - 1e-6) + 1), count, z)
    return (0.0, *faces[1:-1].tolist(), height)
