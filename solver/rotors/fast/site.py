"""What the fast wake model takes: the undisturbed flow over a site, and the rotors in it."""

from typing import NamedTuple, Protocol

import numpy as np

from kazashio.flow.stability import Stability
from kazashio.grid.layout import Rotation
from kazashio.rotors.design import RotorDesign

SPEED, TURNING, RISE, K, EPSILON, DEPTH = range(6)
"""The rows of a sample of the flow, for an inflow speed of 1 m/s.

TURNING is in radians to the left of the inflow. RISE is the slope of the flow through the levels.
"""


class Channel(NamedTuple):
    """The water's cross-section at the rotors, as a rectangle."""

    right: float
    """With `left`, the places of its sides, in metres to the left of the site's centre."""
    left: float
    depth: float
    rotors: float
    """The mean place of the rotors, likewise."""


class UndisturbedFlow(Protocol):
    """For one direction of the inflow."""

    @property
    def axes(self) -> Rotation:
        """With x along the inflow."""

    @property
    def cell(self) -> float:
        """The smallest cell on which it was solved."""

    @property
    def is_water(self) -> bool: ...

    @property
    def ground_slips(self) -> bool: ...

    @property
    def stability(self) -> Stability: ...

    @property
    def max_mixing_length(self) -> float:
        """Finite only under the Coriolis force."""

    def sample(self, east: np.ndarray, north: np.ndarray, levels: tuple[float, ...]) -> np.ndarray:
        """[*place, SPEED to DEPTH, level]. Levels are metres up in air, and fractions of water."""

    def ground(self, east: np.ndarray, north: np.ndarray) -> np.ndarray: ...

    def depth(self, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """From the ground to the lid."""

    def channel(self, east: np.ndarray, north: np.ndarray) -> Channel:
        """The mean of the cross-sections through these places."""


class PlacedRotors(NamedTuple):
    """The rotors in one inflow. Each array has a value for each."""

    x: np.ndarray
    """With `y`, on the axes of the march."""
    y: np.ndarray
    height: np.ndarray
    diameter: np.ndarray
    free_speed: np.ndarray
    """At the hub, for an inflow speed of 1 m/s."""
    turning: np.ndarray
    """Of the undisturbed flow, in radians to the left of x."""
    cos_yaw: np.ndarray
    design: np.ndarray
    support: np.ndarray
    """The length of each one's support."""

    def only(self, chosen: np.ndarray) -> "PlacedRotors":
        return PlacedRotors(*(values[chosen] for values in self))

    def loading(self, rotor: int, inflow_speeds: np.ndarray, fraction: np.ndarray) -> np.ndarray:
        """The thrust along the flow over ½ A U², where U is this fraction of the free speed."""
        design: RotorDesign = self.design[rotor]
        cos_yaw = self.cos_yaw[rotor]
        free = inflow_speeds * self.free_speed[rotor] * cos_yaw
        loading = design.runs_at(free) * design.thrust_coefficient(free * fraction) * cos_yaw**3
        if design.structure.has_drag:
            loading = loading + design.structure_loading(loading, self.support[rotor])
        return np.asarray(loading)
