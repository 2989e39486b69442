"""The k-ε equations, with P = ν_t·2S:S and ν_t = C_μ k²/ε.

    gain of k = transport + (P − ε) V
    gain of ε = transport + (C₁P − C₂ε)(ε/k) V

In a cell at a wall, the wall law gives P and fixes ε.
"""

from typing import NamedTuple

from kazashio.kernels import metrics as m
from kazashio.kernels.cells import (
    ABOVE,
    BELOW,
    FRICTION,
    SOLID,
    Cell,
    Vector,
    cell,
    counts,
    rise,
    step,
    unless,
)
from kazashio.kernels.jit import HALF, ONE, TWO, ZERO, Array, Real, align_stack, inline, kernel
from kazashio.kernels.lines import advance, eliminate, link, substitute, upright_links
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import Motion
from kazashio.kernels.transport import bounded_convection, diffusion, faces_of


class Constants(NamedTuple):
    c_mu: Real
    c_1: Real
    c_2: Real
    sigma_k: Real
    sigma_epsilon: Real
    viscosity: Real  # molecular
    ambient_k: Real  # with no shear, sources hold k and ε at these values
    ambient_epsilon: Real
    least_k: Real
    longest_eddy: Real  # the limit of k^1.5/ε


class Pair(NamedTuple):
    k: Array
    epsilon: Array


@inline
def strain_squared(mesh: Mesh, velocity: Vector, c: Cell) -> Real:
    """2 S:S"""
    du = m.gradient(mesh, velocity.x, c)
    dv = m.gradient(mesh, velocity.y, c)
    dw = m.gradient(mesh, velocity.z, c)
    xy, xz, yz = du[1] + dv[0], du[2] + dw[0], dv[2] + dw[1]
    return TWO * (du[0] * du[0] + dv[1] * dv[1] + dw[2] * dw[2]) + xy * xy + xz * xz + yz * yz


@kernel
def sweep_k_epsilon(
    mesh: Mesh,
    motion: Motion,
    turbulence: Pair,
    constants: Constants,
    time_step: Real,
    ratios: Pair,
    change: Pair,
) -> None:
    """`change` comes in as the sources of walls and bodies, and leaves as the increments."""
    align_stack()
    nx, nz, ny = counts(turbulence.k)
    rate = ONE / time_step
    spread_k, spread_e = ONE / constants.sigma_k, ONE / constants.sigma_epsilon
    upkeep = constants.c_2 * constants.ambient_epsilon * constants.ambient_epsilon
    upkeep /= max(constants.ambient_k, constants.least_k)
    for i in range(nx):
        swept = ONE if i else ZERO
        for level in range(nz):
            for j in range(ny):
                c = cell(i, level, j)
                flags, size = mesh.flags[c], m.volume(mesh, c)
                faces = faces_of(mesh, motion.flux, motion.viscosity, c)
                k, epsilon = turbulence.k[c], turbulence.epsilon[c]
                decay = epsilon / k
                eddy = motion.viscosity[c] - constants.viscosity
                production = unless(
                    flags, FRICTION, eddy * strain_squared(mesh, motion.velocity, c)
                )

                gain = change.k[c] + size * (production - epsilon + constants.ambient_epsilon)
                gain += bounded_convection(turbulence.k, mesh.flags, c, faces)
                gain += spread_k * diffusion(turbulence.k, c, faces)
                own = size * (rate + TWO * decay) + upright_links(faces, spread_k)
                below, above = link(faces.below, spread_k), link(faces.above, spread_k)
                upstream = swept * link(faces.west, spread_k)
                row = eliminate(ratios.k, c, own, upstream, below, above)
                advance(change.k, c, row, unless(flags, SOLID, gain))

                fit_below = m.on_level(mesh, m.DECAY_GAP, c)
                fit_above = m.on_level(mesh, m.DECAY_GAP, step(c, ABOVE))
                fitted_decay = decay * m.on_level(mesh, m.DECAY_SOURCE, c)
                source = fitted_decay * (constants.c_1 * production - constants.c_2 * epsilon)
                gain = change.epsilon[c] + size * (source + upkeep)
                gain += bounded_convection(turbulence.epsilon, mesh.flags, c, faces)
                gain += spread_e * (
                    diffusion(turbulence.epsilon, c, faces)
                    + (fit_below - ONE)
                    * faces.below.conductance
                    * rise(turbulence.epsilon, c, BELOW)
                    + (fit_above - ONE)
                    * faces.above.conductance
                    * rise(turbulence.epsilon, c, ABOVE)
                )
                own = size * (rate + TWO * constants.c_2 * fitted_decay)
                own += upright_links(faces, spread_e)
                fixed = FRICTION | SOLID
                below = unless(flags, fixed, link(faces.below, spread_e * fit_below))
                above = unless(flags, fixed, link(faces.above, spread_e * fit_above))
                upstream = unless(flags, fixed, swept * link(faces.west, spread_e))
                row = eliminate(ratios.epsilon, c, own, upstream, below, above)
                advance(change.epsilon, c, row, unless(flags, fixed, gain))
        substitute(change.k, ratios.k, i)
        substitute(change.epsilon, ratios.epsilon, i)


@inline
def _limited(value: Real, change: Real) -> Real:
    return value + min(max(change, -HALF * value), TWO * value)


@kernel
def update_k_epsilon(
    constants: Constants, change: Pair, turbulence: Pair, viscosity: Array
) -> None:
    """Apply and clear the increments, each limited to between −50% and +200%."""
    nx, nz, ny = counts(viscosity)
    inverse_length = ONE / constants.longest_eddy
    for i in range(nx):
        for level in range(nz):
            for j in range(ny):
                c = cell(i, level, j)
                k = max(_limited(turbulence.k[c], change.k[c]), constants.least_k)
                epsilon = _limited(turbulence.epsilon[c], change.epsilon[c])
                epsilon = max(epsilon, k * k**HALF * inverse_length)
                turbulence.k[c], turbulence.epsilon[c] = k, epsilon
                viscosity[c] = constants.viscosity + constants.c_mu * k * k / epsilon
                change.k[c] = change.epsilon[c] = ZERO
