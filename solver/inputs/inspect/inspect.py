"""A description of what the readers find in one file, as plain values ready for JSON."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from kazashio.case.reading import Inspection
from kazashio.errors import InputError
from kazashio.inputs.climate import netcdf
from kazashio.inputs.climate.record import EXAMPLE
from kazashio.inputs.cover.cityjson import is_cityjson
from kazashio.inputs.cover.stl import is_stl
from kazashio.inputs.cover.vectors import holds_points, is_vector
from kazashio.inputs.files.archive import ArchiveMember, files_under, is_folder_or_archive, members
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.files.netcdf import is_netcdf
from kazashio.inputs.files.text import (
    MAX_FILE_BYTES,
    ChoiceError,
    NoTableError,
    first_bytes,
    leading_text,
    read_bytes,
)
from kazashio.inputs.inspect import maps
from kazashio.inputs.inspect.maps import Description
from kazashio.inputs.inspect.sheets import describe_own_table, waves
from kazashio.inputs.inspect.tables import describe_contents, describe_layout
from kazashio.inputs.tables.detect import read_contents
from kazashio.inputs.terrain.files import is_terrain
from kazashio.inputs.terrain.gdal import open_raster
from kazashio.inputs.terrain.wasp_map import is_wasp_map
from kazashio.inputs.terrain.xyz import looks_like_layout
from kazashio.inputs.turbines.layout import read_layout
from kazashio.inputs.turbines.layout_formats import TurbineFile, is_windio_farm, windio_layout

KINDS = (
    "Give terrain, land cover, buildings, a logger's record, a turbine, or a table with a header: "
    f'"{EXAMPLE}" for a record, "speed (m/s), power (kW)" for a power curve.'
)
SAMPLE_FILES = 8  # of a folder or an archive, to detect what it contains


def inspect_file(file: Path | str, settings: Mapping[str, Any] | None = None) -> Description:
    """`settings` are a case's keys for reading, bare or as "climate.speed_unit"."""
    name, path, keys = str(file), Path(file), _keys(settings or {})
    if name.startswith("sample:"):
        return maps.terrain(name, keys)
    if not path.is_dir():
        if is_cityjson(path):
            return maps.city(path, keys)
        if holds_points(path) or (_is_only_a_layout(path) and not keys.turbine_type):
            return describe_layout(read_layout(path))
        if is_vector(path):
            return maps.polygons(path, keys)
        if is_stl(path):
            return maps.mesh(path)
        if is_wasp_map(path):
            return maps.wasp_map(path, keys)
    if description := describe_own_table(path, keys):
        return description
    if _holds_terrain(path):
        return maps.raster(path, keys)
    try:
        description = describe_contents(read_contents(path, keys, EXAMPLE), keys)
    except ChoiceError as error:
        if not error.choices:
            raise
        names = list(error.choices)
        return {
            "kind": "turbine_library",
            "turbine_types": len(names),
            "types": names,
            "warnings": [],
        }
    except NoTableError as error:
        if _is_other_raster(path):
            return maps.raster(path, keys)
        if error.remedy.startswith(("Add a header", "Save the table")):
            raise InputError(error.file, error.place, error.cause, KINDS) from None
        raise
    if description.get("format") == "NOAA NDBC":
        with suppress(InputError):  # not every buoy measures waves
            sea = waves(path, keys)
            description |= {
                "wave_records": sea["usable_records"],
                "mean_height": sea["mean_height"],
            }
    return description


def _keys(settings: Mapping[str, Any]) -> Inspection:
    bare = {key.rpartition(".")[2]: value for key, value in settings.items()}
    return reading_keys(Inspection, bare)


def _is_only_a_layout(path: Path) -> bool:
    """A windIO farm that holds the curves of its one turbine is described as that turbine."""
    return (
        is_windio_farm(path) and TurbineFile(path) not in windio_layout(path).turbine_files.values()
    )


def _holds_terrain(path: Path) -> bool:
    if path.is_dir():
        files = files_under(path)[:SAMPLE_FILES]
        if any(is_netcdf(first_bytes(file)) and not _holds_terrain(file) for file in files):
            return False  # wind, beside a model's other variables
        return (path / "hdr.adf").exists() or any(map(_holds_terrain, files))
    if is_folder_or_archive(path):
        return any(is_terrain(*member) for member in islice(members(path), SAMPLE_FILES))
    if is_netcdf(start := first_bytes(path)):  # bathymetry also comes as NetCDF
        is_small = path.stat().st_size <= MAX_FILE_BYTES
        return not (is_small and netcdf.holds_wind(ArchiveMember(path, read_bytes(path))))
    return is_terrain(path, start) and not looks_like_layout(leading_text(start))


def _is_other_raster(path: Path) -> bool:
    """GDAL reads many kinds of grid that `is_terrain` does not recognise."""
    if path.is_dir() or is_folder_or_archive(path) or leading_text(first_bytes(path)):
        return False
    try:
        return min(open_raster(path).shape) > 1
    except InputError:
        return False
