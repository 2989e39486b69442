"""Multigrid for the pressure's potential φ, coarsening only in plan.

    Σ faces link·(φ − φ_neighbour) = source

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
    face,
    in_plane,
    rise,
    step,
)
from kazashio.kernels.jit import ONE, QUARTER, ZERO, Array, Real, inline, inline_loops, kernel

LAG = np.float32(0.125)


class Level(NamedTuple):
    links: Vector
    inverse_pivots: Array
    potential: Array
    source: Array
    plane: Array  # scratch


@kernel
def factorise(level: Level, leaks: Array) -> None:
    """Eliminate up each line once. `leaks` is float64 scratch for a plane.

    A pivot is the link above plus what leaks away sideways and below. Summed so, nothing cancels,
    and a line that leaks nowhere gets an exact zero: its top value is then pinned.
    """
    links = level.links
    nx, nz, ny = counts(level.source)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                below, leak_below = np.float64(links.z[c]), leaks[in_plane(step(c, BELOW))]
                passed_on = below * leak_below / max(below + leak_below, 1e-300)
                leak = below if k == 0 else passed_on
                leak += links.x[c] + links.x[step(c, EAST)]
                leak += (1.0 + LAG) * (links.y[c] + links.y[step(c, NORTH)])
                leaks[in_plane(c)] = leak
                pivot = leak + links.z[step(c, ABOVE)]
                level.inverse_pivots[c] = 1.0 / pivot if pivot > 0 else 0.0


@inline_loops
def _substitute(level: Level, i: int) -> None:
    links, inverse_pivots, potential, _, eliminated = level
    _, nz, ny = counts(potential)
    for k in range(nz - 1, -1, -1):
        for j in range(ny):
            c = cell(i, k, j)
            above = step(c, ABOVE)
            ratio = links.z[above] * inverse_pivots[c]
            potential[c] = eliminated[in_plane(c)] + ratio * potential[above]


@kernel
def smooth_from_zero(level: Level) -> None:
    """Downstream, so only the plane to the west has a potential yet."""
    links, inverse_pivots, potential, source, eliminated = level
    nx, nz, ny = counts(source)
    for i in range(nx):
        swept = ONE if i else ZERO
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                eliminated[in_plane(c)] = inverse_pivots[c] * (
                    source[c]
                    + swept * links.x[c] * potential[step(c, WEST)]
                    + links.z[c] * eliminated[in_plane(step(c, BELOW))]
                )
        _substitute(level, i)


@kernel
def smooth(level: Level) -> None:
    """Upstream, which makes the cycle symmetric."""
    links, inverse_pivots, potential, source, eliminated = level
    nx, nz, ny = counts(source)
    for i in range(nx - 1, -1, -1):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                lagged = LAG * potential[c]
                eliminated[in_plane(c)] = inverse_pivots[c] * (
                    source[c]
                    + links.x[c] * potential[step(c, WEST)]
                    + links.x[step(c, EAST)] * potential[step(c, EAST)]
                    + links.y[c] * (potential[step(c, SOUTH)] + lagged)
                    + links.y[step(c, NORTH)] * (potential[step(c, NORTH)] + lagged)
                    + links.z[c] * eliminated[in_plane(step(c, BELOW))]
                )
        _substitute(level, i)


@inline
def _gain(links: Array, potential: Array, c: Cell, side: Side) -> Real:
    return links[face(c, side)] * rise(potential, c, side)


@inline
def laplacian(links: Vector, potential: Array, c: Cell) -> Real:
    return (
        _gain(links.x, potential, c, WEST)
        + _gain(links.x, potential, c, EAST)
        + _gain(links.y, potential, c, SOUTH)
        + _gain(links.y, potential, c, NORTH)
        + _gain(links.z, potential, c, BELOW)
        + _gain(links.z, potential, c, ABOVE)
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
                residual[in_plane(c)] = fine.source[c] + laplacian(fine.links, fine.potential, c)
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
def _towards(links: Array, potential: Array, c: Cell, side: Side, lean: Real) -> Real:
    change = lean * rise(potential, c, side)
    return change if links[face(c, side)] > ZERO else ZERO


@kernel
def prolong(coarse: Level, halve_x: bool, halve_y: bool, leans: Array, fine: Array) -> None:
    """Add the coarse potential to the fine one, linearly but never through a closed face.

    `leans` is the share of the way from each plane's parent to the parent's nearer neighbour.
    """
    nx, nz, ny = counts(fine)
    links, potential, middle = coarse.links, coarse.potential, coarse.plane
    parents = counts(potential)[2]
    for i in range(nx):
        parent = i // 2 if halve_x else i
        side = EAST if i % 2 else WEST
        for k in range(nz):
            for j in range(parents):
                c = cell(parent, k, j)
                middle[in_plane(c)] = potential[c] + _towards(links.x, potential, c, side, leans[i])
        for k in range(nz):
            pairs = ny // 2 if halve_y else 0
            for j in range(pairs):
                c, first = cell(parent, k, j), cell(i, k, 2 * j)
                south = middle[in_plane(c)] + _towards(links.y, potential, c, SOUTH, QUARTER)
                north = middle[in_plane(c)] + _towards(links.y, potential, c, NORTH, QUARTER)
                fine[first] += south
                fine[step(first, NORTH)] += north
            for j in range(pairs, parents):
                fine[cell(i, k, pairs + j)] += middle[in_plane(cell(parent, k, j))]
