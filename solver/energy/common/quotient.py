"""Division that leaves a calm, or a turbine with no power, without a figure."""

import numpy as np
from numpy.typing import ArrayLike


def quotient(part: ArrayLike, whole: ArrayLike) -> np.ndarray:
    """NaN, and no warning, where `whole` is not above zero."""
    return np.divide(part, np.where(np.greater(whole, 0), whole, np.nan))
