"""The inflow speeds at which wakes are solved.

A wake's depth follows the thrust coefficient, so speeds are added where that curve bends and the
power still depends on the speed. Between them, the wakes are interpolated.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kazashio.energy.wakes.power import PowerFunction

if TYPE_CHECKING:
    from kazashio.rotors.design import RotorDesign

TOLERANCE = 0.006  # of the deepest wake: the mean error of interpolating, where the power feels it
_MOST_SPEEDS, _CANDIDATES = 12, 150
_WAKED = np.array([1.0, 0.95, 0.9, 0.85, 0.8])  # typical speed fractions in a farm
_EXPOSURES = (0.1, 0.3, 0.5, 0.7, 0.9)  # quantiles of the hubs' speed ratios
_ABOVE_CUT_IN, _BELOW_CUT_OUT = 1.1, 0.96


class ThrustResponse:
    """How the depth of a farm's wakes changes with the inflow speed."""

    def __init__(
        self, designs: Sequence["RotorDesign"], powers: Sequence[PowerFunction], ratio: np.ndarray
    ) -> None:
        """`ratio` is the speed at each hub over the inflow speed, by direction and turbine."""
        kinds = {
            design: (power, np.array([each is design for each in designs]))
            for design, power in dict(zip(designs, powers, strict=True)).items()
        }
        exposures = {
            design: np.maximum(np.quantile(ratio[:, own], _EXPOSURES), 0.05)
            for design, (_, own) in kinds.items()
        }
        ends = [
            (
                _ABOVE_CUT_IN * max(cut_in, cut_out / 25) / each[2],
                _BELOW_CUT_OUT * cut_out / each[3],
            )
            for design, each in exposures.items()
            for cut_in, cut_out in [design.running]
            if np.isfinite(cut_out)
        ]
        self.varies = bool(ends)
        low, high = (np.min(ends), np.max(ends)) if ends else (1.0, 2.0)
        self.speeds = np.unique([float(f"{s:.3g}") for s in np.geomspace(low, high, _CANDIDATES)])
        depths, weights = [], []
        for design, (power, own) in kinds.items():
            free = np.outer(exposures[design], self.speeds)
            waked = free[..., None] * _WAKED
            runs = design.runs_at(free)
            depths.append(runs * (1 - design.ideal_disk_speed(waked) / waked).mean(axis=-1))
            weights.append(own.sum() * np.maximum(power(free) - power(waked[..., -1]), 0))
        self.depth, self.weight = np.concatenate(depths), np.concatenate(weights)
        self.weight /= max(self.weight.sum() * self.depth.max(), 1e-30)

    def errors(self, solved: np.ndarray) -> np.ndarray:
        """Of interpolating between these increasing speeds. Their sum is the mean error."""
        found = [
            np.interp(self.speeds, solved, np.interp(solved, self.speeds, depth)) - depth
            for depth in self.depth
        ]
        return np.abs((np.array(found) * self.weight).sum(axis=0))

    def enough_speeds(self) -> np.ndarray:
        """The highest lies near cut-out, where a wake can keep a turbine running."""
        chosen = self.speeds[[0, -1]]
        while len(chosen) < _MOST_SPEEDS and self.errors(chosen).sum() > TOLERANCE:
            chosen = self._with_best_added(chosen)
            for speed in chosen[:-1]:  # each moves to where it now does the most good
                chosen = self._with_best_added(chosen[chosen != speed])
        return chosen

    def _with_best_added(self, chosen: np.ndarray) -> np.ndarray:
        options = [np.union1d(chosen, speed) for speed in np.setdiff1d(self.speeds, chosen)]
        return min(options, key=lambda option: self.errors(option).sum())
