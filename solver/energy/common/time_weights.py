"""The time that the rows of a record stand for, through gaps, changes of pace and the seasons."""

import numpy as np

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
HOURS_IN_MONTH = 24.0 * DAYS_IN_MONTH
HOURS_A_YEAR = 8760.0
SCANT = 0.25  # a month covered for less of its length cannot speak for the rest of it

_STEPS_AROUND = 13  # the time steps from which the usual one is judged
_LONE_ROW = 3600.0  # seconds


def seconds_covered(time: np.ndarray) -> np.ndarray:
    """The time that each row stands for: the mean of the steps on its two sides.

    No row stands for a gap, or the storm that broke the logger would blow until it was mended.
    """
    stamps, which, rows = np.unique(time, return_inverse=True, return_counts=True)
    logged, usual = _steps(stamps)
    before, after = np.append(0.0, logged), np.append(logged, 0.0)
    sides = np.sign(before) + np.sign(after)
    covered = np.where(sides > 0, (before + after) / np.maximum(sides, 1), usual)
    return (covered / rows)[which]  # rows with one stamp share its time


def seconds_held(time: np.ndarray) -> np.ndarray:
    """How long each row's wind blows: until the next row, but into a gap for one step only."""
    stamps, which = np.unique(time, return_inverse=True)
    logged, usual = _steps(stamps)
    held = np.where(np.append(logged, 0.0) > 0, np.append(logged, 0.0), usual)[which]
    return np.where(np.append(np.diff(which) > 0, True), held, 0.0)


def months_of(time: np.ndarray) -> np.ndarray:
    """From 0 for January."""
    return time.astype("datetime64[M]").astype(np.int64) % 12


def month_coverage(month: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """How many times over each month of the calendar is covered: 1 in one whole year."""
    return np.bincount(month, seconds, 12) / (86400 * DAYS_IN_MONTH)


def _steps(stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The seconds between stamps, 0 across a gap; and the usual step at each stamp.

    A step much longer than those around it is a gap.
    """
    from scipy import ndimage

    steps = np.diff(stamps) / np.timedelta64(1, "s")
    if not steps.size:
        return steps, np.array([_LONE_ROW])
    # The upper quartile keeps hourly rows from passing for gaps beside a spell of faster logging.
    usual = ndimage.percentile_filter(steps, 75, size=_STEPS_AROUND, mode="reflect")
    if steps.size < _STEPS_AROUND:  # too few to show a change of pace
        usual[:] = np.percentile(steps, 75, method="lower")
    return np.where(steps <= 1.5 * usual, steps, 0.0), np.append(usual, usual[-1])
