"""The chambers' motion against their nozzles, and the air power that it gives.

With v the velocities of the water columns, in every band

    (N + d + i (ρgA/ω − ω (m + mₐ))) v = F,        d = ½ ρ_air A c σ / (C R)²

where σ is each column's r.m.s. velocity over all bands, and c makes the loss linear.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kazashio.case.flow import FLUIDS
from kazashio.energy.common.checks import require_positive
from kazashio.energy.owc.coefficients import hydrodynamics
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.mesh import shortest_period
from kazashio.energy.waves.dispersion import GRAVITY, SEA_DENSITY
from kazashio.energy.waves.seas import Seas

AIR_DENSITY = FLUIDS["air"].density
_TAIL = 0.005  # the fraction of power in the shortest waves, which hardly move the chambers
_TOLERANCE = 1e-5
_MAX_ITERATIONS = 200
_BATCH = 2**17  # complex numbers in the matrices of one batch


class ChamberResponse(NamedTuple):
    """Each field is indexed by [state, chamber]."""

    air_power: np.ndarray
    """W."""
    amplitude: np.ndarray
    """The water column's amplitude, in m. In an irregular sea, amplitudes are significant (2σ)."""
    pressure: np.ndarray
    """The amplitude of the air pressure, in Pa."""


class Chambers:
    """The equations of motion of a body in given sea states, to be solved for any nozzle."""

    def __init__(self, body: Ring | Flume, seas: Seas, density: float = SEA_DENSITY) -> None:
        self.seas = seas if seas.regular else _relevant_bands(body, seas)
        frequency = self.seas.frequency
        self.area, added_mass, damping, force = hydrodynamics(body, frequency)
        omega = 2 * np.pi * frequency.reshape(-1, 1, 1)
        own = np.diag(self.area) * (GRAVITY / omega - omega * body.draught)
        impedance = density * (damping + 1j * (own - omega * added_mass))
        count = len(self.area)
        # [chamber, chamber, state or 1, band] and [state or 1, harmonic, chamber × band]
        self.impedance = np.moveaxis(impedance, 0, -1).reshape(count, count, *frequency.shape)
        harmonics = density * np.fft.fft(force, axis=1, norm="forward")
        harmonics = harmonics.reshape(*frequency.shape, -1, count).transpose(0, 2, 3, 1)
        self.harmonics = harmonics.reshape(*harmonics.shape[:2], -1)

    def respond(self, nozzle_ratio: float, discharge_coefficient: float = 0.65) -> ChamberResponse:
        require_positive(nozzle_ratio=nozzle_ratio, discharge_coefficient=discharge_coefficient)
        jet = discharge_coefficient * nozzle_ratio
        loss = AIR_DENSITY / 2 * self.seas.quadratic_to_linear / jet**2
        parts, start = [], 0
        for batch in self.seas.in_batches(_BATCH // len(self.area) ** 2):
            own = slice(start, start + len(batch)) if batch.regular else slice(None)
            parts.append(self._respond(batch, own, loss))
            start += len(batch)
        return ChamberResponse(*(np.concatenate(each) for each in zip(*parts, strict=True)))

    def _respond(self, seas: Seas, own: slice, loss: float) -> ChamberResponse:
        force = self._force(seas, self.harmonics[own])
        area = self.area[:, None]
        # The first guess of the columns' velocity is that of the free surface.
        omega = 2 * np.pi * seas.frequency
        speed = np.tile(np.sqrt((omega**2 * seas.variance).sum(axis=1)), (len(area), 1))
        for _ in range(_MAX_ITERATIONS):
            velocity = _solve(self.impedance[:, :, own], loss * area * speed, force)
            variance = velocity.real**2 + velocity.imag**2
            rms_speed = np.sqrt(variance.sum(axis=-1))
            if np.all(np.abs(rms_speed - speed) <= _TOLERANCE * rms_speed.max(axis=0)):
                break
            # The log of `rms_speed` falls with that of `speed` at a slope between 0 and 1.
            speed = np.cbrt(speed * rms_speed**2)
        else:
            raise ArithmeticError("the nozzles' damping did not converge")
        peak = 2**0.5 if seas.regular else 2.0
        amplitude = peak * np.sqrt((variance / omega**2).sum(axis=-1))
        return ChamberResponse(
            (loss * area * rms_speed**3).T, amplitude.T, (peak * loss * rms_speed**2).T
        )

    def _force(self, seas: Seas, harmonics: np.ndarray) -> np.ndarray:
        """[chamber, state, band], r.m.s., by the Fourier series in the waves' direction."""
        order = np.fft.fftfreq(harmonics.shape[1], 1 / harmonics.shape[1])
        phase = np.exp(1j * np.radians(seas.direction)[:, None, None] * order)
        force = (phase @ harmonics).reshape(len(seas), len(self.area), -1)
        return np.ascontiguousarray(force.transpose(1, 0, 2) * np.sqrt(seas.variance))


def _relevant_bands(body: Ring | Flume, seas: Seas) -> Seas:
    power = seas.band_power(body.depth)
    above = np.cumsum(power[:, ::-1], axis=1)[:, ::-1]
    relevant = (above >= _TAIL * above[:, :1]) & (above > 0)
    kept = relevant.any(axis=0)
    if isinstance(body, Ring):
        kept &= seas.frequency[0] * shortest_period(body) <= 1
    kept[:2] = True
    return replace(seas, frequency=seas.frequency[:, kept], variance=seas.variance[:, kept])


def _solve(impedance: np.ndarray, nozzle: np.ndarray, force: np.ndarray) -> np.ndarray:
    """Gaussian elimination of all states and bands at once, several times faster than LAPACK's.

    Damping makes the Hermitian part positive definite, so no pivoting is needed.
    """
    count = len(force)
    matrix = np.array(np.broadcast_to(impedance, (count, *force.shape)), order="C")
    matrix[np.arange(count), np.arange(count)] += nozzle[..., None]
    velocity = force.copy()
    for row in range(count):
        rest, inverse = slice(row + 1, None), 1 / matrix[row, row]
        matrix[row, rest] *= inverse
        velocity[row] *= inverse
        matrix[rest, rest] -= matrix[rest, row, None] * matrix[row, rest]
        velocity[rest] -= matrix[rest, row] * velocity[row]
    for row in range(count - 1, 0, -1):
        velocity[:row] -= matrix[:row, row] * velocity[row]
    return velocity


def air_power(
    body: Ring | Flume,
    seas: Seas,
    *,
    nozzle_ratio: float = 0.01,
    discharge_coefficient: float = 0.65,
    density: float = SEA_DENSITY,
) -> np.ndarray:
    """[state, chamber], W. Chamber 1 faces waves of direction 0."""
    return Chambers(body, seas, density).respond(nozzle_ratio, discharge_coefficient).air_power
