"""[[layouts]] written out as turbines."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from kazashio.case.points import LayoutKeys, Turbine
from kazashio.case.reading import CurveReading
from kazashio.case.rotors import TurbineKeys
from kazashio.case.schema import Case
from kazashio.case.site import Site
from kazashio.errors import InputError
from kazashio.inputs.files.text import quoted

if TYPE_CHECKING:
    from kazashio.inputs.terrain.frame import Frame
    from kazashio.inputs.turbines.definitions import TurbineDefinition
    from kazashio.inputs.turbines.layout import Layout

Placement = dict[str, Any]


def with_hub_heights(case: Case) -> Iterator[Turbine]:
    """The case's own turbines. One with no height takes that of its file."""
    definition_of = cache(turbine_definition)
    for number, turbine in enumerate(case.turbines, 1):
        if not (height := turbine.height) and turbine.power_curve:
            height = definition_of(turbine.power_curve, turbine.curve_reading).hub_height or 0
        if not height:
            remedy = "Add it, or give a power_curve that states the hub height."
            raise InputError(case.file, f"turbines[{number}].height", "this key is missing", remedy)
        yield turbine.model_copy(update={"height": height})


def turbines_of_layouts(case: Case, table: str, notes: list[str]) -> Iterator[Turbine]:
    """`table` is "layouts" or "neighbours". Warnings on their files are added to `notes`."""
    counted: Counter[str] = Counter()
    frame = cache(partial(site_frame, case.site))  # a file in metres needs none
    definition_of = cache(turbine_definition)
    for number, layout in enumerate(getattr(case, table), 1):
        shared = layout.model_dump(
            include={*TurbineKeys.model_fields} - {"column_names"}, exclude_unset=True
        )
        name = f"{table}[{number}]"
        rows = (
            _from_file(case, name, layout, frame, notes)
            if layout.file
            else _in_rows(layout, frame())
        )
        for placement in rows:
            counted[layout.name] += 1
            defaults = {"name": f"{layout.name}{counted[layout.name]}", "height": layout.height}
            keys = defaults | shared | {key: value for key, value in placement.items() if value}
            if not keys["height"] and keys.get("power_curve"):
                reading = layout.curve_reading.model_copy(
                    update={"turbine_type": keys.get("turbine_type"), "column_names": None}
                )
                keys["height"] = definition_of(keys["power_curve"], reading).hub_height
            try:
                yield Turbine.model_validate(keys, context={"wakes": case.wakes is not None})
            except ValidationError as error:
                fault = error.errors()[0]
                cause = "it has no hub height" if not keys["height"] else fault["msg"]
                place = f'{name}, turbine "{keys["name"]}"'
                remedy = "Give it in the layout's table, or in a column of its file."
                raise InputError(case.file, place, cause, remedy) from None


def turbine_definition(curve: Path, reading: CurveReading) -> "TurbineDefinition":
    from kazashio.inputs.turbines.power_curve import read_turbine

    return read_turbine(curve, reading)


def site_frame(site: Site) -> "Frame":
    """The same as the plan's, whose centre depends on all of the terrain's tiles."""
    from kazashio.inputs.terrain.terrain import open_terrain

    return open_terrain(site.terrain, site.crs, site.centre, site).frame


def _from_file(
    case: Case, place: str, layout: LayoutKeys, frame: Callable[[], "Frame"], notes: list[str]
) -> Iterator[Placement]:
    from kazashio.inputs.turbines.layout import read_layout

    assert layout.file
    table = read_layout(layout.file, layout)
    notes += table.warnings
    types = _types(case, place, layout, table, notes)
    for row, at in zip(table.rows, layout_positions(layout.file, table, frame, notes), strict=True):
        own = {"name": row.name, "at": at, "height": row.height, "diameter": row.diameter}
        yield types.get(row.type, {}) | {key: value for key, value in own.items() if value}


def layout_positions(
    file: Path, table: "Layout", frame: Callable[[], "Frame"], notes: list[str]
) -> Iterator[tuple[float, float]]:
    """In the terrain's coordinates."""
    from kazashio.inputs.terrain.file_crs import resolve_file_crs
    from kazashio.inputs.terrain.frame import WGS84, convert

    x, y = [row.x for row in table.rows], [row.y for row in table.rows]
    if not (table.in_degrees or table.crs or table.unit):
        return zip(x, y, strict=True)
    own = frame().own_crs or frame().crs
    if table.unit and not (table.in_degrees or table.crs):
        unit = frame().own_unit
        # "ft" also stands for the survey foot, which over a state's coordinates differs by metres.
        unit = table.unit if math.isclose(unit, table.unit, rel_tol=1e-5) else unit
        return (
            (round(east / unit, 6), round(north / unit, 6))
            for east, north in zip(x, y, strict=True)
        )
    if table.in_degrees and not own:
        cause = "it is in degrees, but the site is in local metres"
        raise InputError(file, None, cause, "Set site.crs, or give x and y.")
    crs, assumed = resolve_file_crs(file, table.crs or WGS84, frame(), False, False)
    notes += assumed
    return zip(*(axis.tolist() for axis in convert(crs, own, x, y)), strict=True)


def _types(
    case: Case, place: str, layout: LayoutKeys, table: "Layout", notes: list[str]
) -> dict[str | None, Placement]:
    """The keys of each type. The case's own take the place of those that a windIO file names."""
    types: dict[str | None, Placement] = {}
    if not layout.power_curve:
        types |= {
            name: {"power_curve": file.path, "turbine_type": file.turbine_type}
            for name, file in table.turbine_files.items()
        }
    for name, keys in layout.types.items():
        own = keys.model_dump(exclude_none=True)
        types[name] = own if keys.power_curve else types.get(name, {}) | own
    named = {row.type for row in table.rows}
    unknown = sorted(str(name) for name in named - types.keys() - {None})
    if not unknown:
        return types
    assert layout.file
    remedy = f'Define each, as in types = {{"{unknown[0]}" = "curve.csv"}}.'
    if layout.types or (case.wakes and len(named) > 1):
        cause = f"{layout.file.name} has types that are not defined: {quoted(unknown)}"
        raise InputError(case.file, f"{place}.types", cause, remedy)
    if len(named) > 1:
        notes.append(
            f"{layout.file.name}: its column of turbine type is not used, "
            f"so {quoted(unknown)} all get the keys of {place}. {remedy}"
        )
    return types


def _in_rows(layout: LayoutKeys, frame: "Frame") -> Iterator[Placement]:
    from kazashio.inputs.terrain.frame import convert

    assert layout.spacing
    along, across = layout.spacing
    east, north = frame.centre if layout.at is None else frame.place(layout.at)
    bearing = math.radians(layout.bearing + frame.north)
    sin, cos = math.sin(bearing), math.cos(bearing)
    for row in range(layout.rows):
        count = layout.columns[row % len(layout.columns)]
        ahead = (row - (layout.rows - 1) / 2) * along
        shift = layout.stagger * (row % 2 - 0.5) if layout.rows > 1 else 0
        for column in range(count):
            left = ((count - 1) / 2 - column + shift) * across
            x = round(east + sin * ahead - cos * left, 6)
            y = round(north + cos * ahead + sin * left, 6)
            yield {"at": tuple(map(float, convert(frame.crs, frame.own_crs or frame.crs, x, y)))}
