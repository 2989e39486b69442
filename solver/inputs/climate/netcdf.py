"""Gridded wind in NetCDF, classic or HDF5: ERA5 and others that follow the CF conventions."""

import io
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.climate.gridded import grid_from
from kazashio.inputs.climate.wind_grid import WindGrid, components
from kazashio.inputs.files.archive import ArchiveMember
from kazashio.inputs.files.text import NoTableError
from kazashio.inputs.tables.headings import Heading, parse_heading
from kazashio.inputs.tables.units import ANGLE, LENGTH, SPEED, unit_key

MAGIC = (b"CDF\x01", b"CDF\x02", b"\x89HDF")
MAX_VALUES = 100_000_000  # in one variable
STANDARD_NAMES = {
    "eastward_wind": "east",
    "northward_wind": "north",
    "wind_speed": "speed",
    "wind_from_direction": "direction",
    "wind_to_direction": "direction",
}
AXES = {
    "time": r"(valid_)?times?",
    "height": r"height\w*|z|lev(el)?s?|alt(itude)?",
    "y": r"lat(itude)?|y|northing|south_north",
    "x": r"lon(gitude)?|x|easting|west_east",
}
SECONDS = {"s": 1, "mi": 60, "h": 3600, "d": 86400}
REMEDY = "Give eastward and northward wind, such as u10 and v10, by time, latitude and longitude."


class NetcdfVariable(NamedTuple):
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: dict[str, Any]
    read: Callable[[], np.ndarray]

    def text(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def values(self) -> np.ndarray:
        """Unpacked, with NaN for fill values."""
        stored = np.asarray(self.read())
        values = stored.astype(float)
        for fill in ("_FillValue", "missing_value"):
            values[np.isin(stored, self.attributes.get(fill, []))] = np.nan
        scale, offset = self.attributes.get("scale_factor", 1), self.attributes.get("add_offset", 0)
        return values * np.ravel(scale)[0] + np.ravel(offset)[0]


def is_netcdf(data: bytes) -> bool:
    return data.startswith(MAGIC)


def holds_wind(member: ArchiveMember) -> bool:
    return _with_variables(member, lambda variables: bool(_wind_headings(variables)))


def read_netcdf(member: ArchiveMember, speed_unit: str | None) -> WindGrid:
    return _with_variables(member, lambda variables: _grid(member.path, variables, speed_unit))


def _with_variables(member: ArchiveMember, use: Callable[[dict[str, NetcdfVariable]], Any]) -> Any:
    """Call `use` with the file's variables. A damaged file can raise any error, even on reading."""
    try:
        if member.data.startswith(b"CDF"):
            from scipy.io import netcdf_file

            file = netcdf_file(io.BytesIO(member.data), mmap=False)
        else:
            import h5netcdf

            _check_hdf5(member.data)
            file = h5netcdf.File(io.BytesIO(member.data), "r", phony_dims="sort")
        with file, np.errstate(all="ignore"):
            return use({name: _variable(one) for name, one in file.variables.items()})
    except InputError:
        raise
    except Exception as error:
        cause = f"it cannot be read as NetCDF ({str(error)[:80]})"
        raise InputError(member.path, None, cause, "Download or save it again.") from None


def _check_hdf5(data: bytes) -> None:
    """HDF5's heaps have no checksum, and its library loops for ever on a corrupt one."""
    import h5py

    for heap in re.finditer(b"GCOL\x01", data):
        at = heap.start() + 16
        end = heap.start() + int.from_bytes(data[at - 8 : at], "little")
        while at + 16 <= end <= len(data):
            index, size = struct.unpack_from("<H6xQ", data, at)
            step = 16 + (size + 7) // 8 * 8 if index else size
            if step < 16 or at + step > end:
                raise ValueError("a heap is damaged")
            at += step
    with h5py.File(io.BytesIO(data), "r") as file:  # h5netcdf cannot tidy up if this much fails
        dict(file["/"].attrs)


def _variable(stored: Any) -> NetcdfVariable:
    attributes = dict(stored.attrs if hasattr(stored, "attrs") else stored._attributes)
    return NetcdfVariable(
        tuple(stored.dimensions), tuple(stored.shape), attributes, lambda: stored[...]
    )


def _wind_headings(variables: dict[str, NetcdfVariable]) -> list[Heading]:
    found = []
    for name, variable in variables.items():
        heading = parse_heading(name)
        quantity = {"u": "east", "v": "north"}.get(heading.name, heading.quantity)
        quantity = STANDARD_NAMES.get(variable.text("standard_name"), quantity)
        if quantity in STANDARD_NAMES.values() and variable.dimensions:
            stated = re.search(r"(\d+)[ -]?(m\b|met(re|er))", variable.text("long_name"))
            height = heading.height or (float(stated[1]) if stated else None)
            found.append(Heading(name, quantity, unit_key(variable.text("units")), height))
    return found


def _grid(path: Path, variables: dict[str, NetcdfVariable], speed_unit: str | None) -> WindGrid:
    axes = {
        axis: next((name for name in variables if re.fullmatch(names, name, re.IGNORECASE)), "")
        for axis, names in AXES.items()
    }
    if "valid_time" in variables:  # a forecast's "time" is when it was made
        axes["time"] = "valid_time"
    headings = _wind_headings(variables)
    if not headings or not axes["time"]:
        cause = (
            "there is no time series of wind among its variables "
            f"({', '.join(list(variables)[:20])})"
        )
        raise NoTableError(path, None, cause, REMEDY)
    if any(len(variables[name].shape) > 1 for name in axes.values() if name):
        cause = "its times or positions have more than one dimension"
        raise InputError(
            path, None, cause, "Regrid it to longitude and latitude, with one time axis."
        )

    fields: dict[tuple[str | None, float], np.ndarray] = {}
    for heading in headings:
        values = _by_time_height_y_x(path, heading.text, variables, axes)
        if heading.quantity == "direction":
            goes_to = variables[heading.text].text("standard_name") == "wind_to_direction"
            values = values * ANGLE.get(heading.unit, 1.0) + 180 * goes_to
        else:
            unit = unit_key(speed_unit) if speed_unit else heading.unit or "ms"
            if unit not in SPEED:
                cause = f'the unit of "{heading.text}" is not a known unit of speed'
                raise InputError(path, None, cause, "Set speed_unit.")
            values *= SPEED[unit]
        for level, height in enumerate(_heights(path, heading, variables, axes["height"])):
            fields[heading.quantity, height] = values[:, level]
    winds = {}
    for height in sorted({height for _, height in fields}):
        if ("east", height) in fields and ("north", height) in fields:
            winds[height] = fields["east", height], fields["north", height]
        elif ("speed", height) in fields and ("direction", height) in fields:
            winds[height] = components(fields["speed", height], fields["direction", height])
    if not winds:
        raise InputError(path, None, "it has no height with both components of the wind", REMEDY)
    x, y = (variables[axes[a]].values().ravel() if axes[a] else np.zeros(1) for a in "xy")
    time = _times(path, variables[axes["time"]])
    return grid_from(path, time, x, y, winds, axes["x"].lower().startswith("lon"))


def _by_time_height_y_x(
    path: Path, name: str, variables: dict[str, NetcdfVariable], axes: dict[str, str]
) -> np.ndarray:
    """A variable by [time, height, y, x]."""
    variable = variables[name]
    if np.prod(variable.shape, dtype=float) > MAX_VALUES:
        cause = f'"{name}" has more than {MAX_VALUES:,} values'
        raise InputError(path, None, cause, "Cut it to the nodes around the site.")
    values, dimensions = variable.values(), list(variable.dimensions)
    wanted = [(variables[one].dimensions or ("",))[0] if one else "" for one in axes.values()]
    for extra in [one for one in dimensions if one not in wanted]:
        at = dimensions.index(extra)
        # ERA5 keeps final and early data under two versions, each NaN where the other has data.
        if values.shape[at] > 1 and extra != "expver":
            cause = f'"{name}" also varies with "{extra}"'
            raise InputError(
                path, None, cause, "Keep one ensemble member, on heights above the ground."
            )
        values = np.fmax.reduce(values, axis=at)
        dimensions.remove(extra)
    present = [one for one in wanted if one in dimensions]
    values = values.transpose([dimensions.index(one) for one in present])
    return np.expand_dims(values, [at for at, one in enumerate(wanted) if one not in present])


def _heights(
    path: Path, heading: Heading, variables: dict[str, NetcdfVariable], axis: str
) -> list[float]:
    levels = variables.get(axis)
    own = variables[heading.text].dimensions
    if levels is None or not set(levels.dimensions) & set(own):
        if heading.height:
            return [heading.height]
        if levels is not None and levels.shape not in ((), (1,)):
            levels = None
    unit = unit_key(levels.text("units") or "m" * axis.startswith("height")) if levels else ""
    if levels is None or unit not in LENGTH:
        cause = f'the height of "{heading.text}" is not stated in metres'
        raise InputError(path, None, cause, "Give wind on heights above the ground, as u100 is.")
    return [float(height) * LENGTH[unit] for height in levels.values().ravel()]


def _times(path: Path, variable: NetcdfVariable) -> np.ndarray:
    from pandas import Timestamp

    units, calendar = variable.text("units"), variable.text("calendar").lower()
    match = re.fullmatch(r"(s|mi(?=n)|h|d)[a-z]* since (.+)", units.strip(), re.IGNORECASE)
    if not match or calendar not in ("", "standard", "gregorian", "proleptic_gregorian"):
        cause = f'its times are in "{units}" {calendar}'.strip()
        raise InputError(
            path, None, cause, "Save them as hours since a date, in the standard calendar."
        )
    seconds = (
        Timestamp(match[2]).timestamp() + variable.values().ravel() * SECONDS[match[1].lower()]
    )
    return np.rint(seconds).astype("datetime64[s]")
