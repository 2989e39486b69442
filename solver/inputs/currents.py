"""The public path of `read_currents`."""

from kazashio.inputs.climate.currents import read_currents

__all__ = ["read_currents"]
