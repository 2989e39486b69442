"""The x-faces over which a rotor's force is spread, and the flow there in its own axes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kazashio.grid.grid import Grid
from kazashio.kernels.cells import GHOSTS, WEST

AXIAL, TANGENTIAL, RADIAL = range(3)
_POINTS_PER_CELL = 6  # each way across the rotor
_ACROSS_A_FACE = (np.arange(8) + 0.5) / 8 - 0.5


class Hub(NamedTuple):
    """On the grid's own axes; z is a level, not a height."""

    x: float
    y: float
    z: float
    yaw: float

    def offsets(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, ...]:
        """Along the axis, to its left, and up."""
        cos, sin, x, y = math.cos(self.yaw), math.sin(self.yaw), x - self.x, y - self.y
        return cos * x + sin * y, cos * y - sin * x, z - self.z

    def place(self, along: np.ndarray, left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return self.x + cos * along - sin * left, self.y + sin * along + cos * left


class ForceFaces(NamedTuple):
    """Those in a block, and one face beyond each of its ends. The last axis counts them."""

    indices: np.ndarray
    """[i, k or j]"""
    area: np.ndarray
    """The part of the annulus that each stands for."""
    counted: np.ndarray
    """That area, or zero where another rank counts it."""
    radius: np.ndarray
    """The mean radius of that part."""
    spread: np.ndarray
    """The standard deviation of its radius."""
    arm: np.ndarray
    """The radius of the face itself, at which the force acts."""
    azimuth: np.ndarray
    uncovered: np.ndarray
    """The part by which the load on the face falls short of the full load."""
    axes: np.ndarray
    """[AXIAL, TANGENTIAL or RADIAL; x, y or z]. Swirl turns anticlockwise, seen from upstream."""


def joined(parts: list[ForceFaces]) -> ForceFaces:
    return ForceFaces(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


class Annulus(NamedTuple):
    inner: float
    outer: float
    middle: float = 0.0
    """Its place along the axis."""
    thickness: float = 0.0
    taper: float = 0.0
    """The width round the outer radius over which the load falls to zero."""

    def load(self, radius: np.ndarray) -> np.ndarray:
        """From 0 to 1."""
        inside = 0.5 + (self.outer - radius) / max(self.taper, 1e-9 * self.outer)
        return np.clip(inside, 0, 1) * (radius >= self.inner)


def faces_of(grid: Grid, hub: Hub, annulus: Annulus) -> ForceFaces:
    """Points that fill the annulus hand their area to the faces near them, so none is lost."""
    along, left, up, area = _points(grid, hub, annulus)
    x, y = hub.place(along, left)
    # A quadratic spline over three faces is equally wide wherever the rotor stands among them.
    between, beside = (
        grid.layout.cells_to(axis, place) - grid.block.window[axis].start + GHOSTS
        for axis, place in enumerate((x, y))
    )
    nearest = np.rint(between).astype(int)
    off = between - nearest
    weights = np.array([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2])
    i, j, level, radius, area = np.broadcast_arrays(
        nearest + np.array([[-1], [0], [1]]),
        np.floor(beside + 1e-9).astype(int),
        hub.z + up,
        np.hypot(left, up),
        area * weights,
    )
    nx, nz, ny = (count - GHOSTS for count in grid.shape)
    near = (i >= GHOSTS - 1) & (i <= nx + 1) & (j >= GHOSTS) & (j < ny) & (area > 0)
    i, j, level, radius, area = (each[near] for each in (i, j, level, radius, area))
    ground, depth = _columns(grid, i, j)
    k = np.searchsorted(grid.sigma_faces, (level - ground) / depth) - 1
    flat = np.ravel_multi_index((i, np.clip(k, GHOSTS, nz - 1), j), grid.shape)
    flat, which = np.unique(flat, return_inverse=True)
    total = np.bincount(which, area)
    mean = np.bincount(which, area * radius) / total
    spread = np.sqrt(np.bincount(which, area * (radius - mean[which]) ** 2) / total)
    faces = _on_faces(grid, hub, annulus, flat, (total, mean, spread))
    is_open = grid.flags.ravel()[flat] & WEST.bit == 0
    return ForceFaces(*(column[..., is_open] for column in faces))


def _points(grid: Grid, hub: Hub, annulus: Annulus) -> tuple[np.ndarray, ...]:
    inner, outer, middle, thickness, taper = annulus
    radii = inner, outer + taper / 2
    reach = abs(middle) + thickness + radii[1] + grid.dx
    if any(
        not axis[0] - reach < at < axis[-1] + reach
        for axis, at in ((grid.x, hub.x), (grid.y, hub.y))
    ):
        return (np.empty(0),) * 4
    # From the layout alone, so that every rank takes the same points
    usual = np.median(np.diff(grid.layout.levels))
    step = min(grid.dy, max(usual, grid.dy / 2), radii[1]) / _POINTS_PER_CELL
    edges = np.linspace(*radii, math.ceil((radii[1] - radii[0]) / step) + 1)
    rings = (edges[1:] + edges[:-1]) / 2
    counts = 4 * np.ceil(np.pi / 2 * rings / step).astype(int)
    angle = np.concatenate([2 * np.pi * (np.arange(count) + 0.5) / count for count in counts])
    loads = np.diff(edges**2) * annulus.load(rings)
    loads *= np.pi * (outer**2 - inner**2) / loads.sum()
    radius, area = rings.repeat(counts), (loads / counts).repeat(counts)
    layers = max(math.ceil(thickness / grid.dx), 1)
    along = middle + thickness * ((np.arange(layers)[:, None] + 0.5) / layers - 0.5)
    columns = along, radius * np.cos(angle), radius * np.sin(angle), area / layers
    return tuple(column.ravel() for column in np.broadcast_arrays(*columns))


def _on_faces(
    grid: Grid, hub: Hub, annulus: Annulus, flat: np.ndarray, parts: Sequence[np.ndarray]
) -> ForceFaces:
    area, radius, spread = parts
    i, k, j = np.unravel_index(flat, grid.shape)
    ground, depth = _columns(grid, i, j)
    _, left, up = hub.offsets(grid.x[i] - grid.dx / 2, grid.y[j], ground + grid.sigma[k] * depth)
    across = left[:, None] + grid.widths[1][j, None] * _ACROSS_A_FACE
    upright = up[:, None] + (grid.thickness[k] * depth)[:, None] * _ACROSS_A_FACE
    apart = np.hypot(across[:, :, None], upright[:, None])
    uncovered = 1 - annulus.load(apart).mean(axis=(1, 2))
    arm = np.hypot(left, up)
    leftward, upward = np.array([left, up]) / np.maximum(arm, 1e-6 * grid.dy)
    cos, sin, none = math.cos(hub.yaw), math.sin(hub.yaw), 0 * arm
    axes = [
        [cos + none, sin + none, none],
        [-sin * upward, cos * upward, -leftward],
        [-sin * leftward, cos * leftward, upward],
    ]
    counted = area * ((i >= GHOSTS) & (i < grid.shape[0] - GHOSTS))
    indices = np.array([i, k, j], np.int32)
    place = radius, spread, arm, np.arctan2(left, up)
    return ForceFaces(indices, area, counted, *place, uncovered, np.array(axes))


def _columns(grid: Grid, i: np.ndarray, j: np.ndarray) -> list[np.ndarray]:
    """The ground's level and the depth at these faces."""
    return [(each[i - 1, j] + each[i, j]) / 2 for each in (grid.ground, grid.depth)]
