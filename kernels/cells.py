"""The index and face conventions of every kernel.

Arrays are indexed [i, k, j]: downstream, up and across. Planes march along i, tridiagonal solves
run up k, and vector lanes run along j. GHOSTS layers surround the cells on every side. An array
of face values holds, at a cell's index, the face to its west, south or below. "West" and "south"
are the grid's low sides, whichever way it is rotated on the map.
"""

from typing import Any, NamedTuple

import numpy as np

from kazashio.kernels.jit import ZERO, Array, Real, inline

GHOSTS = 3

Cell = tuple[Any, Any, Any]


class Side(NamedTuple):
    """A step to a neighbour, and the bits of a cell's flags that close this face and the other."""

    di: int
    dk: int
    dj: int
    bit: int
    opposite_bit: int


WEST = Side(-1, 0, 0, 1, 2)
EAST = Side(1, 0, 0, 2, 1)
BELOW = Side(0, -1, 0, 4, 8)
ABOVE = Side(0, 1, 0, 8, 4)
SOUTH = Side(0, 0, -1, 16, 32)
NORTH = Side(0, 0, 1, 32, 16)
FRICTION = 64  # the cell touches a wall with friction
SOLID = 128


class Vector(NamedTuple):
    """Three arrays: the components of a cell-centred vector, or values on the three face sets."""

    x: Array
    y: Array
    z: Array


@inline
def counts(field: Array) -> tuple[int, int, int]:
    return field.shape[0] - 2 * GHOSTS, field.shape[1] - 2 * GHOSTS, field.shape[2] - 2 * GHOSTS


@inline
def cell(i: int, k: int, j: int) -> Cell:
    """The index of a cell, counted from the first inside. Unsigned, so it is not tested for < 0."""
    return np.uintp(i + GHOSTS), np.uintp(k + GHOSTS), np.uintp(j + GHOSTS)


@inline
def step(c: Cell, side: Side) -> Cell:
    return c[0] + np.uintp(side.di), c[1] + np.uintp(side.dk), c[2] + np.uintp(side.dj)


@inline
def opposite(side: Side) -> Side:
    return Side(-side.di, -side.dk, -side.dj, side.opposite_bit, side.bit)


@inline
def axis_of(side: Side) -> int:
    """The part of a Vector that holds such faces."""
    return 0 if side.di else 1 if side.dj else 2


@inline
def face(c: Cell, side: Side) -> Cell:
    """Where a face of the cell is stored."""
    return step(c, Side(max(side.di, 0), max(side.dk, 0), max(side.dj, 0), 0, 0))


@inline
def column(c: Cell) -> tuple[Any, Any]:
    return c[0], c[2]


@inline
def in_plane(c: Cell) -> tuple[Any, Any]:
    return c[1], c[2]


@inline
def unless(flags: Any, bits: int, value: Real) -> Real:
    """The value, or zero where any of the bits is set."""
    return ZERO if flags & bits else value


@inline
def difference(field: Array, c: Cell, side: Side) -> Real:
    """The value at a neighbour, less that at the cell."""
    return field[step(c, side)] - field[c]


@inline
def central_difference(field: Array, c: Cell, side: Side) -> Real:
    """The value at the neighbour on this side, less that on the opposite side."""
    return field[step(c, side)] - field[step(c, opposite(side))]
