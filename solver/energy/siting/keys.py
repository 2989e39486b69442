"""The [siting] table."""

from typing import Annotated

from pydantic import Field

from kazashio.case.table import Count, InputFile, KeyTable, Name, NonNegative, Position, Positive


class Siting(KeyTable):
    count: Annotated[Count, Field(le=1000)]
    """How many positions to find."""
    spacing: Positive
    """The least distance between them, in metres."""
    like: Name | None = None
    """The turbine whose curve and hub height they get. Default: the first with a curve."""
    exclude: tuple[InputFile, ...] = ()
    """Files of polygons to keep out of: GeoJSON, Shapefile or GeoPackage."""
    exclude_polygons: tuple[Annotated[tuple[Position, ...], Field(min_length=3)], ...] = ()
    """Further polygons to keep out of, each a list of corners in the terrain's coordinates."""
    setback: NonNegative = 0.0
    """Metres to keep from the excluded areas."""
    within: InputFile | None = None
    """A file of polygons to stay inside."""
    clear_of_turbines: Annotated[bool, Field(strict=True)] = False
    """Keep `spacing` from the case's own turbines too, as when a farm is extended."""
