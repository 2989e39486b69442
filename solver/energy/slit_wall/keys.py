"""The [slit_wall] table."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from kazashio.case.table import (
    KeyTable,
    NonNegative,
    Positive,
)
from kazashio.energy.common.keys import Metres


def _load(value: object) -> object:
    is_torque = isinstance(value, int | float) and not isinstance(value, bool) and value >= 0
    if not is_torque and value != "best":
        raise ValueError(
            f'{value!r} is not a valid load. Give a torque of 0 N·m or more, or "best".'
        )
    return value


Load = Annotated[NonNegative | Literal["best"], BeforeValidator(_load)]


class SlitWall(KeyTable):
    depth: Metres
    """The water depth in front of the wall, in metres."""
    chamber_depth: Metres | None = None
    """The water depth in the chamber, in metres. Below it the wall is solid. Default: `depth`."""
    chamber_width: Metres
    """The distance from the back of the slit wall to the solid wall, in metres."""
    open_fraction: Annotated[float, Field(strict=True, ge=0.01, lt=1)]
    """The porosity of the wall: the width of a slit divided by the pitch."""
    thickness: NonNegative
    """The thickness of the slit wall, in metres."""
    pitch: Metres
    """The distance from the centre of one slit to the next, in metres."""
    length: Positive | None = None
    """The length of the breakwater, in metres. Default: one pitch."""
    rotor_diameter: Metres
    """The diameter of each Savonius rotor, in metres."""
    rotor_mass: Positive
    """The mass of each rotor, in kg."""
    rotor_depth: NonNegative | None = None
    """The depth below still water at which the slit velocity is taken, in metres. Default: 0.3 of
    the chamber's depth.
    """
    loads: Annotated[tuple[Load, ...], Field(min_length=1)] = ("best",)
    """The load torques on a rotor, in N·m. "best" is the torque that gives the most power in each
    sea state.
    """
    slit_velocities: tuple[NonNegative, ...] | None = None
    """Measured slit velocities in m/s, one for each listed wave. They replace the calculated ones.
    """

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        chamber = self.chamber_depth or self.depth
        faults = {
            "chamber_depth is more than depth": chamber > self.depth,
            "rotor_depth is under the chamber's floor": (self.rotor_depth or 0) > chamber,
            "rotor_diameter is more than chamber_width": self.rotor_diameter > self.chamber_width,
            "rotor_diameter is more than pitch": self.rotor_diameter > self.pitch,
            "length is less than one pitch": (self.length or self.pitch) < self.pitch,
        }
        for cause, found in faults.items():
            if found:
                raise ValueError(
                    f"{cause}, which is impossible. Correct one of them; all are in m."
                )
        if len(set(self.loads)) < len(self.loads):
            raise ValueError("a load is listed twice. List each once.")
        return self
