"""The models on land. Siting searches the wind yield's map, so it comes after that."""

from kazashio.downstream.model import Model
from kazashio.energy.lighting import model as lighting
from kazashio.energy.overtopping import model as overtopping
from kazashio.energy.wind import masts, siting
from kazashio.energy.wind import model as wind
from kazashio.report import (
    lighting_section,
    masts_section,
    overtopping_section,
    siting_section,
    wind_section,
)


def _files(tables: tuple[str, ...], pictures: tuple[str, ...]) -> tuple[str, ...]:
    return (*(f"{name}.csv" for name in tables), *pictures)


MODELS: tuple[Model, ...] = (
    Model(
        wind.prepare,
        wind_section.present,
        variables=wind.VARIABLES,
        files=_files(wind.TABLES, wind_section.FILES),
    ),
    Model(masts.prepare, masts_section.present, (), _files(("masts",), masts_section.FILES)),
    Model(siting.prepare, siting_section.present, (), _files(("positions",), siting_section.FILES)),
    Model(
        lighting.prepare,
        lighting_section.present,
        variables=(),
        files=_files(lighting.TABLES, lighting_section.FILES),
    ),
    Model(
        overtopping.prepare,
        overtopping_section.present,
        variables=(),
        files=_files(overtopping.TABLES, overtopping_section.FILES),
    ),
)
