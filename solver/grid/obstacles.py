"""Buildings, fences and forest on one block: solid cells, and drag where there can be none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from kazashio.grid.cover import Cover
from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.ground import cell_means
from kazashio.grid.shores import closed_columns
from kazashio.grid.sides import Boundary
from kazashio.kernels.cells import GHOSTS, SOLID
from kazashio.kernels.drag import DragCells

BUILDING_DRAG = 1.2  # the drag coefficient of a bluff block
LEAF_DRAG = 0.2
TIGHTEST_FENCE = 0.1  # porosity; one still tighter lets as little through
_SAMPLES = 5  # each way in a cell
_SOLID_RADIUS = 0.8  # cells: a footprint that holds such a disc half fills some cell


class Footprint(NamedTuple):
    name: str
    shape: Any
    """A shapely polygon, on the map."""
    height: float


class Screen(NamedTuple):
    path: np.ndarray
    """[corner, x or y] on the map"""
    height: float
    porosity: float


@dataclass(frozen=True)
class Obstacles:
    buildings: tuple[Footprint, ...] = ()
    fences: tuple[Screen, ...] = ()
    leaf_area_index: float = 0.0


class _DragColumns(NamedTuple):
    """Drag that stands on the ground in some columns, evenly up to a height."""

    i: np.ndarray
    j: np.ndarray
    area_per_metre: np.ndarray
    height: np.ndarray
    normal: tuple[float, float] = (0.0, 0.0)


def place_obstacles(
    grid: Grid, cover: Cover, obstacles: Obstacles, dtype: type
) -> DragCells | None:
    """Close the cells of land and buildings, and list the drag of all else."""
    solid = np.zeros(grid.shape, bool)
    has_shores = cover.water_level is not None and cover.terrain is not None
    if has_shores:
        is_land = cover.is_land(grid.ground[INSIDE, INSIDE])
        solid |= closed_columns(grid.block, is_land, grid.sides.east is Boundary.FIXED_VALUE)[
            :, None
        ]
    drag = [
        *_fence_drag(grid, obstacles.fences),
        *_forest_drag(grid, cover, obstacles.leaf_area_index),
    ]
    if obstacles.buildings:
        roofs, small = _roofs(grid, cover, obstacles.buildings)
        solid |= grid.heights(np.float32) < roofs[:, None, :]
        drag += small
    if obstacles.buildings or has_shores:
        grid.close(solid)
    return _drag_cells(grid, drag, dtype) if drag else None


def _roofs(
    grid: Grid, cover: Cover, buildings: tuple[Footprint, ...]
) -> tuple[np.ndarray, list[_DragColumns]]:
    """The height of the roof over each column that is half built on, and the small buildings."""
    import shapely

    dx, dy = grid.widths
    cell = max(dx.max(), dy.max())
    block = shapely.box(grid.x[0] - cell, grid.y[0] - cell, grid.x[-1] + cell, grid.y[-1] + cell)
    shapes = shapely.transform(
        [building.shape for building in buildings],
        lambda corners: np.column_stack(grid.rotation.to_grid(*corners.T)),
    )
    # Off centre by a hair, so that a wall through the middle of cells takes one side only.
    offsets = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5 + 1e-4
    covered, roofs, small = np.zeros(grid.depth.shape), np.zeros(grid.depth.shape), []
    for index in np.flatnonzero(shapely.intersects(shapes, block)):
        shape, building = shapes[index], buildings[index]
        west, south, east, north = shape.bounds
        width = grid.layout.width_at(0, np.array((west + east) / 2))
        cell = float(max(width, grid.layout.width_at(1, np.array((south + north) / 2))))
        if shape.buffer(-_SOLID_RADIUS * cell).is_empty or building.height < grid.layout.levels[1]:
            x, y = shapely.get_coordinates(shapely.segmentize(shape.exterior, cell / 2))[:-1].T
            frontage = BUILDING_DRAG / 2 * (north - south)
            small.append(_drag_at(grid, x, y, frontage / len(x), building.height))
            continue
        along = slice(*np.searchsorted(grid.x, [west - cell, east + cell]))
        across = slice(*np.searchsorted(grid.y, [south - cell, north + cell]))
        x = (grid.x[along, None] + offsets * dx[along, None])[:, None, :, None]
        y = (grid.y[across, None] + offsets * dy[across, None])[None, :, None, :]
        fraction = shapely.contains_xy(shape, x, y).mean(axis=(2, 3))
        base = cover.level_at(*shapely.get_coordinates(building.shape.exterior)[:-1].T).mean()
        beneath = cover.level_at(*grid.rotation.to_map(grid.x[along, None], grid.y[across]))
        covered[along, across] += fraction
        roofs[along, across] += fraction * (base + building.height - beneath)  # level, on any slope
    return np.where(covered > 0.5, roofs / np.maximum(covered, 0.5), 0), small


def _fence_drag(grid: Grid, fences: tuple[Screen, ...]) -> Iterator[_DragColumns]:
    for fence in fences:
        loss = 1 / max(fence.porosity, TIGHTEST_FENCE) ** 2 - 1
        for start, end in pairwise(np.column_stack(grid.rotation.to_grid(*fence.path.T))):
            length = math.dist(start, end)
            if count := math.ceil(4 * length / min(grid.dx, grid.dy)):
                x, y = (start + (np.arange(count)[:, None] + 0.5) / count * (end - start)).T
                drag = _drag_at(grid, x, y, loss / 2 * length / count, fence.height)
                normal = (end[1] - start[1]) / length, (start[0] - end[0]) / length
                yield drag._replace(normal=normal)


def _forest_drag(grid: Grid, cover: Cover, leaf_area_index: float) -> Iterator[_DragColumns]:
    if cover.forest is not None:
        x, y = np.meshgrid(grid.x[INSIDE], grid.y[INSIDE], indexing="ij")
        fraction = cell_means(cover.forest[0], grid.layout, grid.rotation)(x, y)
        i, j = np.nonzero(fraction > 1e-3)
        height = np.maximum(cover.forest[1].at(*grid.rotation.to_map(x[i, j], y[i, j])), 1e-3)
        leaves = leaf_area_index * fraction[i, j] * grid.plan_areas[INSIDE, INSIDE][i, j]
        yield _DragColumns(i + GHOSTS, j + GHOSTS, LEAF_DRAG * leaves / height, height)


def _drag_at(grid: Grid, x: np.ndarray, y: np.ndarray, each: float, height: float) -> _DragColumns:
    layout, (along, across) = grid.layout, grid.block.window
    i = np.floor(layout.cells_to(0, x) + 1e-6).astype(int) - along.start
    j = np.floor(layout.cells_to(1, y) + 1e-6).astype(int) - across.start
    own = (i >= 0) & (i < len(along)) & (j >= 0) & (j < len(across))
    (i, j), count = np.unique([i[own], j[own]], axis=1, return_counts=True)
    return _DragColumns(i + GHOSTS, j + GHOSTS, each * count, np.full(len(i), height))


def _drag_cells(grid: Grid, parts: list[_DragColumns], dtype: type) -> DragCells:
    i, j, area_per_metre, height = (np.concatenate([drag[n] for drag in parts]) for n in range(4))
    normal = np.concatenate([np.tile(drag.normal, (len(drag.i), 1)) for drag in parts])
    faces = grid.depth[i, j, None] * grid.sigma_faces[GHOSTS:-GHOSTS]
    overlap = np.diff(np.minimum(faces, height[:, None]), axis=1)
    post, level = np.nonzero((overlap > 0) & (grid.flags[i, INSIDE, j] < SOLID))
    cells = np.column_stack([i[post], level + GHOSTS, j[post]]).astype(np.int32)
    order = np.lexsort(cells.T[::-1])  # as they lie in memory
    area = area_per_metre[post] * overlap[post, level]
    return DragCells(cells[order], area[order].astype(dtype), normal[post][order].astype(dtype))
