"""Standard spectra in m²/Hz, and the ratios between the characteristic periods of a sea."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.reading import PeriodKind
from kazashio.energy.waves.dispersion import Floats

# The modified Bretschneider–Mitsuyasu spectrum implies both, and they are used for every spectrum.
H13_OVER_HM0 = (3 / 0.205) ** 0.5 / 4
T13_OVER_ENERGY_PERIOD = 0.75**0.25 / 0.9064025  # Γ(5/4)


def issc(frequency: ArrayLike, height: ArrayLike, period: ArrayLike) -> Floats:
    """From Hm0 and the mean period."""
    return _two_parameter(frequency, height, period, 0.11, 0.44)


def bretschneider_mitsuyasu(frequency: ArrayLike, height: ArrayLike, period: ArrayLike) -> Floats:
    """Goda's modified form, from H1/3 and T1/3."""
    return _two_parameter(frequency, height, period, 0.205, 0.75)


def jonswap(
    frequency: ArrayLike, height: ArrayLike, period: ArrayLike, *, peak_enhancement: float = 3.3
) -> Floats:
    """From Hm0 and the peak period. With γ = 1 it has the shape of the other two."""
    shape = _jonswap_shape(np.multiply(frequency, period), peak_enhancement)
    shape = shape / _moment(0, peak_enhancement)
    return np.asarray(np.square(height) / 16 * np.asarray(period) * shape)


def ratio_to_peak_period(kind: PeriodKind, gamma: float = 1.0) -> float:
    energy = _moment(-1, gamma) / _moment(0, gamma)
    return {
        "peak": 1.0,
        "significant": T13_OVER_ENERGY_PERIOD * energy,
        "energy": energy,
        "mean": _moment(0, gamma) / _moment(1, gamma),
        "zero-crossing": (_moment(0, gamma) / _moment(2, gamma)) ** 0.5,
    }[kind]


def _two_parameter(
    frequency: ArrayLike, height: ArrayLike, period: ArrayLike, level: float, cut: float
) -> Floats:
    scaled = np.maximum(np.multiply(frequency, period), 0.01)
    shape = level * scaled**-5 * np.exp(-cut * scaled**-4)
    return np.asarray(np.square(height) * np.asarray(period) * shape)


def _jonswap_shape(relative_frequency: np.ndarray, gamma: float) -> Floats:
    width = np.where(relative_frequency <= 1, 0.07, 0.09)
    enhancement = gamma ** np.exp(-((relative_frequency - 1) ** 2) / (2 * width**2))
    return _two_parameter(relative_frequency, 1, 1, 1, 1.25) * enhancement


@cache
def _moment(order: int, gamma: float) -> float:
    relative_frequency = np.geomspace(0.3, 3000, 5000)
    weighted = relative_frequency ** (order + 1) * _jonswap_shape(relative_frequency, gamma)
    return float(np.trapezoid(weighted, np.log(relative_frequency)))
