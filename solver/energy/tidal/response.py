"""How each place answers the current at the measured point, and interpolation among the solves."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kazashio.energy.common.ratios import index_of, place_among, quotient
from kazashio.energy.tidal.currents import Currents
from kazashio.results.rotor_array import (
    rotor_points,
    rotor_power_alone,
    speed_fractions,
    without_rotors,
)
from kazashio.results.store import Results

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WIDEST_GAP = 90.0  # degrees; headings further apart are flood and ebb, and are never blended


@dataclass(frozen=True, eq=False)
class Response:
    """By solved heading and inflow speed, and from `ratio` on also by point."""

    point: np.ndarray
    """The names of the points."""
    heading: np.ndarray
    """Of the undisturbed current at the measured point; by solved heading alone."""
    speed: np.ndarray
    """Of the same, in m/s."""
    ratio: np.ndarray
    """The undisturbed speed at each point over that."""
    speed_share: np.ndarray
    """What the wakes leave of it."""
    facing: np.ndarray
    """The cosine of a rotor's yaw; 1 where no rotor was solved."""
    power: np.ndarray
    """A solved rotor's, in W; NaN where none was solved."""
    power_alone: np.ndarray
    """The same outside all wakes."""

    @classmethod
    def uniform(cls, names: list[str]) -> "Response":
        """Every point has the measured current, and no wake."""
        ones = np.ones((1, 1, len(names)))
        unsolved = ones * np.nan
        return cls(
            np.array(names), np.zeros(1), np.ones((1, 1)), ones, ones, ones, unsolved, unsolved
        )

    def weights(self, currents: Currents) -> "csr_array":
        """Takes values by solve, flattened, to values by current: linear in heading and speed."""
        from scipy.sparse import csr_array

        solves, weights = [], []
        for solved, by_heading in self._headings_beside(currents.heading):
            for level, by_speed in self._speeds_beside(solved, currents.speed):
                solves.append(solved * self.speed.shape[1] + level)
                weights.append(by_heading * by_speed)
        current = np.tile(np.arange(currents.speed.size), len(solves))
        shape = (currents.speed.size, self.speed.size)
        matrix = csr_array((np.concatenate(weights), (current, np.concatenate(solves))), shape)
        matrix.eliminate_zeros()  # so that a solve of no weight may hold NaN
        return matrix

    def _headings_beside(self, heading: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        before, after, fraction, gap = place_among(self.heading, heading)
        fraction = np.where(gap <= _WIDEST_GAP + 1e-6, fraction, fraction > 0.5)
        return [(before, 1 - fraction), (after, fraction)]

    def _speeds_beside(
        self, solved: np.ndarray, speed: np.ndarray
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """Beyond the solved speeds, the nearest has all the weight."""
        order, rank = np.argsort(self.speed, axis=1), np.empty(speed.size)
        for row, speeds in enumerate(np.sort(self.speed, axis=1)):
            rank[solved == row] = np.interp(speed[solved == row], speeds, np.arange(speeds.size))
        below, above = np.floor(rank).astype(int), np.ceil(rank).astype(int)
        return [(order[solved, below], 1 - rank + below), (order[solved, above], rank - below)]


def tidal_response(results: Results, meter: str) -> Response:
    """The response of every point to the current that was measured at `meter`, before any rotor."""
    row = index_of(results, "point", meter)
    speed = without_rotors(results, "point_speed").astype(float)
    turning = without_rotors(results, "point_turning").astype(float)
    heading, share = results["direction"][:, None, None] + turning, speed_fractions(results)
    facing, power, alone = np.ones_like(speed), *np.full((2, *speed.shape), np.nan)
    if "rotor" in results:
        rotors = np.s_[..., rotor_points(results)]
        facing[rotors] = abs(np.cos(np.radians(results["rotor_axis"] - heading[rotors])))
        power[rotors], alone[rotors] = results["rotor_power"], rotor_power_alone(results)
    at_meter = speed[..., row]
    ratio = quotient(speed, at_meter[..., None])
    seen = heading[:, 0, row] % 360
    return Response(results["point"], seen, at_meter, ratio, share, facing, power, alone)
