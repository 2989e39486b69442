"""Digital elevation models (DEMs) as they are stored: any grid and CRS, read in strips of rows.

To add a format, return an `ArrayDem`, or a new subclass of `Dem`, and detect it in `files.py`.
Projection, resampling and void filling are the same for all formats.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.reading import TerrainReading
from kazashio.inputs.tables.units import LENGTH, unit_key
from kazashio.inputs.terrain.frame import Frame, convert, in_degrees
from kazashio.inputs.terrain.voids import NODATA_CODES


@dataclass(frozen=True)
class VerticalScale:
    """The conversion from a file's stored values to elevations in metres, positive upwards."""

    scale: float = 1.0
    offset: float = 0.0
    fill: float | None = None

    @classmethod
    def from_keys(cls, reading: TerrainReading, stated: float = 1.0) -> "VerticalScale":
        """`stated` is the file's own unit in metres, positive upwards. The keys override it."""
        size = LENGTH[unit_key(reading.terrain_unit)] if reading.terrain_unit else abs(stated)
        is_depth = reading.terrain_positive == "down" or stated < 0
        return cls(-size if is_depth else size, 0.0, reading.terrain_fill)

    def metres(self, stored: np.ndarray) -> np.ndarray:
        """In place. Nodata codes stay as they are, to be found and reported later."""
        if self.fill is not None:
            stored[np.isclose(stored, self.fill, rtol=1e-6, atol=0)] = np.nan
        if (self.scale, self.offset) != (1, 0):
            real = ~np.isin(stored, NODATA_CODES)
            stored[real] = stored[real] * self.scale + self.offset
        return stored


@dataclass(frozen=True, eq=False)
class Dem(ABC):
    name: str
    shape: tuple[int, int]
    affine: tuple[float, ...]
    """a…f of x = a·column + b·row + c, y = d·column + e·row + f, from the first cell's corner."""
    crs: str
    """The horizontal CRS as WKT, or "" where none is stated."""
    files: tuple[Path, ...]
    warnings: tuple[str, ...]

    @abstractmethod
    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        """Elevations in metres, NaN for nodata, `rows.step` rows at a time."""

    def position(self, row: ArrayLike, column: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        a, b, c, d, e, f = self.affine
        row, column = np.asarray(row), np.asarray(column)
        return a * column + b * row + c, d * column + e * row + f

    def index(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The inverse of `position`, as [row or column, ...]."""
        a, b, c, d, e, f = self.affine
        with np.errstate(invalid="ignore"):  # points off the map are infinite, and so lie outside
            east, north = self.unwrapped(x) - c, np.asarray(y) - f
            return np.array([a * north - d * east, e * east - b * north]) / (a * e - b * d)

    def unwrapped(self, x: ArrayLike) -> np.ndarray:
        """Longitudes in the file's own range, which may run from 0 to 360 or cross 180."""
        if not in_degrees(self.crs):
            return np.asarray(x)
        start = (self.bounds[0] + self.bounds[2]) / 2 - 180
        return (np.asarray(x) - start) % 360 + start

    def resolution_in(self, frame: Frame) -> float:
        """The shorter side of a cell at the frame's centre, in metres."""
        if self.crs == frame.crs:
            return min(self.cell)
        row, column = self.index(*convert(frame.crs, self.crs, *frame.centre))
        corners = self.position(row + np.array([0, 1, 0]), column + np.array([0, 0, 1]))
        x, y = convert(self.crs, frame.crs, *corners)
        return float(np.hypot(x[1:] - x[0], y[1:] - y[0]).min())

    @property
    def cell(self) -> tuple[float, float]:
        a, b, _, d, e, _ = self.affine
        return float(np.hypot(a, d)), float(np.hypot(b, e))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in the file's own coordinates."""
        x, y = self.position([[0], [self.shape[0]]], [0, self.shape[1]])
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @property
    def fits_on_globe(self) -> bool:
        west, south, east, north = self.bounds
        return max(-west, east) <= 361 and max(-south, north) <= 91

    @property
    def is_global(self) -> bool:
        """Whether its columns go once round the globe."""
        return in_degrees(self.crs) and abs(self.shape[1] * self.affine[0] - 360) < self.cell[0] / 2

    @property
    def looks_like_degrees(self) -> bool:
        return self.fits_on_globe and max(self.cell) < 0.05


@dataclass(frozen=True, eq=False)
class ArrayDem(Dem):
    levels: np.ndarray

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        wanted = self.levels[rows.start : rows.stop, columns.start : columns.stop]
        for top in range(0, len(wanted), rows.step):
            yield wanted[top : top + rows.step].astype(float)
