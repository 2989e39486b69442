"""The models, in the order in which they run and stand in the report."""

from collections.abc import Callable
from typing import NamedTuple

from kazashio.case.schema import Case
from kazashio.energy.gusts import model as gust_model
from kazashio.energy.gusts import section as gust_section
from kazashio.energy.lighting import model as lighting
from kazashio.energy.lighting import section as lighting_section
from kazashio.energy.masts import model as masts
from kazashio.energy.masts import section as masts_section
from kazashio.energy.model import Findings, Prepared
from kazashio.energy.overtopping import model as overtopping
from kazashio.energy.overtopping import section as overtopping_section
from kazashio.energy.owc import model as owc
from kazashio.energy.owc import section as owc_section
from kazashio.energy.oxygen import model as oxygen_model
from kazashio.energy.oxygen import section as oxygen_section
from kazashio.energy.rotors import model as rotor_model
from kazashio.energy.rotors import section as rotor_section
from kazashio.energy.siting import model as siting
from kazashio.energy.siting import section as siting_section
from kazashio.energy.slit_wall import model as slit_wall
from kazashio.energy.slit_wall import section as slit_wall_section
from kazashio.energy.tidal import model as tidal
from kazashio.energy.tidal import section as tidal_section
from kazashio.energy.wave_gauges import model as gauge_model
from kazashio.energy.wave_gauges import section as wave_gauges_section
from kazashio.energy.waves import model as waves
from kazashio.energy.waves import section as sea_sections
from kazashio.energy.wind import model as wind
from kazashio.energy.wind import section as wind_section
from kazashio.output.report.page import Section
from kazashio.results.store import Results


class Model(NamedTuple):
    prepare: Callable[[Case], Prepared]
    present: Callable[[Findings, Results], Section]
    # All that it may write, so that nothing stale is left when a case drops it.
    tables: tuple[str, ...]
    pictures: tuple[str, ...]
    variables: tuple[str, ...] = ()

    @property
    def files(self) -> tuple[str, ...]:
        return (*(f"{name}.csv" for name in self.tables), *self.pictures)


MODELS = (
    Model(wind.prepare, wind_section.present, wind.TABLES, wind_section.FILES, wind.VARIABLES),
    Model(masts.prepare, masts_section.present, ("masts",), masts_section.FILES),
    # Siting searches the wind yield's map, so it comes after that.
    Model(siting.prepare, siting_section.present, ("positions",), siting_section.FILES),
    Model(lighting.prepare, lighting_section.present, lighting.TABLES, lighting_section.FILES),
    Model(
        overtopping.prepare,
        overtopping_section.present,
        overtopping.TABLES,
        overtopping_section.FILES,
    ),
    Model(
        tidal.prepare,
        tidal_section.present,
        ("yield", "fitted_constituents"),
        tidal_section.FILES,
        tidal.VARIABLES,
    ),
    Model(
        rotor_model.prepare, rotor_section.present, ("rotors", "rows", "wakes"), rotor_section.FILES
    ),
    Model(
        gust_model.prepare, gust_section.present, ("gusts", "series", "spectra"), gust_section.FILES
    ),
    Model(waves.prepare, sea_sections.present, ("waves",), ("waves.png",), waves.VARIABLES),
    Model(
        owc.prepare,
        owc_section.present,
        ("owc", "owc_totals", "owc_months"),
        ("owc.png",),
        owc.VARIABLES,
    ),
    Model(
        slit_wall.prepare,
        slit_wall_section.present,
        ("slit_wall", "slit_wall_months"),
        ("slit_wall.png",),
        slit_wall.VARIABLES,
    ),
    Model(
        gauge_model.prepare,
        wave_gauges_section.present,
        ("wave_gauges",),
        ("wave_gauges.png",),
        gauge_model.VARIABLES,
    ),
    Model(
        oxygen_model.prepare,
        oxygen_section.present,
        ("oxygen",),
        ("oxygen.png",),
        oxygen_model.VARIABLES,
    ),
)
