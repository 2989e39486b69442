"""[[points]], [[turbines]] and [[layouts]]: the places where the flow is read."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.flow import Bearing
from kazashio.case.rotors import TurbineKeys
from kazashio.case.table import (
    Count,
    InputFile,
    KeyTable,
    Name,
    Number,
    OneOrMore,
    Position,
    Positive,
)

UpToThousand = Annotated[Count, Field(le=1000)]


class Point(KeyTable):
    name: Name
    """Its name in every table of results."""
    at: Position
    """Its place, in the terrain's coordinates: [east, north] or [longitude, latitude]."""
    height: Positive
    """Metres above the ground or bed."""


class Turbine(TurbineKeys, Point):
    pass


class LayoutKeys(TurbineKeys):
    """Turbines of one kind, from a file or in rows. Each becomes one of the case's turbines."""

    name: Name = "T"
    """Starts the name of each turbine that has none, as in T1, T2."""
    height: Positive | None = None
    """Of the hubs, where the file gives none."""
    file: InputFile | None = None
    """A table of x and y or of longitude and latitude, and perhaps of name, height and diameter."""
    rows: UpToThousand = 1
    """How many rows stand behind one another."""
    columns: Annotated[tuple[UpToThousand, ...], Field(min_length=1), OneOrMore] = (1,)
    """Turbines in a row; or a list, such as [6, 7], that repeats from row to row."""
    spacing: tuple[Positive, Positive] | None = None
    """Metres from row to row, and from hub to hub in a row."""
    stagger: Number = 0.0
    """The share of that spacing by which every second row moves to the left."""
    at: Position | None = None
    """The middle of the rows. Default: the site's centre."""
    bearing: Bearing = 90.0
    """From the first row to the last, in degrees from true north."""

    @model_validator(mode="after")
    def _file_or_rows(self) -> Self:
        of_rows = self.model_fields_set & {"rows", "columns", "spacing", "stagger", "at", "bearing"}
        if self.file and of_rows:
            raise ValueError(f"file and {min(of_rows)} both place the turbines. Keep one of them.")
        if not self.file and not (self.spacing and self.height):
            raise ValueError("rows need a spacing and a height. Give both, or a file.")
        return self
