"""The [siting] table."""

from typing import Annotated

from pydantic import Field

from kazashio.case.table import Count, InputFile, KeyTable, Name, NonNegative, Position, Positive


class Siting(KeyTable):
    count: Annotated[Count, Field(le=1000)]
    """The number of turbine positions to find."""
    spacing: Positive
    """The minimum distance between the positions, in metres."""
    like: Name | None = None
    """The name of the turbine whose power curve and hub height are used. Default: the first turbine
    with a power curve.
    """
    exclude: tuple[InputFile, ...] = ()
    """Files with the polygons of exclusion zones: GeoJSON, Shapefile or GeoPackage."""
    exclude_polygons: tuple[Annotated[tuple[Position, ...], Field(min_length=3)], ...] = ()
    """More exclusion zones, each a list of corners in the terrain's coordinates."""
    setback: NonNegative = 0.0
    """The minimum distance from the exclusion zones, in metres."""
    within: InputFile | None = None
    """A file with the polygons of the site boundary. All positions lie inside them."""
    clear_of_turbines: Annotated[bool, Field(strict=True)] = False
    """Also keep `spacing` from the case's own turbines, for example to extend a wind farm."""
