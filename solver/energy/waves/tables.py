"""How much of a year each row of a record stands for, and means by calendar month."""

import numpy as np
import pandas as pd

from kazashio.energy.common.time_weights import DAYS_IN_MONTH, months_of

_MONTH_HOURS = 24.0 * DAYS_IN_MONTH


def time_shares(time: np.ndarray) -> np.ndarray:
    """A row counts for half the step on each side, and a gap for nothing.

    Where the record has all twelve months, each counts for its length, so that neither a winter's
    outage nor a second summer biases the year.
    """
    if len(time) < 2:
        return np.ones(len(time))
    steps = np.diff(time) / np.timedelta64(1, "s")
    usual = pd.Series(steps).rolling(13, center=True, min_periods=1).median().to_numpy()
    steps = np.where(steps > 3 * usual, usual, steps)
    weight = (np.append(steps[0], steps) + np.append(steps, steps[-1])) / 2
    month = months_of(time)
    covered = np.bincount(month, weight, 12)
    if covered.all():
        weight *= (_MONTH_HOURS / covered)[month]
    return np.asarray(weight / weight.sum())


def monthly_means(time: np.ndarray, share: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each month that the record has: `month` from 1, its `hours`, and the means."""
    month = months_of(time)
    total = np.bincount(month, share, 12)
    held = np.flatnonzero(total)
    means = {
        name: np.bincount(month, share * values, 12)[held] / total[held]
        for name, values in columns.items()
    }
    return pd.DataFrame({"month": held + 1, "hours": _MONTH_HOURS[held], **means})
