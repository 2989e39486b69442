"""Wind climates, and the yield of turbines in them."""

from kazashio.energy.wind.climate import Wind

__all__ = ["Wind"]
