"""Vertical line solves for increments, a whole plane of lines at a time (the Thomas algorithm).

    diagonal·δ = rhs + upstream·δ_west + below·δ_below + above·δ_above

The sweep runs downstream, so δ_west is known. The increments to the east, south and north are not,
and leaving them out acts as a heavy inertia where diffusion is strong. So their diffusive terms
take the increments of the plane upstream instead, smoothed across the flow to stay stable.

Their convective terms stay explicit, so backflow and cross-flow would make waves grow. A
Lax–Wendroff term prevents that: it convects the increments by half a step.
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
    difference,
    in_plane,
    step,
)
from kazashio.kernels.jit import HALF, ONE, ZERO, Array, Real, inline, inline_loops
from kazashio.kernels.metrics import INVERSE_STEP_FACTOR, Mesh, in_x, volume
from kazashio.kernels.planes import FaceValues, slot

_UPSTREAM_WEIGHT = np.float32(0.95)  # of the plane upstream, as a guess at the neighbours
_LATERAL_MARGIN = np.float32(1.3)  # at 1, an odd-even mode across the flow would never decay


class Row(NamedTuple):
    """One cell's equation after elimination of the cell below, with a unit diagonal."""

    scale: Real
    upstream: Real
    upstream_south: Real
    upstream_north: Real
    below: Real


@inline
def inflows_of(flux: Vector, c: Cell) -> FaceValues:
    return FaceValues(
        max(flux.x[c], ZERO),
        max(-flux.x[step(c, EAST)], ZERO),
        max(flux.y[c], ZERO),
        max(-flux.y[step(c, NORTH)], ZERO),
        max(flux.z[c], ZERO),
        max(-flux.z[step(c, ABOVE)], ZERO),
    )


@inline
def inertia(mesh: Mesh, c: Cell, rate: Real) -> Real:
    """The cell's volume over its own step. `rate` is the inverse step of the smallest cells."""
    return rate * volume(mesh, c) * in_x(mesh, INVERSE_STEP_FACTOR, c)


@inline
def eliminate(ratios: Array, c: Cell, diagonal: Real, below: Real, above: Real) -> Real:
    """`diagonal` leaves out the two vertical coefficients. Returns the inverse of the pivot."""
    scale = ONE / (diagonal + above + below * (ONE - ratios[in_plane(step(c, BELOW))]))
    ratios[in_plane(c)] = above * scale
    return scale


@inline
def row_of(
    ratios: Array,
    c: Cell,
    faces: tuple[FaceValues, FaceValues],
    diagonal: Real,
    diffusivity: Real,
    swept: Real,
    free: Real,
) -> Row:
    """With first-order upwind convection, from the `faces`' inflows and conductances.

    `swept` is 0 in a sweep's first plane, and `free` is 0 for a cell whose value is fixed.
    """
    inflow, conductance = faces
    below = free * (inflow.below + diffusivity * conductance.below)
    above = free * (inflow.above + diffusivity * conductance.above)
    lateral = conductance.west + conductance.east
    lateral += _LATERAL_MARGIN * (conductance.south + conductance.north)
    diagonal += inflow.west + inflow.east + inflow.south + inflow.north + diffusivity * lateral
    scale = eliminate(ratios, c, diagonal, below, above)
    lateral_weight = HALF * _LATERAL_MARGIN * _UPSTREAM_WEIGHT * diffusivity * free * swept
    south, north = lateral_weight * conductance.south, lateral_weight * conductance.north
    upstream = inflow.west + diffusivity * (conductance.west + _UPSTREAM_WEIGHT * conductance.east)
    return Row(scale, free * swept * upstream + south + north, south, north, below)


@inline
def forward_substitute(increments: Array, c: Cell, row: Row, rhs: Real) -> None:
    here, west = slot(increments, c), slot(increments, step(c, WEST))
    rhs += row.upstream * increments[west] + row.below * increments[step(here, BELOW)]
    rhs += row.upstream_south * increments[step(west, SOUTH)]
    rhs += row.upstream_north * increments[step(west, NORTH)]
    increments[here] = row.scale * rhs


@inline_loops
def back_substitute(
    increments: tuple[Array, ...], ratios: Array, foot: Cell, nz: int, ny: int
) -> None:
    """Down the lines of the plane that holds `foot`, for fields with the same ratios."""
    for k in range(nz - 2, -1, -1):
        for j in range(ny):
            c = (foot[0], *in_plane(cell(0, k, j)))
            for n in range(len(increments)):
                increments[n][c] += ratios[in_plane(c)] * increments[n][step(c, ABOVE)]


@inline
def lax_wendroff_weights(
    mesh: Mesh, flux: Vector, c: Cell, rate: Real, has_east: Real
) -> tuple[Real, Real, Real]:
    inflow = inflows_of(flux, c)
    east = has_east * inflow.east
    half = HALF / (inertia(mesh, c, rate) + east + inflow.south + inflow.north)
    return half * east, half * inflow.south, half * inflow.north


@inline
def lax_wendroff(increments: Array, c: Cell, weights: tuple[Real, Real, Real]) -> Real:
    """For a cell whose neighbour to the east is solved."""
    here = slot(increments, c)
    east = increments[slot(increments, step(c, EAST))] - increments[here]
    south, north = difference(increments, here, SOUTH), difference(increments, here, NORTH)
    return increments[here] + weights[0] * east + weights[1] * south + weights[2] * north
