"""Types of value that the keys of several models use."""

from typing import Annotated

from pydantic import AfterValidator, Field

from kazashio.case.table import NonNegative, Number


def _below_one(fraction: float) -> float:
    if fraction >= 1:
        raise ValueError(
            f"{fraction:g} is not a fraction below 1. Write {fraction:g}% as {fraction / 100:g}."
        )
    return fraction


FractionBelowOne = Annotated[NonNegative, AfterValidator(_below_one)]
AirDensity = Annotated[Number, Field(ge=0.5, le=1.8)]
Metres = Annotated[float, Field(strict=True, ge=0.001, le=11_000)]
