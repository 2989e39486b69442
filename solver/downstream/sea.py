"""The models that take energy from waves."""

from kazashio.downstream.model import Model
from kazashio.energy.owc import model as owc_model
from kazashio.energy.slit_wall import model as slit_model
from kazashio.energy.slit_wall import oxygen_model
from kazashio.energy.waves import gauge_model
from kazashio.energy.waves import model as wave_model
from kazashio.report import sea_sections

MODELS: tuple[Model, ...] = (
    Model(
        wave_model.prepare,
        sea_sections.waves,
        variables=wave_model.VARIABLES,
        files=("waves.csv", "waves.png"),
    ),
    Model(
        owc_model.prepare,
        sea_sections.owc,
        variables=owc_model.VARIABLES,
        files=("owc.csv", "owc_totals.csv", "owc_months.csv", "owc.png"),
    ),
    Model(
        slit_model.prepare,
        sea_sections.slit_wall,
        variables=slit_model.VARIABLES,
        files=("slit_wall.csv", "slit_wall_months.csv", "slit_wall.png"),
    ),
    Model(
        gauge_model.prepare,
        sea_sections.gauges,
        variables=gauge_model.VARIABLES,
        files=("wave_gauges.csv", "wave_gauges.png"),
    ),
    Model(
        oxygen_model.prepare,
        sea_sections.oxygen,
        variables=oxygen_model.VARIABLES,
        files=("oxygen.csv", "oxygen.png"),
    ),
)
