"""What the solver needs, as plain values. `kazashio.plan` makes them, with every default."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from kazashio.flow.constants import KEpsilonCoefficients
from kazashio.flow.inflow import InflowProfile
from kazashio.grid.cover import Cover
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.obstacles import Obstacles
from kazashio.grid.refinement import Refinement
from kazashio.grid.sides import Sides

NEST_RIM = 2  # cells


class Orientation(NamedTuple):
    """How a direction of the case lies on the map."""

    north: float
    """The bearing of true north, in degrees clockwise from the map's +y."""
    is_water: bool

    def heading(self, direction: float) -> float:
        """Where the flow goes to, in degrees from true north."""
        return direction if self.is_water else direction + 180

    def rotation(self, centre: tuple[float, float], direction: float) -> Rotation:
        """A grid's +x points to where the flow goes."""
        return Rotation(centre, self.heading(direction) + self.north)


class Fluid(NamedTuple):
    density: float
    viscosity: float
    """At the speed of the plan's profile."""
    keeps_reynolds_number: bool
    """Whether the viscosity is proportional to the inflow speed."""


class RansSettings(NamedTuple):
    precursor_model: str
    """The closure of the steady flow that an LES starts from."""
    coefficients: KEpsilonCoefficients
    limiter: str
    tolerance: float
    max_iterations: int


class Period(NamedTuple):
    """The sum of a fixed time and of one that depends on the inflow speed."""

    seconds: float = 0.0
    flow_throughs: float = 0.0


class LesSettings(NamedTuple):
    spin_up: Period
    duration: Period
    max_duration: Period
    """Up to which the averaging goes on, while the `standard_error` is not reached."""
    standard_error: float
    cfl: float
    time_step: float | None
    """None for an adaptive step."""
    upwinding: float
    smagorinsky: float | None
    """None for WALE."""
    synthetic_turbulence: bool
    seed: int
    checkpoint_every: float


@dataclass(frozen=True)
class GridPlan:
    label: str
    """How messages name it."""
    number: int
    """0 for the domain, then the nests as the case lists them."""
    parent: int | None
    layout: GridLayout
    sides: Sides
    cover: Cover
    model: str
    les: LesSettings | None = None
    """None for a steady model."""
    headroom: float = np.inf
    """The height above the ground that is everywhere clear of the top cell."""
    refinement: Refinement | None = None
    """Of a stretched grid. Its `layout` is then that of the direction with the most cells."""

    @property
    def suffix(self) -> str:
        """Of its files' names."""
        return f"_nest{self.number}" if self.number else ""

    def reads(self, x: np.ndarray, y: np.ndarray, height: np.ndarray) -> np.ndarray:
        """Whether results at places on its own axes come from it. A nest's rim is its parent's."""
        if self.parent is None:
            return self.layout.holds(x, y) & (height >= 0)
        below_lid = (height < self.headroom) | (self.cover.water_level is not None)
        return self.layout.holds(x, y, margin=NEST_RIM) & below_lid

    def times(self, profile: InflowProfile) -> tuple[float, float, float]:
        """An LES's seconds of spin-up, and of its planned and its longest averaging."""
        assert self.les
        speed = float(profile.speed_at(np.array(self.layout.height / 10)))
        spin_up, duration, longest = (
            period.seconds + period.flow_throughs * (self.layout.plan[0] / speed)
            for period in (self.les.spin_up, self.les.duration, self.les.max_duration)
        )
        return spin_up, min(duration, longest), longest


@dataclass(frozen=True)
class Places:
    """Where results are read, on the map."""

    points: np.ndarray
    """[x, y or height above the ground; point]"""
    spans: np.ndarray
    """The height over which each point's shear is taken: a turbine's rotor."""
    profile_heights: np.ndarray
    map_x: np.ndarray
    map_y: np.ndarray
    map_heights: np.ndarray


@dataclass(frozen=True)
class FlowPlan:
    case_file: Path
    """For messages."""
    orientation: Orientation
    grids: tuple[GridPlan, ...]
    """From the coarsest to the finest, so that each follows its parent."""
    obstacles: Obstacles
    fluid: Fluid
    profile: InflowProfile
    places: Places
    rans: RansSettings
    dtype: type
    has_free_surface: bool
    lid_speed: float
    pressure_gradient: float
    initial_field: Path | None

    @property
    def domain(self) -> GridPlan:
        return self.grids[0]

    @property
    def has_les(self) -> bool:
        return any(grid.les for grid in self.grids)

    def facing(self, direction: float) -> Self:
        """With the cells that a stretched domain has in this direction."""
        domain, *nests = self.grids
        if domain.refinement is None:
            return self
        rotation = self.orientation.rotation(domain.layout.centre, direction)
        layout = domain.refinement.applied_to(domain.layout, rotation)
        return replace(self, grids=(replace(domain, layout=layout), *nests))

    def parent_of(self, grid: GridPlan) -> GridPlan:
        return next(each for each in self.grids if each.number == grid.parent)

    @property
    def fewest_columns(self) -> tuple[int, int]:
        """One arrangement of ranks serves all grids, so it must fit the smallest."""
        along, across = np.min([grid.layout.columns for grid in self.grids], axis=0)
        return int(along), int(across)
