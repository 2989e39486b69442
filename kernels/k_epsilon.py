"""The k-ε equations, with P = ν_t S² and ν_t = f C_μ k²/ε.

    gain of k = transport + (P − ε) V
    gain of ε = transport + (C₁P − C₂ε)(ε/k) V

In a cell at a wall, the wall law gives P and fixes ε. The factor f is 1 in the standard model.
Durbin's bound lowers it where the strain is fast, and so does van der Laan's f_P:

    f ≤ bound/(C_μ S k/ε),    f_P = 2f₀/(1 + √(1 + 4f₀(f₀ − 1) C_μ (k/ε)² ‖∇U‖²))
"""

import math
from typing import NamedTuple

import numpy as np

from kazashio.kernels import metrics as m
from kazashio.kernels.cells import (
    BELOW,
    FRICTION,
    SOLID,
    SOUTH,
    WEST,
    Side,
    axis_of,
    cell,
    counts,
    in_plane,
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
    inline_loops,
    kernel,
)
from kazashio.kernels.lines import advance, drift_shares, drifted, inflows_of, row_of, substitute
from kazashio.kernels.metrics import Mesh
from kazashio.kernels.momentum import Motion
from kazashio.kernels.planes import PlaneBuffers, around, net_gain, new_faces, slot
from kazashio.kernels.projection import net_outflow
from kazashio.kernels.transport import (
    bounded_convection,
    cross_diffusion,
    face_of,
    straight_diffusion,
)

FIXED = FRICTION | SOLID
# Of the viscosity in a step. Where k leaps and ε dips it would spike, and its stress is explicit.
_GROWTH = np.float32(1.1)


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


@inline_loops
def _cross_faces(
    mesh: Mesh,
    motion: Motion,
    turbulence: Pair,
    constants: Constants,
    window: PlaneBuffers,
    i: int,
    low: Side,
) -> None:
    """The losses of k and ε, and apart from them their cross-diffusion."""
    axis, (k, epsilon), losses = axis_of(low), turbulence, window.losses
    flux, conductance = motion.flux[axis], window.conductances[axis]
    lost = losses[0][axis], losses[1][axis], losses[2][axis], losses[3][axis]
    spread_k, spread_e = ONE / constants.sigma_k, ONE / constants.sigma_epsilon
    for level in range(counts(k)[1] - low.dk):
        for j in range(counts(k)[2] - low.dj):
            c = cell(i, level, j)
            face = face_of(mesh, flux, motion.viscosity, c, low)
            fit = m.on_level(mesh, m.DECAY_GAP, c) if low.dk else ONE
            lost_k = bounded_convection(k, mesh.flags, c, face)
            lost_k += spread_k * straight_diffusion(k, c, face)
            lost_e = bounded_convection(epsilon, mesh.flags, c, face)
            lost_e += spread_e * fit * straight_diffusion(epsilon, c, face)
            kept = slot(conductance, c)
            conductance[kept] = face.conductance
            lost[0][kept] = lost_k
            lost[1][kept] = lost_e
            lost[2][kept] = cross_diffusion(k, c, face)
            lost[3][kept] = cross_diffusion(epsilon, c, face)


@inline_loops
def turbulence_transport(
    mesh: Mesh, motion: Motion, turbulence: Pair, constants: Constants, window: PlaneBuffers, i: int
) -> None:
    """Of one plane: k's into `window.gain.x`, and ε's into `y`."""
    for plane in new_faces(i):
        _cross_faces(mesh, motion, turbulence, constants, window, plane, WEST)
    _cross_faces(mesh, motion, turbulence, constants, window, i, BELOW)
    _cross_faces(mesh, motion, turbulence, constants, window, i, SOUTH)
    (k, epsilon), gain, losses = turbulence, window.gain, window.losses
    spread_k, spread_e = ONE / constants.sigma_k, ONE / constants.sigma_epsilon
    for level in range(counts(k)[1]):
        for j in range(counts(k)[2]):
            c = cell(i, level, j)
            outflow = net_outflow(motion.flux, c)
            # Over a cliff, the cross-terms could drain a cell dry.
            west, east, south, north, below, above = around(window.conductances, c)
            least = -HALF * (west + east + south + north + below + above)
            cross_k = max(net_gain(losses[2], c), least * k[c])
            cross_e = max(net_gain(losses[3], c), least * epsilon[c])
            gain.x[in_plane(c)] = net_gain(losses[0], c) + outflow * k[c] + spread_k * cross_k
            gain.y[in_plane(c)] = net_gain(losses[1], c) + outflow * epsilon[c] + spread_e * cross_e


@inline_loops
def _add_sources(
    mesh: Mesh, motion: Motion, turbulence: Pair, constants: Constants, window: PlaneBuffers, i: int
) -> None:
    """To the gains of one plane. `window.solved.z` gets the squared rate of deformation."""
    gain, deformation = window.gain, window.solved.z
    upkeep = constants.c_2 * constants.ambient_epsilon**2
    upkeep /= max(constants.ambient_k, constants.least_k)
    spin_share = HALF if constants.f_0 > ONE else ZERO  # ‖∇U‖² = (S² + Ω²)/2
    for level in range(counts(turbulence.k)[1]):
        for j in range(counts(turbulence.k)[2]):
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
            deformation[slot(deformation, c)] = strain + spin_share * (spin - strain)


@inline_loops
def _solve_plane(
    mesh: Mesh,
    motion: Motion,
    turbulence: Pair,
    constants: Constants,
    rate: Real,
    sink: Array,
    window: PlaneBuffers,
    sources: Pair,
    i: int,
) -> None:
    _, nz, ny = counts(sink)
    spread_k, spread_e = ONE / constants.sigma_k, ONE / constants.sigma_epsilon
    gain, solved, swept = window.gain, window.solved, ONE if i else ZERO
    turbulence_transport(mesh, motion, turbulence, constants, window, i)
    _add_sources(mesh, motion, turbulence, constants, window, i)
    for level in range(nz):
        for j in range(ny):
            c = cell(i, level, j)
            flags, size = mesh.flags[c], m.volume(mesh, c)
            faces = inflows_of(motion.flux, c), around(window.conductances, c)
            own = size * rate + sink[c]
            decay = TWO * size * turbulence.epsilon[c] / turbulence.k[c]

            row = row_of(window.ratios[0], c, faces, own + decay, spread_k, swept, ONE)
            advance(solved.x, c, row, unless(flags, SOLID, sources.k[c] + gain.x[in_plane(c)]))

            own += constants.c_2 * decay * m.on_level(mesh, m.DECAY_SOURCE, c)
            free = unless(flags, FIXED, ONE)
            row = row_of(window.ratios[1], c, faces, own, spread_e, swept, free)
            advance(solved.y, c, row, free * (sources.epsilon[c] + gain.y[in_plane(c)]))
            sources.k[c] = sources.epsilon[c] = sink[c] = ZERO
    foot = slot(solved.x, cell(i, 0, 0))
    substitute((solved.x,), window.ratios[0], foot, nz, ny)
    substitute((solved.y,), window.ratios[1], foot, nz, ny)


@inline
def _limited(value: Real, change: Real) -> Real:
    """By a change of between −50% and +200%."""
    return value + min(max(change, -HALF * value), TWO * value)


@inline
def _eddy_viscosity(constants: Constants, k: Real, epsilon: Real, deformation: Real) -> Real:
    time, f_0 = k / epsilon, constants.f_0
    swiftness = constants.c_mu * time * time * deformation
    f_p = TWO * f_0 / (ONE + math.sqrt(ONE + TWO * TWO * f_0 * (f_0 - ONE) * swiftness))
    excess = constants.inverse_bound * math.sqrt(constants.c_mu * swiftness + TINY)
    return constants.c_mu * k * time * f_p / max(excess, ONE)


@kernel
def sweep_k_epsilon(
    mesh: Mesh,
    motion: Motion,
    turbulence: Pair,
    constants: Constants,
    time_step: Real,
    sink: Array,
    window: PlaneBuffers,
    sources: Pair,
) -> None:
    """Advance k, ε and the viscosity, each plane once the next is solved and none reads it again.

    `sources` are those of walls and bodies, and `sink` is how fast they fall as k or ε grows.
    Both are cleared for the next use.
    """
    align_stack()
    nx, nz, ny = counts(sink)
    rate, inverse_length, solved = ONE / time_step, ONE / constants.longest_eddy, window.solved
    for i in range(nx + 1):
        if i < nx:
            _solve_plane(mesh, motion, turbulence, constants, rate, sink, window, sources, i)
        for level in range(nz if i else 0):
            for j in range(ny):
                c = cell(i - 1, level, j)
                shares = drift_shares(mesh, motion.flux, c, rate, ONE if i < nx else ZERO)
                k = max(_limited(turbulence.k[c], drifted(solved.x, c, shares)), constants.least_k)
                epsilon = _limited(turbulence.epsilon[c], drifted(solved.y, c, shares))
                epsilon = max(epsilon, k * math.sqrt(k) * inverse_length)
                turbulence.k[c], turbulence.epsilon[c] = k, epsilon
                eddy = _eddy_viscosity(constants, k, epsilon, solved.z[slot(solved.z, c)])
                motion.viscosity[c] = min(constants.viscosity + eddy, _GROWTH * motion.viscosity[c])
