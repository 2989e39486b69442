"""The keys that describe a turbine, wherever it stands."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kazashio.case.flow import Bearing
from kazashio.case.reading import CurveReading
from kazashio.case.table import Count, InputFile, Name, NonNegative, Number, Positive

RotorModel = Literal["disk", "fan-porous", "fan", "porous", "blade-element", "actuator-line"]

_SPIN = {"tip_speed_ratio", "rotor_speed"}
_FAN = {"fan_rate", "fan_axial", "thickness"} | _SPIN
_POROUS = {"porous_rate", "porosity", "thickness"}
_BLADES = {"blade", "polar", "blades", "pitch"} | _SPIN
_KEYS_OF = {
    "disk": {"thrust_coefficient"},
    "fan-porous": {"thrust_coefficient", "fan_diameter", "gap"} | _FAN | _POROUS,
    "fan": _FAN,
    "porous": {"thrust_coefficient"} | _POROUS,
    "blade-element": _BLADES,
    "actuator-line": _BLADES,
}
_OF_ALL_ROTORS = {"hub_diameter", "axis", "duct"}


class TurbineKeys(CurveReading):
    power_curve: InputFile | None = None
    """A file of speed and power. Power is zero outside its rows."""
    rated_power_kw: Positive | None = None
    """For the capacity factor. Default: the peak of the curve."""
    diameter: Positive | None = None
    """The rotor's diameter, in metres."""
    model: RotorModel | None = None
    """With one, the rotor acts on the flow."""
    hub_diameter: NonNegative = 0.0
    """Inside this the rotor exerts no force. The hub blocks nothing."""
    axis: Bearing | None = None
    """The bearing of a fixed rotor's axis; it works both ways. Default: it faces the local flow."""
    duct: Annotated[tuple[tuple[Number, Positive], ...], Field(min_length=2)] | None = None
    """A thin shell round the axis: its corners as [metres behind the rotor, radius]."""
    thrust_coefficient: Annotated[Positive, Field(le=2)] | InputFile | None = None
    """Referred to the free stream: a number, or a file by speed. Default: that of `power_curve`."""
    tip_speed_ratio: Positive | None = None
    """The speed of the tip over the free stream that the rotor feels. Fan–porous: 4.33."""
    rotor_speed: Positive | None = None
    """A fixed speed in rad/s, in place of `tip_speed_ratio`. For a fan, its spin S."""
    blade: InputFile | None = None
    """A table of radius, chord and twist, and perhaps of airfoil names."""
    polar: InputFile | dict[Name, InputFile] | None = None
    """A table of angle, lift and drag; or one for each airfoil name."""
    blades: Count = 3
    """How many blades."""
    pitch: Number = 0.0
    """Degrees added to the twist."""
    fan_rate: Positive | None = None
    """A, in 1/s: the fan accelerates the flow by A(B S r − u) along and A(S r − u) round."""
    fan_axial: Number | None = None
    """B in that formula."""
    fan_diameter: Positive | None = None
    """Of the fan before a porous disk. Default: 0.9 of `diameter`."""
    porous_rate: Positive | None = None
    """F, in 1/s: the porous medium accelerates the flow by −F u."""
    porosity: Annotated[Positive, Field(le=1)] | None = None
    """In place of F, the open share θ of a screen whose loss is (1/θ² − 1) ρu²/2."""
    thickness: Positive | None = None
    """Of the fan and of the porous disk, in metres. Default: 0.32 of `diameter`."""
    gap: NonNegative | None = None
    """Metres from the fan to the porous disk behind it. Default: 0.32 of `diameter`."""

    @model_validator(mode="after")
    def _suits_its_model(self) -> Self:
        given = self.model_fields_set
        allowed = _KEYS_OF[self.model] | _OF_ALL_ROTORS if self.model else set()
        if stray := sorted(given & _OF_ALL_ROTORS.union(*_KEYS_OF.values()) - allowed):
            whose = f'model = "{self.model}"' if self.model else "a turbine with no model"
            raise ValueError(f"{stray[0]} does nothing for {whose}. Remove it, or set the model.")
        if self.model is None:
            return self
        for rivals in (_SPIN, {"thrust_coefficient", "porous_rate", "porosity"}):
            if len(both := sorted(given & rivals)) > 1:
                raise ValueError(f"{both[0]} and {both[1]} set the same thing. Keep one of them.")
        for choices in self._needs():
            if not given & choices:
                wanted = " or ".join(sorted(choices - {"file"}))
                raise ValueError(f'model = "{self.model}" has no {wanted}. Give one.')
        if self.hub_diameter >= (self.fan_diameter or self.diameter or math.inf):
            raise ValueError("the hub is as wide as the rotor. Make hub_diameter smaller.")
        return self

    def _needs(self) -> list[set[str]]:
        """One key of each set. A layout's file may give the diameters."""
        thrust = {"thrust_coefficient", "power_curve"}
        resistance = thrust | {"porous_rate", "porosity"}
        is_raw = self.model == "fan" or self.fan_rate is not None or self.fan_axial is not None
        fan = [_SPIN, {"fan_rate"}, {"fan_axial"}] if is_raw else []
        needs = {"disk": [thrust], "fan": fan, "porous": [resistance]}
        needs["fan-porous"] = [*fan, resistance]
        return [{"diameter", "file"}, *needs.get(str(self.model), [{"blade"}, {"polar"}, _SPIN])]
