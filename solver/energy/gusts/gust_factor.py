"""The gusts in an evenly spaced series of speeds."""

from typing import NamedTuple

import numpy as np

GUST_SECONDS = 3.0
PERIOD_SECONDS = 600.0
_MIN_FULL_SCALE_SECONDS = 60.0  # a shorter series comes from a wind tunnel or a flume


class Gust(NamedTuple):
    speed: float
    """The highest running mean in each period of ten minutes, averaged over the periods."""
    factor: float
    """The gust speed divided by the mean speed."""
    seconds: float
    """The averaging time of the gust, rounded to a whole number of samples."""


def gust(speed: np.ndarray, interval: float) -> Gust:
    """The gust from samples `interval` seconds apart. Under 20 minutes count as one period."""
    if not (interval > 0 and np.isfinite(speed).all()):
        return Gust(np.nan, np.nan, np.nan)
    duration = interval * speed.size
    scaled_seconds = duration * GUST_SECONDS / PERIOD_SECONDS
    wanted = GUST_SECONDS if duration >= _MIN_FULL_SCALE_SECONDS else scaled_seconds
    width = max(1, round(wanted / interval))
    running = np.convolve(speed, np.full(width, 1 / width), mode="valid")
    periods = int(np.clip(duration // PERIOD_SECONDS, 1, running.size))
    peak = float(np.mean([part.max() for part in np.array_split(running, periods)]))
    mean = float(speed.mean())
    return Gust(peak, peak / mean if mean > 0 else np.nan, width * interval)
