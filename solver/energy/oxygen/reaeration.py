"""The reaeration rate, fitted to a record of dissolved oxygen."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

STILL_WATER_TRANSFER = 0.12e-5  # m/s


class Reaeration(NamedTuple):
    rate: float
    """k₂, in 1/s. Multiplied by the volume and divided by the area, it gives K_L."""
    start: float
    """C₀, mg/L."""
    fitted: np.ndarray


def fit_reaeration(time: ArrayLike, oxygen: ArrayLike, saturation: float) -> Reaeration:
    """Fit C = C_s − (C_s − C₀) exp(−k₂ t) to seconds and mg/L.

    The least-squares fit is to C itself. In its logarithm, noise near saturation would dominate.
    """
    from scipy.optimize import least_squares

    seconds, measured = np.asarray(time, float), np.asarray(oxygen, float)
    duration = seconds[-1] - seconds[0]

    def curve(guess: np.ndarray) -> np.ndarray:
        decays, start = guess
        elapsed = (seconds - seconds[0]) / duration
        return saturation - (saturation - start) * np.exp(-decays * elapsed)

    best = least_squares(lambda guess: curve(guess) - measured, [1.0, measured[0]]).x
    return Reaeration(float(best[0] / duration), float(best[1]), curve(best))
