"""Each turbine's waked speed as a fraction of its free speed, for any direction and speed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import numpy as np

from kazashio.energy.common.ratios import SpeedRatios, index_of, ratios_at, rows_of, undisturbed
from kazashio.energy.wind.climate import Wind
from kazashio.results.rotor_array import speed_fractions
from kazashio.results.store import Results


@dataclass(frozen=True, eq=False)
class WakeTable:
    mast: SpeedRatios
    """The undisturbed speed at the mast divided by the inflow speed, by direction at the mast."""
    inflow_speed: np.ndarray
    """In increasing order."""
    speed_fraction: np.ndarray
    """Indexed by [direction, inflow speed, turbine]. It is 1 outside all wakes."""

    def inflow_of(self, wind: Wind) -> np.ndarray:
        """The inflow speed at which the mast would have each of these wind conditions."""
        return wind.speed / self.mast.between(wind.direction).interpolate(self.mast.ratio)

    def fractions_in(self, wind: Wind) -> Iterator[np.ndarray]:
        """Each turbine's speed fraction in each wind. It is constant outside the solved speeds."""
        between, count = self.mast.between(wind.direction), self.inflow_speed.size
        place = np.interp(self.inflow_of(wind), self.inflow_speed, np.arange(count))
        slower = place.astype(np.int64)
        faster, speed_weight = np.minimum(slower + 1, count - 1), place - slower
        directions = (between.before, 1 - between.fraction), (between.after, between.fraction)
        speeds = (slower, 1 - speed_weight), (faster, speed_weight)
        corners = [
            (direction * count + speed, by_direction * by_speed)
            for (direction, by_direction), (speed, by_speed) in product(directions, speeds)
            if by_speed.any()
        ]
        for solved in self.speed_fraction.reshape(-1, self.speed_fraction.shape[2]).T:
            yield np.sum([solved[solve] * weight for solve, weight in corners], axis=0)

    def with_directions(self, kept: np.ndarray) -> Self:
        mast = SpeedRatios(self.mast.direction[kept], self.mast.ratio[kept])
        return replace(self, mast=mast, speed_fraction=self.speed_fraction[kept])

    def with_speeds(self, kept: np.ndarray) -> Self:
        return replace(
            self, inflow_speed=self.inflow_speed[kept], speed_fraction=self.speed_fraction[:, kept]
        )


def wakes_at(results: Results, mast: str, turbines: Sequence[str]) -> WakeTable | None:
    """None unless rotors act on the flow. Other turbines get the waked speed at their hubs."""
    if "rotor_speed_share" not in results:
        return None
    speed_fraction = speed_fractions(results)[..., rows_of(results, turbines)]
    speeds = results["inflow_speed"].astype(float)
    at_mast = undisturbed(results, "point_speed")[:, index_of(results, "point", mast)] / speeds[0]
    mast_direction = ratios_at(results, mast, []).direction
    return WakeTable(
        SpeedRatios(mast_direction, at_mast), np.sort(speeds), speed_fraction[:, np.argsort(speeds)]
    )
