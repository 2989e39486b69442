"""Plane buffers: the scratch arrays of a sweep, which are small enough to stay in the cache.

Each set of a plane's faces has its own loop, and so has each group of terms. One loop for all would
not fit the vector registers, and loops taken row by row would leave the memory idle.
"""

from typing import Any, NamedTuple

import numpy as np

from kazashio.kernels.cells import ABOVE, EAST, GHOSTS, NORTH, Cell, Vector, step
from kazashio.kernels.jit import Array, Real, inline

_CACHE_LINE = 64  # bytes


class FaceValues(NamedTuple):
    """A value for each face of a cell."""

    west: Real
    east: Real
    south: Real
    north: Real
    below: Real
    above: Real


class KEpsilonPair(NamedTuple):
    k: Any
    epsilon: Any


class MomentumBuffers(NamedTuple):
    """A ring is one plane or two, [slot, k, j], which the planes of the grid use in turn."""

    conductances: Vector  # rings, for the three sets of faces
    face_fluxes: tuple[Vector, Vector, Vector]  # likewise, of u, v and w
    increments: Vector  # rings, with ghosts that stay zero
    rhs: Vector  # [k, j]
    ratios: Array  # [k, j], of the Thomas algorithm, with ghosts that stay zero


class TurbulenceBuffers(NamedTuple):
    """The same for k and ε."""

    conductances: Vector
    face_fluxes: KEpsilonPair
    cross_fluxes: KEpsilonPair  # of cross-diffusion, which is limited separately
    increments: KEpsilonPair
    rhs: KEpsilonPair
    ratios: KEpsilonPair
    deformation: Array  # a ring: S², or ‖∇U‖² for f_P


def planes_like(field: Array, *slots: int) -> Array:
    """Zeros, in which the first cell of each row starts a cache line."""
    _, levels, width = field.shape
    line = _CACHE_LINE // field.itemsize
    width += -width % line
    size = int(np.prod(slots)) * levels * width
    room = np.zeros(size + line, field.dtype)
    start = -(room.ctypes.data // field.itemsize + GHOSTS) % line
    return room[start : start + size].reshape(*slots, levels, width)


def _face_rings(field: Array) -> Vector:
    return Vector(planes_like(field, 2), planes_like(field, 1), planes_like(field, 1))


def momentum_buffers(field: Array) -> MomentumBuffers:
    return MomentumBuffers(
        conductances=_face_rings(field),
        face_fluxes=(_face_rings(field), _face_rings(field), _face_rings(field)),
        increments=Vector(*planes_like(field, 3, 2)),
        rhs=Vector(*planes_like(field, 3)),
        ratios=planes_like(field),
    )


def turbulence_buffers(field: Array) -> TurbulenceBuffers:
    return TurbulenceBuffers(
        conductances=_face_rings(field),
        face_fluxes=KEpsilonPair(_face_rings(field), _face_rings(field)),
        cross_fluxes=KEpsilonPair(_face_rings(field), _face_rings(field)),
        increments=KEpsilonPair(*planes_like(field, 2, 2)),
        rhs=KEpsilonPair(*planes_like(field, 2)),
        ratios=KEpsilonPair(*planes_like(field, 2)),
        deformation=planes_like(field, 2),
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
def face_values(faces: Vector, c: Cell) -> FaceValues:
    x, y, z = faces
    return FaceValues(
        x[slot(x, c)],
        x[slot(x, step(c, EAST))],
        y[slot(y, c)],
        y[slot(y, step(c, NORTH))],
        z[slot(z, c)],
        z[slot(z, step(c, ABOVE))],
    )


@inline
def net_face_flux(face_fluxes: Vector, c: Cell) -> Real:
    """Into the cell. The flux through a face is positive towards the west, south or below."""
    flux = face_values(face_fluxes, c)
    return (flux.east - flux.west) + (flux.north - flux.south) + (flux.above - flux.below)
