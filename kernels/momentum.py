"""Momentum: the net force on a cell, and the steady sweep that turns it into an increment.

    force = convection + ∇·(ν ∇u) V + (∇uᵀ·∇ν) V − ∇p V

The third term is the transposed half of the full stress, ∇·(ν ∇uᵀ), for a flow with no divergence.
Each term has its own loop over a plane: one loop for all would not fit the vector registers.
"""

from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import Cell, Vector, cell, counts, in_plane, unless
from kazashio.kernels.jit import ONE, ZERO, Array, Real, align_stack, inline, kernel
from kazashio.kernels.lines import Planes, advance, drift, row_of, substitute
from kazashio.kernels.metrics import Mesh, gradient, volume
from kazashio.kernels.projection import pressure_gradient
from kazashio.kernels.transport import Scheme, convection, diffusion, faces_of

THIRD_ORDER_UPWIND = Scheme(near=np.float32(1 / 12), far=ZERO, damping=np.float32(1 / 12))
ANY_FLAG = 255


class Motion(NamedTuple):
    velocity: Vector
    pressure: Array
    viscosity: Array  # molecular plus turbulent
    flux: Vector  # volume flux through the faces
    links: Vector  # the pressure operator's weights; zero where the flux is fixed


@inline
def _transposed_stress(mesh: Mesh, motion: Motion, c: Cell) -> tuple[Real, Real, Real]:
    du = gradient(mesh, motion.velocity.x, c)
    dv = gradient(mesh, motion.velocity.y, c)
    dw = gradient(mesh, motion.velocity.z, c)
    dn = gradient(mesh, motion.viscosity, c)
    size = unless(mesh.flags[c], ANY_FLAG, volume(mesh, c))  # at a wall, its law gives the stress
    return (
        size * (du[0] * dn[0] + dv[0] * dn[1] + dw[0] * dn[2]),
        size * (du[1] * dn[0] + dv[1] * dn[1] + dw[1] * dn[2]),
        size * (du[2] * dn[0] + dv[2] * dn[1] + dw[2] * dn[2]),
    )


@inline
def momentum_gain(mesh: Mesh, motion: Motion, scheme: Scheme, i: int, gain: Vector) -> None:
    """All of the force on one plane but the pressure's."""
    u, v, w = motion.velocity
    _, nz, ny = counts(u)
    for k in range(nz):
        for j in range(ny):
            c = cell(i, k, j)
            faces = faces_of(mesh, motion.flux, motion.viscosity, c)
            gain.x[in_plane(c)] = convection(u, mesh.flags, c, faces, scheme)
            gain.y[in_plane(c)] = convection(v, mesh.flags, c, faces, scheme)
            gain.z[in_plane(c)] = convection(w, mesh.flags, c, faces, scheme)
    for k in range(nz):
        for j in range(ny):
            c = cell(i, k, j)
            faces = faces_of(mesh, motion.flux, motion.viscosity, c)
            stress = _transposed_stress(mesh, motion, c)
            gain.x[in_plane(c)] += diffusion(u, c, faces) + stress[0]
            gain.y[in_plane(c)] += diffusion(v, c, faces) + stress[1]
            gain.z[in_plane(c)] += diffusion(w, c, faces) + stress[2]


@kernel
def sweep_momentum(
    mesh: Mesh, motion: Motion, time_step: Real, drag: Array, planes: Planes, change: Vector
) -> None:
    """`change` comes in as the forces of walls and bodies, and leaves as the velocity's increment.

    `drag` is how fast those forces fall as the velocity grows. It is cleared for the next use.
    """
    align_stack()
    nx, nz, ny = counts(drag)
    rate, gain = ONE / time_step, planes.gain
    for i in range(nx):
        swept = ONE if i else ZERO  # the plane before the first belongs to another sweep
        momentum_gain(mesh, motion, THIRD_ORDER_UPWIND, i, gain)
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                faces = faces_of(mesh, motion.flux, motion.viscosity, c)
                push = pressure_gradient(mesh, motion.links, motion.pressure, c)
                size, here = volume(mesh, c), in_plane(c)
                row = row_of(planes.ratios, c, faces, rate * size + drag[c], ONE, swept, ONE)
                advance(change.x, c, row, change.x[c] + gain.x[here] - size * push[0])
                advance(change.y, c, row, change.y[c] + gain.y[here] - size * push[1])
                advance(change.z, c, row, change.z[c] + gain.z[here] - size * push[2])
                drag[c] = ZERO
        substitute(change, planes.ratios, i)
        if i:
            drift(mesh, motion.flux, rate, gain, change, i - 1)
    drift(mesh, motion.flux, rate, gain, change, nx - 1)
