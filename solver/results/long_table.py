"""Arrays by inflow and place as one long table."""

import numpy as np
import pandas as pd

from kazashio.results.store import Results


def long_table(results: Results, places: str, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """A row for each element, led by name, direction and inflow speed, with each name's together.

    The columns broadcast to [direction, inflow speed, the dimension `places`] and perhaps one more.
    """
    further = (1,) * (max(values.ndim for values in columns.values()) - 3)
    keys = {
        "name": results[places].reshape(-1, *further),
        "direction": results["direction"].astype(float).reshape(-1, 1, 1, *further),
        "inflow_speed": results["inflow_speed"].astype(float).reshape(-1, 1, *further),
    }
    arrays = np.broadcast_arrays(*keys.values(), *columns.values())
    flat = (np.moveaxis(values, 2, 0).ravel() for values in arrays)
    return pd.DataFrame(dict(zip(keys | columns, flat, strict=True)))
