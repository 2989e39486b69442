"""Vertical line solves for increments, a whole plane of lines at a time (the Thomas algorithm).

    diagonal·δ = gain + upstream·δ_west + below·δ_below + above·δ_above

The sweep runs downstream, so δ_west is known. The increments to the east, south and north are not,
and leaving them out acts as a heavy inertia where diffusion is strong. So their diffusive links
take the increments of the plane upstream instead, smoothed across the flow to stay stable.

Their convective links stay explicit, so backflow and cross-flow would make waves grow. `drift`
cures that as Lax and Wendroff's term does: it moves the increments on by half a step's travel.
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
    Vector,
    cell,
    counts,
    in_plane,
    rise,
    step,
)
from kazashio.kernels.jit import HALF, ONE, ZERO, Array, Real, inline
from kazashio.kernels.metrics import Mesh, volume
from kazashio.kernels.transport import Face, Faces, inflow

_TRUST = np.float32(0.95)  # in the plane upstream as a guess at the neighbours
_MARGIN = np.float32(1.3)  # on the links across the flow; at 1, their zigzag would never fade


class Planes(NamedTuple):
    """Scratch, [k, j], with ghosts that stay zero."""

    gain: Vector
    ratios: Array
    other_ratios: Array


class Row(NamedTuple):
    """One cell's equation after elimination of the cell below, with a unit diagonal."""

    scale: Real
    upstream: Real
    upstream_south: Real
    upstream_north: Real
    below: Real


@inline
def link(own: Face, diffusivity: Real) -> Real:
    """A neighbour's weight with first-order upwind convection."""
    return inflow(own) + diffusivity * own.conductance


@inline
def upright_links(faces: Faces, diffusivity: Real) -> Real:
    return (
        link(faces.west, diffusivity)
        + link(faces.east, diffusivity)
        + link(faces.south, diffusivity)
        + link(faces.north, diffusivity)
    )


@inline
def eliminate(ratios: Array, c: Cell, own: Real, below: Real, above: Real) -> Real:
    """`own` is the diagonal less the two vertical links. Returns the inverse of the pivot."""
    scale = ONE / (own + above + below * (ONE - ratios[in_plane(step(c, BELOW))]))
    ratios[in_plane(c)] = above * scale
    return scale


@inline
def row_of(
    ratios: Array, c: Cell, faces: Faces, own: Real, diffusivity: Real, swept: Real, free: Real
) -> Row:
    """`swept` is 0 in a sweep's first plane, and `free` is 0 for a cell whose value is fixed."""
    below, above = free * link(faces.below, diffusivity), free * link(faces.above, diffusivity)
    sideways = (_MARGIN - ONE) * diffusivity * (faces.south.conductance + faces.north.conductance)
    scale = eliminate(ratios, c, own + sideways + upright_links(faces, diffusivity), below, above)
    trust = _TRUST * diffusivity * free * swept
    share = HALF * _MARGIN * trust
    south, north = share * faces.south.conductance, share * faces.north.conductance
    upstream = free * swept * link(faces.west, diffusivity) + trust * faces.east.conductance
    return Row(scale, upstream + south + north, south, north, below)


@inline
def advance(change: Array, c: Cell, row: Row, gain: Real) -> None:
    west = step(c, WEST)
    gain += row.upstream * change[west] + row.below * change[step(c, BELOW)]
    gain += row.upstream_south * change[step(west, SOUTH)]
    gain += row.upstream_north * change[step(west, NORTH)]
    change[c] = row.scale * gain


@inline
def substitute(change: tuple[Array, ...], ratios: Array, i: int) -> None:
    """Back down the lines, for fields that share their ratios."""
    _, nz, ny = counts(change[0])
    for k in range(nz - 2, -1, -1):
        for j in range(ny):
            c = cell(i, k, j)
            for n in range(len(change)):
                change[n][c] += ratios[in_plane(c)] * change[n][step(c, ABOVE)]


@inline
def _drifted(change: Array, c: Cell, shares: tuple[Real, Real, Real]) -> Real:
    east, south, north = rise(change, c, EAST), rise(change, c, SOUTH), rise(change, c, NORTH)
    return change[c] + shares[0] * east + shares[1] * south + shares[2] * north


@inline
def drift(
    mesh: Mesh, flux: Vector, rate: Real, scratch: Vector, change: tuple[Array, ...], i: int
) -> None:
    """For a plane whose neighbour to the east is solved."""
    nx, nz, ny = counts(change[0])
    has_east = ONE if i + 1 < nx else ZERO
    for k in range(nz):
        for j in range(ny):
            c = cell(i, k, j)
            east = has_east * max(-flux.x[step(c, EAST)], ZERO)
            south, north = max(flux.y[c], ZERO), max(-flux.y[step(c, NORTH)], ZERO)
            half = HALF / (rate * volume(mesh, c) + east + south + north)
            shares = half * east, half * south, half * north
            for n in range(len(change)):
                scratch[n][in_plane(c)] = _drifted(change[n], c, shares)
    for k in range(nz):
        for j in range(ny):
            c = cell(i, k, j)
            for n in range(len(change)):
                change[n][c] = scratch[n][in_plane(c)]
