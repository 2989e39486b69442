"""A Savonius rotor behind a slit, by the law fitted in flumes: r ω = α (V − √(Γ T/M + V₀²))."""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kazashio.energy.common.checks import require_positive


class RotorLaw(NamedTuple):
    alpha: float
    gamma: float
    cut_in: float
    """V₀: the slit velocity that starts a rotor with no load, m/s."""


REGULAR = RotorLaw(0.65, 5.5, 0.11)
IRREGULAR = RotorLaw(0.66, 19.4, 0.42)


@dataclass(frozen=True)
class Savonius:
    """Velocities are peak values in regular waves, otherwise significant. Loads are in N·m."""

    diameter: float
    mass: float
    _: KW_ONLY
    regular: bool = False

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, mass=self.mass)

    @property
    def law(self) -> RotorLaw:
        return REGULAR if self.regular else IRREGULAR

    def speed(self, velocity: ArrayLike, load: ArrayLike) -> np.ndarray:
        """rad/s."""
        alpha, gamma, cut_in = self.law
        starting = np.sqrt(gamma * np.asarray(load) / self.mass + cut_in**2)
        return np.maximum(alpha * (np.asarray(velocity) - starting) / (self.diameter / 2), 0)

    def power(self, velocity: ArrayLike, load: ArrayLike) -> np.ndarray:
        """W, at the shaft."""
        return self.speed(velocity, load) * np.asarray(load)

    def best_load(self, velocity: ArrayLike) -> np.ndarray:
        """The load that gives the most power; 0 where the rotor cannot turn at any load."""
        _, gamma, cut_in = self.law
        flow = np.asarray(velocity)
        excess = flow**2 - 3 * cut_in**2 + flow * np.sqrt(flow**2 + 3 * cut_in**2)
        return np.maximum(2 * self.mass / (9 * gamma) * excess, 0)
