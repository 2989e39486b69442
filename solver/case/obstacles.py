"""[[buildings]] and [[fences]]."""

from typing import Annotated

from pydantic import Field

from kazashio.case.table import KeyTable, Name, Number, Position, Positive


class Building(KeyTable):
    at: Position
    """The middle of its footprint, in the terrain's coordinates."""
    size: tuple[Positive, Positive, Positive]
    """Metres east, north and up."""
    rotation: Number = 0.0
    """Degrees by which it is turned clockwise, seen from above."""
    name: Name | None = None
    """For messages. Default: its number."""


class Fence(KeyTable):
    path: Annotated[tuple[Position, ...], Field(min_length=2)]
    """Its corners in order, in the terrain's coordinates."""
    height: Positive
    """Metres above the ground."""
    porosity: Annotated[Number, Field(ge=0, lt=1)] = 0.5
    """The open share of its area."""
