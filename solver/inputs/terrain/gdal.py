"""Rasters that GDAL reads: GeoTIFF, ESRI and Surfer grids, SRTM and many more."""

import io
import math
import re
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.files.archive import ArchiveMember
from kazashio.inputs.files.formats import refuse_unread_format
from kazashio.inputs.files.text import first_bytes, leading_text, read_bytes
from kazashio.inputs.tables.units import LENGTH, PRESSURE, SPEED, TEMPERATURE, unit_key
from kazashio.inputs.terrain.dem import Dem, VerticalScale
from kazashio.inputs.terrain.frame import parse_crs
from kazashio.inputs.terrain.text_grid import checked_grid, is_text_grid

GDAL_CACHE_BYTES = 64 * 2**20  # GDAL's own default is a twentieth of the machine's memory
MAX_CELLS = 1e12  # the world at 30 m is a little less
MAX_WIDTH = 2_000_000
NOT_HEIGHTS = re.compile(
    r"temperature|(?<![a-z])sst|salinity|wind[ _]|wave|precip|pressure|chlorophyll|land.?cover",
    re.I,
)


@dataclass(frozen=True, eq=False)
class GdalDem(Dem):
    vertical_scale: VerticalScale
    packed: tuple[ArchiveMember, ...]
    whole_numbers: bool
    labels: str
    """The file's name and metadata tags, in lower case."""
    nodata: float | None
    other_quantity: str
    """What the file says that it holds, if that is not a height."""
    assumes_metres: bool
    """Whether its CRS is in feet, and its values have no stated unit."""

    def strips(self, rows: range, columns: range) -> Iterator[np.ndarray]:
        with _dataset(Path(self.name), self.packed) as dataset:
            for top in rows:
                window = (top, min(top + rows.step, rows.stop)), (columns.start, columns.stop)
                yield self._read(dataset, window=window)

    def overview(self, side: int) -> np.ndarray:
        """A regular subsample of the whole raster, of at most `side` cells each way."""
        with _dataset(Path(self.name), self.packed) as dataset:
            return self._read(dataset, out_shape=tuple(min(side, count) for count in self.shape))

    def _read(self, dataset: Any, **part: Any) -> np.ndarray:
        levels = dataset.read(1, out_dtype="float64", **part)
        levels[dataset.read_masks(1, **part) == 0] = np.nan
        return self.vertical_scale.metres(levels)


def open_raster(path: Path, reading: TerrainReading | None = None) -> GdalDem:
    """A raster that is not a DEM, so the warnings about elevations do not apply."""
    if not path.exists():
        raise InputError(path, None, "there is no such file", "Check the path.")
    return replace(open_gdal(path, reading or TerrainReading()), warnings=())


@contextmanager
def _dataset(path: Path, packed: tuple[ArchiveMember, ...]) -> Iterator[Any]:
    import rasterio
    from pyproj.exceptions import CRSError as ProjError
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    name = str(path.absolute())
    try:
        with ExitStack() as stack:
            stack.enter_context(rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES))
            folder = uuid.uuid4().hex
            for member in reversed(packed):
                file = rasterio.MemoryFile(member.data, folder, member.path.name)
                name = stack.enter_context(file).name
            with (
                warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
                redirect_stderr(io.StringIO()),  # GDAL's errors may not decode, and print
            ):
                dataset = stack.enter_context(rasterio.open(name))
            yield dataset
    except (RasterioError, CPLE_BaseError, CRSError, ProjError, UnicodeError) as error:
        refuse_unread_format(
            path, packed[0].data if packed else first_bytes(path) if path.is_file() else b""
        )
        reason = str(error.__cause__ or error).replace(name, path.name)[:200]
        cause = f"it cannot be read as a raster (GDAL: {reason.rstrip('. ')})"
        remedy = "Give a complete GeoTIFF, ESRI grid or other raster that GDAL reads."
        raise InputError(path, None, cause, remedy) from None


def open_gdal(
    path: Path, reading: TerrainReading, packed: tuple[ArchiveMember, ...] = ()
) -> GdalDem:
    """`packed` is a raster within an archive, and then its sidecars."""
    packed = _with_text_checked(path, packed)
    with _dataset(path, packed) as dataset:
        _refuse_non_dem(path, dataset)
        crs = parse_crs(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None
        metres, notes = _vertical_unit(path, dataset.units[0], crs)
        assumes_metres = bool(notes) and not (dataset.units[0] or reading.terrain_unit)
        tags = dataset.tags(1)
        metres = -abs(metres) if tags.get("positive") == "down" else metres
        said = [tags.get(key, "") for key in ("standard_name", "long_name", "NETCDF_VARNAME")]
        others = [one for one in (*said, dataset.descriptions[0] or "") if NOT_HEIGHTS.search(one)]
        if unit_key(dataset.units[0] or "") in {*SPEED, *TEMPERATURE, *PRESSURE, "m2s2"} - {
            *LENGTH
        }:
            others.append(f"in {dataset.units[0]}")
        given = VerticalScale.from_keys(reading, metres)
        if reading.terrain_unit:
            is_stated = not notes and (dataset.units[0] or abs(metres) != 1)
            clash = (
                f"{path.name} states another unit of height, but site.terrain_unit overrides it."
            )
            notes = [clash] if is_stated and abs(abs(given.scale / metres) - 1) > 1e-3 else []
        if dataset.count > 1:
            notes.append(f"{path.name} has {dataset.count} bands. The first is read as elevation.")
        if dataset.colorinterp[0].name == "palette":
            notes.append(f"{path.name} has a colour table, so it may contain classes, not heights.")
        files = [member.path for member in packed] or map(Path, dataset.files)
        affine = tuple(dataset.transform)[:6]
        on_earth = crs is not None and (crs.is_projected or crs.is_geographic)
        if crs is not None and crs.is_engineering:  # a site grid: local, but perhaps in feet
            affine = tuple(term * crs.axis_info[0].unit_conversion_factor for term in affine)
        return GdalDem(
            name=str(path),
            shape=dataset.shape,
            affine=affine,
            crs=crs.to_2d().to_wkt() if crs is not None and on_earth else "",
            files=tuple(file for file in files if file.is_file()),
            warnings=tuple(notes),
            vertical_scale=VerticalScale(
                dataset.scales[0] * given.scale, dataset.offsets[0] * given.scale, given.fill
            ),
            packed=packed,
            whole_numbers="int" in dataset.dtypes[0],
            labels=" ".join([path.name, *dataset.tags().values()]).lower(),
            nodata=dataset.nodata,
            other_quantity=others[0] if others else "",
            assumes_metres=assumes_metres,
        )


def _with_text_checked(path: Path, packed: tuple[ArchiveMember, ...]) -> tuple[ArchiveMember, ...]:
    """A text grid is kept in memory only if GDAL could not read it as it stands."""
    if not (packed or path.is_file()):
        return packed
    if not is_text_grid(leading_text(packed[0].data if packed else first_bytes(path))):
        return packed
    data = packed[0].data if packed else read_bytes(path)
    grid = checked_grid(path, data)
    if packed:
        return (ArchiveMember(path, grid), *packed[1:])
    if grid == data:
        return ()
    systems = (path.with_suffix(ending) for ending in (".prj", ".PRJ"))
    return (
        ArchiveMember(path, grid),
        *(ArchiveMember(one, read_bytes(one)) for one in systems if one.is_file()),
    )


def _refuse_non_dem(path: Path, dataset: Any) -> None:
    if dataset.count == 0:
        cause = f"it contains {len(dataset.subdatasets)} layers, not one grid"
        raise InputError(path, None, cause, "Extract the elevation with gdal_translate.")
    if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
        cause = "it is a colour image, not a DEM"
        raise InputError(path, None, cause, "Give the DEM itself.")
    if math.prod(dataset.shape) > MAX_CELLS or dataset.width > MAX_WIDTH:
        cause = f"it claims {dataset.width:,} × {dataset.height:,} cells"
        raise InputError(path, None, cause, "Cut out the part around the site.")
    if "complex" in dataset.dtypes[0]:
        raise InputError(path, None, "it contains complex numbers", "Give the DEM itself.")
    transform = dataset.transform
    if transform.is_identity or transform.is_degenerate or not np.isfinite(transform[:6]).all():
        cause = "it states neither its position nor the size of its cells"
        raise InputError(path, None, cause, "Add a world file, or save it as a GeoTIFF.")


def _vertical_unit(path: Path, stated: str | None, crs: Any) -> tuple[float, list[str]]:
    """The unit of the stored elevations in metres, positive upwards, and any warning about it."""
    axes = crs.axis_info if crs is not None else []
    sign = -1.0 if len(axes) == 3 and axes[2].direction == "down" else 1.0
    if unit_key(stated or "") in LENGTH:
        return sign * LENGTH[unit_key(stated or "")], []
    if len(axes) == 3:
        return sign * axes[2].unit_conversion_factor, []
    if stated:
        return 1.0, [f'{path.name} gives its heights in "{stated}", which is read as metres.']
    if axes and "foot" in axes[0].unit_name.lower():
        warning = (
            f"{path.name} has a CRS in feet and states no unit of height. Metres are assumed. "
            'If the heights are in feet, set site.terrain_unit = "ft".'
        )
        return 1.0, [warning]
    return 1.0, []
