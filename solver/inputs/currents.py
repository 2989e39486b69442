"""The public path of `read_currents` and of the class that it returns."""

from kazashio.inputs.climate.currents import read_currents
from kazashio.inputs.climate.record import Record

__all__ = ["Record", "read_currents"]
