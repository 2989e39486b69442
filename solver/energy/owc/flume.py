"""The coefficients of a chamber across a flume, by matching eigenfunctions under its lip.

Under the piston, φ = ((z + h)² − x²) / 2s + Σ aₙ cosh(λₙx)/cosh(λₙℓ) cos λₙ(z + h), with s the gap
to the bed and x from the back wall. Outside are one travelling and many decaying modes.
"""

import numpy as np

from kazashio.energy.owc.geometry import Flume, HydrodynamicCoefficients
from kazashio.energy.waves import dispersion


def solve_flume(flume: Flume, frequency: float) -> HydrodynamicCoefficients:
    length, gap = flume.length, flume.depth - flume.draught
    count = int(np.clip(20 * flume.depth / min(length, gap), 40, 400))
    order = np.arange(max(2, round(count * gap / flume.depth)))
    lam, at_lip = np.pi * order / gap, (-1.0) ** order
    outer_response = _outside(flume, 1 / frequency, lam, count)

    norm = np.where(order == 0, gap, gap / 2)
    slope = lam * np.tanh(lam * length)
    particular = np.append(gap**2 / 6 - length**2 / 2, at_lip[1:] / lam[1:] ** 2)
    amplitude = np.linalg.solve(
        np.diag(norm) - outer_response * slope, -length / gap * outer_response[:, 0] - particular
    )
    along = np.append(length, slope[1:] / lam[1:] ** 2)
    reaction = gap * length / 2 - length**3 / (6 * gap) + amplitude @ (at_lip * along)

    damping = 2 * np.pi * frequency * reaction.imag * flume.width
    # Haskind's relation for a body that radiates to one side. With one chamber, the phase has no
    # effect.
    speed = dispersion.group_speed(1 / frequency, flume.depth)
    force = np.sqrt(4 * dispersion.GRAVITY * speed * flume.width * max(damping, 0.0))
    figures = (reaction.real * flume.width, damping, complex(force))
    area = np.array([length * flume.width])
    return HydrodynamicCoefficients(area, *(np.full((1, 1, 1), figure) for figure in figures))


def _outside(flume: Flume, period: float, lam: np.ndarray, count: int) -> np.ndarray:
    """The potential in the gap due to an outflow through it, both as cosine series."""
    depth, gap = flume.depth, flume.depth - flume.draught
    number = dispersion.wave_number(period, depth)
    rise = (
        number * np.tanh(number * gap) * dispersion.vertical_profile(number, -flume.draught, depth)
    )
    travelling = np.cos(lam * gap) * rise / (number**2 + lam**2)
    kappa = dispersion.evanescent_numbers(period, depth, count)[:, None]
    decaying = gap / 2 * sum(np.sinc((kappa + each) * gap / np.pi) for each in (lam, -lam))
    norm = depth / 2 + np.sin(2 * kappa * depth) / (4 * kappa)
    radiated = np.outer(travelling, travelling) / (
        1j * number * dispersion.vertical_profile_norm(number, depth)
    )
    return np.asarray(radiated - (decaying / (kappa * norm)).T @ decaying)
