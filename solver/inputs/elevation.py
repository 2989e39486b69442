"""Elevation models as they are stored: any grid, in any coordinates, read strip by strip.

A further format needs only an `Elevation` of its own, or an `ArrayElevation`, and a line in
`open_elevation`. Projection, resampling and voids are dealt with downstream, for all alike.
"""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kazashio.errors import InputError
from kazashio.inputs.frame import WGS84, Frame, convert, in_degrees, parse_crs
from kazashio.inputs.units import LENGTH, unit_key

SAMPLE = "sample:jacksboro"
GDAL_CACHE_BYTES = 64 * 2**20  # GDAL's own default is a twentieth of the machine's memory


@dataclass(frozen=True, eq=False)
class Elevation(ABC):
    name: str
    shape: tuple[int, int]
    affine: tuple[float, ...]
    """a…f of x = a·column + b·row + c, y = d·column + e·row + f, from the first cell's corner."""
    crs: str
    """The horizontal system as WKT, or "" where none is stated."""
    files: tuple[Path, ...]
    warnings: tuple[str, ...]

    @abstractmethod
    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        """Levels in metres, NaN where void, `rows.step` rows at a time."""

    def position(self, row: ArrayLike, column: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        a, b, c, d, e, f = self.affine
        row, column = np.asarray(row), np.asarray(column)
        return a * column + b * row + c, d * column + e * row + f

    def index(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The inverse of `position`, as [row or column, ...]."""
        a, b, c, d, e, f = self.affine
        with np.errstate(invalid="ignore"):  # points off the map are infinite, and so lie outside
            east, north = self.unwrapped(x) - c, np.asarray(y) - f
            return np.array([a * north - d * east, e * east - b * north]) / (a * e - b * d)

    def unwrapped(self, x: ArrayLike) -> np.ndarray:
        """Longitudes on the same turn as the file's, which may run from 0 to 360 or across 180."""
        if not in_degrees(self.crs):
            return np.asarray(x)
        start = (self.bounds[0] + self.bounds[2]) / 2 - 180
        return (np.asarray(x) - start) % 360 + start

    def resolution_in(self, frame: Frame) -> float:
        """The shorter side of a cell at the frame's centre, in metres."""
        if self.crs == frame.crs:
            return min(self.cell)
        row, column = self.index(*convert(frame.crs, self.crs, *frame.centre))
        corners = self.position(row + np.array([0, 1, 0]), column + np.array([0, 0, 1]))
        x, y = convert(self.crs, frame.crs, *corners)
        return float(np.hypot(x[1:] - x[0], y[1:] - y[0]).min())

    @property
    def cell(self) -> tuple[float, float]:
        a, b, _, d, e, _ = self.affine
        return float(np.hypot(a, d)), float(np.hypot(b, e))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in the file's own coordinates."""
        x, y = self.position([[0], [self.shape[0]]], [0, self.shape[1]])
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @property
    def fits_on_globe(self) -> bool:
        west, south, east, north = self.bounds
        return max(-west, east) <= 361 and max(-south, north) <= 91

    @property
    def looks_like_degrees(self) -> bool:
        return self.fits_on_globe and max(self.cell) < 0.05


@dataclass(frozen=True, eq=False)
class ArrayElevation(Elevation):
    levels: np.ndarray

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        wanted = self.levels[rows.start : rows.stop, columns.start : columns.stop]
        for top in range(0, len(wanted), rows.step):
            yield wanted[top : top + rows.step].astype(float)


@dataclass(frozen=True, eq=False)
class GdalElevation(Elevation):
    scale: float
    """With `offset`, takes a stored number to metres."""
    offset: float
    whole_numbers: bool
    labels: str
    """The file's own words about itself, in lower case."""

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        with _dataset(Path(self.name)) as dataset:
            for top in rows:
                window = (top, min(top + rows.step, rows.stop)), (columns.start, columns.stop)
                levels = dataset.read(1, window=window, out_dtype="float64")
                levels[dataset.read_masks(1, window=window) == 0] = np.nan
                levels *= self.scale
                levels += self.offset
                yield levels


def open_elevation(name: str) -> Elevation:
    if name == SAMPLE:
        return _jacksboro()
    if name.startswith("sample:"):
        raise InputError(name, None, "there is no such sample", f'The only one is "{SAMPLE}".')
    if not Path(name).exists():
        raise InputError(name, None, "there is no such file", "Check the path.")
    return _gdal_raster(Path(name))


def open_raster(path: Path) -> Elevation:
    """A grid of something other than ground levels, to which doubts about those do not apply."""
    if not path.exists():
        raise InputError(path, None, "there is no such file", "Check the path.")
    return replace(_gdal_raster(path), warnings=())


def _jacksboro() -> Elevation:
    from matplotlib import cbook

    path = Path(str(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)))
    with np.load(path) as sample:
        levels = sample["elevation"]
        # Despite its name, `ymin` is the northern edge.
        dx, dy, west, north = (float(sample[key]) for key in ("dx", "dy", "xmin", "ymin"))
    affine = (dx, 0.0, west, 0.0, -dy, north)
    crs = parse_crs(WGS84).to_wkt()
    return ArrayElevation(SAMPLE, levels.shape, affine, crs, (path,), (), levels)


@contextmanager
def _dataset(path: Path) -> Iterator[Any]:
    import rasterio
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    try:
        with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES):
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = rasterio.open(path.absolute())
            with dataset:
                yield dataset
    except (RasterioError, CRSError, UnicodeError) as error:
        reason = str(error.__cause__ or error).replace(str(path.absolute()), path.name)
        cause = f"it cannot be read as a raster (GDAL: {reason.rstrip('. ')})"
        remedy = "Give a whole GeoTIFF, ESRI grid or other raster that GDAL reads."
        raise InputError(path, None, cause, remedy) from None


def _gdal_raster(path: Path) -> Elevation:
    with _dataset(path) as dataset:
        _refuse_what_is_no_ground(path, dataset)
        crs = parse_crs(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None
        metres, notes = _vertical_unit(path, dataset.units[0], crs)
        if dataset.count > 1:
            notes.append(f"{path.name} has {dataset.count} bands. The first is read as the ground.")
        if dataset.colorinterp[0].name == "palette":
            notes.append(f"{path.name} has a colour table, so it may hold classes, not heights.")
        affine = tuple(dataset.transform)[:6]
        on_earth = crs is not None and (crs.is_projected or crs.is_geographic)
        if crs is not None and crs.is_engineering:  # a site grid: local, but perhaps in feet
            affine = tuple(term * crs.axis_info[0].unit_conversion_factor for term in affine)
        return GdalElevation(
            name=str(path),
            shape=dataset.shape,
            affine=affine,
            crs=crs.to_2d().to_wkt() if crs is not None and on_earth else "",
            files=tuple(Path(file) for file in dataset.files if Path(file).is_file()),
            warnings=tuple(notes),
            scale=dataset.scales[0] * metres,
            offset=dataset.offsets[0] * metres,
            whole_numbers="int" in dataset.dtypes[0],
            labels=" ".join([path.name, *dataset.tags().values()]).lower(),
        )


def _refuse_what_is_no_ground(path: Path, dataset: Any) -> None:
    if dataset.count == 0:
        cause = f"it holds {len(dataset.subdatasets)} layers, not one grid"
        raise InputError(path, None, cause, "Extract the elevation with gdal_translate.")
    if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
        cause = "it is a colour picture, not a grid of heights"
        raise InputError(path, None, cause, "Give the elevation model itself.")
    transform = dataset.transform
    if transform.is_identity or transform.is_degenerate or not np.isfinite(transform[:6]).all():
        cause = "it states neither its position nor the size of its cells"
        raise InputError(path, None, cause, "Add a world file, or save it as a GeoTIFF.")


def _vertical_unit(path: Path, stated: str | None, crs: Any) -> tuple[float, list[str]]:
    """Metres upwards for each unit of the stored levels, and any doubt about that."""
    axes = crs.axis_info if crs is not None else []
    sign = -1.0 if len(axes) == 3 and axes[2].direction == "down" else 1.0
    if unit_key(stated or "") in LENGTH:
        return sign * LENGTH[unit_key(stated or "")], []
    if len(axes) == 3:
        return sign * axes[2].unit_conversion_factor, []
    if stated:
        return 1.0, [f'{path.name} gives its heights in "{stated}", which is taken as metres.']
    if axes and "foot" in axes[0].unit_name.lower():
        doubt = (
            f"{path.name} is mapped in feet and states no unit of height. Metres are taken: "
            "if they are feet, set the band's unit to ft (gdal_edit -units ft)."
        )
        return 1.0, [doubt]
    return 1.0, []
