"""The gusts in an evenly spaced series of speeds."""

from typing import NamedTuple

import numpy as np

GUST_SECONDS = 3.0
PERIOD_SECONDS = 600.0
_SHORTEST_AT_FULL_SCALE = 60.0  # seconds; a shorter series is of a wind tunnel or a flume


class Gust(NamedTuple):
    speed: float
    """The greatest running mean within ten minutes, averaged over the series' ten minutes."""
    factor: float
    """That over the mean speed."""
    seconds: float
    """The length of the running mean: the whole number of samples nearest to the one wanted."""


def gust(speed: np.ndarray, interval: float) -> Gust:
    """From samples `interval` seconds apart. A series of under 20 minutes is one period."""
    if not (interval > 0 and np.isfinite(speed).all()):
        return Gust(np.nan, np.nan, np.nan)
    duration = interval * speed.size
    in_scale = duration * GUST_SECONDS / PERIOD_SECONDS
    wanted = GUST_SECONDS if duration >= _SHORTEST_AT_FULL_SCALE else in_scale
    width = max(1, round(wanted / interval))
    running = np.convolve(speed, np.full(width, 1 / width), mode="valid")
    periods = int(np.clip(duration // PERIOD_SECONDS, 1, running.size))
    peak = float(np.mean([part.max() for part in np.array_split(running, periods)]))
    mean = float(speed.mean())
    return Gust(peak, peak / mean if mean > 0 else np.nan, width * interval)
