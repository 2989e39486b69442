"""The energy models, as plain functions. They read results.h5 and never the 3-D fields.

Only the names here are public, and not the modules below. Each loads its libraries on first use.
"""

# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # the same names as below, for editors and type checkers
    from kazashio.case.overtopping import Member, WindPart
    from kazashio.energy.lighting.nights import lamp_nights
    from kazashio.energy.lighting.spells import Spells
    from kazashio.energy.lighting.system import Lamp, light_lamp, rotor_power_w, smallest_battery
    from kazashio.energy.overtopping.loads import overtopping_loads, wind_loads
    from kazashio.energy.overtopping.water import Wall, overflow
    from kazashio.energy.owc import Flume, Ring, air_power, best_nozzle, hydrodynamics
    from kazashio.energy.ratios import SpeedRatios, speed_ratios
    from kazashio.energy.slit_wall import Savonius, SlitCaisson, wall_flow
    from kazashio.energy.slit_wall.aeration import fit_reaeration, oxygen_transfer
    from kazashio.energy.tidal.currents import Currents, measured_currents
    from kazashio.energy.tidal.harmonics import (
        fit_constituents,
        predict_velocity,
        predicted_currents,
    )
    from kazashio.energy.tidal.response import tidal_response
    from kazashio.energy.tidal.sums import TidalTurbine, tidal_yield
    from kazashio.energy.waves.dispersion import group_speed, shoaling, wave_number, wave_power
    from kazashio.energy.waves.reflection import split_waves
    from kazashio.energy.waves.seas import listed_seas, seas_from
    from kazashio.energy.waves.spectra import bretschneider_mitsuyasu, issc, jonswap
    from kazashio.energy.wind.air import air_density
    from kazashio.energy.wind.climate import Wind, weibull_climate, wind_from
    from kazashio.energy.wind.forecast import record_from_grid
    from kazashio.energy.wind.machine import Machine
    from kazashio.energy.wind.positions import best_positions
    from kazashio.energy.wind.statistics import bin_wind, fit_weibull, fit_weibull_rose
    from kazashio.energy.wind.sums import annual_yield, exceeded_energy, yield_map
    from kazashio.inputs.climate import read_climate
    from kazashio.inputs.constituents import Constituents, read_constituents
    from kazashio.inputs.currents import read_currents
    from kazashio.inputs.distributions import Histogram, Rose, SectorHistogram, WeibullRose
    from kazashio.inputs.power_curve import PowerCurve, read_power_curve
    from kazashio.inputs.record import Record
    from kazashio.inputs.wave_climate import read_wave_climate

_NAMES = {
    "case.overtopping": "Member WindPart",
    "energy.lighting.nights": "lamp_nights",
    "energy.lighting.spells": "Spells",
    "energy.lighting.system": "Lamp light_lamp rotor_power_w smallest_battery",
    "energy.overtopping.loads": "overtopping_loads wind_loads",
    "energy.overtopping.water": "Wall overflow",
    "energy.owc": "Flume Ring air_power best_nozzle hydrodynamics",
    "energy.ratios": "SpeedRatios speed_ratios",
    "energy.slit_wall": "Savonius SlitCaisson wall_flow",
    "energy.slit_wall.aeration": "fit_reaeration oxygen_transfer",
    "energy.tidal.currents": "Currents measured_currents",
    "energy.tidal.harmonics": "fit_constituents predict_velocity predicted_currents",
    "energy.tidal.response": "tidal_response",
    "energy.tidal.sums": "TidalTurbine tidal_yield",
    "energy.waves.dispersion": "group_speed shoaling wave_number wave_power",
    "energy.waves.reflection": "split_waves",
    "energy.waves.seas": "listed_seas seas_from",
    "energy.waves.spectra": "bretschneider_mitsuyasu issc jonswap",
    "energy.wind.air": "air_density",
    "energy.wind.climate": "Wind weibull_climate wind_from",
    "energy.wind.forecast": "record_from_grid",
    "energy.wind.machine": "Machine",
    "energy.wind.positions": "best_positions",
    "energy.wind.statistics": "bin_wind fit_weibull fit_weibull_rose",
    "energy.wind.sums": "annual_yield exceeded_energy yield_map",
    "inputs.climate": "read_climate",
    "inputs.constituents": "Constituents read_constituents",
    "inputs.currents": "read_currents",
    "inputs.distributions": "Histogram Rose SectorHistogram WeibullRose",
    "inputs.power_curve": "PowerCurve read_power_curve",
    "inputs.record": "Record",
    "inputs.wave_climate": "read_wave_climate",
}
_HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kazashio.energy' has no attribute '{name}'")
    return getattr(import_module(f"kazashio.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
