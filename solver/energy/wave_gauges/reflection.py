"""Incident and reflected waves from two gauges, by the method of Goda and Suzuki (1976)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kazashio.energy.waves.dispersion import wave_number

# As fractions of the wavelength. At 0 and at 0.5 the gauges cannot separate the two waves.
SPACING_RANGE = (0.05, 0.45)


class WaveSeparation(NamedTuple):
    frequency: np.ndarray
    """Hz: the bands that the spacing resolves."""
    incident: np.ndarray
    reflected: np.ndarray
    """The variance in each, m²."""
    resolved_share: float
    """The fraction of the gauges' variance that lies in these bands."""

    @property
    def reflection(self) -> float:
        return float(np.sqrt(self.reflected.sum() / self.incident.sum()))


def split_waves(
    seaward: ArrayLike, shoreward: ArrayLike, step: float, spacing: float, depth: float
) -> WaveSeparation:
    """From levels in metres, `step` seconds apart. The incident wave meets `seaward` first."""
    levels = np.array([seaward, shoreward], float)
    count = levels.shape[1]
    # The taper limits spectral leakage if the record does not hold a whole number of waves.
    taper = np.hanning(count + 1)[:-1]
    levels = (levels - np.average(levels, axis=1, weights=taper, keepdims=True)) * taper
    first, second = np.fft.rfft(levels)[:, 1:] * np.sqrt(2 / (count * taper @ taper))
    frequency = np.fft.rfftfreq(count, step)[1:]
    phase = wave_number(1 / frequency, depth) * spacing
    resolved = (phase >= 2 * np.pi * SPACING_RANGE[0]) & (phase <= 2 * np.pi * SPACING_RANGE[1])
    seen = np.abs(first) ** 2 + np.abs(second) ** 2
    first, second, phase = first[resolved], second[resolved], phase[resolved]
    incident, reflected = (
        np.abs((first * np.exp(sense * phase) - second) / (2 * np.sin(phase))) ** 2
        for sense in (1j, -1j)
    )
    return WaveSeparation(
        frequency[resolved], incident, reflected, float(seen[resolved].sum() / seen.sum())
    )
