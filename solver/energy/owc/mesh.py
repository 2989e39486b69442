"""Panels on the wetted surface of a ring, as copies of one piece: a thin wedge, or a half.

The body is a set of solid cells of a grid in radius, angle and level, and its panels are their
faces towards the water. Chamber 1 is centred on the angle 0.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kazashio.energy.owc.geometry import Ring
from kazashio.energy.waves.dispersion import period_of

PANELS_PER_WAVELENGTH = 6
# The flow varies more slowly round the ring than across it, and decays with depth.
_CIRCUMFERENTIAL_STRETCH = 1.5
_GROWTH_WITH_DEPTH = 1.3
_WALL_THICKNESS = 0.03  # of the outer radius


class Panels(NamedTuple):
    corners: np.ndarray
    """[copy, panel, corner, xyz], anticlockwise as seen from the water."""
    inside: np.ndarray
    """[copy, point, xyz]: points within the body, just under the still water."""


def panel_size(ring: Ring) -> float:
    """The default is larger with walls, which leave only mirror symmetry and cost much more."""
    across = min(ring.outer_radius - ring.inner_radius, ring.outer_radius / 2)
    default = max(across, ring.outer_radius / 6) / (5 if ring.wall_length else 10)
    return ring.panel_size or default


def shortest_period(ring: Ring) -> float:
    return float(period_of(PANELS_PER_WAVELENGTH * panel_size(ring), ring.depth))


def matrix_entries(ring: Ring) -> float:
    """An estimate of the matrix size for one frequency, found without making the mesh."""
    size = panel_size(ring)
    down = ring.draught / size + 3 + len(_levels_under_lip(ring))
    across = 1.5 * (ring.outer_radius - ring.inner_radius) / size
    profile, sectors = down + across, _sectors_per_chamber(ring) * ring.chambers
    if not ring.wall_length:
        return sectors * profile**2
    return (sectors * profile + 4 * down * (across + 1.5 * ring.wall_length / size)) ** 2 / 2


def panels(ring: Ring) -> Panels:
    size = panel_size(ring)
    radii = np.append(0, _cosine_spacing(ring.inner_radius, ring.outer_radius, size))
    levels = np.append(_levels_under_lip(ring), _cosine_spacing(-ring.draught, 0, size))
    step = 2 * np.pi / (ring.chambers * _sectors_per_chamber(ring))
    if ring.wall_length:
        tip = ring.outer_radius + ring.wall_length
        radii = np.append(radii, _cosine_spacing(ring.outer_radius, tip, size)[1:])
        angles = _angles_with_wall(ring, step)
    else:
        angles = np.array([0, step]) - np.pi / ring.chambers

    radius, angle, level = np.meshgrid(*map(_middles, (radii, angles, levels)), indexing="ij")
    solid = (radius < ring.inner_radius) | ((radius < ring.outer_radius) & (level > -ring.draught))
    if ring.wall_length:
        solid |= np.abs(angle - np.pi / ring.chambers) < _WALL_THICKNESS / 2
    # A polygon of these radii has the circle's area.
    piece = _faces(solid, radii * math.sqrt(step / math.sin(step)), angles, levels)
    inside = _inside(ring, angles)
    if ring.wall_length:
        mirror = np.array([1, -1, 1])
        return Panels(
            np.array([piece, piece[:, ::-1] * mirror]), np.array([inside, inside * mirror])
        )
    rotations = step * np.arange(round(2 * np.pi / step))
    return Panels(
        *(
            np.array([_rotated(part, rotation) for rotation in rotations])
            for part in (piece, inside)
        )
    )


def _sectors_per_chamber(ring: Ring) -> int:
    whole = max(16, 2 * np.pi * ring.outer_radius / (_CIRCUMFERENTIAL_STRETCH * panel_size(ring)))
    return max(2, math.ceil(whole / ring.chambers))


def _cosine_spacing(start: float, end: float, size: float) -> np.ndarray:
    """Edges at most about `size` apart, and closer at the corners, where the flow is singular."""
    count = max(3, math.ceil(1.5 * (end - start) / size))
    return start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2


def _levels_under_lip(ring: Ring) -> np.ndarray:
    """From the bed up to the last level under the lip."""
    size, gap = panel_size(ring), ring.depth - ring.draught
    below = [min(size / 3, gap / 3)]
    step = below[0]
    while below[-1] < gap:
        step = min(step * _GROWTH_WITH_DEPTH, size * (1 + below[-1] / ring.inner_radius))
        below.append(below[-1] + step)
    return -ring.draught - np.array(below[::-1]) * gap / below[-1]


def _angles_with_wall(ring: Ring, step: float) -> np.ndarray:
    """Half the circle, with one cell for the wall between chambers 1 and 2."""
    borders = np.pi / ring.chambers * np.arange(3, ring.chambers, 2)
    wall = np.pi / ring.chambers + np.array([-0.5, 0.5]) * _WALL_THICKNESS
    stops = np.concatenate([[0], wall, borders, [np.pi]])
    parts = [np.linspace(a, b, math.ceil((b - a) / step) + 1)[1:] for a, b in pairwise(stops)]
    return np.concatenate([[0], *parts])


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[1:] + edges[:-1]) / 2


def _faces(solid: np.ndarray, *edges: np.ndarray) -> np.ndarray:
    """[panel, corner, xyz]. Beyond the last radius is water; the other ends are not surfaces."""
    solid = np.concatenate([solid, np.zeros_like(solid[:1])])
    quads = []
    for axis in range(3):
        first, second, third = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        square = first + np.array([0 * first, second, second + third, third])
        change = np.diff(solid.astype(int), axis=axis)
        quads.append(np.argwhere(change < 0)[:, None] + square)
        quads.append(np.argwhere(change > 0)[:, None] + square[::-1])
    index = np.concatenate(quads)
    return _cartesian(*(edges[axis][index[..., axis]] for axis in range(3)))


def _inside(ring: Ring, angles: np.ndarray) -> np.ndarray:
    radii = np.linspace(0.1, 0.9, 7) * ring.outer_radius
    radius, angle = (each.ravel() for each in np.meshgrid(radii, _middles(angles)))
    return _cartesian(radius, angle, np.full_like(radius, -ring.draught / 10))


def _cartesian(radius: np.ndarray, angle: np.ndarray, level: np.ndarray) -> np.ndarray:
    return np.stack([radius * np.cos(angle), radius * np.sin(angle), level], axis=-1)


def _rotated(points: np.ndarray, angle: float) -> np.ndarray:
    cos, sin = math.cos(angle), math.sin(angle)
    return points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
