"""A square of cells about a site, and the mean over each cell of whatever covers the ground."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.frame import Frame, convert
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.voids import undeclared_nodata

MAX_SAMPLES = 3e7  # in a window: a second or two
TILE_SAMPLES = 768  # each way in one tile, which bounds the memory
TILE_SOURCE_CELLS = 1536
SAMPLED_SIDE = 1024  # cells around the site that are sampled to detect what a raster contains


@dataclass(frozen=True, eq=False)
class Window:
    x: np.ndarray
    """With `y`, the centres of the cells in the working CRS (metres), ascending."""
    y: np.ndarray
    cell: float

    @classmethod
    def around(cls, centre: Sequence[float], radius: float, cell: float) -> "Window":
        reach = max(1, math.ceil(radius / cell))
        offsets = cell * np.arange(-reach, reach + 1)
        return cls(centre[0] + offsets, centre[1] + offsets, cell)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    def raster(self, values: np.ndarray, known: np.ndarray, warnings: Sequence[str] = ()) -> Raster:
        return Raster(values, float(self.x[0]), float(self.y[0]), self.cell, known, tuple(warnings))

    def split(self, parts: int) -> "Window":
        """The same ground, with each cell cut into `parts` each way."""
        offsets = self.cell * ((np.arange(parts) + 0.5) / parts - 0.5)
        x, y = (np.add.outer(centres, offsets).ravel() for centres in (self.x, self.y))
        return Window(x, y, self.cell / parts)

    def tiles(self, side: int) -> Iterator[tuple[tuple[slice, slice], "Window"]]:
        for row in range(0, len(self.y), side):
            for column in range(0, len(self.x), side):
                rows, columns = slice(row, row + side), slice(column, column + side)
                yield (rows, columns), Window(self.x[columns], self.y[rows], self.cell)


@dataclass(frozen=True)
class Layer:
    """A map layer, which has a value or NaN at every position."""

    sample: Callable[[Window], np.ndarray]
    """Its values at the centres of a window's cells."""
    resolution: float = math.inf
    """The side of its own cells in metres, if it has any."""
    max_samples: float = MAX_SAMPLES

    def average(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """For each cell, the mean where there is a value (else NaN), and the covered fraction."""
        fineness = window.cell / self.resolution
        wanted = max(4, 2 * math.ceil(fineness - 0.01)) if fineness else 16
        parts = max(1, min(wanted, 64, int(math.sqrt(self.max_samples / math.prod(window.shape)))))
        side = max(1, min(TILE_SAMPLES // parts, int(TILE_SOURCE_CELLS / max(fineness, 1))))
        total, count = np.zeros(window.shape), np.zeros(window.shape)
        for cells, tile in window.tiles(side):
            values = self.sample(tile.split(parts)).reshape(len(tile.y), parts, len(tile.x), parts)
            total[cells] = np.nansum(values, axis=(1, 3))
            count[cells] = np.isfinite(values).sum(axis=(1, 3))
        mean = np.divide(total, count, out=np.full(window.shape, np.nan), where=count > 0)
        return mean, count / parts**2


def sample_around(source: Dem, frame: Frame) -> np.ndarray:
    """The part of a raster that is nearest to the site, with NaN for no data."""
    middle = source.index(*convert(frame.crs, source.crs, *frame.centre))
    last = np.maximum(0, np.subtract(source.shape, SAMPLED_SIDE))
    top, left = np.clip(middle - SAMPLED_SIDE / 2, 0, last).astype(int)
    bottom, right = np.minimum(source.shape, (top + SAMPLED_SIDE, left + SAMPLED_SIDE))
    (stored,) = source.strips(range(top, bottom, SAMPLED_SIDE), range(left, right))
    return np.where(undeclared_nodata(stored), np.nan, stored)


def raster_layer(source: Dem, frame: Frame, decode: Callable[[np.ndarray], np.ndarray]) -> Layer:
    """A raster's cells as flat patches, with `decode` applied to the numbers that they store."""

    def sample(window: Window) -> np.ndarray:
        index = np.floor(_source_index(source, frame, window))
        inside = ((index >= 0) & (index < np.reshape(source.shape, (2, 1, 1)))).all(axis=0)
        values = np.full(window.shape, np.nan)
        if inside.any():
            row, column = (along[inside].astype(np.intp) for along in index)
            top, left, bottom = int(row.min()), int(column.min()), int(row.max()) + 1
            rows, columns = range(top, bottom, bottom - top), range(left, int(column.max()) + 1)
            (stored,) = source.strips(rows, columns)
            values[inside] = decode(stored[row - top, column - left])
        return values

    return Layer(sample, source.resolution_in(frame))


def _source_index(source: Dem, frame: Frame, window: Window) -> np.ndarray:
    """Projections are smooth and slow, so a lattice is projected and the rest interpolated."""
    knots = np.linspace(0, 1, 17)
    x, y = (np.interp(knots, [0, 1], centres[[0, -1]]) for centres in (window.x, window.y))
    index = source.index(*convert(frame.crs, source.crs, x[None, :], y[:, None]))
    down, across = (
        np.maximum(0, 1 - np.abs(np.linspace(0, 1, count)[:, None] - knots) / knots[1])
        for count in window.shape
    )
    index = np.nan_to_num(index, nan=-1e9, posinf=-1e9, neginf=-1e9)
    if not source.is_global:
        return down @ index @ across.T
    columns = source.shape[1]  # the window may straddle the map's seam
    index[1] = (index[1] - index[1, 0, 0] + columns / 2) % columns + index[1, 0, 0] - columns / 2
    row, column = down @ index @ across.T
    return np.array([row, column % columns])


def polygon_layer(polygons: np.ndarray, values: np.ndarray) -> Layer:
    """Polygons in the working CRS. Where they overlap the smaller is on top, like a pond."""
    import shapely
    from rasterio.features import rasterize
    from rasterio.transform import Affine

    tree = shapely.STRtree(polygons)
    area = shapely.area(tree.geometries)

    def sample(window: Window) -> np.ndarray:
        half = window.cell / 2
        west, south = window.x[0] - half, window.y[0] - half
        near = tree.query(shapely.box(west, south, window.x[-1] + half, window.y[-1] + half))
        near = near[np.argsort(-area[near], kind="stable")]
        out = np.full(window.shape, np.nan)
        if near.size:
            transform = Affine(window.cell, 0, west, 0, window.cell, south)
            shapes = zip(tree.geometries[near], values[near], strict=True)
            rasterize(shapes, out=out, transform=transform)
        return out

    return Layer(sample)
