"""The tables that set up the flow: [inflow], [flow], [boundaries] and [output]."""

from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from kazashio.case.table import (
    Count,
    InputFile,
    KeyTable,
    NonNegative,
    Number,
    OneOrMore,
    Positive,
    beside_case,
)

NAMED_PROFILES = ("log", "power", "uniform")
Model = Literal["k-epsilon", "k-epsilon-fp", "les", "laminar"]
Wall = Literal["slip", "rough", "no-slip"]
Bearing = Annotated[Number, Field(ge=0, le=360)]


class Properties(NamedTuple):
    density: float
    """kg/m³."""
    viscosity: float
    """Kinematic, in m²/s."""


FLUIDS = {
    "air": Properties(1.225, 1.5e-5),
    "sea": Properties(1025.0, 1.2e-6),
    "fresh": Properties(1000.0, 1.1e-6),
}


def _evenly_spaced(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    if type(value) is not int or not 1 <= value <= 72:
        raise ValueError(
            f"{value!r} is not a count of directions from 1 to 72. "
            "For a single direction write a list, such as [270]."
        )
    return [360 * sector / value for sector in range(value)]


class Inflow(KeyTable):
    directions: Annotated[
        tuple[Bearing, ...],
        Field(min_length=1, validate_default=True),
        BeforeValidator(_evenly_spaced),
    ] = Field(default=16)  # type: ignore[arg-type]
    """Where the wind comes from, in degrees from true north: a list, or a count to space evenly.
    Default: 16, or 48 where rotors wake one another."""
    headings: Annotated[tuple[Bearing, ...], Field(min_length=1)] = (90.0,)
    """Where water goes to, in degrees from true north. Currents use this in place of directions."""
    speed: Annotated[tuple[Positive, ...], Field(min_length=1), OneOrMore] = (10.0,)
    """The speed at `height` in m/s, or a list of speeds. Default: 10 for air and 2 for water, or
    several that span a rotor's thrust curve."""
    height: Positive = 10.0
    """Metres above the ground at which `speed` holds."""
    profile: str = "log"
    """"log", "power", "uniform", or a CSV of height, speed and k."""
    exponent: Annotated[Positive, Field(le=1)] = 1 / 7
    """The exponent of the power law."""
    turbulence_intensity: Annotated[Positive, Field(le=1)] | None = None
    """√(2k/3)/U at `height`. With a log profile it sets the roughness."""

    @field_validator("directions", "headings")
    @classmethod
    def _distinct_directions(cls, directions: tuple[float, ...]) -> tuple[float, ...]:
        if len({round(direction, 2) % 360 for direction in directions}) < len(directions):
            raise ValueError("a direction is listed twice. List each once.")
        return tuple(direction % 360 for direction in directions)

    @field_validator("speed")
    @classmethod
    def _distinct_speeds(cls, speeds: tuple[float, ...]) -> tuple[float, ...]:
        if len({round(speed, 3) for speed in speeds}) < len(speeds):
            raise ValueError("a speed is listed twice. List each once.")
        return speeds

    @field_validator("profile")
    @classmethod
    def _resolve(cls, name: str, info: ValidationInfo) -> str:
        if name.lower() in NAMED_PROFILES:
            return name.lower()
        path = beside_case(Path(name), info)
        if not path.suffix and not path.exists():
            raise ValueError(
                f'"{name}" is no profile. Use "log", "power", "uniform" or a CSV file.'
            )
        return str(path)


class FlowKeys(KeyTable):
    model: Model | None = None
    """Default: "k-epsilon", or "k-epsilon-fp" once a rotor acts on the flow."""
    fluid: Literal["air", "sea", "fresh"] = "air"
    """What flows."""
    density: Positive | None = None
    """kg/m³, for the loads on rotors. Default: 1.225 for air, 1025 for sea, 1000 for fresh."""
    viscosity: Positive | None = None
    """The kinematic viscosity in m²/s. Default: the fluid's."""
    reynolds: Positive | None = None
    """Sets the viscosity to U h/Re, with h the relief and U the inflow at that height."""
    constants: Literal["standard", "atmospheric"] | None = None
    """The k-ε constants. Default: "standard", but "atmospheric" for k-epsilon-fp."""
    limiter: Literal["none", "kato-launder", "durbin"] = "kato-launder"
    """Limits the production of k in front of walls and slopes. k-epsilon-fp has its own limit."""
    tolerance: Annotated[Positive, Field(lt=1)] = 0.002
    """Stop when maps and points are within this share of the inflow speed of their final values."""
    max_iterations: Count = 1200
    """Give up on settling after this many iterations, and report an average and its swing."""
    precision: Literal["float32", "float64"] = "float32"
    """The precision of the fields."""
    pressure_gradient: Number = 0.0
    """Drives a periodic flow along the grid: −(1/ρ) dp/dx, in m/s²."""
    initial: InputFile | None = None
    """An HDF5 file whose `velocity`, laid out as in a flow file, starts the outermost grid."""
    spin_up: NonNegative | None = None
    """LES: seconds before averaging starts. Default: 2 times through the grid."""
    duration: Positive | None = None
    """LES: seconds of averaging. Default: 6 times through the grid."""
    courant: Positive | None = None
    """LES: the Courant number of each step. Default: what `upwinding` bears, 1.49 at 0.5."""
    time_step: Positive | None = None
    """LES: a fixed step in seconds, in place of the adaptive one."""
    upwinding: NonNegative = 0.5
    """LES: α, the weight of the fourth difference. 3 gives the Kawamura–Kuwahara scheme."""
    smagorinsky: NonNegative = 0.1
    """LES: Smagorinsky's constant. 0 simulates with no sub-grid model."""
    synthetic_turbulence: bool | None = None
    """LES: whether the inflow carries eddies. Default: yes, unless the ground is no-slip."""
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    """LES: of the synthetic turbulence."""
    checkpoint_every: NonNegative = 20.0
    """LES: seconds on the clock between checkpoints."""

    @model_validator(mode="after")
    def _one_viscosity(self) -> Self:
        if self.viscosity and self.reynolds:
            raise ValueError("viscosity and reynolds both set the viscosity. Keep one of them.")
        return self


class Boundaries(KeyTable):
    ends: Literal["open", "periodic", Wall] = "open"
    """Upstream and downstream. "open" is an inlet and an outlet."""
    sides: Literal["periodic", Wall] = "slip"
    """Left and right of the flow."""
    ground: Wall | None = None
    """The ground or bed. Default: "rough", but "slip" under a uniform inflow with no roughness."""
    lid: Literal["inflow", "slip", "no-slip"] | None = None
    """Default: "inflow" for air between open ends, which keeps up its stress; else "slip"."""
    lid_speed: Number = 0.0
    """Of a no-slip lid, along the flow, in m/s."""


class Output(KeyTable):
    heights: Annotated[tuple[Positive, ...], OneOrMore] = (10.0,)
    """Heights of the maps above the ground, in metres. Each turbine's hub height is added."""
    map_cell: Positive | None = None
    """The maps' cell in metres. Default: the finest grid's, up to 400 cells each way."""
    snapshots: Annotated[int, Field(strict=True, ge=0, le=9999)] = 24
    """LES: how many instants of the flow to keep, evenly spread over `duration`."""
    snapshot_directions: tuple[Bearing, ...] | None = None
    """LES: the directions that get snapshots. Default: the first."""
