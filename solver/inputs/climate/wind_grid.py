"""Forecast or reanalysis wind: a record at each node of a grid, at one or more heights."""

from dataclasses import dataclass

import numpy as np

from kazashio.inputs.terrain.frame import WGS84, bearing_of_y_axis, convert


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
    """Whether `x` and `y` are longitude and latitude. Else they are in `crs`, or the terrain's."""
    in_utc: bool = True
    warnings: tuple[str, ...] = ()
    crs: str = ""
    lonlat: np.ndarray | None = None
    """[longitude or latitude, y, x] of a curvilinear grid, whose `x` and `y` count its nodes."""
    along_axes: bool = False
    """Whether `east` and `north` are along the grid's x and y."""
    is_placed: bool = True
    """False if the file states no position."""
    in_metres: bool = False
    """Whether `x` and `y` of a grid with no system are known to be metres, whatever the map's."""
    unread_air: tuple[str, ...] = ()
    """The file's variables of temperature and pressure, which hold for the model's own ground."""

    def locate(self, longitude: float, latitude: float) -> tuple[float, float]:
        """The grid's own coordinates of a place."""
        if self.lonlat is None:
            x, y = convert(WGS84, self.crs or WGS84, longitude, latitude)
            return float(x), float(y)
        offsets = self._offsets(longitude, latitude)
        row, column = np.unravel_index(np.hypot(*offsets).argmin(), offsets.shape[1:])
        steps = np.transpose(np.gradient(offsets, axis=(2, 1)))[column, row]
        x, y = (column, row) - np.linalg.lstsq(steps, offsets[:, row, column])[0]
        return float(x), float(y)

    def holds(self, x: float, y: float) -> bool:
        return all(
            len(nodes) == 1 or nodes[0] <= at <= nodes[-1]
            for at, nodes in ((self._unwrapped(x), self._columns), (y, self.y))
        )

    def nearest_node(self, x: float, y: float) -> tuple[float, float]:
        columns = self._columns
        return columns[abs(columns - self._unwrapped(x)).argmin()], self.y[abs(self.y - y).argmin()]

    def at(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """Speed, and the direction that it comes from, by [time, height].

        Constant outside the grid.

        Both are bilinear between the four nodes around, the direction as a vector. The speed is
        not that vector's length, which would fall short wherever the nodes' directions differ.
        """
        weight = np.outer(_weights(y, self.y), _weights(self._unwrapped(x), self._columns))
        rows, columns = np.nonzero(weight)
        weights, columns = weight[rows, columns], columns % len(self.x)
        east, north = self.east[..., rows, columns], self.north[..., rows, columns]
        direction = direction_from(east @ weights, north @ weights) + self._turning(x, y)
        return np.hypot(east, north) @ weights, direction % 360

    @property
    def _columns(self) -> np.ndarray:
        """`x`, with the first node again at the end if the grid goes round the globe."""
        seam = self.x[0] + 360 - self.x[-1]
        is_global = self.in_degrees and 0 < seam <= 1.01 * np.diff(self.x).max(initial=0)
        return np.append(self.x, self.x[0] + 360) if is_global else self.x

    def _unwrapped(self, x: float) -> float:
        start = self._columns[[0, -1]].mean() - 180
        return float((x - start) % 360 + start) if self.in_degrees else x

    def _offsets(self, longitude: float, latitude: float) -> np.ndarray:
        """East and north to each node of a curvilinear grid, in degrees of a great circle."""
        assert self.lonlat is not None
        east = (self.lonlat[0] - longitude + 180) % 360 - 180
        return np.array([east * np.cos(np.radians(self.lonlat[1])), self.lonlat[1] - latitude])

    def _turning(self, x: float, y: float) -> float:
        """What to add to a direction for it to be from true north."""
        if self.along_axes and self.lonlat is not None:
            row, column = (
                int(np.abs(nodes - at).argmin()) for nodes, at in ((self.y, y), (self.x, x))
            )
            offsets = self._offsets(*self.lonlat[:, row, column])
            return float(np.degrees(np.arctan2(*np.gradient(offsets, axis=2)[:, row, column]))) - 90
        return bearing_of_y_axis(self.crs, (x, y)) if self.along_axes and self.crs else 0.0


def direction_from(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    return (np.degrees(np.arctan2(east, north)) + 180) % 360


def components(speed: np.ndarray, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """East and north, of a wind that comes from `direction`."""
    return -speed * np.sin(np.radians(direction)), -speed * np.cos(np.radians(direction))


def _weights(at: float, nodes: np.ndarray) -> np.ndarray:
    index = np.arange(len(nodes))
    return np.maximum(0, 1 - np.abs(index - np.interp(at, nodes, index)))
