"""Vertical line solves for increments, a whole plane of lines at a time (the Thomas algorithm).

    diagonal·δ = gain + upstream·δ_west + below·δ_below + above·δ_above

The sweep runs downstream, so δ_west is known. The other neighbours' increments are left out.
"""

from typing import NamedTuple

from kazashio.kernels.cells import ABOVE, BELOW, WEST, Cell, cell, counts, in_plane, step
from kazashio.kernels.jit import ONE, Array, Real, inline
from kazashio.kernels.transport import Face, Faces, inflow


class Row(NamedTuple):
    """One cell's equation after elimination of the cell below, with a unit diagonal."""

    scale: Real
    upstream: Real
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
def eliminate(ratios: Array, c: Cell, own: Real, upstream: Real, below: Real, above: Real) -> Row:
    """`own` is the diagonal less the two vertical links. Keeps the ratio to the cell above."""
    scale = ONE / (own + above + below * (ONE - ratios[in_plane(step(c, BELOW))]))
    ratios[in_plane(c)] = above * scale
    return Row(scale, upstream, below)


@inline
def advance(change: Array, c: Cell, row: Row, gain: Real) -> None:
    known = row.upstream * change[step(c, WEST)] + row.below * change[step(c, BELOW)]
    change[c] = row.scale * (gain + known)


@inline
def substitute(change: Array, ratios: Array, i: int) -> None:
    _, nz, ny = counts(change)
    for k in range(nz - 2, -1, -1):
        for j in range(ny):
            c = cell(i, k, j)
            change[c] += ratios[in_plane(c)] * change[step(c, ABOVE)]
