"""The ground under a rotated grid, from a map of it."""

import numpy as np

from kazashio.grid.grid import Surface
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.inputs.terrain.raster import Raster

RIM = 0.1  # the fraction of the length at each end over which the ground blends to a level
_SAMPLES = 4  # each way in a cell


def level(value: float) -> Surface:
    return lambda x, y: np.full(np.shape(x), value)


def cell_means(raster: Raster, layout: GridLayout, rotation: Rotation) -> Surface:
    offsets = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5

    def surface(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        total, dx, dy = np.zeros(np.shape(x)), layout.width_at(0, x), layout.width_at(1, y)
        for along in offsets:
            for across in offsets:
                total += raster.at(*rotation.to_map(x + along * dx, y + across * dy))
        return total / _SAMPLES**2

    return surface


def relief_weight(layout: GridLayout, x: np.ndarray) -> np.ndarray:
    """1 where the ground is the map's, falling smoothly to 0 at the inlet and the outlet."""
    inward = np.clip((0.5 - np.abs(x) / layout.plan[0]) / RIM, 0, 1)
    return inward**2 * (3 - 2 * inward)


def on_rim(layout: GridLayout, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Where the blend or a side wall disturbs the flow. A slice one cell wide has no sides."""
    beside_wall = (np.abs(y) > (0.5 - RIM) * layout.plan[1]) & (layout.columns[1] > 1)
    return (np.abs(x) > (0.5 - RIM) * layout.plan[0]) | beside_wall


def blended(raster: Raster, layout: GridLayout, rotation: Rotation) -> Surface:
    """The ground of an outermost wind grid, level along the flow at each end.

    The inflow fits there, and no lee eddy reaches the outlet. Each end keeps its own broad rise and
    fall across the flow: one level for the whole rim would put a false slope upwind of a site that
    has high ground to one side, and shift every speed-up.
    """
    length, width = layout.plan
    along, across = np.linspace(0.5 - RIM, 0.5, 11) * length, np.linspace(-0.5, 0.5, 201) * width
    nearness = np.exp(-(((across[:, None] - across) / (RIM / 2 * width)) ** 2))
    inlet, outlet = (
        nearness @ raster.at(*rotation.to_map(end * along, across[:, None])).mean(axis=1)
        for end in (-1, 1)
    )
    inlet, outlet = inlet / nearness.sum(axis=1), outlet / nearness.sum(axis=1)
    means = cell_means(raster, layout, rotation)

    def surface(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        end = np.where(x < 0, np.interp(y, across, inlet), np.interp(y, across, outlet))
        return end + relief_weight(layout, x) * (means(x, y) - end)

    return surface
