"""Probes at the places where results are read, for one grid."""

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.grid.ground import on_rim
from kazashio.grid.sampling import Probe
from kazashio.plan.plan import GridPlan, Places

ROTOR_SPAN = np.linspace(-0.5, 0.5, 9)  # of the diameter, about the hub


class Sensors:
    """One set of places. Those that the grid does not read give NaN."""

    def __init__(
        self, planned: GridPlan, grid: Grid, east: np.ndarray, north: np.ndarray, height: np.ndarray
    ) -> None:
        x, y, self.height = np.broadcast_arrays(*grid.turn.to_grid(east, north), height)
        self.held = planned.reads(x, y, self.height)
        self.on_rim = on_rim(grid.layout, x, y) & planned.cover.levels_ends
        self.probe = Probe(grid, x[self.held], y[self.held], self.height[self.held])

    def read(self, fields: np.ndarray, velocities: int) -> np.ndarray:
        values = np.full((len(fields), *self.held.shape), np.nan)
        values[:, self.held] = self.probe.read(fields, velocities)
        return values


def sensors_of(places: Places, planned: GridPlan, grid: Grid) -> dict[str, Sensors]:
    x, y, height = places.points
    across_rotor = height[:, None] + places.spans[:, None] * ROTOR_SPAN
    map_x, map_y = np.meshgrid(places.map_x, places.map_y)
    return {
        "point": Sensors(planned, grid, x, y, height),
        "profile": Sensors(planned, grid, x[:, None], y[:, None], places.profile_heights),
        "span": Sensors(planned, grid, x[:, None], y[:, None], across_rotor),
        "map": Sensors(planned, grid, map_x, map_y, places.map_heights[:, None, None]),
    }
