"""The [waves] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kazashio.case.flow import FLUIDS
from kazashio.case.reading import PeriodKind
from kazashio.case.table import InputFile, KeyTable, Number, Positive
from kazashio.energy.common.keys import Metres

Spectrum = Literal["regular", "issc", "bretschneider-mitsuyasu", "jonswap"]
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
