"""The energy models, as plain functions. They read results.h5 and never the 3-D fields.

Each name loads its libraries on first use.
"""

# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # the same names as below, for editors and type checkers
    from kazashio.case.overtopping import Member, WindPart
    from kazashio.energy.lighting.nights import sunsets, timeline
    from kazashio.energy.lighting.spells import Spells
    from kazashio.energy.lighting.system import Lamp, light, rotor_power_w, smallest_battery
    from kazashio.energy.overtopping.loads import overtopping_loads, wind_loads
    from kazashio.energy.overtopping.water import Wall, overflow
    from kazashio.energy.owc import Flume, Ring, air_power, best_nozzle, hydrodynamics
    from kazashio.energy.ratios import SpeedRatios, speed_ratios
    from kazashio.energy.slit_wall import (
        Savonius,
        SlitCaisson,
        fit_reaeration,
        oxygen_transfer,
        wall_flow,
    )
    from kazashio.energy.tidal import (
        Constituents,
        Currents,
        Operation,
        Response,
        TidalYield,
        fit_constituents,
        flow_response,
        measured_currents,
        predict,
        predicted_currents,
        read_constituents,
        read_currents,
        tidal_yield,
    )
    from kazashio.energy.waves import (
        Seas,
        bretschneider_mitsuyasu,
        group_speed,
        issc,
        jonswap,
        listed_seas,
        read_wave_climate,
        seas_from,
        shoaling,
        split_waves,
        wave_number,
        wave_power,
    )
    from kazashio.energy.wind.air import air_density
    from kazashio.energy.wind.climate import Wind, weibull_climate, wind_from
    from kazashio.energy.wind.forecast import record_from_grid
    from kazashio.energy.wind.machine import Machine
    from kazashio.energy.wind.masts import compare_winds
    from kazashio.energy.wind.positions import best_positions
    from kazashio.energy.wind.statistics import bin_wind, fit_weibull, fit_weibull_rose
    from kazashio.energy.wind.sums import annual_yield, exceeded_energy, yield_map
    from kazashio.inputs.climate import (
        Histogram,
        Record,
        Rose,
        SectorHistogram,
        WeibullRose,
        WindGrid,
        read_climate,
    )
    from kazashio.inputs.power_curve import PowerCurve, read_power_curve

_NAMES = {
    "case.overtopping": "Member WindPart",
    "energy.lighting.nights": "sunsets timeline",
    "energy.lighting.spells": "Spells",
    "energy.lighting.system": "Lamp light rotor_power_w smallest_battery",
    "energy.overtopping.loads": "overtopping_loads wind_loads",
    "energy.overtopping.water": "Wall overflow",
    "energy.owc": "Flume Ring air_power best_nozzle hydrodynamics",
    "energy.ratios": "SpeedRatios speed_ratios",
    "energy.slit_wall": "Savonius SlitCaisson fit_reaeration oxygen_transfer wall_flow",
    "energy.tidal": (
        "Constituents Currents Operation Response TidalYield fit_constituents flow_response "
        "measured_currents predict predicted_currents read_constituents read_currents "
        "tidal_yield"
    ),
    "energy.waves": (
        "Seas bretschneider_mitsuyasu group_speed issc jonswap listed_seas read_wave_climate "
        "seas_from shoaling split_waves wave_number wave_power"
    ),
    "energy.wind.air": "air_density",
    "energy.wind.climate": "Wind weibull_climate wind_from",
    "energy.wind.forecast": "record_from_grid",
    "energy.wind.machine": "Machine",
    "energy.wind.masts": "compare_winds",
    "energy.wind.positions": "best_positions",
    "energy.wind.statistics": "bin_wind fit_weibull fit_weibull_rose",
    "energy.wind.sums": "annual_yield exceeded_energy yield_map",
    "inputs.climate": "Histogram Record Rose SectorHistogram WeibullRose WindGrid read_climate",
    "inputs.power_curve": "PowerCurve read_power_curve",
}
_HOMES = {name: home for home, names in _NAMES.items() for name in names.split()}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kazashio.energy' has no attribute '{name}'")
    return getattr(import_module(f"kazashio.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
