"""The level and speed of the water on a wall's crown, by Takahashi's method.

A wave first throws a jet that lands on the crown, and then flows over it. The symbols are those of
docs/method/overtopping.md.
"""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from kazashio.energy.common.checks import require_not_negative, require_positive
from kazashio.energy.waves.dispersion import wave_number

GRAVITY = 9.8  # the value in the method's published tables
JET_ONSET = 0.4  # the ratio of height to depth above which a wave breaks onto the crown
JET_LIMIT = 1.4  # the ratio at which the formula for the jet's rise gives zero
_DISCHARGE = 1.61  # m^½/s
_DEEP_KH = 20.0


@dataclass(frozen=True)
class Wall:
    """Metres. `crown` is above the still water, and `factor` is α₁."""

    depth: float
    crown: float
    _: KW_ONLY
    mound_depth: float | None = None
    berm_width: float = 0.0
    factor: float = 1.0

    def __post_init__(self) -> None:
        require_positive(depth=self.depth, factor=self.factor)
        require_not_negative(crown=self.crown, berm_width=self.berm_width)
        if self.mound_depth is not None:
            require_positive(mound_depth=self.mound_depth)
            require_not_negative(**{"depth - mound_depth": self.depth - self.mound_depth})

    def effective_depth(self, period: float) -> float:
        """h_m: a mound has an effect only if its berm is wide relative to the wavelength."""
        berm = self.berm_width / wavelength(period, self.depth)
        return float(np.interp(berm, [0.11, 0.16], [self.depth, self.mound_depth or self.depth]))


@dataclass(frozen=True)
class Overflow:
    """The flow of one wave over the crown, in metres and m/s. A dry crown gives zeros."""

    felt_depth: float
    """h_m: the effective depth, which lies between that of the sea and that over the mound."""
    edge_level: float = 0.0
    """η₁: the water above the crown at the seaward edge."""
    fall_length: float = 0.0
    """l₁: the distance over which that level falls to 0.4 of itself."""
    discharge: float = 0.0
    """m²/s."""
    jet_height: float = 0.0
    """η₃."""
    jet_reach: float = 0.0
    """l₃."""
    jet_speed: float = 0.0
    """U_i."""

    def level(self, distance: float) -> float:
        """η, at a distance from the seaward edge."""
        require_not_negative(distance=distance)
        if not self.edge_level:
            return 0.0
        return self.edge_level * (1 - 0.6 * min(distance / self.fall_length, 1))

    def speed(self, distance: float) -> float:
        """U: the faster of the sheet of water and, where it lands, the jet."""
        level = self.level(distance)
        sheet = self.discharge / level if level else 0.0
        return max(sheet, self.jet_speed) if distance <= self.jet_reach else sheet


def wavelength(period: float, depth: float) -> float:
    return 2 * math.pi / float(wave_number(period, depth, gravity=GRAVITY))


def overflow(wall: Wall, height: float, period: float) -> Overflow:
    """For a regular wave that meets the wall head on."""
    require_positive(height=height, period=period)
    depth = wall.effective_depth(period)
    relative = height / depth
    celerity = wavelength(period, depth) / period
    level = _crest_ratio(wall, relative, depth) * height - wall.crown
    if level <= 0:
        return Overflow(depth)
    rise = _rising_speed(wall.crown, height, period, depth)
    if relative < JET_ONSET:
        flow_factor, reach_factor, jet_speed = 0.68 + 1.10 * relative, 1.0, 0.0
    else:
        flow_factor = 0.8 + 0.32 / ((10 * relative - 4) ** 2 + 1)
        reach_factor = (10 * relative - 1) / 3
        jet_speed = 0.8 * celerity * math.cbrt(max(1.67 * relative - 0.67, 0))
    return Overflow(
        felt_depth=depth,
        edge_level=level,
        fall_length=celerity * level * math.sqrt(1.2 / (GRAVITY * (level + wall.crown))),
        discharge=_DISCHARGE * flow_factor * level**1.5,
        jet_height=rise**2 / (2 * GRAVITY),
        jet_reach=0.6 * reach_factor * celerity * rise / GRAVITY,
        jet_speed=jet_speed,
    )


def _crest_ratio(wall: Wall, relative: float, depth: float) -> float:
    """K: the crest elevation at the wall divided by the wave height.

    It decreases once the crest is higher than the crown.
    """

    def reaching(crown: float) -> float:
        return (math.sqrt(1 + 4 * wall.factor * crown / depth) - 1) / (2 * wall.factor)

    onset = reaching(wall.crown)
    if relative < onset:
        return 1 + wall.factor * relative
    return 1 + wall.factor * reaching(wall.crown * relative / (2 * relative - onset))


def _rising_speed(crown: float, height: float, period: float, depth: float) -> float:
    """V: how fast the surface of a second-order standing wave rises as it passes the crown."""
    length = wavelength(period, depth)
    kh = min(2 * math.pi * depth / length, _DEEP_KH)
    shallowness = math.cosh(kh) * (2 + math.cosh(2 * kh)) / math.sinh(kh) ** 3
    beta_1 = math.pi * height * shallowness / (2 * length)
    beta_3 = -beta_1 / 2 - crown / height
    phase = (math.sqrt(1 - 4 * beta_1 * beta_3) - 1) / (2 * beta_1)
    breaking = min(max(JET_LIMIT - height / depth, 0), 1)
    linear = 2 * math.pi * height / period * math.sqrt(max(1 - phase**2, 0))
    return breaking * linear * (1 + 2 * beta_1 * phase)
