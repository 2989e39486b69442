"""Digital elevation models (DEMs) and coordinate reference systems (CRS)."""

from typing import TYPE_CHECKING

from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:
    from kazashio.inputs.terrain.frame import Frame
    from kazashio.inputs.terrain.raster import Raster
    from kazashio.inputs.terrain.terrain import Terrain, open_terrain

__all__ = ["Frame", "Raster", "Terrain", "open_terrain"]
__getattr__ = lazy_attributes(
    __name__,
    {
        "inputs.terrain.frame": "Frame",
        "inputs.terrain.raster": "Raster",
        "inputs.terrain.terrain": "Terrain open_terrain",
    },
)
