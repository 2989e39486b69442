"""The [owc] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.table import Count, KeyTable, NonNegative, Number, Positive
from kazashio.energy.common.keys import Metres

Share = Annotated[float, Field(strict=True, gt=0, le=1)]


class Owc(KeyTable):
    inner_radius: Metres | None = None
    """Of the column that carries the ring."""
    outer_radius: Metres | None = None
    """Of the ring of chambers."""
    length: Metres | None = None
    """In place of the radii, for one chamber across a flume: from its lip to its back wall."""
    width: Metres | None = None
    """Of that flume."""
    depth: Metres
    """Of the water at mean level."""
    draught: Number
    """How far the lip reaches under mean level."""
    chambers: Annotated[Count, Field(le=64)] = 4
    """Of a ring, numbered clockwise."""
    facing: Number = 0.0
    """Chamber 1 faces waves of this direction."""
    wall_length: NonNegative = 0.0
    """How far two walls beside chamber 1, from the bed up, project beyond the ring."""
    nozzle_ratio: Annotated[float, Field(strict=True, ge=1e-5, lt=1)] = 0.01
    """The nozzle's area over its chamber's water plane."""
    discharge_coefficient: Share = 0.65
    """Of the nozzle."""
    tide_levels: Annotated[tuple[Number, ...], Field(min_length=1)] = (0.0,)
    """Above mean level, each for an equal share of the time."""
    panel_size: Metres | None = None
    """Of the mesh. Default: a tenth of the ring's width, or a fifth with walls."""
    turbine_efficiency: Share = 0.5
    """From the air's power to the shaft's."""
    generator_efficiency: Share = 0.4
    """From the shaft's power to electric power."""
    rated_power_w: Positive | None = None
    """The most that the generators give together."""
    wave_availability: Share = 1.0
    """The share of the year that has these waves. The rest is calm."""
    tide_availability: Share = 1.0
    """The share of the year that has these levels. In the rest, the lip is dry."""
    demand_w: NonNegative = 300.0
    """The beacon's mean electric demand."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        of_ring = {"inner_radius", "outer_radius", "wall_length", "panel_size", "facing"}
        if self.length and self.width and not of_ring & self.model_fields_set:
            if "chambers" in self.model_fields_set and self.chambers != 1:
                raise ValueError("a flume has one chamber. Drop the key chambers.")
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
