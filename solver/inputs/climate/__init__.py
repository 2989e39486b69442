"""Records, distributions and profiles of wind and currents."""

from typing import TYPE_CHECKING

from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:
    from kazashio.inputs.climate.climate import Climate, read_climate
    from kazashio.inputs.climate.distributions import Histogram, Rose, SectorHistogram, WeibullRose
    from kazashio.inputs.climate.record import Record
    from kazashio.inputs.climate.wind_grid import WindGrid

__all__ = [
    "Climate",
    "Histogram",
    "Record",
    "Rose",
    "SectorHistogram",
    "WeibullRose",
    "WindGrid",
    "read_climate",
]
__getattr__ = lazy_attributes(
    __name__,
    {
        "inputs.climate.climate": "Climate read_climate",
        "inputs.climate.distributions": "Histogram Rose SectorHistogram WeibullRose",
        "inputs.climate.record": "Record",
        "inputs.climate.wind_grid": "WindGrid",
    },
)
