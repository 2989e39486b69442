"""Records, distributions and profiles of wind and currents."""

from typing import TYPE_CHECKING

from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:
    from kazashio.inputs.climate.climate import read_climate

__all__ = ["read_climate"]
__getattr__ = lazy_attributes(__name__, {"inputs.climate.climate": "read_climate"})
