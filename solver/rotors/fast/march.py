"""One pass downstream through a group of rotors, for all inflow speeds together."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kazashio.flow.rans.closures import COEFFICIENTS, FP_SHAPE
from kazashio.grid.layout import Rotation
from kazashio.kernels import march as kernels
from kazashio.kernels.k_epsilon import Constants
from kazashio.rotors.fast import site
from kazashio.rotors.fast.blockage import Deflection
from kazashio.rotors.fast.plane import CrossPlane, Ellipse, stations
from kazashio.rotors.fast.site import Channel, PlacedRotors, UndisturbedFlow

HEAD, K, EPSILON, _LEFT, _UP, _LENGTH, _COMPRESSION = range(7)
CLOSURE = COEFFICIENTS["atmospheric"]
_CONSTANTS = Constants(*np.array([*CLOSURE, FP_SHAPE, 0, 0, 0, 0, 0, 0, np.inf], np.float32))

# A march cannot enter a lee eddy, so it takes that for slow flow.
_SLOWEST, MAX_TURNING, _STEEPEST = 0.1, math.radians(55), 0.5
_LATTICE = 160  # planes or columns at which the undisturbed flow is sampled, at most
_MAX_LOADING = 0.95  # beyond which momentum theory would stop the wake
_LEAST_HEAD = 0.02  # the fraction that a rotor leaves in a cell

# Diameters behind a disk. Its wake takes some distance to form, and mixes little until then.
# Fitted to the full solve.
_WAKE_ORIGIN = 0.35

Observer = Callable[[float, np.ndarray, np.ndarray], None]
"""Takes x, the flows [speed, HEAD to EPSILON, level, j], and the undisturbed flow."""


class RotorInflow(NamedTuple):
    """[inflow speed, rotor]"""

    speed_fraction: np.ndarray
    added_k: np.ndarray
    """For an inflow speed of 1 m/s."""
    driving_fraction: np.ndarray
    """With the blockage that was given: the speed fraction that set the thrust."""
    loading: np.ndarray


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
        levels = plane.z / top if flow.is_water else plane.z
        sample = flow.sample(*axes.to_map(self.x[:, None], y), tuple(levels.tolist()))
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
    """HEAD to _COMPRESSION. `depth` is that of the plane's own levels, or 0 in air."""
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


class March:
    def __init__(
        self,
        flow: UndisturbedFlow,
        axes: Rotation,
        plane: CrossPlane,
        channel: Channel | None,
        rotors: PlacedRotors,
        inflow_speeds: np.ndarray,
        head: np.ndarray,
    ) -> None:
        """`head` is what blockage adds to the square of each [inflow speed, rotor]'s fraction."""
        self.head, self.channel = head, channel
        self.flow, self.axes, self.plane = flow, axes, plane
        self.rotors, self.inflow_speeds = rotors, inflow_speeds
        self.thinning = np.ones(len(rotors.x))
        if flow.is_water:
            self.thinning = plane.faces[-1] / flow.depth(*axes.to_map(rotors.x, rotors.y))
        tip = float((self.thinning * (rotors.height + rotors.diameter / 2)).max())
        self.levels = plane.kernel_levels(tip, flow.ground_slips)
        planes = np.zeros((5, *plane.shape), np.float32)
        rows = np.zeros((6, plane.shape[1]), np.float32)
        pairs = kernels.MarchedFields(*rows[3:]), kernels.MarchedFields(*planes[2:])
        self.buffers = kernels.MarchBuffers(planes[0], planes[1], rows[0], rows[1], rows[2], *pairs)
        self.disks = [self._disk(rotor) for rotor in range(len(rotors.x))]
        self.deficit, self.added_k = np.zeros((2, *head.shape))
        self.free_speed = np.zeros(len(rotors.x))
        """The mean over each disk."""

    def run(self, beyond: float = 0.0, observe: Observer | None = None) -> RotorInflow:
        """It goes on for `beyond` metres past the last rotor.

        A rotor is read in the two planes round its disk, and acts in the two round its wake's
        origin. Its result therefore changes smoothly with its place.
        """
        x, diameter = self.rotors.x, self.rotors.diameter
        origins = x + _WAKE_ORIGIN * diameter
        planes = stations(np.append(x, origins), self.plane.diameter, x.max() + beyond)
        to_read, to_act = _parts_by_plane(x, planes), _parts_by_plane(origins, planes)
        background = Background(self.flow, self.axes, self.plane, (planes[0], planes[-1]))
        deflection = Deflection(self.rotors, self.channel, self.inflow_speeds, planes, self.plane.y)
        undisturbed = background.at(planes[0])
        flows = np.repeat(undisturbed[None, : EPSILON + 1], len(self.inflow_speeds), axis=0)
        for number, place in enumerate(planes):
            if number:
                following, step = background.at(place), place - planes[number - 1]
                self._step(flows, undisturbed, following, deflection.at(place - step / 2), step)
                undisturbed = following
            for rotor, part in to_read[number]:
                self._read(flows, undisturbed, rotor, part)
            for rotor, part in to_act[number]:
                self._act(flows, rotor, part)
            if observe:
                observe(float(place), flows, undisturbed)
        fraction, added_k = 1 - self.deficit, np.maximum(self.added_k, 0)
        driving, loading = np.stack([self._loading(rotor) for rotor in range(len(x))], axis=-1)
        return RotorInflow(fraction, added_k, driving, loading)

    def _step(
        self,
        flows: np.ndarray,
        undisturbed: np.ndarray,
        following: np.ndarray,
        deflection: np.ndarray,
        step: float,
    ) -> None:
        stepped = undisturbed[: EPSILON + 1].copy()
        shared = (
            kernels.MarchedFields(*undisturbed[: EPSILON + 1]),
            kernels.Streamlines(*undisturbed[_LEFT:]),
            self.levels,
            _CONSTANTS,
            np.float32(step),
            self.buffers,
        )
        for flow, slopes in zip((stepped, *flows), (0 * deflection[0], *deflection), strict=True):
            kernels.step_plane(kernels.MarchedFields(*flow), *shared, slopes)
        true = following[: EPSILON + 1]
        kernels.add_missing(flows.reshape(len(flows), -1), stepped.ravel(), true.ravel())

    def _disk(self, rotor: int) -> Ellipse:
        rotors, thinning = self.rotors, self.thinning[rotor]
        radius = rotors.diameter[rotor] / 2
        half_width = radius / math.cos(rotors.turning[rotor])
        return self.plane.ellipse(
            rotors.y[rotor], thinning * rotors.height[rotor], half_width, thinning * radius
        )

    def _read(self, flows: np.ndarray, undisturbed: np.ndarray, rotor: int, part: float) -> None:
        window, _, weight = self.disks[rotor]
        own, free = flows[:, :, *window], undisturbed[:, *window]
        speed, free_speed = np.sqrt(own[:, HEAD]), np.sqrt(free[HEAD])
        mean_free_speed = np.vdot(free_speed, weight)
        self.free_speed[rotor] += part * mean_free_speed
        self.deficit[:, rotor] += part * np.tensordot(free_speed - speed, weight) / mean_free_speed
        self.added_k[:, rotor] += part * np.tensordot(own[:, K] - free[K], weight)

    def _loading(self, rotor: int) -> tuple[np.ndarray, np.ndarray]:
        """The speed fraction with blockage, and the loading at that speed."""
        driving = np.sqrt(np.maximum((1 - self.deficit[:, rotor]) ** 2 + self.head[:, rotor], 0))
        return driving, self.rotors.loading(rotor, self.inflow_speeds, driving)

    def _act(self, flows: np.ndarray, rotor: int, part: float) -> None:
        """The head falls evenly, to that of momentum theory's far wake."""
        window, cover, _ = self.disks[rotor]
        driving, loading = self._loading(rotor)
        unblocked = 1 - self.deficit[:, rotor]
        lost = np.minimum(loading * driving**2, _MAX_LOADING * unblocked**2)
        lost = part * self.free_speed[rotor] ** 2 * lost[:, None, None] * cover
        head = flows[:, HEAD, *window]
        head[:] = np.maximum(head - lost, _LEAST_HEAD * head)


def _parts_by_plane(x: np.ndarray, planes: np.ndarray) -> dict[int, list[tuple[int, float]]]:
    """The rotors whose x lies next to each plane, with their weights of linear interpolation."""
    parts = defaultdict(list)
    for rotor, place in enumerate(np.interp(x, planes, np.arange(len(planes))).tolist()):
        parts[int(place)].append((rotor, 1 - place % 1))
        parts[int(place) + 1].append((rotor, place % 1))
    return parts
