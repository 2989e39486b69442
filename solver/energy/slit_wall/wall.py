"""Waves that meet a slit wall head on: reflection, loss and the velocity in the slits.

The flow through the wall has the vertical profile f₂ of a wave in the chamber. Volume flux and
pressure match those of the sea, whose profile is f₁. With time as exp(−iωt),

    Z = k₁ (N₁N₂/I²) (β/ω + i (X − ℓ)),        K_r = |Z − 1| / |Z + 1|

N₁ = ∫f₁², N₂ = ∫f₂² and I = ∫f₁f₂. X is potential over velocity for the slits and the chamber, ℓ
the inertia of the flow over the step, and β the linear resistance that loses as much as the jets.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kazashio.energy.common.checks import require_fractions, require_not_negative, require_positive
from kazashio.energy.common.ratios import quotient
from kazashio.energy.oxygen.reaeration import STILL_WATER_TRANSFER
from kazashio.energy.waves import dispersion
from kazashio.energy.waves.dispersion import (
    GRAVITY,
    SEA_DENSITY,
    vertical_profile,
    vertical_profile_norm,
)
from kazashio.energy.waves.seas import Seas
from kazashio.energy.waves.spectra import H13_OVER_HM0

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_TOLERANCE = 1e-9
_MAX_ITERATIONS = 200


@dataclass(frozen=True)
class SlitCaisson:
    """A row of slits before a chamber and a solid wall. In metres."""

    depth: float
    chamber_depth: float
    chamber_width: float
    """From the back of the slit wall."""
    open_fraction: float
    thickness: float
    pitch: float

    def __post_init__(self) -> None:
        require_positive(chamber_depth=self.chamber_depth, chamber_width=self.chamber_width)
        require_positive(pitch=self.pitch, open_fraction=self.open_fraction)
        require_positive(**{"1 - open_fraction": 1 - self.open_fraction})
        require_not_negative(thickness=self.thickness)
        require_not_negative(**{"depth - chamber_depth": self.depth - self.chamber_depth})

    @property
    def loss_coefficient(self) -> float:
        """The pressure drop divided by ½ρu², for jets that contract and then mix."""
        return (1 / (self.open_fraction * (0.6 + 0.4 * self.open_fraction**2)) - 1) ** 2

    @property
    def mouth_length(self) -> float:
        """The inertia of the flow into one mouth of the slits, as a length of open water."""
        porosity = self.open_fraction
        shape = (porosity + 1 / porosity) * np.arctanh(porosity) + np.log(
            (1 - porosity**2) / (4 * porosity)
        )
        return float(self.pitch / np.pi * shape)


class WallFlow(NamedTuple):
    """Each field is indexed by sea state."""

    reflection: np.ndarray
    """The square root of the reflected energy divided by the incident energy."""
    slit_velocity: np.ndarray
    """m/s: the peak in a regular wave, and the significant amplitude in an irregular sea."""
    reflected_power: np.ndarray
    lost_power: np.ndarray
    """This and `reflected_power` are in W per metre of wall. The jets dissipate the lost power."""


def wall_flow(
    wall: SlitCaisson, seas: Seas, *, rotor_depth: float | None = None, density: float = SEA_DENSITY
) -> WallFlow:
    """The velocity is that at `rotor_depth`; by default 0.3 of the chamber's depth."""
    level = -(0.3 * wall.chamber_depth if rotor_depth is None else rotor_depth)
    require_fractions(**{"rotor_depth / chamber_depth": -level / wall.chamber_depth})
    batches = seas.in_batches(2**9 if seas.regular else 2**16)
    parts = [_flow(wall, batch, level, density) for batch in batches]
    return WallFlow(*(np.concatenate(each) for each in zip(*parts, strict=True)))


def lossless_length(wall: SlitCaisson, number: np.ndarray) -> np.ndarray:
    """X, from the potential and velocity, propagated from the back wall to the front of a slit."""
    porosity, phase = wall.open_fraction, number * wall.thickness
    velocity = number * np.sin(number * wall.chamber_width)
    potential = np.cos(number * wall.chamber_width) - wall.mouth_length * velocity
    front = potential * np.cos(phase) - velocity / (porosity * number) * np.sin(phase)
    inflow = velocity * np.cos(phase) + porosity * number * potential * np.sin(phase)
    return np.asarray(front / inflow - wall.mouth_length)


def _flow(wall: SlitCaisson, seas: Seas, level: float, density: float) -> WallFlow:
    period, omega = 1 / seas.frequency, 2 * np.pi * seas.frequency
    in_sea = dispersion.wave_number(period, wall.depth)
    in_chamber = dispersion.wave_number(period, wall.chamber_depth)
    # The nodes are closer near the surface, where the short waves are.
    root = (_NODES + 1) / 2
    levels, dz = -wall.chamber_depth * root**2, wall.chamber_depth * root * _WEIGHTS
    profile = vertical_profile(in_chamber[..., None], levels, wall.chamber_depth)
    overlap = (vertical_profile(in_sea[..., None], levels, wall.depth) * profile) @ dz
    sea_norm, chamber_norm = vertical_profile_norm(in_sea, wall.depth), profile**2 @ dz
    scale = in_sea * sea_norm * chamber_norm / overlap**2
    step = _step_inertia(wall, period, in_chamber) / chamber_norm
    reactance = scale * (lossless_length(wall, in_chamber) - step)
    forcing = seas.variance * (2 * GRAVITY * in_sea * sea_norm / (omega * overlap)) ** 2

    jets = wall.loss_coefficient / 2 * seas.quadratic_to_linear
    beta = jets * np.sqrt(forcing.sum(axis=1)) / 4
    for _ in range(_MAX_ITERATIONS):
        resistance = scale * beta[:, None] / omega
        at_surface = forcing / ((resistance + 1) ** 2 + reactance**2)
        variance = (at_surface[:, None] @ profile**2)[:, 0]  # [state, level] of the velocity
        lost = jets * (variance * np.sqrt(variance)) @ dz
        new_beta = np.nan_to_num(quotient(lost, variance @ dz))
        if np.all(np.abs(new_beta - beta) <= _TOLERANCE * new_beta):
            break
        beta = np.cbrt(beta * new_beta**2)
    else:
        raise ArithmeticError("the wall's resistance did not converge")

    reflected_fraction = ((resistance - 1) ** 2 + reactance**2) / (
        (resistance + 1) ** 2 + reactance**2
    )
    at_rotor = (at_surface * vertical_profile(in_chamber, level, wall.chamber_depth) ** 2).sum(
        axis=1
    )
    peak = 2**0.5 if seas.regular else 2 * H13_OVER_HM0
    return WallFlow(
        np.sqrt(
            quotient((reflected_fraction * seas.variance).sum(axis=1), seas.variance.sum(axis=1))
        ),
        peak * np.sqrt(at_rotor) / wall.open_fraction,
        (reflected_fraction * seas.band_power(wall.depth, density)).sum(axis=1),
        density * lost,
    )


def _step_inertia(wall: SlitCaisson, period: np.ndarray, in_chamber: np.ndarray) -> np.ndarray:
    """ℓ N₂, from the modes that decay seaward of the step. It vanishes where there is none."""
    count = int(np.clip(10 * wall.depth / wall.chamber_depth, 30, 2000))
    kappa = dispersion.evanescent_numbers(period, wall.depth, count)
    number = in_chamber[..., None]
    at_floor = vertical_profile(number, -wall.chamber_depth, wall.chamber_depth)
    overlap = kappa * np.sin(kappa * (wall.depth - wall.chamber_depth)) * at_floor
    norm = wall.depth / 2 + np.sin(2 * kappa * wall.depth) / (4 * kappa)
    return np.asarray(((overlap / (kappa**2 + number**2)) ** 2 / (kappa * norm)).sum(axis=-1))


def oxygen_transfer(height: ArrayLike, reflection: ArrayLike, depth: float) -> np.ndarray:
    """K_L in m/s, by Kakuno's fit to the energy lost. An irregular sea gives its r.m.s. height."""
    relative_loss = np.square(height) * (1 - np.square(reflection)) / (4 * depth**2)
    return np.asarray(STILL_WATER_TRANSFER * (2.6e6 * relative_loss + 1.1e3))
