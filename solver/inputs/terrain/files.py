"""Detection of a terrain file's format. A file, folder or archive of tiles becomes one `Dem`."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.files.archive import ArchiveMember, files_under, is_folder_or_archive, members
from kazashio.inputs.files.formats import is_bare_swan_table
from kazashio.inputs.files.text import (
    first_bytes,
    leading_text,
    lines_of,
    quoted,
    read_bytes,
    text_of,
)
from kazashio.inputs.terrain.dem import ArrayDem, Dem
from kazashio.inputs.terrain.frame import WGS84, parse_crs
from kazashio.inputs.terrain.gdal import open_gdal
from kazashio.inputs.terrain.gsi import is_gsi, read_gsi
from kazashio.inputs.terrain.mosaic import mosaic
from kazashio.inputs.terrain.scattered import from_contours, from_points
from kazashio.inputs.terrain.text_grid import is_text_grid
from kazashio.inputs.terrain.wasp_map import starts_as_wasp_map, wasp_map_in
from kazashio.inputs.terrain.xyz import is_xyz, read_xyz

SAMPLE = "sample:jacksboro"
RASTER_START = re.compile(rb"II[*+]\0|MM\0[*+]|DS(BB|RB)|EHFA|\s*(north:|<VRTDataset)")
# These formats have no signature, so only the extension identifies them.
RAW_RASTERS = {".hgt", ".bil", ".flt", ".dem", ".dt0", ".dt1", ".dt2", ".adf", ".sdat"}
WORLD_FILES = {".tfw", ".tifw", ".wld", ".blw"}
SIDECARS = {".prj", ".hdr", ".xml", ".ovr", ".aux", ".stx", ".sgrd"} | WORLD_FILES
RASTERS = {".tif", ".tiff", ".asc", ".grd", ".nc"} | RAW_RASTERS


def open_dem(name: str, reading: TerrainReading | None = None) -> Dem:
    reading = reading or TerrainReading()
    tiles, notes = [], []
    for one in (name, *map(str, reading.terrain_tiles)):
        found, skipped = _tiles(one, reading)
        tiles += found
        notes += skipped
    whole = tiles[0] if len(tiles) == 1 else mosaic(name, tiles)
    return replace(whole, warnings=(*whole.warnings, *notes))


def is_terrain(path: Path, start: bytes) -> bool:
    """Whether a file is recognisable as terrain. GDAL reads further formats that are not."""
    if RASTER_START.match(start) or path.suffix.lower() in RAW_RASTERS:
        return True
    text = leading_text(start)
    return is_text_grid(text) or is_gsi(text) or starts_as_wasp_map(text) or is_xyz(text)


def _tiles(name: str, reading: TerrainReading) -> tuple[list[Dem], list[str]]:
    path = Path(name)
    if name.startswith("sample:"):
        return [_sample(name)], []
    if (path / "hdr.adf").exists():  # ArcInfo keeps one grid in a folder
        return [open_gdal(path, reading)], []
    if not path.is_dir() and not is_folder_or_archive(path):
        return [_tile(path, first_bytes(path), reading)], []
    tiles, others = [], []
    for file in files_under(path) if path.is_dir() else [path]:
        if is_folder_or_archive(file):
            packed, skipped = _packed_tiles(file, reading)
            tiles += packed
            others += skipped
        elif _is_tile(file, start := first_bytes(file)):
            tiles.append(_tile(file, start, reading))
        else:
            others.append(file)
    if not tiles:
        raise InputError(
            path, None, "it contains no terrain", "Give elevation tiles, or one of them."
        )
    others = [file for file in others if file.suffix.lower() not in SIDECARS]
    names = quoted([file.name for file in others])
    return tiles, [f"{path.name}: skipped {names}, which contain no terrain."] * bool(others)


def _is_tile(path: Path, start: bytes) -> bool:
    """A damaged tile must raise an error and not be skipped, so the extension counts too."""
    if path.suffix.lower() in (".ovr", ".aux"):
        return False
    return path.suffix.lower() in RASTERS or is_terrain(path, start)


def _packed_tiles(path: Path, reading: TerrainReading) -> tuple[list[Dem], list[Path]]:
    tiles, rasters, others = [], [], defaultdict[Path, list[ArchiveMember]](list)
    for member in members(path):
        if not _is_tile(member.path, member.data):
            others[member.path.parent].append(member)
        elif tile := _from_text(member.path, member.data, partial(bytes, member.data), reading):
            tiles.append(tile)
        else:
            rasters.append(member)
    for member in rasters:
        stem = member.path.stem + "."
        sidecars = [one for one in others[member.path.parent] if one.path.name.startswith(stem)]
        tiles.append(open_gdal(member.path, reading, (member, *sidecars)))
    skipped = [one.path for group in others.values() for one in group]
    return [replace(tile, files=(path,)) for tile in tiles], skipped


def _tile(path: Path, start: bytes, reading: TerrainReading) -> Dem:
    return _from_text(path, start, partial(read_bytes, path), reading) or open_gdal(path, reading)


def _from_text(
    path: Path, first: bytes, whole: Callable[[], bytes], reading: TerrainReading
) -> Dem | None:
    """The formats that GDAL does not read, or does not read as elevations."""
    start = leading_text(first)
    if RASTER_START.match(first) or is_text_grid(start):
        return None
    if is_gsi(start):
        return read_gsi(path, text_of(path, whole()), reading)
    if starts_as_wasp_map(start):
        return from_contours(path, wasp_map_in(path, lines_of(path, whole())), reading)
    if is_bare_swan_table(start) and "terrain_positive" not in reading.model_fields_set:
        cause = "it looks like a SWAN table with no header, whose third column may be a depth"
        raise InputError(
            path, None, cause, 'If it is the bed, set terrain_positive to "down" or "up".'
        )
    if is_xyz(start):
        return from_points(path, read_xyz(path, text_of(path, whole())), reading)
    return None


def _sample(name: str) -> Dem:
    from matplotlib import cbook

    if name != SAMPLE:
        raise InputError(name, None, "there is no such sample", f'The only one is "{SAMPLE}".')
    path = Path(str(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)))
    with np.load(path) as sample:
        levels = sample["elevation"]
        # Despite its name, `ymin` is the northern edge.
        dx, dy, west, north = (float(sample[key]) for key in ("dx", "dy", "xmin", "ymin"))
    affine = (dx, 0.0, west, 0.0, -dy, north)
    crs = parse_crs(WGS84).to_wkt()
    return ArrayDem(SAMPLE, levels.shape, affine, crs, (path,), (), levels)
