"""Eigenfunction expansions that share no formula with the wave models. The benchmark uses them too.

Time goes as exp(−iωt). Integrals over the depth are taken by quadrature, and roots by bisection.
"""

import numpy as np
from scipy import special
from scipy.optimize import brentq

G = 9.81


def roots(period, depth, count):
    """k, and then iκ for each evanescent mode."""
    deep = (2 * np.pi / period) ** 2 / G * depth
    found = [brentq(lambda x: x * np.tanh(x) - deep, 1e-9, deep + 10, xtol=1e-14)]
    for n in range(1, count):
        ends = (n - 0.5) * np.pi, n * np.pi
        found.append(1j * brentq(lambda x: x * np.sin(x) + deep * np.cos(x), *ends, xtol=1e-14))
    return np.array(found, complex) / depth


def gauss(start, end, count=400):
    nodes, weights = special.roots_legendre(count)
    return start + (end - start) * (nodes + 1) / 2, weights * (end - start) / 2


def modes(numbers, depth, level):
    """[mode, level], orthonormal over the depth."""
    z, dz = gauss(-depth, 0)
    norm = np.sqrt(np.cosh(np.outer(numbers, z + depth)).real ** 2 @ dz)
    return np.cosh(np.outer(numbers, level + depth)).real / norm[:, None]


def ring_in_heave(inner, outer, depth, draught, period, count=60):
    """Added mass and damping, over density, of a ring that heaves round a fixed column."""
    gap, k = depth - draught, roots(period, depth, count)
    z, dz = gauss(-depth, -draught)
    outside = modes(k, depth, z)
    kappa = k[1:].imag
    outside_slope = np.append(
        -k[0] * special.hankel1(1, k[0] * outer) / special.hankel1(0, k[0] * outer),
        -kappa * special.kve(1, kappa * outer) / special.kve(0, kappa * outer),
    )
    lam = np.pi * np.arange(1, round(count * gap / depth)) / gap
    under = np.vstack([np.ones_like(z), np.sqrt(2) * np.cos(np.outer(lam, z + depth))]) / gap**0.5
    mix = special.ive(1, lam * inner) / special.kve(1, lam * inner)
    mix *= np.exp(-2 * lam * (outer - inner))
    slope = lam * (special.ive(1, lam * outer) - mix * special.kve(1, lam * outer))
    slope /= special.ive(0, lam * outer) + mix * special.kve(0, lam * outer)

    def particular(r, z):
        return ((z + depth) ** 2 - r**2 / 2 + inner**2 * np.log(r / outer)) / (2 * gap)

    overlap = (outside * dz) @ under.T
    outflow = (inner**2 / outer - outer) / (2 * gap)
    to_under = overlap.T / outside_slope
    amplitude = np.linalg.solve(
        np.eye(len(under)) - to_under @ overlap * np.append(0, slope),
        to_under @ (outside @ dz) * outflow - under @ (particular(outer, z) * dz),
    )
    r, dr = gauss(inner, outer)
    on_ring = np.append(np.pi * (outer**2 - inner**2), 2 * np.pi * outer * slope / lam**2)
    on_ring *= np.append(1, np.sqrt(2) * (-1.0) ** np.arange(1, len(under))) / gap**0.5
    reaction = particular(r, -draught) @ (2 * np.pi * r * dr) + amplitude @ on_ring
    return reaction.real, 2 * np.pi / period * reaction.imag


def slits_in_plan(number, open_fraction, thickness, pitch, width, count=200):
    """The phase of the reflection from lossless slits before a wall, by Helmholtz's equation."""
    half, slit = pitch / 2, open_fraction * pitch / 2
    y, dy = gauss(0, slit)

    def across(span, count):
        n = np.arange(count)
        shapes = np.cos(np.outer(n * np.pi / span, y)) * np.sqrt((2 - (n == 0)) / span)[:, None]
        return shapes, np.sqrt(number**2 - (n * np.pi / span) ** 2 + 0j)

    (wide, k), (narrow, q) = across(half, count), across(slit, round(count * open_fraction))
    overlap = (wide * dy) @ narrow.T
    # The unknowns are the velocities in the slit's two mouths.
    sea = overlap.T / (1j * k) @ overlap
    chamber = overlap.T / (k * np.tan(k * width)) @ overlap
    shift = np.exp(1j * q * thickness)
    near = np.diag(1j * (shift**2 + 1) / (shift**2 - 1) / q)
    far = np.diag(2j * shift / (shift**2 - 1) / q)
    system = np.block([[sea + near, -far], [far, -near - chamber]])
    front = np.linalg.solve(system, np.append(2 * overlap[0], 0 * q))[: len(q)]
    return 1 - overlap[0] @ front / (1j * number)


def wall_in_section(height, period, depth, chamber, width, loss, inertia, level, count=40):
    """Reflection, and the velocity at a level, for a thin wall on a step.

    The potential jumps across it by (inertia + i (4/3π) loss |u| / ω) u, with the local u.
    """
    omega = 2 * np.pi / period
    k, q = roots(period, depth, round(count * depth / chamber)), roots(period, chamber, count)
    z, dz = gauss(-chamber, 0)
    inner = modes(q, chamber, z)
    overlap = (modes(k, depth, z) * dz) @ inner.T
    incident = G * height / (2 * omega) / modes(k[:1], depth, np.zeros(1))[0, 0]
    lossless = overlap.T / (1j * k) @ overlap + np.diag(1 / (q * np.tan(q * width)) - inertia)
    speed = np.zeros_like(z)
    for _ in range(60):
        friction = (inner * (4j / (3 * np.pi) * loss * speed / omega * dz)) @ inner.T
        flow = np.linalg.solve(lossless - friction, 2 * incident * overlap[0])
        speed = (speed + abs(flow @ inner)) / 2
    reflection = 1 - overlap[0] @ flow / (1j * k[0] * incident)
    return abs(reflection), np.interp(level, z, speed)
