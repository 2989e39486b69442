"""The density of dry air, in an atmosphere with the standard lapse rate."""

import numpy as np
from numpy.typing import ArrayLike

from kazashio.case.flow import FLUIDS
from kazashio.energy.common.checks import require_positive

STANDARD_DENSITY = FLUIDS["air"].density

_FREEZING = 273.15  # K
_SEA_LEVEL_TEMPERATURE = 15.0  # °C
SEA_LEVEL_PRESSURE = 101_325.0  # Pa
_LAPSE_RATE = 0.0065  # K/m
_GAS_CONSTANT = 287.053  # J/(kg K)
_PRESSURE_EXPONENT = 9.80665 / (_GAS_CONSTANT * _LAPSE_RATE)


def standard_temperature(elevation: float) -> float:
    return _SEA_LEVEL_TEMPERATURE - _LAPSE_RATE * elevation


def air_density(
    elevation: float, *, temperature: ArrayLike | None = None, pressure: ArrayLike | None = None
) -> np.ndarray:
    """The density in kg/m³ at `elevation` metres above sea level.

    `temperature` is in °C and `pressure` is in Pa, both at that elevation. Without a pressure, the
    standard pressure at sea level is assumed.
    """
    celsius = standard_temperature(elevation) if temperature is None else temperature
    kelvin = np.add(celsius, _FREEZING)
    require_positive(**{"temperature in kelvin": kelvin})
    if pressure is None:
        pressure = SEA_LEVEL_PRESSURE * pressure_ratio(elevation, celsius)
    require_positive(pressure=pressure)
    return np.divide(pressure, _GAS_CONSTANT * kelvin)


def pressure_ratio(elevation: float, temperature: ArrayLike) -> np.ndarray:
    """The pressure at an elevation of this temperature, over that at sea level."""
    kelvin = np.add(temperature, _FREEZING)
    return np.asarray((kelvin / (kelvin + _LAPSE_RATE * elevation)) ** _PRESSURE_EXPONENT)


def density_ratio(rise: ArrayLike, temperature: float) -> np.ndarray:
    """The density `rise` metres above a place of this temperature, relative to that place."""
    return (1 - np.multiply(rise, _LAPSE_RATE / (temperature + _FREEZING))) ** (
        _PRESSURE_EXPONENT - 1
    )
