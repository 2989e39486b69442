"""The boundary layer with a top: one column of air under the Coriolis force.

With the velocity w = u + iv and the geostrophic wind G,

    d/dz (ν dw/dz) = i f (w − G).

ν is that of the k-ε model, in which Apsley and Castro's (1997) limit on the mixing length ℓ
replaces C₁ by C₁ + (C₂ − C₁) ℓ/ℓ_max. The nodes are evenly spaced in ln(z + z₀).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kazashio.errors import RunError
from kazashio.flow.column import Column
from kazashio.flow.constants import KAPPA, KEpsilonCoefficients
from kazashio.flow.stability import MIXED_DEPTH, STABLE_SLOPE, Stability

_EARTH_ROTATION = 7.2921e-5  # rad/s
_BLACKADAR = 2.7e-4  # ℓ_max over G/|f|
_SPACING = 0.06  # of the nodes, in ln(z + z₀)
_TOP = 0.1  # of the column, over speed/|f|: several times the layer's depth
# Above the layer nothing makes turbulence, so sources keep up this little.
_FREE_INTENSITY, _FREE_LENGTH = 0.005, 0.1  # of G, and of ℓ_max
_STEP, _RELAXATION = 1.0, 0.5  # the pseudo-time step over k/ε, and the new viscosity's weight
_TOLERANCE, _MOST_ITERATIONS = 1e-6, 5000


class Coriolis(NamedTuple):
    latitude: float
    max_mixing_length: float | None = None
    """In neutral air. None for Blackadar's."""
    viscosity: float | None = None
    """A constant one, in place of the k-ε model."""
    f_0: float = 1.0
    """Of the f_P limiter, which 1 turns off."""

    @property
    def parameter(self) -> float:
        """f"""
        return 2 * _EARTH_ROTATION * math.sin(math.radians(self.latitude))


@dataclass(frozen=True, eq=False)
class EkmanLayer:
    z: np.ndarray
    """Of the nodes, counted from z₀ below the ground."""
    velocity: np.ndarray
    """Along the inflow, plus i times that to its left."""
    k: np.ndarray
    epsilon: np.ndarray
    sources: np.ndarray
    """[of k or ε, node]"""
    max_mixing_length: float

    @property
    def geostrophic(self) -> complex:
        return complex(self.velocity[-1])

    def at(self, height: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.interp(np.log(height + self.z[0]), np.log(self.z), values)


def _wind(
    column: Column, viscosity: np.ndarray, f: float, speed: float, height: float
) -> np.ndarray:
    """It has this speed along x at this height."""
    rate = np.full(column.z.size, 1j * f)
    shape = column.solve(column.conductance(viscosity), rate, rate, ground=0)
    return speed * shape / np.interp(math.log(height + column.z[0]), np.log(column.z), shape)


@lru_cache(64)
def solve_ekman_layer(
    coriolis: Coriolis,
    speed: float,
    height: float,
    roughness: float,
    coefficients: KEpsilonCoefficients,
    stability: Stability,
    spacing: float = _SPACING,
) -> EkmanLayer:
    f, (c_mu, c_1, c_2, sigma_k, sigma_epsilon) = coriolis.parameter, coefficients
    column = Column(roughness, _TOP * speed / abs(f) + 2 * height, spacing)
    z, zero = column.z, np.zeros(column.z.size)
    if coriolis.viscosity:
        velocity = _wind(column, zero + coriolis.viscosity, f, speed, height)
        return EkmanLayer(z, velocity, zero + 1e-20, zero + 1, np.array([zero, zero]), math.inf)

    # Stable air lowers the limit, as in the paper. Unstable air raises it, and adds buoyancy.
    length = stability.obukhov_length
    buoyancy = stability.sources(z, coefficients) * (length < 0) / (1 + (z / MIXED_DEPTH) ** 8)
    shear_scale, limiter_weight = stability.stratification(z, coefficients, 1.0)[:2]
    f_0 = 1 + (coriolis.f_0 - 1) * limiter_weight
    similar_k = stability.k_factor(z) / math.sqrt(c_mu)
    friction = KAPPA * speed / math.log1p(height / roughness)
    k = zero + friction**2 / math.sqrt(c_mu)
    epsilon = friction**3 / (KAPPA * z) * (1 + KAPPA * z * abs(f) / (_BLACKADAR * speed))
    viscosity = c_mu * k**2 / epsilon
    for _ in range(_MOST_ITERATIONS):
        velocity = _wind(column, viscosity, f, speed, height)
        conductance, geostrophic = column.conductance(viscosity), abs(velocity[-1])
        stress = conductance * np.abs(np.diff(velocity))
        friction = math.sqrt(stress[0])
        stress = np.concatenate([stress[:1], (stress[1:] + stress[:-1]) / 2, [0]])
        production = stress**2 / viscosity

        neutral = coriolis.max_mixing_length or _BLACKADAR * geostrophic / abs(f)
        limit = 1 / max(1 / neutral + STABLE_SLOPE / (KAPPA * length), 1 / MIXED_DEPTH)
        free_k = 1.5 * (_FREE_INTENSITY * geostrophic) ** 2
        free_epsilon = c_mu**0.75 * free_k**1.5 / (_FREE_LENGTH * min(limit, neutral))
        sources = buoyancy * [[friction**3], [friction**4]]
        sources[1] *= np.minimum(k / (friction**2 * similar_k), 1) ** 2  # as in the kernel
        sources += [[free_epsilon], [c_2 * free_epsilon**2 / free_k]]

        rate, gains, losses = epsilon / k, np.maximum(sources, 0), np.maximum(-sources, 0)
        limited = c_1 + (c_2 - c_1) * c_mu**0.75 * k**1.5 / (epsilon * limit)
        k = column.solve(
            conductance / sigma_k,
            rate * (1 + 1 / _STEP) + losses[0] / k,
            production + gains[0] + rate * k / _STEP,
            friction**2 / math.sqrt(c_mu),
        )
        epsilon = column.solve(
            conductance / sigma_epsilon,
            rate * (c_2 + 1 / _STEP) + losses[1] / epsilon,
            rate * (limited * production + epsilon / _STEP) + gains[1],
            friction**3 / (KAPPA * roughness),
        )
        shear_squared = shear_scale * c_mu * (k / epsilon * stress / viscosity) ** 2
        f_p = 2 * f_0 / (1 + np.sqrt(1 + 4 * f_0 * (f_0 - 1) * shear_squared))
        change = f_p * c_mu * k**2 / (epsilon * viscosity)
        viscosity = viscosity * change**_RELAXATION
        if np.abs(change - 1).max() < _TOLERANCE:
            return EkmanLayer(z, velocity, k, epsilon, sources, limit)
    raise RunError(
        f"No steady boundary layer has {speed:g} m/s at {height:g} m. Check inflow.speed, "
        "inflow.height and inflow.obukhov_length, or set flow.coriolis = false."
    )
