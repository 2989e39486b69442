"""Multigrid for the pressure Poisson equation, coarsening only in plan.

    Σ faces a·(φ − φ_neighbour) = source,    with the Poisson coefficients a

The smoother solves whole vertical lines, plane after plane along x. Lines of one plane are solved
side by side from their neighbours' old values, which needs the damping LAG.
"""

from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import (
    ABOVE,
    BELOW,
    EAST,
    NORTH,
    SOUTH,
    WEST,
    Cell,
    Side,
    Vector,
    cell,
    counts,
    difference,
    face,
    in_plane,
    step,
)
from kazashio.kernels.jit import ONE, QUARTER, ZERO, Array, Real, inline, inline_loops, kernel

LAG = np.float32(0.125)


class Level(NamedTuple):
    poisson: Vector
    inverse_pivots: Array
    potential: Array
    source: Array
    plane: Array  # scratch


@kernel
def factorise(level: Level, excesses: Array) -> None:
    """Eliminate up each line once. `excesses` is float64 scratch for a plane.

    A pivot is the coefficient above plus the excess from the sides and from below. This sum has
    no cancellation, so an isolated line gets an exact zero, and its top value is then pinned.
    """
    poisson = level.poisson
    nx, nz, ny = counts(level.source)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                below, excess_below = np.float64(poisson.z[c]), excesses[in_plane(step(c, BELOW))]
                passed_on = below * excess_below / max(below + excess_below, 1e-300)
                excess = below if k == 0 else passed_on
                excess += poisson.x[c] + poisson.x[step(c, EAST)]
                excess += (1.0 + LAG) * (poisson.y[c] + poisson.y[step(c, NORTH)])
                excesses[in_plane(c)] = excess
                pivot = excess + poisson.z[step(c, ABOVE)]
                level.inverse_pivots[c] = 1.0 / pivot if pivot > 0 else 0.0


@inline_loops
def _back_substitute(level: Level, i: int) -> None:
    poisson, inverse_pivots, potential, _, eliminated = level
    _, nz, ny = counts(potential)
    for k in range(nz - 1, -1, -1):
        for j in range(ny):
            c = cell(i, k, j)
            above = step(c, ABOVE)
            ratio = poisson.z[above] * inverse_pivots[c]
            potential[c] = eliminated[in_plane(c)] + ratio * potential[above]


@kernel
def smooth_from_zero(level: Level) -> None:
    """Downstream, so only the plane to the west has a potential yet."""
    poisson, inverse_pivots, potential, source, eliminated = level
    nx, nz, ny = counts(source)
    for i in range(nx):
        swept = ONE if i else ZERO
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                eliminated[in_plane(c)] = inverse_pivots[c] * (
                    source[c]
                    + swept * poisson.x[c] * potential[step(c, WEST)]
                    + poisson.z[c] * eliminated[in_plane(step(c, BELOW))]
                )
        _back_substitute(level, i)


@kernel
def smooth(level: Level) -> None:
    """Upstream, which makes the cycle symmetric."""
    poisson, inverse_pivots, potential, source, eliminated = level
    nx, nz, ny = counts(source)
    for i in range(nx - 1, -1, -1):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                lagged = LAG * potential[c]
                eliminated[in_plane(c)] = inverse_pivots[c] * (
                    source[c]
                    + poisson.x[c] * potential[step(c, WEST)]
                    + poisson.x[step(c, EAST)] * potential[step(c, EAST)]
                    + poisson.y[c] * (potential[step(c, SOUTH)] + lagged)
                    + poisson.y[step(c, NORTH)] * (potential[step(c, NORTH)] + lagged)
                    + poisson.z[c] * eliminated[in_plane(step(c, BELOW))]
                )
        _back_substitute(level, i)


@inline
def _flux(poisson: Array, potential: Array, c: Cell, side: Side) -> Real:
    return poisson[face(c, side)] * difference(potential, c, side)


@inline
def laplacian(poisson: Vector, potential: Array, c: Cell) -> Real:
    return (
        _flux(poisson.x, potential, c, WEST)
        + _flux(poisson.x, potential, c, EAST)
        + _flux(poisson.y, potential, c, SOUTH)
        + _flux(poisson.y, potential, c, NORTH)
        + _flux(poisson.z, potential, c, BELOW)
        + _flux(poisson.z, potential, c, ABOVE)
    )


@kernel
def restrict(fine: Level, halve_x: bool, halve_y: bool, coarse_source: Array) -> None:
    """Add the fine residual to the coarse source. An odd last cell has no partner."""
    nx, nz, ny = counts(fine.source)
    residual = fine.plane
    for i in range(nx):
        parent = i // 2 if halve_x else i
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                residual[in_plane(c)] = fine.source[c] + laplacian(fine.poisson, fine.potential, c)
        for k in range(nz):
            if halve_y:
                for j in range((ny + 1) // 2):
                    first = cell(i, k, 2 * j)
                    pair = residual[in_plane(first)] + residual[in_plane(step(first, NORTH))]
                    coarse_source[cell(parent, k, j)] += pair
            else:
                for j in range(ny):
                    coarse_source[cell(parent, k, j)] += residual[in_plane(cell(i, k, j))]


@inline
def _towards(poisson: Array, potential: Array, c: Cell, side: Side, weight: Real) -> Real:
    change = weight * difference(potential, c, side)
    return change if poisson[face(c, side)] > ZERO else ZERO


@kernel
def prolong(coarse: Level, halve_x: bool, halve_y: bool, weights: Array, fine: Array) -> None:
    """Add the coarse potential to the fine one, linearly but never through a closed face.

    `weights` interpolates from each plane's parent towards the parent's nearer neighbour.
    """
    nx, nz, ny = counts(fine)
    poisson, potential, middle = coarse.poisson, coarse.potential, coarse.plane
    parents = counts(potential)[2]
    for i in range(nx):
        parent = i // 2 if halve_x else i
        side = EAST if i % 2 else WEST
        for k in range(nz):
            for j in range(parents):
                c = cell(parent, k, j)
                along = _towards(poisson.x, potential, c, side, weights[i])
                middle[in_plane(c)] = potential[c] + along
        for k in range(nz):
            pairs = ny // 2 if halve_y else 0
            for j in range(pairs):
                c, first = cell(parent, k, j), cell(i, k, 2 * j)
                south = middle[in_plane(c)] + _towards(poisson.y, potential, c, SOUTH, QUARTER)
                north = middle[in_plane(c)] + _towards(poisson.y, potential, c, NORTH, QUARTER)
                fine[first] += south
                fine[step(first, NORTH)] += north
            for j in range(pairs, parents):
                fine[cell(i, k, pairs + j)] += middle[in_plane(cell(parent, k, j))]
