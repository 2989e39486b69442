"""Wind climates, and the yield of turbines in them."""

from kazashio.energy.wind.climate import Wind
from kazashio.energy.wind.timing import seconds_covered

__all__ = ["Wind", "seconds_covered"]
