"""Tidal yield, and the tables of rotors and of eddies."""

from kazashio.downstream.model import Model
from kazashio.energy import gust_model, rotor_model
from kazashio.energy.tidal import model as tidal_model
from kazashio.report import gust_section, rotor_section, tidal_section

MODELS: tuple[Model, ...] = (
    Model(
        tidal_model.prepare,
        tidal_section.present,
        variables=tidal_model.VARIABLES,
        files=("yield.csv", "fitted_constituents.csv", *tidal_section.FILES),
    ),
    Model(
        rotor_model.prepare,
        rotor_section.present,
        variables=(),
        files=("rotors.csv", "rows.csv", "wakes.csv", *rotor_section.FILES),
    ),
    Model(
        gust_model.prepare,
        gust_section.present,
        variables=(),
        files=("gusts.csv", "series.csv", "spectra.csv", *gust_section.FILES),
    ),
)
