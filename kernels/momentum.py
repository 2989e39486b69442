"""Momentum: the net force on a cell, and the steady sweep that turns it into an increment.

    force = convection + ∇·(ν ∇u) V + (∇uᵀ·∇ν) V − ∇p V

The third term is the transposed half of the full stress, ∇·(ν ∇uᵀ), for a flow with no divergence.
"""

from typing import NamedTuple

import numpy as np

from kazashio.kernels.cells import (
    BELOW,
    SOUTH,
    WEST,
    Cell,
    Side,
    Vector,
    axis_of,
    cell,
    counts,
    in_plane,
    unless,
)
from kazashio.kernels.jit import ONE, ZERO, Array, Real, align_stack, inline, inline_loops, kernel
from kazashio.kernels.lines import advance, drift_shares, drifted, inflows_of, row_of, substitute
from kazashio.kernels.metrics import Mesh, gradient, volume
from kazashio.kernels.planes import PlaneBuffers, around, net_gain, new_faces, slot
from kazashio.kernels.projection import net_outflow, pressure_gradient
from kazashio.kernels.transport import (
    Face,
    Scheme,
    convection,
    cross_diffusion,
    face_of,
    straight_diffusion,
)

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
def _loss(mesh: Mesh, f: Array, c: Cell, face: Face, scheme: Scheme) -> Real:
    diffused = straight_diffusion(f, c, face) + cross_diffusion(f, c, face)
    return convection(f, mesh.flags, c, face, scheme) + diffused


@inline_loops
def _cross_faces(
    mesh: Mesh, motion: Motion, scheme: Scheme, window: PlaneBuffers, i: int, low: Side
) -> None:
    axis, (u, v, w), losses = axis_of(low), motion.velocity, window.losses
    flux, conductance = motion.flux[axis], window.conductances[axis]
    lost_u, lost_v, lost_w = losses[0][axis], losses[1][axis], losses[2][axis]
    for k in range(counts(u)[1] - low.dk):
        for j in range(counts(u)[2] - low.dj):
            c = cell(i, k, j)
            face, kept = face_of(mesh, flux, motion.viscosity, c, low), slot(conductance, c)
            conductance[kept] = face.conductance
            lost_u[kept] = _loss(mesh, u, c, face, scheme)
            lost_v[kept] = _loss(mesh, v, c, face, scheme)
            lost_w[kept] = _loss(mesh, w, c, face, scheme)


@inline_loops
def momentum_gain(mesh: Mesh, motion: Motion, scheme: Scheme, window: PlaneBuffers, i: int) -> None:
    """All of the force on one plane but the pressure's, into `window.gain`."""
    for plane in new_faces(i):
        _cross_faces(mesh, motion, scheme, window, plane, WEST)
    _cross_faces(mesh, motion, scheme, window, i, BELOW)
    _cross_faces(mesh, motion, scheme, window, i, SOUTH)
    (u, v, w), gain, losses = motion.velocity, window.gain, window.losses
    for k in range(counts(u)[1]):
        for j in range(counts(u)[2]):
            c = cell(i, k, j)
            stress, outflow = _transposed_stress(mesh, motion, c), net_outflow(motion.flux, c)
            gain.x[in_plane(c)] = net_gain(losses[0], c) + outflow * u[c] + stress[0]
            gain.y[in_plane(c)] = net_gain(losses[1], c) + outflow * v[c] + stress[1]
            gain.z[in_plane(c)] = net_gain(losses[2], c) + outflow * w[c] + stress[2]


@inline_loops
def _solve_plane(
    mesh: Mesh,
    motion: Motion,
    rate: Real,
    drag: Array,
    window: PlaneBuffers,
    forces: Vector,
    i: int,
) -> None:
    _, nz, ny = counts(drag)
    gain, solved, ratios = window.gain, window.solved, window.ratios[0]
    swept = ONE if i else ZERO  # the plane before the first belongs to another sweep
    momentum_gain(mesh, motion, THIRD_ORDER_UPWIND, window, i)
    for k in range(nz):
        for j in range(ny):
            c = cell(i, k, j)
            faces = inflows_of(motion.flux, c), around(window.conductances, c)
            push, size = pressure_gradient(mesh, motion.links, motion.pressure, c), volume(mesh, c)
            row = row_of(ratios, c, faces, rate * size + drag[c], ONE, swept, ONE)
            advance(solved.x, c, row, forces.x[c] + gain.x[in_plane(c)] - size * push[0])
            advance(solved.y, c, row, forces.y[c] + gain.y[in_plane(c)] - size * push[1])
            advance(solved.z, c, row, forces.z[c] + gain.z[in_plane(c)] - size * push[2])
            drag[c] = ZERO
    substitute(solved, ratios, slot(solved.x, cell(i, 0, 0)), nz, ny)


@kernel
def sweep_momentum(
    mesh: Mesh, motion: Motion, time_step: Real, drag: Array, window: PlaneBuffers, change: Vector
) -> None:
    """`change` comes in as the forces of walls and bodies, and leaves as the velocity's increment.

    `drag` is how fast those forces fall as the velocity grows. It is cleared for the next use.
    """
    align_stack()
    nx, nz, ny = counts(drag)
    rate = ONE / time_step
    for i in range(nx + 1):
        if i < nx:
            _solve_plane(mesh, motion, rate, drag, window, change, i)
        for k in range(nz if i else 0):
            for j in range(ny):
                c = cell(i - 1, k, j)
                shares = drift_shares(mesh, motion.flux, c, rate, ONE if i < nx else ZERO)
                change.x[c] = drifted(window.solved.x, c, shares)
                change.y[c] = drifted(window.solved.y, c, shares)
                change.z[c] = drifted(window.solved.z, c, shares)
