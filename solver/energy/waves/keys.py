"""The [waves] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kazashio.case.flow import FLUIDS
from kazashio.case.reading import PeriodKind, WaveReading
from kazashio.case.table import InputFile, Number, Positive
from kazashio.energy.common.keys import Metres

Spectrum = Literal["regular", "issc", "bretschneider-mitsuyasu", "jonswap"]
Seconds = Annotated[float, Field(strict=True, ge=0.1, le=40)]


class Waves(WaveReading):
    heights: tuple[Positive, ...] = ()
    """The wave heights, in metres. Each is combined with every period and direction."""
    periods: tuple[Seconds, ...] = ()
    """The wave periods, in seconds."""
    directions: Annotated[tuple[Number, ...], Field(min_length=1)] | None = None
    """The directions that the waves come from, in degrees. Default: from the file, otherwise 0."""
    file: InputFile | None = None
    """A wave file, in place of `heights` and `periods`: a table, a scatter table, NDBC files, a
    hindcast from MHKiT, or SWAN's table or spectra.
    """
    spectrum: Spectrum | None = None
    """The shape of the spectrum. Default: regular for listed waves, and Bretschneider–Mitsuyasu for
    a file.
    """
    peak_enhancement: Annotated[float, Field(strict=True, ge=1, le=10)] = 3.3
    """The peak enhancement factor γ of the JONSWAP spectrum."""
    period_kind: PeriodKind | None = None
    """Which kind of period is given. Default: as the file's header states, otherwise the period by
    which the spectrum is defined.
    """
    depth: Metres | None = None
    """The water depth where the waves were measured, in metres. They are shoaled from there to the
    structure. Default: the depth at the structure.
    """
    swan_directions: Literal["nautical", "cartesian"] | None = None
    """The direction convention of a SWAN table, which the file itself does not state."""
    water_density: Annotated[float, Field(strict=True, ge=900, le=1300)] = FLUIDS["sea"].density
    """The density of the water, in kg/m³."""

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
            raise ValueError('peak_enhancement applies only to JONSWAP. Set spectrum = "jonswap".')
        if self.period_kind and self.shape == "regular":
            raise ValueError(
                "regular waves have one period. Name a spectrum, or remove period_kind."
            )
        return self
