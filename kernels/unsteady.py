"""One Runge–Kutta stage of momentum, and how long a step may be.

With N the explicit terms, and I the pressure, the bodies' forces and the vertical diffusion,

    (V − (γ + ζ)/2 · ∂I/∂u) δu = γ N + ζ N_last + (γ + ζ) I,

where γ and ζ are the stage's shares of the step. That is Crank–Nicolson for the stiff terms.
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
    in_plane,
    rise,
    step,
    unless,
)
from kazashio.kernels.jit import HALF, TWO, ZERO, Array, Real, align_stack, inline, kernel
from kazashio.kernels.lines import eliminate, substitute
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import Motion, momentum_gain
from kazashio.kernels.planes import Around, PlaneBuffers, around
from kazashio.kernels.projection import pressure_gradient
from kazashio.kernels.transport import Scheme


@inline
def _stage_gain(
    f: Array, last: Array, c: Cell, conductance: Around, gain: Real, shares: tuple[Real, Real]
) -> Real:
    """The stage's part of `gain`, whose explicit part is kept for the next stage."""
    vertical = conductance.below * rise(f, c, BELOW)
    vertical += conductance.above * rise(f, c, ABOVE)
    staged = shares[0] * gain + shares[1] * (last[c] + vertical)
    last[c] = gain - vertical
    return staged


@kernel
def advance_momentum(
    mesh: Mesh,
    motion: Motion,
    scheme: Scheme,
    shares: tuple[Real, Real],
    drag: Array,
    window: PlaneBuffers,
    last: Vector,
    change: Vector,
) -> None:
    """`change` and `drag` are as in the steady sweep."""
    align_stack()
    nx, nz, ny = counts(drag)
    u, v, w = motion.velocity
    span = shares[0] + shares[1]
    implicit, gain, ratios = HALF * span, window.gain, window.ratios[0]
    for i in range(nx):
        momentum_gain(mesh, motion, scheme, window, i)
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                size, conductance = m.volume(mesh, c), around(window.conductances, c)
                push = pressure_gradient(mesh, motion.links, motion.pressure, c)
                x = _stage_gain(u, last.x, c, conductance, gain.x[in_plane(c)], shares)
                y = _stage_gain(v, last.y, c, conductance, gain.y[in_plane(c)], shares)
                z = _stage_gain(w, last.z, c, conductance, gain.z[in_plane(c)], shares)
                x += span * (change.x[c] - size * push[0])
                y += span * (change.y[c] - size * push[1])
                z += span * (change.z[c] - size * push[2])
                below, above = implicit * conductance.below, implicit * conductance.above
                scale = eliminate(ratios, c, size + implicit * drag[c], below, above)
                under = step(c, BELOW)
                change.x[c] = scale * (x + below * change.x[under])
                change.y[c] = scale * (y + below * change.y[under])
                change.z[c] = scale * (z + below * change.z[under])
                drag[c] = ZERO
        substitute(change, ratios, cell(i, 0, 0), nz, ny)


@kernel
def fastest_rate(mesh: Mesh, flux: Vector, viscosity: Array, spread: Real, plane: Array) -> Real:
    """The Courant number of a step of one second, with `spread` × ν for the explicit diffusion."""
    nx, nz, ny = counts(viscosity)
    plane[:] = ZERO
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                through = abs(flux.x[c] + flux.x[step(c, EAST)])
                through += abs(flux.y[c] + flux.y[step(c, NORTH)])
                through += abs(flux.z[c] + flux.z[step(c, ABOVE)])
                rate = through / (TWO * m.volume(mesh, c)) + spread * viscosity[c]
                plane[in_plane(c)] = max(plane[in_plane(c)], rate)
    fastest = ZERO
    for k in range(nz):
        for j in range(ny):
            fastest = max(fastest, plane[in_plane(cell(0, k, j))])
    return fastest


@kernel
def add_uniform_force(mesh: Mesh, acceleration: Real, force: Array) -> None:
    nx, nz, ny = counts(force)
    for i in range(nx):
        for k in range(nz):
            for j in range(ny):
                c = cell(i, k, j)
                force[c] += unless(mesh.flags[c], SOLID, acceleration * m.volume(mesh, c))
