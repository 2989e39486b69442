"""The drag of nacelles and supports, which are too thin for the grid to resolve."""

import math
from collections.abc import Sequence

import numpy as np

from kazashio.flow.fields import VELOCITY, Flow
from kazashio.flow.sources import Drag
from kazashio.grid.grid import Grid
from kazashio.kernels.cells import GHOSTS, SOLID
from kazashio.kernels.drag import DragCells
from kazashio.rotors.design import MAX_THRUST_COEFFICIENT, Rotor
from kazashio.rotors.force_faces import Hub

_POINTS_PER_CELL = 8


class Structures(Drag):
    """They stand in the plane of their rotors, so that flood and ebb meet them alike.

    They add no k. Their eddies are small and die soon, and the model would take them for large.
    """

    def __init__(self, grid: Grid, placed: Sequence[tuple[Hub, Rotor]], dtype: type) -> None:
        found = [_cells(grid, hub, rotor) for hub, rotor in placed]
        self.owner = np.repeat(np.arange(len(found)), [len(area) for _, area in found])
        self.count = len(found)
        cells, area = (np.concatenate(each) for each in zip(*found, strict=True))
        normal: np.ndarray = np.zeros((len(area), 2), dtype)
        super().__init__(DragCells(cells.astype(np.int32), area.astype(dtype), normal))

    def forces(self, flow: Flow) -> np.ndarray:
        """This block's part of each rotor's, along the inflow."""
        velocity = flow.fields[VELOCITY][:, *self.drag_cells.cells.T]
        each = self.drag_cells.area * np.linalg.norm(velocity, axis=0) * velocity[0]
        return np.bincount(self.owner, each, self.count)


def _cells(grid: Grid, hub: Hub, rotor: Rotor) -> tuple[np.ndarray, np.ndarray]:
    """This block's cells, and the A of `kernels.drag` in each."""
    left, height, drag_area = _points(grid, rotor)
    along, across = grid.block.window
    i = math.floor(grid.layout.cells_to(0, np.array(hub.x)) + 1e-6) - along.start
    j = np.floor(grid.layout.cells_to(1, hub.y + left)).astype(int) - across.start
    own = (0 <= i < len(along)) & (j >= 0) & (j < len(across))
    j, i = j[own] + GHOSTS, np.full(own.sum(), i + GHOSTS)
    sigma = (hub.z - rotor.height + height[own] - grid.ground[i, j]) / grid.depth[i, j]
    k = np.searchsorted(grid.sigma_faces, sigma) - 1
    is_wet = (sigma > 0) & (sigma < 1)
    flat = np.ravel_multi_index((i[is_wet], k[is_wet], j[is_wet]), grid.shape)
    flat, which = np.unique(flat, return_inverse=True)
    area = np.bincount(which, drag_area[own][is_wet], len(flat))
    i, k, j = np.unravel_index(flat, grid.shape)
    # The drag refers to the speed that arrives, and the cell's own is lower by its induction.
    loading = area / (grid.widths[1][j] * grid.thickness[k] * grid.depth[i, j])
    slowing = (1 + np.sqrt(1 - np.minimum(loading, MAX_THRUST_COEFFICIENT))) / 2
    is_open = grid.flags[i, k, j] < SOLID
    return np.column_stack([i, k, j])[is_open], (area / 2 / slowing**2)[is_open]


def _points(grid: Grid, rotor: Rotor) -> np.ndarray:
    """[metres to the left, height, or C_D times the frontal area; point]"""
    structure, layout = rotor.design.structure, grid.layout
    step = min(grid.dy, float(np.median(np.diff(layout.levels)))) / _POINTS_PER_CELL
    parts = [np.empty((3, 0))]
    radius = structure.nacelle_diameter / 2
    if radius:
        left, up = _lattice((-radius, radius), (-radius, radius), step)
        left, up = (each[np.hypot(left, up) < radius] for each in (left, up))
        area = structure.nacelle_drag_area / left.size
        parts.append(np.array([left, rotor.height + up, np.full(left.size, area)]))
    if width := structure.support_width:
        # No water is deeper than the grid is high, and points above the surface are dropped.
        hanging = rotor.height + radius, rotor.height + layout.height
        ends = hanging if structure.hangs else (0, rotor.height - radius)
        left, height = _lattice((-width / 2, width / 2), ends, step)
        area = structure.support_drag * width * (ends[1] - ends[0]) / left.size
        parts.append(np.array([left, height, np.full(left.size, area)]))
    return np.concatenate(parts, axis=1)


def _lattice(across: tuple[float, float], up: tuple[float, float], step: float) -> list[np.ndarray]:
    def centres(low: float, high: float) -> np.ndarray:
        count = 2 * max(math.ceil((high - low) / step / 2), 2)
        return low + (np.arange(count) + 0.5) / count * (high - low)

    return [each.ravel() for each in np.meshgrid(centres(*across), centres(*up))]
