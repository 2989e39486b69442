"""The [wakes] table."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from kazashio.case.table import Bearing, Count, KeyTable, NonNegative, OneOrMore, Positive

_MOST_DIRECTIONS = 720


class Wakes(KeyTable):
    model: Literal["fast", "full"] = "fast"
    """"fast" marches the wakes through the solved flow. "full" puts rotors in the 3-D solve."""
    directions: Count | Annotated[tuple[Bearing, ...], Field(min_length=1)] | None = None
    """Where the wind comes from, or where water goes to: a list, or a count to space evenly.
    Default: every 3° in air and 1° in water, as far as the inflow and the climate reach."""
    speeds: Annotated[tuple[Positive, ...], Field(min_length=1), OneOrMore] | None = None
    """The speeds of the inflow at its height, in m/s. Default: enough to follow the thrust curves,
    or `inflow.speed` if that is stated and there is no climate."""
    direction_spread: Annotated[NonNegative, Field(le=30)] = 3.3
    """The standard deviation of the direction in degrees, over which the power is averaged."""
    fields: Annotated[tuple[Bearing, ...], OneOrMore] = ()
    """The directions for which the fast model writes its 3-D wakes into exports/, for ParaView."""

    @field_validator("directions", mode="before")
    @classmethod
    def _count_or_list(cls, given: Any) -> Any:
        if isinstance(given, list | tuple | None):
            return given
        if type(given) is not int or not 1 <= given <= _MOST_DIRECTIONS:
            raise ValueError(
                f"{given!r} is not a count of directions from 1 to {_MOST_DIRECTIONS}. "
                "For a single direction write a list, such as [270]."
            )
        return given

    @field_validator("directions", "speeds")
    @classmethod
    def _distinct(cls, values: Any) -> Any:
        if isinstance(values, tuple) and len({round(v, 2) % 360 for v in values}) < len(values):
            raise ValueError("a value is listed twice. List each once.")
        return values
