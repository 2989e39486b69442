"""The [overtopping] table: the wall, the waves, and what stands on the crown."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from kazashio.case.table import KeyTable, Name, NonNegative, OneOrMore, Positive


def _heads_a_column(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]*", name) or name == "total":
        raise ValueError(
            f'"{name}" cannot head a column. Use letters, digits and spaces, and not "total".'
        )
    return name


Positives = Annotated[tuple[Positive, ...], Field(min_length=1), OneOrMore]


class Member(KeyTable):
    name: Annotated[Name, AfterValidator(_heads_a_column)]
    """Members of one name are summed in its column of overtopping.csv."""
    width: Positive
    """Metres across the flow, summed over like members side by side."""
    bottom: NonNegative = 0.0
    """Metres above the crown."""
    top: Positive
    """Metres above the crown."""
    drag_coefficient: Annotated[Positive, Field(le=5)]
    """1 for a round section, 2 for a square one."""

    @model_validator(mode="after")
    def _upright(self) -> Self:
        if self.top <= self.bottom:
            raise ValueError(f"its top, {self.top:g} m, is not above its bottom. Correct them.")
        return self


class WindPart(KeyTable):
    name: Name
    """Its row of wind_load.csv."""
    drag_area: Positive
    """Its drag coefficient times its area, in m²."""
    height: NonNegative
    """Metres above the crown at which its force acts."""


class Overtopping(KeyTable):
    depth: Positive
    """Of the water in front of the wall, in metres."""
    crown: NonNegative
    """The top of the wall, in metres above the still water."""
    periods: Positives
    """Of the waves, in seconds."""
    heights: Positives
    """Of the waves, crest to trough, in metres."""
    distances: Annotated[tuple[NonNegative, ...], Field(min_length=1), OneOrMore]
    """Of the structure from the seaward edge, in metres."""
    mound_depth: Positive | None = None
    """Of the water over a mound at the wall's foot. Default: no mound."""
    berm_width: NonNegative | None = None
    """Of that mound's level top in front of the wall, in metres."""
    wall_factor: Positive = 1.0
    """Takahashi's α₁, which is 1 for upright and composite walls."""
    members: Annotated[tuple[Member, ...], Field(min_length=1)] | None = None
    """What stands in the water. Default: the lighting pole and fence at Kurihama."""
    wind_speed: Annotated[NonNegative, Field(le=120)] = 60.0
    """m/s, for the wind load beside the waves'."""
    wind_parts: Annotated[tuple[WindPart, ...], Field(min_length=1)] | None = None
    """All that the wind meets. Default: the members; for Kurihama's, with rotor, panel and lamp."""

    @model_validator(mode="after")
    def _possible_mound(self) -> Self:
        if (self.mound_depth is None) != (self.berm_width is None):
            raise ValueError("a mound needs both mound_depth and berm_width. Give both or neither.")
        if self.mound_depth and self.mound_depth > self.depth:
            raise ValueError(
                f"mound_depth, {self.mound_depth:g} m, is more than the depth. "
                "Give the depth of the water over the mound."
            )
        return self
