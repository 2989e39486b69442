"""The discretisation uncertainty: how far a result may lie from that on an infinitely fine grid."""

import numpy as np
from numpy.typing import ArrayLike

_FORMAL_ORDER, _LOWEST_ORDER = 2.0, 1.0
_SAFETY_FACTOR, _SAFETY_FACTOR_WITHOUT_ORDER = 1.25, 3.0
_COARSE_WEIGHT = 0.4


def uncertainty(fine: ArrayLike, medium: ArrayLike, coarse: ArrayLike, ratio: float) -> np.ndarray:
    """Roache's grid convergence index (GCI), in the units of the values.

    The observed order of accuracy is limited to between 1 and 2. Values that oscillate or diverge
    have no observed order, so a larger safety factor is applied to their whole range.
    """
    fine_change, coarse_change = np.subtract(medium, fine), np.subtract(coarse, medium)
    converges = (fine_change * coarse_change > 0) & (np.abs(coarse_change) > np.abs(fine_change))
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.clip(coarse_change / fine_change, ratio**_LOWEST_ORDER, ratio**_FORMAL_ORDER)
    # A change that is smaller than second order allows is a coincidence, and is not trusted.
    change = np.maximum(np.abs(fine_change), np.abs(coarse_change) / ratio**_FORMAL_ORDER)
    spread = np.maximum(
        np.maximum(np.abs(fine_change), np.abs(coarse_change)), np.abs(fine_change + coarse_change)
    )
    without_order = _SAFETY_FACTOR_WITHOUT_ORDER * spread / (ratio**_FORMAL_ORDER - 1)
    return np.where(converges, _SAFETY_FACTOR * change / (growth - 1), without_order)


def start_uncertainty(fine: ArrayLike, medium: ArrayLike, coarse: ArrayLike) -> np.ndarray:
    """From the coarse starts, whose cells are 2 and 4 times as wide. `coarse` may be NaN.

    They are too coarse to show an order, so it is the GCI for the first. The coarser change guards
    against two grids that agree by chance. Its weight is calibrated on rugged terrain.
    """
    fine_change, coarse_change = np.subtract(medium, fine), np.subtract(coarse, medium)
    guard = np.nan_to_num(_COARSE_WEIGHT * np.abs(coarse_change))
    return np.asarray(_SAFETY_FACTOR * np.maximum(np.abs(fine_change), guard))
