"""[[layouts]] written out as turbines."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from kazashio.case.points import LayoutKeys, Turbine
from kazashio.case.rotors import TurbineKeys
from kazashio.case.schema import Case
from kazashio.case.site import Site
from kazashio.errors import InputError

if TYPE_CHECKING:
    from kazashio.inputs.terrain.frame import Frame

Placement = dict[str, Any]


def turbines_of_layouts(case: Case) -> Iterator[Turbine]:
    counted: Counter[str] = Counter()
    frame = cache(partial(site_frame, case.site))  # a file in metres needs none
    for number, layout in enumerate(case.layouts, 1):
        shared = layout.model_dump(include=set(TurbineKeys.model_fields), exclude_unset=True)
        for placement in _from_file(layout, frame) if layout.file else _in_rows(layout, frame()):
            counted[layout.name] += 1
            defaults = {"name": f"{layout.name}{counted[layout.name]}", "height": layout.height}
            keys = defaults | shared | {key: value for key, value in placement.items() if value}
            try:
                yield Turbine.model_validate(keys)
            except ValidationError as error:
                fault = error.errors()[0]
                cause = "it has no hub height" if not keys["height"] else fault["msg"]
                place = f'layouts[{number}], turbine "{keys["name"]}"'
                remedy = "Give it in the layout's table, or in a column of its file."
                raise InputError(case.file, place, cause, remedy) from None


def site_frame(site: Site) -> "Frame":
    """The same as the plan's, whose centre depends on all of the terrain's tiles."""
    from kazashio.inputs.terrain.terrain import open_terrain

    return open_terrain(site.terrain, site.crs, site.centre, site).frame


def _from_file(layout: LayoutKeys, frame: Callable[[], "Frame"]) -> Iterator[Placement]:
    from kazashio.inputs.terrain.frame import WGS84, convert
    from kazashio.inputs.turbines.layout import read_layout

    assert layout.file
    table, own = read_layout(layout.file, layout), WGS84
    if table.in_degrees and not (own := frame().own_crs or frame().crs):
        cause = "it is in degrees, but the site is in local metres"
        raise InputError(layout.file, None, cause, "Set site.crs, or give x and y.")
    for row in table.rows:
        at = tuple(map(float, convert(WGS84, own, row.x, row.y)))
        yield {"name": row.name, "at": at, "height": row.height, "diameter": row.diameter}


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
