"""Thin shells of revolution, as closed faces between cells that stay open."""

from itertools import pairwise

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.kernels.cells import BELOW, SOUTH, WEST
from kazashio.rotors.force_faces import Hub


def close_duct(grid: Grid, hub: Hub, profile: np.ndarray) -> None:
    """Close each face where the line between its cells' centres crosses the profile."""
    grid.has_obstacles = True
    reach = np.hypot(*profile.T).max() + 2 * max(grid.dx, grid.dy)
    along = slice(*np.searchsorted(grid.x, [hub.x - reach, hub.x + reach]))
    across = slice(*np.searchsorted(grid.y, [hub.y - reach, hub.y + reach]))
    level = grid.lid - (1 - grid.sigma[:, None]) * grid.depth[along, None, across]
    behind, left, up = hub.offsets(grid.x[along, None, None], grid.y[across], level)
    # A hair off, so that no centre lies on the shell itself
    centres = behind + 1j * np.hypot(left, up) + 1e-6 * grid.dx * (1 + 0.7j)
    flags = grid.flags[along, :, across]
    for axis, side in enumerate((WEST, BELOW, SOUTH)):
        place, marks = np.moveaxis(centres, axis, 0), np.moveaxis(flags, axis, 0)
        for start, end in pairwise(profile[:, 0] + 1j * profile[:, 1]):
            cut = _straddle(start, end, place[:-1], place[1:])
            cut &= _straddle(place[:-1], place[1:], start, end)
            marks[1:][cut] |= side.bit
            marks[:-1][cut] |= side.opposite_bit


def _straddle(start: np.ndarray, end: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Whether two points of the complex plane lie on opposite sides of a line."""
    back = np.conj(end - start)
    return (np.imag((one - start) * back) > 0) != (np.imag((other - start) * back) > 0)
