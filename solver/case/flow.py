"""The tables that set up the flow: [domain], [inflow], [flow] and [output]."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from kazashio.case.table import Count, Number, Positive, Table, beside_case

NAMED_PROFILES = ("log", "power", "uniform")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _evenly_spaced(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    if type(value) is not int or not 1 <= value <= 72:
        raise ValueError(
            f"{value!r} is not a count of directions from 1 to 72. "
            f"For a single direction write a list, such as [270]."
        )
    return [360 * sector / value for sector in range(value)]


class Domain(Table):
    size: tuple[Positive, Positive, Positive] | None = None
    """Metres along the flow, across it, and from the lowest ground up to the flat lid."""
    cells: tuple[Count, Count, Count] | None = None
    """Cells along the flow, across it, and up."""
    first_cell: Positive | None = None
    """The thickness of the first cell at the lowest ground, in metres."""
    levels: Annotated[tuple[Number, ...], Field(min_length=3)] | None = None
    """Heights of the cell faces over the lowest ground, from 0 to the lid. Default: stretched."""

    @model_validator(mode="after")
    def _levels_agree(self) -> Self:
        levels = self.levels
        if levels is None:
            return self
        if levels[0] != 0 or sorted(set(levels)) != list(levels):
            raise ValueError("the levels do not rise from 0. List them from the ground upwards.")
        if self.first_cell is not None:
            raise ValueError("levels and first_cell both set the first cell. Keep one of them.")
        if self.size and self.size[2] != levels[-1]:
            raise ValueError(f"the levels end at {levels[-1]:g} m. Give size the same height.")
        if self.cells and self.cells[2] != len(levels) - 1:
            raise ValueError(f"the levels make {len(levels) - 1} cells. Give cells the same count.")
        return self


class Inflow(Table):
    directions: Annotated[
        tuple[Annotated[Number, Field(ge=0, le=360)], ...],
        BeforeValidator(_evenly_spaced),
        Field(min_length=1, validate_default=True),
    ] = Field(default=16)  # type: ignore[arg-type]
    """Where the wind comes from, in degrees from true north: a list, or a count to space evenly."""
    speed: Annotated[tuple[Positive, ...], BeforeValidator(_listed), Field(min_length=1)] = (10.0,)
    """The speed at `height` in m/s, or a list of speeds."""
    height: Positive = 10.0
    """Metres above the ground at which `speed` holds."""
    profile: str = "log"
    """"log", "power", "uniform", or a CSV of height, speed and k."""
    exponent: Annotated[Positive, Field(le=1)] = 1 / 7
    """The exponent of the power law."""
    turbulence_intensity: Annotated[Positive, Field(le=1)] | None = None
    """√(2k/3)/U at `height`. With a log profile it sets the roughness."""

    @field_validator("directions")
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
        if name in NAMED_PROFILES:
            return name
        path = beside_case(Path(name), info)
        if not path.suffix and not path.exists():
            raise ValueError(
                f'"{name}" is no profile. Use "log", "power", "uniform" or a CSV file.'
            )
        return str(path)


class Flow(Table):
    model: Literal["k-epsilon"] = "k-epsilon"
    """The turbulence model."""
    fluid: Literal["air"] = "air"
    """What flows."""
    constants: Literal["standard", "atmospheric"] = "standard"
    """The k-ε constants. The atmospheric set gives the higher k that is measured over land."""
    tolerance: Annotated[Positive, Field(lt=1)] = 0.002
    """Stop when maps and points are within this share of the inflow speed of their final values."""
    max_iterations: Count = 600
    """Give up on settling after this many iterations, and report an average and its swing."""
    precision: Literal["float32", "float64"] = "float32"
    """The precision of the fields."""


class Output(Table):
    heights: Annotated[tuple[Positive, ...], BeforeValidator(_listed)] = (10.0,)
    """Heights of the maps above the ground, in metres. Each turbine's hub height is added."""
