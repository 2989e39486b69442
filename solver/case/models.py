"""The tables of the downstream models."""

from typing import Annotated

from pydantic import BeforeValidator

from kazashio.case.table import KeyTable
from kazashio.energy.lighting.keys import Lighting
from kazashio.energy.masts.keys import Mast
from kazashio.energy.overtopping.keys import Overtopping
from kazashio.energy.owc.keys import Owc
from kazashio.energy.oxygen.keys import Oxygen
from kazashio.energy.siting.keys import Siting
from kazashio.energy.slit_wall.keys import SlitWall
from kazashio.energy.tidal.keys import Tide
from kazashio.energy.wave_gauges.keys import WaveGauges
from kazashio.energy.waves.keys import Waves
from kazashio.energy.wind.keys import Air, Climate, Losses, Operation, Uncertainties


def _one_or_more(tables: object) -> object:
    """[operation] may stand for a single [[operation]]."""
    return [tables] if isinstance(tables, dict) else tables


class ModelTables(KeyTable):
    """The part of a case that `kazashio energy` may change without solving the flow again."""

    climate: Climate | None = None
    masts: tuple[Mast, ...] = ()
    air: Air | None = None
    operation: Annotated[tuple[Operation, ...], BeforeValidator(_one_or_more)] = ()
    losses: Losses | None = None
    uncertainties: Uncertainties | None = None
    siting: Siting | None = None
    lighting: Lighting | None = None
    overtopping: Overtopping | None = None
    waves: Waves | None = None
    owc: Owc | None = None
    slit_wall: SlitWall | None = None
    wave_gauges: WaveGauges | None = None
    oxygen: Oxygen | None = None
    tide: Tide | None = None
