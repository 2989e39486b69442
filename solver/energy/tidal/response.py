"""The flow at each point relative to that at the current meter, interpolated between solutions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kazashio.energy.common.ratios import index_of, quotient
from kazashio.energy.tidal.currents import Currents
from kazashio.energy.wakes import directions
from kazashio.energy.wakes.table import SolvedWakes, bracket_flows, solved_wakes
from kazashio.results.rotor_array import (
    rotor_points,
    rotor_power_alone,
    speed_fractions,
    without_rotors,
)
from kazashio.results.store import Results

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class TidalResponse:
    """The arrays are indexed by solved heading and inflow speed; from `ratio` on, also by point."""

    point: np.ndarray
    """The names of the points."""
    heading: np.ndarray
    """The heading of the undisturbed current at the meter, indexed by solved heading only."""
    speed: np.ndarray
    """The speed of the undisturbed current at the meter, in m/s."""
    ratio: np.ndarray
    """The undisturbed speed at each point divided by that at the meter."""
    speed_fraction: np.ndarray
    """The waked speed divided by the undisturbed speed."""
    cos_yaw: np.ndarray
    """The cosine of a rotor's yaw angle; 1 where no rotor was solved."""
    power: np.ndarray
    """The power of a solved rotor, in W; NaN where no rotor was solved."""
    power_alone: np.ndarray
    """The power that the rotor would give outside all wakes."""
    wakes: SolvedWakes | None = None
    """Those of [wakes], which take the place of `speed_fraction`."""

    @classmethod
    def uniform(cls, names: list[str]) -> "TidalResponse":
        """Every point has the measured current, and no wake."""
        ones = np.ones((1, 1, len(names)))
        unsolved = ones * np.nan
        return cls(
            np.array(names), np.zeros(1), np.ones((1, 1)), ones, ones, ones, unsolved, unsolved
        )

    def weights(self, currents: Currents) -> "csr_array":
        """The matrix that interpolates flattened solutions to currents, in heading and speed."""
        from scipy.sparse import csr_array

        solves, weights = [], []
        for solved, by_heading in self._heading_weights(currents.heading):
            for level, by_speed in self._speed_weights(solved, currents.speed):
                solves.append(solved * self.speed.shape[1] + level)
                weights.append(by_heading * by_speed)
        current = np.tile(np.arange(currents.speed.size), len(solves))
        shape = (currents.speed.size, self.speed.size)
        matrix = csr_array((np.concatenate(weights), (current, np.concatenate(solves))), shape)
        matrix.eliminate_zeros()  # so that a solution with zero weight may hold NaN
        return matrix

    def fractions_in(self, currents: Currents, points: list[int]) -> Iterator[np.ndarray | None]:
        """Each point's speed fraction by [wakes], as [sample, condition]. None if it has none."""
        names = self.point[points].tolist()
        waked = [name for name in names if self.wakes and name in self.wakes.turbines]
        found: Iterator[np.ndarray] = iter(())
        if self.wakes and waked:
            table = self.wakes.table(currents.heading, waked)
            found = table.fractions_in(currents.speed, currents.heading)
        return (next(found) if name in waked else None for name in names)

    def _heading_weights(self, heading: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        before, after, fraction, _ = bracket_flows(self.heading, heading)
        return [(before, 1 - fraction), (after, fraction)]

    def _speed_weights(
        self, solved: np.ndarray, speed: np.ndarray
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """Outside the range of solved speeds, the nearest has all the weight."""
        order, rank = np.argsort(self.speed, axis=1), np.empty(speed.size)
        for row, speeds in enumerate(np.sort(self.speed, axis=1)):
            rank[solved == row] = np.interp(speed[solved == row], speeds, np.arange(speeds.size))
        below, above = np.floor(rank).astype(int), np.ceil(rank).astype(int)
        return [(order[solved, below], 1 - rank + below), (order[solved, above], rank - below)]


def tidal_response(results: Results, meter: str) -> TidalResponse:
    """The response of every point to the undisturbed current that was measured at `meter`."""
    row = index_of(results, "point", meter)
    speed = without_rotors(results, "point_speed").astype(float)
    turning = without_rotors(results, "point_turning").astype(float)
    heading, speed_fraction = (
        results["direction"][:, None, None] + turning,
        speed_fractions(results),
    )
    cos_yaw, power, alone = np.ones_like(speed), *np.full((2, *speed.shape), np.nan)
    if "rotor" in results:
        rotors = np.s_[..., rotor_points(results)]
        cos_yaw[rotors] = abs(np.cos(np.radians(results["rotor_axis"] - heading[rotors])))
        power[rotors], alone[rotors] = results["rotor_power"], rotor_power_alone(results)
    elif results.case.get("wakes"):
        axes = {turbine["name"]: turbine["axis"] for turbine in results.case["turbines"]}
        cos_yaw = directions.cos_yaw(heading, [axes.get(name) for name in results["point"]])
    at_meter = speed[..., row]
    ratio = quotient(speed, at_meter[..., None])
    meter_heading = heading[:, 0, row] % 360
    return TidalResponse(
        results["point"],
        meter_heading,
        at_meter,
        ratio,
        speed_fraction,
        cos_yaw,
        power,
        alone,
        solved_wakes(results, meter),
    )
