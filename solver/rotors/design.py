"""Rotors as plain numbers. Forces are kinematic: per unit of the fluid's density."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kazashio.case.rotors import TurbineKeys

THESIS_FAN, THESIS_THICKNESS = 0.9, 0.32  # of the diameter (Watanabe 2017)
THESIS_TIP = 4.33  # 1.3 rad/s at a radius of 10 m, in 3 m/s
_MAX_THRUST_COEFFICIENT = 0.96  # the C_T beyond which momentum theory fails


class Curve(NamedTuple):
    speed: np.ndarray
    values: np.ndarray


class Sections(NamedTuple):
    """A blade, row by row."""

    radius: np.ndarray
    chord: np.ndarray
    twist: np.ndarray
    """Radians, with the pitch."""
    angle: np.ndarray
    """Evenly spaced from −π to π."""
    coefficients: np.ndarray
    """[lift or drag, row, angle]"""


@dataclass(frozen=True, eq=False)
class RotorDesign:
    """Shared by all rotors of one kind."""

    keys: TurbineKeys
    diameter: float
    thrust: Curve | None = None
    """C_T, which holds its end values beyond its speeds."""
    power: Curve | None = None
    sections: Sections | None = None
    running: tuple[float, float] = (0, math.inf)
    """The undisturbed speeds between which it is not parked."""

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    @property
    def thickness(self) -> float:
        if self.keys.model not in ("fan", "porous", "fan-porous"):
            return 0.0
        return self.keys.thickness or THESIS_THICKNESS * self.diameter

    @property
    def fan_lead(self) -> float:
        """How far the middle of a fan lies before the rotor's own plane."""
        gap = THESIS_THICKNESS * self.diameter if self.keys.gap is None else self.keys.gap
        return self.thickness + gap if self.keys.model == "fan-porous" else 0.0

    @property
    def widest(self) -> float:
        """The greatest radius, with the duct."""
        return max([self.radius, *(radius for _, radius in self.keys.duct or ())])

    @property
    def reach(self) -> tuple[float, float]:
        """Its first and last place along the axis."""
        duct = [along for along, _ in self.keys.duct or ()]
        return min([-self.fan_lead - self.thickness / 2, *duct]), max([self.thickness / 2, *duct])

    def thrust_coefficient(self, speed: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(speed, *self.thrust) if self.thrust else 0.0 * speed)

    def ideal_disk_speed(self, speed: np.ndarray | float) -> np.ndarray:
        """By momentum theory. With no C_T, the free stream's own."""
        loading = np.minimum(self.thrust_coefficient(speed), _MAX_THRUST_COEFFICIENT)
        return speed * (1 + np.sqrt(1 - loading)) / 2

    def angular_speed(self, speed: float) -> float:
        return (
            self.keys.rotor_speed or (self.keys.tip_speed_ratio or THESIS_TIP) * speed / self.radius
        )


class Rotor(NamedTuple):
    name: str
    x: float
    y: float
    height: float
    design: RotorDesign


class OperatingPoint(NamedTuple):
    """A rotor in one inflow, on one grid."""

    rotor: Rotor
    yaw: float
    """Radians from the grid's +x to its axis, anticlockwise. The axis points downstream."""
    free_speed: float
    """Of the undisturbed flow along the axis, averaged over the rotor."""
    induction_calibration: float | None = None
    """Its disk speed when alone on this grid, over the ideal. None while it is alone."""
    ducted: bool = True
