"""The terrain of a site: a DEM, or flat ground, in a working CRS in metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.terrain.contents import TerrainContents, check_contents, require_heights
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.file_crs import with_resolved_crs
from kazashio.inputs.terrain.files import open_dem
from kazashio.inputs.terrain.frame import (
    Frame,
    convert,
    could_be_degrees,
    crs_name,
    frame_around,
    in_degrees,
    parse_crs,
    true_north,
)
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.resample import dem_statistics, resample
from kazashio.inputs.terrain.window import Window

LOCAL = "local"
SMALL_FILE_CELLS = 2**16
MAX_DEGREES_FROM_CENTRE = 5.0  # a UTM zone cannot map a whole continent


@dataclass(frozen=True)
class Terrain:
    frame: Frame
    source: Dem | None = None
    bounds: tuple[float, float, float, float] | None = None
    """West, south, east and north of the file in the working CRS (metres). None for flat ground."""
    resolution: float = math.inf
    """The shorter side of the file's cells in metres. Infinite for flat ground."""
    reading: TerrainReading = field(default_factory=TerrainReading)

    @cached_property
    def contents(self) -> TerrainContents:
        """This reads a part of the file, which a caller that wants only the frame does not need."""
        source = self.source
        return check_contents(source, self.frame, self.reading) if source else TerrainContents()

    @property
    def files(self) -> tuple[Path, ...]:
        return self.source.files if self.source else ()

    def describe(self) -> str:
        if self.source is None or self.bounds is None:
            return f"flat ground, in {self.frame.describe()}"
        west, south, east, north = self.bounds
        rows, columns = self.source.shape
        own = self.source.crs
        origin = f", projected from {crs_name(own)}" if own != self.frame.crs else ""
        return (
            f"{Path(self.source.name).name}: {columns} × {rows} cells of {self.resolution:.3g} m, "
            f"{(east - west) / 1000:.3g} × {(north - south) / 1000:.3g} km "
            f"in {self.frame.describe()}{origin}"
        )

    def covers(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether places in the working CRS are within the file's edges."""
        assert self.source
        index = self.source.index(*convert(self.frame.crs, self.source.crs, x, y))
        rows, columns = self.source.shape
        return np.asarray((index >= 0).all(axis=0) & (index[0] <= rows) & (index[1] <= columns))

    def window(self, centre: Sequence[float], radius: float, cell: float) -> Raster:
        """The elevations to at least `radius` each way from `centre`, in the working CRS."""
        window = Window.around(centre, radius, cell)
        if self.source is None:
            return window.raster(np.zeros(window.shape), np.ones(window.shape, bool))
        own = convert(self.frame.crs, self.source.crs, window.x[None, :], window.y[:, None])
        is_sea = self.contents.has_sea_void
        levels, known, notes = resample(
            self.source, self.source.index(*own), 0.0 if is_sea else None
        )
        if (void_level := self.reading.terrain_void_level) is not None:
            levels, known = np.where(known, levels, void_level), np.ones_like(known)
        if (floor := self.reading.terrain_floor) is not None:
            levels = np.maximum(levels, floor)
        return window.raster(
            levels, known, (*self.source.warnings, *self.contents.warnings, *notes)
        )


def open_terrain(
    name: str | None,
    crs: str | None = None,
    centre: Sequence[float] | None = None,
    reading: TerrainReading | None = None,
) -> Terrain:
    """Open a DEM with the keys of [site]. Most of the file is read only by `Terrain.window`."""
    at = None if centre is None else (float(centre[0]), float(centre[1]))
    if name is None:
        return Terrain(frame_around(_stated_crs(crs), at or (0.0, 0.0)))
    source = open_dem(str(name), reading)
    source = replace(source, crs=resolve_dem_crs(source, crs))
    if math.prod(source.shape) <= SMALL_FILE_CELLS:
        dem_statistics(source)  # so that an empty file is the first error reported
    return _with_reading(terrain_from_dem(source, at), reading or TerrainReading())


def open_terrain_in(
    frame: Frame, name: str | Path, reading: TerrainReading | None = None
) -> Terrain:
    """A further terrain file, such as a nest's, in a frame that is already known."""
    source = with_resolved_crs(frame, open_dem(str(name), reading))
    terrain = Terrain(frame, source, _bounds(source, frame), source.resolution_in(frame))
    return _with_reading(terrain, reading or TerrainReading())


def _with_reading(terrain: Terrain, reading: TerrainReading) -> Terrain:
    assert terrain.source
    require_heights(terrain.source, reading)
    return replace(terrain, reading=reading)


def terrain_from_dem(source: Dem, centre: tuple[float, float] | None = None) -> Terrain:
    west, south, east, north = source.bounds
    middle = (west + east) / 2, (south + north) / 2
    if in_degrees(source.crs) and not source.fits_on_globe:
        cause = f"{_extent(source)}, which cannot be degrees of {crs_name(source.crs)}"
        raise InputError(source.name, None, cause, "Give the projected CRS that it is in.")
    own = centre or middle
    if in_degrees(source.crs) and not could_be_degrees(*own):
        zone = frame_around(source.crs, middle).crs
        x, y = convert(zone, source.crs, *own)
        _refuse_outside(source, (float(x), float(y)), own)
        # Metres were given, so they must stay metres of the zone that they were read in.
        frame = Frame(zone, own, true_north(zone, own), source.crs)
    else:
        _refuse_outside(source, own, own)
        frame = frame_around(source.crs, own)
    return Terrain(frame, source, _bounds(source, frame), source.resolution_in(frame))


def _stated_crs(text: str | None) -> str:
    if text is None or text.strip().lower() == LOCAL:
        return ""
    from pyproj.exceptions import CRSError

    try:
        crs = parse_crs(text).to_2d()
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        cause = f'"{text}" is not a geographic or projected CRS'
        raise InputError(None, "site.crs", cause, f'Give a code like "EPSG:32612", or "{LOCAL}".')
    return crs.to_wkt()


def resolve_dem_crs(source: Dem, text: str | None) -> str:
    stated = _stated_crs(text)
    if source.crs:
        if text is not None and not (stated and _same_map(source, stated)):
            cause = f'the file is in {crs_name(source.crs)}, but the case says "{text}"'
            remedy = "Leave site.crs out: it is only for files that state no coordinate system."
            raise InputError(source.name, "site.crs", cause, remedy)
        return source.crs
    given_as_local = text is not None and not stated
    if source.looks_like_degrees and not given_as_local and not in_degrees(stated):
        cause = f"it states no coordinate system, and {_extent(source)}, which looks like degrees"
        remedy = (
            'Set site.crs = "EPSG:4326" for longitude and latitude, '
            f'or "{LOCAL}" if it is a small model in metres.'
        )
        raise InputError(source.name, None, cause, remedy)
    return stated


def _same_map(source: Dem, other: str) -> bool:
    """Whether two CRS definitions put the file in the same place."""
    x, y = source.position([0, source.shape[0]], [0, source.shape[1]])
    moved = np.subtract(convert(source.crs, other, x, y), (x, y))
    return bool(np.abs(moved).max() < 0.1 * min(source.cell))


def _refuse_outside(source: Dem, own: tuple[float, float], given: Sequence[float]) -> None:
    def holds(x: float, y: float) -> bool:
        index = source.index(x, y)
        return bool(((index >= 0) & (index <= source.shape)).all())

    if holds(*own):
        return
    order = "[longitude, latitude]" if in_degrees(source.crs) else "[east, north]"
    remedy = f"Give {order} within that, or leave site.centre out to use the centre of the file."
    if holds(own[1], own[0]):
        remedy = f"The two seem swapped: write {order}, that is {_pair(own[::-1])}."
    elif source.crs and not in_degrees(source.crs) and could_be_degrees(*own):
        for lonlat in (own, own[::-1]):
            x, y = map(float, convert("EPSG:4326", source.crs, *lonlat))
            if holds(x, y):
                remedy = f"If that is in degrees, write it in the file's CRS: [{x:.0f}, {y:.0f}]."
    cause = f"{_pair(given)} is outside the file: {_extent(source)} ({crs_name(source.crs)})"
    raise InputError(source.name, "site.centre", cause, remedy)


def _pair(at: Sequence[float]) -> str:
    return f"[{at[0]:.10g}, {at[1]:.10g}]"


def _extent(source: Dem) -> str:
    west, south, east, north = source.bounds
    return f"it spans x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g}"


def _bounds(source: Dem, frame: Frame) -> tuple[float, float, float, float]:
    fractions = np.linspace(0, 1, 21)
    x, y = source.position(fractions[:, None] * source.shape[0], fractions * source.shape[1])
    if in_degrees(source.crs):
        longitude, latitude = convert(frame.crs, source.crs, *frame.centre)
        longitude = source.unwrapped(longitude)
        x = x.clip(longitude - MAX_DEGREES_FROM_CENTRE, longitude + MAX_DEGREES_FROM_CENTRE)
        y = y.clip(latitude - MAX_DEGREES_FROM_CENTRE, latitude + MAX_DEGREES_FROM_CENTRE)
    x, y = convert(source.crs, frame.crs, x, y)
    x, y = x[np.isfinite(x)], y[np.isfinite(y)]
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
