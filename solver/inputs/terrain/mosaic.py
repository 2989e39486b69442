"""Several tiles as one DEM, on the grid of the finest. Where tiles overlap, the finest is used."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.frame import convert, crs_name
from kazashio.inputs.terrain.voids import undeclared_nodata

ALIGNED = 0.01  # of a cell
MAX_CELLS = 5e10
MAX_AREA_RATIO = 400  # the area of the mosaic divided by that of its tiles


@dataclass(frozen=True, eq=False)
class MosaicDem(Dem):
    tiles: tuple[Dem, ...]
    """The finest first."""
    boxes: np.ndarray
    """[tile, (top, left, bottom, right)] in cells of the mosaic."""

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        for top in rows:
            bottom = min(top + rows.step, rows.stop)
            strip = np.full((bottom - top, len(columns)), np.nan)
            first = np.maximum(np.floor(self.boxes[:, :2] + ALIGNED), (top, columns.start))
            last = np.minimum(np.ceil(self.boxes[:, 2:] - ALIGNED), (bottom, columns.stop))
            for at in np.flatnonzero((first < last).all(axis=1)):
                down, across = (
                    range(int(a), int(b)) for a, b in zip(first[at], last[at], strict=True)
                )
                part = strip[down.start - top : down.stop - top]
                part = part[:, across.start - columns.start : across.stop - columns.start]
                if (void := np.isnan(part) | undeclared_nodata(part)).any():
                    levels = self._levels(int(at), down, across)
                    np.copyto(part, levels, where=void & ~np.isnan(levels))
            yield strip

    def _levels(self, at: int, rows: range, columns: range) -> np.ndarray:
        tile, box = self.tiles[at], self.boxes[at]
        top, left = (round(edge) for edge in box[:2])
        fitted = (top, left, top + tile.shape[0], left + tile.shape[1])
        is_upright = np.allclose(
            np.take(tile.affine, [0, 1, 3, 4]),
            np.take(self.affine, [0, 1, 3, 4]),
            rtol=1e-3,
            atol=0,
        )
        if tile.crs == self.crs and is_upright and np.abs(box - fitted).max() < ALIGNED:
            down = range(rows.start - top, rows.stop - top, len(rows))
            (levels,) = tile.strips(down, range(columns.start - left, columns.stop - left))
            return levels
        centres = self.position(np.array(rows)[:, None] + 0.5, np.array(columns) + 0.5)
        return _bilinear(tile, tile.index(*convert(self.crs, tile.crs, *centres)))


def mosaic(name: str, tiles: list[Dem]) -> Dem:
    systems = {tile.crs for tile in tiles}
    if "" in systems and len(systems) > 1:
        bare, other = next(tile for tile in tiles if not tile.crs), max(systems)
        cause = f"it states no coordinate system, but other tiles are in {crs_name(other)}"
        raise InputError(
            bare.name, None, cause, "Give it a CRS, for example in a .prj file beside it."
        )
    areas = [
        np.prod(np.ptp(_outline(tile, tiles[0]), axis=1)) / math.prod(tile.shape) for tile in tiles
    ]
    # Cells that differ only by latitude or rounding are alike, and then the first listed is used.
    order = np.argsort(np.rint(np.log(np.divide(areas, min(areas))) / 0.3), kind="stable")
    tiles, finest = [tiles[at] for at in order], tiles[order[0]]
    outlines = np.array([_outline(tile, finest) for tile in tiles])
    boxes = np.hstack([outlines.min(axis=2), outlines.max(axis=2)])
    first = np.floor(boxes[:, :2].min(axis=0) + ALIGNED)
    rows, columns = np.ceil(boxes[:, 2:].max(axis=0) - ALIGNED) - first
    if rows * columns > min(
        MAX_CELLS, MAX_AREA_RATIO * np.ptp(outlines, axis=2).prod(axis=1).sum()
    ):
        cause = f"its tiles lie far apart, or span {columns:,.0f} × {rows:,.0f} of the finest cells"
        raise InputError(name, None, cause, "Keep only the tiles around the site.")
    a, b, _, d, e, _ = finest.affine
    x, y = map(float, finest.position(*first))
    return MosaicDem(
        name,
        (int(rows), int(columns)),
        (a, b, x, d, e, y),
        finest.crs,
        tuple(dict.fromkeys(file for tile in tiles for file in tile.files)),
        tuple(dict.fromkeys(note for tile in tiles for note in tile.warnings))[:10],
        tuple(tiles),
        boxes - np.tile(first, 2),
    )


def _outline(tile: Dem, grid: Dem) -> np.ndarray:
    """[row or column, point] of points over a tile, in another's cells."""
    fractions = np.linspace(0, 1, 5)
    own = tile.position(fractions[:, None] * tile.shape[0], fractions * tile.shape[1])
    index = grid.index(*convert(tile.crs, grid.crs, *own)).reshape(2, -1)
    if not (np.abs(index) < 1e12).all() or not np.ptp(index, axis=1).all():
        cause = f"it lies outside the valid area of the CRS of {Path(grid.name).name}"
        raise InputError(tile.name, None, cause, "Keep only the tiles around the site.")
    return index


def _bilinear(tile: Dem, index: np.ndarray) -> np.ndarray:
    from scipy.ndimage import map_coordinates

    levels = np.full(index.shape[1:], np.nan)
    inside = ((index >= 0) & (index <= np.reshape(tile.shape, (2, 1, 1)))).all(axis=0)
    if inside.any():
        centres = index[:, inside] - 0.5
        top, left = np.maximum(0, centres.min(axis=1)).astype(int)
        bottom, right = np.minimum(tile.shape, centres.max(axis=1).astype(int) + 2)
        (stored,) = tile.strips(range(top, bottom, bottom - top), range(left, right))
        stored[undeclared_nodata(stored)] = np.nan
        levels[inside] = map_coordinates(stored, centres - [[top], [left]], order=1, mode="nearest")
    return levels
