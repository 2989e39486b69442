"""Oscillating water columns: a ring of chambers round a beacon, and one chamber in a flume."""

from kazashio.energy.owc.coefficients import hydrodynamics
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.nozzle import best_nozzle
from kazashio.energy.owc.response import air_power

__all__ = ["Flume", "Ring", "air_power", "best_nozzle", "hydrodynamics"]
