"""Every kind of wind climate in one form: a list of winds, each with its share of the time."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from kazashio.inputs.climate import Histogram, Record, Rose

# A power curve ends in a jump, so these sums converge at first order only and need fine steps.
_SPEEDS_A_BIN = 100
_RAYLEIGH_EDGES = np.linspace(0, 5, 2501)  # over the mean speed; 3e-9 of the time lies beyond
_DIRECTIONS_A_SECTOR = 8

_STEPS_AROUND = 13  # the time steps from which the usual one is judged


@dataclass(frozen=True)
class Wind:
    """The wind at a mast. The three arrays are alike in length."""

    speed: np.ndarray
    """m/s."""
    direction: np.ndarray
    """Where it comes from as the mast sees it, in degrees from true north; NaN if unknown."""
    share: np.ndarray
    """The share of the time. These sum to 1."""

    @property
    def mean_speed(self) -> float:
        return float(self.share @ self.speed)

    def spread_over(self, directions: np.ndarray) -> "Wind":
        """Share the wind of unknown direction equally among `directions`."""
        unknown = np.isnan(self.direction)
        if not unknown.any():
            return self
        speeds, which = np.unique(self.speed[unknown], return_inverse=True)
        shares = np.bincount(which, self.share[unknown]) / directions.size
        return Wind(
            np.append(self.speed[~unknown], np.tile(speeds, directions.size)),
            np.append(self.direction[~unknown], np.repeat(directions, speeds.size)),
            np.append(self.share[~unknown], np.tile(shares, directions.size)),
        )


def wind_from(climate: Record | Histogram | Rose) -> Wind:
    """Weigh a record by time, fill a histogram's bins evenly, or give a rose Rayleigh speeds."""
    match climate:
        case Record():
            return _weighted(climate.speed, climate.direction, seconds_covered(climate.time))
        case Histogram():
            return _from_histogram(climate)
        case Rose():
            return _from_rose(climate)


def seconds_covered(time: np.ndarray) -> np.ndarray:
    """The time that each row of a record stands for: the mean of the steps on its two sides.

    A step much longer than those around it is a gap. No row stands for a gap, or the
    storm that broke the logger would blow until it was mended.
    """
    stamps, which, rows = np.unique(time, return_inverse=True, return_counts=True)
    if stamps.size < 2:
        return np.ones(len(time))
    steps = np.diff(stamps) / np.timedelta64(1, "s")
    # The upper quartile keeps hourly rows from passing for gaps beside a spell of faster logging.
    usual = ndimage.percentile_filter(steps, 75, size=_STEPS_AROUND, mode="reflect")
    if steps.size < _STEPS_AROUND:  # too few to show a change of pace
        usual[:] = np.percentile(steps, 75, method="lower")
    logged = np.where(steps <= 1.5 * usual, steps, 0.0)
    before, after = np.append(0.0, logged), np.append(logged, 0.0)
    sides = np.sign(before) + np.sign(after)
    alone = np.append(usual, usual[-1])
    covered = np.where(sides > 0, (before + after) / np.maximum(sides, 1), alone)
    return (covered / rows)[which]  # rows with one stamp share its time


def _from_histogram(histogram: Histogram) -> Wind:
    lower, width = histogram.edges[:-1, None], np.diff(histogram.edges)[:, None]
    speed = lower + width * _midpoints(_SPEEDS_A_BIN)
    return _weighted(speed, np.array(np.nan), histogram.hours[:, None])


def _from_rose(rose: Rose) -> Wind:
    """Rayleigh: the share of time below v is 1 − exp(−π v² / 4 v̄²). Axes: sector, angle, speed."""
    in_step = np.diff(-np.exp(-np.pi / 4 * _RAYLEIGH_EDGES**2))
    over_mean = (_RAYLEIGH_EDGES[:-1] + _RAYLEIGH_EDGES[1:]) / 2
    off_centre = _sector_width(rose.direction) * (_midpoints(_DIRECTIONS_A_SECTOR) - 0.5)
    return _weighted(
        rose.mean_speed[:, None, None] * over_mean,
        rose.direction[:, None, None] + off_centre[:, None],
        rose.frequency[:, None, None] * in_step,
    )


def _sector_width(centres: np.ndarray) -> float:
    """The least spacing, since a rose may leave out its empty sectors, and at most a quadrant."""
    rising = np.sort(centres % 360)
    return min(float(np.diff(rising, append=rising[0] + 360).min()), 90.0)


def _midpoints(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _weighted(speed: np.ndarray, direction: np.ndarray, weight: np.ndarray) -> Wind:
    speed, direction, weight = np.broadcast_arrays(speed, direction, weight)
    blows = weight > 0
    return Wind(speed[blows], direction[blows] % 360, weight[blows] / weight[blows].sum())
