"""[domain] and [[nests]]: the grids."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.flow import Model
from kazashio.case.table import (
    Count,
    InputFile,
    KeyTable,
    Name,
    NonNegative,
    Number,
    Position,
    Positive,
)


class Domain(KeyTable):
    size: tuple[Positive, Positive, Positive] | None = None
    """Metres along the flow, across it, and from the lowest ground up to the flat lid."""
    cells: tuple[Count, Count, Count] | None = None
    """Cells along the flow, across it, and up."""
    cell: Positive | None = None
    """In place of `cells`, their side in metres: in plan, and also up where rotors sweep."""
    first_cell: Positive | None = None
    """The thickness of the first cell at the lowest ground, in metres."""
    levels: Annotated[tuple[Number, ...], Field(min_length=3)] | None = None
    """Heights of the cell faces over the lowest ground, from 0 to the lid. Default: stretched."""

    @model_validator(mode="after")
    def _levels_agree(self) -> Self:
        if self.cell and self.cells:
            raise ValueError("cell and cells both divide the grid. Keep one of them.")
        levels = self.levels
        if levels is None:
            return self
        if levels[0] != 0 or sorted(set(levels)) != list(levels):
            raise ValueError("the levels do not rise from 0. List them from the ground upwards.")
        if self.first_cell is not None:
            raise ValueError("levels and first_cell both set the first cell. Keep one of them.")
        if self.size and self.size[2] != levels[-1]:
            raise ValueError(f"the levels end at {levels[-1]:g} m. Give size the same height.")
        if self.cells and self.cells[2] != len(levels) - 1:
            raise ValueError(f"the levels make {len(levels) - 1} cells. Give cells the same count.")
        return self


class Nest(Domain):
    name: Name | None = None
    """For messages and the report. Default: its number."""
    centre: Position | None = None
    """In the terrain's coordinates. Default: the site's."""
    terrain: InputFile | None = None
    """A finer terrain file for this nest. Default: its parent's."""
    model: Model | None = None
    """Default: `flow.model`. An LES nest takes its inlet's turbulence from its parent's k."""
    spin_up: NonNegative | None = None
    """LES: in place of `flow.spin_up`."""
    duration: Positive | None = None
    """LES: in place of `flow.duration`."""
