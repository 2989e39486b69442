"""The k-ε equations, with P = ν_t S² and ν_t = f C_μ k²/ε.

    gain of k = transport + (P − ε) V
    gain of ε = transport + (C₁P − C₂ε)(ε/k) V

In a cell at a wall, the wall law gives P and fixes ε. The factor f is 1 in the standard model.
Durbin's bound lowers it where the strain is fast, and so does van der Laan's f_P:

    f ≤ bound/(C_μ S k/ε),    f_P = 2f₀/(1 + √(1 + 4f₀(f₀ − 1) C_μ (k/ε)² ‖∇U‖²))
"""

import math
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
    in_plane,
    rise,
    step,
    unless,
)
from kazashio.kernels.jit import (
    HALF,
    ONE,
    TINY,
    TWO,
    ZERO,
    Array,
    Real,
    align_stack,
    inline,
    kernel,
)
from kazashio.kernels.lines import Planes, advance, drift, row_of, substitute
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import Motion
from kazashio.kernels.transport import Faces, bounded_convection, bounded_diffusion, faces_of

FIXED = FRICTION | SOLID


class Constants(NamedTuple):
    c_mu: Real
    c_1: Real
    c_2: Real
    sigma_k: Real
    sigma_epsilon: Real
    f_0: Real  # 1 turns f_P off
    inverse_bound: Real  # 0 turns Durbin's bound off
    kato_launder: Real  # 1 makes P = ν_t S Ω, which is zero where flow stagnates
    viscosity: Real  # molecular
    ambient_k: Real  # with no shear, sources hold k and ε at these values
    ambient_epsilon: Real
    least_k: Real
    longest_eddy: Real  # the limit of k^1.5/ε


class Pair(NamedTuple):
    k: Array
    epsilon: Array


@inline
def _epsilon_diffusion(mesh: Mesh, epsilon: Array, c: Cell, faces: Faces) -> Real:
    fit_below = m.on_level(mesh, m.DECAY_GAP, c) - ONE
    fit_above = m.on_level(mesh, m.DECAY_GAP, step(c, ABOVE)) - ONE
    return (
        bounded_diffusion(epsilon, c, faces)
        + fit_below * faces.below.conductance * rise(epsilon, c, BELOW)
        + fit_above * faces.above.conductance * rise(epsilon, c, ABOVE)
    )


@inline
def _transport(
    mesh: Mesh, motion: Motion, turbulence: Pair, spread: tuple[Real, Real], i: int, gain: Pair
) -> None:
    """On one plane, a term at a time."""
    _, nz, ny = counts(turbulence.k)
    for level in range(nz):
        for j in range(ny):
            c = cell(i, level, j)
            faces = faces_of(mesh, motion.flux, motion.viscosity, c)
            gain.k[in_plane(c)] = bounded_convection(turbulence.k, mesh.flags, c, faces)
            gain.epsilon[in_plane(c)] = bounded_convection(turbulence.epsilon, mesh.flags, c, faces)
    for level in range(nz):
        for j in range(ny):
            c = cell(i, level, j)
            faces = faces_of(mesh, motion.flux, motion.viscosity, c)
            gain.k[in_plane(c)] += spread[0] * bounded_diffusion(turbulence.k, c, faces)
            spreading = _epsilon_diffusion(mesh, turbulence.epsilon, c, faces)
            gain.epsilon[in_plane(c)] += spread[1] * spreading


@inline
def _add_sources(
    mesh: Mesh, motion: Motion, turbulence: Pair, constants: Constants, i: int, gain: Vector
) -> None:
    """To the gains of k and ε in `gain.x` and `gain.y`. `gain.z` gets the squared deformation."""
    _, nz, ny = counts(turbulence.k)
    upkeep = constants.c_2 * constants.ambient_epsilon**2
    upkeep /= max(constants.ambient_k, constants.least_k)
    spin_share = HALF if constants.f_0 > ONE else ZERO  # ‖∇U‖² = (S² + Ω²)/2
    for level in range(nz):
        for j in range(ny):
            c = cell(i, level, j)
            size, epsilon = m.volume(mesh, c), turbulence.epsilon[c]
            strain, spin = m.strain_and_spin(mesh, motion.velocity, c)
            shear = math.sqrt(strain * (strain + constants.kato_launder * (spin - strain)))
            eddy = motion.viscosity[c] - constants.viscosity
            production = unless(mesh.flags[c], FRICTION, eddy * shear)
            decay = epsilon / turbulence.k[c] * m.on_level(mesh, m.DECAY_SOURCE, c)
            net = constants.c_1 * production - constants.c_2 * epsilon
            gain.x[in_plane(c)] += size * (production - epsilon + constants.ambient_epsilon)
            gain.y[in_plane(c)] += size * (decay * net + upkeep)
            gain.z[in_plane(c)] = strain + spin_share * (spin - strain)


@kernel
def sweep_k_epsilon(
    mesh: Mesh,
    motion: Motion,
    turbulence: Pair,
    constants: Constants,
    time_step: Real,
    sink: Array,
    planes: Planes,
    change: Pair,
) -> None:
    """`change` comes in as the sources of walls and bodies, and leaves as the increments.

    `sink` comes in as how fast those sources fall as k or ε grows, and leaves as the squared rate
    of deformation that limits the viscosity.
    """
    align_stack()
    nx, nz, ny = counts(turbulence.k)
    rate = ONE / time_step
    spread_k, spread_e = ONE / constants.sigma_k, ONE / constants.sigma_epsilon
    gain = planes.gain
    for i in range(nx):
        swept = ONE if i else ZERO
        _transport(mesh, motion, turbulence, (spread_k, spread_e), i, Pair(gain.x, gain.y))
        _add_sources(mesh, motion, turbulence, constants, i, gain)
        for level in range(nz):
            for j in range(ny):
                c = cell(i, level, j)
                flags, size, here = mesh.flags[c], m.volume(mesh, c), in_plane(c)
                faces = faces_of(mesh, motion.flux, motion.viscosity, c)
                own = size * rate + sink[c]
                decay = TWO * size * turbulence.epsilon[c] / turbulence.k[c]
                sink[c] = gain.z[here]

                row = row_of(planes.ratios, c, faces, own + decay, spread_k, swept, ONE)
                advance(change.k, c, row, unless(flags, SOLID, change.k[c] + gain.x[here]))

                own += constants.c_2 * decay * m.on_level(mesh, m.DECAY_SOURCE, c)
                free = unless(flags, FIXED, ONE)
                row = row_of(planes.other_ratios, c, faces, own, spread_e, swept, free)
                advance(change.epsilon, c, row, free * (change.epsilon[c] + gain.y[here]))
        substitute((change.k,), planes.ratios, i)
        substitute((change.epsilon,), planes.other_ratios, i)
        if i:
            drift(mesh, motion.flux, rate, gain, change, i - 1)
    drift(mesh, motion.flux, rate, gain, change, nx - 1)


@inline
def _limited(value: Real, change: Real) -> Real:
    return value + min(max(change, -HALF * value), TWO * value)


@inline
def _eddy_viscosity(constants: Constants, k: Real, epsilon: Real, deformation: Real) -> Real:
    time, f_0 = k / epsilon, constants.f_0
    swiftness = constants.c_mu * time * time * deformation
    f_p = TWO * f_0 / (ONE + math.sqrt(ONE + TWO * TWO * f_0 * (f_0 - ONE) * swiftness))
    excess = constants.inverse_bound * math.sqrt(constants.c_mu * swiftness + TINY)
    return constants.c_mu * k * time * f_p / max(excess, ONE)


@kernel
def update_k_epsilon(
    constants: Constants, change: Pair, deformation: Array, turbulence: Pair, viscosity: Array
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
                epsilon = max(epsilon, k * math.sqrt(k) * inverse_length)
                turbulence.k[c], turbulence.epsilon[c] = k, epsilon
                eddy = _eddy_viscosity(constants, k, epsilon, deformation[c])
                viscosity[c] = constants.viscosity + eddy
                change.k[c] = change.epsilon[c] = deformation[c] = ZERO
