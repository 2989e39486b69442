"""Polygons or points and their fields, from GeoJSON, Shapefile, GeoPackage and the like."""

import math
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.archive import ZIP, zipped_names
from kazashio.inputs.files.formats import refuse_unread_format
from kazashio.inputs.files.text import first_bytes, quoted
from kazashio.inputs.tables.numerals import parse_ungrouped
from kazashio.inputs.tables.units import LENGTH, metres_in, unit_key
from kazashio.inputs.terrain.file_crs import resolve_file_crs
from kazashio.inputs.terrain.frame import (
    Frame,
    convert,
    could_be_degrees,
    crs_name,
    in_degrees,
    parse_crs,
)

SHAPEFILE = b"\0\0\x27\x0a"
SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
GEOJSON = re.compile(rb'"type"\s*:\s*"(FeatureCollection|Feature|MultiPolygon|Polygon)"')
NAME_FIELDS = ("name", "名称", "label", "id", "osm_id", "gml_id")
_POLYGONS = "Polygon|Surface|Unknown"
FAR_AWAY = 100e3  # metres


@dataclass(frozen=True, eq=False)
class Features:
    path: Path
    shapes: np.ndarray
    """A valid Polygon or MultiPolygon for each feature."""
    fields: dict[str, np.ndarray]
    names: list[str]
    crs: str
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    full_crs: str = ""
    """As the file states it, with any vertical part."""

    def field(self, given: str | None, usual: str, key: str, unlike: str = "^$") -> str | None:
        """The field that the user named, or else the only one whose name matches `usual`."""
        if given is not None:
            found = [name for name in self.fields if name.casefold() == given.casefold()]
            if not found:
                cause = f'there is no field "{given}" among {self.list_fields()}'
                raise InputError(self.path, key, cause, "Name one of those.")
            return given if given in found else found[0]
        found = [name for name in self.matching(usual) if name not in self.matching(unlike)]
        found = [name for name in found if name.casefold() == usual.split("|")[0]] or found
        if len(found) > 1:
            cause = f"the fields {quoted(found, 12)} all match"
            raise InputError(self.path, None, cause, f"Set {key} to one of them.")
        return found[0] if found else None

    def matching(self, pattern: str) -> list[str]:
        return [name for name in self.fields if re.search(pattern, name, re.IGNORECASE)]

    def list_fields(self) -> str:
        return f"its fields ({quoted(list(self.fields), 20) or 'none'})"

    def heights(
        self, field: str | None, unit: str | None, key: str
    ) -> tuple[np.ndarray, list[str]]:
        """A field in metres, and any warning on its unit. `unit` is the value of `key`."""
        if field is None:
            return np.full(len(self.shapes), np.nan), []
        axes = parse_crs(self.full_crs).axis_info if self.full_crs else []
        in_feet = [axis for axis in axes[-1:] if "foot" in axis.unit_name.lower()]
        if unit or not in_feet or metres_in(field, 0):
            return self.lengths(field, LENGTH.get(unit or "")), []
        is_vertical = len(axes) == 3
        note = (
            f'{self.path.name} has a CRS in feet, and "{field}" states no unit. It is read in '
            f"{'feet, as the CRS says of heights' if is_vertical else 'metres'}. "
            f'Set {key} to "ft" or "m".'
        )
        return self.lengths(field, axes[2].unit_conversion_factor if is_vertical else 1), [note]

    def lengths(self, field: str, unit: float | None = None) -> np.ndarray:
        """A field in metres, and NaN where it has no length. "40 ft" and "height_ft" are feet."""
        usual = unit or metres_in(field)
        return np.array([_length(str(value), usual) for value in self.fields[field]])

    def some(self, chosen: np.ndarray) -> str:
        return quoted([self.names[at] for at in np.flatnonzero(chosen)])


def _length(text: str, usual: float) -> float:
    numeral, unit = re.findall(r"\s*([-+.,\d]*(?:e[-+]?\d+)?)(.*)", text, re.S)[0]
    factor = LENGTH.get(unit_key(unit.replace("'", "ft")), math.nan) if unit.strip() else usual
    return parse_ungrouped(numeral) * factor


def is_vector(path: Path, or_points: bool = False) -> bool:
    start = first_bytes(path)
    if start.startswith(b"SQLite format 3"):  # a GeoPackage may hold rasters instead
        return bool(_layers(path, _POLYGONS + "|Point" * or_points))
    if start.startswith(ZIP):
        return _is_zipped_shapefile(path)
    is_json = start.lstrip(b"\xef\xbb\xbf \t\r\n\x1e").startswith(b"{")
    return start.startswith((SHAPEFILE, b"fgb\x03")) or (is_json and bool(GEOJSON.search(start)))


def _is_zipped_shapefile(path: Path) -> bool:
    """Elevation tiles come zipped with a Shapefile of their outline."""
    endings = {Path(name).suffix.lower() for name in zipped_names(path)}
    return ".shp" in endings and not endings & {".tif", ".tiff", ".img", ".bil", ".flt", ".adf"}


def read_features(path: Path) -> Features:
    """A file's polygons in its own coordinates."""
    import shapely

    if not is_vector(path):
        refuse_unread_format(path, first_bytes(path))
        cause = "it is not a known vector format"
        raise InputError(path, None, cause, "Give GeoJSON, a Shapefile (.shp) or a GeoPackage.")
    layers = _layers(path, _POLYGONS)
    if len(layers) > 1:
        cause = f"it contains {len(layers)} layers of polygons: {quoted(layers, 8)}"
        raise InputError(path, None, cause, "Save the layer that you need to a separate file.")
    meta, _, geometry, columns = _ogr("read", path, layer=next(iter(layers), None), force_2d=True)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(geometry if geometry is not None else [], on_invalid="fix")
    fields = dict(zip(meta["fields"], columns, strict=True))
    names, notes = _names(fields, len(shapes)), []

    shapes[~(np.abs(shapely.bounds(shapes)) < 1e9).all(axis=1)] = None
    broken = np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes))
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    for at in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        shapes[at] = shapely.union_all(polygons_in([shapes[at]]))
    kept = shapely.area(shapes) > 0
    if not kept.any():
        raise InputError(path, None, "it contains no polygons", "Give areas, not points or lines.")
    if repaired := [names[at] for at in broken if kept[at]]:
        notes.append(f"{path.name}: repaired the self-intersecting outline of {quoted(repaired)}.")
    if dropped := [names[at] for at in np.flatnonzero(~kept)]:
        notes.append(f"{path.name}: skipped {quoted(dropped)}, with no area.")
    beside = (path.with_suffix(end) for one in SIDECARS for end in (one, one.upper()))
    is_shapefile = first_bytes(path).startswith(SHAPEFILE)
    return Features(
        path,
        shapes[kept],
        {name: column[kept] for name, column in fields.items()},
        [names[at] for at in np.flatnonzero(kept)],
        crs := _stated_crs(path, meta["crs"], shapes[kept]),
        (path, *(file for file in beside if is_shapefile and file.is_file())),
        tuple(notes),
        meta["crs"] if crs else "",
    )


def holds_points(path: Path) -> bool:
    """Whether a vector file has points, and nothing that has an area."""
    import shapely

    if path.is_dir() or not is_vector(path, or_points=True):
        return False
    if kinds := _layers(path, "Polygon|Surface|Point"):
        return kinds == _layers(path, "Point")
    geometry = _ogr("read", path, columns=[], max_features=100)[2]
    found = shapely.from_wkb([] if geometry is None else geometry, on_invalid="ignore")
    return set(shapely.get_dimensions(found)) - {-1} == {0}


def read_points(path: Path) -> tuple[np.ndarray, dict[str, np.ndarray], str]:
    """[point, x or y] in the file's own coordinates, the points' fields, and the CRS."""
    import shapely

    layers = _layers(path, "Point") or _layers(path, "Unknown")
    if len(layers) > 1:
        cause = f"it contains {len(layers)} layers of points: {quoted(layers, 8)}"
        raise InputError(path, None, cause, "Save the layer that you need to a separate file.")
    meta, _, geometry, columns = _ogr("read", path, layer=next(iter(layers), None), force_2d=True)
    shapes = shapely.from_wkb([] if geometry is None else geometry, on_invalid="ignore")
    is_point = shapely.get_num_coordinates(shapes) == 1
    if not is_point.size or not is_point.all():
        place = f"feature {is_point.argmin() + 1}" if is_point.size else None
        cause = "this is not a single point" if is_point.size else "it contains no points"
        raise InputError(path, place, cause, "Give one point for each turbine.")
    fields = dict(zip(meta["fields"], columns, strict=True))
    return shapely.get_coordinates(shapes), fields, _stated_crs(path, meta["crs"], shapes)


def features_in(frame: Frame, features: Features) -> Features:
    """The same polygons in the working CRS (metres)."""
    import shapely

    path, shapes = features.path, features.shapes
    on_globe, like_degrees = _on_globe(shapes), _like_degrees(shapes)
    crs, notes = resolve_file_crs(path, features.crs, frame, like_degrees, on_globe)
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(convert(crs, frame.crs, *xy.T)))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        cause = f"some of its coordinates are not valid positions in {crs_name(crs)}"
        raise InputError(path, None, cause, "Check its CRS, and that east comes before north.")
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    if (gap := shapely.distance(shapes, shapely.Point(frame.centre)).min()) > FAR_AWAY:
        cause = f"read in {crs_name(crs)}, it lies {gap / 1000:,.0f} km from the site's centre"
        raise InputError(path, None, cause, "Check its coordinate system, and site.centre.")
    return replace(features, shapes=shapes, crs=frame.crs, warnings=(*features.warnings, *notes))


def polygons_in(shapes: Iterable[Any]) -> list[Any]:
    """Every plain polygon within shapes of any kind."""
    found = []
    for shape in shapes:
        if hasattr(shape, "geoms"):
            found += polygons_in(shape.geoms)
        elif shape.area > 0:
            found.append(shape)
    return found


def _ogr(action: str, path: Path, **options: Any) -> Any:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    call = pyogrio.raw.read if action == "read" else pyogrio.list_layers
    name = str(path.absolute())
    if first_bytes(path).startswith(ZIP):
        inner = next(one for one in zipped_names(path) if one.lower().endswith(".shp"))
        name = f"/vsizip/{{{name}}}/{inner.rpartition('/')[0]}"
    elif GEOJSON.search(first_bytes(path)) and not path.suffix.lower().startswith(".geojson"):
        name = f"GeoJSON:{name}"  # otherwise GDAL relies on the extension
    try:
        with warnings.catch_warnings(action="ignore"):  # what matters is checked, and worded, here
            return call(name, **options)
    except (DataSourceError, DataLayerError, ValueError) as error:
        reason = str(error).replace(name, path.name).split(";")[0].rstrip(". ")
        remedy = "Give the complete file; a Shapefile needs its .shx and .dbf beside it."
        raise InputError(path, None, f"it cannot be read (GDAL: {reason})", remedy) from None


def _layers(path: Path, kinds: str) -> list[str]:
    if not first_bytes(path).startswith((b"SQLite", ZIP)):
        return []
    try:
        layers = _ogr("list", path)
    except InputError:
        return []
    return [name for name, kind in layers if re.search(kinds, kind or "")]


def _names(fields: dict[str, np.ndarray], count: int) -> list[str]:
    names = [f"feature {at + 1}" for at in range(count)]
    by_name = {name.casefold(): column for name, column in fields.items()}
    for field in reversed([field for field in NAME_FIELDS if field in by_name]):
        for at, value in enumerate(map(str, by_name[field])):
            if value.strip() not in ("", "None", "nan"):
                names[at] = f"{field} {value}" if field.endswith("id") else value
    return names


def _on_globe(shapes: np.ndarray) -> bool:
    import shapely

    return could_be_degrees(*np.abs(shapely.get_coordinates(shapes)).max(axis=0))


def _like_degrees(shapes: np.ndarray) -> bool:
    """In metres, the polygons would be smaller than a wind tunnel's models."""
    import shapely

    return _on_globe(shapes) and bool(np.median(shapely.area(shapes)) < 1e-3)


def _stated_crs(path: Path, reported: str | None, shapes: np.ndarray) -> str:
    from pyproj.exceptions import CRSError

    try:
        crs = parse_crs(reported).to_2d() if reported else None
    except CRSError:
        cause = "its coordinate system cannot be understood"
        raise InputError(path, None, cause, "Save it again with an EPSG code.") from None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        return ""
    # GDAL calls all GeoJSON degrees, as its standard does, but people write metres there too.
    start = first_bytes(path)
    assumed = bool(GEOJSON.search(start)) and b'"crs"' not in start
    if in_degrees(crs.to_wkt()) and not (_like_degrees(shapes) if assumed else _on_globe(shapes)):
        return ""
    return crs.to_wkt()
