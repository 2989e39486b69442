"""The marched flow itself, which is otherwise not kept: at hub height, or whole."""

from typing import NamedTuple

import numpy as np

from kazashio.rotors.fast.background import HEAD, K
from kazashio.rotors.fast.farm import FarmInflow
from kazashio.rotors.fast.march import March

_BEYOND = 25.0  # diameters past the last rotor
_MAP_CELLS = 500  # a side


class HubMap(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    speed_fraction: np.ndarray
    """[y, x] on the map."""


class WakeField(NamedTuple):
    """The cells are [along, up, across], as in a flow file."""

    corners: np.ndarray
    """[*cell corner, x or y or level] on the map."""
    speed: np.ndarray
    speed_fraction: np.ndarray
    k: np.ndarray


def _whole_farm(farm: FarmInflow, inflow_speed: float) -> tuple[March, float]:
    beyond = _BEYOND * float(farm.rotors.diameter.max())
    head = np.zeros((1, len(farm.rotors.x)))
    return farm.march_through(farm.rotors, np.array([inflow_speed]), head, beyond), beyond


def hub_map(farm: FarmInflow, inflow_speed: float) -> HubMap:
    """At the median hub height. It is 1 where the march did not reach, and NaN beyond its end."""
    from scipy.interpolate import RegularGridInterpolator

    march, beyond = _whole_farm(farm, inflow_speed)
    hub = np.median(march.thinning * farm.rotors.height)
    level, planes, rows = int(np.abs(march.plane.z - hub).argmin()) + 1, [], []

    def keep(x: float, flows: np.ndarray, undisturbed: np.ndarray) -> None:
        planes.append(x)
        rows.append(np.sqrt(flows[0, HEAD, level, 1:-1] / undisturbed[HEAD, level, 1:-1]))

    march.run(beyond, keep)
    east, north = farm.axes.to_map(farm.rotors.x, farm.rotors.y)
    cell = (max(np.ptp(east), np.ptp(north)) + beyond) / _MAP_CELLS
    x, y = (np.arange(a.min() - beyond / 2, a.max() + beyond / 2, cell) for a in (east, north))
    along, across = farm.axes.to_grid(*np.meshgrid(x, y))
    read = RegularGridInterpolator((planes, march.plane.y), rows, bounds_error=False, fill_value=1)
    fraction = np.where(along > planes[-1], np.nan, read((along, across)))
    return HubMap(x, y, fraction.astype(np.float32))


def whole_field(farm: FarmInflow, inflow_speed: float) -> WakeField:
    march, beyond = _whole_farm(farm, inflow_speed)
    planes, found = [], []

    def keep(x: float, flows: np.ndarray, undisturbed: np.ndarray) -> None:
        planes.append(x)
        head, free, k = flows[0, HEAD], undisturbed[HEAD], flows[0, K]
        fields = inflow_speed * np.sqrt(head), np.sqrt(head / free), inflow_speed**2 * k
        found.append(np.array(fields, np.float32)[:, 1:-1, 1:-1])

    march.run(beyond, keep)
    plane, centres = march.plane, np.array(planes)
    x = np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
    y = np.linspace(plane.right, plane.left, plane.columns + 1)
    east, north = farm.axes.to_map(x[:, None], y)
    scale = farm.flow.depth(east, north)[:, None] / plane.faces[-1] if farm.flow.is_water else 1.0
    level = farm.flow.ground(east, north)[:, None] + scale * plane.faces[:, None]
    corners = np.stack(np.broadcast_arrays(east[:, None], north[:, None], level), axis=-1)
    return WakeField(corners, *np.swapaxes(found, 0, 1))
