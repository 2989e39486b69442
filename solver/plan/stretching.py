"""Where the automatic grid needs small cells for its terrain, and how small it can afford."""

import math
from collections.abc import Sequence

import numpy as np

from kazashio.grid.ground import RIM
from kazashio.grid.layout import Rotation
from kazashio.grid.refinement import Disc, Refinement
from kazashio.inputs.terrain.terrain import Terrain
from kazashio.plan.grid_defaults import COLUMNS
from kazashio.plan.nesting import Outline
from kazashio.rotors.design import Rotor

SLOPE_STEP = 0.04  # the most that the ground's slope should change from a cell to the next
CELLS_PER_PIXEL, MOST_PER_PIXEL = 2.5, 10  # of the map: those it needs, and those that still help
CELLS_PER_HEIGHT = 5  # a point does not feel hills that are much shorter than its height
_MARGIN = 3  # cells round a point that are as small as its own
_WIDEST, _BUFFER_CELLS = 8, 80  # the largest cell: times the smallest, and the fewest to a side
# Columns, in the mean over the directions: those that are always afforded, and the most
_USUAL, _FOR_POINTS, _FOR_MAP = 1.5 * COLUMNS, 3 * COLUMNS, 2 * COLUMNS
_SURVEYED = 512  # samples of the ground to a side of the domain, at most
_NEARBY = 0.05  # of the domain's side: the ground round a point that sets its cells
_STEEPEST = 90  # the percentile of the curvature that counts
_BEARINGS = np.arange(0, 180, 22.5)  # not the case's, so that a new direction changes no other


def refinement_for(
    terrain: Terrain,
    uniform: Outline,
    points: np.ndarray,
    rotors: Sequence[Rotor],
    map_height: float | None,
) -> Refinement | None:
    """None where the uniform grid is fine enough. With a `map_height`, the whole map matters."""
    side, cell = math.sqrt(math.prod(uniform.plan)), math.sqrt(uniform.cell_area)
    ground, needed = _Curvature(terrain, uniform, side), terrain.resolution / CELLS_PER_PIXEL
    discs = [
        Disc(x, y, 0, ground.cell_for(x, y, max(_NEARBY * side, 5 * height), height))
        for x, y, height in points.T.tolist()
    ]
    if rotors:  # a rotor's force is spread over cells of the smallest size
        least, reach = (
            min(disc.cell for disc in discs),
            max(each.design.diameter for each in rotors),
        )
        discs = [disc._replace(radius=reach, cell=least) for disc in discs]
    mapped = []
    if map_height is not None:
        radius = (0.5 - RIM) * max(uniform.plan)
        wanted = max(ground.cell_for(*uniform.centre, radius, map_height), needed)
        mapped = [Disc(*uniform.centre, radius, min(wanted, cell))]
    if min((disc.cell for disc in discs + mapped), default=cell) >= cell:
        return None
    if mapped:
        mapped = list(_affordable(mapped, [], uniform, needed, _FOR_MAP).discs)
    if not discs:
        return _refinement(mapped, uniform)
    largest = mapped[0].cell if mapped else cell
    discs = [disc._replace(cell=min(disc.cell, largest)) for disc in discs]
    return _affordable(discs, mapped, uniform, needed, _FOR_POINTS + len(mapped) * COLUMNS)


class _Curvature:
    """Of the ground, at the map's own resolution where that can be read quickly."""

    def __init__(self, terrain: Terrain, outline: Outline, side: float) -> None:
        self.resolution = terrain.resolution
        step = max(terrain.resolution, side / _SURVEYED)
        ground = terrain.window(outline.centre, max(outline.plan) / 2 + 2 * step, step)
        z, self.step = ground.values.astype(float), ground.cell
        along, across = np.diff(z, 2, axis=1)[1:-1], np.diff(z, 2, axis=0)[:, 1:-1]
        twist = (z[2:, 2:] + z[:-2, :-2] - z[2:, :-2] - z[:-2, 2:]) / 4
        # The larger principal curvature, which does not depend on the direction
        self.values = np.abs(along + across) / 2 + np.hypot((along - across) / 2, twist)
        self.values /= self.step**2
        self.x = ground.x0 + self.step * np.arange(1, z.shape[1] - 1)
        self.y = ground.y0 + self.step * np.arange(1, z.shape[0] - 1)

    def cell_for(self, x: float, y: float, radius: float, height: float) -> float:
        rows, columns = (
            np.abs(axis - middle) <= max(radius, self.step)
            for axis, middle in ((self.y, y), (self.x, x))
        )
        nearby = self.values[np.ix_(rows, columns)]
        curvature = float(np.percentile(nearby, _STEEPEST)) if nearby.size else 0.0
        smallest = max(self.resolution / MOST_PER_PIXEL, height / CELLS_PER_HEIGHT)
        return max(SLOPE_STEP / max(curvature, 1e-12), smallest)


def _affordable(
    discs: list[Disc], kept: list[Disc], uniform: Outline, needed: float, most: int
) -> Refinement:
    """The smallest cells of `discs` are enlarged until the grid has few enough columns.

    It may have the `most` columns only for cells that are no smaller than the map has `needed`.
    """
    least = min(disc.cell for disc in discs)
    rotations = [Rotation(uniform.centre, bearing) for bearing in _BEARINGS]
    while True:
        enlarged = [disc._replace(cell=max(disc.cell, least)) for disc in discs]
        found = _refinement([*map(_with_margin, enlarged), *kept], uniform)
        columns = np.mean([math.prod(found.columns(uniform.plan, each)) for each in rotations])
        budget = _USUAL if least < needed else most
        if columns <= budget or least**2 > uniform.cell_area:
            return found
        larger = least * max(math.sqrt(columns / budget), 1.04)
        least = min(larger, needed) if least < needed else larger


def _with_margin(disc: Disc) -> Disc:
    return disc._replace(radius=disc.radius + _MARGIN * disc.cell)


def _refinement(discs: list[Disc], uniform: Outline) -> Refinement:
    """A slight refinement leaves the other cells nearly as they were."""
    smallest, side = min(disc.cell for disc in discs), math.sqrt(math.prod(uniform.plan))
    largest = min(_WIDEST * smallest, side / _BUFFER_CELLS, uniform.cell_area / smallest)
    return Refinement(tuple(discs), max(largest, smallest))
