"""The table of the tidal yield."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.flow import Bearing
from kazashio.case.reading import Constituent
from kazashio.case.table import InputFile, KeyTable, Name, NonNegative, Number, Positive


class Tide(KeyTable):
    constituents: tuple[Constituent, ...] = ()
    """Harmonic constituents, in place of a record in [climate]."""
    constituents_file: InputFile | None = None
    """A CSV of them, with the same names for its columns."""
    at: Name | None = None
    """The point where the constituents hold."""
    fit: Annotated[bool, Field(strict=True)] = False
    """Fit constituents to the record in [climate], and take the yield from their prediction."""
    year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = None
    """The year to predict. Default: the mean over the moon's nodal cycle of 18.6 years."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] = 45.0
    """Degrees north. It weighs only the smallest terms of the nodal corrections."""
    flood_heading: Bearing | None = None
    """Roughly where the flood goes to. Default: the first of `inflow.headings`."""
    cut_in: NonNegative = 0.0
    """m/s at the rotor, below which it gives nothing."""
    rated_speed: Positive | None = None
    """m/s at the rotor, above which the power rises no further."""
    cut_out: Positive | None = None
    """m/s at the rotor, above which it gives nothing."""
    efficiency: Annotated[Positive, Field(le=1)] = 1.0
    """The share of a rotor's solved power that is delivered. Power curves are taken as they are."""

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        given = [key for key in ("cut_in", "rated_speed", "cut_out") if getattr(self, key)]
        for lower, upper in pairwise(given):
            if getattr(self, lower) >= getattr(self, upper):
                raise ValueError(f"{lower} is not below {upper}. Correct one of them.")
        return self
