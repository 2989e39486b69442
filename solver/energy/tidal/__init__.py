"""Tidal yield: from a current record or harmonic constituents to each turbine's energy."""

from kazashio.energy.tidal.currents import Currents, measured_currents
from kazashio.energy.tidal.harmonics import fit_constituents, predict, predicted_currents
from kazashio.energy.tidal.response import Response, flow_response
from kazashio.energy.tidal.tidal_yield import Operation, TidalYield, tidal_yield
from kazashio.inputs.constituents import Constituents, read_constituents
from kazashio.inputs.currents import read_currents

__all__ = [
    "Constituents",
    "Currents",
    "Operation",
    "Response",
    "TidalYield",
    "fit_constituents",
    "flow_response",
    "measured_currents",
    "predict",
    "predicted_currents",
    "read_constituents",
    "read_currents",
    "tidal_yield",
]
