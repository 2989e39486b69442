"""The tables of the wave models."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from kazashio.case.flow import FLUIDS
from kazashio.case.reading import PeriodKind
from kazashio.case.table import Count, InputFile, KeyTable, NonNegative, Number, Positive

Spectrum = Literal["regular", "issc", "bretschneider-mitsuyasu", "jonswap"]
Share = Annotated[float, Field(strict=True, gt=0, le=1)]
Metres = Annotated[float, Field(strict=True, ge=0.001, le=11_000)]
Seconds = Annotated[float, Field(strict=True, ge=0.1, le=40)]


class Waves(KeyTable):
    heights: tuple[Positive, ...] = ()
    """Metres. Each is paired with every period and direction."""
    periods: tuple[Seconds, ...] = ()
    """Seconds."""
    directions: Annotated[tuple[Number, ...], Field(min_length=1)] | None = None
    """Where they come from. Default: those of the file, else 0."""
    file: InputFile | None = None
    """In place of heights and periods: a CSV, a scatter table, NDBC files or a SWAN table."""
    spectrum: Spectrum | None = None
    """Default: regular for listed waves, and Bretschneider–Mitsuyasu for a file."""
    peak_enhancement: Annotated[float, Field(strict=True, ge=1, le=10)] = 3.3
    """JONSWAP's γ."""
    period_kind: PeriodKind | None = None
    """Which period is given. Default: as the file's heading says, else the spectrum's own."""
    depth: Metres | None = None
    """Where the waves were measured, from where they shoal. Default: at the structure."""
    swan_directions: Literal["nautical", "cartesian"] | None = None
    """The convention of a SWAN table, which it does not state."""
    water_density: Annotated[float, Field(strict=True, ge=900, le=1300)] = FLUIDS["sea"].density
    """kg/m³."""

    @property
    def shape(self) -> Spectrum:
        return self.spectrum or ("bretschneider-mitsuyasu" if self.file else "regular")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file and (self.heights or self.periods):
            raise ValueError("there is both a file and a list of waves. Keep one of them.")
        if not self.file and not (self.heights and self.periods):
            raise ValueError("there are no waves. Give heights and periods, or a file.")
        if "peak_enhancement" in self.model_fields_set and self.shape != "jonswap":
            raise ValueError('peak_enhancement is JONSWAP\'s. Set spectrum = "jonswap".')
        if self.period_kind and self.shape == "regular":
            raise ValueError("regular waves have one period. Name a spectrum, or drop period_kind.")
        return self


class Owc(KeyTable):
    inner_radius: Metres | None = None
    """Of the column that carries the ring."""
    outer_radius: Metres | None = None
    """Of the ring of chambers."""
    length: Metres | None = None
    """In place of the radii, for one chamber across a flume: from its lip to its back wall."""
    width: Metres | None = None
    """Of that flume."""
    depth: Metres
    """Of the water at mean level."""
    draught: Number
    """How far the lip reaches under mean level."""
    chambers: Annotated[Count, Field(le=64)] = 4
    """Of a ring, numbered clockwise."""
    facing: Number = 0.0
    """Chamber 1 faces waves of this direction."""
    wall_length: NonNegative = 0.0
    """How far two walls beside chamber 1, from the bed up, project beyond the ring."""
    nozzle_ratio: Annotated[float, Field(strict=True, ge=1e-5, lt=1)] = 0.01
    """The nozzle's area over its chamber's water plane."""
    discharge_coefficient: Share = 0.65
    """Of the nozzle."""
    tide_levels: Annotated[tuple[Number, ...], Field(min_length=1)] = (0.0,)
    """Above mean level, each for an equal share of the time."""
    panel_size: Metres | None = None
    """Of the mesh. Default: a tenth of the ring's width, or a fifth with walls."""
    turbine_efficiency: Share = 0.5
    """From the air's power to the shaft's."""
    generator_efficiency: Share = 0.4
    """From the shaft's power to electric power."""
    rated_power_w: Positive | None = None
    """The most that the generators give together."""
    wave_availability: Share = 1.0
    """The share of the year that has these waves. The rest is calm."""
    tide_availability: Share = 1.0
    """The share of the year that has these levels. In the rest, the lip is dry."""
    demand_w: NonNegative = 300.0
    """The beacon's mean electric demand."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        of_ring = {"inner_radius", "outer_radius", "wall_length", "panel_size", "facing"}
        if self.length and self.width and not of_ring & self.model_fields_set:
            if "chambers" in self.model_fields_set and self.chambers != 1:
                raise ValueError("a flume has one chamber. Drop the key chambers.")
        elif self.length or self.width or not (self.inner_radius and self.outer_radius):
            raise ValueError(
                "this is neither a ring nor a flume's chamber. "
                "Give inner_radius and outer_radius, or only length and width."
            )
        elif self.outer_radius < 1.02 * self.inner_radius:
            raise ValueError(
                f"an inner_radius of {self.inner_radius:g} m leaves no room for chambers within an "
                f"outer_radius of {self.outer_radius:g} m. Make the outer one the larger."
            )
        if self.wall_length and self.chambers == 1:
            raise ValueError("walls stand between chambers. Give two or more, or no wall_length.")
        if self.draught > 0.98 * self.depth:
            raise ValueError(
                f"a draught of {self.draught:g} m puts the lip on or in the bed, at a depth of "
                f"{self.depth:g} m. Leave a gap for the water to enter."
            )
        return self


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


class WaveGauges(KeyTable):
    file: InputFile
    """The water level at two gauges, evenly sampled."""
    spacing: Metres
    """Between the two gauges."""
    depth: Metres
    """Of the water at the gauges."""


class Oxygen(KeyTable):
    file: InputFile
    """Dissolved oxygen against time, as it rises towards saturation."""
    saturation: Positive
    """mg/L."""
    volume: Positive
    """Of the aerated water, m³."""
    area: Positive
    """Of its surface, m²."""
