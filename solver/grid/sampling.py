"""Fields read at given places, or carried onto another grid. Every rank of a group takes part."""

import numpy as np

from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.sides import Boundary
from kazashio.kernels import sampling
from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.gather import fetch


def _fractional_index(grid: Grid, axis: int, place: np.ndarray) -> np.ndarray:
    """Into the whole grid's cell centres, and never beyond the outermost."""
    layout = grid.layout
    columns = range(layout.columns[axis])
    return np.interp(place, layout.centres(axis, columns), columns)


def wall_offset(grid: Grid) -> np.ndarray:
    """The z₀ in ln(z + z₀). Over smooth ground it is so large that the logarithm is linear."""
    return grid.roughness if grid.sides.below is Boundary.ROUGH else 1e4 * grid.depth


class Probe:
    """Reads fields at places on the grid's own axes, at heights above the ground."""

    def __init__(self, grid: Grid, x: np.ndarray, y: np.ndarray, height: np.ndarray) -> None:
        x, y, height = np.broadcast_arrays(x, y, height)
        self.ranks, self.shape = grid.ranks, x.shape
        along, across = grid.block.window
        i = _fractional_index(grid, 0, x.ravel()) - along.start
        j = _fractional_index(grid, 1, y.ravel()) - across.start
        self.own = (i >= 0) & (i < len(along)) & (j >= 0) & (j < len(across))
        places = np.array([i + GHOSTS, j + GHOSTS, height.ravel()])
        self.places = np.ascontiguousarray(places[:, self.own])
        self.columns = sampling.Columns(grid.depth, wall_offset(grid), grid.sigma, grid.flags)
        self.slips = grid.sides.below is Boundary.SLIP

    def read(self, fields: np.ndarray, velocities: int) -> np.ndarray:
        """[field, *places]. The first `velocities` of the fields fall to zero at the ground."""
        own = np.empty((len(fields), self.places.shape[1]))
        sampling.sample(self.columns, fields, 0 if self.slips else velocities, self.places, own)
        values = np.zeros((len(fields), len(self.own)))
        values[:, self.own] = own
        return self.ranks.sum(values).reshape(len(fields), *self.shape)


def interpolate_to_nest(
    parent: Grid, fields: np.ndarray, velocities: int, child: Grid, result: np.ndarray
) -> None:
    """Fill all of a nest, ghosts too, from its parent at the same heights above the ground."""
    offset_x, offset_y = parent.rotation.to_grid(*np.array(child.rotation.centre))
    i = _fractional_index(parent, 0, child.x + offset_x)
    j = _fractional_index(parent, 1, child.y + offset_y)
    along, across = (
        range(int(index[0]), min(int(index[-1]) + 2, count))
        for index, count in zip((i, j), parent.layout.columns, strict=True)
    )

    def window(array: np.ndarray) -> np.ndarray:
        """With one more column each way, which the kernel reads but gives no weight."""
        known = fetch(parent.block, array[..., INSIDE, :, INSIDE], (along, across))
        return np.pad(known, [(0, 0)] * (known.ndim - 3) + [(0, 1), (0, 0), (0, 1)], mode="edge")

    depth, offset = (
        window(plan[:, None])[:, 0].copy() for plan in (parent.depth, wall_offset(parent))
    )
    columns = sampling.Columns(depth, offset, parent.sigma, window(parent.flags))
    known, values = window(fields), np.empty((len(fields), child.shape[1] * child.shape[2]))
    velocities *= parent.sides.below is not Boundary.SLIP
    for plane, (index, depths) in enumerate(zip(i, child.depth, strict=True)):
        heights = np.abs(child.sigma)[:, None] * depths
        places = np.array(np.broadcast_arrays(index - along.start, j - across.start, heights))
        sampling.sample(columns, known, velocities, places.reshape(3, -1), values)
        result[:, plane] = values.reshape(len(fields), *heights.shape)


def refine(coarse: Grid, fields: np.ndarray, fine: Grid, result: np.ndarray) -> None:
    """Interpolate to the inside of a grid that has the same levels and extent."""
    i = _fractional_index(coarse, 0, fine.x[INSIDE])
    j = _fractional_index(coarse, 1, fine.y[INSIDE])
    along, across = (range(int(index[0]), int(np.ceil(index[-1])) + 1) for index in (i, j))
    known = fetch(coarse.block, fields[:, INSIDE, :, INSIDE], (along, across))
    for field, target in zip(known, result, strict=True):
        widened = _interpolate(field[:, INSIDE], j - across.start, axis=2)
        target[INSIDE, INSIDE, INSIDE] = _interpolate(widened, i - along.start, axis=0)


def _interpolate(field: np.ndarray, index: np.ndarray, axis: int) -> np.ndarray:
    low, high = np.floor(index).astype(int), np.ceil(index).astype(int)
    weight = (index - low).astype(field.dtype).reshape(-1, *[1] * (2 - axis))
    lower = field.take(low, axis)
    return lower + weight * (field.take(high, axis) - lower)
