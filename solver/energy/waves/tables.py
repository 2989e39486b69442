"""How much of a year each row of a record stands for, and means by calendar month."""

import numpy as np
import pandas as pd

from kazashio.energy.common.time_weights import HOURS_IN_MONTH, months_of
from kazashio.energy.waves.seas import Seas


def monthly_means(time: np.ndarray, share: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each month that the record has: `month` from 1, its `hours`, and the means."""
    month = months_of(time)
    total = np.bincount(month, share, 12)
    held = np.flatnonzero(total)
    means = {
        name: np.bincount(month, share * values, 12)[held] / total[held]
        for name, values in columns.items()
    }
    return pd.DataFrame({"month": held + 1, "hours": HOURS_IN_MONTH[held], **means})


def labels(seas: Seas) -> pd.DataFrame:
    """The columns that tell the states apart in a table of results."""
    table = pd.DataFrame({"height_m": seas.height, "period_s": seas.period})
    table["direction"] = seas.direction
    return table if seas.time is None else table.assign(time=seas.time)
