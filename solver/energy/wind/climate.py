"""Every kind of wind climate in one form: a list of winds, each with its share of the time."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from kazashio.energy.common.checks import (
    require_not_negative,
    require_positive,
    require_rising,
    require_whole,
)
from kazashio.energy.common.time_weights import SCANT, month_coverage, months_of, seconds_covered
from kazashio.errors import InputError
from kazashio.inputs.climate.distributions import Histogram, Rose, SectorHistogram, WeibullRose
from kazashio.inputs.climate.record import Record

MastClimate = Record | Histogram | SectorHistogram | Rose | WeibullRose

# A power curve ends in a jump, so these sums converge at first order only and need fine steps.
_SPEEDS_A_BIN = 200
_WEIBULL_SPEEDS = 8000
_WEIBULL_TAIL = 1e-9  # the share of the time that is left out above the highest speed
# Neighbouring speeds take these places across their sector in turn, so directions cost nothing.
_ACROSS_A_SECTOR = np.array([-7, 5, 3, -1, 1, -3, -5, 7]) / 16
_SUM_TOLERANCE = 0.03


@dataclass(frozen=True, eq=False)
class Wind:
    """The wind at a mast. The arrays are alike in length."""

    speed: np.ndarray
    """m/s."""
    direction: np.ndarray
    """Where it comes from as the mast sees it, in degrees from true north; NaN if unknown."""
    share: np.ndarray
    """The share of the time. These sum to 1."""
    _: KW_ONLY
    month: np.ndarray | None = None
    """From 0 for January; only a record has them."""
    density: np.ndarray | None = None
    """kg/m³. None asks for no correction."""

    def __post_init__(self) -> None:
        require_not_negative(speed=self.speed)
        require_whole("share", self.share)

    @property
    def mean_speed(self) -> float:
        return float(self.share @ self.speed)

    def pick(self, rows: np.ndarray) -> "Wind":
        """These winds alone, scaled to the whole time."""
        return self._rows(rows, self.direction[rows], self.share[rows])

    def spread_over(self, directions: np.ndarray) -> "Wind":
        """Share the wind of unknown direction equally among `directions`."""
        unknown = np.isnan(self.direction)
        if not unknown.any():
            return self
        copies = np.where(unknown, directions.size, 1)
        rows = np.repeat(np.arange(unknown.size), copies)
        direction = self.direction[rows]
        direction[unknown[rows]] = np.tile(directions, unknown.sum())
        return self._rows(rows, direction, (self.share / copies)[rows])

    def _rows(self, rows: np.ndarray, direction: np.ndarray, weight: np.ndarray) -> "Wind":
        month, density = (
            None if each is None else each[rows] for each in (self.month, self.density)
        )
        return Wind(
            self.speed[rows], direction, weight / weight.sum(), month=month, density=density
        )


def wind_from(climate: MastClimate, *, balance_months: bool = False) -> Wind:
    """Weigh a record by time, fill the bins of a histogram evenly, or follow a distribution.

    `balance_months` gives each month of a record the weight that it has in a year.
    """
    match climate:
        case Record():
            return _from_record(climate, balance_months)
        case Histogram():
            require_not_negative(hours=climate.hours)
            return _from_bins(np.array([np.nan]), climate.edges, climate.hours[None])
        case SectorHistogram():
            require_whole("frequency", climate.frequency, _SUM_TOLERANCE)
            return _from_bins(_centres(climate), climate.edges, climate.frequency)
        case Rose():
            rayleigh = np.full(climate.direction.shape, 2.0)
            scale = climate.mean_speed / math.gamma(1.5)
            rose = WeibullRose(climate.direction, scale, rayleigh, climate.frequency)
            return _from_weibull(climate.direction, rose)
        case WeibullRose():
            return _from_weibull(_centres(climate), climate)
    remedy = "Give a record, a histogram or a rose; `record_from_grid` makes a record of a grid."
    raise InputError(None, "climate", f"a {type(climate).__name__} is no climate of a mast", remedy)


def weibull_climate(mean_speed: float, *, shape: float = 2.0) -> WeibullRose:
    """A climate with no directions, from its mean speed. The default shape is Rayleigh's."""
    require_positive(mean_speed=mean_speed, shape=shape)
    scale = mean_speed / math.gamma(1 + 1 / shape)
    return WeibullRose(np.zeros(1), np.array([scale]), np.array([shape]), np.ones(1))


def sector_width(centres: np.ndarray) -> float:
    """The least spacing, since a rose may leave out its empty sectors, and at most a quadrant."""
    rising = np.sort(centres % 360)
    return float(np.fmin(np.diff(rising, append=rising[0] + 360).min(), 90.0))


def _centres(climate: SectorHistogram | WeibullRose) -> np.ndarray:
    """Wind atlases write a climate with no directions as one sector, centred on north."""
    return np.array([np.nan]) if climate.direction.tolist() == [0] else climate.direction


def _from_record(record: Record, balance_months: bool) -> Wind:
    month, weight = months_of(record.time), seconds_covered(record.time)
    if balance_months:
        weight /= np.maximum(month_coverage(month, weight), SCANT)[month]
    direction = record.direction + (180 if record.convention == "to" else 0)
    return Wind(record.speed, direction % 360, weight / weight.sum(), month=month)


def _from_bins(centres: np.ndarray, edges: np.ndarray, weight: np.ndarray) -> Wind:
    require_not_negative(edges=edges)
    require_rising(edges=edges)
    in_bin = (np.arange(_SPEEDS_A_BIN) + 0.5) / _SPEEDS_A_BIN
    speed = edges[:-1, None] + np.diff(edges)[:, None] * in_bin
    return _by_sector(centres, speed.ravel(), np.repeat(weight, _SPEEDS_A_BIN, axis=1))


def _from_weibull(centres: np.ndarray, rose: WeibullRose) -> Wind:
    """The share of time above v is exp(−(v/A)^k). The steps are finest where the wind is light."""
    require_whole("frequency", rose.frequency, _SUM_TOLERANCE)
    blows = rose.frequency > 0  # an empty sector may have any parameters, or none
    require_not_negative(**{"the sectors' speed": rose.scale[blows]})
    require_positive(shape=rose.shape[blows])
    scale, shape = np.where(blows, [rose.scale, rose.shape], 1.0)[..., None]
    edges = (-math.log(_WEIBULL_TAIL)) ** (1 / shape) * np.linspace(0, 1, _WEIBULL_SPEEDS + 1) ** 2
    weight = rose.frequency[:, None] * np.diff(-np.exp(-(edges**shape)))
    return _by_sector(centres, scale * (edges[:, :-1] + edges[:, 1:]) / 2, weight)


def _by_sector(centres: np.ndarray, speed: np.ndarray, weight: np.ndarray) -> Wind:
    """`weight` is by [sector, speed]."""
    across = np.resize(_ACROSS_A_SECTOR, weight.shape[1])
    direction = centres[:, None] + sector_width(centres) * across
    speed, direction, weight = np.broadcast_arrays(speed, direction, weight)
    blows = weight > 0
    require_positive(**{"the climate's whole time": weight.sum()})
    return Wind(speed[blows], direction[blows] % 360, weight[blows] / weight.sum())
