"""Thin shells of revolution. A cell that one cuts belongs to the side that holds its centre."""

from itertools import pairwise

import numpy as np

from kazashio.grid.cut_cells import in_steps
from kazashio.grid.grid import LOW_SIDES, Grid
from kazashio.kernels.metrics import OPEN, OPEN_VOLUME
from kazashio.rotors.force_faces import Hub

_SAMPLES = 6  # each way in a cell
_PLACES = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5


def cut_ducts(grid: Grid, ducts: list[tuple[Hub, np.ndarray]]) -> None:
    """Each has its profile: rows of distance behind the hub, and radius. Every rank calls this."""
    fractions = np.full((4, *grid.shape), OPEN, np.uint8)
    for hub, profile in ducts:
        _Shell(grid, hub, profile).cut(fractions)
    grid.cut(fractions)


class _Shell:
    """Places are complex numbers: the distance behind the hub, and that from the axis."""

    def __init__(self, grid: Grid, hub: Hub, profile: np.ndarray) -> None:
        self.grid, self.hub, self.corners = grid, hub, profile[:, 0] + 1j * profile[:, 1]

    def cut(self, fractions: np.ndarray) -> None:
        """What counts of a face is in sight of both its cells' centres, if they see each other."""
        cells, lattice = self._cells_near(), np.meshgrid(_PLACES, _PLACES, _PLACES)
        centres = self._places(cells, np.zeros((3, 1)))
        is_open = self._in_sight(centres, self._places(cells, np.reshape(lattice, (3, -1))))
        found = {OPEN_VOLUME: is_open}
        for row, side in enumerate(LOW_SIDES):
            step = np.array([[side.di], [side.dk], [side.dj]])
            on_face = np.unique(np.where(step, -0.5, np.reshape(lattice, (3, -1))), axis=1)
            samples = self._places(cells, on_face)
            neighbours = self._places(cells + step, np.zeros((3, 1)))
            found[row] = self._in_sight(centres, samples) & self._in_sight(neighbours, samples)
            found[row] &= self._in_sight(centres, neighbours)
        for row, is_open in found.items():
            own = (row, *cells)
            fractions[own] = np.minimum(fractions[own], in_steps(is_open.mean(axis=1)))

    def _cells_near(self) -> np.ndarray:
        """[i, k or j; cell]"""
        grid, hub = self.grid, self.hub
        reach = np.abs(self.corners).max() + 2 * max(grid.dx, grid.dy)
        along = np.flatnonzero(np.abs(grid.x[1:] - hub.x) < reach) + 1
        across = np.flatnonzero(np.abs(grid.y[1:] - hub.y) < reach) + 1
        cells = np.reshape(np.meshgrid(along, np.arange(1, grid.shape[1]), across), (3, -1))
        centres = self._places(cells, np.zeros((3, 1)))
        start, span = self.corners[:-1], np.diff(self.corners)
        part = np.real((centres - start) * np.conj(span)) / np.maximum(np.abs(span) ** 2, 1e-30)
        distance = np.abs(start + np.clip(part, 0, 1) * span - centres).min(axis=1)
        thickness = grid.thickness[cells[1]] * grid.depth[cells[0], cells[2]]
        return cells[:, distance < np.hypot(np.hypot(grid.dx, grid.dy), thickness)]

    def _places(self, cells: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """[cell, offset], with the offsets from the centres in cells."""
        grid, (i, k, j) = self.grid, cells[:, :, None]
        sigma = grid.sigma[k] + offsets[1] * grid.thickness[k]
        level = grid.ground[i, j] + sigma * grid.depth[i, j]
        x = grid.x[i] + offsets[0] * grid.widths[0][i]
        y = grid.y[j] + offsets[2] * grid.widths[1][j]
        behind, left, up = self.hub.offsets(x, y, level)
        # A hair off, so that no centre lies on the shell itself
        return behind + 1j * np.hypot(left, up) + 1e-6 * grid.dx * (1 + 0.7j)

    def _in_sight(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        crossings = [
            _straddle(start, end, one, other) & _straddle(one, other, start, end)
            for start, end in pairwise(self.corners)
        ]
        return ~np.any(crossings, axis=0)


def _straddle(start: np.ndarray, end: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Whether two points of the complex plane lie on opposite sides of a line."""
    back = np.conj(end - start)
    return (np.imag((one - start) * back) > 0) != (np.imag((other - start) * back) > 0)
