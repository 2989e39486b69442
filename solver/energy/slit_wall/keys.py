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
        raise ValueError(f'{value!r} is no load. Give a torque of 0 N·m or more, or "best".')
    return value


Load = Annotated[NonNegative | Literal["best"], BeforeValidator(_load)]


class SlitWall(KeyTable):
    depth: Metres
    """Of the sea before the wall."""
    chamber_depth: Metres | None = None
    """Of the water in the chamber, under which the wall is solid. Default: that of the sea."""
    chamber_width: Metres
    """From the back of the slit wall to the solid one."""
    open_fraction: Annotated[float, Field(strict=True, ge=0.01, lt=1)]
    """A slit's width over the pitch."""
    thickness: NonNegative
    """Of the slit wall."""
    pitch: Metres
    """From one slit to the next."""
    length: Positive | None = None
    """Of the breakwater. Default: one pitch."""
    rotor_diameter: Metres
    """Of each Savonius rotor."""
    rotor_mass: Positive
    """kg."""
    rotor_depth: NonNegative | None = None
    """Where the slit velocity is taken, under the still water. Default: 0.3 of the chamber's."""
    loads: Annotated[tuple[Load, ...], Field(min_length=1)] = ("best",)
    """Torques on a rotor in N·m, or "best" for that which gives most in each sea."""
    slit_velocities: tuple[NonNegative, ...] | None = None
    """Measured, m/s, one for each listed wave. They replace the theory's."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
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
