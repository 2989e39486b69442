"""Gridded wind in NetCDF: ERA5, and others that follow the CF conventions."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.climate.cf_axes import GridNodes, attribute, heights_of, nodes_of, time_of
from kazashio.inputs.climate.cf_quality import without_invalid
from kazashio.inputs.climate.gridded import grid_from
from kazashio.inputs.climate.wind_grid import WindGrid, components
from kazashio.inputs.files.archive import ArchiveMember
from kazashio.inputs.files.netcdf import open_netcdf, times_of
from kazashio.inputs.files.text import NoTableError, quoted
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.units import ANGLE, SPEED, unit_key

MAX_VALUES = 100_000_000  # in one variable
STANDARD_NAMES = {
    **dict.fromkeys(["eastward_wind", "x_wind", "grid_eastward_wind"], "east"),
    **dict.fromkeys(["northward_wind", "y_wind", "grid_northward_wind"], "north"),
    **dict.fromkeys(["wind_from_direction", "wind_to_direction"], "direction"),
    "wind_speed": "speed",
}
_AIR = re.compile("t2m?|tas|sp|ps|psfc|rho|(air_|surface_)?(temperature|pressure)", re.IGNORECASE)
NOT_WIND = re.compile("sea_water|gust|stress|wave|upward")
REMEDY = "Give eastward and northward wind, such as u10 and v10, by time, latitude and longitude."


class _WindField(NamedTuple):
    name: str
    time: np.ndarray
    values: np.ndarray
    """[time, y, x], in m/s or in degrees from which the wind comes."""
    nodes: GridNodes
    along_axes: bool | None
    """None if the file does not say."""


def holds_wind(member: ArchiveMember) -> bool:
    with open_netcdf(member) as dataset:
        return bool(_wind_variables(dataset))


def read_netcdf(path: Path, files: list[ArchiveMember], reading: TableReading) -> WindGrid:
    """The files may each hold another time or another component, on the same nodes."""
    parts: dict[tuple[str, float], list[_WindField]] = defaultdict(list)
    notes: list[str] = []
    air: set[str] = set()
    for member in files:
        with open_netcdf(member) as dataset:
            air |= {name for name in dataset.data_vars if _AIR.fullmatch(name)}
            for key, field in _fields(member.path, dataset, reading, notes).items():
                parts[key].append(field)
    pairs = {
        height: pair
        for _, height in sorted(parts)
        for pair in (("speed", "direction"), ("east", "north"))
        if all((quantity, height) in parts for quantity in pair)
    }
    if not pairs:
        remedy = f"{REMEDY} If each has its own file, give their folder."
        raise InputError(path, None, "it has no height with both components of the wind", remedy)
    used = [field for height, pair in pairs.items() for one in pair for field in parts[one, height]]
    nodes, time = used[0].nodes, np.unique(np.concatenate([field.time for field in used]))
    if len({(one.nodes.x.tobytes(), one.nodes.y.tobytes()) for one in used}) > 1:
        cause = "its winds are not all on the same nodes"
        raise InputError(path, None, cause, "Download the same area for each.")

    def joined(quantity: str, height: float) -> np.ndarray:
        values, fields = (
            np.full((len(time), *used[0].values.shape[1:]), np.nan),
            parts[quantity, height],
        )
        for field in fields:
            values[np.searchsorted(time, field.time)] = field.values
        if sum(len(field.time) for field in fields) > len(time):
            notes.append(f"{path.name}: some times are repeated, and the last of each is read.")
        return values

    winds = {}
    for height, pair in pairs.items():
        first, second = (joined(quantity, height) for quantity in pair)
        winds[height] = (first, second) if "east" in pair else components(first, second)
    is_vector = any("east" in pair for pair in pairs.values())
    grid = grid_from(path, time, nodes.x, nodes.y, winds, nodes.in_degrees, is_vector)
    if is_vector and used[0].along_axes is None and (nodes.crs or nodes.lonlat is not None):
        notes.append(
            f'{path.name}: "{used[0].name}" is taken to point to true east, '
            'and not along the grid. If it is along the grid, give it the standard_name "x_wind".'
        )
    return replace(
        grid,
        warnings=tuple(dict.fromkeys([*notes, *grid.warnings])),
        crs=nodes.crs,
        lonlat=nodes.lonlat,
        along_axes=bool(used[0].along_axes),
        is_placed=nodes.is_placed,
        in_metres=nodes.in_metres,
        unread_air=tuple(sorted(air)),
    )


def _wind_variables(dataset: Any) -> dict[str, str]:
    """The quantity of each, with the actual wind before the neutral."""
    found = {}
    for name, variable in dataset.data_vars.items():
        heading, standard = parse_heading(name), attribute(variable, "standard_name")
        quantity = {"u": "east", "v": "north"}.get(heading.name, heading.quantity)
        quantity = STANDARD_NAMES.get(standard, None if NOT_WIND.search(standard) else quantity)
        if quantity in STANDARD_NAMES.values() and variable.dims:
            found[name] = str(quantity)
    return dict(sorted(found.items(), key=lambda item: _is_neutral(dataset[item[0]])))


def _is_neutral(variable: Any) -> bool:
    return bool(
        re.search(r"neutral|^[uv]\d+n ", f"{variable.name} {attribute(variable, 'long_name')}")
    )


def _fields(
    path: Path, dataset: Any, reading: TableReading, notes: list[str]
) -> dict[tuple[str, float], _WindField]:
    fields: dict[tuple[str, float], _WindField] = {}
    quantities, unplaced = _wind_variables(dataset), []
    for name, quantity in quantities.items():
        variable = dataset[name]
        if (time := time_of(dataset, variable)) is None:
            continue
        level, heights = heights_of(
            path, dataset, variable, getattr(reading, "sensor_height", None), notes
        )
        if not heights:
            unplaced.append(name)
            continue
        nodes = nodes_of(path, dataset, variable, time.dims)
        dims = [*(time.dims or [""]), level, *nodes.dims]
        values = _arranged(
            path, without_invalid(path, dataset, _bounded(path, variable), notes), dims
        )
        standard = attribute(variable, "standard_name")
        unit = unit_key(attribute(variable, "units"))
        if quantity == "direction":
            values = values * ANGLE.get(unit, 1.0) + 180 * (standard == "wind_to_direction")
        elif (unit := unit_key(reading.speed_unit or "") or unit or "ms") in SPEED:
            values = values * SPEED[unit]
        else:
            cause = f'the unit of "{name}" is not a known unit of speed'
            raise InputError(path, None, cause, "Set speed_unit.")
        for at, height in enumerate(heights):
            field = _WindField(
                name, times_of(time), values[:, at], nodes, _along_axes(dataset, variable)
            )
            first = fields.setdefault((quantity, height), field)
            if first is not field and not _is_neutral(variable):
                notes.append(f'{path.name}: "{first.name}" is read, and not "{name}".')
            elif first is field and _is_neutral(variable):
                notes.append(f'{path.name}: "{name}" is the neutral wind, not the actual wind.')
    if unplaced and not fields:
        cause = f"the height of {quoted(unplaced)} is not stated in metres above the ground"
        remedy = (
            "Give wind on heights, as u100 is, and not on pressure levels; or set sensor_height."
        )
        raise InputError(path, None, cause, remedy)
    if not fields:
        cause = f"there is no time series of wind among its variables ({quoted([*dataset], 20)})"
        raise NoTableError(path, None, cause, REMEDY)
    if unplaced:
        notes.append(f"{path.name}: skipped {quoted(unplaced)}, with no height above the ground.")
    return fields


def _along_axes(dataset: Any, variable: Any) -> bool | None:
    standard = attribute(variable, "standard_name")
    if re.match("[xy]_|grid_", standard) or attribute(variable, "GRIB_uvRelativeToGrid") == "1":
        return True
    if standard in STANDARD_NAMES:
        return False
    is_component = parse_heading(variable.name).name in ("u", "v")
    return True if is_component and "MAP_PROJ" in dataset.attrs else None  # as WRF writes them


def _bounded(path: Path, variable: Any) -> Any:
    if np.prod(variable.shape, dtype=float) > MAX_VALUES:
        cause = f'"{variable.name}" has more than {MAX_VALUES:,} values'
        raise InputError(path, None, cause, "Cut it to the nodes around the site.")
    return variable


def _arranged(path: Path, variable: Any, dims: list[str]) -> np.ndarray:
    """By these dimensions, with a length of 1 for each that is ""."""
    for extra in [one for one in variable.dims if dims.count(one) != 1]:
        # ERA5 keeps final and early data under two versions, each NaN where the other has data.
        if variable.sizes[extra] > 1 and extra != "expver":
            cause = f'"{variable.name}" also varies with "{extra}"'
            raise InputError(path, None, cause, "Keep one ensemble member, forecast or station.")
        variable = variable.max(extra)
    values = variable.transpose(*(one for one in dims if one in variable.dims)).values.astype(float)
    return np.expand_dims(values, [at for at, one in enumerate(dims) if one not in variable.dims])
