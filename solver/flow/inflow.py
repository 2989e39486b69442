"""The undisturbed flow: speed, k and ε by height above level ground."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from kazashio.flow.constants import KAPPA, KEpsilonCoefficients
from kazashio.flow.ekman_layer import Coriolis, EkmanLayer, solve_ekman_layer
from kazashio.flow.fields import EPSILON, VISCOSITY, K, U, V
from kazashio.flow.stability import NEUTRAL, Stability
from kazashio.grid.grid import Grid

if TYPE_CHECKING:
    from kazashio.inputs.climate.profile import ProfileTable

_SMOOTH_WALL = 0.11  # its z₀ over ν/u*
# Of a channel's. With smaller ones the model's wakes would stay laminar, and real ones do not.
_SMALLEST_EDDIES = 0.2


@dataclass(frozen=True)
class InflowProfile:
    shape: "str | ProfileTable"
    """"log", "power", "uniform", or a table, which is scaled to `speed` at `height`."""
    speed: float
    height: float
    roughness: float
    coefficients: KEpsilonCoefficients
    exponent: float = 1 / 7
    intensity: float | None = None
    depth: float = math.inf
    """Of water, whose surface limits the eddies as its bed does."""
    stability: Stability = NEUTRAL
    coriolis: Coriolis | None = None
    """With `stability`, only for the shape "log"."""
    mixing_length: float | None = None
    decays: bool = False
    """With `mixing_length`, only for the shape "uniform"."""
    viscosity: float = 1.5e-5

    @property
    def c_mu(self) -> float:
        return self.coefficients.c_mu

    @property
    def roughness_factor(self) -> float:
        """The z₀ of the wall function over the stated one."""
        return 1.0

    @cached_property
    def ekman_layer(self) -> EkmanLayer | None:
        if self.coriolis is None:
            return None
        given = self.speed, self.height, self.roughness, self.coefficients, self.stability
        return solve_ekman_layer(self.coriolis, *given)

    @property
    def max_mixing_length(self) -> float:
        return self.ekman_layer.max_mixing_length if self.ekman_layer else math.inf

    def speed_at(self, height: np.ndarray) -> np.ndarray:
        if layer := self.ekman_layer:
            return np.abs(layer.at(height, layer.velocity))
        return self._shape_at(height) * float(self.speed / self._shape_at(np.array(self.height)))

    def _shape_at(self, height: np.ndarray) -> np.ndarray:
        if not isinstance(self.shape, str):
            return tabulated_speed(self.shape, self.roughness, height)
        if self.shape == "log":
            return self.stability.log_law(height, self.roughness)
        return height ** (self.exponent if self.shape == "power" else 0)

    @property
    def friction_velocity(self) -> float:
        return (
            KAPPA
            * self.speed
            / float(self.stability.log_law(np.array(self.height), self.roughness))
        )

    @property
    def typical_k(self) -> float:
        """From the intensity where it is given, else the log law's at the reference height."""
        if self.intensity is not None:
            return 1.5 * (self.intensity * self.speed) ** 2
        return self.friction_velocity**2 / math.sqrt(self.c_mu) * float(self.k_factor(self.height))

    def k_factor(self, height: np.ndarray | float) -> np.ndarray:
        return self.stability.k_factor(np.add(height, self.roughness))

    @property
    def _stress_fraction(self) -> float:
        """Of the bed's stress, that which a developed channel has at `height`."""
        return max(1 - self.height / self.depth, 0.25)

    @property
    def weakness(self) -> float:
        """√k over that which a smooth bed would make at `height`. No bed makes less."""
        friction = self.speed / 25
        for _ in range(8):
            roughness = _SMOOTH_WALL * self.viscosity / friction
            friction = KAPPA * self.speed / math.log1p(self.height / roughness)
        smooth_k = self._stress_fraction * friction**2 / math.sqrt(self.c_mu)
        return math.sqrt(self.typical_k / smooth_k)

    @property
    def ambient_length(self) -> float:
        """The mixing length of a uniform inflow.

        Turbulence that is weaker than any bed's has lost its large eddies, as behind a honeycomb.
        At the bed's rate of dissipation, an eddy's size goes as the cube of its speed.
        """
        developed = KAPPA * self.height * math.sqrt(self._stress_fraction)
        return self.mixing_length or developed * min(max(self.weakness**3, _SMALLEST_EDDIES), 1)

    def intensity_at(self, height: float) -> float:
        at = np.array(height)
        return math.sqrt(2 * float(self.k_at(at)) / 3) / float(self.speed_at(at))

    def k_at(self, height: np.ndarray) -> np.ndarray:
        if layer := self.ekman_layer:
            return layer.at(height, layer.k)
        if not self.stability.is_neutral:
            return self.k_factor(height) * float(self.typical_k / self.k_factor(self.height))
        table = self.shape
        if not isinstance(table, str) and table.k is not None:
            scale = self.speed / self._shape_at(np.array(self.height))
            return np.maximum(np.interp(height, table.height, table.k) * scale**2, 1e-8)
        return np.full_like(height, self.typical_k)

    def epsilon_at(self, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        """From the mixing length κ(z + z₀); in a uniform flow, from `ambient_length`.

        A table's own ε sets that length at its rows.
        """
        if layer := self.ekman_layer:
            return np.exp(layer.at(height, np.log(layer.epsilon)))
        length = self.ambient_length / KAPPA if self.shape == "uniform" else height + self.roughness
        if not self.stability.is_neutral:
            z = height + self.roughness
            length = z * self.stability.k_factor(z) ** 1.5 / self.stability.dissipation(z)
        table, constant = self.shape, self.c_mu**0.75 / KAPPA
        if not isinstance(table, str) and table.epsilon is not None:
            scale = self.speed / self._shape_at(np.array(self.height))
            at_rows = constant * self.k_at(table.height) ** 1.5 / (table.epsilon * scale**3)
            length = length * np.interp(
                height, table.height, at_rows / (table.height + self.roughness)
            )
        return constant * k * np.sqrt(k) / length

    def ambient_at(self, height: np.ndarray) -> np.ndarray:
        """The rows of `k_epsilon.Ambient`, and then those of its stratification."""
        k, z = self.k_at(height), height + self.roughness
        epsilon = self.epsilon_at(height, k)
        if layer := self.ekman_layer:
            sources = [layer.at(height, each) for each in layer.sources]
        elif self.shape == "uniform":  # it has no shear to produce k
            held = epsilon * (not self.decays)
            sources = [held, self.coefficients.c_2 * held * epsilon / k]
        else:
            of_k, of_epsilon = self.stability.sources(z, self.coefficients)
            sources = [self.friction_velocity**3 * of_k, self.friction_velocity**4 * of_epsilon]
        stratification = self.stability.stratification(z, self.coefficients, self.max_mixing_length)
        return np.array([*sources, 1 / k, epsilon, *stratification])

    def fields_on(self, grid: Grid, viscosity: float, dtype: type) -> np.ndarray:
        fields: np.ndarray = np.zeros((VISCOSITY + 1, *grid.shape), dtype)
        heights = grid.heights(dtype)
        if layer := self.ekman_layer:
            fields[U] = layer.at(heights, layer.velocity.real)
            fields[V] = layer.at(heights, layer.velocity.imag)
        else:
            fields[U] = self.speed_at(heights)
        fields[K] = self.k_at(heights)
        fields[EPSILON] = self.epsilon_at(heights, fields[K])
        fields[VISCOSITY] = viscosity + self.eddy_viscosity(fields)
        return fields

    def eddy_viscosity(self, fields: np.ndarray) -> np.ndarray:
        return self.c_mu * fields[K] ** 2 / fields[EPSILON]


def tabulated_speed(table: "ProfileTable", roughness: float, height: np.ndarray) -> np.ndarray:
    """Linear in ln(z + z₀) between rows and down to zero at the ground; constant above the last."""
    above = table.height > 0
    rows = np.log1p(np.append(0, table.height[above]) / roughness)
    return np.interp(np.log1p(height / roughness), rows, np.append(0, table.speed[above]))
