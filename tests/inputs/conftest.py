import numpy as np
import pytest
import rasterio


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file and gives its path."""

    def save(text, encoding="utf-8", name="風 data.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return save


@pytest.fixture
def geotiff(tmp_path):
    """Writes `ground(x, y)`, or an array, as a GeoTIFF and gives its name."""

    def save(ground, transform, shape=(100, 100), crs="EPSG:32612", nodata=None, **properties):
        if callable(ground):
            rows, columns = np.indices(shape) + 0.5
            a, b, c, d, e, f = transform[:6]
            ground = ground(a * columns + b * rows + c, d * columns + e * rows + f)
        path = tmp_path / "地形 dem.tif"
        height, width = ground.shape
        with rasterio.open(
            path, "w", "GTiff", width, height, 1, crs, transform, ground.dtype, nodata
        ) as file:
            for name, value in properties.items():
                setattr(file, name, [value])
            file.write(ground, 1)
        return str(path)

    return save
