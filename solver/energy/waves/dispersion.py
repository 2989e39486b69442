"""Linear waves at any depth: wave number, speeds, shoaling, power and the breaking limit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

GRAVITY = 9.81
SEA_DENSITY = 1025.0

Floats = NDArray[np.float64]

# Beyond this kh the bed is not felt in float64, and sinh would soon overflow.
_DEEP = 40.0


def wave_number(period: ArrayLike, depth: ArrayLike, gravity: float = GRAVITY) -> Floats:
    """k of ω² = g k tanh(k h), in rad/m. The depth may be infinite."""
    period, depth = np.asarray(period, float), np.asarray(depth, float)
    if np.any(period <= 0) or np.any(depth <= 0):
        raise ValueError("periods and depths must be positive")
    deep_number = (2 * np.pi / period) ** 2 / gravity
    deep_kh = np.minimum(deep_number * depth, _DEEP)
    # Eckart's estimate is within 5%, from where four Newton steps reach rounding.
    kh = deep_kh / np.sqrt(np.tanh(deep_kh))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep_kh) / (tanh + kh * (1 - tanh**2))
    return np.asarray(deep_number / np.tanh(kh))
