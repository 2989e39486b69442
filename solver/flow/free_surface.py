"""A steady free surface. It stands p/g above the still level, and the grid's levels follow it.

The pressure p leaves out the still water's weight. The surface's own slope is left out of the
metrics, as for long waves. That drops the short standing waves, which no grid of a site resolves,
and keeps mass and momentum along the flow exact.
"""

from typing import NamedTuple

import numpy as np

from kazashio.flow.constants import GRAVITY
from kazashio.flow.fields import Flow, P, U, V, W
from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.sides import Boundary
from kazashio.kernels import metrics as m
from kazashio.kernels.cells import GHOSTS, SOLID

TOP = -GHOSTS - 1  # the level of the cells at the surface
_RELAXATION = 0.7
_FARTHEST = 0.5  # of the still depth, up or down. A flow that asks for more is near critical.
_LOOK_EVERY = 8  # steps
_STALE = 0.003  # the relative change of depth after which walls and rotors are placed again


class Froude(NamedTuple):
    """The greatest on a grid, and its place on the grid's axes."""

    number: float
    x: float
    y: float


def move_surface(grid: Grid, pressure: np.ndarray, offset: float = 0, part: float = 1) -> None:
    """This `part` of the way to where the pressure puts it. Every rank calls this."""
    limit = _FARTHEST * (grid.lid - grid.ground)
    level = np.clip((pressure[:, TOP] + offset) / GRAVITY, -limit, limit)
    level = np.where(grid.flags[:, TOP] < SOLID, level, 0)
    grid.raise_surface(grid.elevation + part * (level - grid.elevation))


def greatest_froude(grid: Grid, fields: np.ndarray) -> Froude:
    """Of the velocity's mean over the depth. A sliver of water at a shore does not count."""
    mean = np.einsum("cikj,k->cij", fields[U : V + 1, :, INSIDE], grid.thickness[INSIDE])
    froude = np.hypot(*mean) / np.sqrt(GRAVITY * grid.depth)
    if grid.fractions is not None:
        froude *= grid.fractions[m.OPEN_VOLUME, :, TOP] >= m.OPEN // 2
    inside = froude[INSIDE, INSIDE]
    i, j = np.unravel_index(inside.argmax(), inside.shape)
    own = Froude(float(inside[i, j]), float(grid.x[INSIDE][i]), float(grid.y[INSIDE][j]))
    return Froude(*max(grid.ranks.allgather(tuple(own))))


class FreeSurface:
    """Every rank of a group calls its methods."""

    def __init__(self, flow: Flow) -> None:
        """The flow's fluxes through its fixed sides stay as they are, at any level."""
        self.flow, self.steps = flow, 0
        grid = flow.grid
        self.placed_at = grid.depth
        self.areas = (grid.plan_areas * (grid.flags[:, TOP] < SOLID))[INSIDE, INSIDE]
        has_outlet = Boundary.OUTFLOW in grid.sides
        self.mean_level = None if has_outlet else self._mean(grid.elevation)
        """With no outlet to fix the pressure, the grid keeps its volume of water."""

    def _mean(self, by_column: np.ndarray) -> float:
        sums = np.vdot(self.areas, by_column[INSIDE, INSIDE]), self.areas.sum()
        total, area = self.flow.grid.ranks.sum(sums)
        return float(total / area)

    def _offset(self) -> float:
        if self.mean_level is None:
            return 0.0
        return GRAVITY * self.mean_level - self._mean(self.flow.fields[P, :, TOP])

    def _move(self, part: float) -> np.ndarray:
        """Returns each column's old depth over its new one."""
        flow, grid = self.flow, self.flow.grid
        before = grid.depth
        move_surface(grid, flow.fields[P], self._offset(), part)
        flow.mesh.ground[m.DEPTH], flow.mesh.ground[m.INVERSE_DEPTH] = grid.depth, 1 / grid.depth
        return (before / grid.depth).astype(flow.real)[:, None, :]

    def start(self) -> None:
        """For fields that come from another solution, and so have this surface already."""
        thinning = self._move(1)
        for edge in self.flow.grid.edges:
            if edge.boundary is Boundary.FIXED_VALUE:
                for ghost in (edge.layer(beyond) for beyond in range(1, GHOSTS + 1)):
                    self.flow.fields[U : V + 1][ghost] *= thinning[ghost]
        self._place_again()

    def follow(self) -> None:
        """After a step. Each column keeps its discharge, or the projection would answer with a
        pulse of pressure that grows with the channel's length."""
        self.flow.fields[U : V + 1] *= self._move(_RELAXATION)
        self.steps += 1
        if self.steps % _LOOK_EVERY == 0 and self._change_since_placing() > _STALE:
            self._place_again()

    def _change_since_placing(self) -> float:
        grid = self.flow.grid
        return float(grid.ranks.max(np.abs(grid.depth / self.placed_at - 1).max()))

    def _place_again(self) -> None:
        self.flow.follow_grid()
        self.placed_at = self.flow.grid.depth

    def finish(self) -> None:
        """Make the pressure that of the surface, and add the surface's part of w."""
        fields, grid = self.flow.fields, self.flow.grid
        fields[P] += self._offset()
        self._move(1)
        is_wet = grid.flags[:, TOP] < SOLID
        for axis, row in enumerate((U, V)):
            has_slope = np.roll(is_wet, 1, axis) & np.roll(is_wet, -1, axis)
            slope = np.gradient(grid.elevation, (grid.x, grid.y)[axis], axis=axis) * has_slope
            rise = grid.sigma[:, None] * slope[:, None, :]
            fields[W] += rise.astype(fields.dtype) * fields[row]
