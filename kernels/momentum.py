"""Momentum: the net force on a cell, and the steady sweep that turns it into an increment.

    force = convection + ∇·(ν ∇u) V + (∇uᵀ·∇ν) V − ∇p V

The third term is the transposed half of the full stress, ∇·(ν ∇uᵀ), for a flow with no divergence.
"""

from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import Cell, Vector, cell, counts, unless
from kazashio.kernels.jit import ONE, ZERO, Array, Real, align_stack, inline, kernel
from kazashio.kernels.lines import advance, drift, row_of, substitute
from kazashio.kernels.metrics import Mesh, gradient, volume
from kazashio.kernels.projection import pressure_gradient
from kazashio.kernels.transport import Faces, Scheme, convection, diffusion, faces_of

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
def momentum_gain(
    mesh: Mesh, motion: Motion, c: Cell, faces: Faces, scheme: Scheme
) -> tuple[Real, Real, Real]:
    """All of the force but the pressure's."""
    u, v, w = motion.velocity
    stress = _transposed_stress(mesh, motion, c)
    return (
        convection(u, mesh.flags, c, faces, scheme) + diffusion(u, c, faces) + stress[0],
        convection(v, mesh.flags, c, faces, scheme) + diffusion(v, c, faces) + stress[1],
        convection(w, mesh.flags, c, faces, scheme) + diffusion(w, c, faces) + stress[2],
    )


@kernel
def sweep_momentum(
    mesh: Mesh,
    motion: Motion,
    time_step: Real,
    drag: Array,
    ratios: Array,
    rows: Vector,
    change: Vector,
) -> None:
    """`change` comes in as the forces of walls and bodies, and leaves as the velocity's increment.

    `drag` is how fast those forces fall as the velocity grows. It is cleared for the next use.
    """
    align_stack()
    nx, nz, ny = counts(drag)
    rate = ONE / time_step
    for i in range(nx):
        swept = ONE if i else ZERO  # the plane before the first belongs to another sweep
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                faces = faces_of(mesh, motion.flux, motion.viscosity, c)
                gain = momentum_gain(mesh, motion, c, faces, THIRD_ORDER_UPWIND)
                push = pressure_gradient(mesh, motion.links, motion.pressure, c)
                size = volume(mesh, c)
                row = row_of(ratios, c, faces, rate * size + drag[c], ONE, swept, ONE)
                advance(change.x, c, row, change.x[c] + gain[0] - size * push[0])
                advance(change.y, c, row, change.y[c] + gain[1] - size * push[1])
                advance(change.z, c, row, change.z[c] + gain[2] - size * push[2])
                drag[c] = ZERO
        substitute(change.x, ratios, i)
        substitute(change.y, ratios, i)
        substitute(change.z, ratios, i)
        if i:
            drift(mesh, motion.flux, rate, rows, change, i - 1)
    drift(mesh, motion.flux, rate, rows, change, nx - 1)
