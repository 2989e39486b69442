"""The [tide] table."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from kazashio.case.reading import Constituent, FileReading
from kazashio.case.table import Bearing, InputFile, Name, NonNegative, Number, Positive


class Tide(FileReading):
    constituents: tuple[Constituent, ...] = ()
    """The harmonic constituents of the current, in place of a record in [climate]."""
    constituents_file: InputFile | None = None
    """A CSV file of constituents. Its columns have the same names as the keys of a constituent."""
    at: Name | None = None
    """The name of the point where the constituents apply."""
    fit: Annotated[bool, Field(strict=True)] = False
    """Fit constituents to the record in [climate], and calculate the AEP from their prediction."""
    year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = None
    """The year to predict. Default: the mean over the lunar nodal cycle of 18.6 years."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] = 45.0
    """The latitude, in degrees north. It affects only the smallest terms of the nodal corrections.
    """
    flood_heading: Bearing | None = None
    """The approximate heading of the flood, in degrees. Default: the first of `inflow.headings`."""
    cut_in: NonNegative = 0.0
    """The cut-in speed at the rotor, in m/s. Below it the power is zero."""
    rated_speed: Positive | None = None
    """The rated speed at the rotor, in m/s. Above it the power is constant."""
    cut_out: Positive | None = None
    """The cut-out speed at the rotor, in m/s. Above it the power is zero."""
    efficiency: Annotated[Positive, Field(le=1)] = 1.0
    """The fraction of a solved rotor's power that is delivered. It is not applied to power curves.
    """

    @model_validator(mode="after")
    def _speeds_increase(self) -> Self:
        given = [key for key in ("cut_in", "rated_speed", "cut_out") if getattr(self, key)]
        for lower, upper in pairwise(given):
            if getattr(self, lower) >= getattr(self, upper):
                raise ValueError(f"{lower} is not below {upper}. Correct one of them.")
        return self
