"""Voids (nodata cells) in a DEM: detection of undeclared nodata values, and filling."""

from dataclasses import dataclass, field

import numpy as np

from kazashio.errors import InputError

# Common nodata values, none of which is a real elevation.
NODATA_CODES = (-99999.0, -32768.0, -32767.0, -9999.0, 32767.0, 65535.0)
MAX_ABS_ELEVATION = 1e5
HIGHEST_GROUND = 8900.0
# A gap this large above the lowest elevation marks it as nodata: no coast is all such a cliff.
NODATA_GAP = 300.0
RELAXATIONS = 16


def undeclared_nodata(values: np.ndarray) -> np.ndarray:
    return (np.abs(values) > MAX_ABS_ELEVATION) | np.isin(values, NODATA_CODES)


@dataclass
class ElevationStatistics:
    """Running statistics of the elevations read so far, strip by strip."""

    also_void: float | None = None
    cells: int = 0
    valid: int = 0
    coded: int = 0
    total: float = 0.0
    highest: float = -np.inf
    lowest: dict[float, int] = field(default_factory=dict)
    """The two lowest elevations, and how many cells have each."""

    def add(self, strip: np.ndarray) -> None:
        """Add a strip to the statistics, and set its undeclared nodata values to NaN in place."""
        coded = undeclared_nodata(strip)
        if self.also_void is not None:
            coded |= strip == self.also_void
        strip[coded] = np.nan
        levels = strip[~np.isnan(strip)]
        self.cells += strip.size
        self.valid += levels.size
        self.coded += int(coded.sum())
        self.total += float(levels.sum())
        self.highest = float(levels.max(initial=self.highest))
        for _ in range(2):
            if levels.size:
                low = float(levels.min())
                above = levels[levels > low]
                self.lowest[low] = self.lowest.get(low, 0) + levels.size - above.size
                levels = above
        self.lowest = dict(sorted(self.lowest.items())[:2])

    @property
    def voids(self) -> int:
        return self.cells - self.valid

    @property
    def suspected_nodata(self) -> float | None:
        """The lowest elevation, if it is an integer far below all others, as 0 is in mountains."""
        if len(self.lowest) < 2:
            return None
        low, next_low = self.lowest
        is_mesa = next_low == self.highest  # two levels only: a drawn step, not real ground
        stands_apart = low <= 0 and low.is_integer() and next_low - low > NODATA_GAP
        return low if stands_apart and not is_mesa else None

    def refuse_empty(self, name: str) -> None:
        if not self.valid:
            raise InputError(
                name, None, "every cell is nodata", "Give a file that contains elevations."
            )

    def warnings(self, name: str) -> list[str]:
        notes = []
        if self.coded:
            notes.append(
                f"{name}: {self.coded:,} cells contain a nodata code, such as -9999, that the file "
                "does not declare. They are treated as nodata."
            )
        if (fill := self.suspected_nodata) is not None:
            notes.append(
                f"{name}: {self.lowest[fill]:,} cells are exactly {fill:g} while all other ground "
                f"is at {max(self.lowest):.0f} m or more. "
                "They look like undeclared nodata, and are "
                f"treated as such. Set site.terrain_fill = {fill:g} to confirm this."
            )
        if self.highest > HIGHEST_GROUND:
            notes.append(
                f"{name}: the ground reaches {self.highest:.0f} m, higher than any on Earth. "
                'If these are feet, set site.terrain_unit = "ft".'
            )
        return notes


def block_mean(values: np.ndarray, block: tuple[int, int]) -> np.ndarray:
    """The mean of each block with NaN left out. The last blocks may be part full."""
    if block == (1, 1):
        return values
    valid = ~np.isnan(values)
    total, count = np.where(valid, values, 0.0), valid
    for axis in (1, 0):
        starts = np.arange(0, values.shape[axis], block[axis])
        total = np.add.reduceat(total, starts, axis)
        count = np.add.reduceat(count, starts, axis, dtype=np.int32)
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)


def fill(values: np.ndarray) -> np.ndarray:
    """Interpolate the NaN cells from the others, of which there must be at least one.

    Laplace's equation is relaxed from coarse to fine, so a hole in a plane is filled exactly.
    """
    from scipy import ndimage

    void = np.isnan(values)
    if not void.any():
        return values
    # Only the void's edge is fixed. Otherwise a nearby hill would lift a lake on the coarse grids.
    rim = ~void & ndimage.maximum_filter(void, 3)
    return np.where(void, _laplace_fill(np.where(rim, values, np.nan)), values)


def _laplace_fill(values: np.ndarray) -> np.ndarray:
    from scipy import ndimage

    void = np.isnan(values)
    if not void.any():
        return values
    coarse = _laplace_fill(block_mean(values, (2, 2)))
    guess = ndimage.zoom(coarse, 2, order=1, mode="nearest", grid_mode=True)
    filled = np.where(void, guess[: void.shape[0], : void.shape[1]], values)
    for _ in range(RELAXATIONS):
        np.copyto(filled, ndimage.uniform_filter(filled, 3, mode="nearest"), where=void)
    return filled


def extend(values: np.ndarray) -> np.ndarray:
    """Extrapolate the nearest data over the NaN cells, with more smoothing further out.

    The smoothing removes the cliffs where two parts of a ragged edge are equally near. A Laplace
    fill would sag to the mean, and so turn the high edge of a sloping DEM into a ridge.
    """
    from scipy import ndimage

    void = np.isnan(values)
    if not void.any():
        return values
    distance, source = ndimage.distance_transform_edt(void, return_indices=True)
    carried = values[tuple(source)]
    extended = carried.copy()
    for doubling in range(int(np.log2(distance.max())) + 1):
        reach = 2**doubling
        blurred = carried
        for _ in range(2):
            blurred = ndimage.uniform_filter(blurred, 2 * max(1, reach // 2) + 1, mode="nearest")
        extended += np.clip(distance / reach - 1, 0, 1) * (blurred - extended)
    return extended


def nearest(values: np.ndarray) -> np.ndarray:
    """Each NaN cell takes the value of the nearest other, of which there must be one."""
    from scipy.ndimage import distance_transform_edt

    if not (void := np.isnan(values)).any():
        return values
    return values[tuple(distance_transform_edt(void, return_distances=False, return_indices=True))]


def small_holes(void: np.ndarray) -> np.ndarray:
    """The voids that are small enough to count as known once they are filled."""
    from scipy import ndimage

    if not void.any():
        return void
    labels, _ = ndimage.label(void)
    is_small = np.bincount(labels.ravel()) <= max(16, void.size // 200)
    return void & is_small[labels]
