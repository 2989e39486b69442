"""The tables of the wind yield: [climate], [air], [[operation]], [losses], [uncertainties]."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from kazashio.case.reading import RecordReading
from kazashio.case.table import (
    InputFile,
    KeyTable,
    Name,
    NonNegative,
    Number,
    Position,
    Positive,
)
from kazashio.energy.common.keys import AirDensity, Share


def _on_the_globe(place: tuple[float, float]) -> tuple[float, float]:
    if abs(place[0]) > 360 or abs(place[1]) > 90:
        raise ValueError(f"{list(place)} is no place on the globe. Write [longitude, latitude].")
    return place


Location = Annotated[Position, AfterValidator(_on_the_globe)]
HeightMethod = Literal["surface", "levels"]


class WindSourceKeys(RecordReading):
    """The keys that [climate] and [[masts]] have in common."""

    file: InputFile | None = None
    at: Name
    """The point where it was measured."""
    utc_offset: Annotated[Number, Field(ge=-12, le=14)] | None = None
    """The hours that a record's clock is ahead of UTC. Default: what the file states."""
    location: Location | None = None
    """[longitude, latitude] of that point, for sunsets and wind grids. Default: from the site."""
    height_method: HeightMethod | None = None
    """A wind grid's way to the point's height. Default: the one with a level nearest to it."""
    exponent: Annotated[Positive, Field(le=1)] = 1 / 7
    """Of the power law by which "surface" carries a wind grid's lowest level."""
    levels: tuple[Positive, Positive] | None = None
    """The two heights of a wind grid to which "levels" fits a power law. Default: the nearest."""


class Climate(WindSourceKeys):
    file: InputFile | None = None
    """A record, a histogram, a rose, Weibull by sector, or a grid of forecast wind."""
    mean_speed: Annotated[Positive, Field(le=30)] | None = None
    """In place of a file: m/s, with Weibull speeds and no prevailing direction."""
    weibull_shape: Annotated[Number, Field(ge=0.8, le=10)] = 2.0
    """Weibull's k for `mean_speed`. 2 is Rayleigh's distribution."""
    balance_months: Annotated[bool, Field(strict=True)] | None = None
    """Give each month of a record its due weight. Default: only if they are covered unevenly."""
    reduce_to: Literal["histogram", "weibull"] | None = None
    """Take the yield from the climate binned or fitted by sector, as a wind atlas does."""
    sectors: Annotated[int, Field(strict=True, ge=4, le=72)] | None = None
    """The sectors of the tables and of `reduce_to`. Default: those of the file, else 12."""
    power_rule: Literal["linear", "lower-edge"] = "linear"
    """Interpolate the power curve, or take it at the lower edge of each speed bin."""

    @model_validator(mode="after")
    def _one_climate(self) -> Self:
        if self.file is None and self.mean_speed is None:
            raise ValueError("it has no wind. Give a file, or a mean_speed.")
        if self.file and self.model_fields_set & {"mean_speed", "weibull_shape"}:
            raise ValueError("mean_speed and weibull_shape stand in for a file. Keep one kind.")
        return self


class Air(KeyTable):
    """Its presence, even empty, asks for the correction for air density."""

    density: AirDensity | None = None
    """kg/m³ at the mast. Default: from its temperature, and its pressure or elevation."""
    temperature: Annotated[Number, Field(ge=-70, le=60)] | None = None
    """The mean at the mast in °C. Default: the record's, else the standard atmosphere's."""
    elevation: Annotated[Number, Field(ge=-450, le=7000)] | None = None
    """The ground at the mast, in metres above the sea. Default: the terrain's."""


class Operation(KeyTable):
    turbines: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The turbines that this is for. Default: all. A later [[operation]] overrides an earlier."""
    cut_in: NonNegative | None = None
    """m/s below which it stands still. Default: where its curve starts to give power."""
    cut_out: Annotated[Positive, Field(le=100)] | None = None
    """m/s above which it stands still; a curve that ends sooner is held level up to it."""
    standby_kw: NonNegative | None = None
    """What it draws while it stands still. Default: what the curve says, else nothing."""
    regulation: Literal["pitch", "stall"] = "pitch"
    """How its power follows the air's density."""


class Losses(KeyTable):
    """Each is a share of the energy that the ones before it leave: 0.03 is 3%."""

    availability: Share = 0.0
    """Faults and maintenance."""
    electrical: Share = 0.0
    """Cables and transformers."""
    performance: Share = 0.0
    """Falling short of the power curve."""
    environmental: Share = 0.0
    """Ice, dirt and stops for the temperature."""
    curtailment: Share = 0.0
    """Stops for the grid, noise or wildlife."""
    other: Share = 0.0
    """Anything else, such as wakes where the rotors do not act on the flow."""


class Uncertainties(KeyTable):
    """Each is one standard deviation, as a share: 0.03 is 3%. They are taken as independent."""

    measurement: Share = 0.0
    """Of the speed: the anemometer and its mounting."""
    long_term: Share = 0.0
    """Of the speed: how far the years to come may differ from the climate given."""
    flow_model: Share = 0.0
    """Of the speed: the ratios from mast to hub. [[masts]] measures it."""
    power_curve: Share = 0.0
    """Of the energy: the turbine against its curve."""
    losses: Share = 0.0
    """Of the energy: the wake loss and the stated losses."""


def _one_or_more(tables: object) -> object:
    """A single [[operation]] may be written as [operation]."""
    return [tables] if isinstance(tables, dict) else tables


class WindTables(KeyTable):
    climate: Climate | None = None
    air: Air | None = None
    operation: Annotated[tuple[Operation, ...], BeforeValidator(_one_or_more)] = ()
    losses: Losses | None = None
    uncertainties: Uncertainties | None = None
