"""Columns and monthly means for the tables of the models at sea."""

import numpy as np
import pandas as pd

from kazashio.energy.common.time_weights import HOURS_IN_MONTH, months_of
from kazashio.energy.waves.seas import Seas


def monthly_means(time: np.ndarray, weight: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each month that the record has: `month` from 1, its `hours`, and the means."""
    month = months_of(time)
    total = np.bincount(month, weight, 12)
    present = np.flatnonzero(total)
    means = {
        name: np.bincount(month, weight * values, 12)[present] / total[present]
        for name, values in columns.items()
    }
    return pd.DataFrame({"month": present + 1, "hours": HOURS_IN_MONTH[present], **means})


def state_columns(seas: Seas) -> pd.DataFrame:
    """The columns that identify the sea states in a table of results."""
    table = pd.DataFrame({"height_m": seas.height, "period_s": seas.period})
    table["direction"] = seas.direction
    return table if seas.time is None else table.assign(time=seas.time)
