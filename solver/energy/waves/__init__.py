"""Linear waves, spectra and sea states, shared by the models at sea and by overtopping."""

from kazashio.energy.waves.dispersion import group_speed, wave_number
from kazashio.energy.waves.seas import listed_seas
from kazashio.inputs.wave_climate import read_wave_climate

__all__ = ["group_speed", "listed_seas", "read_wave_climate", "wave_number"]
