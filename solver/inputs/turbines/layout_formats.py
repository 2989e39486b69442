"""Layouts that are not tables: points in a GIS file, and windIO's wind farms. Each becomes one."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.cover.vectors import read_points
from kazashio.inputs.files.markup import parse_yaml
from kazashio.inputs.files.text import first_bytes, leading_text, lines_of, read_bytes
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.tables.table import Table

_WINDIO = re.compile(r"(?:^|[{,])\s*\"?layouts\"?\s*:", re.M)
_ATTRIBUTES = ("name", "type", "height", "diameter", "power")  # the last only for its warning


class TurbineFile(NamedTuple):
    """Where a layout says that a type of turbine is defined."""

    path: Path
    turbine_type: str | None = None
    """Which one, where that file defines several."""


class PlacedTable(NamedTuple):
    table: Table
    crs: str
    """As the file states it, or ""."""
    turbine_files: dict[str | None, TurbineFile]
    """By type. None is the type of a turbine that has none."""


def is_windio_farm(path: Path) -> bool:
    return bool(_WINDIO.search(leading_text(first_bytes(path))))


def gis_layout(path: Path) -> PlacedTable:
    """The geometry gives the positions, whatever coordinates the fields hold."""
    places, fields, crs = read_points(path)
    columns = {
        name: ["" if value is None or value != value else str(value) for value in values]
        for name, values in fields.items()
        if parse_heading(name).quantity in _ATTRIBUTES
    }
    x, y = (list(map(repr, axis)) for axis in places.T.tolist())
    return PlacedTable(_table(path, "feature", columns | {"x": x, "y": y}), crs, {})


def windio_layout(path: Path) -> PlacedTable:
    tree = parse_yaml(path, "\n".join(lines_of(path, read_bytes(path))))
    farm = tree.get("wind_farm", tree) if isinstance(tree, dict) else None
    layouts = farm.get("layouts") if isinstance(farm, dict) else None
    if isinstance(layouts, dict):  # before windIO 2, each had a name
        layouts = [layouts] if "coordinates" in layouts else list(layouts.values())
    if not isinstance(layouts, list) or len(layouts) != 1:
        cause = f"it has {len(layouts) if isinstance(layouts, list) else 'no'} layouts"
        raise InputError(path, "layouts", cause, "Give a windIO wind farm with one layout.")
    layout = layouts[0] if isinstance(layouts[0], dict) else {}
    coordinates = layout["coordinates"] if isinstance(layout.get("coordinates"), dict) else {}
    lists = {"x": coordinates.get("x"), "y": coordinates.get("y")}
    for column, key in (("name", "turbine_identifiers"), ("type", "turbine_types")):
        lists |= {column: layout[key]} if key in layout else {}
    for values in lists.values():
        is_list = isinstance(values, list) and all(isinstance(each, str) for each in values)
        if not is_list or not values or len(values) != len(lists["x"] or ()):
            cause = "its coordinates, identifiers and types are not lists of one length"
            raise InputError(path, "layouts", cause, "Give x and y, with a value for each turbine.")
    table = _table(path, "turbine", lists)  # type: ignore[arg-type]
    return PlacedTable(table, _crs(path, coordinates.get("crs")), _turbine_files(path, farm))


def _crs(path: Path, text: Any) -> str:
    if text is None:
        return ""
    from pyproj.exceptions import CRSError

    from kazashio.inputs.terrain.frame import parse_crs

    try:
        return str(parse_crs(str(text)).to_string())
    except CRSError:
        cause = "this coordinate system cannot be understood"
        raise InputError(path, "crs", cause, 'Give a PROJ string, or "EPSG:" and a code.') from None


def _turbine_files(path: Path, farm: Any) -> dict[str | None, TurbineFile]:
    """An `!include` is read as the text of its path."""
    types = farm.get("turbine_types")
    named = (types if isinstance(types, dict) else {}) | {None: farm.get("turbines")}
    return {
        name: TurbineFile(path.parent / each) if isinstance(each, str) else TurbineFile(path, name)
        for name, each in named.items()
        if each
    }


def _table(path: Path, row_name: str, columns: dict[str, list[str]]) -> Table:
    headings, cells = list(map(parse_heading, columns)), dict(enumerate(columns.values()))
    numbers = (np.arange(len(columns["x"])) + 1).tolist()
    return Table(path, headings, 0, cells, numbers, row_name=row_name)
