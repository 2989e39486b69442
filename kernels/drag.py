"""Quadratic drag in a list of cells: forest, fences, and buildings too small for the grid.

    force = −A |U| U,    or, for a screen with the normal n,    −A |U·n| (U·n) n

A is half the drag coefficient times the frontal area in the cell. The work of the drag makes k,
and the small eddies of leaves and bars break it down early (Katul et al. 2004):

    source of k = A (|U|³ − β |U| k),    source of ε = C A (|U|³ − β |U| k) ε/k
"""

import math
from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import Vector
from kazashio.kernels.jit import Array, Real, inline, kernel
from kazashio.kernels.k_epsilon import Pair
from kazashio.kernels.walls import cell_of

_BETA = np.float32(5.1)
_C_EPSILON = np.float32(0.9)


class Drags(NamedTuple):
    cells: Array  # [entry, 3]
    area: Array
    normal: Array  # [entry, 2] in plan; zero for drag in every direction


@inline
def _resisted(drags: Drags, velocity: Vector, n: int) -> tuple[Real, Real, Real, Real]:
    """The part of the velocity that meets the drag, and its speed."""
    c = cell_of(drags.cells, n)
    u, v, w = velocity.x[c], velocity.y[c], velocity.z[c]
    x, y = drags.normal[n, 0], drags.normal[n, 1]
    if x or y:
        through = u * x + v * y
        return through * x, through * y, w - w, abs(through)
    return u, v, w, math.sqrt(u * u + v * v + w * w)


@kernel
def add_drag(drags: Drags, velocity: Vector, drag: Array, force: Vector) -> None:
    for n in range(len(drags.area)):
        c = cell_of(drags.cells, n)
        u, v, w, speed = _resisted(drags, velocity, n)
        grip = drags.area[n] * speed
        force.x[c] -= grip * u
        force.y[c] -= grip * v
        force.z[c] -= grip * w
        drag[c] += grip + grip


@kernel
def add_drag_turbulence(
    drags: Drags, velocity: Vector, turbulence: Pair, sink: Array, source: Pair
) -> None:
    for n in range(len(drags.area)):
        c = cell_of(drags.cells, n)
        speed, k = _resisted(drags, velocity, n)[3], turbulence.k[c]
        grip = drags.area[n] * speed
        net = grip * (speed * speed - _BETA * k)
        source.k[c] += net
        source.epsilon[c] += _C_EPSILON * net * turbulence.epsilon[c] / k
        sink[c] += _BETA * grip
