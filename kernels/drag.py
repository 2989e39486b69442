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
from kazashio.kernels.planes import KEpsilonPair
from kazashio.kernels.walls import cell_of

_BETA = np.float32(5.1)
_C_EPSILON = np.float32(0.9)


class DragCells(NamedTuple):
    cells: Array  # [entry, 3]
    area: Array
    normal: Array  # [entry, 2] in plan; zero for drag in every direction


@inline
def _resisted(drag_cells: DragCells, velocity: Vector, n: int) -> tuple[Real, Real, Real, Real]:
    """The part of the velocity that meets the drag, and its speed."""
    c = cell_of(drag_cells.cells, n)
    u, v, w = velocity.x[c], velocity.y[c], velocity.z[c]
    x, y = drag_cells.normal[n, 0], drag_cells.normal[n, 1]
    if x or y:
        through = u * x + v * y
        return through * x, through * y, w - w, abs(through)
    return u, v, w, math.sqrt(u * u + v * v + w * w)


@kernel
def add_drag(
    drag_cells: DragCells, velocity: Vector, implicit_source: Array, force: Vector
) -> None:
    for n in range(len(drag_cells.area)):
        c = cell_of(drag_cells.cells, n)
        u, v, w, speed = _resisted(drag_cells, velocity, n)
        resistance = drag_cells.area[n] * speed
        force.x[c] -= resistance * u
        force.y[c] -= resistance * v
        force.z[c] -= resistance * w
        implicit_source[c] += resistance + resistance


@kernel
def add_drag_turbulence(
    drag_cells: DragCells,
    velocity: Vector,
    turbulence: KEpsilonPair,
    implicit_source: Array,
    source: KEpsilonPair,
) -> None:
    for n in range(len(drag_cells.area)):
        c = cell_of(drag_cells.cells, n)
        speed, k = _resisted(drag_cells, velocity, n)[3], turbulence.k[c]
        resistance = drag_cells.area[n] * speed
        net = resistance * (speed * speed - _BETA * k)
        source.k[c] += net
        source.epsilon[c] += _C_EPSILON * net * turbulence.epsilon[c] / k
        implicit_source[c] += _BETA * resistance
