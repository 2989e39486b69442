"""The share of its free wind that each turbine keeps, between the solved directions and speeds."""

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
class Wakes:
    mast: SpeedRatios
    """The mast's undisturbed speed over the inflow's, by the direction that it sees."""
    inflow_speed: np.ndarray
    """Rising."""
    share: np.ndarray
    """By [direction, inflow speed, turbine]: 1 outside all wakes."""

    def inflow_of(self, wind: Wind) -> np.ndarray:
        """The inflow speed at which the mast would have each of these winds."""
        return wind.speed / self.mast.between(wind.direction).interpolate(self.mast.ratio)

    def shares(self, wind: Wind) -> Iterator[np.ndarray]:
        """For one turbine after another, in each wind. Beyond the solved speeds they are held."""
        between, count = self.mast.between(wind.direction), self.inflow_speed.size
        place = np.interp(self.inflow_of(wind), self.inflow_speed, np.arange(count))
        slower = place.astype(np.int64)
        faster, onwards = np.minimum(slower + 1, count - 1), place - slower
        directions = (between.before, 1 - between.fraction), (between.after, between.fraction)
        speeds = (slower, 1 - onwards), (faster, onwards)
        corners = [
            (direction * count + speed, by_direction * by_speed)
            for (direction, by_direction), (speed, by_speed) in product(directions, speeds)
            if by_speed.any()
        ]
        for solved in self.share.reshape(-1, self.share.shape[2]).T:
            yield np.sum([solved[solve] * weight for solve, weight in corners], axis=0)

    def with_directions(self, kept: np.ndarray) -> Self:
        mast = SpeedRatios(self.mast.direction[kept], self.mast.ratio[kept])
        return replace(self, mast=mast, share=self.share[kept])

    def with_speeds(self, kept: np.ndarray) -> Self:
        return replace(self, inflow_speed=self.inflow_speed[kept], share=self.share[:, kept])


def wakes_at(results: Results, mast: str, turbines: Sequence[str]) -> Wakes | None:
    """None unless rotors act on the flow. A turbine that does not itself feels its hub's wind."""
    if "rotor_speed_share" not in results:
        return None
    share = speed_fractions(results)[..., rows_of(results, turbines)]
    speeds = results["inflow_speed"].astype(float)
    at_mast = undisturbed(results, "point_speed")[:, index_of(results, "point", mast)] / speeds[0]
    seen = ratios_at(results, mast, []).direction
    return Wakes(SpeedRatios(seen, at_mast), np.sort(speeds), share[:, np.argsort(speeds)])
