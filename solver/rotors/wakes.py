"""The flow along each rotor's axis, averaged over the rotor's area."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kazashio.flow.fields import VELOCITY
from kazashio.flow.flow_case import FlowCase
from kazashio.flow.probes import PlaceProbe
from kazashio.flow.settings import GridPlan
from kazashio.grid.layout import Rotation
from kazashio.rotors.design import Rotor

WAKE_DISTANCES = np.concatenate([np.arange(0, 10, 0.5), np.arange(10, 41.0)])  # diameters

# Rings of equal area, as offsets to the left and up in radii
_RING, _ANGLE = np.sqrt((np.arange(6)[:, None] + 0.5) / 6), np.arange(12) * np.pi / 6
_LEFT, _UP = (_RING * np.sin(_ANGLE)).ravel(), (_RING * np.cos(_ANGLE)).ravel()


class WakeSampler(NamedTuple):
    """A wake is followed at its hub's height above the ground."""

    flow_case: FlowCase
    rotors: Sequence[Rotor]
    yaws: np.ndarray

    def means(self) -> np.ndarray:
        """At `WAKE_DISTANCES`, each from the finest grid that holds it."""
        means = np.full((2, len(self.rotors), len(WAKE_DISTANCES)), np.nan)
        for grid_plan in self.flow_case.plan.grids:
            found = self.means_on(grid_plan, WAKE_DISTANCES)
            means = np.where(np.isnan(found), means, found)
        return means

    def means_on(self, grid_plan: GridPlan, distances: np.ndarray) -> np.ndarray:
        """[axial speed or swirl, rotor, distance]; NaN unless the grid holds the whole disk."""
        solution = self.flow_case.solved[grid_plan.number]
        rows = [(rotor.x, rotor.y, rotor.height, rotor.design.radius) for rotor in self.rotors]
        x, y, height, radius = np.array(rows).T[..., None, None]
        cos, sin = np.cos(self.yaws)[:, None, None], np.sin(self.yaws)[:, None, None]
        along, left = 2 * radius * distances[:, None], radius * _LEFT
        rotation = Rotation((0, 0), solution.grid.rotation.bearing)
        east, north = rotation.to_map(cos * along - sin * left, sin * along + cos * left)
        probe = PlaceProbe(grid_plan, solution.grid, x + east, y + north, height + radius * _UP)
        u, v, w = probe.read(solution.fields[VELOCITY], 3)
        swirl = ((cos * v - sin * u) * _UP - w * _LEFT) / np.hypot(_LEFT, _UP)
        return np.array([cos * u + sin * v, swirl]).mean(axis=-1)
