"""One rank's block of a terrain-following grid. Arrays include the ghost layers."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.sides import Boundary, Sides
from kazashio.kernels.cells import ABOVE, BELOW, EAST, GHOSTS, NORTH, SOLID, SOUTH, WEST, Side
from kazashio.kernels.metrics import OPEN, OPEN_VOLUME, OPEN_X, OPEN_Y
from kazashio.parallel.blocks import Block
from kazashio.parallel.halo import Halo

INSIDE = slice(GHOSTS, -GHOSTS)
INTERIOR = (..., INSIDE, INSIDE, INSIDE)
SIDES = (WEST, EAST, BELOW, ABOVE, SOUTH, NORTH)  # in the order of Sides and of the array axes
LOW_SIDES = (WEST, SOUTH, BELOW)  # in the order of a Vector
_LEAST_VOLUME = OPEN // 32  # a cell with less is solid

Surface = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A value for each column, given the columns' x and y on the grid's own axes."""


class Edge(NamedTuple):
    """A side of the block that is also a side of the whole grid."""

    side: Side
    boundary: Boundary
    axis: int
    last: int
    """The index of the last cells inside."""
    outward: int

    def layer(self, beyond: int = 0) -> tuple:
        """Index [..., i, k, j] with this to get the last cells inside, or ghosts beyond them."""
        return (..., self.last + beyond * self.outward, *[slice(None)] * (2 - self.axis))


class Grid:
    def __init__(
        self,
        layout: GridLayout,
        rotation: Rotation,
        block: Block,
        sides: Sides,
        ground: Surface,
        roughness: Surface,
        lid: float | None = None,
    ) -> None:
        """The lid is the layout's height over the lowest ground, unless its level is given."""
        self.layout, self.rotation, self.block, self.sides = layout, rotation, block, sides
        self.ranks = block.ranks
        self.dx, self.dy = layout.spacing
        """Of the smallest cells, which hold every rotor."""
        stored = [range(own.start - GHOSTS, own.stop + GHOSTS) for own in block.window]
        self.x, self.y = (layout.centres(axis, own) for axis, own in enumerate(stored))
        self.widths = layout.widths(0, stored[0]), layout.widths(1, stored[1])
        self.plan_areas = np.outer(*self.widths)
        plan = np.meshgrid(self._wrapped(self.x, 0), self._wrapped(self.y, 1), indexing="ij")
        self.ground, self.roughness = ground(*plan), roughness(*plan)
        lowest = -float(self.ranks.max(-self.ground[INSIDE, INSIDE].min()))
        self.lid = lowest + layout.height if lid is None else lid
        self.depth = self.lid - self.ground
        self.elevation = np.zeros(self.depth.shape)
        """Of a free surface above the lid."""

        thickness = np.pad(np.diff(layout.levels) / layout.height, GHOSTS, mode="edge")
        self.sigma_faces = np.concatenate([[0], np.cumsum(thickness)]) - GHOSTS * thickness[0]
        self.sigma = self.sigma_faces[:-1] + thickness / 2
        self.thickness = thickness
        self.shape = (len(self.x), len(self.sigma), len(self.y))

        self.fractions: np.ndarray | None = None
        """What obstacles leave open, as in `Mesh.fractions`."""
        self.buildings: list[tuple[Any, float]] = []
        """The footprints on the grid's axes, and the heights, of all that the cells resolve."""
        self.flags = np.zeros(self.shape, np.uint8)
        for edge in self.edges:
            if edge.boundary.is_wall:
                self.flags[edge.layer()] |= edge.side.bit
                self.flags[edge.layer(1)] |= edge.side.opposite_bit

    def _wrapped(self, places: np.ndarray, axis: int) -> np.ndarray:
        length = self.layout.plan[axis]
        return (places + length / 2) % length - length / 2 if self.sides.periodic[axis] else places

    @property
    def has_obstacles(self) -> bool:
        """On any rank."""
        return self.fractions is not None

    def cut(self, fractions: np.ndarray) -> None:
        """Leave no more open than these fractions, which broadcast. Every rank calls this."""
        if not self.ranks.max(fractions.min() < OPEN):
            return
        if self.fractions is None:
            self.fractions = np.full((4, *self.shape), OPEN, np.uint8)
        own, halo = self.fractions, Halo(self.block)
        np.minimum(own, fractions, out=own)
        halo.exchange(own, GHOSTS)
        solid = own[OPEN_VOLUME] < _LEAST_VOLUME
        own[:, solid] = 0
        for faces, side in zip(own, LOW_SIDES, strict=False):
            axis = SIDES.index(side) // 2
            closed, flags = np.moveaxis(faces, axis, 0)[1:], np.moveaxis(self.flags, axis, 0)
            closed[np.moveaxis(solid, axis, 0)[:-1]] = 0
            flags[1:][closed == 0] |= side.bit
            flags[:-1][closed == 0] |= side.opposite_bit
        self.flags[solid] = SOLID | sum(side.bit for side in SIDES)

    def close(self, solid: np.ndarray) -> None:
        """Make whole cells solid. Every rank calls this."""
        self.cut(np.where(solid, np.uint8(0), np.uint8(OPEN)))

    def raise_surface(self, elevation: np.ndarray) -> None:
        """The levels stretch to it. Only its values inside count. Every rank calls this."""
        self.elevation = np.pad(elevation[INSIDE, INSIDE], GHOSTS, "edge")
        Halo(self.block).exchange(self.elevation[:, None], GHOSTS)
        still = self.lid - self.ground
        self.depth = np.maximum(still + self.elevation, still / 2)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        return tuple(self._edges())

    def _edges(self) -> Iterator[Edge]:
        for number, (side, boundary) in enumerate(zip(SIDES, self.sides, strict=True)):
            axis, outward = number // 2, side.di + side.dk + side.dj
            if axis == 1 or self.block.neighbour(axis // 2, outward) is None:
                last = GHOSTS if outward < 0 else self.shape[axis] - GHOSTS - 1
                yield Edge(side, boundary, axis, last, outward)

    @cached_property
    def slopes(self) -> tuple[np.ndarray, np.ndarray]:
        along, across = np.gradient(self.ground)
        if self.fractions is not None:  # the bed's slope ends at a shore
            at_lid = self.fractions[:, :, -GHOSTS - 1]
            _weight_by_faces(along, self.ground, at_lid[OPEN_X])
            _weight_by_faces(across.T, self.ground.T, at_lid[OPEN_Y].T)
        return along / self.widths[0][:, None], across / self.widths[1]

    def heights(self, dtype: type = np.float64) -> np.ndarray:
        """Of the cell centres above the ground. Ghosts below the ground mirror the cells above."""
        return np.abs(self.sigma).astype(dtype)[:, None] * self.depth.astype(dtype)[:, None, :]

    def mean(self, by_column: np.ndarray) -> float:
        """Over the whole grid's columns."""
        total = self.ranks.sum(by_column[INSIDE, INSIDE].sum())
        return float(total) / (self.layout.columns[0] * self.layout.columns[1])


def _weight_by_faces(change: np.ndarray, ground: np.ndarray, faces: np.ndarray) -> None:
    """Where the faces of a column differ, its `change` of level takes more from the wider."""
    low, high, rise = faces[1:-1].astype(float), faces[2:].astype(float), np.diff(ground, axis=0)
    weighted = (low * rise[:-1] + high * rise[1:]) / np.maximum(low + high, 1)
    np.copyto(change[1:-1], weighted, where=low + high < 2 * OPEN)
