"""What a sweep holds of the planes at its front: little enough to stay in the cache.

Each set of a plane's faces has its own loop, and so has each group of terms. One loop for all would
not fit the vector registers, and loops taken row by row would leave the memory idle.
"""

from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import ABOVE, EAST, GHOSTS, NORTH, Cell, Vector, step
from kazashio.kernels.jit import Array, Real, inline

_CACHE_LINE = 64  # bytes


class Around(NamedTuple):
    """A value for each face of a cell."""

    west: Real
    east: Real
    south: Real
    north: Real
    below: Real
    above: Real


class PlaneBuffers(NamedTuple):
    """A ring is one plane or two, [slot, k, j], which the planes of the grid take in turn."""

    conductances: Vector  # rings, for the three sets of faces
    losses: tuple[Vector, Vector, Vector, Vector]  # likewise: what leaves by a cell's low faces
    solved: Vector  # rings of increments, with ghosts that stay zero
    gain: Vector  # [k, j]
    ratios: tuple[Array, Array]  # [k, j], with ghosts that stay zero


def window_for(field: Array) -> PlaneBuffers:
    _, levels, width = field.shape
    line = _CACHE_LINE // field.itemsize
    width += -width % line

    def planes(*slots: int) -> Array:
        """The first cell of each row starts a cache line."""
        size = int(np.prod(slots)) * levels * width
        room = np.zeros(size + line, field.dtype)
        start = -(room.ctypes.data // field.itemsize + GHOSTS) % line
        return room[start : start + size].reshape(*slots, levels, width)

    def faces() -> Vector:
        return Vector(planes(2), planes(1), planes(1))

    return PlaneBuffers(
        faces(),
        (faces(), faces(), faces(), faces()),
        Vector(planes(2), planes(2), planes(2)),
        Vector(planes(), planes(), planes()),
        (planes(), planes()),
    )


@inline
def slot(ring: Array, c: Cell) -> Cell:
    """Where a cell, or its low face, is kept."""
    return c[0] & np.uintp(len(ring) - 1), c[1], c[2]


@inline
def new_faces(i: int) -> range:
    """The planes of faces that a plane of cells does not share with the one before."""
    return range(i + 1 if i else 0, i + 2)


@inline
def around(faces: Vector, c: Cell) -> Around:
    x, y, z = faces
    return Around(
        x[slot(x, c)],
        x[slot(x, step(c, EAST))],
        y[slot(y, c)],
        y[slot(y, step(c, NORTH))],
        z[slot(z, c)],
        z[slot(z, step(c, ABOVE))],
    )


@inline
def net_gain(losses: Vector, c: Cell) -> Real:
    """What the cells to the east, north and above lose to this one, less its own losses."""
    lost = around(losses, c)
    return (lost.east - lost.west) + (lost.north - lost.south) + (lost.above - lost.below)
