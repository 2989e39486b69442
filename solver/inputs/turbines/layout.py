"""A turbine layout: a table of positions, points in a GIS file, or a windIO wind farm."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kazashio.case.reading import TableReading
from kazashio.inputs.cover.vectors import is_vector
from kazashio.inputs.tables.detect import read_table
from kazashio.inputs.tables.headings import listed
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.units import LENGTH
from kazashio.inputs.terrain import frame
from kazashio.inputs.turbines.layout_formats import (
    TurbineFile,
    gis_layout,
    is_windio_farm,
    windio_layout,
)

# What a name brings along when it is copied from a terminal, a web page or a chat
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b]")
_WRAPPED = re.compile(
    r"^<(b|i|u|em|strong)>(?P<html>[^<>]+)</\1>$|^(\*\*|`)(?P<markdown>[^*`]+)\3$"
)
EXAMPLE = "name, x, y, hub height (m), diameter (m)"
ANGLES = {"lon", "long", "lng", "longitude", "経度", "lat", "latitude", "緯度"}
MAX_TURBINE_SIZE = 500.0  # m, in height or across


class LayoutRow(NamedTuple):
    name: str | None
    x: float
    """With `y`, east and north as the file gives them, or longitude and latitude."""
    y: float
    height: float | None
    """The hub height in metres above the ground."""
    diameter: float | None
    line: int
    type: str | None = None


@dataclass(frozen=True)
class Layout:
    rows: tuple[LayoutRow, ...]
    in_degrees: bool
    """Whether the headings say longitude and latitude. Else they are in the terrain's CRS."""
    warnings: tuple[str, ...] = ()
    crs: str = ""
    """The file's own, if it states one."""
    turbine_files: dict[str | None, TurbineFile] = field(default_factory=dict)
    unit: float | None = None
    """The metres in the unit that the headings state for x and y. The rows are then in metres."""


def read_layout(path: Path | str, reading: TableReading | None = None) -> Layout:
    path = Path(path)
    if path.is_file() and is_vector(path, or_points=True):
        table, crs, turbine_files = gis_layout(path)
    elif path.is_file() and is_windio_farm(path):
        table, crs, turbine_files = windio_layout(path)
    else:
        return layout_from(read_table(path, EXAMPLE, reading))
    layout = layout_from(table)
    return replace(layout, in_degrees=frame.in_degrees(crs), crs=crs, turbine_files=turbine_files)


def layout_from(table: Table) -> Layout:
    table.require("x", "y", example=EXAMPLE)
    table = _one_system(table)
    if (
        table.has("height") and table.heading("height").name == "z"
    ):  # z is often the ground elevation
        table = table.keep_column("height", None)
    table = table.keep_column("name", next(iter(table.positions("name")), None))
    x, y, in_degrees = table.complete("x"), table.complete("y"), _in_degrees(table)
    for row in np.flatnonzero(in_degrees & ((np.abs(x) > 360) | (np.abs(y) > 90)))[:1]:
        cause = f"{x[row]:.10g} and {y[row]:.10g} are not a valid longitude and latitude"
        raise table.error_at(
            row, cause, 'Check their order. For metres, name the columns "x" and "y".'
        )
    table = table.keep_column("type", next(iter(table.positions("type")), None))
    names, types = (
        list(map(_name, table.cells(column))) if table.has(column) else [None] * len(x)
        for column in ("name", "type")
    )
    columns = names, x.tolist(), y.tolist(), _sizes(table, "height"), _sizes(table, "diameter")
    rows = tuple(map(LayoutRow, *columns, table.lines, types))
    _refuse_duplicates(table, rows)
    for cell, name in zip(table.cells("name") if table.has("name") else (), names, strict=False):
        if name and _WRAPPED.search(cell.replace("&nbsp;", "").strip()):
            table = table.with_warning(f'its names are read without their formatting, as "{name}".')
            break
    used = ("name", "x", "y", "height", "diameter", "type")
    if rest := [one for one in table.headings if one.text and one.quantity not in used]:
        table = table.with_warning(f"these columns are not used: {listed(rest)}.")
    stated = [table.heading(axis).unit for axis in "xy"]
    if len({LENGTH.get(unit) for unit in stated}) > 1 and not in_degrees and "m" not in stated:
        cause = f"{listed([table.heading(axis) for axis in 'xy'])} do not state the same unit"
        raise table.error_at(None, cause, "State it in both headings.")
    return Layout(
        rows,
        in_degrees,
        table.warnings,
        unit=LENGTH.get(stated[0]) if len({*stated}) == 1 else None,
    )


def _name(cell: str) -> str | None:
    text = _INVISIBLE.sub("", cell).replace("&nbsp;", " ").strip()
    text = _WRAPPED.sub(lambda found: found["html"] or found["markdown"], text)
    return " ".join(unicodedata.normalize("NFC", text).split()) or None


def _in_degrees(table: Table) -> bool:
    kinds = {table.heading(axis).name in ANGLES for axis in "xy"}
    if len(kinds) > 1:
        cause = (
            f"{listed([table.heading(axis) for axis in 'xy'])} are not in the same "
            "coordinate system"
        )
        raise table.error_at(None, cause, "Give x and y, or longitude and latitude.")
    return kinds.pop()


def _one_system(table: Table) -> Table:
    """If both metres and degrees are given, keep the degrees, which need no CRS."""
    angles = [[at for at in table.positions(q) if table.headings[at].name in ANGLES] for q in "xy"]
    if [len(found) for found in angles] != [1, 1]:
        return table
    return table.keep_column("x", angles[0][0]).keep_column("y", angles[1][0])


def _sizes(table: Table, quantity: str) -> list[float | None]:
    sizes: list[float | None] = [None] * len(table.lines)
    if table.has(quantity):
        cells, values = table.cells(quantity), table.numbers(quantity)
        for row in np.flatnonzero([bool(cell) for cell in cells]):
            if not 0 < values[row] <= MAX_TURBINE_SIZE:
                cause = f"{cells[row][:40]!r} is not a valid turbine {quantity}"
                raise table.error_at(row, cause, "Give metres above zero, or leave the cell empty.")
            sizes[row] = float(values[row])
    return sizes


def _refuse_duplicates(table: Table, rows: tuple[LayoutRow, ...]) -> None:
    seen: dict[object, int] = {}
    for at, row in enumerate(rows):
        for what, key in (("name", row.name), ("position", (row.x, row.y, row.height))):
            if key is not None and seen.setdefault(key, row.line) != row.line:
                cause = f"this turbine has the {what} of the one in {table.row_name} {seen[key]}"
                raise table.error_at(at, cause, "Give each turbine once, with a unique name.")
