"""Wind statistics by sector, as in a wind atlas: histograms and Weibull distributions."""

import math
from itertools import product

import numpy as np

from kazashio.energy.common.checks import require_positive
from kazashio.energy.wind.climate import Wind
from kazashio.errors import InputError
from kazashio.inputs.climate.distributions import SectorHistogram, WeibullRose

_SHAPE_LIMITS = (0.3, 30.0)
_EPSILON = 1e-9


def sector_centres(sectors: int) -> np.ndarray:
    if sectors < 4 and sectors != 1:
        cause = f"{sectors} sectors cannot show directions"
        raise InputError(None, "sectors", cause, "Give 4 or more, or 1 for all directions in one.")
    return 360 * np.arange(sectors) / sectors


def sector_of(direction: np.ndarray, sectors: int) -> np.ndarray:
    """The index of each direction's sector. Sector 0 is centred on north."""
    return np.floor(direction * sectors / 360 + 0.5).astype(np.int64) % sectors


def bin_wind(wind: Wind, *, sectors: int = 12, width: float = 1.0) -> SectorHistogram:
    """The frequency of each sector and speed bin. The bins are `width` m/s wide.

    Loggers round their readings, so many lie exactly on a bin edge. Each of these counts half in
    both bins. Counting them all in the upper bin would raise the mean by half the resolution.
    """
    require_positive(width=width)
    wind = wind.spread_over(sector_centres(sectors))
    bins = int(wind.speed.max() / width + _EPSILON) + 1
    frequency = np.zeros(sectors * bins)
    for direction_shift, speed_shift in product((-_EPSILON, _EPSILON), repeat=2):
        cell = sector_of(wind.direction + direction_shift, sectors) * bins
        cell += np.maximum(wind.speed / width + speed_shift, 0).astype(np.int64)
        frequency += np.bincount(cell, wind.share / 4, frequency.size)
    edges = width * np.arange(bins + 1)
    return SectorHistogram(sector_centres(sectors), edges, frequency.reshape(sectors, bins))


def fit_weibull(speed: np.ndarray, *, share: np.ndarray | None = None) -> tuple[float, float]:
    """The Weibull A and k that preserve the power density and the frequency above the mean.

    This is the fit of the European Wind Atlas. It does not preserve the mean speed itself. `share`
    is the weight of each speed.
    """
    from scipy.optimize import brentq

    weight = np.full(speed.size, 1 / speed.size) if share is None else share / share.sum()
    mean, mean_cube = float(weight @ speed), float(weight @ speed**3)
    if mean == 0:
        return 0.0, 2.0
    above = float(weight[speed > mean].sum())

    def scale(shape: float) -> float:
        return math.cbrt(mean_cube / math.gamma(1 + 3 / shape))

    def excess(shape: float) -> float:
        return math.exp(-((mean / scale(shape)) ** shape)) - above

    if (
        mean_cube <= mean**3 * (1 + _EPSILON) or excess(_SHAPE_LIMITS[1]) <= 0
    ):  # steadier than any Weibull
        shape = _SHAPE_LIMITS[1]
    else:
        shape = (
            _SHAPE_LIMITS[0] if excess(_SHAPE_LIMITS[0]) >= 0 else brentq(excess, *_SHAPE_LIMITS)
        )
    return scale(shape), shape


def fit_weibull_rose(wind: Wind, *, sectors: int = 12) -> WeibullRose:
    """`fit_weibull` in each sector. An empty sector gets NaN."""
    wind = wind.spread_over(sector_centres(sectors))
    sector = sector_of(wind.direction, sectors)
    frequency = np.bincount(sector, wind.share, sectors)
    fits = np.full((sectors, 2), np.nan)
    for each in np.flatnonzero(frequency):
        inside = sector == each
        fits[each] = fit_weibull(wind.speed[inside], share=wind.share[inside])
    return WeibullRose(sector_centres(sectors), fits[:, 0], fits[:, 1], frequency)
