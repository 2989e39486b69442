"""[[points]], [[turbines]] and [[layouts]]: the places where the flow is read."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from kazashio.case.rotors import TurbineKeys
from kazashio.case.table import (
    Bearing,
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
    """Its height above the ground or bed in metres."""


class Turbine(TurbineKeys, Point):
    height: Positive = Field(default=None)  # type: ignore[assignment]  # loading fills it in
    """The hub height above the ground or bed, in metres. Default: that in `power_curve`."""


class TurbineType(KeyTable):
    """One of the types in a layout's file. A file name alone stands for its power_curve."""

    power_curve: InputFile | None = None
    """A file with its power curve."""
    thrust_coefficient: Annotated[Positive, Field(le=2)] | InputFile | None = None
    """C_T: a number, or a file with a thrust curve."""
    rated_power_kw: Positive | None = None
    """Its rated power in kW."""
    height: Positive | None = None
    """Its hub height in metres."""
    diameter: Positive | None = None
    """Its diameter in metres."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, given: Any) -> Any:
        return {"power_curve": given} if isinstance(given, str) else given


class LayoutKeys(TurbineKeys):
    """Turbines from a file or in rows. Each becomes one of the case's turbines."""

    name: Name = "T"
    """The prefix of the name of each turbine that has none, as in T1, T2."""
    height: Positive | None = None
    """The hub height in metres, where the file gives none. Default: that in `power_curve`."""
    file: InputFile | None = None
    """A table of x and y or of longitude and latitude, optionally with name, height, diameter and
    type. Or points with such fields in a Shapefile, GeoPackage or GeoJSON, or a windIO wind farm.
    """
    types: dict[Name, TurbineType] = Field(default_factory=dict)
    """For each type in the file, its power curve's file, or a table of power_curve,
    thrust_coefficient, rated_power_kw, height and diameter."""
    rows: UpToThousand = 1
    """The number of rows."""
    columns: Annotated[tuple[UpToThousand, ...], Field(min_length=1), OneOrMore] = (1,)
    """The number of turbines in a row, or a list that repeats from row to row, such as [6, 7]."""
    spacing: tuple[Positive, Positive] | None = None
    """The distance between rows, and between the hubs in a row, in metres."""
    stagger: Number = 0.0
    """The fraction of the spacing in a row by which every second row moves to the left."""
    at: Position | None = None
    """The middle of the rows. Default: the site's centre."""
    bearing: Bearing = 90.0
    """The direction from the first row to the last, in degrees from true north."""

    @model_validator(mode="after")
    def _file_or_rows(self) -> Self:
        of_rows = self.model_fields_set & {"rows", "columns", "spacing", "stagger", "at", "bearing"}
        if self.file and of_rows:
            raise ValueError(f"file and {min(of_rows)} both place the turbines. Keep one of them.")
        if self.types and not self.file:
            raise ValueError("types are those of a file. Give the file, or remove them.")
        if not self.file and not (self.spacing and (self.height or self.power_curve)):
            raise ValueError("rows need a spacing and a height. Give both, or a file.")
        return self


class NeighbourKeys(LayoutKeys):
    """The turbines of another farm. Under [wakes] they cast wakes, but do not count in the yield.
    They may stand outside the domain, where the flow is taken to be that at its edge.
    """
