"""A DEM from points or contours, by linear interpolation on a triangulation (TIN)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.terrain.dem import ArrayDem, Dem, VerticalScale
from kazashio.inputs.terrain.voids import undeclared_nodata
from kazashio.inputs.terrain.wasp_map import WaspMap
from kazashio.inputs.terrain.xyz import XyzPoints

MAX_VERTICES = 500_000  # more are averaged into this many, as triangles would take minutes
DEFAULT_MAX_SIDE = 2500  # cells, at most, unless the case asks for more
MAX_CELLS = 1e9
ON_LATTICE = 0.02  # of a cell: coordinates are rounded when they are written


@dataclass(frozen=True, eq=False)
class TriangulatedDem(Dem):
    points: np.ndarray
    """[point, (x, y, metres)]. Outside their convex hull there is no data."""

    @cached_property
    def _surface(self) -> Any:
        from scipy.interpolate import LinearNDInterpolator
        from scipy.spatial import QhullError

        # In cells, so that large coordinates cost no precision.
        points = np.column_stack([self.index(*self.points.T[:2]).T, self.points[:, 2]])
        if len(points) > MAX_VERTICES:
            points = _averaged(points, math.sqrt(math.prod(self.shape) / MAX_VERTICES))
        try:
            return LinearNDInterpolator(points[:, :2], points[:, 2])
        except QhullError:
            raise _no_area(self.name) from None

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        for top in rows:
            down = np.arange(top, min(top + rows.step, rows.stop))[:, None] + 0.5
            yield self._surface(down, np.array(columns) + 0.5)


def from_points(path: Path, read: XyzPoints, reading: TerrainReading) -> Dem:
    points, notes = read.xyz.copy(), list(read.notes)
    if not (np.abs(points[:, :2]) < 1e9).all():
        raise InputError(
            path, None, "some points have no position", "Give x, y and z in each line."
        )
    if read.plan_metres != 1 and not getattr(reading, "crs", None):  # a CRS has its own unit
        points[:, :2] *= read.plan_metres
        notes.append(
            f"{path.name}: its x and y are converted to metres. Give all positions in metres."
        )
    VerticalScale.from_keys(reading, read.metres).metres(points[:, 2])
    if lattice := _lattice(path, points):
        return replace(lattice, warnings=tuple(notes))
    if (void := np.isnan(points[:, 2]) | undeclared_nodata(points[:, 2])).any():
        notes.append(f"{path.name}: skipped {void.sum():,} points with a nodata code.")
    return _triangulated(path, points[~void], "", reading.terrain_cell, notes)


def from_contours(path: Path, parsed_map: WaspMap, reading: TerrainReading) -> Dem:
    if not parsed_map.contours:
        cause = "the map has roughness lines but no height contours"
        raise InputError(path, None, cause, "Give it as site.roughness.")
    lines = [
        np.column_stack([one.points, np.full(len(one.points), one.level)])
        for one in parsed_map.contours
    ]
    span = np.ptp(np.concatenate(lines)[:, :2], axis=0).max()
    length = sum(np.hypot(*np.diff(line[:, :2], axis=0).T).sum() for line in lines)
    # Without points along a long straight stretch, triangles would reach across it.
    step = max(span / 500, length / MAX_VERTICES * 2, 1e-9)
    points = np.concatenate([densified(line, step) for line in lines])
    VerticalScale.from_keys(reading).metres(points[:, 2])
    return _triangulated(
        path,
        points[~np.isnan(points[:, 2])],
        parsed_map.crs,
        reading.terrain_cell,
        list(parsed_map.warnings),
    )


def densified(line: np.ndarray, step: float) -> np.ndarray:
    """Rows that begin with x and y, with more between them and repeated ones dropped."""
    line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
    pieces = np.ceil(np.hypot(*np.diff(line[:, :2], axis=0).T) / step)
    corners = np.append(0, np.cumsum(pieces))
    return np.column_stack([np.interp(np.arange(corners[-1] + 1), corners, one) for one in line.T])


def _lattice(path: Path, points: np.ndarray) -> Dem | None:
    """The grid that the points were written from, if they were."""
    origin, cell, index = [], [], []
    for values in points.T[:2]:
        distinct = np.unique(values)
        if len(distinct) < 2 or len(distinct) ** 2 > 100 * len(points) + 1e4:
            return None
        step = np.ptp(distinct) / round(np.ptp(distinct) / np.median(np.diff(distinct)))
        steps = (values - distinct[0]) / step
        if np.abs(steps - np.rint(steps)).max() > ON_LATTICE or steps.max() > len(points):
            return None
        origin.append(float(distinct[0] - step / 2))
        cell.append(float(step))
        index.append(np.rint(steps).astype(np.intp))
    shape = int(index[1].max()) + 1, int(index[0].max()) + 1
    if math.prod(shape) > 2 * len(points):
        return None
    levels = np.full(shape, np.nan)
    levels[index[1], index[0]] = points[:, 2]
    affine = (cell[0], 0.0, origin[0], 0.0, cell[1], origin[1])
    return ArrayDem(str(path), shape, affine, "", (path,), (), levels)


def _triangulated(
    path: Path, points: np.ndarray, crs: str, cell: float | None, notes: list[str]
) -> Dem:
    if len(points) < 3 or np.linalg.matrix_rank(points[:, :2] - points[0, :2], rtol=1e-9) < 2:
        raise _no_area(path)
    low, span = points[:, :2].min(axis=0), np.ptp(points[:, :2], axis=0)
    cell = cell or float(
        max(math.sqrt(span.prod() / len(points)) / 8, span.max() / DEFAULT_MAX_SIDE)
    )
    if math.prod(span / cell + 1) > MAX_CELLS:
        cause = f"cells of {cell:g} are too many for its {span[0]:.6g} × {span[1]:.6g}"
        raise InputError(path, "site.terrain_cell", cause, "Give a larger cell.")
    columns, rows = (max(2, math.ceil(side / cell)) for side in span)
    affine = (cell, 0.0, float(low[0]), 0.0, cell, float(low[1]))
    return TriangulatedDem(str(path), (rows, columns), affine, crs, (path,), tuple(notes), points)


def _averaged(points: np.ndarray, side: float) -> np.ndarray:
    """The mean of the points in each square, which leaves a plane as it is."""
    row, column = (points[:, :2] // side).astype(np.int64).T
    square = np.unique(row * (column.max() + 1) + column, return_inverse=True)[1]
    return np.column_stack([np.bincount(square, one) / np.bincount(square) for one in points.T])


def _no_area(path: Path | str) -> InputError:
    return InputError(path, None, "its points cover no area", "Give three or more, not in a line.")
