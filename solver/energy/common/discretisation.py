"""How far a result on a finite grid may lie from that on an infinitely fine one."""

import numpy as np
from numpy.typing import ArrayLike

_FORMAL_ORDER, _LOWEST_ORDER = 2.0, 1.0
_SAFETY, _SAFETY_WITHOUT_ORDER = 1.25, 3.0


def uncertainty(fine: ArrayLike, medium: ArrayLike, coarse: ArrayLike, ratio: float) -> np.ndarray:
    """Roache's grid convergence index, in the values' own units.

    The order that the three values show is used between first and second. Values that swing or
    drift apart show none, and get the larger safety factor on their whole range.
    """
    last, before = np.subtract(medium, fine), np.subtract(coarse, medium)
    converges = (last * before > 0) & (np.abs(before) > np.abs(last))
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.clip(before / last, ratio**_LOWEST_ORDER, ratio**_FORMAL_ORDER)
    # A last change that is smaller than second order allows is luck, and is not trusted.
    change = np.maximum(np.abs(last), np.abs(before) / ratio**_FORMAL_ORDER)
    spread = np.maximum(np.maximum(np.abs(last), np.abs(before)), np.abs(last + before))
    without_order = _SAFETY_WITHOUT_ORDER * spread / (ratio**_FORMAL_ORDER - 1)
    return np.where(converges, _SAFETY * change / (growth - 1), without_order)
