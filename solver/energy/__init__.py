"""The energy models, as plain functions. They read results.h5 and never the 3-D fields.

Only the names listed here are public; the submodules are not. Each loads its libraries on first
use.
"""

# ruff: noqa: F401

from typing import TYPE_CHECKING

from kazashio.lazy import lazy_attributes

if TYPE_CHECKING:  # the same names as below, for editors and type checkers
    from kazashio.energy.common.ratios import SpeedRatios, speed_ratios
    from kazashio.energy.lighting.lamp import Lamp, light_lamp, rotor_power_w, smallest_battery
    from kazashio.energy.lighting.nights import lamp_nights
    from kazashio.energy.lighting.spells import Spells
    from kazashio.energy.overtopping.keys import Member, WindPart
    from kazashio.energy.overtopping.loads import overtopping_loads, wind_loads
    from kazashio.energy.overtopping.water import Wall, overflow
    from kazashio.energy.owc.coefficients import hydrodynamics
    from kazashio.energy.owc.geometry import Flume, Ring
    from kazashio.energy.owc.nozzle import best_nozzle
    from kazashio.energy.owc.response import air_power
    from kazashio.energy.oxygen.reaeration import fit_reaeration
    from kazashio.energy.siting.positions import best_positions
    from kazashio.energy.slit_wall.rotor import Savonius
    from kazashio.energy.slit_wall.wall import SlitCaisson, oxygen_transfer, wall_flow
    from kazashio.energy.tidal.aep import TidalTurbine, tidal_yield
    from kazashio.energy.tidal.currents import Currents, measured_currents
    from kazashio.energy.tidal.harmonics import (
        fit_constituents,
        predict_velocity,
        predicted_currents,
    )
    from kazashio.energy.tidal.response import tidal_response
    from kazashio.energy.wave_gauges.reflection import split_waves
    from kazashio.energy.waves.dispersion import group_speed, shoaling, wave_number, wave_power
    from kazashio.energy.waves.seas import listed_seas, seas_from
    from kazashio.energy.waves.spectra import bretschneider_mitsuyasu, issc, jonswap
    from kazashio.energy.wind.aep import annual_yield, exceeded_energy, yield_map
    from kazashio.energy.wind.air import air_density
    from kazashio.energy.wind.climate import Wind, weibull_climate, wind_from
    from kazashio.energy.wind.forecast import record_from_grid
    from kazashio.energy.wind.machine import Machine
    from kazashio.energy.wind.statistics import bin_wind, fit_weibull, fit_weibull_rose
    from kazashio.inputs.climate.climate import read_climate
    from kazashio.inputs.climate.constituents import Constituents, read_constituents
    from kazashio.inputs.climate.currents import read_currents
    from kazashio.inputs.climate.distributions import Histogram, Rose, SectorHistogram, WeibullRose
    from kazashio.inputs.climate.record import Record
    from kazashio.inputs.turbines.power_curve import PowerCurve, read_power_curve
    from kazashio.inputs.waves.climate import read_wave_climate

_NAMES = {
    "energy.common.ratios": "SpeedRatios speed_ratios",
    "energy.lighting.nights": "lamp_nights",
    "energy.lighting.spells": "Spells",
    "energy.lighting.lamp": "Lamp light_lamp rotor_power_w smallest_battery",
    "energy.overtopping.keys": "Member WindPart",
    "energy.overtopping.loads": "overtopping_loads wind_loads",
    "energy.overtopping.water": "Wall overflow",
    "energy.owc.coefficients": "hydrodynamics",
    "energy.owc.geometry": "Flume Ring",
    "energy.owc.nozzle": "best_nozzle",
    "energy.owc.response": "air_power",
    "energy.siting.positions": "best_positions",
    "energy.oxygen.reaeration": "fit_reaeration",
    "energy.slit_wall.rotor": "Savonius",
    "energy.slit_wall.wall": "SlitCaisson oxygen_transfer wall_flow",
    "energy.tidal.currents": "Currents measured_currents",
    "energy.tidal.harmonics": "fit_constituents predict_velocity predicted_currents",
    "energy.tidal.response": "tidal_response",
    "energy.tidal.aep": "TidalTurbine tidal_yield",
    "energy.wave_gauges.reflection": "split_waves",
    "energy.waves.dispersion": "group_speed shoaling wave_number wave_power",
    "energy.waves.seas": "listed_seas seas_from",
    "energy.waves.spectra": "bretschneider_mitsuyasu issc jonswap",
    "energy.wind.air": "air_density",
    "energy.wind.climate": "Wind weibull_climate wind_from",
    "energy.wind.forecast": "record_from_grid",
    "energy.wind.machine": "Machine",
    "energy.wind.statistics": "bin_wind fit_weibull fit_weibull_rose",
    "energy.wind.aep": "annual_yield exceeded_energy yield_map",
    "inputs.climate.climate": "read_climate",
    "inputs.climate.constituents": "Constituents read_constituents",
    "inputs.climate.currents": "read_currents",
    "inputs.climate.distributions": "Histogram Rose SectorHistogram WeibullRose",
    "inputs.climate.record": "Record",
    "inputs.turbines.power_curve": "PowerCurve read_power_curve",
    "inputs.waves.climate": "read_wave_climate",
}

__all__ = sorted(name for names in _NAMES.values() for name in names.split())
__getattr__ = lazy_attributes(__name__, _NAMES)


def __dir__() -> list[str]:
    return __all__
