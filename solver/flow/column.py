"""One column of an undisturbed flow, with nodes that are evenly spaced in ln(z + z₀)."""

import math

import numpy as np


class Column:
    """Finite volumes round the nodes. The first node lies on the ground."""

    def __init__(self, roughness: float, top: float, spacing: float) -> None:
        count = math.ceil(math.log1p(top / roughness) / spacing)
        self.z, self.spacing = roughness * np.exp(spacing * np.arange(count + 1)), spacing
        self.gaps = np.sqrt(self.z[1:] * self.z[:-1]) * spacing
        self.volumes = self.z * spacing

    def conductance(self, viscosity: np.ndarray) -> np.ndarray:
        """The geometric mean is exact in the log layer."""
        return np.sqrt(viscosity[1:] * viscosity[:-1]) / self.gaps

    def solve(
        self, conductance: np.ndarray, rate: np.ndarray, source: np.ndarray, ground: float
    ) -> np.ndarray:
        """Diffusion + source = rate × value, with no flux through the top."""
        from scipy.linalg import solve_banded

        below, above = np.append(0, conductance), np.append(conductance, 0)
        bands = np.array([-below, below + above + rate * self.volumes, -above])
        known = source * self.volumes
        bands[0, 1], bands[1, 0], known[0] = 0, 1, ground
        return np.asarray(solve_banded((1, 1), bands, known, check_finite=False))
