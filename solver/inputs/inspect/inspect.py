"""What the readers make of one file, as plain values ready for JSON."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from kazashio.case.reading import Inspection
from kazashio.errors import InputError
from kazashio.inputs.climate import netcdf
from kazashio.inputs.climate.record import EXAMPLE
from kazashio.inputs.cover.stl import is_stl
from kazashio.inputs.cover.vectors import is_vector
from kazashio.inputs.files.archive import Member, files_under, is_bundle, members
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.files.text import LARGEST_FILE, NoTableError, first_bytes, opening, read_bytes
from kazashio.inputs.inspect import maps as map_facts
from kazashio.inputs.inspect.maps import Facts
from kazashio.inputs.inspect.sheets import sheet_facts, waves
from kazashio.inputs.inspect.tables import contents_facts
from kazashio.inputs.tables.detect import read_contents
from kazashio.inputs.terrain.files import is_terrain
from kazashio.inputs.terrain.gdal import open_raster
from kazashio.inputs.terrain.wasp_map import is_wasp_map
from kazashio.inputs.terrain.xyz import is_like_layout
from kazashio.inputs.waves.climate import is_wave_file

KINDS = (
    "Give terrain, land cover, buildings, a logger's record, a turbine, or a table with a header: "
    f'"{EXAMPLE}" for a record, "speed (m/s), power (kW)" for a power curve.'
)
FILES_SEEN = 8  # of a folder or an archive, to tell what it holds


def inspect_file(file: Path | str, settings: Mapping[str, Any] | None = None) -> Facts:
    """`settings` are a case's keys for reading, bare or as "climate.speed_unit"."""
    name, path, keys = str(file), Path(file), _keys(settings or {})
    if name.startswith("sample:"):
        return map_facts.terrain(name, keys)
    if not path.is_dir():
        if is_vector(path):
            return map_facts.polygons(path, keys)
        if is_stl(path):
            return map_facts.mesh(path)
        if is_wasp_map(path):
            return map_facts.wasp_map(path, keys)
        start = opening(first_bytes(path))
        if map_facts.is_class_table(start):
            return map_facts.class_table(path)
        if facts := sheet_facts(path, start):
            return facts
    if is_wave_file(path):
        return waves(path)
    if _holds_terrain(path):
        return map_facts.raster(path, keys)
    try:
        facts = contents_facts(read_contents(path, keys, EXAMPLE), keys)
    except NoTableError as refusal:
        if _is_other_raster(path):
            return map_facts.raster(path, keys)
        if refusal.remedy.startswith(("Put a header", "Save the table")):
            raise InputError(refusal.file, refusal.place, refusal.cause, KINDS) from None
        raise
    if facts.get("format") == "NOAA NDBC":
        with suppress(InputError):  # not every buoy measures waves
            sea = waves(path)
            facts |= {"wave_records": sea["usable_records"], "mean_height": sea["mean_height"]}
    return facts


def _keys(settings: Mapping[str, Any]) -> Inspection:
    bare = {key.rpartition(".")[2]: value for key, value in settings.items()}
    return reading_keys(Inspection, bare)


def _holds_terrain(path: Path) -> bool:
    if path.is_dir():
        files = files_under(path)[:FILES_SEEN]
        return (path / "hdr.adf").exists() or any(map(_holds_terrain, files))
    if is_bundle(path):
        return any(is_terrain(*member) for member in islice(members(path), FILES_SEEN))
    if netcdf.is_netcdf(start := first_bytes(path)):  # charts of the sea bed come so too
        is_small = path.stat().st_size <= LARGEST_FILE
        return not (is_small and netcdf.holds_wind(Member(path, read_bytes(path))))
    return is_terrain(path, start) and not is_like_layout(opening(start))


def _is_other_raster(path: Path) -> bool:
    """GDAL reads many kinds of grid that we do not know by sight."""
    if path.is_dir() or is_bundle(path) or opening(first_bytes(path)):
        return False
    try:
        return min(open_raster(path).shape) > 1
    except InputError:
        return False
