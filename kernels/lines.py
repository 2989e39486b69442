"""Vertical line solves for increments, a whole plane of lines at a time (the Thomas algorithm).

    diagonal·δ = gain + upstream·δ_west + below·δ_below + above·δ_above

The sweep runs downstream, so δ_west is known. The increments to the east, south and north are not,
and leaving them out acts as a heavy inertia where diffusion is strong. So their diffusive links
take the increments of the plane upstream instead, smoothed across the flow to stay stable.

Their convective links stay explicit, so backflow and cross-flow would make waves grow. `drifted`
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
    in_plane,
    rise,
    step,
)
from kazashio.kernels.jit import HALF, ONE, ZERO, Array, Real, inline, inline_loops
from kazashio.kernels.metrics import Mesh, volume
from kazashio.kernels.planes import Around, slot

_TRUST = np.float32(0.95)  # in the plane upstream as a guess at the neighbours
_MARGIN = np.float32(1.3)  # on the links across the flow; at 1, their zigzag would never fade


class Row(NamedTuple):
    """One cell's equation after elimination of the cell below, with a unit diagonal."""

    scale: Real
    upstream: Real
    upstream_south: Real
    upstream_north: Real
    below: Real


@inline
def inflows_of(flux: Vector, c: Cell) -> Around:
    return Around(
        max(flux.x[c], ZERO),
        max(-flux.x[step(c, EAST)], ZERO),
        max(flux.y[c], ZERO),
        max(-flux.y[step(c, NORTH)], ZERO),
        max(flux.z[c], ZERO),
        max(-flux.z[step(c, ABOVE)], ZERO),
    )


@inline
def eliminate(ratios: Array, c: Cell, own: Real, below: Real, above: Real) -> Real:
    """`own` is the diagonal less the two vertical links. Returns the inverse of the pivot."""
    scale = ONE / (own + above + below * (ONE - ratios[in_plane(step(c, BELOW))]))
    ratios[in_plane(c)] = above * scale
    return scale


@inline
def row_of(
    ratios: Array,
    c: Cell,
    faces: tuple[Around, Around],
    own: Real,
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
    upright = conductance.west + conductance.east
    upright += _MARGIN * (conductance.south + conductance.north)
    own += inflow.west + inflow.east + inflow.south + inflow.north + diffusivity * upright
    scale = eliminate(ratios, c, own, below, above)
    share = HALF * _MARGIN * _TRUST * diffusivity * free * swept
    south, north = share * conductance.south, share * conductance.north
    upstream = inflow.west + diffusivity * (conductance.west + _TRUST * conductance.east)
    return Row(scale, free * swept * upstream + south + north, south, north, below)


@inline
def advance(solved: Array, c: Cell, row: Row, gain: Real) -> None:
    here, west = slot(solved, c), slot(solved, step(c, WEST))
    gain += row.upstream * solved[west] + row.below * solved[step(here, BELOW)]
    gain += row.upstream_south * solved[step(west, SOUTH)]
    gain += row.upstream_north * solved[step(west, NORTH)]
    solved[here] = row.scale * gain


@inline_loops
def substitute(solved: tuple[Array, ...], ratios: Array, foot: Cell, nz: int, ny: int) -> None:
    """Back down the lines of the plane that holds `foot`, for fields that share their ratios."""
    for k in range(nz - 2, -1, -1):
        for j in range(ny):
            c = (foot[0], *in_plane(cell(0, k, j)))
            for n in range(len(solved)):
                solved[n][c] += ratios[in_plane(c)] * solved[n][step(c, ABOVE)]


@inline
def drift_shares(
    mesh: Mesh, flux: Vector, c: Cell, rate: Real, has_east: Real
) -> tuple[Real, Real, Real]:
    inflow = inflows_of(flux, c)
    east = has_east * inflow.east
    half = HALF / (rate * volume(mesh, c) + east + inflow.south + inflow.north)
    return half * east, half * inflow.south, half * inflow.north


@inline
def drifted(solved: Array, c: Cell, shares: tuple[Real, Real, Real]) -> Real:
    """For a cell whose neighbour to the east is solved."""
    here = slot(solved, c)
    east = solved[slot(solved, step(c, EAST))] - solved[here]
    south, north = rise(solved, here, SOUTH), rise(solved, here, NORTH)
    return solved[here] + shares[0] * east + shares[1] * south + shares[2] * north
