"""The models on land."""

from kazashio.downstream.model import Model
from kazashio.energy import wind_model
from kazashio.report import wind_section

MODELS: tuple[Model, ...] = (
    Model(
        wind_model.prepare,
        wind_section.present,
        variables=wind_model.VARIABLES,
        files=("yield.csv", "mean_speed.png", "annual_energy.png"),
    ),
)
