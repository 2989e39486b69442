"""Elevation tiles of Japan's Geospatial Information Authority (基盤地図情報 数値標高モデル).

Cells run east and then south from `startPoint`. Those before it and after the list have no data.
"""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.files.markup import INCOMPLETE_REMEDY, parse_xml
from kazashio.inputs.terrain.dem import ArrayDem, Dem, VerticalScale
from kazashio.inputs.terrain.frame import parse_crs

NO_DATA = -9999.0
MAX_CELLS = 20_000_000  # a tile has at most 1125 × 750
# JGD2024 changed only the heights.
SYSTEMS = {"jgd2000": "EPSG:4612", "jgd2011": "EPSG:6668", "jgd2024": "EPSG:6668"}
SEA = "海水面"


def is_gsi(start: str) -> bool:
    return "fgd.gsi.go.jp" in start and bool(re.search(r"<(\w+:)?DEM[\s>]", start))


def read_gsi(path: Path, text: str, reading: TerrainReading) -> Dem:
    root = parse_xml(path, text)
    (south, west), (north, east) = (_pair(path, root, f"{one}Corner") for one in ("lower", "upper"))
    low = _pair(path, root, "low")
    columns, rows = (int(count) for count in _pair(path, root, "high") - low + 1)
    first = (
        _pair(path, root, "startPoint") - low if root.find(".//startPoint") is not None else low * 0
    )
    order = next((rule.get("order") for rule in root.iter("sequenceRule")), "+x-y")
    is_sized = min(rows, columns) > 0 and rows * columns <= MAX_CELLS
    if not (is_sized and -90 < south < north < 90 and west < east and order == "+x-y"):
        raise InputError(
            path,
            None,
            "its corners, size or order of cells are not valid for a tile",
            INCOMPLETE_REMEDY,
        )
    tuples, start = root.findtext(".//tupleList") or "", int(first[1] * columns + first[0])
    try:
        stored = np.array(re.findall(r",(\S*)", tuples), float)
    except ValueError:
        raise InputError(path, "tupleList", "a height is not a number", INCOMPLETE_REMEDY) from None
    if not 0 <= start <= rows * columns - len(stored):
        raise InputError(
            path, "tupleList", "it lists more heights than the tile has cells", INCOMPLETE_REMEDY
        )
    if reading.terrain_void_level is None:  # the sea is marked as such, but has no height
        is_sea = np.array(re.findall(r"([^\s,]*),\S*", tuples)) == SEA
        stored[is_sea & (stored == NO_DATA)] = 0
    stored[(stored == NO_DATA) | ~(np.abs(stored) < 1e9)] = np.nan
    levels = np.full(rows * columns, np.nan, np.float32)
    levels[start : start + len(stored)] = VerticalScale.from_keys(reading).metres(stored)
    affine = ((east - west) / columns, 0.0, west, 0.0, (south - north) / rows, north)
    note = (
        "GSI's tiles may leave out the sea. Set site.terrain_void_level = 0 to put it at sea level."
    )
    has_sea = np.isnan(levels).mean() > 0.05
    notes = (note,) if has_sea and reading.terrain_void_level is None else ()
    return ArrayDem(
        str(path),
        (rows, columns),
        tuple(map(float, affine)),
        _system(path, root),
        (path,),
        notes,
        levels.reshape(rows, columns),
    )


def _pair(path: Path, root: Element, tag: str) -> np.ndarray:
    words = (root.findtext(f".//{tag}") or "").split()
    if len(words) != 2 or not all(re.fullmatch(r"-?[0-9]{1,6}(\.[0-9]*)?", one) for one in words):
        raise InputError(path, tag, "this is missing, or not two numbers", INCOMPLETE_REMEDY)
    return np.array(words, float)


def _system(path: Path, root: Element) -> str:
    stated = next((one.get("srsName", "") for one in root.iter("Envelope")), "")
    for name, code in SYSTEMS.items():
        if name in stated.lower():
            return parse_crs(code).to_wkt()
    cause = f'its coordinate system "{stated[:40]}" is none of {", ".join(SYSTEMS)}'
    raise InputError(path, "srsName", cause, INCOMPLETE_REMEDY)
