"""Wind climates that are given as statistics, with no times."""

from dataclasses import KW_ONLY, dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: np.ndarray
    """m/s; one more than there are bins."""
    hours: np.ndarray
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    height: float | None = None


@dataclass(frozen=True, eq=False)
class Rose:
    direction: np.ndarray
    """The centre of each sector, ascending, in degrees from true north."""
    mean_speed: np.ndarray
    frequency: np.ndarray
    """Sums to 1."""
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    height: float | None = None


@dataclass(frozen=True, eq=False)
class SectorHistogram:
    direction: np.ndarray
    """The centre of each sector, ascending, in degrees from true north.

    A single 0 means all directions.
    """
    edges: np.ndarray
    """m/s; one more than there are bins."""
    frequency: np.ndarray
    """The fraction of the total time, by [sector, bin]. It sums to 1."""
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    height: float | None = None
    """Metres above the ground, if the file states it."""


@dataclass(frozen=True, eq=False)
class WeibullRose:
    direction: np.ndarray
    """The centre of each sector, ascending, in degrees from true north.

    A single 0 means all directions.
    """
    scale: np.ndarray
    """Weibull's A in m/s."""
    shape: np.ndarray
    """Weibull's k."""
    frequency: np.ndarray
    """Sums to 1."""
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    height: float | None = None
    """Metres above the ground, if the file states it."""
