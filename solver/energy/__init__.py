"""The energy models, as plain functions. They read results.h5 and never the 3-D fields."""

from kazashio.energy.ratios import SpeedRatios, speed_ratios
from kazashio.energy.wind import Wind, wind_from
from kazashio.energy.wind_yield import Yield, annual_yield, lower_edge_curve, yield_map
from kazashio.inputs.climate import Histogram, Record, Rose, read_climate
from kazashio.inputs.power_curve import PowerCurve, read_power_curve

__all__ = [
    "Histogram",
    "PowerCurve",
    "Record",
    "Rose",
    "SpeedRatios",
    "Wind",
    "Yield",
    "annual_yield",
    "lower_edge_curve",
    "read_climate",
    "read_power_curve",
    "speed_ratios",
    "wind_from",
    "yield_map",
]
