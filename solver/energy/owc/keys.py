"""The [owc] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.table import Count, KeyTable, NonNegative, Number, Positive
from kazashio.energy.common.keys import Metres

PositiveFraction = Annotated[float, Field(strict=True, gt=0, le=1)]


class Owc(KeyTable):
    inner_radius: Metres | None = None
    """The radius of the column that carries the ring, in metres."""
    outer_radius: Metres | None = None
    """The outer radius of the ring of chambers, in metres."""
    length: Metres | None = None
    """For one chamber across a flume, in place of the radii: the distance from its lip to its back
    wall, in metres.
    """
    width: Metres | None = None
    """The width of that flume, in metres."""
    depth: Metres
    """The water depth at mean level, in metres."""
    draught: Number
    """The depth of the lip below mean level, in metres."""
    chambers: Annotated[Count, Field(le=64)] = 4
    """The number of chambers in a ring. They are numbered clockwise."""
    facing: Number = 0.0
    """The wave direction that chamber 1 faces, in degrees."""
    wall_length: NonNegative = 0.0
    """How far two walls beside chamber 1 project beyond the ring, in metres. They stand on the bed.
    """
    nozzle_ratio: Annotated[float, Field(strict=True, ge=1e-5, lt=1)] = 0.01
    """The area of a nozzle divided by the waterplane area of its chamber."""
    discharge_coefficient: PositiveFraction = 0.65
    """The discharge coefficient of the nozzle."""
    tide_levels: Annotated[tuple[Number, ...], Field(min_length=1)] = (0.0,)
    """The tide levels, in metres above mean level. Each lasts an equal fraction of the time."""
    panel_size: Metres | None = None
    """The size of the mesh panels, in metres. Default: a tenth of the ring's width, or a fifth if
    there are walls.
    """
    turbine_efficiency: PositiveFraction = 0.5
    """The shaft power divided by the air power."""
    generator_efficiency: PositiveFraction = 0.4
    """The electric power divided by the shaft power."""
    rated_power_w: Positive | None = None
    """The rated power of all the generators together, in W."""
    wave_availability: PositiveFraction = 1.0
    """The fraction of the year that has these waves. The rest of the year is calm."""
    tide_availability: PositiveFraction = 1.0
    """The fraction of the year that has these tide levels. For the rest, the lip is out of the
    water.
    """
    demand_w: NonNegative = 300.0
    """The mean electric demand of the beacon, in W."""

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        of_ring = {"inner_radius", "outer_radius", "wall_length", "panel_size", "facing"}
        if self.length and self.width and not of_ring & self.model_fields_set:
            if "chambers" in self.model_fields_set and self.chambers != 1:
                raise ValueError("a flume has one chamber. Remove the key chambers.")
        elif self.length or self.width or not (self.inner_radius and self.outer_radius):
            raise ValueError(
                "this is neither a ring nor a flume's chamber. "
                "Give inner_radius and outer_radius, or only length and width."
            )
        elif self.outer_radius < 1.02 * self.inner_radius:
            raise ValueError(
                f"an inner_radius of {self.inner_radius:g} m leaves no room for chambers within an "
                f"outer_radius of {self.outer_radius:g} m. Make the outer one the larger."
            )
        if self.wall_length and self.chambers == 1:
            raise ValueError("walls stand between chambers. Give two or more, or no wall_length.")
        if self.draught > 0.98 * self.depth:
            raise ValueError(
                f"a draught of {self.draught:g} m puts the lip on or in the bed, at a depth of "
                f"{self.depth:g} m. Leave a gap for the water to enter."
            )
        return self
