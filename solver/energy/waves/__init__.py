"""Linear waves, spectra and sea states, shared by the models at sea and by overtopping."""

from kazashio.energy.waves.dispersion import group_speed, shoaling, wave_number, wave_power
from kazashio.energy.waves.reflection import split_waves
from kazashio.energy.waves.seas import Seas, listed_seas, seas_from
from kazashio.energy.waves.spectra import bretschneider_mitsuyasu, issc, jonswap
from kazashio.inputs.wave_climate import read_wave_climate

__all__ = [
    "Seas",
    "bretschneider_mitsuyasu",
    "group_speed",
    "issc",
    "jonswap",
    "listed_seas",
    "read_wave_climate",
    "seas_from",
    "shoaling",
    "split_waves",
    "wave_number",
    "wave_power",
]
