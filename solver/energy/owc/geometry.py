"""The two shapes of oscillating water column, and their hydrodynamic coefficients."""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from kazashio.energy.common.checks import require_not_negative, require_positive
from kazashio.errors import InputError


@dataclass(frozen=True)
class Ring:
    """Equal chambers round a column on the bed, numbered clockwise from the front. In metres."""

    inner_radius: float
    outer_radius: float
    depth: float
    draught: float
    """How far the lip reaches under the still water."""
    _: KW_ONLY
    chambers: int = 4
    wall_length: float = 0.0
    """How far two walls beside chamber 1, from the bed up, project beyond the ring."""
    panel_size: float | None = None

    def __post_init__(self) -> None:
        require_positive(inner_radius=self.inner_radius, draught=self.draught)
        require_positive(**{"outer_radius - inner_radius": self.outer_radius - self.inner_radius})
        require_positive(**{"depth - draught": self.depth - self.draught})
        require_not_negative(wall_length=self.wall_length, panel_size=self.panel_size or 0)
        if self.chambers < (2 if self.wall_length else 1):
            cause = f"{self.chambers} is too few"
            raise InputError(None, "chambers", cause, "Give one or more, and two with walls.")

    @property
    def width(self) -> float:
        """The length of wave crest that meets the ring. The efficiency refers to this width."""
        return 2 * self.outer_radius

    @property
    def opening(self) -> float:
        """The reference width of one chamber, which is its chord."""
        return self.width * float(np.sin(np.pi / max(self.chambers, 2)))


@dataclass(frozen=True)
class Flume:
    """One chamber across the closed end of a flume. In metres."""

    length: float
    """From the lip to the back wall."""
    width: float
    depth: float
    draught: float

    def __post_init__(self) -> None:
        require_positive(length=self.length, width=self.width, draught=self.draught)
        require_positive(**{"depth - draught": self.depth - self.draught})

    @property
    def chambers(self) -> int:
        return 1

    @property
    def opening(self) -> float:
        return self.width


class HydrodynamicCoefficients(NamedTuple):
    """The coefficients of the water columns as pistons, divided by the density of water.

    The time dependence is exp(−iωt).
    """

    area: np.ndarray
    """[chamber]: the water plane, m²."""
    added_mass: np.ndarray
    """[frequency, chamber, chamber], m³."""
    damping: np.ndarray
    """[frequency, chamber, chamber], m³/s."""
    force: np.ndarray
    """[frequency, direction, chamber], complex, from a wave of unit amplitude, m³/s².

    The directions are evenly spaced round the circle, from the front.
    """
