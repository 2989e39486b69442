"""Flat-line detection: periods in which a sensor's value is constant, as when it is iced."""

import numpy as np

MIN_ROWS = 12
MIN_HOURS = 2.0
# Readings in whole knots or points of the compass repeat by themselves.
COARSE_LEVELS = 40
COARSE_HOURS = 48.0
ICING_BELOW = 2.0  # °C


def flag_stuck(time: np.ndarray, readings: np.ndarray) -> np.ndarray:
    """Which rows, in order of time, lie in a long run of one reading. NaN ends a run."""
    starts = np.flatnonzero(np.append(True, readings[1:] != readings[:-1]))
    rows = np.diff(np.append(starts, len(readings)))
    hours = (time[starts + rows - 1] - time[starts]).astype(float) / 3600
    hours *= rows / np.maximum(rows - 1, 1)
    is_coarse = len(np.unique(readings)) <= COARSE_LEVELS
    is_long = (rows >= MIN_ROWS) & (hours >= (COARSE_HOURS if is_coarse else MIN_HOURS))
    return np.repeat(is_long, rows)


def describe(sensor: str, flagged: np.ndarray, time: np.ndarray, celsius: np.ndarray | None) -> str:
    periods = int((np.diff(flagged, prepend=False) & flagged).sum())
    words = (
        f"the {sensor} seems iced or stuck in {flagged.sum():,} rows ({flagged.mean():.1%}), "
        f"in {periods} period{'s' * (periods > 1)} from {time[flagged][0]}"
    )
    if celsius is not None and (cold := np.mean(celsius[flagged] < ICING_BELOW)):
        words += f"; {cold:.0%} of them are under {ICING_BELOW:g} °C"
    return words
