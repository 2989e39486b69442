"""The mast's wind in slices of direction, and the sectors that they fall into at other places."""

import math
from collections.abc import Iterator

import numpy as np

from kazashio.energy.wind import Wind
from kazashio.exports.local_wind import Transfer

_SLICES_A_SECTOR = 4
_STEPS = 20  # of speed, in one m/s


class Slices:
    """Wind of unknown direction is shared equally among them."""

    def __init__(self, wind: Wind, sectors: int) -> None:
        self.sectors, count = sectors, sectors * _SLICES_A_SECTOR
        self.direction = ((np.arange(count) + 0.5) * 360 / count - 180 / sectors) % 360
        place = (wind.direction + 180 / sectors) * count / 360 + 1e-9
        which = np.where(np.isnan(place), count, np.floor(place) % count).astype(int)
        step = (wind.speed * _STEPS + 1e-9).astype(int)

        def summed(weights: np.ndarray, column: np.ndarray | int, columns: int) -> np.ndarray:
            sums = np.bincount(which * columns + column, weights, (count + 1) * columns)
            return sums[:-columns].reshape(count, columns) + sums[-columns:] / count

        self.moments = np.hstack([summed(wind.share * wind.speed**n, 0, 1) for n in (0, 1, 3)]).T
        """The sums of the share, of share × speed and of share × speed³, as [moment, slice]."""
        self._slower = summed(wind.share, step + 1, step.max() + 2).cumsum(axis=1)

    def sector_moments(self, transfer: Transfer) -> np.ndarray:
        """The same three sums at each place, as [moment, sector, place]; 0 where it is unknown."""
        local = transfer.at(self.direction)
        known = np.isfinite(local.ratio + local.turning).all(axis=0)
        ratio, places = local.ratio[:, known], np.flatnonzero(known)
        own = self.moments[..., None].astype(ratio.dtype)
        carried = own[0], own[1] * ratio, own[2] * ratio * ratio * ratio
        sums = np.zeros((3, self.sectors * known.size))
        for sector, part in self._sectors(local.turning[:, known]):
            cell = (sector * known.size + places).ravel()
            for total, moment in zip(sums, carried, strict=True):
                total += np.bincount(cell, (part * moment).ravel(), total.size)
        return sums.reshape(3, self.sectors, known.size)

    def histogram(self, ratio: np.ndarray, turning: np.ndarray) -> np.ndarray:
        """The share of all time by [sector, bin of 1 m/s] at one place, given by the slice."""
        speeds = np.arange(self._slower.shape[1]) / _STEPS
        edges = np.arange(np.ceil(speeds[-1] * ratio.max()) + 2)
        slower = [
            np.interp(edges, speeds * max(factor, 1e-9), row)
            for factor, row in zip(ratio, self._slower, strict=True)
        ]
        shares = np.zeros((self.sectors, edges.size - 1))
        for sector, part in self._sectors(turning[:, None]):
            np.add.at(shares, sector[:, 0], part * np.diff(slower))
        return shares

    def _sectors(self, turning: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """A turned slice overlaps two sectors at most: each, and the part that it gets."""
        start = np.arange(len(turning), dtype=turning.dtype)[:, None] / _SLICES_A_SECTOR
        start = start + turning * (self.sectors / 360)
        first = np.floor(start)
        beyond = np.maximum((start - first - 1) * _SLICES_A_SECTOR + 1, 0)
        yield first.astype(int) % self.sectors, 1 - beyond
        yield (first.astype(int) + 1) % self.sectors, beyond


def weibull_of(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A and k that keep the mean speed and the power in the wind. With no wind, A is 0."""
    shapes = np.geomspace(10, 0.5, 400)
    first, third = (np.array([math.gamma(1 + n / k) for k in shapes]) for n in (1, 3))
    blows = moments[1] > 0
    mean, cube = moments[1:] / np.where(blows, moments[0], 1)
    pattern = np.where(blows, cube, 6 / np.pi) / np.where(blows, mean, 1) ** 3
    shape, factor = (np.interp(pattern, third / first**3, each) for each in (shapes, first))
    return mean / factor, shape
