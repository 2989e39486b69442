"""Calm and windy spells, by their length."""

import numpy as np
import pandas as pd

from kazashio.energy.common.time_weights import seconds_held

LENGTHS = ("to 6 h", "to 1 day", "to 10 days", "longer")
_LONGEST_HOURS = (6, 24, 240)


class Spells:
    """Counts the spells of a record. One instance serves for the speeds at any location."""

    def __init__(self, time: np.ndarray) -> None:
        held = seconds_held(time)
        self._kept = held > 0
        self._elapsed = np.append(0.0, np.cumsum(held[self._kept])) / 3600
        steps = np.diff(time[self._kept]) / np.timedelta64(1, "s")
        self._before_a_gap = steps > held[self._kept][:-1]

    def count(self, speed: np.ndarray, *, threshold: float = 5.0) -> pd.DataFrame:
        """A row for each kind and length. A speed at the threshold is windy. A gap ends a spell."""
        windy = speed[self._kept] >= threshold
        starts = np.flatnonzero(np.append(True, (windy[1:] != windy[:-1]) | self._before_a_gap))
        hours = np.diff(self._elapsed[np.append(starts, windy.size)])
        kind = len(LENGTHS) * windy[starts] + np.searchsorted(_LONGEST_HOURS, hours - 1e-6)
        return pd.DataFrame(
            {
                "wind": np.repeat(["calm", "windy"], len(LENGTHS)),
                "length": LENGTHS * 2,
                "count": np.bincount(kind, None, 2 * len(LENGTHS)),
                "hours": np.bincount(kind, hours, 2 * len(LENGTHS)),
            }
        )
