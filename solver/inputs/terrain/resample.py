"""Resampling of a DEM onto the cells of a window.

One method serves finer and coarser files, rotated or not, so that nothing jumps between them:
1. Read the part under the window, averaging whole blocks of at most half a window cell.
2. Fill the voids, so that a smooth surface can be laid through the blocks.
3. Average that surface over each window cell, at about one point for each block.
4. Extrapolate to the cells that have no data.
A plane comes out as that plane, which area weights on flat-topped cells do not achieve.
"""

import math
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.voids import ElevationStatistics, block_mean, extend, fill, small_holes

STRIP_CELLS = 2**20
MARGIN_BLOCKS = 8  # a cubic spline feels an edge about four times less with each block
ROUNDING = 1e-6


def dem_statistics(source: Dem) -> ElevationStatistics:
    statistics = ElevationStatistics()
    rows, columns = source.shape
    for strip in source.strips(range(0, rows, max(1, STRIP_CELLS // columns)), range(columns)):
        statistics.add(strip)
    statistics.refuse_empty(source.name)
    return statistics


def resample(
    source: Dem, index: np.ndarray, void_level: float | None = None
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Elevations, where they are known, and warnings, for cells centred at the source's `index`.

    `index` is [row or column, window row, window column], counted from the source's corner.
    Large voids get `void_level`, if it is given, and then count as known.
    """
    from scipy import ndimage

    limits = np.reshape(source.shape, (2, 1, 1))
    inside = ((index >= -ROUNDING) & (index <= limits + ROUNDING)).all(axis=0)
    if not inside.any():
        raise _no_ground(source)
    sides = _cell_sides(index)
    if source.is_global:  # a cell may straddle the map's seam
        sides[1] = (sides[1] + source.shape[1] / 2) % source.shape[1] - source.shape[1] / 2
    block = np.maximum(1, np.hypot(*sides.T) / 2 + ROUNDING).astype(int)
    centres = index[:, inside]
    first = np.maximum(0, centres.min(axis=1) // block - MARGIN_BLOCKS).astype(int) * block
    last = np.minimum(source.shape, (centres.max(axis=1) // block + MARGIN_BLOCKS + 1) * block)
    blocks, statistics = _read_blocks(source, first, last.astype(int), block)

    void = np.isnan(blocks)
    missing = void if void.all() else void & ~small_holes(void)
    centres = (centres - first[:, None]) / block[:, None] - 0.5
    known = inside.copy()
    known[inside] = ndimage.map_coordinates(~missing, centres, order=0, mode="nearest")
    if not known.any():
        raise _no_ground(source)
    name = Path(source.name).name
    notes = statistics.warnings(name)
    # Beside a large void, only whole blocks can be distinguished from its ragged edge.
    filled = (void & ~missing).sum() * block.prod() if missing.any() else statistics.voids
    if filled:
        notes.append(f"{name}: {filled:,} nodata cells were filled by interpolation.")

    levels = np.full(known.shape, np.nan)
    levels[known] = _cell_means(fill(blocks), centres[:, known[inside]], sides / block[:, None])
    if void_level is not None:
        levels[inside & ~known], known = void_level, inside
    return extend(levels), known, notes


def _cell_sides(index: np.ndarray) -> np.ndarray:
    """The two sides of the window's middle cell, as the columns of a matrix in source cells."""
    row, column = index.shape[1] // 2, index.shape[2] // 2
    neighbours = index[:, [row + 1, row], [column, column + 1]]
    return neighbours - index[:, row, column, None]


def _read_blocks(
    source: Dem, first: np.ndarray, last: np.ndarray, block: np.ndarray
) -> tuple[np.ndarray, ElevationStatistics]:
    shape = int(block[0]), int(block[1])
    columns = range(first[1], last[1])
    rows = range(first[0], last[0], shape[0] * max(1, STRIP_CELLS // (shape[0] * len(columns))))

    def read(statistics: ElevationStatistics) -> np.ndarray:
        means = []
        for strip in source.strips(rows, columns):
            statistics.add(strip)
            means.append(block_mean(strip, shape))
        return np.concatenate(means)

    statistics = ElevationStatistics()
    blocks = read(statistics)
    if statistics.suspected_nodata is not None:
        blocks = read(ElevationStatistics(also_void=statistics.suspected_nodata))
    return blocks, statistics


def _cell_means(blocks: np.ndarray, centres: np.ndarray, sides: np.ndarray) -> np.ndarray:
    from scipy import ndimage

    counts = [math.ceil(length - 0.01) or 1 for length in np.hypot(*sides)]
    # Where many blocks are averaged, the kinks of a bilinear surface do not show.
    order = 1 if min(counts) > 2 else 3
    # An odd reflection carries the slope through the edge, where the spline would otherwise ripple.
    surface = np.pad(blocks, MARGIN_BLOCKS, mode="reflect", reflect_type="odd")
    if order == 3:
        ndimage.spline_filter(surface, output=surface, mode="mirror")
    total = np.zeros(centres.shape[1])
    for point in np.ndindex(*counts):
        shift = sides @ ((np.array(point) + 0.5) / counts - 0.5) + MARGIN_BLOCKS
        total += ndimage.map_coordinates(
            surface, centres + shift[:, None], order=order, mode="mirror", prefilter=False
        )
    return total / math.prod(counts)


def _no_ground(source: Dem) -> InputError:
    cause = "every cell around the site is nodata"
    return InputError(source.name, None, cause, "Move site.centre, or give a file with data there.")
