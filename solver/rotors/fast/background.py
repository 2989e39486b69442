"""The undisturbed flow in the planes of a march, in the form that its kernels take."""

import math

import numpy as np

from kazashio.grid.layout import Rotation
from kazashio.kernels import march as kernels
from kazashio.rotors.fast import site
from kazashio.rotors.fast.plane import CrossPlane, sampled_levels
from kazashio.rotors.fast.site import UndisturbedFlow

HEAD, K, EPSILON = range(3)
MARCHED, STREAMLINES = slice(0, 3), slice(3, 7)
"""The rows of a plane: those of `kernels.MarchedFields`, and of `kernels.Streamlines`."""

# A march cannot enter a lee eddy, so it takes that for slow flow.
_SLOWEST, MAX_TURNING, _STEEPEST = 0.1, math.radians(55), 0.5
_LATTICE = 160  # planes or columns at which the undisturbed flow is sampled, at most


class Background:
    """The undisturbed flow in any plane, from a lattice as fine as the solved flow."""

    def __init__(
        self, flow: UndisturbedFlow, axes: Rotation, plane: CrossPlane, ends: tuple[float, float]
    ) -> None:
        spacing = max(flow.cell, plane.diameter / 2)
        self.x, y = (
            np.linspace(low, high, min(math.ceil((high - low) / spacing), _LATTICE) + 1)
            for low, high in (ends, (plane.right, plane.left))
        )
        top = plane.faces[-1]
        levels = sampled_levels(plane.faces, flow.is_water)
        sample = flow.sample(*axes.to_map(self.x[:, None], y), levels)
        offset = math.radians(axes.bearing - flow.axes.bearing)
        fields = _marched_form(np.moveaxis(sample, (2, 1), (0, 3)), offset, top * flow.is_water)
        self.lattice = np.pad(np.stack(fields, 1), [(0, 0), (0, 0), (1, 1), (0, 0)], "edge")
        place = np.interp(np.pad(plane.y, 1, "edge"), y, np.arange(len(y)))
        self.column = np.minimum(place.astype(int), len(y) - 2)
        self.weight = (place - self.column).astype(np.float32)
        self.planes: dict[int, np.ndarray] = {}

    def at(self, x: float) -> np.ndarray:
        place = (x - self.x[0]) / (self.x[1] - self.x[0])
        before = min(int(place), len(self.x) - 2)
        self.planes = {n: self._plane(n) for n in (before, before + 1)}
        found = np.empty_like(self.planes[before])
        planes = (each.ravel() for each in (*self.planes.values(), found))
        kernels.interpolate(np.float32(place - before), *planes)
        return found

    def _plane(self, number: int) -> np.ndarray:
        if number in self.planes:
            return self.planes[number]
        rows = self.lattice[number]
        found = np.empty((*rows.shape[:2], len(self.column)), np.float32)
        kernels.widen(rows, self.column, self.weight, found)
        return found


def _marched_form(sample: np.ndarray, offset: float, depth: float) -> list[np.ndarray]:
    """The rows of a plane. `depth` is that of the plane's own levels, or 0 in air."""
    turning = np.clip(sample[site.TURNING] + np.float32(offset), -MAX_TURNING, MAX_TURNING)
    length = 1 / np.cos(turning)
    thinning = np.minimum(np.float32(depth) / sample[site.DEPTH], 5) if depth else 1 + 0 * length
    speed = np.maximum(sample[site.SPEED], _SLOWEST)
    rise = np.clip(sample[site.RISE], -_STEEPEST, _STEEPEST) * thinning * length
    return [
        speed**2,
        sample[site.K],
        sample[site.EPSILON],
        np.tan(turning),
        rise,
        length,
        thinning**2,
    ]
