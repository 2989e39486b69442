"""The keys that describe a turbine, wherever it stands."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from kazashio.case.reading import CurveReading, FileReading
from kazashio.case.table import Bearing, Count, InputFile, Name, NonNegative, Number, Positive

RotorModel = Literal["disk", "fan-porous", "fan", "porous", "blade-element", "actuator-line"]

_ROTATION = {"tip_speed_ratio", "rotor_speed"}
_FAN = {"fan_rate", "fan_axial", "thickness"} | _ROTATION
_POROUS = {"porous_rate", "porosity", "thickness"}
_BLADES = {"blade", "polar", "polar_reynolds", "blades", "pitch"} | _ROTATION
_KEYS_OF = {
    "disk": {"thrust_coefficient"},
    "fan-porous": {"thrust_coefficient", "fan_diameter", "gap"} | _FAN | _POROUS,
    "fan": _FAN,
    "porous": {"thrust_coefficient"} | _POROUS,
    "blade-element": _BLADES,
    "actuator-line": _BLADES,
}
_SIZE_OF = {
    "nacelle_drag_coefficient": "nacelle_diameter",
    "support_drag_coefficient": "support_width",
    "support_from": "support_width",
}
STRUCTURE_KEYS = {*_SIZE_OF, *_SIZE_OF.values()}
_OF_ALL_ROTORS = {"hub_diameter", "axis", "duct"} | STRUCTURE_KEYS
# A turbine with no model may have these under [wakes].
_OF_WAKES = {"thrust_coefficient", "axis"} | STRUCTURE_KEYS


class TurbineKeys(CurveReading):
    power_curve: InputFile | None = None
    """A file with the power curve. The power is zero outside its range of speeds."""
    is_ducted: bool = False
    """Whether it has a duct, so that its power may pass Betz's limit for its rotor's area. This
    only prevents that warning. To put the duct in the flow, give `duct`."""
    rated_power_kw: Positive | None = None
    """The rated power in kW, for the capacity factor. Default: the peak of the curve."""
    diameter: Positive | None = None
    """The rotor's diameter, in metres. Default under [wakes]: that in `power_curve`."""
    model: RotorModel | None = None
    """The rotor model; "disk" is an actuator disk. A turbine with none does not act on the flow,
    and has a wake only under [wakes]."""
    hub_diameter: NonNegative = 0.0
    """The diameter in metres inside which the rotor exerts no force."""
    nacelle_diameter: Positive | None = None
    """The diameter of the nacelle in metres, to include its drag. Default: it has none."""
    nacelle_drag_coefficient: Annotated[Positive, Field(le=2)] = 0.5
    """The drag coefficient of the nacelle, based on its frontal area."""
    support_width: Positive | None = None
    """The width of the tower, pile or strut in metres, to include its drag. Default: it has
    none."""
    support_drag_coefficient: Annotated[Positive, Field(le=3)] = 1.0
    """The drag coefficient of the support, based on its frontal area."""
    support_from: Literal["ground", "surface"] = "ground"
    """Whether the support stands on the ground or bed, or hangs from the water's surface."""
    axis: Bearing | None = None
    """The bearing of the axis of a rotor that does not yaw. It works in both directions.
    Default: the rotor faces the local flow."""
    duct: Annotated[tuple[tuple[Number, Positive], ...], Field(min_length=2)] | None = None
    """A thin duct around the axis: the points of its profile, as [metres downstream, radius]."""
    thrust_coefficient: Annotated[Positive, Field(le=2)] | InputFile | None = None
    """C_T, based on the free-stream speed: a number, or a file with a thrust curve.
    Default: the thrust curve in `power_curve`."""
    tip_speed_ratio: Positive | None = None
    """The tip speed over the rotor's effective free-stream speed. Default for fan-porous: 4.33."""
    rotor_speed: Positive | None = None
    """A fixed angular speed in rad/s, in place of `tip_speed_ratio`. For a fan, this is S."""
    blade: InputFile | None = None
    """A table of radius, chord and twist, optionally with airfoil names."""
    polar: InputFile | dict[Name, InputFile] | None = None
    """A table of angle of attack, lift and drag, or one such table for each airfoil name."""
    polar_reynolds: Annotated[Number, Field(ge=1e4)] | None = None
    """The Reynolds number of the polars. Sections that run below it get more drag. Default: that
    in an XFOIL or AeroDyn file, or else the drag is not corrected."""
    blades: Count = 3
    """The number of blades."""
    pitch: Number = 0.0
    """The blade pitch in degrees, which is added to the twist."""
    fan_rate: Positive | None = None
    """A, in 1/s. The fan accelerates the flow by A(B S r − u) axially and A(S r − u)
    tangentially."""
    fan_axial: Number | None = None
    """B in the formula of `fan_rate`."""
    fan_diameter: Positive | None = None
    """The diameter of the fan in front of a porous disk. Default: 0.9 of `diameter`."""
    porous_rate: Positive | None = None
    """F, in 1/s: the porous medium accelerates the flow by −F u."""
    porosity: Annotated[Positive, Field(le=1)] | None = None
    """In place of F, the open fraction θ of a screen whose loss is (1/θ² − 1) ρu²/2."""
    thickness: Positive | None = None
    """The thickness of the fan and of the porous disk, in metres. Default: 0.32 of `diameter`."""
    gap: NonNegative | None = None
    """The distance in metres from the fan to the porous disk. Default: 0.32 of `diameter`."""

    @property
    def curve_reading(self) -> CurveReading:
        return CurveReading(**{key: getattr(self, key) for key in CurveReading.model_fields})

    @property
    def file_reading(self) -> FileReading:
        """For its blade and polars."""
        return FileReading(encoding=self.encoding, decimal_mark=self.decimal_mark, sheet=self.sheet)

    @model_validator(mode="after")
    def _suits_its_model(self, info: ValidationInfo) -> Self:
        given = self.model_fields_set
        allowed = _KEYS_OF[self.model] | _OF_ALL_ROTORS if self.model else set()
        if (info.context or {}).get("wakes"):
            allowed = allowed or _OF_WAKES
            given = given | {"diameter"}  # its file may have it, which is checked later
        if stray := sorted(given & _OF_ALL_ROTORS.union(*_KEYS_OF.values()) - allowed):
            whose = f'model = "{self.model}"' if self.model else "a turbine with no model"
            raise ValueError(f"{stray[0]} does nothing for {whose}. Remove it, or set the model.")
        for key, size in _SIZE_OF.items():
            if key in given and not getattr(self, size):
                raise ValueError(f"{key} does nothing without {size}. Give that too.")
        for size in set(_SIZE_OF.values()):
            if (getattr(self, size) or 0) >= (self.diameter or math.inf):
                raise ValueError(f"{size} is not less than the rotor's diameter. Give metres.")
        if self.model is None:
            return self
        for rivals in (_ROTATION, {"thrust_coefficient", "porous_rate", "porosity"}):
            if len(both := sorted(given & rivals)) > 1:
                raise ValueError(f"{both[0]} and {both[1]} set the same thing. Keep one of them.")
        for choices in self._needs():
            if not given & choices:
                wanted = " or ".join(sorted(choices - {"file", "types"}))
                raise ValueError(f'model = "{self.model}" has no {wanted}. Give one.')
        if self.hub_diameter >= (self.fan_diameter or self.diameter or math.inf):
            raise ValueError("the hub is as wide as the rotor. Make hub_diameter smaller.")
        return self

    def _needs(self) -> list[set[str]]:
        """One key of each set. A layout's file may give the diameters."""
        thrust = {"thrust_coefficient", "power_curve", "types"}
        resistance = thrust | {"porous_rate", "porosity"}
        is_raw = self.model == "fan" or self.fan_rate is not None or self.fan_axial is not None
        fan = [_ROTATION, {"fan_rate"}, {"fan_axial"}] if is_raw else []
        needs = {"disk": [thrust], "fan": fan, "porous": [resistance]}
        needs["fan-porous"] = [*fan, resistance]
        return [
            {"diameter", "file"},
            *needs.get(str(self.model), [{"blade"}, {"polar"}, _ROTATION]),
        ]
