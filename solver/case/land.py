"""The tables of the models on land."""

from typing import Annotated

from pydantic import BeforeValidator

from kazashio.case.lighting import Lighting
from kazashio.case.overtopping import Overtopping
from kazashio.case.table import Table
from kazashio.case.wind import Air, Climate, Losses, Mast, Operation, Siting, Uncertainties


def _one_or_more(tables: object) -> object:
    return [tables] if isinstance(tables, dict) else tables


class LandTables(Table):
    climate: Climate | None = None
    masts: tuple[Mast, ...] = ()
    air: Air | None = None
    operation: Annotated[tuple[Operation, ...], BeforeValidator(_one_or_more)] = ()
    losses: Losses | None = None
    uncertainties: Uncertainties | None = None
    siting: Siting | None = None
    lighting: Lighting | None = None
    overtopping: Overtopping | None = None
