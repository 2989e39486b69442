"""Digital elevation models (DEMs) and coordinate systems."""

from typing import TYPE_CHECKING

from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:
    from kazashio.inputs.terrain.terrain import open_terrain

__all__ = ["open_terrain"]
__getattr__ = lazy_attributes(__name__, {"inputs.terrain.terrain": "open_terrain"})
