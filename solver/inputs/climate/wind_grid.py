"""Forecast or reanalysis wind: a record at each node of a grid, at one or more heights."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class WindGrid:
    time: np.ndarray
    """datetime64[s], ascending."""
    height: np.ndarray
    """Metres above the ground, ascending."""
    x: np.ndarray
    """With `y`, the nodes, ascending. One node alone stands for the whole site."""
    y: np.ndarray
    east: np.ndarray
    """With `north`, the velocity in m/s by [time, height, y, x]; finite everywhere."""
    north: np.ndarray
    in_degrees: bool = True
    """Whether `x` and `y` are longitude and latitude. Else they are in the terrain's CRS."""
    in_utc: bool = True
    warnings: tuple[str, ...] = ()

    def holds(self, x: float, y: float) -> bool:
        return all(
            len(nodes) == 1 or nodes[0] <= at <= nodes[-1]
            for at, nodes in ((self._unwrapped(x), self.x), (y, self.y))
        )

    def at(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """Speed, and the direction that it comes from, by [time, height].

        Constant outside the grid.

        Both are bilinear between the four nodes around, the direction as a vector. The speed is
        not that vector's length, which would fall short wherever the nodes' directions differ.
        """
        weight = np.outer(_weights(y, self.y), _weights(self._unwrapped(x), self.x))
        rows, columns = np.nonzero(weight)
        east, north = self.east[..., rows, columns], self.north[..., rows, columns]
        weights = weight[rows, columns]
        return np.hypot(east, north) @ weights, direction_from(east @ weights, north @ weights)

    def _unwrapped(self, x: float) -> float:
        start = self.x.mean() - 180
        return float((x - start) % 360 + start) if self.in_degrees else x


def direction_from(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    return (np.degrees(np.arctan2(east, north)) + 180) % 360


def components(speed: np.ndarray, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """East and north, of a wind that comes from `direction`."""
    return -speed * np.sin(np.radians(direction)), -speed * np.cos(np.radians(direction))


def _weights(at: float, nodes: np.ndarray) -> np.ndarray:
    index = np.arange(len(nodes))
    return np.maximum(0, 1 - np.abs(index - np.interp(at, nodes, index)))
