"""The density of dry air, in an atmosphere that cools upwards at the standard rate."""

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.flow import FLUIDS
from kazashio.energy.common.checks import require_positive

STANDARD_DENSITY = FLUIDS["air"].density

_FREEZING = 273.15  # K
_SEA_LEVEL_TEMPERATURE = 15.0  # °C
_SEA_LEVEL_PRESSURE = 101_325.0  # Pa
_LAPSE = 0.0065  # K/m
_GAS_CONSTANT = 287.053  # J/(kg K)
_PRESSURE_EXPONENT = 9.80665 / (_GAS_CONSTANT * _LAPSE)


def standard_temperature(elevation: float) -> float:
    return _SEA_LEVEL_TEMPERATURE - _LAPSE * elevation


def air_density(
    elevation: float, *, temperature: ArrayLike | None = None, pressure: ArrayLike | None = None
) -> np.ndarray:
    """kg/m³ at `elevation` metres above the sea, where it is `temperature` °C and `pressure` Pa.

    Without a pressure, that at sea level is the standard one.
    """
    celsius = standard_temperature(elevation) if temperature is None else temperature
    kelvin = np.add(celsius, _FREEZING)
    require_positive(**{"temperature in kelvin": kelvin})
    if pressure is None:
        cooling = kelvin / (kelvin + _LAPSE * elevation)
        pressure = _SEA_LEVEL_PRESSURE * cooling**_PRESSURE_EXPONENT
    require_positive(pressure=pressure)
    return np.divide(pressure, _GAS_CONSTANT * kelvin)


def thinning(rise: ArrayLike, temperature: float) -> np.ndarray:
    """The density `rise` metres above a place of this temperature, over the density there."""
    return (1 - np.multiply(rise, _LAPSE / (temperature + _FREEZING))) ** (_PRESSURE_EXPONENT - 1)
