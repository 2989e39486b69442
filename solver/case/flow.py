"""The tables that set up the flow: [inflow], [flow], [boundaries] and [output]."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from kazashio.case.reading import FileReading
from kazashio.case.table import (
    Bearing,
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
SHORTEST_OBUKHOV_LENGTH = 10.0  # m
Model = Literal["k-epsilon", "k-epsilon-fp", "les", "laminar"]
Wall = Literal["slip", "rough", "no-slip"]


class FluidProperties(NamedTuple):
    density: float
    """kg/m³."""
    viscosity: float
    """Kinematic, in m²/s."""


FLUIDS = {
    "air": FluidProperties(1.225, 1.5e-5),
    "sea": FluidProperties(1025.0, 1.2e-6),
    "fresh": FluidProperties(1000.0, 1.1e-6),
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


def _obukhov_length(value: Any) -> Any:
    if value in (math.inf, -math.inf) or str(value).lower() == "neutral":
        return "neutral"
    if type(value) not in (int, float) or not abs(value) >= SHORTEST_OBUKHOV_LENGTH:
        raise ValueError(
            f"{value!r} is not an Obukhov length that the model covers. Give at least "
            f'{SHORTEST_OBUKHOV_LENGTH:g} m, negative for unstable air, or "neutral".'
        )
    return value


ObukhovLength = Annotated[Number | Literal["neutral"], BeforeValidator(_obukhov_length)]


class Inflow(FileReading):
    directions: Annotated[
        tuple[Bearing, ...],
        Field(min_length=1, validate_default=True),
        BeforeValidator(_evenly_spaced),
    ] = Field(default=16)  # type: ignore[arg-type]
    """Where the wind comes from, in degrees from true north: a list, or a count to space evenly.
    Default: 16, or 48 when two or more rotors act on the flow."""
    headings: Annotated[tuple[Bearing, ...], Field(min_length=1)] = (90.0,)
    """Where water goes to, in degrees from true north. Currents use this in place of directions."""
    speed: Annotated[tuple[Positive, ...], Field(min_length=1), OneOrMore] = (10.0,)
    """The speed at `height` in m/s, or a list of speeds. Default: 10 for air and 2 for water, or
    several that span a rotor's thrust curve. Over a sea bed, a log profile has this speed where
    the inlet has its mean depth."""
    height: Positive = 10.0
    """The reference height of `speed`, in metres above the ground. With `flow.coriolis` it is
    that of the direction too, and its default is the mean hub height."""
    profile: str = "log"
    """The shape of the inflow: "log", "power", "uniform", or a table of height, speed, k and ε.
    Default: "log", but "uniform" with `mixing_length` or `turbulence_decay`, and in a flume whose
    turbulence is far weaker than a bed would make it."""
    exponent: Annotated[Positive, Field(le=1)] = 1 / 7
    """The exponent of the power law."""
    turbulence_intensity: Annotated[Positive, Field(le=1)] | None = None
    """The turbulence intensity √(2k/3)/U at `height`. With a log profile it sets the roughness."""
    mixing_length: Positive | None = None
    """The mixing length C_μ^¾ k^1.5/ε of the turbulence in a uniform inflow, in metres. Default:
    that of a developed channel at `height`, but less if no bed would make such weak turbulence."""
    turbulence_decay: Annotated[bool, Field(strict=True)] = False
    """Whether the turbulence of a uniform inflow decays from the inlet onwards, as it does behind
    a grid in a flume. Otherwise sources maintain it."""
    obukhov_length: Annotated[tuple[ObukhovLength, ...], Field(min_length=1), OneOrMore] = (
        "neutral",
    )
    """The Obukhov length in metres: positive for stable air, negative for unstable air, or
    "neutral". A list gives stability classes, each of which is solved."""
    max_mixing_length: Positive | None = None
    """With `flow.coriolis`, the limit of the mixing length in neutral air, in metres. A smaller one
    gives a shallower boundary layer. Default: 0.00027 G/f, where G is the geostrophic speed."""

    @property
    def obukhov_lengths(self) -> tuple[float, ...]:
        """That of neutral air is infinite."""
        return tuple(math.inf if each == "neutral" else each for each in self.obukhov_length)

    @field_validator("obukhov_length")
    @classmethod
    def _distinct_lengths(cls, lengths: tuple[Any, ...]) -> tuple[Any, ...]:
        if len({each if each == "neutral" else f"{each:g}" for each in lengths}) < len(lengths):
            raise ValueError("a length is listed twice. List each once.")
        return lengths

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
    """The turbulence model. The k-ε models are steady RANS.
    Default: "k-epsilon", or "k-epsilon-fp" with [wakes] or when a rotor acts on the flow."""
    fluid: Literal["air", "sea", "fresh"] = "air"
    """Air, sea water or fresh water."""
    density: Positive | None = None
    """The density in kg/m³, for the loads on rotors.
    Default: 1.225 for air, 1025 for sea water and 1000 for fresh water."""
    viscosity: Positive | None = None
    """The kinematic viscosity in m²/s. Default: the fluid's."""
    reynolds: Positive | None = None
    """The Reynolds number. It sets the viscosity to U h/Re, where h is the relief and U is the
    inflow speed at that height."""
    constants: Literal["standard", "atmospheric"] | None = None
    """The k-ε constants. Default: "standard", but "atmospheric" for k-epsilon-fp."""
    limiter: Literal["none", "kato-launder", "durbin"] = "kato-launder"
    """The limiter of the production of k where the flow stagnates. k-epsilon-fp has its own.
    With k-epsilon, "none" also turns off the terms near buildings."""
    coriolis: Annotated[bool, Field(strict=True)] = False
    """Whether the Coriolis force acts. The boundary layer then has a top, and the wind veers with
    height."""
    tolerance: Annotated[Positive, Field(lt=1)] = 0.002
    """The solution has converged when the speeds on the maps and at the points are estimated to
    change by less than this fraction of the inflow speed."""
    max_iterations: Count = 1200
    """The iteration limit. A solution that has not converged by then is averaged, and its
    standard error is reported. Round buildings and headlands, the average may go on to twice
    the limit."""
    precision: Literal["float32", "float64"] = "float32"
    """The floating-point precision of the fields."""
    pressure_gradient: Number = 0.0
    """The driving force of a periodic flow, −(1/ρ) dp/dx, in m/s²."""
    initial: InputFile | None = None
    """The initial field of the domain: an HDF5 file with `velocity`, as in a flow file."""
    spin_up: NonNegative | None = None
    """LES: the seconds before averaging starts. Default: 2 flow-through times."""
    duration: Positive | None = None
    """LES: the seconds of averaging. Default: 6 flow-through times, and more until the
    `standard_error` is reached."""
    standard_error: Annotated[Positive, Field(lt=1)] | None = None
    """LES: the standard error of a converged mean speed, as a fraction of the inflow speed.
    Stating it lets the averaging go on beyond a stated `duration`. Default: 0.03."""
    max_duration: Positive | None = None
    """LES: the seconds of averaging after which a run stops, even if its means are too uncertain.
    Default: 4 times `duration`."""
    courant: Positive | None = None
    """LES: the CFL number of each step.
    Default: 92% of the stability limit, which gives 1.9 when `upwinding` is 0.5."""
    time_step: Positive | None = None
    """LES: a fixed step in seconds, in place of the adaptive one."""
    upwinding: NonNegative = 0.5
    """LES: α, the weight of the fourth difference. 3 gives the Kawamura–Kuwahara scheme."""
    subgrid: Literal["wale", "smagorinsky"] | None = None
    """LES: the sub-grid model. Default: "wale", but "smagorinsky" if its constant is stated, or
    under a power-law inflow over no-slip ground."""
    smagorinsky: NonNegative = 0.1
    """LES: Smagorinsky's constant. 0 turns the sub-grid model off."""
    synthetic_turbulence: bool | None = None
    """LES: whether the inflow has synthetic turbulence. Default: true, unless the ground is
    no-slip."""
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    """LES: the random seed of the synthetic turbulence."""
    checkpoint_every: NonNegative = 20.0
    """LES: the wall-clock seconds between checkpoints, from which a run can restart."""

    @model_validator(mode="after")
    def _one_viscosity(self) -> Self:
        if self.viscosity and self.reynolds:
            raise ValueError("viscosity and reynolds both set the viscosity. Keep one of them.")
        return self

    @model_validator(mode="after")
    def _one_subgrid_model(self) -> Self:
        if self.subgrid == "wale" and self.smagorinsky != type(self)().smagorinsky:
            raise ValueError('subgrid = "wale" does not use smagorinsky. Keep one of them.')
        return self


class Boundaries(KeyTable):
    ends: Literal["open", "periodic", Wall] = "open"
    """The upstream and downstream boundaries. "open" is an inlet and an outlet."""
    sides: Literal["open", "periodic", Wall] = "slip"
    """The boundaries to the left and right of the flow. "open" lets the inflow's cross-wind
    through. Default: "slip", but "open" with `flow.coriolis`."""
    ground: Wall | None = None
    """The ground or bed. Default: "rough", but "slip" under a uniform inflow with no roughness."""
    lid: Literal["inflow", "slip", "no-slip", "free"] | None = None
    """The top boundary. "inflow" holds the values of the inflow, which maintains its shear stress.
    "free" is a water surface that rises and falls with the pressure of a steady flow.
    Default: "inflow" for air between open ends, otherwise "slip"."""
    lid_speed: Number = 0.0
    """The speed of a no-slip lid along the flow, in m/s."""


class Output(KeyTable):
    heights: Annotated[tuple[Positive, ...], OneOrMore] = (10.0,)
    """The heights of the maps above the ground, in metres. Each turbine's hub height is added,
    and so is 1.5 m if there are full-scale buildings."""
    map_cell: Positive | None = None
    """The cell size of the maps in metres. Default: the finest grid's, up to 400 cells each way.
    Without it, the maps of a study of wind comfort may cover only the nests round the buildings.
    Stating it makes an automatic grid refine the whole mapped area."""
    snapshots: Annotated[int, Field(strict=True, ge=0, le=9999)] = 24
    """LES: the number of instantaneous fields to store, evenly spread over `duration`."""
    snapshot_directions: tuple[Bearing, ...] | None = None
    """LES: the directions that get snapshots. Default: the first."""
