"""The turbines of a site in its wind: each one's speed and power, alone and among the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np

from kazashio.energy.common.ratios import SpeedRatios
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.machine import Machine
from kazashio.energy.wind.wakes import Wakes


class Hub(NamedTuple):
    """One turbine, in each of the winds of a climate."""

    machine: Machine | None
    free_speed: np.ndarray
    speed: np.ndarray
    """In the wakes of the others. It is `free_speed` itself where there are none."""
    density: np.ndarray | None

    def power_kw(self, speed: np.ndarray) -> np.ndarray:
        if self.machine is None:
            return np.full(speed.shape, np.nan)
        return self.machine.power_kw(speed, density=self.density)

    def gross_and_waked_kw(self) -> tuple[np.ndarray, np.ndarray]:
        gross = self.power_kw(self.free_speed)
        return gross, gross if self.speed is self.free_speed else self.power_kw(self.speed)


@dataclass(frozen=True, eq=False)
class Farm:
    machines: Sequence[Machine | None]
    ratios: SpeedRatios
    """By [direction, turbine]."""
    thinning: np.ndarray
    """The air's density at each hub over the mast's."""
    wakes: Wakes | None = None

    def hubs(self, wind: Wind) -> Iterator[Hub]:
        """One at a time, so that memory does not grow with the turbines. `wind` has directions."""
        between = self.ratios.between(wind.direction)
        shares = self.wakes.shares(wind) if self.wakes else repeat(None)
        turbines = zip(self.machines, self.ratios.ratio.T, self.thinning, shares, strict=False)
        for machine, ratio, thinning, share in turbines:
            free = wind.speed * between.interpolate(ratio)
            density = None if wind.density is None else wind.density * thinning
            yield Hub(machine, free, free if share is None else free * share, density)
