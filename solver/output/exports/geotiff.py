"""GeoTIFF, for QGIS and other GIS programs."""

from pathlib import Path

import numpy as np

from kazashio.output.exports.layers import ExportLayer
from kazashio.results.store import Results


def write_geotiff(results: Results, layer: ExportLayer, path: Path) -> None:
    from rasterio import Affine
    from rasterio.io import MemoryFile

    from kazashio.output.maps.maps import map_extent

    extent, (count, rows, columns) = map_extent(results), layer.values.shape
    width, height = extent.size
    transform = Affine(width / columns, 0, extent.west, 0, -height / rows, extent.north)
    # In memory, because GDAL only prints a message when the disk is full.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=count,
            dtype="float32",
            crs=results.crs or None,
            transform=transform,
            nodata=np.nan,
            interleave="band",
        ) as file:
            file.write(layer.values[:, ::-1].astype(np.float32))
            file.descriptions, file.units = layer.bands, [layer.units] * count
            file.update_tags(TIFFTAG_IMAGEDESCRIPTION=layer.long_name)
        path.write_bytes(memory.getbuffer())
