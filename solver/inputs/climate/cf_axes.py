"""When and where a variable of a NetCDF file holds, by the CF conventions and the usual names."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.tables.heading_context import PRESSURE_LEVELS
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.units import LENGTH, unit_key

# Each matches a coordinate's name, its standard name or its units.
_LONGITUDE, _LATITUDE = (
    r"(x|nav_)?lon(g|gitude)?|degrees?_east",
    r"(x|nav_)?lat(itude)?|degrees?_north",
)
_X = r"x|rlon|easting|west_east|projection_x_coordinate|grid_longitude"
_Y = r"y|rlat|northing|south_north|projection_y_coordinate|grid_latitude"
_HEIGHT = r"height\w*|z|lev(el)?s?|alt(itude)?"
_ON_PRESSURE = re.compile(r"\d[ _]?(hPa|mb|millibar)|isobaric", re.IGNORECASE)


class GridNodes(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    dims: tuple[str, str]
    """Those of y and x, or "" for one that has a single node."""
    in_degrees: bool = False
    crs: str = ""
    lonlat: np.ndarray | None = None
    is_placed: bool = True
    in_metres: bool = False


def attribute(variable: Any, name: str) -> str:
    value = variable.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _coordinates(dataset: Any, variable: Any, pattern: str) -> list[Any]:
    """Those that match, and vary with no other dimension than the variable does."""
    return [
        dataset[name]
        for name, one in dataset.variables.items()
        if set(one.dims) <= set(variable.dims)
        and any(
            re.fullmatch(pattern, text, re.IGNORECASE)
            for text in (name, attribute(one, "standard_name"), attribute(one, "units"))
        )
    ]


def time_of(dataset: Any, variable: Any) -> Any:
    """A forecast's "time" is when it was made, so its "valid_time" comes first."""
    found = [one for one in _coordinates(dataset, variable, r"\w+ since .*") if one.ndim <= 1]
    return max(found, key=lambda one: (one.size, one.name == "valid_time"), default=None)


def heights_of(
    path: Path, dataset: Any, variable: Any, given: float | None, notes: list[str]
) -> tuple[str, list[float]]:
    """The vertical dimension or "", and the metres above the ground; none on pressure levels."""
    in_metres = []
    for level in _coordinates(dataset, variable, _HEIGHT):
        unit = unit_key(attribute(level, "units")) or "m" * level.name.startswith("height")
        if level.ndim <= 1 and unit in LENGTH:
            in_metres.append((level, (np.ravel(level) * LENGTH[unit]).tolist()))
    for level, heights in in_metres:
        if level.ndim and (level.dims == (level.name,) or level.dims[0] not in dataset.variables):
            if "alt" in attribute(level, "standard_name"):
                notes.append(
                    f'{path.name}: the altitudes in "{level.name}" are read as heights above the '
                    "ground."
                )
            return level.dims[0], heights
    title = " ".join(
        [variable.name, *(attribute(variable, key) for key in ("long_name", "GRIB_typeOfLevel"))]
    )
    in_title = re.search(r"(\d+)[ _-]?(m\b|met(re|er))", title)
    named = parse_heading(variable.name).height or (float(in_title[1]) if in_title else None)
    has_levels = any(
        one.size > 1
        for one in _coordinates(dataset, variable, "h?Pa|mb|millibars?")
        if one.ndim == 1 and one.name in variable.dims
    )
    # MERRA-2 marks its metres, as in U50M, and its U500 is on a pressure level.
    marks_metres = any(re.fullmatch(r"[UV]\d+M", name) for name in dataset.data_vars)
    if (
        has_levels
        or (marks_metres and variable.name[1:] in PRESSURE_LEVELS)
        or _ON_PRESSURE.search(title)
    ):
        return "", []
    scalars = {level.name: heights[0] for level, heights in in_metres if not level.ndim}
    listed = variable.encoding.get("coordinates", "").split()
    own = {height for name, height in scalars.items() if name in listed}
    if named and own and named not in own:
        notes.append(
            f'{path.name}: "{variable.name}" is read at the {named:g} m of its name, although its '
            f"coordinate says {min(own):g} m."
        )
    stated = {named} if named else {given} if given else own or set(scalars.values())
    if len(stated) > 1:
        cause = (
            f'"{variable.name}" could be at {" or ".join(f"{one:g}" for one in sorted(stated))} m'
        )
        raise InputError(path, None, cause, "Set sensor_height to its height.")
    if stated == {2} and not (named or given):
        notes.append(
            f'{path.name}: "{variable.name}" is read at 2 m, which is usually the height of the '
            "temperature, with the wind at 10 m. Set sensor_height to change this."
        )
    return "", list(stated)


def nodes_of(path: Path, dataset: Any, variable: Any, time_dims: tuple[str, ...]) -> GridNodes:
    def first(pattern: str) -> Any:
        found = _coordinates(dataset, variable, pattern)
        return found[0].isel(dict.fromkeys(time_dims, 0), missing_dims="ignore") if found else None

    def along(x: Any, y: Any, factor: float = 1.0, **more: Any) -> GridNodes:
        dims = "".join(y.dims), "".join(x.dims)
        return GridNodes(
            np.ravel(x).astype(float) * factor, np.ravel(y).astype(float) * factor, dims, **more
        )

    longitude, latitude, x, y = map(first, (_LONGITUDE, _LATITUDE, _X, _Y))
    has_degrees, has_axes = (
        a is not None and b is not None for a, b in ((longitude, latitude), (x, y))
    )
    if (
        has_degrees
        and (longitude.ndim <= 1 or longitude.size == 1)
        and not _mapping(dataset, variable, x)
    ):
        return along(longitude.squeeze(), latitude.squeeze(), in_degrees=True)
    metres = LENGTH.get(unit_key(attribute(x, "units"))) if has_axes else None
    if has_axes and (mapping := _mapping(dataset, variable, x)):
        from pyproj import CRS

        crs = CRS.from_cf(mapping)
        if crs.is_geographic and not crs.is_derived:
            return along(x, y, in_degrees=True)
        factor = metres / crs.axis_info[0].unit_conversion_factor if metres else 1.0
        return along(x, y, factor, crs=crs.to_wkt())
    if has_degrees:
        if longitude.dims != latitude.dims or min(longitude.shape) < 2:
            cause = "its nodes lie in one line of a curvilinear grid"
            raise InputError(path, None, cause, "Keep one node, or at least two each way.")
        rows, columns = (np.arange(float(count)) for count in longitude.shape)
        return GridNodes(
            columns, rows, longitude.dims, lonlat=np.array([longitude, latitude], float)
        )
    if has_axes:
        return along(x, y, metres or 1.0, in_metres=bool(metres))
    return GridNodes(np.zeros(1), np.zeros(1), ("", ""), is_placed=False)


def _mapping(dataset: Any, variable: Any, x: Any) -> dict[str, Any]:
    """The attributes of the variable's projection, if it has one and axes in it."""
    name = attribute(variable, "grid_mapping").partition(":")[0]
    mapping = dict(dataset[name].attrs) if x is not None and name in dataset.variables else {}
    return mapping if mapping.keys() & {"grid_mapping_name", "crs_wkt", "spatial_ref"} else {}
