"""The [overtopping] table: the wall, the waves, and the structure on the crown."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from kazashio.case.table import KeyTable, Name, NonNegative, OneOrMore, Positive


def _valid_column_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]*", name) or name == "total":
        raise ValueError(
            f'"{name}" cannot be the name of a column. Use letters, digits and spaces, and not '
            '"total".'
        )
    return name


Positives = Annotated[tuple[Positive, ...], Field(min_length=1), OneOrMore]


class Member(KeyTable):
    name: Annotated[Name, AfterValidator(_valid_column_name)]
    """The member's name. Members with the same name are summed in one column of overtopping.csv."""
    width: Positive
    """The width across the flow, in metres. For identical members side by side, give the total."""
    bottom: NonNegative = 0.0
    """The height of the member's lower end, in metres above the crown."""
    top: Positive
    """The height of the member's upper end, in metres above the crown."""
    drag_coefficient: Annotated[Positive, Field(le=5)]
    """The drag coefficient: 1 for a round section, and 2 for a square one."""

    @model_validator(mode="after")
    def _top_above_bottom(self) -> Self:
        if self.top <= self.bottom:
            raise ValueError(f"its top, {self.top:g} m, is not above its bottom. Correct them.")
        return self


class WindPart(KeyTable):
    name: Name
    """The part's name in wind_load.csv."""
    drag_area: Positive
    """The part's drag coefficient multiplied by its area, in m²."""
    height: NonNegative
    """The height at which its force acts, in metres above the crown."""


class Overtopping(KeyTable):
    depth: Positive
    """The water depth in front of the wall, in metres."""
    crown: NonNegative
    """The freeboard: the height of the top of the wall above still water, in metres."""
    periods: Positives
    """The wave periods, in seconds."""
    heights: Positives
    """The wave heights from crest to trough, in metres."""
    distances: Annotated[tuple[NonNegative, ...], Field(min_length=1), OneOrMore]
    """The distances of the structure from the seaward edge, in metres."""
    mound_depth: Positive | None = None
    """The water depth over a mound at the foot of the wall, in metres. Default: no mound."""
    berm_width: NonNegative | None = None
    """The width of that mound's level top in front of the wall, in metres."""
    wall_factor: Positive = 1.0
    """Takahashi's α₁, which is 1 for upright and composite walls."""
    members: Annotated[tuple[Member, ...], Field(min_length=1)] | None = None
    """The members that the water hits. Default: the lighting pole and fence at Kurihama."""
    wind_speed: Annotated[NonNegative, Field(le=120)] = 60.0
    """The wind speed in m/s, for the wind load that is reported next to the wave loads."""
    wind_parts: Annotated[tuple[WindPart, ...], Field(min_length=1)] | None = None
    """The parts that are exposed to the wind. Default: the members. With the default members, the
    rotor, solar panel and lamp are included.
    """

    @model_validator(mode="after")
    def _check_mound(self) -> Self:
        if (self.mound_depth is None) != (self.berm_width is None):
            raise ValueError("a mound needs both mound_depth and berm_width. Give both or neither.")
        if self.mound_depth and self.mound_depth > self.depth:
            raise ValueError(
                f"mound_depth, {self.mound_depth:g} m, is more than the depth. "
                "Give the depth of the water over the mound."
            )
        return self
