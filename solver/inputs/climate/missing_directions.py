"""Directions for the rows that have only a speed. Leaving those out would bias the mean."""

import numpy as np

CALM = 0.5  # m/s; a vane does not follow less
_HELD = np.timedelta64(1, "h")
_LUNAR_TIDE = 44_714  # seconds
_GOLDEN = (5**0.5 - 1) / 2


def evenly_spread(count: int) -> np.ndarray:
    """Fractions from 0 to 1, of which every run is spread evenly too."""
    return np.arange(count) * _GOLDEN % 1


def marks_calm(degrees: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """The rows whose direction of 0 means a calm. Weather services write north as 360."""
    is_zero, has_speed = degrees == 0, ~np.isnan(speed)
    at_zero, at_north = speed[is_zero & has_speed], speed[(degrees == 360) & has_speed]
    is_code = bool(at_zero.size and at_north.size and at_zero.mean() < at_north.mean() / 2)
    return is_zero & (is_code | (speed <= CALM))


def with_gaps_filled(
    time: np.ndarray, speed: np.ndarray, direction: np.ndarray, is_water: bool
) -> np.ndarray:
    """A calm or a short gap keeps the last direction. A longer gap takes the directions of rows
    with a similar speed, or in water of rows at the same stage of the tide.
    """
    known = ~np.isnan(direction)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    filled = np.nan_to_num(direction[latest])
    lost = np.flatnonzero(
        ~known & (speed > CALM * (not is_water)) & (abs(time - time[latest]) > _HELD)
    )
    if lost.size and known.any():
        likeness = time.astype(np.int64) % _LUNAR_TIDE if is_water else speed
        donors = np.flatnonzero(known)[np.argsort(likeness[known], kind="stable")]
        reach = min(max(donors.size // 20, 20), donors.size)
        middle = np.searchsorted(likeness[donors], likeness[lost])
        first = np.clip(middle - reach // 2, 0, donors.size - reach)
        filled[lost] = direction[donors[first + (reach * evenly_spread(lost.size)).astype(int)]]
    return filled
