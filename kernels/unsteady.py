"""One Runge–Kutta stage of momentum, and the CFL number that limits the step.

With N the explicit terms, and I the pressure, the source terms and the vertical diffusion,

    (V − (γ + ζ)/2 · ∂I/∂u) δu = γ N + ζ N_last + (γ + ζ) I,

where γ and ζ are the stage's fractions of the step. That is Crank–Nicolson for the stiff terms.
"""

from kazashio.kernels import metrics as m
from kazashio.kernels.cells import (
    ABOVE,
    BELOW,
    EAST,
    NORTH,
    SOLID,
    Cell,
    Vector,
    cell,
    counts,
    difference,
    in_plane,
    step,
    unless,
)
from kazashio.kernels.jit import HALF, TWO, ZERO, Array, Real, align_stack, inline, kernel
from kazashio.kernels.lines import back_substitute, eliminate
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import MomentumFields, momentum_rhs
from kazashio.kernels.planes import FaceValues, MomentumBuffers, face_values
from kazashio.kernels.projection import pressure_gradient
from kazashio.kernels.transport import Scheme


@inline
def _stage_rhs(
    f: Array, last: Array, c: Cell, conductance: FaceValues, rhs: Real, weights: tuple[Real, Real]
) -> Real:
    """The stage's part of `rhs`, whose explicit part is kept for the next stage."""
    vertical = conductance.below * difference(f, c, BELOW)
    vertical += conductance.above * difference(f, c, ABOVE)
    staged = weights[0] * rhs + weights[1] * (last[c] + vertical)
    last[c] = rhs - vertical
    return staged


@kernel
def advance_momentum(
    mesh: Mesh,
    motion: MomentumFields,
    scheme: Scheme,
    weights: tuple[Real, Real],
    implicit_source: Array,
    buffers: MomentumBuffers,
    last: Vector,
    force: Vector,
) -> None:
    """Overwrites `force` with the increment, and clears `implicit_source`, as the sweep does."""
    align_stack()
    increment = force  # a cell is written after its force has been read
    nx, nz, ny = counts(implicit_source)
    u, v, w = motion.velocity
    stage_step = weights[0] + weights[1]
    half_step, rhs, ratios = HALF * stage_step, buffers.rhs, buffers.ratios
    for i in range(nx):
        momentum_rhs(mesh, motion, scheme, buffers, i)
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                cell_volume, conductance = m.volume(mesh, c), face_values(buffers.conductances, c)
                grad_p = pressure_gradient(mesh, motion.poisson, motion.pressure, c)
                x = _stage_rhs(u, last.x, c, conductance, rhs.x[in_plane(c)], weights)
                y = _stage_rhs(v, last.y, c, conductance, rhs.y[in_plane(c)], weights)
                z = _stage_rhs(w, last.z, c, conductance, rhs.z[in_plane(c)], weights)
                x += stage_step * (force.x[c] - cell_volume * grad_p[0])
                y += stage_step * (force.y[c] - cell_volume * grad_p[1])
                z += stage_step * (force.z[c] - cell_volume * grad_p[2])
                below, above = half_step * conductance.below, half_step * conductance.above
                diagonal = cell_volume + half_step * implicit_source[c]
                scale = eliminate(ratios, c, diagonal, below, above)
                under = step(c, BELOW)
                increment.x[c] = scale * (x + below * increment.x[under])
                increment.y[c] = scale * (y + below * increment.y[under])
                increment.z[c] = scale * (z + below * increment.z[under])
                implicit_source[c] = ZERO
        back_substitute(increment, ratios, cell(i, 0, 0), nz, ny)


@kernel
def fastest_rate(
    mesh: Mesh, flux: Vector, viscosity: Array, diffusion_factor: Real, plane_maxima: Array
) -> Real:
    """The CFL number of a step of one second, plus `diffusion_factor` × ν for diffusion."""
    nx, nz, ny = counts(viscosity)
    plane_maxima[:] = ZERO
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                through = abs(flux.x[c] + flux.x[step(c, EAST)])
                through += abs(flux.y[c] + flux.y[step(c, NORTH)])
                through += abs(flux.z[c] + flux.z[step(c, ABOVE)])
                rate = through / (TWO * m.volume(mesh, c)) + diffusion_factor * viscosity[c]
                plane_maxima[in_plane(c)] = max(plane_maxima[in_plane(c)], rate)
    maximum = ZERO
    for k in range(nz):
        for j in range(ny):
            maximum = max(maximum, plane_maxima[in_plane(cell(0, k, j))])
    return maximum


@kernel
def add_uniform_force(mesh: Mesh, acceleration: Real, force: Array) -> None:
    nx, nz, ny = counts(force)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                force[c] += unless(mesh.flags[c], SOLID, acceleration * m.volume(mesh, c))
