"""The mast's wind in narrow sub-sectors, and the sectors that these fall into elsewhere."""

import math
from collections.abc import Iterator

import numpy as np

from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.statistics import bin_wind, fit_weibull, sector_centres
from kazashio.inputs.climate.distributions import WeibullRose
from kazashio.output.exports.local_wind import Transfer

_SUBSECTORS_PER_SECTOR = 4
_BINS_PER_UNIT_SPEED = 20  # speed bins per m/s
_gamma = np.vectorize(math.gamma)


class SubSectors:
    """The mast's wind by sub-sector. Wind of unknown direction is divided equally among them."""

    def __init__(self, wind: Wind, sectors: int) -> None:
        self.sectors, count = sectors, sectors * _SUBSECTORS_PER_SECTOR
        first = (
            180 / count - 180 / sectors
        )  # the centre of the first sub-sector of the north sector
        turned = Wind(wind.speed, wind.direction - first, wind.share)
        binned = bin_wind(turned, sectors=count, width=1 / _BINS_PER_UNIT_SPEED)
        self.direction = (binned.direction + first) % 360
        self._cumulative = np.pad(binned.frequency, ((0, 0), (1, 0))).cumsum(axis=1)

        speed = (binned.edges[1:] + binned.edges[:-1]) / 2
        by_sector = binned.frequency.reshape(sectors, _SUBSECTORS_PER_SECTOR, -1).sum(axis=1)
        fits = [fit_weibull(speed, share=each) if each.any() else (0.0, 2.0) for each in by_sector]
        scale, shape = np.array(fits).T
        self.rose = WeibullRose(sector_centres(sectors), scale, shape, by_sector.sum(axis=1))

        self._moments = np.array([binned.frequency @ speed**power for power in (0, 1, 3)])
        # The fit keeps the energy but not the mean. The fit is what is transferred.
        fitted = self.rose.frequency * self.rose.scale * _gamma(1 + 1 / self.rose.shape)
        self._moments[1] *= np.repeat(
            fitted / np.maximum(by_sector @ speed, 1e-300), _SUBSECTORS_PER_SECTOR
        )

    def sector_moments(self, transfer: Transfer) -> np.ndarray:
        """The sums of frequency × speed⁰, speed¹ and speed³, as [moment, sector, place].

        They are 0 where the flow is unknown.
        """
        local = transfer.at(self.direction)
        known = np.isfinite(local.ratio + local.turning).all(axis=0)
        places = np.flatnonzero(known)
        ratio, turning = (each.take(places, axis=1) for each in (local.ratio, local.turning))
        own = self._moments[..., None].astype(ratio.dtype)
        transferred = own[0], own[1] * ratio, own[2] * ratio * ratio * ratio
        sums = np.zeros((3, self.sectors * known.size))
        for sector, part in self._sectors(turning):
            cell = (sector * known.size + places).ravel()
            for total, moment in zip(sums, transferred, strict=True):
                total += np.bincount(cell, (part * moment).ravel(), total.size)
        return sums.reshape(3, self.sectors, known.size)

    def histogram(self, ratio: np.ndarray, turning: np.ndarray) -> np.ndarray:
        """The frequency by [sector, bin of 1 m/s] at one position. Inputs are by sub-sector."""
        speeds = np.arange(self._cumulative.shape[1]) / _BINS_PER_UNIT_SPEED
        edges = np.arange(np.ceil(speeds[-1] * ratio.max()) + 2)
        cumulative = [
            np.interp(edges, speeds * max(factor, 1e-9), row)
            for factor, row in zip(ratio, self._cumulative, strict=True)
        ]
        frequencies = np.zeros((self.sectors, edges.size - 1))
        for sector, part in self._sectors(turning[:, None]):
            np.add.at(frequencies, sector[:, 0], part * np.diff(cumulative))
        return frequencies

    def _sectors(self, turning: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """A turned sub-sector overlaps at most two sectors. Yields each, with its weight."""
        start = np.arange(len(turning), dtype=turning.dtype)[:, None] / _SUBSECTORS_PER_SECTOR
        start = start + turning * (self.sectors / 360)
        first = np.floor(start)
        beyond = np.maximum((start - first - 1) * _SUBSECTORS_PER_SECTOR + 1, 0)
        yield first.astype(int) % self.sectors, 1 - beyond
        yield (first.astype(int) + 1) % self.sectors, beyond


def combined_weibull(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A and k for several Weibull winds together, from their summed moments. With none, A is 0."""
    shapes = np.geomspace(30, 0.3, 1000)
    first, third = _gamma(1 + 1 / shapes), _gamma(1 + 3 / shapes)
    blows = moments[1] > 0
    mean, cube = moments[1:] / np.where(blows, moments[0], 1)
    pattern = np.where(blows, cube, 6 / np.pi) / np.where(blows, mean, 1) ** 3
    shape, factor = (np.interp(pattern, third / first**3, each) for each in (shapes, first))
    return mean / factor, shape
