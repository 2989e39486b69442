"""The fully developed flow in an open channel, whose stress falls from the bed's to zero.

With σ the height over the depth h, the k-ε model's solution has the form

    U = (u*/κ) (ln(1 + z/z₀) + W(σ)),    k = K(σ) u*²/√C_μ,    ε = E(σ) u*³/(κ (z + z₀)).

One slope S of the surface drives a whole cross-section, so u* = √(g h S) grows with the depth.

A bed's roughness is known from its drag, C_D = (κ/(ln(h/z₀) − 1))², which leaves W out. The z₀ of
the wall is therefore larger than the stated one, by the exponential of the mean of W.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kazashio.flow.column import Column
from kazashio.flow.constants import KAPPA, KEpsilonCoefficients
from kazashio.flow.fields import EPSILON, VISCOSITY, K, U
from kazashio.flow.inflow import InflowProfile
from kazashio.grid.grid import Grid

_ROUGHNESS = 1e-4  # over the depth. The three functions hardly depend on it.
_NODES, _ITERATIONS = 300, 200
_RELAXATION = 0.5


class _Shapes(NamedTuple):
    sigma: np.ndarray
    wake: np.ndarray
    k: np.ndarray
    epsilon: np.ndarray


@dataclass(frozen=True)
class ChannelProfile(InflowProfile):
    """The shape "log" in water. Its `speed` holds where the water has its `depth`."""

    f_0: float = 1.0
    """Of the f_P limiter, which 1 turns off."""

    def _of_sigma(self, name: str, sigma: np.ndarray | float) -> np.ndarray:
        shapes = _developed_flow(self.coefficients, self.f_0)
        return np.asarray(np.interp(sigma, shapes.sigma, getattr(shapes, name)))

    @property
    def roughness_factor(self) -> float:
        return math.exp(self._of_sigma("wake", (np.arange(200) + 0.5) / 200).mean())

    @property
    def _wall_roughness(self) -> float:
        return self.roughness * self.roughness_factor

    def _shape_at(self, height: np.ndarray) -> np.ndarray:
        return self._shape(height, height / self.depth)

    def _shape(self, height: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        return np.log1p(height / self._wall_roughness) + self._of_sigma("wake", sigma)

    @property
    def friction_velocity(self) -> float:
        return KAPPA * self.speed / float(self._shape_at(np.array(self.height)))

    def k_factor(self, height: np.ndarray | float) -> np.ndarray:
        return self._of_sigma("k", height / self.depth)

    def k_at(self, height: np.ndarray) -> np.ndarray:
        return self.k_factor(height) * float(self.typical_k / self.k_factor(self.height))

    def epsilon_at(self, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        return self._epsilon(height, height / self.depth, k)

    def _epsilon(self, height: np.ndarray, sigma: np.ndarray, k: np.ndarray) -> np.ndarray:
        friction_squared = math.sqrt(self.c_mu) * k / self._of_sigma("k", sigma)
        length = KAPPA * (height + self._wall_roughness) / self._of_sigma("epsilon", sigma)
        return np.asarray(friction_squared**1.5 / length)

    def fields_on(self, grid: Grid, viscosity: float, dtype: type) -> np.ndarray:
        fields: np.ndarray = np.zeros((VISCOSITY + 1, *grid.shape), dtype)
        heights, sigma = grid.heights(dtype), np.abs(grid.sigma)[:, None]
        stress = (grid.depth / self.depth)[:, None, :]
        fields[U] = self.friction_velocity / KAPPA * np.sqrt(stress) * self._shape(heights, sigma)
        fields[K] = stress * self.k_at(sigma * self.depth)
        fields[EPSILON] = self._epsilon(heights, sigma, fields[K])
        fields[VISCOSITY] = viscosity + self.eddy_viscosity(fields)
        return fields


@lru_cache
def _developed_flow(coefficients: KEpsilonCoefficients, f_0: float) -> _Shapes:
    """For u* = 1 and h = 1."""
    c_mu, c_1, c_2, sigma_k, sigma_epsilon = coefficients
    spacing = -math.log(_ROUGHNESS) / (_NODES + 0.5)  # the last volume ends at the surface
    column = Column(_ROUGHNESS, _ROUGHNESS * math.expm1(spacing * (_NODES - 0.5)), spacing)
    z, wall_k = column.z, 1 / math.sqrt(c_mu)
    stress, k, epsilon = 1 - z, wall_k + 0 * z, 1 / (KAPPA * z)
    viscosity = c_mu * k**2 / epsilon
    for _ in range(_ITERATIONS):
        conductance, rate = column.conductance(viscosity), epsilon / k
        production, wall_epsilon = stress**2 / viscosity, epsilon[0]
        k = column.solve(conductance / sigma_k, 2 * rate, production + epsilon, wall_k)
        gain = rate * (c_1 * production + epsilon)
        epsilon = column.solve(conductance / sigma_epsilon, (c_2 + 1) * rate, gain, wall_epsilon)
        shear_squared = c_mu * (k / epsilon * stress / viscosity) ** 2
        f_p = 2 * f_0 / (1 + np.sqrt(1 + 4 * f_0 * (f_0 - 1) * shear_squared))
        viscosity = viscosity * (f_p * c_mu * k**2 / (epsilon * viscosity)) ** _RELAXATION
    excess = KAPPA * z * stress / viscosity - 1  # of the shear, over the log law's
    wake = np.append(0, np.cumsum(excess[1:] + excess[:-1]) * spacing / 2)
    return _Shapes(z, wake, k / wall_k, epsilon * KAPPA * z)
