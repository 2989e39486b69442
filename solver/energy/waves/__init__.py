"""Linear waves, spectra and sea states, shared by the models at sea and by overtopping."""

from kazashio.energy.waves.dispersion import wave_number

__all__ = ["wave_number"]
