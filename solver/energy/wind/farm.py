"""The speed and power of each turbine of a wind farm, with and without wakes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from kazashio.energy.common.ratios import SpeedRatios
from kazashio.energy.wakes.power import PowerFunction
from kazashio.energy.wakes.table import WakeTable
from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.machine import Machine


class HubWind(NamedTuple):
    """The wind at one turbine's hub, for each wind condition of a climate."""

    machine: Machine | None
    free_speed: np.ndarray
    speed: np.ndarray
    """With wakes, as [sample, condition]. Without wakes it is the same array as `free_speed`."""
    density: np.ndarray | None

    def power_kw(self, speed: np.ndarray) -> np.ndarray:
        if self.machine is None:
            return np.full(speed.shape[-1], np.nan)
        power = self.machine.power_kw(speed, density=self.density)
        return power.mean(axis=0) if power.ndim > 1 else power

    def gross_and_waked_kw(self) -> tuple[np.ndarray, np.ndarray]:
        gross = self.power_kw(self.free_speed)
        return gross, gross if self.speed is self.free_speed else self.power_kw(self.speed)


@dataclass(frozen=True, eq=False)
class WindFarm:
    machines: Sequence[Machine | None]
    ratios: SpeedRatios
    """Indexed by [direction, turbine]."""
    density_ratio: np.ndarray
    """The air density at each hub divided by that at the mast."""
    wakes: WakeTable | None = None

    def hubs(self, wind: Wind) -> Iterator[HubWind]:
        """One turbine at a time, to save memory. Every direction of `wind` must be known."""
        between = self.ratios.between(wind.direction)
        speed_fractions = (
            self.wakes.fractions_in(wind.speed, wind.direction) if self.wakes else repeat(None)
        )
        turbines = zip(
            self.machines, self.ratios.ratio.T, self.density_ratio, speed_fractions, strict=False
        )
        for machine, ratio, density_ratio, fraction in turbines:
            free = wind.speed * between.interpolate(ratio)
            density = None if wind.density is None else wind.density * density_ratio
            yield HubWind(machine, free, free if fraction is None else free * fraction, density)

    def power_functions(self, wind: Wind) -> list[PowerFunction]:
        """At each hub's mean air density."""

        def power_kw(machine: Machine | None, thinning: float, speed: np.ndarray) -> np.ndarray:
            if machine is None:
                return np.full(speed.shape, np.nan)
            return machine.power_kw(speed, density=density and density * thinning)

        density = None if wind.density is None else float(wind.share @ wind.density)
        pairs = zip(self.machines, self.density_ratio.tolist(), strict=True)
        return [partial(power_kw, *pair) for pair in pairs]
