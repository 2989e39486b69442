"""The undisturbed flow: speed, k and ε by height above level ground."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kazashio.flow.fields import EPSILON, VISCOSITY, K, U
from kazashio.flow.walls import KAPPA
from kazashio.grid.grid import Grid

if TYPE_CHECKING:
    from kazashio.inputs.climate.profile import ProfileTable


@dataclass(frozen=True)
class InflowProfile:
    shape: "str | ProfileTable"
    """"log", "power", "uniform", or a table, which is scaled to `speed` at `height`."""
    speed: float
    height: float
    roughness: float
    c_mu: float
    exponent: float = 1 / 7
    intensity: float | None = None
    depth: float = math.inf
    """Of water, whose surface limits the eddies as its bed does."""

    def speed_at(self, height: np.ndarray) -> np.ndarray:
        return self._shape_at(height) * float(self.speed / self._shape_at(np.array(self.height)))

    def _shape_at(self, height: np.ndarray) -> np.ndarray:
        if not isinstance(self.shape, str):
            return tabulated_speed(self.shape, self.roughness, height)
        if self.shape == "log":
            return np.log1p(height / self.roughness)
        return height ** (self.exponent if self.shape == "power" else 0)

    @property
    def typical_k(self) -> float:
        """From the intensity where it is given, else the log law's at the reference height."""
        if self.intensity is not None:
            return 1.5 * (self.intensity * self.speed) ** 2
        friction_velocity = KAPPA * self.speed / math.log1p(self.height / self.roughness)
        return friction_velocity**2 / math.sqrt(self.c_mu)

    def k_at(self, height: np.ndarray) -> np.ndarray:
        table = self.shape
        if not isinstance(table, str) and table.k is not None:
            scale = self.speed / self._shape_at(np.array(self.height))
            return np.maximum(np.interp(height, table.height, table.k) * scale**2, 1e-8)
        return np.full_like(height, self.typical_k)

    def epsilon_at(self, height: np.ndarray, k: np.ndarray) -> np.ndarray:
        """From the mixing length κ(z + z₀); in a uniform flow, an open channel's at `height`.

        A table's own ε sets that length at its rows.
        """
        in_channel = self.height * math.sqrt(max(1 - self.height / self.depth, 0.25))
        length = in_channel if self.shape == "uniform" else height + self.roughness
        table, constant = self.shape, self.c_mu**0.75 / KAPPA
        if not isinstance(table, str) and table.epsilon is not None:
            scale = self.speed / self._shape_at(np.array(self.height))
            at_rows = constant * self.k_at(table.height) ** 1.5 / (table.epsilon * scale**3)
            length = length * np.interp(
                height, table.height, at_rows / (table.height + self.roughness)
            )
        return constant * k * np.sqrt(k) / length

    @property
    def ambient(self) -> tuple[float, float]:
        """The k and ε that ambient sources must maintain, because no shear produces them."""
        if self.shape != "uniform":
            return 0.0, 0.0
        k = np.array(self.typical_k)
        return float(k), float(self.epsilon_at(np.array(self.height), k))

    def fields_on(self, grid: Grid, viscosity: float, dtype: type) -> np.ndarray:
        fields: np.ndarray = np.zeros((VISCOSITY + 1, *grid.shape), dtype)
        heights = grid.heights(dtype)
        fields[U], fields[K] = self.speed_at(heights), self.k_at(heights)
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


def roughness_for(intensity: float, height: float, c_mu: float) -> float:
    """The roughness length under which the log law has this turbulence intensity at a height."""
    return height / math.expm1(KAPPA * math.sqrt(2 / 3) / (c_mu**0.25 * intensity))
