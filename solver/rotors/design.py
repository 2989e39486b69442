"""Rotors as plain numbers. Forces are kinematic: per unit of the fluid's density."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kazashio.flow.settings import GridPlan
from kazashio.grid.layout import Rotation

MAX_THRUST_COEFFICIENT = 0.96  # beyond which momentum theory fails


class Curve(NamedTuple):
    speed: np.ndarray
    values: np.ndarray


class Blades(NamedTuple):
    """The arrays hold a blade's sections, from root to tip."""

    number: int
    radius: np.ndarray
    chord: np.ndarray
    twist: np.ndarray
    """Radians, with the pitch."""
    angle: np.ndarray
    """Of attack, evenly spaced from −π to π."""
    coefficients: np.ndarray
    """[lift or drag, section, angle]"""
    least_drag: np.ndarray
    scale: np.ndarray
    """The speed times the chord below which the drag exceeds the polar's. Zero if unknown."""


class Fan(NamedTuple):
    diameter: float
    lead: float
    """How far its middle lies upstream of the rotor's own plane."""
    rate: float | None
    """A. None where it follows the torque of an ideal rotor."""
    axial: float
    """B."""


class Structure(NamedTuple):
    """A nacelle and a support. A width of zero stands for none."""

    nacelle_diameter: float = 0.0
    nacelle_drag: float = 0.0
    support_width: float = 0.0
    support_drag: float = 0.0
    hangs: bool = False
    """Whether the support comes down from the surface."""

    @property
    def has_drag(self) -> bool:
        return bool(self.nacelle_diameter or self.support_width)

    @property
    def nacelle_drag_area(self) -> float:
        return self.nacelle_drag * math.pi / 4 * self.nacelle_diameter**2


@dataclass(frozen=True, eq=False)
class RotorDesign:
    """One for all rotors of a kind. What a model does not use is None or zero."""

    model: str
    diameter: float
    hub_diameter: float = 0.0
    axis: float | None = None
    """A fixed bearing. None where the rotor yaws to face the flow."""
    duct: tuple[tuple[float, float], ...] = ()
    thickness: float = 0.0
    thrust: Curve | None = None
    """C_T, which holds its end values beyond its speeds."""
    power: Curve | None = None
    running: tuple[float, float] = (0, math.inf)
    """The undisturbed speeds between which it is not parked."""
    rotor_speed: float | None = None
    tip_speed_ratio: float = 0.0
    blades: Blades | None = None
    fan: Fan | None = None
    porous_rate: float = 0.0
    porosity: float | None = None
    structure: Structure = field(default_factory=Structure)

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    @property
    def outer_radius(self) -> float:
        """With the duct."""
        return max([self.radius, *(radius for _, radius in self.duct)])

    @property
    def axial_extent(self) -> tuple[float, float]:
        duct, lead = [along for along, _ in self.duct], self.fan.lead if self.fan else 0.0
        return min([-lead - self.thickness / 2, *duct]), max([self.thickness / 2, *duct])

    def runs_at(self, free_speed: np.ndarray | float) -> np.ndarray:
        return np.asarray((self.running[0] <= free_speed) & (free_speed <= self.running[1]))

    def thrust_coefficient(self, speed: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(speed, *self.thrust) if self.thrust else 0.0 * speed)

    def ideal_disk_speed(self, speed: np.ndarray | float) -> np.ndarray:
        """By momentum theory. With no C_T, the free stream's own."""
        loading = np.minimum(self.thrust_coefficient(speed), MAX_THRUST_COEFFICIENT)
        return speed * (1 + np.sqrt(1 - loading)) / 2

    def structure_loading(self, thrust_coefficient: np.ndarray, support: float) -> np.ndarray:
        """The drag of the nacelle and of a support of this length, as an addition to C_T."""
        structure, hub = self.structure, self.structure.nacelle_diameter / 2
        per_metre = structure.support_drag * structure.support_width
        swept = structure.nacelle_drag_area + per_metre * (self.radius - hub)
        slowing = (1 + np.sqrt(1 - np.minimum(thrust_coefficient, MAX_THRUST_COEFFICIENT))) / 2
        return (swept * slowing**2 + per_metre * max(support - self.radius, 0)) / self.area

    def angular_speed(self, speed: float) -> float:
        return self.rotor_speed or self.tip_speed_ratio * speed / self.radius


class Rotor(NamedTuple):
    name: str
    x: float
    y: float
    height: float
    design: RotorDesign

    def acts_in(self, grid_plan: GridPlan, rotation: Rotation) -> bool:
        """It acts only in the nests that hold the whole of it."""
        if grid_plan.parent is None:
            return True
        x, y = rotation.to_grid(np.array(self.x), np.array(self.y))
        along, radius = x + np.array(self.design.axial_extent), self.design.outer_radius
        return bool(grid_plan.reads(along, abs(y) + radius, np.array(self.height + radius)).all())


class OperatingPoint(NamedTuple):
    """A rotor in one inflow, on one grid."""

    rotor: Rotor
    yaw: float
    """Radians from the grid's +x to its axis, anticlockwise. The axis points downstream."""
    free_speed: float
    """Of the undisturbed flow along the axis, averaged over the rotor."""
    induction_calibration: float | None = None
    """Its disk speed when alone on this grid, over the ideal. None while it is alone."""
    mixing: float | None = None
    """That of `Smearing` when it is alone on this grid. None while it is alone."""
    ducted: bool = True
