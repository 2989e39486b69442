"""The wakes and the blockage of a whole farm, in one direction."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kazashio.grid.layout import Rotation
from kazashio.rotors.design import Rotor
from kazashio.rotors.fast import site
from kazashio.rotors.fast.background import MAX_TURNING
from kazashio.rotors.fast.blockage import added_head
from kazashio.rotors.fast.march import March, RotorInflow
from kazashio.rotors.fast.plane import CrossPlane, level_faces, sampled_levels
from kazashio.rotors.fast.site import Channel, PlacedRotors, UndisturbedFlow

_MARGIN, _SPREAD = 3.0, 0.04  # beside the rotors: diameters, and a fraction of the march's length
_CONE = 0.2  # the greatest slope at which a wake spreads over level ground
_REACH = 80.0  # diameters, of one wake
_CLUSTER = 30.0  # diameters within which wakes merge, and so last longer
_HIGHEST_HUB = 0.95  # of the depth
_STRONG_BLOCKAGE = 0.025  # of the speed: beyond it, the thrust that it adds changes the wakes


class FarmWakes(NamedTuple):
    """[inflow speed, rotor]"""

    speed_fraction: np.ndarray
    """The speed at each rotor over its undisturbed speed."""
    unblocked_fraction: np.ndarray
    """The same from the wakes alone."""
    added_turbulence: np.ndarray
    """√(2k/3) of the wakes' own k, over the undisturbed speed."""


class FarmTask(NamedTuple):
    flow: UndisturbedFlow
    rotors: Sequence[Rotor]
    free_speed: np.ndarray
    inflow_speeds: np.ndarray


def solve_farm(task: FarmTask) -> FarmWakes:
    return FarmInflow(task.flow, task.rotors, task.free_speed).solve(task.inflow_speeds)


class FarmInflow:
    """The rotors in one direction, on axes that follow the mean flow at their hubs."""

    def __init__(
        self, flow: UndisturbedFlow, rotors: Sequence[Rotor], free_speed: np.ndarray
    ) -> None:
        """`free_speed` is at each hub, for an inflow of 1 m/s. NaN takes it from `flow`."""
        self.flow = flow
        rows = [(each.x, each.y, each.height, each.design.diameter) for each in rotors]
        east, north, height, diameter = np.array(rows).T
        self.level = flow.ground(east, north) + height
        depth = flow.depth(east, north) if flow.is_water else None
        if depth is not None:  # the depth is not known at a neighbour outside the domain
            height = np.minimum(height, _HIGHEST_HUB * depth)
        self.faces = _level_faces(flow, height, diameter, depth)
        speed, turning = self._at_hubs(east, north, height if depth is None else height / depth)
        mean_turning = float(np.mean(turning))
        self.axes = Rotation(flow.axes.centre, flow.axes.bearing - math.degrees(mean_turning))
        self.channel = self._channel(east, north) if flow.is_water else None
        heading = flow.axes.bearing - np.degrees(turning)
        axis = np.array([each.design.axis for each in rotors], float)
        hangs = [each.design.structure.hangs for each in rotors]
        self.rotors = PlacedRotors(
            *self.axes.to_grid(east, north),
            height,
            diameter,
            np.maximum(np.where(np.isnan(free_speed), speed, free_speed), 1e-3),
            np.clip(turning - mean_turning, -MAX_TURNING, MAX_TURNING),
            np.nan_to_num(np.abs(np.cos(np.radians(heading - axis))), nan=1.0),
            np.array([each.design for each in rotors], object),
            height if depth is None else np.where(hangs, depth - height, height),
        )

    def _at_hubs(self, east: np.ndarray, north: np.ndarray, hub: np.ndarray) -> np.ndarray:
        """[SPEED or TURNING, rotor]"""
        levels = sampled_levels(self.faces, self.flow.is_water)
        columns = self.flow.sample(east, north, levels)[:, [site.SPEED, site.TURNING]]
        return np.array(
            [
                [np.interp(own, levels, values) for values in column]
                for own, column in zip(hub, columns, strict=True)
            ]
        ).T

    def _channel(self, east: np.ndarray, north: np.ndarray) -> Channel:
        """Its sides turn with the march's axes, about the middle of the rotors."""
        right, left, depth, across = self.flow.channel(east, north)
        shift = float(self.axes.to_grid(east, north)[1].mean()) - across
        return Channel(right + shift, left + shift, depth, across + shift)

    def solve(self, inflow_speeds: np.ndarray) -> FarmWakes:
        head = np.zeros((len(inflow_speeds), len(self.rotors.x)))
        unblocked = found = self._march(inflow_speeds, head)
        fraction, head = self._with_blockage(found, inflow_speeds)
        if np.abs(fraction - found.speed_fraction).max() > _STRONG_BLOCKAGE:
            found = self._march(inflow_speeds, head)
            fraction, head = self._with_blockage(found, inflow_speeds)
        added = np.sqrt(2 / 3 * found.added_k) / self.rotors.free_speed
        return FarmWakes(fraction, unblocked.speed_fraction, added)

    def _with_blockage(
        self, found: RotorInflow, inflow_speeds: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The speed fractions, and the part of their squares that the pressure adds."""
        rotors = self.rotors
        gain = added_head(rotors, self.level, self.channel, found.driving_fraction, found.loading)
        # Potential flow does not hold in a lee eddy, where the fraction would have no bound.
        head = gain / np.maximum(rotors.free_speed, rotors.free_speed.mean() / 2) ** 2
        return np.sqrt(np.maximum(found.speed_fraction**2 + head, 0)), head

    def _march(self, inflow_speeds: np.ndarray, head: np.ndarray) -> RotorInflow:
        found = RotorInflow(*np.zeros((4, *head.shape)))
        for group in self._groups():
            march = self.march_through(self.rotors.only(group), inflow_speeds, head[:, group])
            for whole, part in zip(found, march.run(), strict=True):
                whole[:, group] = part
        return found

    def march_through(
        self, rotors: PlacedRotors, inflow_speeds: np.ndarray, head: np.ndarray, beyond: float = 0
    ) -> March:
        """`beyond` is how far it will go past the last rotor."""
        spread = _SPREAD + float(np.abs(np.tan(rotors.turning)).mean()) / 2
        margin = _MARGIN * rotors.diameter.max() + spread * (np.ptp(rotors.x) + beyond)
        right, left = rotors.y.min() - margin, rotors.y.max() + margin
        if self.channel:
            radius = rotors.diameter / 2
            right = min(max(right, self.channel.right), (rotors.y - radius).min())
            left = max(min(left, self.channel.left), (rotors.y + radius).max())
        plane = CrossPlane(float(right), float(left), self.faces, float(rotors.diameter.min()))
        return March(self.flow, self.axes, plane, self.channel, rotors, inflow_speeds, head)

    def _groups(self) -> Iterator[np.ndarray]:
        """Rotors that no wake links are marched apart, which skips the empty space between."""
        from scipy.sparse.csgraph import connected_components

        x, y, _, diameter = self.rotors[:4]
        along, across, size = x - x[:, None], np.abs(y - y[:, None]), diameter[:, None]
        merged = (np.hypot(along, across) < _CLUSTER * size).sum(axis=1, keepdims=True)
        cone = _CONE + float(np.abs(np.tan(self.rotors.turning)).max())
        # In a channel the pressure stays low for ever, and so must the deficit that balances it.
        reach = np.inf if self.channel else _REACH * size * np.sqrt(merged)
        linked = (along >= 0) & (along < reach)
        linked &= across < 2 * (size + diameter) + cone * along
        count, labels = connected_components(linked, directed=False)
        return (np.flatnonzero(labels == label) for label in range(count))


def _level_faces(
    flow: UndisturbedFlow, height: np.ndarray, diameter: np.ndarray, depth: np.ndarray | None
) -> np.ndarray:
    if depth is None:
        return level_faces(height, diameter, None, flow.ground_slips)
    typical = float(f"{np.median(depth):.2g}")  # round, so that all directions share their levels
    return level_faces(
        height * typical / depth, diameter * typical / depth, typical, flow.ground_slips
    )
